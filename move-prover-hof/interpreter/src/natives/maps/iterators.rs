//! Iterators of sorted maps. A big ordered map is taken to be one leaf, and what a stale iterator does is unknown.

use super::{Entries, Operation};
use crate::Value;
use crate::machine::Flow;
use move_model::{IteratorRole, IteratorShape, Program, Type};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The iterators into trees that the run has made, each with the entries of its map, or with none once it is stale.
#[derive(Default)]
pub(crate) struct Issued(BTreeMap<Value, Option<Rc<Entries>>>);

impl Issued {
    /// One that equals a stale one cannot be told from it.
    fn add(&mut self, iterator: &Value, entries: &Rc<Entries>) {
        let known = self.0.entry(iterator.clone()).or_insert_with(|| Some(entries.clone()));
        known.take_if(|known| !known.keys().eq(entries.keys()));
    }

    fn is_current(&self, iterator: &Value, entries: &Entries) -> bool {
        matches!(self.0.get(iterator), Some(Some(known)) if known.keys().eq(entries.keys()))
    }

    pub(super) fn note_change(&mut self, before: &Entries, after: &Entries) {
        if !self.0.is_empty() && !before.keys().eq(after.keys()) {
            self.0.values_mut().for_each(|known| drop(known.take_if(|known| known.keys().eq(before.keys()))));
        }
    }
}

/// Stands for a place in the tree.
fn placeholder(program: &Program, ty: &Type) -> Value {
    match ty {
        Type::Struct(id, args) => {
            Value::variant(0, program.field_types(*id, 0, args).iter().map(|ty| placeholder(program, ty)).collect())
        }
        Type::Vector(_) => Value::vector(Vec::new()),
        _ => Value::int(1),
    }
}

/// The iterators of one type.
struct Walk {
    shape: IteratorShape,
    fields: Vec<Type>,
}

