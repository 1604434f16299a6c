//! A call becomes behavioral predicates of its callee. Only where those cannot say enough is the body read: for a
//! lambda, which a specification cannot name, and for a returned `&mut`.

use super::{Analysis, Claim, Event, Path, State};
use crate::logic::{Callee, Change, Op, Pure, Term};
use move_model::{ConditionKind, Exp, ExpKind, FunId, LocalId, Memory, Type};
use move_stackless_bytecode::{Body, Footprint};
use move_syntax::Loc;
use std::rc::Rc;

/// Keeps nested bodies, whose size may double with each level, in check.
const MAX_DEPTH: usize = 8;

impl<'a> Analysis<'a> {
    pub(super) fn call(
        &mut self,
        path: &mut Path,
        function: FunId,
        type_args: Vec<Type>,
        operands: &[Term],
        loc: Loc,
    ) -> Vec<Term> {
        let (t, item) = (self.t, &self.cx.program[function]);
        let params: Vec<Type> = item.scope.params().iter().map(|param| param.ty.instantiate(&type_args)).collect();
        let (values, result) = (self.values(&path.state, operands, &params), item.result.instantiate(&type_args));
        if let Some(results) = self.call_native(path, function, operands, &values, &result) {
            return results;
        }
        let passed = (0..).map(LocalId).zip(&values).filter(|(_, value)| matches!(t.ty(**value), Type::Function(_)));
        self.passed.extend(passed.map(|(param, &value)| (function, param, value)));

        let has_lambda = item.lambda_of.is_some() || values.iter().any(|&value| self.has_lambda(value));
        let lends = result.flattened().iter().any(Type::is_mut_ref);
        let callee = self.named_callee(function, &type_args, &values);
        let call = t.call(callee.clone(), path.state.memory, &values);
        self.demand_preconditions(path, function, &type_args, &values, call);
        let body = self.readable_body(function).filter(|_| has_lambda || lends || self.opened.contains(&loc));
        if let (true, &[handle, message]) = (self.cx.is_emit_event(function), &values[..]) {
            self.claim(path, Event::Emits(Some(t.raw(Op::Pair, vec![message, handle], &Type::unit())), loc));
        } else if body.is_none() && self.cx.may_emit(function) {
            self.claim(path, Event::Emits(None, loc));
        }
        if let Some(body) = body.filter(|_| !self.cx.is_emit_event(function)) {
            self.needs_proof |= item.lambda_of.is_none() && !lends && !self.cx.is_told_exactly(function);
            let results = self.run_body(path, body, type_args, operands);
            return results.unwrap_or_else(|| result.flattened().iter().map(|ty| self.unknown(ty)).collect());
        }
        if !self.cx.never_aborts(function) {
            self.claim(path, Event::AbortsIf(t.outcome(&Op::Aborts, call)));
        }
        if self.cx.is_plain_expression(function) {
            return vec![t.raw(Op::Apply(Pure::Move(function), type_args), t.node(call).args.clone(), &result)];
        }
        let listed = self.modified_by(function, &type_args, &values, path.state.memory);
        self.finish_call(path, call, operands, &listed, loc)
    }

    pub(super) fn has_lambda(&self, value: Term) -> bool {
        self.t.mentions_op(
            value,
            |op| matches!(op, Op::Closure(function, ..) if self.cx.program[*function].lambda_of.is_some()),
        )
    }

    /// The place of the effect's call, if the callee's body is there to say more than its predicates do.
    pub fn site_to_open(&self, effect: usize) -> Option<Loc> {
        let Change::Call { call, .. } = self.t.effect(effect).change else { return None };
        let (function, _) = self.t.callee(call).named.clone()?;
        let is_straight = !self.cx.is_emit_event(function)
            && self.readable_body(function)?.loops.is_empty()
            && self.cx.bytecode.recursion_group(function).is_none();
        self.call_sites.get(&effect).copied().filter(|loc| is_straight && !self.opened.contains(loc))
    }

    /// Whether the effect is a call of a dependency's function, whose insides are no business of a contract.
    pub fn is_foreign_call(&self, effect: usize) -> bool {
        let Change::Call { call, .. } = self.t.effect(effect).change else { return false };
        self.t.callee(call).named.as_ref().is_some_and(|(function, _)| {
            let module = &self.cx.program[self.cx.program[*function].module];
            !module.is_target && !matches!(module.name.as_str(), "option" | "vector")
        })
    }

