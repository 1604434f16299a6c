//! What is known of a call of a function value whose code is not: that it keeps the invariants.
//!
//! Each closure that escapes is shown to, where it is made: in any possible state, for valid arguments that meet its
//! precondition, and for function arguments that touch nothing and have none. Closures that are made out of sight are
//! trusted to.

use super::Contracts;
use super::premises::Running;
use crate::TrustKind;
use crate::context::has_precondition;
use crate::encode::error::Result;
use crate::encode::facts::Proof;
use crate::encode::specifications::{Application, CallSite, Signature, Which};
use crate::encode::values::{Memories, MemoryId};
use move_model::{Memory, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::{ActiveModules, Footprint};
use move_syntax::Loc;

impl Contracts<'_, '_> {
    /// Whether a call of such a value could break an invariant.
    pub fn has_duties(&self, ty: &Type, footprint: &Footprint) -> bool {
        self.has_invariants_at_stake(Signature::of(ty).outputs(), &self.values.written_by(footprint))
    }

    /// Whether code that makes values of these types and writes these memories could break an invariant.
    pub(super) fn has_invariants_at_stake<'t>(
        &self,
        made: impl Iterator<Item = &'t Type>,
        written: &[MemoryId],
    ) -> bool {
        let made: Vec<&Type> = made.collect();
        made.iter().any(|ty| self.specs.has_invariants(ty))
            || written.iter().any(|&id| self.specs.holds_invariants(id))
            || self.specs.invariants_about(written, Which::All).next().is_some()
            || self.may_make_closures(made.into_iter(), written)
    }

    /// Whether such code could leave closures behind, which keep the invariants only if its premises held.
    pub fn may_make_closures<'t>(&self, mut made: impl Iterator<Item = &'t Type>, written: &[MemoryId]) -> bool {
        let is_stored =
            |&id: &MemoryId| matches!(self.values.memory_kind(id), Memory::Resource(ty) if self.cx.holds_function(&ty));
        self.cx.has_any_invariant() && (made.any(|ty| self.cx.holds_function(ty)) || written.iter().any(is_stored))
    }

    /// That the value has no precondition.
    pub fn is_orderly(&self, value: Term, ty: &Type) -> Term {
        if !self.cx.closures.may_have_precondition(ty) {
            return self.t.bool(true);
        }
        self.values.of_each_variant(value, |variant| match self.values.as_closure(variant) {
            Some(closure) => self.t.bool(!has_precondition(self.program, closure.function)),
            None => self.orderly_atom(variant),
        })
    }

    pub(super) fn orderly_atom(&self, value: Term) -> Term {
        self.values.model("has no precondition", &[], &[value], Sort::BOOL)
    }

    /// That the lambda's captures are ones that the proof of its maker has seen.
    pub fn is_made_in_context(&self, call: &Application, mask: &[bool]) -> Term {
        let captured: Vec<Term> =
            call.args.iter().zip(mask).filter(|(_, is_captured)| **is_captured).map(|(&arg, _)| arg).collect();
        self.is_made(self.values.closure(call.function, call.type_args.clone(), mask, &captured))
    }

    pub fn is_made(&self, closure: Term) -> Term {
        self.values.model("is made in context", &[], &[closure], Sort::BOOL)
    }

    /// The right to take the invariants after a call of an unknown value. Its code cannot reach the `borrowed` memories, so
    /// it runs as it would have before they were written, unless its precondition or an `update` tells the difference.
    pub fn proof_of_invocation(&self, invocation: &Invoked, running: &Running, borrowed: &[MemoryId]) -> Result<Proof> {
        let (t, Invoked { callee, ty, args, memory, active, loc }) = (self.t, invocation);
        let seen = (*memory).clone().with(borrowed.iter().map(|&id| (id, self.values.content(&running.settled, id))));
        let requires = self.specs.outcome_of(*callee, ty, args, CallSite { memory: &seen, active })?.requires;
        let mut premises = vec![t.or(self.is_orderly(*callee, ty), requires)];
        let mut footprint = self.values.footprint_of_value(*callee);
        for (&arg, param) in
            args.iter().zip(&Signature::of(ty).params).filter(|(arg, _)| self.values.is_function(**arg))
        {
            premises.extend([self.values.fits(arg, &Footprint::default()), self.is_orderly(arg, param)]);
            footprint.include(&self.values.footprint_of_value(arg));
        }
        let may_show = |&id: &MemoryId| {
            let kind = self.values.memory_kind(id);
            footprint.may_read(&kind) && self.cx.is_read_by_update(&kind)
        };
        premises.push(t.bool(!self.values.differing(memory, &seen).iter().any(may_show)));
        premises.push(self.is_possible_state_of(running, &self.values.accessed_by(&footprint), Which::All, &seen)?);
        Ok(Proof::trusted(TrustKind::UnseenFunctionValues.at(*loc), t.all(premises)))
    }
}

/// A call of an unknown value with valid arguments.
pub struct Invoked<'c> {
    pub callee: Term,
    pub ty: &'c Type,
    pub args: &'c [Term],
    pub memory: &'c Memories,
    pub active: &'c ActiveModules,
    pub loc: Loc,
}
