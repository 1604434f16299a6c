//! An audit: a checked run that also holds callees to their contracts, and notes whose each fault is.

use super::is_for_callers;
use crate::machine::{Flow, Machine};
use crate::spec::{Env, Known, Snapshot, moment};
use crate::{Audit, Claim, ClaimKind, Input, Stop, Value};
use move_model::{AxiomId, FunId, Memory, Type};
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Ledger {
    breaches: Vec<Claim>,
    contradicted: Vec<(FunId, Claim)>,
    called: BTreeSet<FunId>,
    doubted: BTreeSet<FunId>,
    /// The memory that specifications have read.
    read: BTreeSet<Memory>,
}

impl<'a> Machine<'a, '_> {
    pub fn audit(mut self, function: FunId, input: &Input) -> Audit {
        self.monitor.ledger = Some(Ledger::default());
        let outcome = self.check_function(function, input);
        let Ledger { breaches, contradicted, called, doubted, mut read } =
            self.monitor.ledger.take().unwrap_or_default();

        // A proof assumes the invariants on all memory that it meets, also in the contracts of callees.
        read.extend(input.state.resources.keys().map(|(ty, _)| Memory::Resource(ty.clone())));
        let on_entry = self.shared.invariants_on_entry(function, &input.type_args);
        let others = &self.shared.invariants_around(read) - &on_entry;
        let outcome = self.assume_global_invariants(function, &others, &input.state).and(outcome);
        // An invariant may be broken on the way to an abort, which undoes the write.
        let is_invariant = |claim: &Claim| matches!(claim.kind, ClaimKind::DataInvariant | ClaimKind::GlobalInvariant);
        let breach = breaches.into_iter().find(|claim| outcome.is_ok() || !is_invariant(claim));
        Audit { run: self.finish(outcome), breach, contradicted, called, doubted }
    }

    pub fn axiom(&mut self, id: AxiomId) -> Known<bool> {
        let axiom = &self.program[id];
        let now = moment(Snapshot { state: self.state.clone(), ..Snapshot::default() });
        self.holds(&Env::new(&axiom.scope, &vec![Type::U64; axiom.scope.type_params.len()], now), &axiom.exp)
    }

    pub fn note_read(&mut self, memory: impl FnOnce() -> Memory) {
        if let Some(ledger) = &mut self.monitor.ledger {
            ledger.read.insert(memory());
        }
    }

    pub(super) fn note_call(&mut self, function: FunId) {
        if let Some(ledger) = &mut self.monitor.ledger {
            ledger.called.insert(function);
        }
    }

    /// A claim is the audited function's own only while no callee is running.
    pub(super) fn attribute(&mut self, claim: Claim, holds: &Known<bool>) {
        let Some(ledger) = &mut self.monitor.ledger else { return };
        match (self.monitor.running.get(1..).unwrap_or_default(), holds) {
            ([], Ok(false)) => ledger.breaches.push(claim),
            (callees, Ok(false) | Err(_)) => ledger.doubted.extend(callees),
            (_, Ok(true)) => {}
        }
    }

    /// Holds a call that has ended to the contract that callers are told.
    pub(super) fn audit_contract(
        &mut self,
        callee: FunId,
        entry: &Env<'a>,
        args: &[Value],
        results: &Flow<Vec<Value>>,
    ) {
        if self.monitor.ledger.is_none() {
            return;
        }
        let item = &self.program[callee];
        let truths = match results.as_ref().map(|results| self.returned(results, args, item.loc)) {
            Ok(Ok(returned)) => {
                let (before, after) = self.with_lets(&item.spec, entry, &entry.until_return(&returned, &self.state));
                Some(self.truths_on_return(&item.spec, &before, &after, is_for_callers))
            }
            Err(Stop::Abort(code, _)) => Some(self.truths_on_abort(callee, entry, *code, is_for_callers)),
            _ => None,
        };
        let Some(ledger) = &mut self.monitor.ledger else { return };
        if truths.as_ref().is_none_or(|truths| truths.iter().any(|(_, holds)| *holds != Ok(true))) {
            ledger.doubted.insert(callee);
        }
        // A contract promises nothing once a precondition or an invariant is broken.
        for (claim, holds) in truths.into_iter().flatten().filter(|_| self.monitor.findings.broken.is_empty()) {
            if holds == Ok(false) && !ledger.contradicted.contains(&(callee, claim)) {
                ledger.contradicted.push((callee, claim));
            }
        }
    }
}
