//! Footprints of function-typed parameters and fields: assumed inside, and checked wherever a value flows in.

use super::memory::{Memories, MemoryId};
use super::outcomes::Outcome;
use super::spec::Env;
use super::state::State;
use super::validity::Validity;
use super::{Encoder, Mode, Result, unsupported};
use move_model::{DeclaredFootprint, DeclaredWrite, ExpKind, FunId, Holder, LocalId, StructId, Type};
use move_prover_ivl::{Op, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use std::collections::BTreeMap;
use std::rc::Rc;

/// What a parameter or a field allows its function values.
pub(super) struct Origin<'a> {
    pub footprint: Footprint,
    /// The addresses that may be written, and where to evaluate them.
    writes: Option<(&'a [DeclaredWrite], Env<'a>)>,
}

/// Arguments by position, with their footprints. The callee's proof does not cover a call that has any.
pub(super) type Excess = Vec<(usize, Footprint)>;

type OutcomeAt<'a, 'b> = dyn Fn(&mut Encoder<'a>, &[Term], &Memories) -> Result<Outcome> + 'b;

fn declared_writes<'a>(
    declared: &'a [DeclaredFootprint],
    holder: Holder,
    env: Env<'a>,
) -> Option<(&'a [DeclaredWrite], Env<'a>)> {
    let declaration = declared.iter().find(|declaration| declaration.holder == holder)?;
    (!declaration.writes_any && !declaration.writes.is_empty()).then_some((&declaration.writes, env))
}

