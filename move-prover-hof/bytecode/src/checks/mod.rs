//! The errors in specifications that show without a solver: a program and its bytecode go in, diagnostics come out.

mod access;
mod suspension;

use crate::Bytecode;
use move_model::{FunId, Program};
use move_syntax::Diagnostic;

/// Checks the functions of the target modules.
pub fn check_specs(program: &Program, bytecode: &Bytecode) -> Vec<Diagnostic> {
    let mut checker = Checker { program, bytecode, errors: Vec::new() };
    let suspendable = checker.suspendable_memory();
    for function in program.function_ids().filter(|&function| program[program[function].module].is_target) {
        checker.check_arguments(function);
        checker.check_reads(function);

        checker.check_suspension(function, &suspendable);
    }
    let mut errors = checker.errors;
    errors.sort_by_key(|error| error.loc);
    // An inline function brings its calls along to each of its callers.
    errors.dedup();
    errors
}

struct Checker<'a> {
    program: &'a Program,
    bytecode: &'a Bytecode,
    errors: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// As in `coin::merge`.
    fn name(&self, function: FunId) -> String {
        format!("{}::{}", self.program[self.program[function].module].name, self.program[function].name)
    }
}