    fn readable_body(&self, function: FunId) -> Option<&'a Body> {
        let is_hidden = self.cx.program[function].spec.pragmas.is_set("intrinsic") || self.running.contains(&function);
        self.cx.bytecode.body(function).filter(|_| !is_hidden && self.running.len() < MAX_DEPTH)
    }

    pub(super) fn invoke(&mut self, path: &mut Path, value: Term, operands: &[Term], loc: Loc) -> Vec<Term> {
        let (t, node) = (self.t, self.t.node(value));
        match &node.op {
            Op::Ite => self.fork(path, node.args[0], &mut |this, path, holds| {
                this.invoke(path, node.args[if holds { 1 } else { 2 }], operands, loc)
            }),
            Op::Closure(function, type_args, mask) => {
                self.call(path, *function, type_args.clone(), &interleaved(mask, &node.args, operands), loc)
            }
            _ => {
                let params = node.ty.parts().into_iter().cloned().collect::<Vec<_>>();
                let args = [vec![value], self.values(&path.state, operands, &params)].concat();
                let call = t.call(self.unknown_callee(&args), path.state.memory, &args);
                self.claim(path, Event::AbortsIf(t.outcome(&Op::Aborts, call)));
                let listed = self.modified_through(&args, path.state.memory);
                self.finish_call(path, call, operands, &listed, loc)
            }
        }
    }

    /// Moves on to the state after the call. `listed` are the addresses at which it may write some of the types.
    fn finish_call(
        &mut self,
        path: &mut Path,
        call: Term,
        operands: &[Term],
        listed: &[(Type, Option<Term>)],
        loc: Loc,
    ) -> Vec<Term> {
        let (t, callee) = (self.t, self.t.callee(call));
        let places: Vec<Term> =
            operands.iter().zip(&callee.params).filter(|(_, ty)| ty.is_mut_ref()).map(|(&place, _)| place).collect();
        for memory in &callee.footprint.written {
            let Memory::Resource(ty) = memory else { continue };
            let addresses: Vec<Option<Term>> =
                listed.iter().filter(|(own, _)| own == ty).map(|(_, address)| *address).collect();
            for address in if addresses.is_empty() { vec![None] } else { addresses } {
                self.claim(path, Event::Writes(ty.clone(), address));
            }
            self.note_written(ty);
        }
        let writes = callee.footprint.writes_any || !callee.footprint.written.is_empty();
        let mut results = t.results(call);
        if !writes && places.is_empty() {
            return self.with_unknown_places(path, results, &callee.result);
        }
        let before = if writes { path.state.memory } else { t.node(call).args[0] };
        let effect = t.add_effect(before, Change::Call { call, places: places.clone() });
        self.call_sites.insert(effect, loc);
        self.claim(path, Event::Effect(effect));
        if writes {
            path.state.memory = t.state(Op::After(effect));
        }
        let lends = callee.result.flattened().iter().any(Type::is_mut_ref);
        for (place, value) in places.into_iter().zip(t.finals(effect)) {
            self.write(path, place, if lends { self.unknown(&t.ty(place)) } else { value });
        }
        results = self.with_unknown_places(path, results, &callee.result);
        results
    }

    fn with_unknown_places(&mut self, path: &mut Path, results: Vec<Term>, ty: &Type) -> Vec<Term> {
        let adopted = |(result, ty): (Term, &Type)| {
            if ty.is_mut_ref() { self.unknown_place(&mut path.state, ty) } else { result }
        };
        results.into_iter().zip(ty.flattened()).map(adopted).collect()
    }

    pub(super) fn named_callee(&self, function: FunId, type_args: &[Type], args: &[Term]) -> Rc<Callee> {
        let item = &self.cx.program[function];
        let mut footprint = self.cx.footprint_of_call(function).instantiate(type_args);
        self.include_passed(&mut footprint, args);
        let params = item.scope.params().iter().map(|param| param.ty.instantiate(type_args)).collect();
        Rc::new(Callee {
            named: Some((function, type_args.to_vec())),
            params,
            result: item.result.instantiate(type_args),
            footprint,
        })
    }

    /// The first argument is the function value.
    pub(super) fn unknown_callee(&self, args: &[Term]) -> Rc<Callee> {
        let mut params: Vec<Type> = self.t.ty(args[0]).parts().into_iter().cloned().collect();
        let result = params.pop().unwrap_or_else(Type::unit);
        let mut footprint = Footprint::default();
        self.include_passed(&mut footprint, args);
        Rc::new(Callee { named: None, params, result, footprint })
    }

    fn include_passed(&self, footprint: &mut Footprint, args: &[Term]) {
        for &arg in args.iter().filter(|&&arg| matches!(self.t.ty(arg), Type::Function(_))) {
            footprint.include(&self.footprint_of_value(arg));
        }
    }

    pub fn footprint_of_value(&self, value: Term) -> Footprint {
        let (t, node, bytecode) = (self.t, self.t.node(value), self.cx.bytecode);
        let mut footprint = match &node.op {
            Op::Ite => Footprint::default(),
            Op::Closure(function, type_args, _) => self.cx.footprint_of_call(*function).instantiate(type_args),
            Op::Param(local) => return bytecode.param_footprint(self.function, *local).to_owned(),
            Op::Field(field) => {
                return match (t.ty(node.args[0]), &field.0[..]) {
                    (Type::Struct(id, args), &[(variant, position)]) => {
                        bytecode.field_footprint(id, variant, position).instantiate(&args)
                    }
                    _ => Footprint::any(),
                };
            }
            _ => return Footprint::any(),
        };
        self.include_passed(&mut footprint, &node.args);
        footprint
    }

    fn demand_preconditions(
        &mut self,
        path: &mut Path,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
        call: Term,
    ) {
        let cx = self.cx;
        let written = cx.program[function].spec.conditions.iter().filter_map(|condition| match &condition.kind {
            ConditionKind::Requires(exp) => Some(exp),
            _ => None,
        });
        let required: Vec<&Exp> =
            written.chain(cx.inferred.get(&function).into_iter().flat_map(|known| &known.requires)).collect();
        if required.is_empty() {
            return;
        }
        // Within a recursion, a new precondition would ask for the next.
        if cx.is_mutually_recursive(function, self.function) {
            return;
        }
        let scene = self.scene_of_call(function, type_args, args, path.state.memory);
        let conditions = required.into_iter().map(|exp| self.translate(&scene, exp)).collect::<Option<Vec<Term>>>();
        for condition in conditions.unwrap_or_else(|| vec![self.t.outcome(&Op::Requires, call)]) {
            self.claim(path, Event::Requires(condition));
        }
    }

    /// The targets of the function's `modifies` clauses, written or inferred.
    pub fn modified_by(
        &mut self,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
        memory: Term,
    ) -> Vec<(Type, Option<Term>)> {
        let cx = self.cx;
        let written = cx.program[function].spec.conditions.iter().filter_map(|condition| match &condition.kind {
            ConditionKind::Modifies(target) => Some(target),
            _ => None,
        });
        let targets: Vec<&Exp> =
            written.chain(cx.inferred.get(&function).into_iter().flat_map(|known| &known.modifies)).collect();
        if targets.is_empty() {
            return Vec::new();
        }
        let scene = self.scene_of_call(function, type_args, args, memory);
        targets.into_iter().filter_map(|target| self.modified(&scene, target)).collect()
    }

    /// The targets of the `modifies_of` declaration about the parameter that is called.
    fn modified_through(&mut self, args: &[Term], memory: Term) -> Vec<(Type, Option<Term>)> {
        let Op::Param(param) = self.t.node(args[0]).op else { return Vec::new() };
        let declared = self.cx.program[self.function]
            .spec
            .footprints
            .iter()
            .filter(|own| own.holder == move_model::Holder::Param(param));
        let mut listed = Vec::new();
        for write in declared.flat_map(|own| &own.writes) {
            let mut scene = self.own_scene(memory);
            write.params.iter().zip(&args[1..]).for_each(|(&local, &arg): (&LocalId, _)| scene.bind(local, arg));
            listed.extend(self.modified(&scene, &write.target));
        }
        listed
    }

    fn modified(&mut self, scene: &super::Scene, target: &Exp) -> Option<(Type, Option<Term>)> {
        let ExpKind::Global(address) = &target.kind else { return None };
        Some((target.ty.dereferenced().instantiate(&scene.type_args), self.translate(scene, address)))
    }

    /// What a call of the function value would claim, and its results.
    pub fn try_call(&mut self, value: Term, args: &[Term], memory: Term, loc: Loc) -> (Vec<Claim>, Vec<Term>) {
        let mut path = Path { state: State { slots: Default::default(), memory }, claims: Vec::new() };
        let mut operands = args.to_vec();
        for (operand, ty) in operands.iter_mut().zip(self.t.ty(value).parts()).filter(|(_, ty)| ty.is_mut_ref()) {
            let place = self.unknown_place(&mut path.state, ty);
            self.write(&mut path, place, *operand);
            *operand = place;
        }
        let results = self.invoke(&mut path, value, &operands, loc);
        (path.claims, results)
    }
}

/// All arguments of a closure's function.
fn interleaved(mask: &[bool], captured: &[Term], given: &[Term]) -> Vec<Term> {
    let (mut captured, mut given) = (captured.iter(), given.iter());
    mask.iter().filter_map(|&is_captured| if is_captured { captured.next() } else { given.next() }).copied().collect()
}
