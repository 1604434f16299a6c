//! Runs a function on generated inputs. The effort is counted in steps, so the result does not depend on the machine.

use super::Effort;
use crate::replay::{Generator, simpler_input};
use move_interpreter::{Audit, Claim, Input, Stop};
use move_model::FunId;
use std::time::Instant;

pub(super) const STEPS_PER_RUN: u64 = 4_000;
/// For each run that is wanted, what may be spent on finding it.
const STEPS_PER_WITNESS: u64 = 1_500;
/// What making an input counts as, and what each of its resources adds.
const STEPS_PER_INPUT: u64 = 100;
const STEPS_PER_RESOURCE: u64 = 10;
const STEPS_TO_SHRINK: u64 = 50_000;

#[derive(Clone)]
pub(super) struct Trial {
    pub input: Input,
    pub audit: Audit,
}

impl Trial {
    fn is_excluded(&self) -> bool {
        matches!(self.audit.run.outcome, Err(Stop::Excluded(_)))
    }

    /// Whether every assumption on its way could be evaluated.
    fn is_checked(&self) -> bool {
        self.audit.run.findings.unchecked.is_empty()
    }

    /// Whether the proof speaks of this run.
    pub fn is_admitted(&self) -> bool {
        self.is_checked() && !self.is_excluded()
    }

    pub fn returns(&self) -> bool {
        self.is_checked() && self.audit.run.outcome.is_ok()
    }

    pub fn breach(&self) -> Option<Claim> {
        self.audit.breach.filter(|_| self.is_admitted())
    }

    fn cost(&self) -> u64 {
        self.audit.run.steps + STEPS_PER_INPUT + STEPS_PER_RESOURCE * self.input.state.resources.len() as u64
    }
}

pub(super) struct Trials<'a> {
    generator: Generator<'a>,
    function: FunId,
    wanted: usize,
    has_returned: bool,
    steps_left: u64,
    deadline: Option<Instant>,
}

impl<'a> Trials<'a> {
    pub fn new(generator: Generator<'a>, function: FunId, effort: Effort) -> Trials<'a> {
        let steps_left = STEPS_PER_WITNESS.saturating_mul(effort.runs as u64);
        Trials { generator, function, wanted: effort.runs, has_returned: false, steps_left, deadline: effort.deadline }
    }

    /// Goes on past the number wanted until a run returns, which saves a query to the solver.
    pub fn next_trial(&mut self) -> Option<Trial> {
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if is_late || self.steps_left == 0 || self.wanted == 0 && self.has_returned {
            return None;
        }
        let input = self.generator.input();
        let trial = self.run(input);
        self.steps_left = self.steps_left.saturating_sub(trial.cost());
        self.wanted = self.wanted.saturating_sub(usize::from(trial.is_admitted()));
        self.has_returned |= trial.returns();
        Some(trial)
    }

    fn run(&mut self, mut input: Input) -> Trial {
        let interpreter = &self.generator.cx.interpreter;
        let mut oracle = |signature: &_| Some(self.generator.answer(signature));
        let audit = interpreter.audit(self.function, &input, &mut oracle, STEPS_PER_RUN);
        input.answers = audit.run.answers.clone();
        Trial { input, audit }
    }

    /// Takes each simpler input whose run is alike, until there is none or the steps are spent.
    pub fn shrink(&mut self, trial: &Trial, is_alike: impl Fn(&Trial) -> bool) -> Trial {
        let (mut best, mut position, mut spent) = (trial.clone(), 0, 0);
        while let Some(input) = simpler_input(&best.input, position).filter(|_| spent < STEPS_TO_SHRINK) {
            let trial = self.run(input);
            spent += trial.cost();
            if is_alike(&trial) {
                best = trial;
            } else {
                position += 1;
            }
        }
        best
    }
}
