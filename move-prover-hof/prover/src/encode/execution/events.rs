//! `emits`: the events that the target writes to event handles, as a list with conditions.

use super::Executor;
use super::calls::Call;
use super::state::{State, Value};
use crate::Target;
use crate::encode::error::Result;
use crate::encode::facts::Proof;
use crate::encode::log::GoalKind;
use crate::encode::specifications::{Env, View, visible};
use crate::intrinsics::{emits_without_handle, is_emit_event};
use move_model::{ConditionKind, FieldRef, FunId, Memory, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::{Footprint, Instruction, Op as Instr, Temp};
use move_syntax::Loc;

#[derive(Clone)]
pub(super) struct Event {
    when: Term,
    /// The handle's identity and the message. Absent for any number of unknown events.
    content: Option<(Term, Term)>,
}

impl<'a> Executor<'_, 'a> {
    fn is_emit_event(&self, function: FunId) -> bool {
        is_emit_event(self.program, function)
    }

    pub(super) fn note_event(&mut self, state: &State, call: &Call, args: &[Term]) {
        if let [handle, message] = *args
            && self.is_emit_event(call.function)
        {
            let ty = &self.program[call.function].scope.locals[0].ty;
            self.events
                .push(Event { when: state.reached(), content: Some((self.handle_identity(handle, ty), message)) });
        }
        // No specification can speak of an event without a handle, but it tells two pieces of code apart.
        if let [message] = *args
            && self.job.plan.comparison.is_some()
            && emits_without_handle(self.program, call.function)
        {
            self.events.push(Event { when: state.reached(), content: Some((self.t.bool(true), message)) });
        }
    }

    /// Goes by their places in the lists, and takes unknown events to differ, so it may deny what is true.
    pub(super) fn are_same_events(&self, a: &[Event], b: &[Event]) -> Term {
        let t = self.t;
        let same = |a: Term, b: Term| if t.sort_of(a) == t.sort_of(b) { t.eq(a, b) } else { t.bool(false) };
        let is_same = |(a, b): (&Event, &Event)| {
            let content =
                a.content.zip(b.content).map_or(t.bool(false), |(a, b)| t.and(same(a.0, b.0), same(a.1, b.1)));
            t.and(t.eq(a.when, b.when), t.implies(a.when, content))
        };
        t.and(t.bool(a.len() == b.len()), t.all(a.iter().zip(b).map(is_same)))
    }

    /// The `emit_event` of a library that leaves it to the prover: it counts the event, and does not abort.
    pub(super) fn run_intrinsic_emit(&mut self, state: &mut State, call: &Call) -> Result<bool> {
        let is_intrinsic = self.is_emit_event(call.function) && self.program.pragma_is_set(call.function, "intrinsic");
        let (true, [Value::Mutable(handle), _]) = (is_intrinsic, &call.args[..]) else { return Ok(false) };
        let Some(position) = self.field_named(&self.place_type(&handle[0].place), "counter") else { return Ok(false) };
        let args = self.currents(state, &call.args, call.at.loc)?;
        self.note_event(state, call, &args);
        let count = self.t.add(self.t.field(args[0], 0, position), self.t.int(1));
        self.note("length", state.reached(), self.values.fits_u64(count));
        self.write(
            state,
            handle,
            self.values.write_field(args[0], &FieldRef(vec![(0, position)]), count),
            call.at.loc,
        )?;
        Ok(true)
    }

    fn field_named(&self, ty: &Type, name: &str) -> Option<usize> {
        let Type::Struct(id, _) = ty.dereferenced() else { return None };
        self.program[*id].variants.first()?.fields.iter().position(|field| field.name == name)
    }

    /// That the handles which a function uses only to emit are the same handles afterwards.
    pub(super) fn handles_kept(&self, function: FunId, args: &[Term], finals: &[Term]) -> Term {
        let params = self.program[function].scope.params().iter().zip(args).enumerate();
        let kept =
            params.filter(|(_, (param, _))| param.ty.is_mut_ref()).zip(finals).filter(|((index, (param, _)), _)| {
                self.field_named(&param.ty, "guid").is_some()
                    && !self.cx.holds_ghost_fields(param.ty.dereferenced())
                    && self.only_emits_to(function, Temp(*index as u32))
            });
        let same = kept.map(|((_, (param, &before)), &after)| {
            self.t.eq(self.handle_identity(before, &param.ty), self.handle_identity(after, &param.ty))
        });
        self.t.all(same)
    }

    fn only_emits_to(&self, function: FunId, handle: Temp) -> bool {
        let Some(body) = self.cx.bytecode.body(function).filter(|_| !self.cx.is_recursive(function)) else {
            return false;
        };
        let lends = self.program[function].result.flattened().iter().any(Type::is_mut_ref);
        let is_harmless = |at: &Instruction, position: usize| match at.op {
            Instr::Call { function, .. } => self.only_emits_to(function, Temp(position as u32)),
            _ => false,
        };
        let mut uses = body.instructions().flat_map(|at| at.args.iter().enumerate().map(move |(n, &arg)| (at, n, arg)));
        self.is_emit_event(function)
            || !lends && uses.all(|(at, position, arg)| arg != handle || is_harmless(at, position))
    }

    /// A handle's counter changes with each event, so it is known by its `guid`.
    fn handle_identity(&self, handle: Term, ty: &Type) -> Term {
        self.field_named(ty, "guid").map_or(handle, |position| self.t.field(handle, 0, position))
    }

    pub(super) fn note_unknown_events(&mut self, when: Term) {
        self.events.push(Event { when, content: None });
    }

    /// The events of one round of a loop say nothing of how many there are in all.
    pub(super) fn blur_events_since(&mut self, first: usize, when: Term) {
        if self.events.len() > first {
            self.note_unknown_events(when);
        }
    }

    pub(super) fn note_contract_events(
        &mut self,
        state: &State,
        function: FunId,
        footprint: &Footprint,
        exit: Env<'a>,
        proof: &Proof,
    ) -> Result<()> {
        if self.is_emit_event(function) {
            return Ok(());
        }
        let is_primitive = aptos_framework::native_memory(self.program, function) == Some(Memory::Events);
        let may_emit = || !is_primitive && (footprint.may_write(&Memory::Events) || self.cx.effects.may_emit(function));
        // No contract lists the events that have no handle.
        if self.job.plan.comparison.is_some()
            && !emits_without_handle(self.program, function)
            && (may_emit() || self.cx.effects.may_emit_without_handle(function))
        {
            self.note_unknown_events(state.reached());
        }
        if !self.target_speaks_of_events() {
            return Ok(());
        }
        let (listed, is_complete) = self.promised_events(function, exit, View::Caller)?;
        let premises = self.facts.remaining(proof.premises());
        if is_complete || !listed.is_empty() {
            self.facts.cite(proof);
        }
        for (_, event) in listed {
            self.events.push(Event { when: self.t.all([state.reached(), premises, event.when]), ..event });
        }
        if may_emit() {
            self.note_unknown_events(
                self.t.and(state.reached(), self.t.not(self.t.and(self.t.bool(is_complete), premises))),
            );
        }
        Ok(())
    }

    fn target_speaks_of_events(&self) -> bool {
        let Target::Function(target) = self.job.target else { return false };
        let mut conditions = self.program[target].spec.conditions.iter();
        conditions.any(|c| matches!(c.kind, ConditionKind::Emits { .. }))
            || self.program.pragma_is_set(target, "emits_is_strict")
    }

    /// The `emits` clauses, and whether they claim to be all.
    fn promised_events(&self, function: FunId, exit: Env<'a>, view: View) -> Result<(Vec<(Loc, Event)>, bool)> {
        let spec = &self.program[function].spec;
        let env = self.specs.with_lets(exit, spec);
        let mut events = Vec::new();
        for clause in visible(spec, view) {
            if let ConditionKind::Emits { message, handle, condition } = &clause.kind {
                let when =
                    condition.as_ref().map_or(Ok(self.t.bool(true)), |condition| self.specs.eval(&env, condition))?;
                let (handle_value, message) = (self.specs.eval(&env, handle)?, self.specs.eval(&env, message)?);
                events.push((
                    clause.loc,
                    Event { when, content: Some((self.handle_identity(handle_value, &handle.ty), message)) },
                ));
            }
        }
        let pragma = |name| self.program.pragma_is_set(function, name);
        let listed = spec.conditions.iter().filter(|c| matches!(c.kind, ConditionKind::Emits { .. }));
        let hides_some = view == View::Caller
            && listed.clone().count() > events.len()
            && !listed.clone().any(|c| c.properties.is_set("abstract"));
        let is_complete =
            (!events.is_empty() || pragma("emits_is_strict")) && !pragma("emits_is_partial") && !hides_some;
        Ok((events, is_complete))
    }

    pub(super) fn check_events(&self, state: &State, function: FunId, exit: Env<'a>) -> Result<()> {
        let t = self.t;
        let (promised, is_complete) = self.promised_events(function, exit, View::Body)?;
        let (locs, promised): (Vec<Loc>, Vec<Event>) = promised.into_iter().unzip();
        let actual = self.events.clone();
        let count = |events: &[Event], matches: &dyn Fn((Term, Term)) -> Term| {
            let counted = events.iter().filter_map(|event| Some(t.and(event.when, matches(event.content?))));
            counted.fold(t.int(0), |sum, counts| t.add(sum, t.ite(counts, t.int(1), t.int(0))))
        };
        let same = |a: Term, b: Term| if t.sort_of(a) == t.sort_of(b) { t.eq(a, b) } else { t.bool(false) };
        for (position, (event, &loc)) in promised.iter().zip(&locs).enumerate() {
            let Some((handle, message)) = event.content else { continue };
            let is_alike =
                |(other_handle, other_message)| t.and(same(handle, other_handle), same(message, other_message));
            let happens =
                t.implies(event.when, t.le(count(&promised[..=position], &is_alike), count(&actual, &is_alike)));
            self.facts.check(
                GoalKind::Condition,
                state.reached(),
                happens,
                loc,
                "function does not emit the expected event",
            );
        }
        if is_complete {
            let unknown = t.any(actual.iter().filter(|event| event.content.is_none()).map(|event| event.when));
            let no_more =
                t.and(t.not(unknown), t.le(count(&actual, &|_| t.bool(true)), count(&promised, &|_| t.bool(true))));
            let message = "emitted event not covered by any of the `emits` clauses";
            self.facts.check(GoalKind::Condition, state.reached(), no_more, self.program[function].loc, message);
        }
        Ok(())
    }
}
