//! The compiler's rules that types alone do not settle: a program and its bytecode go in, diagnostics come out.
//!
//! They keep code that cannot be published from being called verified. No proof rests on them, so
//! where the Aptos compiler's answer is in doubt, they accept.

mod abilities;
mod acquires;
mod assignment;
mod borrow_graph;
mod clobbers;
mod flow;
mod matches;
mod references;
#[cfg(test)]
mod tests;

use crate::{Body, Bytecode, Temp};
use acquires::Acquires;
use flow::Flow;
use move_model::{Abilities, Function, Program, Type};
use move_syntax::Diagnostic;
use rayon::prelude::*;

/// Checks the functions of the target modules. An inline function is checked where it is expanded.
pub fn check_rules(program: &Program, bytecode: &Bytecode) -> Vec<Diagnostic> {
    let targets = program.function_ids().filter(|&id| program[program[id].module].is_target);
    let bodies: Vec<&Body> = targets.filter_map(|id| bytecode.body(id)).collect();
    let acquires = Acquires::new(program, &bodies);
    let check = |body: &&Body| {
        let function = &program[body.function];
        let subject = Subject { program, function, body, flow: Flow::new(body, function) };
        let mut errors = matches::check(program, function);
        if !function.is_inline && !program[function.lambda_of.unwrap_or(body.function)].is_inline {
            errors.extend(acquires.check(&subject));
            errors.extend(subject.check_values(&acquires));
        }
        errors
    };
    let mut errors: Vec<Diagnostic> = bodies.par_iter().flat_map_iter(check).collect();
    errors.sort_by(|left, right| (left.loc, &left.message).cmp(&(right.loc, &right.message)));
    errors.dedup_by(|left, right| left.loc == right.loc && left.message == right.message);
    errors
}

/// The function being checked.
struct Subject<'a> {
    program: &'a Program,
    function: &'a Function,
    body: &'a Body,
    flow: Flow<'a>,
}

impl Subject<'_> {
    fn check_values(&self, acquires: &Acquires) -> Vec<Diagnostic> {
        // The other analyses take every value that is used to exist.
        let unassigned = assignment::check(self);
        if !unassigned.is_empty() {
            return unassigned;
        }
        [abilities::check(self), references::check(self, acquires), clobbers::check(self)].concat()
    }

    fn ty(&self, temp: Temp) -> &Type {
        &self.body.temps[temp.index()]
    }

    fn is_reference(&self, temp: Temp) -> bool {
        matches!(self.ty(temp), Type::Ref { .. })
    }

    fn abilities(&self, ty: &Type) -> Abilities {
        self.program.abilities(ty, &self.function.scope.type_params)
    }

    fn type_name(&self, ty: &Type) -> String {
        self.program.type_name(ty, &self.function.scope.type_params)
    }

    /// The local's name in backticks, or `unnamed` for a temporary.
    fn name_or(&self, temp: Temp, unnamed: &str) -> String {
        match self.function.scope.locals.get(temp.index()) {
            Some(local) if !local.is_generated => format!("`{}`", local.name),
            _ => unnamed.to_owned(),
        }
    }
}
