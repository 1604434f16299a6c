//! Looks for an input whose run breaks a goal. The effort is counted in steps, so the result does not depend on the
//! machine.

use super::generate::Generator;
use super::{Trial, is_same, shrink};
use crate::Target;
use crate::encode::Goal;
use move_interpreter::{Input, Stop, Value};
use move_model::{Memory, Type};
use std::rc::Rc;

/// For one run. Most get few steps, since a loop up to a huge number would spend any amount.
const LONG_RUN: u64 = 100_000;
const SHORT_RUN: u64 = 5_000;
/// An input whose numbers all have at most this many bits is worth a long run.
const MODEST_BITS: u64 = 12;
/// For all runs of the search, and again for making the input small.
const TOTAL_STEPS: u64 = 300_000;
/// What making an input counts as.
const STEPS_PER_INPUT: u64 = 200;

pub(super) struct Search<'a> {
    generator: Generator<'a>,
    goal: &'a Goal,
    steps_left: u64,
}

impl<'a> Search<'a> {
    pub fn new(generator: Generator<'a>, goal: &'a Goal) -> Search<'a> {
        Search { generator, goal, steps_left: TOTAL_STEPS }
    }

    pub fn run_model(&mut self, input: Input) -> Trial {
        let trial = self.run(input, LONG_RUN);
        self.steps_left = TOTAL_STEPS;
        trial
    }

    fn try_out(&mut self, input: Input) -> Trial {
        let mut is_modest = true;
        for value in input.args.iter().chain(input.state.resources.values()) {
            value.visit(&mut |part| is_modest &= !matches!(part, Value::Int(n) if n.bits() > MODEST_BITS));
        }
        let trial = self.run(input, SHORT_RUN);
        if is_modest && trial.run.steps > SHORT_RUN { self.run(trial.input, LONG_RUN) } else { trial }
    }

    fn run(&mut self, mut input: Input, steps: u64) -> Trial {
        let (interpreter, target) = (&self.generator.cx.interpreter, self.generator.target);
        let mut oracle = |signature: &_| Some(self.generator.answer(signature));
        let run = match target {
            Target::Function(function) => interpreter.check(function, &input, &mut oracle, steps),
            Target::Lemma(lemma) => interpreter.check_lemma(lemma, &input, &mut oracle, steps),
        };
        self.steps_left = self.steps_left.saturating_sub(run.steps + STEPS_PER_INPUT);
        input.answers = run.answers.clone();
        Trial { input, run }
    }

    /// If the run breaks the goal, the number of assumptions that could not be checked.
    fn doubts(&self, trial: &Trial) -> Option<usize> {
        let findings = &trial.run.findings;
        let is_broken = findings.broken.iter().any(|claim| is_same(self.generator.cx.program, self.goal, claim));
        (is_broken && !matches!(trial.run.outcome, Err(Stop::Excluded(_)))).then_some(findings.unchecked.len())
    }

    /// Tries inputs near the solver's, inputs near one that met the assumptions, and new ones, in turn.
    pub fn find(&mut self, of_model: Option<&Trial>) -> Option<Trial> {
        let mut best = of_model.and_then(|trial| Some((self.doubts(trial)?, trial.clone())));
        let mut admitted: Option<Input> = None;
        for turn in (0..3).cycle() {
            if self.steps_left == 0 || matches!(best, Some((0, _))) {
                break;
            }
            let base = [of_model.map(|trial| &trial.input), admitted.as_ref(), None][turn];
            let input = match base {
                Some(base) => self.mutated(base),
                None => self.generator.input(),
            };
            let trial = self.try_out(input);
            if !matches!(trial.run.outcome, Err(Stop::Excluded(_) | Stop::Unknown(_))) {
                admitted = Some(trial.input.clone());
            }
            if let Some(doubts) =
                self.doubts(&trial).filter(|doubts| best.as_ref().is_none_or(|(least, _)| doubts < least))
            {
                best = Some((doubts, trial));
            }
        }
        best.map(|(_, trial)| trial)
    }

    fn mutated(&mut self, base: &Input) -> Input {
        let mut input = base.clone();
        let resources: Vec<Memory> =
            self.generator.memories.iter().filter(|it| matches!(it, Memory::Resource(_))).cloned().collect();
        for _ in 0..self.generator.rng.usize(1..4) {
            let choice = self.generator.rng.usize(..=input.args.len() + resources.len());
            if let Some(arg) = input.args.get_mut(choice) {
                self.mutate(arg, &self.generator.params[choice].clone());
            } else if let Some(Memory::Resource(ty)) = resources.get(choice - input.args.len()) {
                let mut addresses = shrink::addresses(&input);
                addresses.push(self.generator.address());
                let address = addresses.swap_remove(self.generator.rng.usize(..addresses.len()));
                let new = match input.state.resource(ty, &address).cloned() {
                    Some(_) if self.generator.rng.u8(..4) == 0 => None,
                    Some(mut value) => {
                        self.mutate(&mut value, ty);
                        Some(value)
                    }
                    None => Some(self.generator.value(ty)),
                };
                input.state.replace(ty.clone(), address, new);
            } else {
                input.answers.clear();
                self.generator.add_ghosts(&mut input.state);
            }
        }
        input
    }

    /// Replaces the value, or one part of it.
    fn mutate(&mut self, value: &mut Value, ty: &Type) {
        let goes_inside = self.generator.rng.u8(..4) > 0;
        match (&mut *value, ty.dereferenced()) {
            (Value::Vector(parts), Type::Vector(element)) if goes_inside && !parts.is_empty() => {
                let position = self.generator.rng.usize(..parts.len());
                self.mutate(&mut Rc::make_mut(parts)[position], element);
            }
            (Value::Struct(variant, parts), Type::Struct(id, args)) if goes_inside && !parts.is_empty() => {
                let position = self.generator.rng.usize(..parts.len());
                let field = self.generator.cx.program.field_types(*id, *variant, args).swap_remove(position);
                self.mutate(&mut Rc::make_mut(parts)[position], &field);
            }
            _ => *value = self.generator.value(ty),
        }
    }

    /// Takes each simpler input that breaks the goal as well, until there is none or the steps are spent.
    pub fn shrink(&mut self, mut witness: Trial) -> Trial {
        self.steps_left = TOTAL_STEPS;
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            let mut position = 0;
            while let Some(input) = shrink::simpler_input(&witness.input, position).filter(|_| self.steps_left > 0) {
                let trial = self.try_out(input);
                if self.doubts(&trial).is_some_and(|doubts| Some(doubts) <= self.doubts(&witness)) {
                    (witness, has_shrunk) = (trial, true);
                } else {
                    position += 1;
                }
            }
        }
        witness
    }
}
