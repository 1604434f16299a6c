//! Reading and writing through `&mut` references. A write goes straight to the root of its place.

use super::{Analysis, Event, Path, State};
use crate::logic::{Change, Op, Pure, Term};
use move_model::{Memory, SpecFunId, Type};

impl Analysis<'_> {
    /// The values of operands of these types, looking through `&mut` references.
    pub(super) fn values(&self, state: &State, operands: &[Term], types: &[Type]) -> Vec<Term> {
        operands
            .iter()
            .zip(types)
            .map(|(&operand, ty)| if ty.is_mut_ref() { self.read(state, operand) } else { operand })
            .collect()
    }

    pub(super) fn unknown(&self, ty: &Type) -> Term {
        self.t.variable("unknown", ty)
    }

    pub(super) fn read(&self, state: &State, place: Term) -> Term {
        let t = self.t;
        let whole = |root: Term| match t.node(root).op {
            Op::Slot(slot) => state.slots.get(&slot).copied(),
            Op::Resource => Some(t.global(state.memory, &t.ty(root), t.node(root).args[0])),
            _ => None,
        };
        self.read_from(place, &whole).unwrap_or_else(|| self.unknown(&t.ty(place)))
    }

    /// The content of a place, from that of the longest part of it for which `known` has one.
    pub fn read_from(&self, place: Term, known: &dyn Fn(Term) -> Option<Term>) -> Option<Term> {
        let (t, node) = (self.t, self.t.node(place));
        let inner = |position: usize| self.read_from(node.args[position], known);
        known(place).or_else(|| match &node.op {
            Op::Ite => Some(t.ite(node.args[0], inner(1)?, inner(2)?)),
            Op::InField(field) => Some(t.field(inner(0)?, field)),
            Op::InElement => Some(t.at(inner(0)?, node.args[1])),
            Op::InEntry { get, .. } => Some(self.of_map(*get, &[inner(0)?, node.args[1]])),
            _ => None,
        })
    }

    /// A spec function of the intrinsic map that is the first argument.
    pub(super) fn of_map(&self, function: SpecFunId, args: &[Term]) -> Term {
        let type_args: Vec<Type> = self.t.ty(args[0]).parts().into_iter().cloned().collect();
        let result = self.cx.program[function].result.instantiate(&type_args);
        self.t.raw(Op::Apply(Pure::Spec(function), type_args), [&[self.t.state(Op::Anywhere)], args].concat(), &result)
    }

    pub(super) fn write(&mut self, path: &mut Path, place: Term, value: Term) {
        let (t, node) = (self.t, self.t.node(place));
        let changed = match &node.op {
            Op::Slot(slot) => return path.state.slots.extend([(*slot, value)]),
            Op::Resource => return self.set_resource(path, &node.ty, node.args[0], Some(value), true),
            Op::Ite => {
                self.fork(path, node.args[0], &mut |this, path, holds| {
                    this.write(path, node.args[if holds { 1 } else { 2 }], value);
                    Vec::new()
                });
                return;
            }
            Op::InField(field) => t.with_field(self.read(&path.state, node.args[0]), field, value),
            Op::InElement => t.with_element(self.read(&path.state, node.args[0]), node.args[1], value),
            Op::InEntry { get, set } => {
                let map = self.read(&path.state, node.args[0]);
                if value == self.of_map(*get, &[map, node.args[1]]) {
                    map
                } else {
                    self.of_map(*set, &[map, node.args[1], value])
                }
            }
            _ => return,
        };
        self.write(path, node.args[0], changed);
    }

    /// Two writes in a row to one resource become one.
    pub(super) fn set_resource(
        &mut self,
        path: &mut Path,
        ty: &Type,
        address: Term,
        value: Option<Term>,
        existed: bool,
    ) {
        let t = self.t;
        let (mut before, mut existed) = (path.state.memory, existed);
        if let Some((_, last)) = t.effect_of(before)
            && let Change::Write { ty: same_type, address: same_address, existed: first_existed, .. } = &last.change
            && (same_type, *same_address) == (ty, address)
            && (value.is_some() || *first_existed)
        {
            (before, existed) = (last.before, *first_existed);
        }
        let effect = t.add_effect(before, Change::Write { ty: ty.clone(), address, value, existed });
        path.state.memory = t.state(Op::After(effect));
        self.claim(path, Event::Writes(ty.clone(), Some(address)));
        self.claim(path, Event::Effect(effect));
        self.note_written(ty);
    }

    /// Two instances of a generic resource may turn out to be one, which the terms do not reckon with.
    pub(super) fn note_written(&mut self, written: &Type) {
        let may_coincide = |memory: &Memory| match (memory, written) {
            (Memory::Resource(other @ Type::Struct(a, _)), Type::Struct(b, _)) => a == b && other != written,
            _ => false,
        };
        let is_generic = !self.cx.program[self.function].scope.type_params.is_empty();
        self.needs_proof |= is_generic && self.cx.bytecode.footprint(self.function).accessed.iter().any(may_coincide);
    }

    /// The slots and resources that a place may lie in.
    pub(super) fn roots(&self, place: Term) -> Vec<Term> {
        let node = self.t.node(place);
        match node.op {
            Op::Ite => self.t.cases(place).into_iter().flat_map(|(_, place)| self.roots(place)).collect(),
            Op::InField(_) | Op::InElement | Op::InEntry { .. } => self.roots(node.args[0]),
            _ => vec![place],
        }
    }

    /// A reference of which nothing is known.
    pub(super) fn unknown_place(&mut self, state: &mut State, ty: &Type) -> Term {
        let slot = self.new_slots(1);
        state.slots.insert(slot, self.unknown(ty));
        self.t.leaf(Op::Slot(slot), ty)
    }
}
