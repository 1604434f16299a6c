//! Checks specifications while code runs. This file holds the findings, calls, and specifications in code.

mod audit;
mod contract;
mod invariants;
mod proofs;

use crate::machine::{Flow, Frame, Machine};
use crate::spec::{Env, Known, Snapshot};
use crate::value::{Place, Root};
use crate::{Claim, ClaimKind, Findings, Returned, State, Stop, Summary, Value};
use aptos_framework::Native;
use move_model::{Condition, ConditionKind, Exp, FunId, LocalId, Spec, Type};
use move_stackless_bytecode::{BlockId, Instruction, Temp};
use move_syntax::Loc;
use num_bigint::BigUint;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(crate) struct Monitor {
    pub findings: Findings,
    /// The functions that are running, outermost first.
    running: Vec<FunId>,
    /// Whether the code that is running is one that proofs know only by a contract.
    is_summarized: bool,
    /// Whether a function was called that its callers know by an `[abstract]` condition.
    has_abstracted: bool,
    /// Whether suspendable invariants are off.
    is_suspended: bool,
    /// The roots that callers keep borrowed.
    held: Vec<Root>,
    /// The places written through borrows that have not ended.
    written: BTreeSet<Place>,
    /// The state in which the global invariants were last checked.
    settled: State,
    /// For each resource type in a `modifies` clause of the function under check, the addresses.
    permitted: BTreeMap<Type, Vec<Known<BigUint>>>,
    /// The identity of the handle, and the message.
    events: Vec<(Value, Value)>,
    /// Present in an audit.
    ledger: Option<audit::Ledger>,
}

fn is_for_body(condition: &Condition) -> bool {
    !condition.properties.is_set("abstract") || condition.properties.is_set("concrete")
}

pub(crate) fn is_for_callers(condition: &Condition) -> bool {
    !condition.properties.is_set("concrete") || condition.properties.is_set("abstract")
}

