//! The making of a closure. One that escapes must keep the invariants wherever it is called.

use super::blocks::Frame;
use super::calls::outside_code;
use super::state::State;
use super::{Executor, Mode};
use crate::Target;
use crate::TrustKind;
use crate::context::{closure_type, has_precondition};
use crate::encode::contracts::{Running, Standing};
use crate::encode::error::Result;
use crate::encode::facts::{Checkpoint, Proof};
use crate::encode::plan::{all_resources, memories_of_invariants};
use crate::encode::specifications::{Application, CallSite, Signature, Structs, Which};
use move_model::{FunId, Memory, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::{ActiveModules, Footprint};
use move_syntax::Loc;

/// A closure that the outermost frame makes.
#[derive(Clone, Copy)]
pub(super) struct Creation {
    pub value: Term,
    pub reached: Term,
    /// What was known by then.
    pub known: Checkpoint,
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn note_closure(&mut self, frame: &Frame<'a, '_>, state: &State, value: Term, loc: Loc) -> Result<()> {
        let Some(closure) = self.values.as_closure(value).filter(|_| self.mode != Mode::Evaluate) else {
            return Ok(());
        };
        self.values.log.found().may_have_goals |= frame.proof.is_none();
        if frame.parent.is_none() {
            self.creations.push(Creation { value, reached: state.reached(), known: self.facts.checkpoint() });
        }
        if !self.cx.closures.escapes(frame.function, closure.function) && !self.cx.is_opaque(closure.function) {
            return Ok(());
        }
        if self.mode == Mode::Prove && frame.parent.is_none() && has_precondition(self.program, closure.function) {
            self.facts.rely_on(TrustKind::UnseenCallers.about(loc, self.program.function_name(closure.function)));
        }
        let is_in_context = frame.is_covered && self.cx.context_of(closure.function).is_some();
        if is_in_context {
            self.note("made in context", state.reached(), self.contracts.is_made(value));
        }
        let (ty, footprint) = (
            closure_type(self.program, closure.function, &closure.type_args, &closure.mask),
            self.values.footprint_of_value(value),
        );
        self.name_memories_at_stake(closure.function, &footprint);
        // At another instance, what it writes may be what an invariant speaks of.
        self.values.log.found().written.extend(footprint.written.iter().cloned());
        if self.mode == Mode::Prove && self.contracts.has_duties(&ty, &footprint) {
            match &frame.proof {
                Some(proof) => self.facts.cite(proof),
                None => self.check_any_call(frame, state, (value, &ty), is_in_context, loc)?,
            }
        }
        Ok(())
    }

    /// Code that misuses a value may break the invariants of memories that this proof would otherwise never name.
    pub(super) fn name_memories_at_stake(&self, caller: FunId, footprint: &Footprint) {
        if self.mode == Mode::Prove && footprint.writes_any && self.cx.may_misuse_values(caller) {
            let with_data_invariants = all_resources(self.cx)
                .filter(|ty| self.specs.has_invariants(ty) || self.cx.has_any_invariant() && self.cx.holds_function(ty))
                .map(Memory::Resource);
            memories_of_invariants(self.cx)
                .chain(with_data_invariants)
                .for_each(|memory| _ = self.values.memory_id(&memory));
        }
    }

    /// Unless the function's own proof covers every call of the closure, makes one in a state that may be any.
    fn check_any_call(
        &self,
        frame: &Frame<'a, '_>,
        state: &State,
        (value, ty): (Term, &Type),
        is_in_context: bool,
        loc: Loc,
    ) -> Result<()> {
        let (t, checkpoint) = (self.t, self.facts.checkpoint());
        let is_made = t.and(state.reached(), self.facts.unknown("is called later", Sort::BOOL));
        let mut given = Vec::new();
        for param in &Signature::of(ty).params {
            let arg = self.unknown_argument("argument", param, &Footprint::default());
            self.facts.entry(is_made, self.specs.invariants_in(arg, param, Structs::All)?);
            if self.values.is_function(arg) {
                self.facts.entry(t.bool(true), self.contracts.is_orderly(arg, param));
            }
            given.push(arg);
        }
        let Some(mut call) = self.specs.application_of(
            value,
            &given,
            CallSite { memory: &state.settled, active: &ActiveModules::default() },
        ) else {
            return Ok(());
        };
        let ids = self.values.accessed_by(&self.contracts.footprint_of_proof(&call));
        for id in self.specs.with_related(&ids) {
            if !matches!(self.values.memory_kind(id), Memory::Ghost(ghost, _) if self.cx.is_constant(ghost)) {
                call.memory.insert(id, self.facts.unknown("later", self.values.memory_sort(id)));
            }
        }
        if let Some(proof) = self.proof_of_any_call(&call, is_in_context)? {
            self.facts.roll_back(checkpoint);
            self.facts.cite(&proof);
            return Ok(());
        }
        self.facts.entry(
            is_made,
            t.and(self.contracts.is_possible_state(&ids, Which::All, &call.memory)?, self.specs.precondition(&call)?),
        );
        let (mut later, at) = (Executor::new(self.specs, Mode::Prove), outside_code(loc));
        let mut state = later.initial_state(call.memory.clone());
        later.restrict(&mut state, is_made);
        let caller = Frame {
            parent: Some(frame),
            type_args: frame.type_args.clone(),
            proof: None,
            is_suspended: false,
            entry: frame.entry.clone(),
            held: Vec::new(),
            active: ActiveModules::default(),
            ..*frame
        };
        let call = later.call_from_outside(&mut state, &call, &at);
        later.call(&caller, &mut state, call)?;
        later.settle(&caller, &mut state, &[], loc)
    }

    fn proof_of_any_call(&self, call: &Application, is_in_context: bool) -> Result<Option<Proof>> {
        let (function, always) = (call.function, self.t.bool(true));
        if self.specs.library.has_model(function) || self.usable_body(function).is_none() {
            return Ok(Some(self.contracts.proof_of_contract(function, always)));
        }
        let running = Running { settled: call.memory.clone(), lapsed: None, doubts: Vec::new() };
        let mut setting = self.contracts.premises(call, Standing::Running(&running))?.setting;
        if let Some((_, mask)) = self.cx.context_of(function).filter(|_| is_in_context) {
            setting = self.t.substitute(setting, &[(self.contracts.is_made_in_context(call, mask), always)]);
        }
        let is_captured_within = (0..call.args.len())
            .filter_map(|position| self.specs.param_origin(call, position))
            .all(|origin| !origin.names_addresses());
        let proof = self.contracts.proof_of_contract(function, setting);
        let is_proved = self.cx.is_verified(Target::Function(function)) || self.cx.is_opaque(function);
        Ok((is_proved
            && is_captured_within
            && !self.cx.bytecode.suspends_invariants(function)
            && self.facts.applies(&proof))
        .then_some(proof))
    }

    /// The closures that a call leaves behind are taken to keep the invariants, which needs the premises of its proof.
    pub(super) fn check_made_closures(&self, callee: &Proof, caller: Option<&Proof>, state: &State, loc: Loc) {
        let message = "this call may make a closure, and what its proof assumes is not known to hold";
        match caller.filter(|proof| self.facts.applies(proof)) {
            // It has seen to the closures, though perhaps not by way of these premises.
            Some(proof) => self.facts.cite(proof),
            None => self.facts.establish(state.reached(), callee.premises(), loc, message),
        }
    }

    /// A new value in range. If it is a function, it fits the footprint.
    fn unknown_argument(&self, name: &str, ty: &Type, footprint: &Footprint) -> Term {
        match ty {
            Type::Function(_) => self.values.unknown_that_fits(name, footprint),
            _ => self.values.unknown_in_range(name, ty),
        }
    }

    /// A function value that is read from a field has the field's footprint, since its holder is valid.
    pub(super) fn with_field_shape(&self, frame: &Frame, state: &State, value: Term, loc: Loc) -> Term {
        self.values.map_variants(value, |condition, variant| {
            let Some(origin) = self.values.field_behind(variant).and_then(|field| self.specs.field_origin(&field))
            else {
                return variant;
            };
            if self.mode != Mode::Evaluate {
                self.oblige(
                    frame.proof.as_ref(),
                    self.t.and(state.reached(), condition),
                    self.specs.keeps_to_types(variant, &origin),
                    loc,
                );
            }
            self.values.narrowed(variant, &origin.footprint)
        })
    }
}