impl<'a> Encoder<'a> {
    /// `env` binds the function's parameters.
    pub(super) fn param_origin(
        &self,
        function: FunId,
        type_args: &[Type],
        param: usize,
        env: &Env<'a>,
    ) -> Option<Origin<'a>> {
        let local = LocalId(param as u32);
        let item = &self.program[function];
        matches!(item.scope.locals[param].ty, Type::Function(_)).then(|| Origin {
            footprint: self.cx.bytecode.param_footprint(function, local).instantiate(type_args),
            writes: declared_writes(&item.spec.footprints, Holder::Param(local), env.clone()),
        })
    }

    /// Absent unless the field is declared with a function type.
    pub(super) fn field_footprint(
        &self,
        id: StructId,
        args: &[Type],
        variant: usize,
        position: usize,
    ) -> Option<Footprint> {
        let is_function = matches!(self.program[id].variants[variant].fields[position].ty, Type::Function(_));
        is_function.then(|| self.cx.bytecode.field_footprint(id, variant, position).instantiate(args))
    }

    pub(super) fn field_origin(
        &self,
        id: StructId,
        args: &[Type],
        variant: usize,
        position: usize,
    ) -> Option<Origin<'a>> {
        let footprint = self.field_footprint(id, args, variant, position)?;
        let item = &self.program[id];
        let env = self.env_at(&item.scope, args, Rc::default());
        Some(Origin {
            footprint,
            writes: declared_writes(&item.spec.footprints, Holder::Field { variant, position }, env),
        })
    }

    pub(super) fn origin_of(&self, value: Term) -> Option<Rc<Origin<'a>>> {
        let node = self.t.node(value);
        if let Op::Field(variant, position) = node.op {
            let (id, args) = self.holder_of(self.t.sort_of(node.args[0]))?;
            return self.field_origin(id, &args, variant, position).map(Rc::new);
        }
        self.closures.origins.get(&value).cloned()
    }

    pub(super) fn set_footprint(&mut self, value: Term, footprint: Footprint) {
        self.closures.origins.insert(value, Rc::new(Origin { footprint, writes: None }));
    }

    /// Gives the function-typed parameters their declared footprints. Returns that they keep to them.
    pub(super) fn declare_params(
        &mut self,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
        env: &Env<'a>,
        excess: &Excess,
    ) -> Result<Term> {
        let mut conform = Vec::new();
        for (index, &arg) in args.iter().enumerate() {
            let wider = excess.iter().find(|(position, _)| *position == index);
            let wider = wider.map(|(_, footprint)| Origin { footprint: footprint.clone(), writes: None });
            if let Some(origin) = wider.or_else(|| self.param_origin(function, type_args, index, env)) {
                let param = &self.program[function].scope.locals[index];
                conform.push(self.conforms(arg, &param.ty.instantiate(type_args), &origin)?);
                self.closures.origins.insert(arg, Rc::new(origin));
            }
        }
        Ok(self.t.all(conform))
    }

    /// The addresses that a call may write, for each memory of which the origin names them.
    pub(super) fn writable(
        &mut self,
        origin: &Origin<'a>,
        args: &[Term],
        memory: &Memories,
    ) -> Result<BTreeMap<MemoryId, Vec<Term>>> {
        let mut addresses: BTreeMap<MemoryId, Vec<Term>> = BTreeMap::new();
        let Some((writes, env)) = &origin.writes else { return Ok(addresses) };
        for write in *writes {
            let ExpKind::Global(address) = &write.target.kind else {
                return unsupported(write.target.loc, "this target");
            };
            let mut env = env.clone().in_memory(memory.clone());
            write.params.iter().zip(args).for_each(|(&param, &arg)| env.bind(param, arg));
            let id = self.resource_id(&env.ty(write.target.ty.dereferenced()));
            addresses.entry(id).or_default().push(self.eval(&env, address)?);
        }
        Ok(addresses)
    }

    /// That the value keeps to the origin, in a form that also serves for a value of unknown shape.
    pub(super) fn conforms(&mut self, value: Term, ty: &Type, origin: &Origin<'a>) -> Result<Term> {
        let stays_within = self.stays_within(value, &origin.footprint);
        let writes = self.writes_as_declared(ty, origin, &|this, args, memory| {
            this.unknown_outcome(value, ty, &origin.footprint, args, memory)
        })?;
        Ok(self.t.and(stays_within, writes))
    }

    /// That in every state and for all arguments, the outcome changes only the declared addresses.
    fn writes_as_declared(&mut self, ty: &Type, origin: &Origin<'a>, outcome: &OutcomeAt<'a, '_>) -> Result<Term> {
        let t = self.t;
        let (Some(_), Type::Function(signature)) = (&origin.writes, ty) else { return Ok(t.bool(true)) };
        let ids = self.accessed_by(&origin.footprint);
        let memory = self.bound_memories(&self.with_related(&ids));
        let args: Vec<Term> = signature.params.iter().map(|param| t.bound("x", self.sort(param))).collect();
        let outcome = outcome(self, &args, &memory)?;
        let mut guards = vec![t.not(outcome.aborts)];
        for (&arg, param) in args.iter().zip(&signature.params) {
            guards.push(self.valid(arg, param, Validity::RangesAndInvariants)?);
        }
        let mut frames = Vec::new();
        for (id, addresses) in self.writable(origin, &args, &memory)? {
            let after = self.content(&outcome.memory, id);
            frames.push(t.eq(after, self.overlaid(self.content(&memory, id), after, &addresses)));
        }
        let body = t.implies(t.all(guards), t.all(frames));
        let (states, guard) = self.state_guard(&memory, body)?;
        Ok(self.for_all([states, args].concat(), Vec::new(), t.implies(guard, body)))
    }

    fn check_flow(
        &mut self,
        reached: Term,
        value: Term,
        ty: &Type,
        origin: &Origin<'a>,
        holder: &str,
        loc: Loc,
    ) -> Result<()> {
        if self.mode == Mode::Evaluate {
            return Ok(());
        }
        let actual = self.footprint_of_value(value);
        if let Some(excess) = self.excess(&actual, &origin.footprint) {
            let message =
                format!("function value {excess}, which `reads_of` and `modifies_of` do not allow for `{holder}`");
            self.check(super::GoalKind::Condition, reached, self.t.bool(false), loc, message);
            return Ok(());
        }
        let written = self.written_by(&actual);
        if self.as_closure(value).is_some_and(|closure| self.cx.bytecode.suspends_invariants(closure.function))
            && self.has_suspendable_invariant(&written)
        {
            return unsupported(loc, "passing on a function that leaves invariants to its caller");
        }
        if self.mode == Mode::Verify {
            let writes = self
                .writes_as_declared(ty, origin, &|this, args, memory| this.outcome_of(value, ty, args, memory, loc))?;
            let message =
                format!("function value may write an address that `modifies_of` does not allow for `{holder}`");
            self.check(super::GoalKind::Condition, reached, writes, loc, message);
        }
        let conforms = self.conforms(value, ty, origin)?;
        self.assume(reached, conforms);
        Ok(())
    }

    /// Says in words how `actual` goes beyond `allowed`, if it does.
    fn excess(&self, actual: &Footprint, allowed: &Footprint) -> Option<String> {
        let is_visible = |memory: &&move_model::Memory| **memory != move_model::Memory::Events;
        if let Some(memory) = actual.written.iter().filter(is_visible).find(|memory| !allowed.may_write(memory)) {
            Some(format!("writes `{}`", self.memory_name(memory)))
        } else if let Some(memory) = actual.accessed.iter().filter(is_visible).find(|memory| !allowed.may_read(memory))
        {
            Some(format!("reads `{}`", self.memory_name(memory)))
        } else if actual.writes_any && !allowed.writes_any {
            Some("may write any memory".to_owned())
        } else {
            (actual.reads_any && !allowed.reads_any).then(|| "may read any memory".to_owned())
        }
    }

    pub(super) fn check_field_footprint(
        &mut self,
        reached: Term,
        value: Term,
        (id, args): (StructId, &[Type]),
        (variant, position): (usize, usize),
        loc: Loc,
    ) -> Result<()> {
        let Some(origin) = self.field_origin(id, args, variant, position) else { return Ok(()) };
        let field = &self.program[id].variants[variant].fields[position];
        let holder = format!("{}.{}", self.program[id].name, field.name);
        self.check_flow(reached, value, &field.ty.instantiate(args), &origin, &holder, loc)
    }

    /// Checks the arguments for the parameters that declare a footprint, or for all of them.
    pub(super) fn check_argument_footprints(
        &mut self,
        state: &State,
        call: &super::calls::Call,
        args: &[Term],
        env: &Env<'a>,
        also_undeclared: bool,
    ) -> Result<()> {
        let function = &self.program[call.function];
        for (index, &arg) in args.iter().enumerate() {
            let is_declared = function.spec.footprints.iter().any(|f| f.holder == Holder::Param(LocalId(index as u32)));
            if let Some(origin) =
                self.param_origin(call.function, &call.type_args, index, env).filter(|_| is_declared || also_undeclared)
            {
                let param = &function.scope.locals[index];
                self.check_flow(
                    state.reached(),
                    arg,
                    &param.ty.instantiate(&call.type_args),
                    &origin,
                    &param.name,
                    call.at.loc,
                )?;
            }
        }
        Ok(())
    }

    /// The function values among the arguments that touch more types than their parameters allow.
    pub(super) fn excessive_arguments(&mut self, function: FunId, type_args: &[Type], args: &[Term]) -> Excess {
        let params = self.program[function].scope.params().iter().zip(args).enumerate();
        let functions = params.filter(|(_, (param, _))| matches!(param.ty, Type::Function(_)));
        let excessive = functions.filter_map(|(index, (_, &arg))| {
            let allowed = self.cx.bytecode.param_footprint(function, LocalId(index as u32)).instantiate(type_args);
            let actual = self.footprint_of_value(arg);
            self.excess(&actual, &allowed).map(|_| (index, actual))
        });
        excessive.collect()
    }
}