impl<'a> Machine<'a, '_> {
    fn claim(&mut self, kind: ClaimKind, loc: Loc, holds: Known<bool>) {
        let claim = Claim { kind, loc };
        self.attribute(claim, &holds);
        let findings = &mut self.monitor.findings;
        match holds {
            Ok(false) if !findings.broken.contains(&claim) => findings.broken.push(claim),
            Err(unknown) if findings.undecided.iter().all(|(other, _)| *other != claim) => {
                findings.undecided.push((claim, unknown));
            }
            _ => {}
        }
    }

    fn assume(&mut self, loc: Loc, holds: Known<bool>) -> Flow<()> {
        let unchecked = &mut self.monitor.findings.unchecked;
        match holds {
            Ok(false) => return Err(Stop::Excluded(loc)),
            Err(unknown) if unchecked.iter().all(|(other, _)| *other != loc) => unchecked.push((loc, unknown)),
            _ => {}
        }
        Ok(())
    }

    fn note_summary(&mut self, loc: Loc, summary: Summary) {
        let summaries = &mut self.monitor.findings.summaries;
        if !self.monitor.is_summarized && !summaries.contains(&(loc, summary)) {
            summaries.push((loc, summary));
        }
    }

    pub fn preconditions(&mut self, spec: &'a Spec, entry: &Env<'a>) -> Vec<(Loc, Known<bool>)> {
        let required = spec.conditions.iter().filter_map(|condition| match &condition.kind {
            ConditionKind::Requires(exp) => Some((condition.loc, exp)),
            _ => None,
        });
        let required: Vec<(Loc, &Exp)> = required.collect();
        if required.is_empty() {
            return Vec::new();
        }
        let env = self.with_lets_at(spec, entry);
        required.into_iter().map(|(loc, exp)| (loc, self.holds(&env, exp))).collect()
    }

    /// Makes the call of an instruction, while the caller keeps its live references.
    pub fn holding<T>(&mut self, frame: &Frame, at: &Instruction, call: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.monitor.held.len();
        if self.is_checking {
            let kept = at.live_refs.iter().filter(|temp| !at.dests.contains(temp));
            self.monitor.held.extend(self.roots(frame, kept.chain(&at.args)));
        }
        let result = call(self);
        self.monitor.held.truncate(outer);
        result
    }

    fn roots<'t>(&self, frame: &Frame, temps: impl IntoIterator<Item = &'t Temp>) -> Vec<Root> {
        let root = |temp: &Temp| match &self.slots[frame.base + temp.index()] {
            Some(Value::Place(place)) => Some(place.root.clone()),
            _ => None,
        };
        temps.into_iter().filter_map(root).collect()
    }

    pub fn checked_call(
        &mut self,
        function: FunId,
        type_args: &[Type],
        args: Vec<Value>,
        loc: Loc,
    ) -> Flow<Vec<Value>> {
        let (program, item) = (self.program, &self.program[function]);
        let values = self.contents(&args, loc)?;
        let entry = Env::of_contract(&item.scope, type_args, &values, &self.state);
        if !self.monitor.running.is_empty() {
            self.note_call(function);
            // A proof runs the model of such a function, and does not look at its contract.
            let inside = self.has_model(function).then_some(function);
            for (loc, holds) in self.preconditions(&item.spec, &entry) {
                self.inside(inside, |this| this.claim(ClaimKind::Requires, loc, holds));
            }
        }
        self.note_event(function, &values);
        self.monitor.has_abstracted |= item.spec.conditions.iter().any(|condition| !is_for_body(condition));
        let outer = (self.monitor.is_summarized, self.monitor.is_suspended);
        let summary = self.summary_of(function);
        if let Some(summary) = summary {
            self.note_summary(loc, summary);
            self.monitor.is_summarized = true;
        }
        let delegates = self.shared.bytecode.suspends_invariants(function);
        self.monitor.is_suspended |= delegates || program.pragma_is_set(function, "disable_invariants_in_body");
        // What the function under check delegates is for its callers to restore.
        let restores = self.monitor.is_suspended && !outer.1 && !(delegates && self.monitor.running.is_empty());
        let before = restores.then(|| self.monitor.settled.clone());

        let results = self
            .inside(Some(function), |this| this.execute(function, type_args, args.clone(), Some(entry.clone()), loc));
        if let Ok(results) = &results
            && item.spec.conditions.iter().any(|it| matches!(it.kind, ConditionKind::Update { .. }))
        {
            self.run_updates(&item.spec, &entry, &self.returned(results, &args, loc)?)?;
            if delegates && self.monitor.running.is_empty() {
                self.settle(&[]);
            }
        }
        if summary.is_some() {
            self.audit_contract(function, &entry, &args, &results);
        }
        let results = results?;
        if let Some(before) = before {
            self.inside((!delegates).then_some(function), |this| this.check_suspendable(&before));
        }
        (self.monitor.is_summarized, self.monitor.is_suspended) = outer;
        Ok(results)
    }

    /// Does the work with the function, if there is one, among those that are running.
    fn inside<T>(&mut self, function: Option<FunId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.monitor.running.len();
        self.monitor.running.extend(function);
        let result = work(self);
        self.monitor.running.truncate(depth);
        result
    }

    fn has_model(&self, function: FunId) -> bool {
        aptos_framework::native(self.program, function).is_some() || self.shared.maps.of_function(function).is_some()
    }

    fn summary_of(&self, function: FunId) -> Option<Summary> {
        let native = aptos_framework::native(self.program, function);
        let is_exact =
            !matches!(native, None | Some(Native::Pure | Native::Sha2_256 | Native::Sha3_256 | Native::BcsToBytes));
        if self.monitor.running.is_empty() || is_exact || self.shared.maps.of_function(function).is_some() {
            None
        } else if self.program[function].is_native {
            Some(Summary::Native(function))
        } else {
            let by_contract =
                self.program.pragma_is_set(function, "opaque") || self.monitor.running.contains(&function);
            by_contract.then_some(Summary::Contract(function))
        }
    }

    /// The `update` clauses of a contract take effect as the function returns.
    fn run_updates(&mut self, spec: &'a Spec, entry: &Env<'a>, returned: &Returned) -> Flow<()> {
        for condition in &spec.conditions {
            if let ConditionKind::Update { target, value } = &condition.kind {
                let (_, exit) = self.with_lets(spec, entry, &entry.until_return(returned, &self.state));
                self.update_ghost(&exit, target, value)?;
            }
        }
        Ok(())
    }

    fn update_ghost(&mut self, env: &Env<'a>, target: &'a Exp, value: &'a Exp) -> Flow<()> {
        let value = self.eval(env, value)?;
        let mut after = Snapshot { state: self.state.clone(), locals: BTreeMap::new() };
        self.assign(env, &mut after, target, value)?;
        self.state = after.state;
        Ok(())
    }

    /// Absent unless specifications are being checked.
    fn env_in_code(&mut self, frame: &Frame<'a>, spec: &'a Spec) -> Option<Env<'a>> {
        let entry = frame.entry.as_ref()?;
        let value = |(local, slot): (LocalId, &Option<Value>)| {
            Some((local, self.content(slot.as_ref()?, entry.scope.locals[local.index()].loc).ok()?.clone()))
        };
        let locals = (0..).map(LocalId).zip(&self.slots[frame.base..][..entry.scope.locals.len()]).filter_map(value);
        let env = entry.in_code(Snapshot { state: self.state.clone(), locals: locals.collect() });
        Some(self.with_lets_at(spec, &env))
    }

    pub fn check_block(&mut self, frame: &Frame<'a>, spec: &'a Spec) -> Flow<()> {
        let Some(mut env) = self.env_in_code(frame, spec) else { return Ok(()) };
        for condition in &spec.conditions {
            match &condition.kind {
                ConditionKind::Assert(exp) => self.check(ClaimKind::Assert, condition.loc, &env, exp),
                ConditionKind::Assume(exp) => self.assume_exp(condition.loc, &env, exp)?,
                ConditionKind::Update { target, value } => {
                    self.update_ghost(&env, target, value)?;
                    // A `let` has the value that it had where it stands.
                    env = env.in_state(&self.state);
                    for binding in spec.lets.iter().filter(|it| it.value.loc.start > condition.loc.start) {
                        let value = self.eval(&env, &binding.value);
                        env.bind_all(&binding.pattern, value);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check(&mut self, kind: ClaimKind, loc: Loc, env: &Env<'a>, exp: &'a Exp) {
        let holds = self.holds(env, exp);
        self.claim(kind, loc, holds);
    }

    fn assume_exp(&mut self, loc: Loc, env: &Env<'a>, exp: &'a Exp) -> Flow<()> {
        let holds = self.holds(env, exp);
        self.assume(loc, holds)
    }

    /// Checks the invariants of the loop that the edge leads into or around, if any.
    pub fn check_loop(&mut self, frame: &Frame<'a>, from: BlockId, to: BlockId) {
        let Some(repeat) = frame.body.loops.iter().find(|repeat| self.is_checking && repeat.header == to) else {
            return;
        };
        let has_invariant = !repeat.spec.conditions.is_empty();
        self.note_summary(repeat.loc, Summary::Loop { has_invariant });
        let Some(env) = has_invariant.then(|| self.env_in_code(frame, &repeat.spec)).flatten() else { return };
        let kind = if from < to { ClaimKind::LoopEntry } else { ClaimKind::LoopRound };
        for condition in repeat.spec.conditions.iter().filter(|condition| !condition.is_offered()) {
            if let ConditionKind::Invariant(exp) = &condition.kind {
                self.check(kind, condition.loc, &env, exp);
            }
        }
    }
}
