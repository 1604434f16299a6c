//! Replay: a goal that was not proved goes in, and out comes a run that breaks it, or the reason why none was found.
//!
//! `model` turns the solver's values into an input, `search` looks for another if that one does not do and makes
//! it small, `notes` words the result, and `unit_test` writes it as Move.

mod generate;
mod model;
mod narrate;
mod notes;
mod search;
mod shrink;
mod unit_test;

use crate::Target;
use crate::context::Context;
use crate::counterexample::Failure;
use crate::encode::{Goal, GoalKind};
use move_interpreter::{Claim, ClaimKind, Input, Run};
use move_model::Program;
use move_prover_ivl::Model;

pub(crate) use generate::Generator;
pub(crate) use narrate::Narrator;
pub(crate) use shrink::simpler_input;

pub(crate) struct Replay<'a> {
    cx: &'a Context<'a>,
    target: Target,
    goal: &'a Goal,
    /// The run on the solver's values, if it gave any.
    of_model: Option<Trial>,
    /// A run that breaks the goal.
    witness: Option<Trial>,
}

#[derive(Clone)]
struct Trial {
    input: Input,
    run: Run,
}

impl<'a> Replay<'a> {
    pub fn new(Failure { cx, target, type_args, encoded, goal, .. }: Failure<'a>, model: Option<&Model>) -> Replay<'a> {
        if !is_checked_by_runs(goal) {
            return Replay { cx, target, goal, of_model: None, witness: None };
        }
        let mut generator = Generator::new(cx, target, type_args, encoded);
        let input = model.map(|model| model::input_of(&mut generator, encoded, model));
        let mut search = search::Search::new(generator, goal);
        let of_model = input.map(|input| search.run_model(input));
        let witness = search.find(of_model.as_ref()).map(|witness| search.shrink(witness));
        Replay { cx, target, goal, of_model, witness }
    }

    pub fn has_witness(&self) -> bool {
        self.witness.is_some()
    }

    /// Whether a run breaks the goal, from an input that meets every assumption.
    pub fn is_confirmed(&self) -> bool {
        self.witness.as_ref().is_some_and(|witness| witness.run.findings.unchecked.is_empty())
    }
}

/// Some goals speak of no single run: the footprint of a function value, or that a lemma decreases.
fn is_checked_by_runs(goal: &Goal) -> bool {
    ["does not hold", "abort", "assertion", "emit", "permission", "requirement"]
        .iter()
        .any(|it| goal.message.contains(it))
}

/// Whether the interpreter's claim is the prover's goal. Where they blame different places for one kind of fault,
/// the kind decides.
fn is_same(program: &Program, goal: &Goal, claim: &Claim) -> bool {
    let says = |words: &str| goal.message.contains(words);
    match claim.kind {
        ClaimKind::AbortIsCovered => goal.kind == GoalKind::Aborts && !says("abort code"),
        ClaimKind::AbortCodeIsCovered => goal.kind == GoalKind::Aborts && says("abort code"),
        ClaimKind::Modifies => says("permission to modify"),
        _ if goal.kind == GoalKind::Aborts => false,
        ClaimKind::DataInvariant
            if says("data invariant") && program.functions.iter().any(|it| it.loc.contains(goal.loc)) =>
        {
            true
        }
        ClaimKind::LoopEntry => goal.loc == claim.loc && !says("induction case"),
        ClaimKind::LoopRound => goal.loc == claim.loc && !says("base case"),
        _ => goal.loc == claim.loc,
    }
}
