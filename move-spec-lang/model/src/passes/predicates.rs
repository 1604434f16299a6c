//! Behavioral predicates in an inline function that name one of its lambda arguments.

use super::captures::changed_captures;
use super::inline::{Argument, Expander, function_in_local};
use crate::*;
use move_syntax::Loc;
use rustc_hash::FxHashMap;

/// One expansion of an inline function.
pub(super) struct Expansion<'e> {
    pub lambdas: &'e mut FxHashMap<LocalId, Argument>,
    /// All its parameters of a function type.
    pub function_params: Vec<LocalId>,
    /// The module of the inline function.
    pub library: ModuleId,
    /// What specifications need to know of the point where it starts.
    pub remembered: Vec<SpecLet>,
    /// For each lambda whose one call lies behind, the `let` that remembers the state before that call.
    called: FxHashMap<LocalId, Option<SpecLet>>,
    called_once: Vec<LocalId>,
}

impl<'e> Expansion<'e> {
    pub fn new(
        body: &Exp,
        lambdas: &'e mut FxHashMap<LocalId, Argument>,
        function_params: Vec<LocalId>,
        library: ModuleId,
    ) -> Expansion<'e> {
        let mut called_once = Vec::new();
        add_plain_calls(body, &mut called_once);
        called_once.retain(|&param| {
            let mut uses = 0;
            body.visit_code(&mut |exp| uses += usize::from(matches!(exp.kind, ExpKind::Local(it, _) if it == param)));
            uses == 1
        });
        let (remembered, called) = Default::default();
        Expansion { lambdas, function_params, library, remembered, called, called_once }
    }
}

fn callee_of(exp: &Exp) -> Option<LocalId> {
    if let ExpKind::Invoke { callee, .. } = &exp.kind { function_in_local(callee) } else { None }
}

/// The locals that are called outside any loop and lambda.
fn add_plain_calls(exp: &Exp, called: &mut Vec<LocalId>) {
    if !matches!(exp.kind, ExpKind::Loop(_) | ExpKind::Lambda(_) | ExpKind::Spec(_)) {
        called.extend(callee_of(exp));
        exp.children().into_iter().for_each(|child| add_plain_calls(child, called));
    }
}

/// Where a predicate stands.
#[derive(Clone, Copy)]
struct Place {
    is_invariant: bool,
    /// In a lambda of the inline function, which cannot capture what only specifications have.
    is_in_lambda: bool,
}

impl Expander<'_, '_> {
    /// Walks the code in the order in which it runs.
    pub(super) fn resolve_predicates(&mut self, code: &mut Exp, expansion: &mut Expansion, is_in_lambda: bool) {
        let is_in_lambda = is_in_lambda || matches!(code.kind, ExpKind::Lambda(_));
        match &mut code.kind {
            ExpKind::Spec(spec) => self.resolve_in_spec(spec, expansion, is_in_lambda),
            ExpKind::Loop(repeat) => self.resolve_in_spec(&mut repeat.spec, expansion, is_in_lambda),
            _ => {}
        }
        for (child, _) in code.children_by_mode().into_iter().filter(|(_, is_spec)| !is_spec) {
            self.resolve_predicates(child, expansion, is_in_lambda);
        }
        if let Some(param) = callee_of(code).filter(|param| expansion.called_once.contains(param)) {
            expansion.called.insert(param, None);
        }
    }

    fn resolve_in_spec(&mut self, spec: &mut Spec, expansion: &mut Expansion, is_in_lambda: bool) {
        let is_library = !self.env.program[expansion.library].is_target;
        spec.conditions.retain_mut(|condition| {
            let names = |condition: &Condition, is_sought: &dyn Fn(&LocalId) -> bool| {
                condition.exps().into_iter().any(|exp| exp.free_locals().iter().any(is_sought))
            };
            let is_invariant = matches!(condition.kind, ConditionKind::Invariant(_));
            if is_library && names(condition, &|local| expansion.function_params.contains(local)) {
                match condition.kind {
                    ConditionKind::Invariant(_) => condition.offer(),
                    // It could only restate what follows anyway, or fail.
                    ConditionKind::Assert(_) => return false,
                    _ => {}
                }
            }
            for exp in condition.exps_mut() {
                self.resolve_in_exp(exp, expansion, Place { is_invariant, is_in_lambda });
            }
            let changes_captures = |local: &LocalId| {
                expansion.lambdas.get(local).is_some_and(|it| !changed_captures(&it.lambda).is_empty())
            };
            !(condition.is_offered() && names(condition, &changes_captures))
        });
    }

    fn resolve_in_exp(&mut self, exp: &mut Exp, expansion: &mut Expansion, place: Place) {
        exp.children_mut().into_iter().for_each(|child| self.resolve_in_exp(child, expansion, place));
        let ExpKind::Behavior(behavior) = &mut exp.kind else { return };
        let Subject::Value(subject) = &behavior.subject else { return };
        let is_argument = |param: &LocalId| expansion.lambdas.get(param).is_some_and(|it| !it.in_spec);
        let Some(param) = function_in_local(subject).filter(is_argument) else { return };
        let lambda = expansion.lambdas[&param].lambda.clone();
        let changed: Vec<LocalId> = changed_captures(&lambda).into_iter().collect();
        if behavior.kind == BehaviorKind::Folds && !changed.is_empty() {
            if !place.is_in_lambda {
                *exp = self.fold_of_captures(behavior, &lambda, &changed, expansion, exp.loc);
            } else if self.env.program[expansion.library].is_target {
                self.env
                    .error(exp.loc, "`folds_of` inside a lambda, of one that changes its captures, is not supported");
            }
            return;
        }
        let closure = match behavior.kind {
            _ if changed.is_empty() => Some(self.lifted(expansion.lambdas.get_mut(&param).unwrap(), exp.loc)),
            BehaviorKind::Aborts | BehaviorKind::Result => None,
            _ => self.lift_with_own_captures(&lambda),
        };
        let Some(closure) = closure else { return };
        let is_changed = |it: &Exp| matches!(it.kind, ExpKind::Local(local, _) if changed.contains(&local));
        let changing = closure.children().into_iter().map(is_changed).collect();
        let start = if place.is_in_lambda { None } else { self.start_of(param, expansion, place, exp.loc) };
        behavior.subject = Subject::Value(closure);
        behavior.inline = Some(Box::new(InlineCall { changing, start, is_repeated: place.is_invariant }));
    }

    /// The local that remembers the state in which the call of a predicate starts, unless that is the current one.
    fn start_of(&mut self, param: LocalId, expansion: &mut Expansion, place: Place, loc: Loc) -> Option<Exp> {
        let known = if place.is_invariant { None } else { expansion.called.get(&param)?.clone() };
        let mark = known.unwrap_or_else(|| {
            let (pattern, _) = self.scope.temporary("state", &Type::Bool, loc);
            let mark = SpecLet { pattern, value: Exp::literal(Literal::Bool(true), Type::Bool, loc), is_post: false };
            expansion.remembered.push(mark.clone());
            mark
        });
        if !place.is_invariant {
            expansion.called.insert(param, Some(mark.clone()));
            expansion.lambdas.get_mut(&param)?.before_call = Some(mark.clone());
        }
        Some(Exp::of_local(mark.pattern.bound_locals()[0], Type::Bool, loc))
    }
}
