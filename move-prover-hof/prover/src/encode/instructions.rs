//! The effect of each instruction on the state.

use super::execute::Frame;
use super::output::Shown;
use super::places::{Root, Step};
use super::state::{State, Value};
use super::validity::Validity;
use super::{Encoder, Mode, Result, unsupported};
use crate::TrustKind;
use move_model::{ConditionKind, Spec, Type, UnaryOp};
use move_prover_ivl::Term;
use move_stackless_bytecode::{Instruction, Op};
use move_syntax::Loc;

impl<'a> Encoder<'a> {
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
        let is_traced = self.mode == Mode::Verify && (frame.parent.is_none() || self.cx.options.trace);
        let mut shown = Vec::new();
        for (&dest, value) in at.dests.iter().zip(results) {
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
            self.trace(state.reached(), at.loc, &function.name, None, shown);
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
            Op::Assign(_) if !matches!(args[0], Value::Mutable(_)) || is_mutable() => return Ok(args),
            Op::Call { function, type_args } => {
                let type_args = Type::instantiate_all(type_args, &frame.type_args);
                return self.call(frame, state, super::calls::Call { function: *function, type_args, args, at });
            }
            Op::Invoke => return self.invoke(frame, state, args, at),
            Op::Spec(spec) => return self.run_spec_block(frame, state, spec, loc).map(|()| Vec::new()),
            _ => {}
        }
        let terms = self.currents(state, &args, loc)?;
        let result = match &at.op {
            Op::Call { .. } | Op::Invoke | Op::Spec(_) => unreachable!("handled above"),
            Op::Assign(_) | Op::Freeze => terms[0],
            Op::Load(literal, _) => self.literal(literal, &result_type()),
            Op::Unary(UnaryOp::Not) => t.not(terms[0]),
            Op::Unary(UnaryOp::Neg) => self.checked(state, t.sub(t.int(0), terms[0]), &result_type(), loc),
            Op::Binary(op) => self.run_binary(frame, state, *op, (terms[0], terms[1]), &arg_type(0), loc)?,
            Op::Cast => self.run_cast(state, terms[0], &arg_type(0), &result_type(), loc),
            Op::Vector => t.seq_of(self.sort(result_type().parts()[0]), terms),
            Op::Pack { variant } => self.pack(frame, state, &result_type(), *variant, terms, loc)?,
            Op::Unpack { variant } => {
                self.require_fields(&arg_type(0), loc)?;
                self.fail_unless(state, t.is(terms[0], *variant), loc);
                return Ok((0..at.dests.len()).map(|field| Value::Plain(t.field(terms[0], *variant, field))).collect());
            }
            Op::Is { variants } => {
                self.require_fields(&arg_type(0), loc)?;
                self.is_variant(terms[0], variants.iter().copied())
            }
            Op::BorrowLocal if is_mutable() => {
                return Ok(vec![Value::Mutable(self.reference_to(Root::Slot(frame.slot(at.args[0])), arg_type(0)))]);
            }
            Op::BorrowLocal => terms[0],
            Op::BorrowField(field) => {
                self.require_fields(&arg_type(0), loc)?;
                return Ok(vec![self.borrow_part(state, &args[0], Step::Field(field.clone()), &result_type(), loc)?]);
            }
            Op::BorrowElement => {
                return Ok(vec![self.borrow_part(state, &args[0], Step::Element(terms[1]), &result_type(), loc)?]);
            }
            Op::BorrowGlobal => {
                let ty = result_type().dereferenced().clone();
                let memory = self.resource_id(&ty);
                let (exists, value) = self.resource(&state.memory, memory, terms[0]);
                self.fail_unless(state, exists, loc);
                if is_mutable() {
                    self.check_may_modify(state, memory, terms[0], loc);
                    return Ok(vec![Value::Mutable(self.reference_to(Root::Global(memory, terms[0]), ty))]);
                }
                value
            }
            Op::ReadRef => {
                self.check_escaping(frame, state, terms[0], &result_type(), loc)?;
                self.assume_scalar_range(state, terms[0], &result_type())?;
                terms[0]
            }
            Op::WriteRef => {
                let Value::Mutable(reference) = &args[0] else { return unsupported(loc, "a write through `&`") };
                return self.write(state, reference, terms[1], loc).map(|()| Vec::new());
            }
            Op::Exists(ty) => {
                let memory = self.resource_id(&ty.instantiate(&frame.type_args));
                self.resource(&state.memory, memory, terms[0]).0
            }
            Op::MoveTo => {
                let (memory, address) = (self.resource_id(&arg_type(1)), self.signer_address(terms[0]));
                let (exists, _) = self.resource(&state.memory, memory, address);
                self.fail_unless(state, t.not(exists), loc);
                self.check_may_modify(state, memory, address, loc);
                self.set_resource(&mut state.memory, memory, address, (t.bool(true), terms[1]));
                return Ok(Vec::new());
            }
            Op::MoveFrom => {
                let memory = self.resource_id(&result_type());
                let (exists, value) = self.resource(&state.memory, memory, terms[0]);
                self.fail_unless(state, exists, loc);
                self.check_may_modify(state, memory, terms[0], loc);
                self.set_resource(&mut state.memory, memory, terms[0], (t.bool(false), value));
                value
            }
            Op::Closure { function, type_args, mask } => {
                self.closure(*function, Type::instantiate_all(type_args, &frame.type_args), mask, &terms)
            }
        };
        Ok(vec![Value::Plain(result)])
    }

    /// The range follows from that of the whole, but stating it here spares the solver a quantifier.
    fn assume_scalar_range(&mut self, state: &State, value: Term, ty: &Type) -> Result<()> {
        if matches!(ty, Type::Int(_) | Type::Address) && self.symbol_of(value).is_none() {
            let in_range = self.valid(value, ty, Validity::Ranges)?;
            self.assume(state.reached(), in_range);
        }
        Ok(())
    }

    /// Borrows a field, an element or an entry, and aborts if there is none.
    pub(super) fn borrow_part(
        &mut self,
        state: &mut State,
        base: &Value,
        step: Step,
        ty: &Type,
        loc: Loc,
    ) -> Result<Value> {
        let whole = self.current(state, base, loc)?;
        self.fail_unless(state, self.can_step(whole, &step), loc);
        match base {
            Value::Mutable(reference) if ty.is_mut_ref() => Ok(Value::Mutable(self.extended(reference, &step))),
            // An evaluation goes on past a failed bounds check, so it may not assume that the step is possible.
            _ => Ok(Value::Plain(match step {
                Step::Element(index) if self.mode == Mode::Evaluate => self.t.seq_at(whole, index),
                _ => self.step_into(whole, &step),
            })),
        }
    }

    fn pack(
        &mut self,
        frame: &Frame,
        state: &State,
        ty: &Type,
        variant: usize,
        fields: Vec<Term>,
        loc: Loc,
    ) -> Result<Term> {
        self.require_fields(ty, loc)?;
        if let Type::Struct(id, args) = ty {
            for (position, &field) in fields.iter().enumerate() {
                self.check_field_footprint(state.reached(), field, (*id, args), (variant, position), loc)?;
            }
        }
        let value = self.t.construct(self.sort(ty), variant, fields);
        if self.mode == Mode::Verify && frame.parent.is_none() && self.has_invariants(ty) {
            let shown = Shown { name: "packed".to_owned(), term: value, ty: ty.clone() };
            self.trace(state.reached(), loc, &self.program[frame.function].name, None, vec![shown]);
        }
        self.check_packed(frame, state, value, ty)?;
        Ok(value)
    }

    pub(super) fn require_fields(&self, ty: &Type, loc: Loc) -> Result<()> {
        match ty.dereferenced() {
            Type::Struct(id, _) if self.cx.intrinsics.is_map(*id) || self.program[*id].is_native => {
                unsupported(loc, format!("looking inside the intrinsic type `{}`", self.program[*id].name))
            }
            _ => Ok(()),
        }
    }

    fn run_spec_block(&mut self, frame: &Frame<'a, '_>, state: &mut State, spec: &'a Spec, loc: Loc) -> Result<()> {
        if self.mode == Mode::Evaluate {
            return Ok(());
        }
        // A block of `let`s alone keeps values for later ones, as for `old` of an inline function's parameter.
        for item in spec.lets.iter().filter(|_| spec.conditions.is_empty()) {
            if let move_model::PatternKind::Bind(local) = item.pattern.kind {
                let env = self.env_in_code(frame, state, &[&item.value], None, loc)?;
                state.slots[frame.slot(local.into())] = Some(Value::Plain(self.eval(&env, &item.value)?));
            }
        }
        for condition in &spec.conditions {
            let env = self.env_in_code(frame, state, &spec.exps(), None, loc)?;
            let env = self.with_lets(env, spec);
            match &condition.kind {
                ConditionKind::Assert(exp) => {
                    let claim = self.eval(&env, exp)?;
                    self.demand(frame, state.reached(), claim, condition.loc, "unknown assertion failed");
                }
                ConditionKind::Assume(exp) => {
                    let fact = self.eval(&env, exp)?;
                    self.assume(state.reached(), fact);
                    self.trust(TrustKind::Assumption, condition.loc, String::new());
                }
                ConditionKind::Update { target, value } => {
                    let value = self.eval(&env, value)?;
                    self.update_ghost(&env, state, target, value)?;
                }
                _ => return unsupported(condition.loc, "this kind of condition in code"),
            }
        }
        Ok(())
    }
}
