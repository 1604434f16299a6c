//! Which parts of a value one round of a loop may change, found by comparing terms.
//!
//! Only those parts are forgotten at the loop's header, so no invariant has to restate the others.

use super::Executor;
use crate::encode::error::Result;
use crate::encode::values::Step;
use move_model::Type;
use move_prover_ivl::{Op, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// A key that is computed from the changed value can be a new term in every pass, and the passes must end.
const MAX_KEYS: usize = 32;

#[derive(Clone, Default, PartialEq)]
pub(super) enum Change {
    #[default]
    Nothing,
    /// Of a struct, or of the cell of a resource.
    Fields(Vec<Change>),
    /// Of a vector or a memory, at keys that are the same in every round.
    At(BTreeMap<Term, Change>),
    /// Of a vector: anything but its length. Of a map: anything but its keys.
    Elements,
    Everything,
}

impl Change {
    pub(super) fn join(self, other: Change) -> Change {
        match (self, other) {
            (Change::Nothing, change) | (change, Change::Nothing) => change,
            (Change::Fields(a), Change::Fields(b)) => {
                Change::Fields(a.into_iter().zip(b).map(|(a, b)| a.join(b)).collect())
            }
            (Change::At(mut a), Change::At(b)) => {
                for (key, change) in b {
                    let joined = a.remove(&key).unwrap_or_default().join(change);
                    a.insert(key, joined);
                }
                if a.len() > MAX_KEYS { Change::Everything } else { Change::At(a) }
            }
            (Change::Elements, Change::Elements | Change::At(_)) | (Change::At(_), Change::Elements) => {
                Change::Elements
            }
            _ => Change::Everything,
        }
    }
}

/// The shape of a value, which for a memory is not a Move type.
#[derive(Clone)]
pub(super) enum Shape {
    Value(Type),
    Memory(Type),
    Cell(Type),
}

pub(super) struct Comparison {
    /// Symbols from this one on were made inside the loop.
    first_inner: Symbol,
    known: FxHashMap<(Term, Term), Change>,
}

impl Comparison {
    pub(super) fn new(first_inner: Symbol) -> Comparison {
        Comparison { first_inner, known: FxHashMap::default() }
    }
}

impl Executor<'_, '_> {
    pub(super) fn change(&self, cmp: &mut Comparison, before: Term, after: Term, shape: &Shape) -> Change {
        if before == after {
            return Change::Nothing;
        }
        if let Some(known) = cmp.known.get(&(before, after)) {
            return known.clone();
        }
        let t = self.t;
        let node = t.node(after);
        let change = match (&node.op, shape, self.field_shapes(shape)) {
            (Op::Ite, ..) => {
                self.change(cmp, before, node.args[1], shape).join(self.change(cmp, before, node.args[2], shape))
            }
            (Op::Construct(0), _, Some(fields)) => {
                let of_field =
                    |(position, field)| self.change(cmp, t.field(before, 0, position), node.args[position], field);
                Change::Fields(fields.iter().enumerate().map(of_field).collect())
            }
            (_, Shape::Value(Type::Vector(_)) | Shape::Memory(_), _) => self.change_at_keys(cmp, before, after, shape),
            (_, Shape::Value(Type::Struct(id, _)), _)
                if self.cx.intrinsics.is_map(*id) && self.values.keeps_keys(before, after) =>
            {
                Change::Elements
            }
            _ => Change::Everything,
        };
        cmp.known.insert((before, after), change.clone());
        change
    }

    fn field_shapes(&self, shape: &Shape) -> Option<Vec<Shape>> {
        match shape {
            Shape::Cell(ty) => Some(vec![Shape::Value(Type::Bool), Shape::Value(ty.clone())]),
            Shape::Value(Type::Struct(id, args))
                if self.program[*id].variants.len() == 1 && !self.cx.intrinsics.is_map(*id) =>
            {
                Some(self.cx.all_field_types(*id, 0, args).into_iter().map(Shape::Value).collect())
            }
            _ => None,
        }
    }

    fn change_at_keys(&self, cmp: &mut Comparison, before: Term, after: Term, shape: &Shape) -> Change {
        let t = self.t;
        // A store may have absorbed an earlier one, so `after` may grow from what `before` grew from.
        let mut origins = vec![(before, None)];
        while let Some(&(last, _)) = origins.last()
            && t.node(last).op == Op::Store
        {
            origins.push((t.node(last).args[0], Some(t.node(last).args[1])));
        }
        let (mut keys, mut all_keys_known) = (BTreeSet::new(), true);
        let (mut pending, mut seen) = (vec![after], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let node = t.node(term);
            if !seen.insert(term) {
                continue;
            } else if let Some(depth) = origins.iter().position(|(origin, _)| *origin == term) {
                keys.extend(origins[..=depth].iter().filter_map(|(_, key)| *key));
            } else if node.op == Op::Ite {
                pending.extend(&node.args[1..]);
            } else if matches!(node.op, Op::Store | Op::SeqUpdate) {
                keys.insert(node.args[1]);
                pending.push(node.args[0]);
            } else if let Some(&earlier) = self.same_length.get(&term) {
                all_keys_known = false;
                pending.push(earlier);
            } else {
                return Change::Everything;
            }
        }
        let mut is_stable = all_keys_known;
        for &key in &keys {
            t.visit(key, &mut |part| is_stable &= !matches!(t.node(part).op, Op::Apply(s) if s >= cmp.first_inner));
        }
        match shape {
            Shape::Memory(_) if !is_stable => Change::Everything,
            _ if !is_stable => Change::Elements,
            _ => {
                let part_shape = part_shape(shape);
                let at_key = |key: Term| {
                    let (old, new) = (self.part_at(before, key, shape), self.part_at(after, key, shape));
                    (key, self.change(cmp, old, new, &part_shape))
                };
                Change::At(keys.into_iter().map(at_key).collect())
            }
        }
    }

    fn part_at(&self, whole: Term, key: Term, shape: &Shape) -> Term {
        match shape {
            Shape::Memory(_) => self.t.select(whole, key),
            _ => self.values.step_into(whole, &Step::Element(key)),
        }
    }

    /// `value` with the changed parts unknown, but in range.
    pub(super) fn forget(
        &mut self,
        reached: Term,
        name: &str,
        value: Term,
        shape: &Shape,
        change: &Change,
    ) -> Result<Term> {
        let t = self.t;
        match (change, shape, self.field_shapes(shape)) {
            (Change::Nothing, ..) => Ok(value),
            (Change::Fields(changes), _, Some(shapes)) => {
                let mut fields = Vec::new();
                for (position, (change, shape)) in changes.iter().zip(&shapes).enumerate() {
                    fields.push(self.forget(reached, name, t.field(value, 0, position), shape, change)?);
                }
                Ok(t.construct(t.sort_of(value), 0, fields))
            }
            (Change::At(changes), ..) => {
                let mut whole = value;
                for (&key, change) in changes.iter().filter(|(_, change)| **change != Change::Nothing) {
                    let part =
                        self.forget(reached, name, self.part_at(whole, key, shape), &part_shape(shape), change)?;
                    whole = match shape {
                        Shape::Memory(_) => t.store(whole, key, part),
                        _ => t.ite(self.values.in_bounds(whole, key), t.seq_update(whole, key, part), whole),
                    };
                }
                Ok(whole)
            }
            (Change::Elements, Shape::Value(ty @ Type::Struct(..)), _) => {
                let map = self.values.with_unknown_values(name, value);
                self.note("range", t.bool(true), t.implies(self.values.ranges(value, ty), self.values.ranges(map, ty)));
                Ok(map)
            }
            (_, Shape::Value(ty), _) => {
                let unknown = self.values.unknown_in_range(name, ty);
                if *change == Change::Elements {
                    self.note("length", reached, t.eq(t.seq_len(unknown), t.seq_len(value)));
                    self.same_length.insert(unknown, value);
                }
                Ok(unknown)
            }
            (_, Shape::Cell(_), _) => {
                self.forget(reached, name, value, shape, &Change::Fields(vec![Change::Everything; 2]))
            }
            (_, Shape::Memory(_), _) => Ok(self.facts.unknown(name, t.sort_of(value))),
        }
    }
}

fn part_shape(shape: &Shape) -> Shape {
    match shape {
        Shape::Memory(ty) => Shape::Cell(ty.clone()),
        Shape::Value(Type::Vector(element)) => Shape::Value((**element).clone()),
        other => other.clone(),
    }
}
