//! The front end and the prover, on a text that is not on disk.

use aptos_cli_ext::{Console, FileGroup, Inputs, Loaded, ProverFlags, Reporter};
use move_model::{FunId, Program};
use move_prover_hof::{LoopHints, Options, Prover, Report, Target};
use move_prover_ivl::{Backend, Budget, GoalId, Procedure, Terms, Verdict};
use move_prover_smt_backend::SmtBackend;
use spec_infer::InvariantGuesser;
use std::path::PathBuf;
use std::time::Duration;

pub(super) const PRELUDE: &str = include_str!("prelude.move");
const TIMEOUT: Duration = Duration::from_secs(10);

/// Indents the items by their braces, since the generator does not.
pub(super) fn module(name: &str, prelude: &str, items: &str) -> String {
    let mut text = format!("module 0x42::{name} {{\n{prelude}\n");
    let mut depth = 1;
    for line in items.lines() {
        depth -= usize::from(line.starts_with('}'));
        text += &format!("{}{line}\n", "    ".repeat(depth));
        depth += usize::from(line.ends_with('{'));
    }
    text + "}\n"
}

/// The error is what the user would see.
pub(super) fn load(text: &str) -> Result<Loaded, String> {
    let path = PathBuf::from("generated.move");
    let group = FileGroup { files: vec![path.clone()], is_target: true, ..FileGroup::default() };
    load_inputs(&Inputs { groups: vec![group], overrides: [(path, text.to_owned())].into(), with_tests: false })
}

pub(super) fn load_inputs(inputs: &Inputs) -> Result<Loaded, String> {
    let (console, flags) = (Console::in_memory(), ProverFlags::default());
    Reporter::around(&console, &flags, |reporter| aptos_cli_ext::load(inputs, reporter))
        .map_err(|_| console.captured().stderr)
}

pub(super) fn function(program: &Program, module: &str, name: &str) -> FunId {
    let is_named = |&id: &FunId| program[id].name == name && program[program[id].module].name == module;
    program.function_ids().find(is_named).expect("the function was generated")
}

/// Leaves out the queries that only serve to word a message: the values of a counterexample, and the probe for
/// contradictory `requires`.
struct VerdictsOnly<'a>(&'a SmtBackend);

impl Backend for VerdictsOnly<'_> {
    fn decide(&self, terms: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<(GoalId, Verdict)> {
        let mut goals = procedure.statements.iter().filter(|statement| statement.goal().is_some());
        if budget.is_probe && goals.all(|goal| terms.as_bool(goal.formula()) == Some(false)) {
            return Vec::new();
        }
        self.0.decide(terms, &Procedure { watched: Vec::new(), ..procedure.clone() }, budget)
    }
}

/// With `guesses`, the prover looks for loop invariants as it does for a user.
pub(super) fn prove(backend: &SmtBackend, loaded: &Loaded, function: FunId, guesses: bool) -> Report {
    let options = Options { threads: 1, error_limit: 1, stable_output: true, timeout: TIMEOUT, ..Options::default() };
    let guesser = guesses.then(|| InvariantGuesser::new(&loaded.program, &loaded.bytecode));
    let (backend, hints) = (VerdictsOnly(backend), guesser.as_ref().map(|guesser| guesser as &dyn LoopHints));
    let prover = Prover::new(&loaded.sources, &loaded.program, &loaded.bytecode, &options, &backend, hints);
    prover.prove(&[Target::Function(function)], &|_| ()).swap_remove(0)
}

pub(super) fn first_error(report: &Report) -> &str {
    report.diagnostics.iter().find(|diagnostic| diagnostic.is_error()).map_or("", |diagnostic| &diagnostic.message)
}
