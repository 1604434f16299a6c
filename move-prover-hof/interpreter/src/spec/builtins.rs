//! The built-in functions of specifications.

use super::predicates::Callee;
use super::sequences::{LAST_RESULT, same_memory};
use super::{Env, Known, snapshot};
use crate::machine::Machine;
use crate::value::Step;
use crate::{Unknown, Value};
use move_model::{Builtin, Exp, ExpKind, Lambda, Type};
use move_syntax::Loc;
use num_bigint::BigInt;

impl<'a> Machine<'a, '_> {
    pub(super) fn eval_builtin(&mut self, env: &Env<'a>, builtin: &Builtin, args: &'a [Exp], loc: Loc) -> Known<Value> {
        if let Builtin::Publish(ty) | Builtin::Remove(ty) | Builtin::UpdateResource(ty) = builtin {
            return self.eval_mutation(env, !matches!(builtin, Builtin::Publish(_)), env.ty(ty), args, loc);
        }
        match (builtin, args) {
            (&Builtin::Indexed { sequence, label }, [index, body]) => {
                return self.eval_indexed(env, (sequence, label), index, body);
            }
            (Builtin::SameMemory, _) => return same_memory(env, self.has_removed, loc).map(Value::Bool),
            (Builtin::LastResult, [otherwise]) => {
                return snapshot(&env.now, loc)?
                    .locals
                    .get(&LAST_RESULT)
                    .cloned()
                    .map_or_else(|| self.eval(env, otherwise), Ok);
            }
            (Builtin::Sum, [range @ Exp { ty: Type::Range, .. }, Exp { kind: ExpKind::Lambda(summand), .. }]) => {
                return self.sum_over_range(env, range, summand);
            }
            _ => {}
        }
        let updated = |whole: &Value, step: Option<Step>, new: &Value| {
            let mut whole = whole.clone();
            let part = step.and_then(|step| whole.part_mut(&step));
            *part.ok_or_else(|| Unknown::new(loc, "the part to update does not exist"))? = new.clone();
            Ok(whole)
        };
        Ok(match (builtin, &self.eval_all(env, args)?[..]) {
            (Builtin::Len, [vector]) => Value::int(vector.parts().len()),
            (Builtin::Concat, [a, b]) => {
                self.spend(a.parts().len() + b.parts().len(), loc)?;
                Value::vector([a.parts(), b.parts()].concat())
            }
            (Builtin::Contains, [vector, element]) => Value::Bool(vector.parts().contains(element)),
            (Builtin::IndexOf, [vector, element]) => {
                Value::int(vector.parts().iter().take_while(|other| *other != element).count())
            }
            (Builtin::InRange, [Value::Vector(elements), index]) => {
                Value::Bool(index.as_index().is_some_and(|index| index < elements.len()))
            }
            (Builtin::InRange, [Value::Struct(_, range), index]) => {
                Value::Bool(range[0] <= *index && *index < range[1])
            }
            (Builtin::IndexRange, [vector]) => Value::tuple(vec![Value::int(0), Value::int(vector.parts().len())]),
            (Builtin::UpdateElement, [vector, index, new]) => {
                updated(vector, index.as_index().map(Step::Element), new)?
            }
            (Builtin::UpdateField(field), [whole, new]) => updated(whole, whole.step_to(field), new)?,
            (Builtin::Int2Bv | Builtin::Bv2Int | Builtin::Trace, [value]) => value.clone(),
            (Builtin::Sum, [collection, summand]) => {
                let each: Vec<Vec<Value>> = match collection {
                    Value::Map(entries) => {
                        entries.iter().map(|(key, value)| vec![key.clone(), value.clone()]).collect()
                    }
                    Value::Vector(elements) => elements.iter().map(|element| vec![element.clone()]).collect(),
                    _ => return Err(Unknown::ill_typed(loc)),
                };
                let (summand, mut sum) =
                    (Callee { value: summand, ty: &env.ty(&args[1].ty), is_named: false }, BigInt::ZERO);
                for part in each {
                    let Value::Int(term) = self.result_at(env, summand, &part, loc)? else {
                        return Err(Unknown::ill_typed(loc));
                    };
                    sum += term;
                }
                Value::Int(sum)
            }
            (Builtin::ExecutionFailure, []) => Value::int(-1),
            _ => return Err(Unknown::ill_typed(loc)),
        })
    }

    fn sum_over_range(&mut self, env: &Env<'a>, range: &'a Exp, summand: &'a Lambda) -> Known<Value> {
        let bounds = self.eval(env, range)?;
        let ([Value::Int(first), Value::Int(end)], [param]) = (bounds.parts(), &summand.params[..]) else {
            return Err(Unknown::ill_typed(range.loc));
        };
        let (mut index, mut sum) = (first.clone(), BigInt::ZERO);
        while index < *end {
            self.spend(1, range.loc)?;
            let mut inner = env.clone();
            inner.bind_all(param, Ok(Value::Int(index.clone())));
            sum += self.eval_int(&inner, &summand.body)?;
            index += 1;
        }
        Ok(Value::Int(sum))
    }

    /// `publish`, `remove` and `update` speak of the one address only.
    fn eval_mutation(&mut self, env: &Env<'a>, must_exist: bool, ty: Type, args: &'a [Exp], loc: Loc) -> Known<Value> {
        self.has_removed |= args.len() == 1;
        let inputs = env.for_inputs();
        let address = self.eval_address(&inputs, &args[0])?;
        let new = args.get(1).map(|value| self.eval(&inputs, value));
        let before = snapshot(&env.start, loc)?;
        if env.ends_at_label
            && let Ok(new) = new.clone().transpose()
        {
            env.now.get_or_init(|| {
                let mut after = before.clone();
                after.state.replace(ty.clone(), address.clone(), new);
                after
            });
        }
        Ok(Value::Bool(
            before.state.resource(&ty, &address).is_some() == must_exist
                && snapshot(&env.now, loc)?.state.resource(&ty, &address) == new.transpose()?.as_ref(),
        ))
    }
}
