//! The functions and spec functions that a struct with `pragma intrinsic = map` binds.
//!
//! A map is its entries alone, so what depends on the order of insertion is unknown.

mod iterators;
mod sizes;

pub(crate) use iterators::Issued;

use super::bcs::option;
use crate::machine::{Flow, Machine};
use crate::value::Step;
use crate::{AbortCode, Stop, Unknown, Value};
use move_model::{MapBinding, MapEnd, MapRole, MapTraits, Program, PropertyValue};
use move_model::{Scope, Struct, Type};
use move_syntax::Loc;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) fn is_map(item: &Struct) -> bool {
    matches!(item.spec.pragmas.get("intrinsic"), Some(PropertyValue::Name(name)) if name == "map")
}

type Entries = BTreeMap<Value, Value>;

/// The function that is called, at its type arguments.
pub(crate) struct MapCallee<'c> {
    pub binding: &'c MapBinding,
    pub scope: &'c Scope,
    pub result: &'c Type,
    pub type_args: &'c [Type],
}

/// One call of a role.
struct Operation<'c> {
    program: &'c Program,
    traits: MapTraits,
    /// Absent where the signature has no map.
    key_type: Option<Type>,
    /// Those of the parameters and then of the results.
    types: Vec<Type>,
    results: Vec<Type>,
    /// Those of the first map among the arguments, which the operation changes.
    entries: Rc<Entries>,
    /// The key whose value is lent.
    lent: Option<Value>,
    issued: Issued,
    loc: Loc,
}

impl Machine<'_, '_> {
    pub fn run_map_operation(&mut self, callee: &MapCallee, args: &[Value], loc: Loc) -> Flow<Vec<Value>> {
        let (binding, values) = (callee.binding, self.contents(args, loc)?);
        let role = binding.role.clone().map_err(|what| Unknown::new(loc, format!("{what} is not supported")))?;
        let position = values.iter().position(|value| matches!(value, Value::Map(_))).filter(|_| !role.makes_map());
        let results = callee.result.instantiate(callee.type_args).flattened().to_vec();
        let params = callee.scope.params().iter().map(|param| param.ty.instantiate(callee.type_args));
        let mut operation = Operation {
            program: self.program,
            traits: self.shared.maps.traits(binding.map).unwrap_or_default(),
            key_type: binding.ty.as_ref().map(|ty| ty.parts()[0].instantiate(callee.type_args)),
            types: params.chain(results.iter().cloned()).collect(),
            results,
            entries: if let Some(Value::Map(entries)) = position.map(|at| &values[at]) {
                entries.clone()
            } else {
                Rc::default()
            },
            lent: None,
            issued: std::mem::take(&mut self.map_iterators),
            loc,
        };
        let outcome = operation.run(role, &values);
        self.map_iterators = std::mem::take(&mut operation.issued);
        if binding.is_abort_condition {
            let aborts = matches!(outcome, Err(Stop::Abort(..)));
            return if aborts || outcome.is_ok() { Ok(vec![Value::Bool(aborts)]) } else { outcome };
        }
        if let Some(ty) = binding.ty.as_ref().filter(|_| operation.traits.is_big) {
            self.check_sizes(role, &ty.instantiate(callee.type_args), &operation, &values)?;
        }
        // Which address is the smaller is more than a run may assume.
        if operation.traits.is_sorted && !matches!(role, MapRole::Len | MapRole::Has | MapRole::Get | MapRole::Add) {
            let count =
                |value: &Value| value.visit(&mut |part| self.inspections += u64::from(part.as_address().is_some()));
            operation.entries.keys().for_each(count);
        }
        let mut results = outcome?;
        let Some(map) = position.map(|at| &args[at]) else { return Ok(results) };
        if let (Value::Place(_), Some(Value::Map(before))) = (map, position.map(|at| &values[at])) {
            self.map_iterators.note_change(before, &operation.entries);
            *self.content_mut(map, loc)? = Value::Map(operation.entries.clone());
        }
        if let Some(key) = &operation.lent {
            let is_mutable = callee.result.is_mut_ref() || binding.calls_function();
            results.extend(self.borrow_part(map, Step::Entry(key.clone()), is_mutable, loc)?);
            if binding.calls_function() {
                let lent = results.clone();
                results = self.invoke(&values[2], &operation.types[2], lent.clone(), loc)?;
                let (value, types) = (self.contents(&lent, loc)?.remove(0), operation.types[1].dereferenced().parts());
                self.check_entry((key, types[0]), (&value, types[1]), loc)?;
            }
        }
        Ok(results)
    }

