//! The effect of each instruction on the state.

use super::blocks::Frame;
use super::calls::Call;
use super::ghost_fields::{OUT_OF_RANGE, is_part_of_value, updates_ghost_fields};
use super::places::Root;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::TrustKind;
use crate::encode::error::{Result, unsupported};
use crate::encode::log::Shown;
use crate::encode::specifications::{Env, Snapshot};
use crate::encode::values::{FieldOf, Step};
use move_model::{ConditionKind, Exp, ExpKind, Memory, PatternKind, Spec, Type, UnaryOp};
use move_prover_ivl::Term;
use move_stackless_bytecode::{Instruction, Op as Instr};
use move_syntax::Loc;
use std::collections::BTreeMap;

impl<'a> Executor<'_, 'a> {
    pub(super) fn run_instruction(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        at: &'a Instruction,
    ) -> Result<()> {
        let results = self.results_of(frame, state, at)?;
        if self.is_dead(state) {
            return Ok(());
        }
        let function = &self.program[frame.function];
        let is_traced = self.mode == Mode::Prove && (frame.parent.is_none() || self.cx.options.trace);
        let mut shown = Vec::new();
        for (&dest, mut value) in at.dests.iter().zip(results) {
            if let Value::Plain(term) = &mut value
                && self.values.is_function(*term)
            {
                *term = self.with_field_shape(frame, state, *term, at.loc);
            }
            if let Some(local) = function.scope.locals.get(dest.index()).filter(|l| is_traced && !l.is_generated) {
                shown.push(Shown {
                    name: local.name.clone(),
                    term: self.current(state, &value, at.loc)?,
                    ty: frame.ty(dest),
                });
            }
            state.slots[frame.slot(dest)] = Some(value);
        }
        if !shown.is_empty() {
            self.trace(state.reached(), at.loc, frame.function, None, shown);
        }
        Ok(())
    }

    fn results_of(&mut self, frame: &Frame<'a, '_>, state: &mut State, at: &'a Instruction) -> Result<Vec<Value>> {
        let (t, loc) = (self.t, at.loc);
        let args: Vec<Value> = at.args.iter().map(|&arg| self.value(frame, state, arg, loc)).collect::<Result<_>>()?;
        let arg_type = |position: usize| frame.ty(at.args[position]);
        let result_type = || frame.ty(at.dests[0]);
        let is_mutable = || frame.body.temps[at.dests[0].index()].is_mut_ref();
        match &at.op {
            Instr::Assign(_) if !matches!(args[0], Value::Mutable(_)) || is_mutable() => return Ok(args),
            Instr::Call { function, type_args } => {
                let type_args = Type::instantiate_all(type_args, &frame.type_args);
                let active = self.enter_module(frame, state, *function, false, loc);
                return self.call(
                    frame,
                    state,
                    Call { function: *function, type_args, args, at, active, proof: frame.proof.as_ref() },
                );
            }
            Instr::Invoke => return self.invoke(frame, state, args, at),
            Instr::Spec(spec) => return self.run_spec_block(frame, state, spec, loc).map(|()| Vec::new()),
            op if op.touches_storage() => self.enter_storage(frame, state, loc),
            _ => self.enter_struct(frame, state, at),
        }
        let terms = self.currents(state, &args, loc)?;
        let result = match &at.op {
            Instr::Call { .. } | Instr::Invoke | Instr::Spec(_) => unreachable!("handled above"),
            Instr::Assign(_) | Instr::Freeze => terms[0],
            Instr::Load(literal, _) => self.values.literal(literal, &result_type()),
            Instr::Unary(UnaryOp::Not) => t.not(terms[0]),
            Instr::Unary(UnaryOp::Neg) => self.checked(state, t.sub(t.int(0), terms[0]), &result_type(), loc),
            Instr::Binary(op) => self.run_binary(frame, state, *op, (terms[0], terms[1]), &arg_type(0), loc)?,
            Instr::Cast => self.run_cast(state, terms[0], &arg_type(0), &result_type(), loc),
            Instr::Vector => t.seq_of(self.values.sort(result_type().parts()[0]), terms),
            Instr::Pack { variant } => self.pack(frame, state, &result_type(), *variant, terms, loc)?,
            Instr::Unpack { variant } => {
                self.values.require_fields(&arg_type(0), loc)?;
                self.fail_unless(state, t.is(terms[0], *variant), loc);
                return Ok((0..at.dests.len()).map(|field| Value::Plain(t.field(terms[0], *variant, field))).collect());
            }
            Instr::Is { variants } => {
                self.values.require_fields(&arg_type(0), loc)?;
                self.values.is_variant(terms[0], variants.iter().copied())
            }
            Instr::BorrowLocal if is_mutable() => {
                return Ok(vec![Value::Mutable(self.reference_to(Root::Slot(frame.slot(at.args[0])), arg_type(0)))]);
            }
            Instr::BorrowLocal => terms[0],
            Instr::BorrowField(field) => {
                self.values.require_fields(&arg_type(0), loc)?;
                return Ok(vec![self.borrow_part(state, &args[0], Step::Field(field.clone()), &result_type(), loc)?]);
            }
            Instr::BorrowElement => {
                return Ok(vec![self.borrow_part(state, &args[0], Step::Element(terms[1]), &result_type(), loc)?]);
            }
            Instr::BorrowGlobal => {
                let ty = result_type().dereferenced().clone();
                let memory = self.values.resource_id(&ty);
                let (exists, value) = self.values.resource(&state.memory, memory, terms[0]);
                self.fail_unless(state, exists, loc);
                if is_mutable() {
                    self.begin_write(frame, state, memory, terms[0], loc);
                    return Ok(vec![Value::Mutable(self.reference_to(Root::Global(memory, terms[0]), ty))]);
                }
                value
            }
            Instr::ReadRef => {
                self.check_escaping(frame.proof.as_ref(), state, terms[0], &result_type(), loc)?;
                self.note_scalar_range(state, terms[0], &result_type());
                terms[0]
            }
            Instr::WriteRef => {
                let Value::Mutable(reference) = &args[0] else { return unsupported(loc, "a write through `&`") };
                return self.write(state, reference, terms[1], loc).map(|()| Vec::new());
            }
            Instr::Exists(ty) => {
                let memory = self.values.resource_id(&ty.instantiate(&frame.type_args));
                self.values.resource(&state.memory, memory, terms[0]).0
            }
            Instr::MoveTo => {
                let (memory, address) = (self.values.resource_id(&arg_type(1)), self.values.signer_address(terms[0]));
                let (exists, _) = self.values.resource(&state.memory, memory, address);
                self.fail_unless(state, t.not(exists), loc);
                self.begin_write(frame, state, memory, address, loc);
                self.values.set_resource(&mut state.memory, memory, address, (t.bool(true), terms[1]));
                return Ok(Vec::new());
            }
            Instr::MoveFrom => {
                let memory = self.values.resource_id(&result_type());
                let (exists, value) = self.values.resource(&state.memory, memory, terms[0]);
                self.fail_unless(state, exists, loc);
                self.begin_write(frame, state, memory, terms[0], loc);
                self.values.set_resource(&mut state.memory, memory, terms[0], (t.bool(false), value));
                value
            }
            Instr::Closure { function, type_args, mask } => {
                let captured: Vec<Type> = (0..terms.len()).map(arg_type).collect();
                self.values.refuse_ghost_fields(&captured, "capturing", loc)?;
                self.fail_unless(
                    state,
                    t.bool(!aptos_framework::capture_aborts(self.program, *function, &captured)),
                    loc,
                );
                let closure =
                    self.values.closure(*function, Type::instantiate_all(type_args, &frame.type_args), mask, &terms);
                self.note_closure(frame, state, closure, loc)?;
                closure
            }
        };
        Ok(vec![Value::Plain(result)])
    }

    /// The range follows from that of the whole, but stating it here spares the solver a quantifier.
    fn note_scalar_range(&self, state: &State, value: Term, ty: &Type) {
        if matches!(ty, Type::Int(_) | Type::Address) && self.values.symbol_of(value).is_none() {
            self.note("range", state.reached(), self.values.ranges(value, ty));
        }
    }

    /// Borrows a field, an element or an entry, and aborts if there is none.
    fn borrow_part(&mut self, state: &mut State, base: &Value, step: Step, ty: &Type, loc: Loc) -> Result<Value> {
        let whole = self.current(state, base, loc)?;
        self.fail_unless(state, self.values.can_step(whole, &step), loc);
        self.part_of(state, base, &step, ty, loc)
    }

    pub(super) fn part_of(&self, state: &State, base: &Value, step: &Step, ty: &Type, loc: Loc) -> Result<Value> {
        match base {
            Value::Mutable(reference) if ty.is_mut_ref() => Ok(Value::Mutable(self.extended(reference, step))),
            _ => Ok(Value::Plain(self.step(self.current(state, base, loc)?, step))),
        }
    }

    fn pack(
        &self,
        frame: &Frame,
        state: &State,
        ty: &Type,
        variant: usize,
        fields: Vec<Term>,
        loc: Loc,
    ) -> Result<Term> {
        self.values.require_fields(ty, loc)?;
        let value = match self.mode {
            Mode::Evaluate => {
                for (position, &field) in fields.iter().enumerate() {
                    self.specs.require_fit(field, ty, (variant, position), loc)?;
                }
                self.specs.packed_in_spec(ty, variant, fields.clone())?
            }
            _ => self
                .specs
                .packed(ty, variant, fields.clone(), &|_, ty| self.values.unknown_in_range("ghost field", ty))?,
        };
        let Type::Struct(id, args) = ty else { return Ok(value) };
        let mut fields = fields;
        for ghost in &self.program[*id].ghost_fields {
            let initial = self.t.field(value, variant, fields.len());
            fields.push(initial);
            if self.mode != Mode::Evaluate {
                self.facts.oblige(
                    frame.proof.as_ref(),
                    state.reached(),
                    self.values.ranges(initial, &ghost.ty),
                    loc,
                    OUT_OF_RANGE,
                );
            }
        }
        if self.mode == Mode::Evaluate || !self.cx.declares_invariants(*id) {
            return Ok(value);
        }
        if frame.parent.is_none() {
            self.trace(
                state.reached(),
                loc,
                frame.function,
                None,
                vec![Shown { name: "packed".to_owned(), term: value, ty: ty.clone() }],
            );
        }
        for claim in self.specs.data_invariants(value, *id, args)? {
            self.oblige(frame.proof.as_ref(), state.reached(), claim, loc);
        }
        let shaped = fields.into_iter().enumerate().map(|(position, field)| {
            let footprint =
                self.values.field_footprint(&FieldOf { holder: *id, type_args: args.to_vec(), variant, position });
            footprint.map_or(field, |footprint| self.values.narrowed_if_possible(field, &footprint))
        });
        Ok(self.t.construct(self.values.sort(ty), variant, shaped.collect()))
    }

    /// For `exps` at a point in code. `old` is the function's entry, and for other locals than parameters `earlier`, if
    /// that is given.
    pub(super) fn env_here(
        &self,
        frame: &Frame<'a, '_>,
        state: &State,
        exps: &[&Exp],
        earlier: Option<&State>,
        loc: Loc,
    ) -> Result<Env<'a>> {
        let scope = &self.program[frame.function].scope;
        let (mut now, mut entry) =
            (Snapshot { memory: state.memory.clone(), locals: BTreeMap::new() }, (*frame.entry).clone());
        for local in exps.iter().flat_map(|exp| exp.free_locals()).filter(|local| local.index() < scope.locals.len()) {
            let slot = frame.slot(local.into());
            if let Some(value) = &state.slots[slot] {
                now.locals.insert(local, self.current(state, value, loc)?);
            }
            let earlier = earlier.unwrap_or(state);
            if let Some(value) = earlier.slots[slot].as_ref().filter(|_| local.index() >= scope.param_count) {
                entry.locals.insert(local, self.current(earlier, value, loc)?);
            }
        }
        let remembered = now
            .locals
            .keys()
            .filter_map(|&local| Some((local, state.remembered.get(&frame.slot(local.into()))?.clone())))
            .collect();
        Ok(self.specs.env_in_code(frame.function, &frame.type_args, entry, now).with_remembered(remembered))
    }

    fn run_spec_block(&self, frame: &Frame<'a, '_>, state: &mut State, spec: &'a Spec, loc: Loc) -> Result<()> {
        if self.mode == Mode::Evaluate && !updates_ghost_fields(spec) {
            return Ok(());
        }
        // A block of `let`s alone keeps values for later ones, as for `old` of an inline function's parameter.
        for item in spec.lets.iter().filter(|_| spec.conditions.is_empty()) {
            if let PatternKind::Bind(local) = item.pattern.kind {
                let env = self.env_here(frame, state, &[&item.value], None, loc)?;
                // What has no value yet is an error only where it is used.
                let slot = frame.slot(local.into());
                state.slots[slot] = self.specs.eval(&env, &item.value).ok().map(Value::Plain);
                state.remembered.insert(slot, state.memory.clone());
            }
        }
        // A `let` has the value of the state in which the conditions before it left the block.
        let (mut lets, mut bound) = (spec.lets.iter().peekable(), Vec::new());
        let updates = spec.conditions.iter().any(|condition| matches!(condition.kind, ConditionKind::Update { .. }));
        for condition in &spec.conditions {
            let mut env = self.env_here(frame, state, &spec.exps(), None, loc)?;
            env = self.specs.with_lets(env, spec);
            for &(pattern, value) in &bound {
                self.specs.bind_pattern(&mut env, pattern, value)?;
            }
            while let Some(item) = lets.next_if(|item| {
                updates && (item.pattern.loc.file != condition.loc.file || item.pattern.loc.start < condition.loc.end)
            }) {
                let value = self.specs.eval(&env, &item.value)?;
                self.specs.bind_pattern(&mut env, &item.pattern, value)?;
                bound.push((&item.pattern, value));
            }
            match &condition.kind {
                ConditionKind::Update { target, value } if is_part_of_value(target) => {
                    self.specs.require_plain_update(spec, condition)?;
                    self.update_ghost_field(frame, state, target, self.specs.eval(&env, value)?, condition.loc)?;
                }
                _ if self.mode == Mode::Evaluate => {}
                ConditionKind::Assert(exp) if self.mode == Mode::Describe && self.cx.speaks_of_past_calls(exp) => {}
                ConditionKind::Assert(exp) => {
                    let claim = self.specs.eval(&env, exp)?;
                    self.facts.oblige(
                        frame.proof.as_ref().filter(|_| !self.cx.speaks_of_past_calls(exp)),
                        state.reached(),
                        claim,
                        condition.loc,
                        "unknown assertion failed",
                    );
                }
                ConditionKind::Assume(exp) => {
                    let fact = self.specs.eval(&env, exp)?;
                    self.facts.trusted(TrustKind::Assumption.at(condition.loc), state.reached(), fact);
                }
                ConditionKind::Update { target, value } => {
                    self.specs.require_plain_update(spec, condition)?;
                    let value = self.specs.eval(&env, value)?;
                    self.specs.update_ghost(&env, &mut state.memory, target, value)?;
                    let mut root = target;
                    while let ExpKind::Select { base, .. } | ExpKind::Index { vector: base, .. } = &root.kind {
                        root = base;
                    }
                    if let ExpKind::Ghost(ghost, args) = &root.kind {
                        state.written.insert(
                            self.values.memory_id(&Memory::Ghost(
                                *ghost,
                                Type::instantiate_all(args, &frame.type_args).into(),
                            )),
                        );
                    }
                }
                _ => return unsupported(condition.loc, "this kind of condition in code"),
            }
        }
        Ok(())
    }
}
