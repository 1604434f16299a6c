//! A shortcut for the built-in prover: subjects go in, and out come those that fail even if every helper verifies.
//!
//! Nearly all do, and then no helper has to be proved and no solver started. What passes goes to the whole command.

use super::compile::Compiled;
use super::prover::Failure;
use move_prover_hof::{Options, Prover, Report, Status, Target};
use move_prover_ivl::{Backend, Budget, GoalId, Procedure, Terms, Verdict};
use move_prover_smt_backend::{SmtBackend, SolverOptions};
use std::time::Duration;

pub(super) struct Screen {
    backend: WithoutModels,
    options: Options,
}

/// Tries as hard as ever to prove a goal, but asks nothing that only goes into a message.
struct WithoutModels(SmtBackend);

impl Backend for WithoutModels {
    fn decide(&self, terms: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<(GoalId, Verdict)> {
        // A probe with no error limit is the question whether the function can return.
        match budget.is_probe && budget.error_limit == 0 {
            true => Vec::new(),
            false => self.0.decide(terms, &Procedure { watched: Vec::new(), ..procedure.clone() }, budget),
        }
    }
}

impl Screen {
    pub fn new(timeout: Duration) -> Result<Screen, String> {
        let options = Options { threads: 1, error_limit: 1, stable_output: true, timeout, ..Options::default() };
        Ok(Screen { backend: WithoutModels(SmtBackend::new(SolverOptions::default())?), options })
    }

    pub fn failures(&self, compiled: &Compiled, subjects: &[Target]) -> Vec<Failure> {
        let Compiled { sources, program, bytecode, .. } = compiled;
        let reports =
            Prover::new(sources, program, bytecode, &self.options, &self.backend, None).prove(subjects, &|_| ());
        let failure = |report: &Report| {
            let errors = || report.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
            let is_reported = report.status != Status::Verified && !errors().any(|it| Failure::is_crash(&it.message));
            let errors = errors().filter_map(|error| compiled.line(error.loc?)).collect();
            let function = compiled.line(report.loc).filter(|_| is_reported)?;
            Some(Failure { function, errors, timed_out: report.status == Status::Timeout })
        };
        reports.iter().filter_map(failure).collect()
    }
}
