//! `folds_of`, spelled out: no call so far has aborted, and what the lambda changes is a fold over those calls.

use super::inline::Expander;
use super::predicates::Expansion;
use crate::*;
use move_syntax::Loc;

pub(crate) const OVER_ELEMENTS: &str = "spec_fold";
pub(crate) const OVER_INDICES: &str = "spec_fold_idx";

/// The name of the fold that serves where none is declared. No source can spell it.
const OWN_FOLD: &str = "fold of captures";

/// The calls that a `folds_of` speaks of.
struct Rounds {
    /// A vector, or a lambda from the number of a round to its arguments.
    source: Exp,
    count: Exp,
    params: Vec<Type>,
    loc: Loc,
}

impl Rounds {
    fn of(behavior: &Behavior, function: &Exp, loc: Loc) -> Rounds {
        let params = if let Type::Function(ty) = &function.ty { &ty.params[..] } else { &[] };
        let params = params.iter().map(|ty| ty.dereferenced().clone()).collect();
        Rounds { source: behavior.args[0].clone(), count: behavior.args[1].clone(), params, loc }
    }
}

impl Expander<'_, '_> {
    /// For a function that changes nothing that it captures.
    pub(super) fn fold_without_captures(&mut self, exp: &mut Exp) {
        let ExpKind::Behavior(behavior) = &exp.kind else { return };
        let (BehaviorKind::Folds, Subject::Value(function)) = (behavior.kind, &behavior.subject) else { return };
        let (rounds, loc) = (Rounds::of(behavior, function, exp.loc), exp.loc);
        *exp = self.for_each_round(&rounds, |this, round| {
            let (binding, args) = this.arguments_of(&rounds, round);
            Exp::block(vec![binding], never_aborts(function.clone(), args, behavior.inline.clone(), loc), loc)
        });
    }

    pub(super) fn fold_of_captures(
        &mut self,
        behavior: &Behavior,
        lambda: &Exp,
        changed: &[LocalId],
        expansion: &mut Expansion,
        loc: Loc,
    ) -> Exp {
        let Some(step) = self.lift_as_step(lambda, changed) else {
            return Exp::literal(Literal::Bool(true), Type::Bool, loc);
        };
        let rounds = Rounds::of(behavior, lambda, loc);
        let types: Vec<Type> =
            changed.iter().map(|it| self.scope.locals[it.index()].ty.dereferenced().clone()).collect();
        let now =
            Exp::tuple(changed.iter().zip(&types).map(|(&it, ty)| Exp::of_local(it, ty.clone(), loc)).collect(), loc);
        let (pattern, first) = self.scope.temporary("captures", &now.ty, loc);
        expansion.remembered.push(SpecLet { pattern, value: now.clone(), is_post: false });

        let fold = self.fold_by(&step, &rounds, (&types, first), expansion.library);
        let after = |count: &Exp| {
            let mut fold = fold.clone();
            if let ExpKind::SpecCall { args, .. } = &mut fold.kind {
                args.push(count.clone());
            }
            fold
        };
        let went_through = self.for_each_round(&rounds, |this, round| {
            let ((pattern, values), (binding, args)) =
                (this.temporaries(&types, loc), this.arguments_of(&rounds, round));
            // Without the ranges, the solver could not use what it knows of a step.
            let facts = values.iter().flat_map(in_range).collect::<Vec<_>>();
            let returns = never_aborts(step.clone(), [values, args].concat(), None, loc);
            let all = facts.into_iter().fold(returns, |all, fact| Exp::predicate(BinaryOp::And, fact, all, loc));
            Exp::block(vec![Statement::Let(pattern, Some(after(round))), binding], all, loc)
        });
        Exp::predicate(BinaryOp::And, Exp::predicate(BinaryOp::Eq, now, after(&rounds.count), loc), went_through, loc)
    }