    pub fn map_spec_value(&mut self, callee: &MapCallee, args: &[Value], loc: Loc) -> Result<Value, Unknown> {
        let spec_new = callee.binding.role == Ok(MapRole::New);
        match if spec_new { Ok(vec![Value::Map(Rc::default())]) } else { self.run_map_operation(callee, args, loc) } {
            Ok(results) => Ok(Value::tuple(results)),
            Err(Stop::Unknown(unknown)) => Err(unknown),
            Err(_) => Err(Unknown::new(loc, "the map lacks the key")),
        }
    }
}

impl Operation<'_> {
    fn abort(&self) -> Stop {
        Stop::Abort(AbortCode::Unspecified, self.loc)
    }

    fn unknown(&self, what: &str) -> Stop {
        Unknown::new(self.loc, format!("the interpreter does not know {what}")).into()
    }

    fn require(&self, holds: bool) -> Flow<()> {
        if holds { Ok(()) } else { Err(self.abort()) }
    }

    fn changed(&mut self) -> &mut Entries {
        Rc::make_mut(&mut self.entries)
    }

    /// The key and the value, as far as the function gives them.
    fn entry(&self, key: &Value, value: Value) -> Vec<Value> {
        vec![key.clone(), value].split_off(2 - self.results.len())
    }

    fn options(&self, parts: Option<Vec<Value>>) -> Vec<Value> {
        let part = |position: usize| parts.as_ref().map(|parts| parts[position].clone());
        self.results.iter().enumerate().filter_map(|(position, ty)| option(self.program, ty, part(position))).collect()
    }

    fn sorted_keys(&self) -> Flow<Vec<Value>> {
        let mut is_known = true;
        for key in self.entries.keys() {
            key.visit(&mut |part| is_known &= !matches!(part, Value::Function(_) | Value::Map(_)));
        }
        is_known.then(|| self.entries.keys().cloned().collect()).ok_or_else(|| self.unknown("the order of these keys"))
    }

    fn listed_keys(&self, by_insertion: bool) -> Flow<Vec<Value>> {
        match self.entries.len() < 2 || self.traits.is_sorted && !by_insertion {
            true => self.sorted_keys(),
            false => Err(self.unknown("in which order the map lists its keys")),
        }
    }

    fn rank(&self, key: &Value) -> Flow<usize> {
        Ok(self.sorted_keys()?.partition_point(|other| other < key))
    }

    fn key_at(&self, index: Option<usize>) -> Flow<Value> {
        let keys = self.sorted_keys()?;
        index.and_then(|index| keys.get(index)).cloned().ok_or_else(|| self.abort())
    }

    fn key_at_end(&self, end: MapEnd) -> Flow<Value> {
        self.key_at(if end == MapEnd::Front { Some(0) } else { self.entries.len().checked_sub(1) })
    }

    /// Adds an entry whose key must come to stand at `index`.
    fn insert_at(&mut self, index: usize, key: &Value, value: Value) -> Flow<Vec<Value>> {
        self.require(self.rank(key)? == index && !self.entries.contains_key(key))?;
        self.changed().insert(key.clone(), value);
        Ok(Vec::new())
    }

    fn insert_all<'v>(&mut self, entries: impl Iterator<Item = (&'v Value, &'v Value)>, overwrites: bool) -> Flow<()> {
        for (key, value) in entries {
            let is_new = self.changed().insert(key.clone(), value.clone()).is_none();
            self.require(is_new || overwrites)?;
        }
        Ok(())
    }

    fn lend(&mut self, key: &Value) -> Flow<Vec<Value>> {
        self.require(self.entries.contains_key(key))?;
        self.lent = Some(key.clone());
        Ok(Vec::new())
    }

    fn remove(&mut self, key: &Value) -> Flow<Value> {
        self.changed().remove(key).ok_or_else(|| self.abort())
    }

    fn run(&mut self, role: MapRole, args: &[Value]) -> Flow<Vec<Value>> {
        use MapRole::*;
        let nothing = |()| Vec::new();
        match (role, args) {
            (DestroyEmpty, _) => self.require(self.entries.is_empty()).map(nothing),
            (Destroy | Clear, _) => {
                self.changed().clear();
                Ok(Vec::new())
            }
            (Add, [_, key, ..]) if self.entries.contains_key(key) => Err(self.abort()),
            (Add, [_, _]) => Ok(Vec::new()),
            (Add | Upsert, [_, key, value]) => {
                let old = self.changed().insert(key.clone(), value.clone());
                Ok(self.options(old.map(|old| self.entry(key, old))))
            }
            (Remove, [_, key]) => self.remove(key).map(|value| self.entry(key, value)),
            (RemoveOrNone, [_, key]) => {
                let old = self.changed().remove(key);
                Ok(self.options(old.map(|old| vec![old])))
            }
            (GetOrNone, [_, key]) => Ok(self.options(self.entries.get(key).map(|value| vec![value.clone()]))),
            (Borrow, [_, key]) => self.lend(key),
            (BorrowMutOrInsert, [_, key, default]) => {
                self.changed().entry(key.clone()).or_insert_with(|| default.clone());
                self.lend(key)
            }
            (Peek(end), _) => {
                let key = self.key_at_end(end)?;
                Ok([key.clone(), self.entries[&key].clone()][..self.results.len()].to_vec())
            }
            (Pop(end), _) => {
                let key = self.key_at_end(end)?;
                self.remove(&key).map(|value| vec![key, value])
            }
            (Neighbour(end), [_, key]) => {
                let mut keys = self.sorted_keys()?.into_iter();
                let found = if end == MapEnd::Front { keys.rfind(|it| it < key) } else { keys.find(|it| it > key) };
                Ok(self.options(found.map(|key| vec![key])))
            }
            (Keys | Values | ToVecPair, _) => {
                let keys = self.listed_keys(self.traits.keeps_insertion_order)?;
                let values = (role != Keys).then(|| self.entries.values().cloned().collect());
                Ok((role != Values).then_some(keys).into_iter().chain(values).map(Value::vector).collect())
            }
            (NewFrom | AddAll | UpsertAll, [.., keys, values]) => {
                self.require(keys.parts().len() == values.parts().len())?;
                self.insert_all(keys.parts().iter().zip(values.parts()), role == UpsertAll)?;
                Ok(Vec::from_iter((role == NewFrom).then(|| Value::Map(self.entries.clone()))))
            }
            (Append | AppendDisjoint, [_, Value::Map(other)]) => {
                self.insert_all(other.iter(), role == Append).map(nothing)
            }
            (ReplaceKey, [_, old, new]) => {
                let (index, value) = (self.rank(old)?, self.remove(old)?);
                self.insert_at(index, new, value)
            }
            (Iterator(role), _) => self.iterate(role, args),
            _ => self.value(role, args).map(|value| vec![value]),
        }
    }

    /// The roles with one result.
    fn value(&mut self, role: MapRole, args: &[Value]) -> Flow<Value> {
        use MapRole::*;
        Ok(match (role, args) {
            (NewWithConfig, _) if !self.traits.is_big => return Err(self.unknown("which configurations the map takes")),
            (NewWithConfig, [inner, leaf, _]) => {
                let is_degree =
                    |value: &Value, least| value.as_index().is_some_and(|it| it == 0 || (least..=4096).contains(&it));
                self.require(is_degree(inner, 4) && is_degree(leaf, 3))?;
                Value::Map(Rc::default())
            }
            (New | NewWithReusable | Convert, _) => Value::Map(self.entries.clone()),
            (Len, _) => Value::int(self.entries.len()),
            (IsEmpty, _) => Value::Bool(self.entries.is_empty()),
            (Has, [_, key]) => Value::Bool(self.entries.contains_key(key)),
            (Get, [_, key]) => self.entries.get(key).cloned().ok_or_else(|| self.abort())?,
            (BorrowOrDefault, [_, key, default]) => self.entries.get(key).unwrap_or(default).clone(),
            (Set | Without, [_, key, value @ ..]) => {
                let mut entries = Entries::clone(&self.entries);
                entries.remove(key);
                entries.extend(value.iter().map(|value| (key.clone(), value.clone())));
                Value::Map(Rc::new(entries))
            }
            (Trim, [_, at]) if at.as_index() == Some(self.entries.len()) => Value::Map(Rc::default()),
            (Trim, [_, at]) => {
                let first = self.key_at(at.as_index())?;
                Value::Map(Rc::new(self.changed().split_off(&first)))
            }
            (KeyAt | InsertionKeyAt, [_, index]) => {
                self.listed_keys(role == InsertionKeyAt)?;
                self.key_at(index.as_index())?
            }
            (Rank | InsertionRank, [_, key]) => {
                self.listed_keys(role == InsertionRank)?;
                self.require(self.entries.contains_key(key))?;
                Value::int(self.rank(key)?)
            }
            _ => return Err(self.unknown("this operation of the map")),
        })
    }
}
