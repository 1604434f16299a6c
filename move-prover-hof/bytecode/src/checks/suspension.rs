//! The rules on `disable_invariants_in_body` and `delegate_invariants_to_caller`.
//!
//! A function that anyone may call cannot leave a suspendable invariant for its callers to check.

use super::Checker;
use crate::call_graph::{DELEGATE, DISABLE};
use move_model::{FunId, Memory, Type, Visibility};
use move_syntax::Diagnostic;

/// Whether the two may be the same at some instantiation.
fn may_coincide(a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Param(_), _) | (_, Type::Param(_)) => true,
        (Type::Struct(a, a_args), Type::Struct(b, b_args)) => {
            a == b && a_args.iter().zip(b_args.iter()).all(|(a, b)| may_coincide(a, b))
        }
        (Type::Vector(a), Type::Vector(b)) => may_coincide(a, b),
        (Type::Function(_), Type::Function(_)) => true,
        _ => a == b,
    }
}

impl Checker<'_> {
    /// The memory that suspendable invariants speak of.
    pub(super) fn suspendable_memory(&self) -> Vec<Memory> {
        let suspendable = self.program.invariants.iter().filter(|invariant| invariant.properties.is_set("suspendable"));
        suspendable.flat_map(|invariant| self.bytecode.exp_footprint(self.program, &invariant.exp).accessed).collect()
    }

    pub(super) fn check_suspension(&mut self, function: FunId, suspendable: &[Memory]) {
        if !self.bytecode.suspends_invariants(function) {
            return;
        }
        let item = &self.program[function];
        let mut messages = Vec::new();
        let is_called_from_outside =
            item.visibility == Visibility::Public || item.is_entry || item.name == "init_module";
        if is_called_from_outside && self.writes_any_of(function, suspendable) {
            messages.push(if self.program.pragma_is_set(function, DELEGATE) {
                "Public or script functions cannot delegate invariants"
            } else {
                "Public or script functions cannot be transitively called by functions disabling or delegating invariants"
            });
        }
        if self.program.pragma_is_set(function, DISABLE) {
            messages.push(
                "Functions must not have `pragma disable_invariants_in_body` when invariant checking is turned-off on \
                 this function",
            );
        }
        for message in messages {
            let notes = self.chain_of_callers(function).into_iter().collect();
            self.errors.push(Diagnostic { notes, ..Diagnostic::error(item.loc, message) });
        }
    }

    fn writes_any_of(&self, function: FunId, memories: &[Memory]) -> bool {
        self.bytecode.footprint(function).written.iter().any(|written| {
            memories.iter().any(|memory| match (written, memory) {
                (Memory::Resource(a), Memory::Resource(b)) => may_coincide(a, b),
                (Memory::Ghost(a, _), Memory::Ghost(b, _)) => a == b,
                _ => false,
            })
        })
    }

    fn chain_of_callers(&self, function: FunId) -> Option<String> {
        let mut chain = vec![function];
        while let Some(caller) = self.bytecode.calls.suspended_by.get(chain.last()?).filter(|it| !chain.contains(it)) {
            chain.push(*caller);
        }
        let names: Vec<String> = chain.iter().map(|&function| self.name(function)).collect();
        (chain.len() > 1).then(|| format!("disabled by {}", names.join(" <- ")))
    }
}