    /// A call of a fold that lacks its last argument, the number of rounds.
    fn fold_by(&mut self, step: &Exp, rounds: &Rounds, (types, first): (&[Type], Exp), library: ModuleId) -> Exp {
        let (loc, accumulator) = (rounds.loc, first.ty.clone());
        let is_vector = !matches!(rounds.source.kind, ExpKind::Lambda(_));
        let by_element = self.declared_fold(OVER_ELEMENTS, library).filter(|_| is_vector);
        let input = if by_element.is_some() { rounds.params[0].clone() } else { Type::U64 };
        let ((so_far, values), (next, next_value)) =
            (self.temporaries(types, loc), self.scope.temporary("next", &input, loc));
        // With a binding, the lambda is not taken for a closure of the step.
        let (binding, args) = match by_element {
            Some(_) => (Statement::binding_nothing(loc), vec![next_value]),
            None => self.arguments_of(rounds, &next_value),
        };
        let ExpKind::Closure { function, type_args, captured, .. } = step.kind.clone() else {
            unreachable!("a step is lifted")
        };
        let call = ExpKind::Call { function, type_args, args: [captured, values, args].concat() };
        let body = Exp::block(vec![binding], call.at(accumulator.clone(), loc), loc);
        let transformer = ExpKind::Lambda(Box::new(Lambda { params: vec![so_far, next], body, spec: None }))
            .at(step_type(&accumulator, &input), loc);
        let (function, type_args, args) = match by_element {
            Some(fold) => (fold, vec![input, accumulator.clone()], vec![transformer, rounds.source.clone(), first]),
            None => {
                let fold = self.declared_fold(OVER_INDICES, library).unwrap_or_else(|| self.own_fold(loc));
                (fold, vec![accumulator.clone()], vec![transformer, first])
            }
        };
        ExpKind::SpecCall { function, type_args, args }.at(accumulator, loc)
    }

    /// That of `std::vector`, or else of the caller's or the inline function's module, so that contracts can name it.
    fn declared_fold(&self, name: &str, library: ModuleId) -> Option<SpecFunId> {
        let (program, params) = (&self.env.program, fold_params(name));
        let has_shape = |fold: &SpecFunction| {
            let declared = fold.scope.params().iter().map(|it| plain(&it.ty));
            fold.body.is_some()
                && fold.scope.type_params.len() == params.len() - 2
                && declared.eq(params.iter().cloned())
                && fold.result == params[params.len() - 2]
        };
        let vector = self.env.std_module(self.env.package(library), "vector");
        vector.into_iter().chain([self.module, library]).find_map(|module| {
            let is_fold = |it: &SpecFunction| it.module == module && it.name == name && has_shape(it);
            program.spec_function_ids().find(|&id| is_fold(&program[id]))
        })
    }

    fn own_fold(&mut self, loc: Loc) -> SpecFunId {
        let program = &mut self.env.program;
        if let Some(known) = program.spec_function_ids().find(|&id| program[id].name == OWN_FOLD) {
            return known;
        }
        let (id, result) = (SpecFunId(program.spec_functions.len() as u32), Type::Param(0));
        let type_params = vec![TypeParam { name: "A".into(), constraints: Abilities::NONE, is_phantom: false }];
        let mut scope = Scope { type_params, param_count: 3, ..Scope::default() };
        let params = fold_params(OVER_INDICES);
        let [step, first, count] = [0, 1, 2].map(|position| scope.temporary("argument", &params[position], loc).1);
        let earlier =
            ExpKind::Binary(BinaryOp::Sub, Box::new(count.clone()), Box::new(number(1, loc))).at(Type::U64, loc);
        let args = vec![step.clone(), first.clone(), earlier.clone()];
        let so_far = ExpKind::SpecCall { function: id, type_args: vec![result.clone()], args }.at(result.clone(), loc);
        let last = ExpKind::Invoke { callee: Box::new(step), args: vec![so_far, earlier] }.at(result.clone(), loc);
        let body = Some(Exp::if_else(Exp::predicate(BinaryOp::Eq, count, number(0, loc), loc), first, last, loc));
        let (module, name) = (self.module, OWN_FOLD.into());
        program.spec_functions.push(SpecFunction { module, name, loc, scope, result, body, is_native: false });
        id
    }