impl Operation<'_> {
    pub(super) fn iterate(&mut self, role: IteratorRole, args: &[Value]) -> Flow<Vec<Value>> {
        use IteratorRole::*;
        match role {
            FirstLeaf | IsPastLeaves | ReadLeaf => return self.walk_leaves(role, args),
            ArePreserved | LeafOffset => return Err(self.unknown("how the entries of a map are laid out")),
            _ => {}
        }
        let (walk, len) = (self.walk(role)?, self.entries.len());
        let iterator = match (role, args) {
            (Begin, _) => self.iterator_at(&walk, 0)?,
            (End, _) => self.iterator_at(&walk, len)?,
            (Find | FindWithPath, [_, key]) if !self.entries.contains_key(key) => self.iterator_at(&walk, len)?,
            (Find | FindWithPath | LowerBound, [_, key]) => self.iterator_at(&walk, self.rank(key)?)?,
            (IsEnd, _) => return Ok(vec![Value::Bool(args[0].parts().is_empty())]),
            (RemoveWithPath, _) => return self.use_iterator(Remove, &walk, &args[0].parts()[0], args),
            _ => return self.use_iterator(role, &walk, &args[0], args),
        };
        Ok(vec![if role == FindWithPath {
            Value::variant(0, vec![iterator, Value::vector(Vec::new())])
        } else {
            iterator
        }])
    }

    fn use_iterator(&mut self, role: IteratorRole, walk: &Walk, iterator: &Value, args: &[Value]) -> Flow<Vec<Value>> {
        use IteratorRole::*;
        let index = match iterator.parts().get(walk.shape.field) {
            Some(key) if walk.shape.is_keyed => Some(self.require_current(iterator).and_then(|()| self.rank(key))?),
            position => position.and_then(Value::as_index),
        };
        let position = index.unwrap_or(self.entries.len());
        Ok(vec![match (role, args) {
            (IsCurrent, _) if self.traits.is_big => Value::Bool(true),
            (IsBegin, _) => Value::Bool(position == 0),
            (Next, _) => self.iterator_at(walk, index.ok_or_else(|| self.abort())?.saturating_add(1))?,
            (Previous, _) => self.iterator_to(walk, position.checked_sub(1).ok_or_else(|| self.abort())?)?,
            (Key, _) => self.key_at(index)?,
            (Borrow | Modify, _) => return self.lend(&self.key_at(index)?),
            (Add, [_, _, key, value]) => return self.insert_at(position, key, value.clone()),
            (Replace, [_, _, value]) => {
                let key = self.key_at(index)?;
                self.changed().insert(key, value.clone()).ok_or_else(|| self.abort())?
            }
            (Remove, _) => self.remove(&self.key_at(index)?)?,
            _ => return Err(self.unknown("whether this iterator is current")),
        }])
    }

    fn require_current(&self, iterator: &Value) -> Flow<()> {
        let is_current = self.issued.is_current(iterator, &self.entries);
        is_current.then_some(()).ok_or_else(|| self.unknown("where this iterator leads, which may be stale"))
    }

    fn walk(&self, role: IteratorRole) -> Flow<Walk> {
        let walk = |ty: &Type| {
            let Type::Struct(id, args) = ty.dereferenced() else { return None };
            let shape = IteratorShape::of(self.program, ty, self.key_type.as_ref()?)?;
            Some(Walk { shape, fields: self.program.field_types(*id, shape.variant, args) })
        };
        let makes = matches!(
            role,
            IteratorRole::Begin
                | IteratorRole::End
                | IteratorRole::Find
                | IteratorRole::FindWithPath
                | IteratorRole::LowerBound
        );
        let found = match if makes { &self.results[0] } else { &self.types[0] } {
            Type::Struct(id, args) if matches!(role, IteratorRole::FindWithPath | IteratorRole::RemoveWithPath) => {
                self.program.field_types(*id, 0, args).first().and_then(walk)
            }
            ty => walk(ty),
        };
        found.ok_or_else(|| self.unknown("the iterators of this map"))
    }

    /// At the end if there is no such position.
    fn iterator_at(&mut self, walk: &Walk, index: usize) -> Flow<Value> {
        if index < self.entries.len() {
            self.iterator_to(walk, index)
        } else {
            Ok(Value::variant(walk.shape.end, Vec::new()))
        }
    }

    fn iterator_to(&mut self, walk: &Walk, index: usize) -> Flow<Value> {
        if !walk.shape.is_keyed {
            return Ok(Value::variant(walk.shape.variant, vec![Value::int(index)]));
        }
        let key = self.key_at(Some(index))?;
        let field =
            |(position, ty)| if position == walk.shape.field { key.clone() } else { placeholder(self.program, ty) };
        let iterator = Value::variant(walk.shape.variant, walk.fields.iter().enumerate().map(field).collect());
        self.issued.add(&iterator, &self.entries);
        Ok(iterator)
    }

    /// A leaf iterator holds 0 at the end. For the one leaf it holds a new number, so that it can go stale.
    fn walk_leaves(&mut self, role: IteratorRole, args: &[Value]) -> Flow<Vec<Value>> {
        let leaf = |index: usize| Value::variant(0, vec![Value::int(index)]);
        if role == IteratorRole::FirstLeaf {
            let is_taken = |index: &usize| {
                self.issued.0.contains_key(&leaf(*index)) && !self.issued.is_current(&leaf(*index), &self.entries)
            };
            let first = leaf((1..).find(|index| !is_taken(index)).unwrap_or_default());
            self.issued.add(&first, &self.entries);
            return Ok(vec![first]);
        } else if role == IteratorRole::IsPastLeaves {
            return Ok(vec![Value::Bool(args[0] == leaf(0))]);
        }
        self.require(args[0] != leaf(0))?;
        self.require_current(&args[0])?;
        let variant = match self.results[0].dereferenced().parts()[..] {
            [_, Type::Struct(child, _)] => self.program[*child].variants.iter().position(|it| it.name == "Leaf"),
            _ => None,
        };
        let variant = variant.ok_or_else(|| self.unknown("the leaves of this map"))?;
        let children =
            self.entries.iter().map(|(key, value)| (key.clone(), Value::variant(variant, vec![value.clone()])));
        Ok(vec![Value::Map(Rc::new(children.collect())), leaf(0)])
    }
}
