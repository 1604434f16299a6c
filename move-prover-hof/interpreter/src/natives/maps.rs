//! The functions and spec functions that a struct with `pragma intrinsic = map` binds.

use crate::machine::{Flow, Machine};
use crate::value::Step;
use crate::{AbortCode, Stop, Unknown, Value};
use move_model::{FunId, Program, PropertyValue, SpecFunId, Struct, Type};
use move_syntax::Loc;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) fn is_map(item: &Struct) -> bool {
    matches!(item.spec.pragmas.get("intrinsic"), Some(PropertyValue::Name(name)) if name == "map")
}

/// An operation is the name of its pragma, without `map_`.
#[derive(Default)]
pub(crate) struct Maps<'a> {
    functions: BTreeMap<FunId, &'a str>,
    spec_functions: BTreeMap<SpecFunId, &'a str>,
}

impl<'a> Maps<'a> {
    pub fn new(program: &'a Program) -> Maps<'a> {
        let mut maps = Maps::default();
        for (name, value) in program.structs.iter().filter(|item| is_map(item)).flat_map(|item| &item.spec.pragmas.0) {
            match (name.strip_prefix("map_"), value) {
                (Some(operation), PropertyValue::Function(id)) => maps.functions.insert(*id, operation),
                (Some(operation), PropertyValue::SpecFunction(id)) => maps.spec_functions.insert(*id, operation),
                _ => None,
            };
        }
        maps
    }

    pub fn of_function(&self, function: FunId) -> Option<&'a str> {
        self.functions.get(&function).copied()
    }

    pub fn of_spec_function(&self, function: SpecFunId) -> Option<&'a str> {
        self.spec_functions.get(&function).copied()
    }

    /// The operations that neither abort nor change their argument.
    pub fn value_of(operation: &str, args: &[Value], loc: Loc) -> Result<Value, Unknown> {
        let unknown = || Unknown::new(loc, format!("the interpreter has no code for `map_{operation}`"));
        let (entries, rest) = match args.split_first() {
            _ if matches!(operation, "new" | "spec_new") => return Ok(Value::Map(Rc::default())),
            Some((Value::Map(entries), rest)) => (entries, rest),
            _ => return Err(unknown()),
        };
        let others = |key: &Value| {
            entries
                .iter()
                .filter(|(other, _)| *other != key)
                .map(|(k, v)| (k.clone(), v.clone()))
                .collect::<BTreeMap<_, _>>()
        };
        Ok(match (operation.trim_start_matches("spec_"), rest) {
            ("len", []) => Value::int(entries.len()),
            ("is_empty", []) => Value::Bool(entries.is_empty()),
            ("aborts_destroy_empty", []) => Value::Bool(!entries.is_empty()),
            ("has_key" | "aborts_add", [key, ..]) => Value::Bool(entries.contains_key(key)),
            ("aborts_del" | "aborts_borrow", [key]) => Value::Bool(!entries.contains_key(key)),
            ("get", [key]) => entries.get(key).cloned().ok_or_else(|| Unknown::new(loc, "the map lacks the key"))?,
            ("borrow_with_default", [key, default]) => entries.get(key).unwrap_or(default).clone(),
            ("del", [key]) => Value::Map(Rc::new(others(key))),
            ("set", [key, value]) => {
                Value::Map(Rc::new(others(key).into_iter().chain([(key.clone(), value.clone())]).collect()))
            }
            _ => return Err(unknown()),
        })
    }
}

impl Machine<'_, '_> {
    pub fn run_map_operation(
        &mut self,
        operation: &str,
        function: FunId,
        args: &[Value],
        loc: Loc,
    ) -> Flow<Vec<Value>> {
        let values = self.contents(args, loc)?;
        let abort = || Stop::Abort(AbortCode::Unspecified, loc);
        let returns_nothing = self.program[function].result == Type::unit();
        Ok(match (operation, &values[..]) {
            ("destroy_empty", [Value::Map(entries)]) => entries.is_empty().then(Vec::new).ok_or_else(abort)?,
            ("borrow" | "borrow_mut", [_, key]) => {
                let entry = self.borrow_part(&args[0], Step::Entry(key.clone()), operation == "borrow_mut", loc)?;
                vec![entry.ok_or_else(abort)?]
            }
            ("borrow_mut_with_default", [_, key, default]) => {
                self.entries_mut(&args[0], loc)?.entry(key.clone()).or_insert_with(|| default.clone());
                self.borrow_part(&args[0], Step::Entry(key.clone()), true, loc)?.into_iter().collect()
            }
            ("add_no_override", [Value::Map(entries), key, _]) if entries.contains_key(key) => return Err(abort()),
            ("add_no_override" | "add_override_if_exists", [_, key, value]) if returns_nothing => {
                self.entries_mut(&args[0], loc)?.insert(key.clone(), value.clone());
                Vec::new()
            }
            ("del_must_exist" | "del_return_key", [_, key]) => {
                let value = self.entries_mut(&args[0], loc)?.remove(key).ok_or_else(abort)?;
                (operation == "del_return_key").then(|| key.clone()).into_iter().chain([value]).collect()
            }
            _ => vec![Maps::value_of(operation, &values, loc)?],
        })
    }

    fn entries_mut(&mut self, reference: &Value, loc: Loc) -> Result<&mut BTreeMap<Value, Value>, Unknown> {
        match self.content_mut(reference, loc)? {
            Value::Map(entries) => Ok(Rc::make_mut(entries)),
            _ => Err(Unknown::ill_typed(loc)),
        }
    }
}
