//! The value of a specification expression. Integers are unbounded, and what would abort in code is unknown.

use super::predicates::Callee;
use super::{Env, Known, Snapshot, all, any, moment, not, snapshot};
use crate::instructions::has_no_fields;
use crate::machine::{Machine, with_stack};
use crate::natives::MapCallee;
use crate::value::Step;
use crate::{Function, Unknown, Value, arithmetic};
use move_model::{BinaryOp, Exp, ExpKind, GhostId, LocalId, Memory, SpecFunId, Statement, Type, UnaryOp};
use move_syntax::Loc;
use num_bigint::{BigInt, BigUint};
use std::rc::Rc;

/// Far above any product of Move integers; a recursive definition may square its way past it.
const MAX_BITS: u64 = 1 << 16;

impl<'a> Machine<'a, '_> {
    pub fn holds(&mut self, env: &Env<'a>, exp: &'a Exp) -> Known<bool> {
        Ok(self.eval(env, exp)? == Value::Bool(true))
    }

    pub fn eval(&mut self, env: &Env<'a>, exp: &'a Exp) -> Known<Value> {
        self.spend(1, exp.loc)?;
        with_stack(|| self.eval_node(env, exp))
    }

    /// Evaluates every one, since any may define a label.
    pub fn eval_all(&mut self, env: &Env<'a>, exps: &'a [Exp]) -> Known<Vec<Value>> {
        exps.iter().map(|exp| self.eval(env, exp)).collect::<Vec<_>>().into_iter().collect()
    }

    pub(super) fn eval_int(&mut self, env: &Env<'a>, exp: &'a Exp) -> Known<BigInt> {
        self.eval(env, exp)?.as_int().cloned().ok_or_else(|| Unknown::ill_typed(exp.loc))
    }

    pub fn eval_address(&mut self, env: &Env<'a>, exp: &'a Exp) -> Known<BigUint> {
        self.eval(env, exp)?.as_address().cloned().ok_or_else(|| Unknown::ill_typed(exp.loc))
    }

    fn eval_node(&mut self, env: &Env<'a>, exp: &'a Exp) -> Known<Value> {
        let loc = exp.loc;
        let unknown = |reason: &str| Unknown::new(loc, reason);
        Ok(match &exp.kind {
            ExpKind::Literal(literal) => self.noted(Value::of_literal(literal)),
            ExpKind::Constant(id) => self.noted(Value::of_literal(&self.program[*id].value)),
            ExpKind::Unary(UnaryOp::Not, operand) => Value::Bool(!self.holds(env, operand)?),
            ExpKind::Unary(UnaryOp::Neg, operand) => Value::Int(-self.eval_int(env, operand)?),
            ExpKind::Binary(op, left, right) => self.eval_binary(env, exp, *op, left, right)?,
            ExpKind::Cast(inner)
            | ExpKind::Deref(inner)
            | ExpKind::Freeze(inner)
            | ExpKind::Borrow { place: inner, .. } => self.eval(env, inner)?,
            ExpKind::Tuple(elements) => Value::tuple(self.eval_all(env, elements)?),
            ExpKind::Vector(elements) => Value::vector(self.eval_all(env, elements)?),
            ExpKind::Pack { variant, fields } => Value::variant(*variant, self.eval_all(env, fields)?),
            ExpKind::Is { value, variants } => match self.eval(env, value)? {
                Value::Struct(variant, _) => Value::Bool(variants.contains(&variant)),
                _ => return Err(has_no_fields(loc)),
            },
            ExpKind::Local(local, _) => env.local(*local).ok_or_else(|| unknown("the local has no value there"))??,
            ExpKind::Result(position) => {
                env.results.get(*position).ok_or_else(|| unknown("there is no result"))?.clone()
            }
            ExpKind::Select { base, field } => {
                let base = self.eval(env, base)?;
                base.step_to(field)
                    .and_then(|step| base.part(&step))
                    .ok_or_else(|| unknown("the value lacks the field"))?
                    .clone()
            }
            ExpKind::Index { vector, index } => {
                let (vector, index) = (self.eval(env, vector)?, self.eval(env, index)?);
                let found = match index.parts() {
                    [start, end] => (start.as_index().zip(end.as_index()))
                        .and_then(|(start, end)| Some(Value::vector(vector.parts().get(start..end)?.to_vec()))),
                    _ => index.as_index().and_then(|index| vector.parts().get(index).cloned()),
                };
                found.ok_or_else(|| unknown("the index is out of bounds"))?
            }
            ExpKind::Global(address) => {
                self.eval_resource(env, &exp.ty, address)?.ok_or_else(|| unknown("the resource does not exist"))?
            }
            ExpKind::Exists(ty, address) => Value::Bool(self.eval_resource(env, ty, address)?.is_some()),
            ExpKind::Ghost(id, type_args) => self.eval_ghost(env, *id, env.types(type_args), loc)?,
            ExpKind::Call { function, type_args, args } => {
                let args = self.eval_all(env, args)?;
                let (callee, ty) = self.named(*function, env.types(type_args));
                self.result_at(env, Callee { value: &callee, ty: &ty, is_named: true }, &args, loc)?
            }
            ExpKind::Invoke { callee, args } => {
                let (value, args) = (self.eval(env, callee)?, self.eval_all(env, args)?);
                self.result_at(env, Callee { value: &value, ty: &env.ty(&callee.ty), is_named: false }, &args, loc)?
            }
            ExpKind::Closure { function, type_args, mask, captured } => {
                Value::closure(*function, env.types(type_args), mask, self.eval_all(env, captured)?)
            }
            ExpKind::Lambda(lambda) => {
                self.lambdas.push((lambda, env.clone()));
                Value::Function(Rc::new(Function::Lambda(self.lambdas.len() - 1)))
            }
            ExpKind::Block { statements, result } => {
                let mut inner = env.clone();
                for statement in statements {
                    if let Statement::Let(pattern, Some(value)) = statement {
                        let value = self.eval(&inner, value);
                        inner.bind_all(pattern, value);
                    }
                }
                result.as_ref().map_or(Ok(Value::tuple(Vec::new())), |result| self.eval(&inner, result))?
            }
            ExpKind::If { condition, then, otherwise } => match (self.holds(env, condition)?, otherwise) {
                (true, _) => self.eval(env, then)?,
                (false, Some(otherwise)) => self.eval(env, otherwise)?,
                (false, None) => Value::tuple(Vec::new()),
            },
            ExpKind::Match { subject, arms } => {
                let subject = self.eval(env, subject)?;
                for arm in arms {
                    let mut inner = env.clone();
                    if inner.matches(&arm.pattern, &subject)
                        && arm.guard.as_ref().map_or(Ok(true), |guard| self.holds(&inner, guard))?
                    {
                        return self.eval(&inner, &arm.body);
                    }
                }
                return Err(unknown("no arm matches"));
            }
            ExpKind::Old(inner) => self.eval(&env.at(&env.old), inner)?,
            ExpKind::InState(range, inner) => self.eval(&env.within(*range), inner)?,
            ExpKind::SpecCall { function, type_args, args } => {
                self.eval_spec_call(env, *function, &env.types(type_args), args, loc)?
            }
            ExpKind::Builtin(builtin, args) => self.eval_builtin(env, builtin, args, loc)?,
            ExpKind::Quantifier(quantifier) => self.eval_quantifier(env, quantifier, loc)?,
            ExpKind::Behavior(behavior) => self.eval_behavior(env, behavior, loc)?,
            _ => return Err(unknown("the expression has no value in a specification")),
        })
    }

    fn noted(&mut self, value: Value) -> Value {
        self.note_addresses(&value);
        value
    }

    fn eval_resource(&mut self, env: &Env<'a>, ty: &Type, address: &'a Exp) -> Known<Option<Value>> {
        let at = self.eval_address(env, address)?;
        self.note_read(|| Memory::Resource(env.ty(ty)));
        Ok(snapshot(&env.now, address.loc)?.state.resource(&env.ty(ty), &at).cloned())
    }

    fn eval_ghost(&mut self, env: &Env<'a>, id: GhostId, type_args: Vec<Type>, loc: Loc) -> Known<Value> {
        let ghost = &self.program[id];
        let memory = Memory::Ghost(id, type_args.as_slice().into());
        self.note_read(|| memory.clone());
        let state = &snapshot(&env.now, loc)?.state;
        match (state.ghosts.get(&memory), &ghost.initial) {
            _ if !state.knows_ghosts() => {
                Err(Unknown::new(loc, "a run does not update ghosts in the calls of specifications"))
            }
            (Some(value), _) => Ok(value.clone()),
            (None, Some(initial)) => {
                let env = Env::new(&ghost.scope, &type_args, moment(Snapshot::default()));
                self.nested(loc, |this| this.eval(&env, initial))
            }
            (None, None) => Err(Unknown::new(loc, format!("the ghost variable `{}` has no value", ghost.name))),
        }
    }

    fn eval_binary(&mut self, env: &Env<'a>, exp: &Exp, op: BinaryOp, left: &'a Exp, right: &'a Exp) -> Known<Value> {
        use BinaryOp::*;
        let truth = match op {
            And => all([left, right].into_iter().map(|operand| self.holds(env, operand))),
            Or => any([left, right].into_iter().map(|operand| self.holds(env, operand))),
            Implies => match not(self.holds(env, left)) {
                Ok(true) => Ok(true),
                other => any([other, self.holds(env, right)]),
            },
            Eq | Ne | Iff | Lt | Le | Gt | Ge => {
                let (a, b) = (self.eval(env, left), self.eval(env, right));
                self.compare(op, &a?, &b?, exp.loc)
            }
            Range => return Ok(Value::tuple(vec![self.eval(env, left)?, self.eval(env, right)?])),
            _ => {
                let (a, b) = (self.eval_int(env, left), self.eval_int(env, right));
                return arithmetic_of(env, exp, op, &a?, &b?).map(Value::Int);
            }
        };
        truth.map(Value::Bool)
    }

    fn eval_spec_call(
        &mut self,
        env: &Env<'a>,
        id: SpecFunId,
        type_args: &[Type],
        args: &'a [Exp],
        loc: Loc,
    ) -> Known<Value> {
        let function = &self.program[id];
        if let Some(binding) = self.shared.maps.of_spec_function(id) {
            let (scope, result, args) = (&function.scope, &function.result, self.eval_all(env, args)?);
            return self.map_spec_value(&MapCallee { binding, scope, result, type_args }, &args, loc);
        }
        let Some(body) = &function.body else {
            let is_serialize = function.name == "serialize" && self.program.module_name(function.module) == "0x1::bcs";
            let bytes = match (args, type_args) {
                ([value], [ty]) if is_serialize => self.eval(env, value).map(|value| self.serialized(&value, ty))?,
                _ => None,
            };
            return bytes.ok_or_else(|| Unknown::new(loc, format!("`{}` has no definition", function.name)));
        };
        let mut inner = Env {
            now: env.now.clone(),
            start: env.start.clone(),
            ..Env::new(&function.scope, type_args, env.old.clone())
        };
        inner.exit = env.is_two_state().then(|| env.now.clone());
        let (mut now, mut old) = (Vec::new(), Vec::new());
        for ((local, param), arg) in (0..).map(LocalId).zip(function.scope.params()).zip(args) {
            if param.ty.is_mut_ref() {
                now.push((local, self.eval(env, arg)?));
                old.extend(self.eval(&env.at(&env.old), arg).map(|value| (local, value)));
            } else {
                inner.bind(local, self.eval(env, arg));
            }
        }
        if !now.is_empty() {
            let with = |at, locals: Vec<_>| {
                snapshot(at, loc)
                    .map(|at| moment(Snapshot { state: at.state.clone(), locals: locals.into_iter().collect() }))
            };
            (inner.now, inner.old) = (with(&env.now, now)?, with(&env.old, old)?);
            inner.start = if env.is_two_state() { inner.old.clone() } else { inner.now.clone() };
        }
        self.nested(loc, |this| this.eval(&inner, body))
    }

    pub fn apply_lambda(&mut self, number: usize, args: Vec<Value>, loc: Loc) -> Known<Value> {
        let (lambda, mut env) = self.lambdas.get(number).cloned().ok_or_else(|| Unknown::ill_typed(loc))?;
        lambda.params.iter().zip(args).for_each(|(param, arg)| env.bind_all(param, Ok(arg)));
        self.nested(loc, |this| this.eval(&env, &lambda.body))
    }

    /// Changes a place in `target`. Its addresses and indices are as `env` has them.
    pub fn assign(&mut self, env: &Env<'a>, target: &mut Snapshot, place: &'a Exp, value: Value) -> Known<()> {
        match &place.kind {
            ExpKind::Local(local, _) => drop(target.locals.insert(*local, value)),
            ExpKind::Ghost(id, type_args) => {
                target.state.set_ghost(Memory::Ghost(*id, env.types(type_args).into()), value)
            }
            ExpKind::Global(address) => {
                target.state.replace(env.ty(&place.ty), self.eval_address(env, address)?, Some(value));
            }
            ExpKind::Deref(inner) | ExpKind::Borrow { place: inner, .. } => self.assign(env, target, inner, value)?,
            ExpKind::Select { base: whole, .. } | ExpKind::Index { vector: whole, .. } => {
                let mut changed = self.eval(&env.at(&moment(target.clone())), whole)?;
                let step = match &place.kind {
                    ExpKind::Index { index, .. } => self.eval(env, index)?.as_index().map(Step::Element),
                    ExpKind::Select { field, .. } => changed.step_to(field),
                    _ => None,
                };
                let part = step.and_then(|step| changed.part_mut(&step));
                *part.ok_or_else(|| Unknown::new(place.loc, "the place does not exist"))? = value;
                self.assign(env, target, whole, changed)?;
            }
            _ => return Err(Unknown::ill_typed(place.loc)),
        }
        Ok(())
    }
}

/// `exp` is the whole operation, whose types say how a shift wraps.
fn arithmetic_of(env: &Env, exp: &Exp, op: BinaryOp, a: &BigInt, b: &BigInt) -> Known<BigInt> {
    let result = arithmetic::exact(op, a, b).filter(|result| result.bits() <= MAX_BITS);
    let result = result.ok_or_else(|| Unknown::new(exp.loc, "the operation is not defined for these operands"))?;
    Ok(match &exp.kind {
        ExpKind::Binary(BinaryOp::Shl, left, _) => match env.ty(&left.ty) {
            Type::Int(int) => arithmetic::wrapped(&result, int),
            _ => result,
        },
        _ => result,
    })
}
