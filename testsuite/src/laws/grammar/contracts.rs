//! A function's scope goes in, and out come the clauses of its contract: premises, and many guesses.

use super::conditions::Conditions;
use super::functions::Signature;
use super::places::{Scope, Variable};
use super::plan::Feature;
use super::types::{ADDRESS, Head, NUMBER, Ty};
use crate::laws::listing::Role;

/// Most are false, and go after the first runs.
const GUESSES: usize = 20;

pub(super) type Clauses = Vec<(Role, String)>;

/// What a parameter or a field of a function type may touch.
pub(super) fn footprint(scope: &Scope, name: &str, ty: &Ty) -> Option<String> {
    let (plan, (_, params)) = (scope.plan, ty.signature()?);
    let resource = plan.dice.pick(scope.resources()).map(|resource| plan.spell(&resource));
    let clause = match (plan.dice.below(8), resource) {
        (0 | 1, Some(resource)) => format!("reads_of<{name}> {resource};"),
        (2..5, Some(resource)) => {
            let formals: Vec<String> = (0..).zip(params).map(|(at, ty)| format!("q{at}: {}", plan.spell(ty))).collect();
            let address = if params.first() == Some(&ADDRESS) { "q0" } else { "@0x1" };
            format!("modifies_of<{name}>({}) {resource}[{address}];", formals.join(", "))
        }
        (5, _) => format!("reads_of<{name}> *;"),
        _ => format!("modifies_of<{name}> *;"),
    };
    plan.at_times(Feature::Footprints, 80).then_some(clause)
}

pub(super) fn premises(scope: &Scope, functions: &[Signature], percent_requiring: usize) -> Clauses {
    let footprints = scope.variables.iter().filter_map(|param| footprint(scope, &param.name, &param.ty));
    let mut clauses: Vec<String> = footprints.collect();
    clauses.extend(precondition(scope, functions, percent_requiring));
    clauses.into_iter().map(|clause| (Role::Optional, clause)).collect()
}

pub(super) fn precondition(scope: &Scope, functions: &[Signature], percent: usize) -> Option<String> {
    let dice = &scope.plan.dice;
    let mut conditions =
        Conditions::new(scope, if dice.chance(60) { scope.locals() } else { scope.places() }, functions);
    let condition =
        dice.chance(percent).then(|| if dice.chance(50) { conditions.within_bound() } else { conditions.strict() });
    condition.filter(|condition| condition != "true").map(|condition| format!("requires {condition};"))
}

pub(super) fn pragmas(scope: &Scope, percent_opaque: usize) -> Clauses {
    let (plan, dice) = (scope.plan, &scope.plan.dice);
    let suspension = dice.among(["disable_invariants_in_body", "delegate_invariants_to_caller"]);
    let pragmas = [
        (dice.chance(percent_opaque), "opaque"),
        (plan.at_times(Feature::Suspension, 50), suspension),
        (plan.at_times(Feature::Aborts, 15), dice.among(["aborts_if_is_partial", "aborts_if_is_strict"])),
    ];
    pragmas.into_iter().filter(|(is_set, _)| *is_set).map(|(_, it)| (Role::Optional, format!("pragma {it};"))).collect()
}

fn visibility(scope: &Scope) -> &'static str {
    if scope.plan.at_times(Feature::Concrete, 40) { "[concrete] " } else { "" }
}

pub(super) fn postconditions(scope: &Scope, functions: &[Signature], results: &[Variable]) -> Clauses {
    let (plan, mut scope, mut clauses) = (scope.plan, scope.clone(), Clauses::new());
    if plan.at_times(Feature::Lets, 60) {
        let value = Conditions::new(&scope, scope.places(), functions).number();
        clauses.push((Role::Optional, format!("let named = {value};")));
        scope.variables.push(Variable::fixed("named", NUMBER));
    }
    if let Some(ghost) = scope.ghost().filter(|_| plan.dice.chance(15)) {
        let value = Conditions::new(&scope, scope.locals(), &[]).number();
        clauses.push((Role::Optional, format!("update {} = {value};", ghost.in_spec)));
    }
    let mut places = scope.places();
    for result in results.iter().filter(|result| result.ty.head != Head::Unit) {
        places.extend(scope.inside(&Variable::fixed(&result.name, result.ty.dereferenced().clone())));
    }
    let mut conditions = Conditions::new(&scope, places, functions).two_state();
    let mut guesses: Vec<String> = (0..GUESSES).map(|_| conditions.lenient()).collect();
    guesses.extend(plan.at_times(Feature::Divergence, 50).then(|| "false".to_owned()));
    let is_on_outcome = |guess: &String| {
        ["result", "old(", "ensures_of", "false", "[", "ghost", "r_"].iter().any(|it| guess.contains(it))
    };
    guesses.retain(is_on_outcome);
    guesses.sort();
    guesses.dedup();
    clauses.extend(guesses.iter().map(|guess| (Role::Claim, format!("ensures {}{guess};", visibility(&scope)))));
    clauses
}

pub(super) fn abort_conditions(scope: &Scope, functions: &[Signature]) -> Clauses {
    let plan = scope.plan;
    if !plan.dice.chance(if plan.has(Feature::Aborts) { 85 } else { 25 }) {
        return Clauses::new();
    }
    let mut conditions = Conditions::new(scope, scope.places(), functions);
    let mut guesses: Vec<String> = (0..plan.dice.among([0, 4, 6])).map(|_| conditions.failure()).collect();
    guesses.push("false".to_owned());
    guesses.sort();
    guesses.dedup();
    let clause = |guess: String| {
        let code = match plan.dice.below(12) {
            0 if plan.has(Feature::Aborts) => format!(" with {}", conditions.number()),
            1 if plan.has(Feature::Aborts) => " with EXECUTION_FAILURE".to_owned(),
            _ => String::new(),
        };
        (Role::AbortClaim, format!("aborts_if {}{guess}{code};", visibility(scope)))
    };
    guesses.into_iter().map(clause).collect()
}