    fn for_each_round(&mut self, rounds: &Rounds, claim: impl FnOnce(&mut Self, &Exp) -> Exp) -> Exp {
        let loc = rounds.loc;
        let (pattern, round) = self.scope.temporary("round", &Type::U64, loc);
        let range = ExpKind::Binary(BinaryOp::Range, Box::new(number(0, loc)), Box::new(rounds.count.clone()));
        let binders = vec![Binder::In(pattern.bound_locals()[0], range.at(Type::Range, loc))];
        let (kind, body) = (QuantifierKind::Forall, claim(self, &round));
        let quantifier = Quantifier { kind, binders, triggers: Vec::new(), weight: None, condition: None, body };
        ExpKind::Quantifier(Box::new(quantifier)).at(Type::Bool, loc)
    }

    /// A `let` of the arguments of one round, and the locals that it binds.
    fn arguments_of(&mut self, rounds: &Rounds, round: &Exp) -> (Statement, Vec<Exp>) {
        let (pattern, args) = self.temporaries(&rounds.params, rounds.loc);
        let value = match &rounds.source.kind {
            ExpKind::Lambda(lambda) => {
                let binding = Statement::Let(lambda.params[0].clone(), Some(round.clone()));
                Exp::block(vec![binding], lambda.body.clone(), rounds.loc)
            }
            _ => ExpKind::Index { vector: Box::new(rounds.source.clone()), index: Box::new(round.clone()) }
                .at(pattern.ty.clone(), rounds.loc),
        };
        (Statement::Let(pattern, Some(value)), args)
    }

    /// A pattern for a tuple of these types, and its parts.
    fn temporaries(&mut self, types: &[Type], loc: Loc) -> (Pattern, Vec<Exp>) {
        let (mut parts, values): (Vec<_>, Vec<_>) =
            types.iter().map(|ty| self.scope.temporary("part", ty, loc)).unzip();
        let ty = Exp::tuple(values.clone(), loc).ty;
        (if parts.len() == 1 { parts.remove(0) } else { Pattern { kind: PatternKind::Tuple(parts), ty, loc } }, values)
    }
}

fn never_aborts(function: Exp, args: Vec<Exp>, inline: Option<Box<InlineCall>>, loc: Loc) -> Exp {
    let (kind, subject) = (BehaviorKind::Aborts, Subject::Value(function));
    let aborts = Behavior { kind, subject, args, results: Vec::new(), final_values: Vec::new(), inline };
    ExpKind::Unary(UnaryOp::Not, Box::new(ExpKind::Behavior(Box::new(aborts)).at(Type::Bool, loc))).at(Type::Bool, loc)
}

fn number(value: impl Into<num_bigint::BigInt>, loc: Loc) -> Exp {
    Exp::literal(Literal::Int(value.into()), Type::Num, loc)
}

fn in_range(value: &Exp) -> Vec<Exp> {
    let (Type::Int(int), loc) = (&value.ty, value.loc) else { return Vec::new() };
    vec![
        Exp::predicate(BinaryOp::Le, number(int.min_value(), loc), value.clone(), loc),
        Exp::predicate(BinaryOp::Le, value.clone(), number(int.max_value(), loc), loc),
    ]
}

fn step_type(accumulator: &Type, input: &Type) -> Type {
    let params = vec![accumulator.clone(), input.clone()];
    Type::Function(FunctionType { params, result: accumulator.clone(), abilities: Abilities::NONE }.into())
}

fn fold_params(name: &str) -> Vec<Type> {
    let (first, second) = (Type::Param(0), Type::Param(1));
    match name {
        OVER_ELEMENTS => vec![step_type(&second, &first), Type::Vector(first.into()), second, Type::U64],
        _ => vec![step_type(&first, &Type::U64), first, Type::U64],
    }
}

/// Without references and abilities, and with `u64` for `num`.
fn plain(ty: &Type) -> Type {
    match ty.dereferenced() {
        Type::Num => Type::U64,
        Type::Function(function) => {
            let (params, result) = (function.params.iter().map(plain).collect(), plain(&function.result));
            Type::Function(FunctionType { params, result, abilities: Abilities::NONE }.into())
        }
        other => other.clone(),
    }
}
