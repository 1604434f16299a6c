//! Concrete values, and the global state made of them.

use move_model::{FunId, Literal, Memory, Type};
use num_bigint::{BigInt, BigUint};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The order is that of `cmp::compare`. An immutable reference is the value behind it, which cannot change while
/// the reference is in use.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    /// Also a value of a type parameter that the run leaves open.
    Int(BigInt),
    Address(BigUint),
    Signer(BigUint),
    Vector(Rc<Vec<Value>>),
    /// A variant and its fields. Tuples and ranges of specifications are variant 0.
    Struct(usize, Rc<Vec<Value>>),
    /// A struct with `pragma intrinsic = map`.
    Map(Rc<BTreeMap<Value, Value>>),
    Function(Rc<Function>),
    /// A mutable reference. No input or outcome holds one.
    Place(Rc<Place>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Function {
    /// `args` has the captured value of each parameter that has one.
    Closure { function: FunId, type_args: Vec<Type>, args: Vec<Option<Value>> },
    /// A function from outside the program. It touches no memory, and is known by its [`crate::Answers`].
    External(u32),
    /// A lambda of a specification, by its number in the run.
    Lambda(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub(crate) root: Root,
    pub(crate) root_type: Type,
    pub(crate) path: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Root {
    Slot(usize),
    Global(Type, BigUint),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    Field { variant: usize, position: usize },
    Element(usize),
    Entry(Value),
}

/// Global memory. Copies are cheap.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    /// By type and address. There are no others.
    pub resources: Rc<BTreeMap<(Type, BigUint), Value>>,
    /// A ghost variable that is absent here has its initial value.
    pub ghosts: Rc<BTreeMap<Memory, Value>>,
}

impl State {
    /// For the state after a call that a specification makes, which carries out no `update`. The mark is under a key that no
    /// ghost has.
    pub(crate) fn forget_ghosts(&mut self) {
        self.set_ghost(Memory::Hidden, Value::Bool(true));
    }

    pub(crate) fn knows_ghosts(&self) -> bool {
        !self.ghosts.contains_key(&Memory::Hidden)
    }

    pub fn resource(&self, ty: &Type, address: &BigUint) -> Option<&Value> {
        self.resources.get(&(ty.clone(), address.clone()))
    }

    /// Stores or removes a resource, and returns what was there.
    pub fn replace(&mut self, ty: Type, address: BigUint, value: Option<Value>) -> Option<Value> {
        let resources = Rc::make_mut(&mut self.resources);
        match value {
            Some(value) => resources.insert((ty, address), value),
            None => resources.remove(&(ty, address)),
        }
    }

    pub fn set_ghost(&mut self, ghost: Memory, value: Value) {
        Rc::make_mut(&mut self.ghosts).insert(ghost, value);
    }
}

impl Value {
    pub fn int(value: impl Into<BigInt>) -> Value {
        Value::Int(value.into())
    }

    pub fn vector(elements: Vec<Value>) -> Value {
        Value::Vector(Rc::new(elements))
    }

    pub fn variant(variant: usize, fields: Vec<Value>) -> Value {
        Value::Struct(variant, Rc::new(fields))
    }

    pub fn external(number: u32) -> Value {
        Value::Function(Rc::new(Function::External(number)))
    }

    pub fn of_literal(literal: &Literal) -> Value {
        match literal {
            Literal::Bool(value) => Value::Bool(*value),
            Literal::Int(value) => Value::Int(value.clone()),
            Literal::Address(value) => Value::Address(value.clone()),
            Literal::Bytes(bytes) => Value::bytes(bytes),
            Literal::Vector(elements) => Value::vector(elements.iter().map(Value::of_literal).collect()),
        }
    }

    pub(crate) fn bytes(bytes: &[u8]) -> Value {
        Value::vector(bytes.iter().map(|&byte| Value::int(byte)).collect())
    }

    /// One value stands for itself.
    pub(crate) fn tuple(mut values: Vec<Value>) -> Value {
        if values.len() == 1 { values.swap_remove(0) } else { Value::variant(0, values) }
    }

    pub fn closure(function: FunId, type_args: Vec<Type>, mask: &[bool], captured: Vec<Value>) -> Value {
        let mut captured = captured.into_iter();
        let args = mask.iter().map(|&is_captured| if is_captured { captured.next() } else { None }).collect();
        Value::Function(Rc::new(Function::Closure { function, type_args, args }))
    }

    pub(crate) fn as_int(&self) -> Option<&BigInt> {
        if let Value::Int(value) = self { Some(value) } else { None }
    }

    pub(crate) fn as_index(&self) -> Option<usize> {
        self.as_int()?.try_into().ok()
    }

    /// Also of a signer.
    pub(crate) fn as_address(&self) -> Option<&BigUint> {
        if let Value::Address(address) | Value::Signer(address) = self { Some(address) } else { None }
    }

    pub(crate) fn as_bytes(&self) -> Option<Vec<u8>> {
        self.parts().iter().map(|byte| byte.as_int()?.try_into().ok()).collect()
    }

    /// The elements of a vector, or the fields of a struct.
    pub(crate) fn parts(&self) -> &[Value] {
        if let Value::Vector(parts) | Value::Struct(_, parts) = self { parts } else { &[] }
    }

    /// Visits this value and all inside it.
    pub fn visit(&self, visitor: &mut impl FnMut(&Value)) {
        visitor(self);
        match self {
            Value::Map(entries) => entries.iter().flat_map(|(k, v)| [k, v]).for_each(|part| part.visit(visitor)),
            Value::Function(function) => {
                if let Function::Closure { args, .. } = &**function {
                    args.iter().flatten().for_each(|captured| captured.visit(visitor));
                }
            }
            _ => self.parts().iter().for_each(|part| part.visit(visitor)),
        }
    }

    pub(crate) fn part(&self, step: &Step) -> Option<&Value> {
        match (self, step) {
            (Value::Struct(actual, fields), Step::Field { variant, position }) if actual == variant => {
                fields.get(*position)
            }
            (Value::Vector(elements), Step::Element(index)) => elements.get(*index),
            (Value::Map(entries), Step::Entry(key)) => entries.get(key),
            _ => None,
        }
    }

    pub(crate) fn part_mut(&mut self, step: &Step) -> Option<&mut Value> {
        match (self, step) {
            (Value::Struct(actual, fields), Step::Field { variant, position }) if actual == variant => {
                Rc::make_mut(fields).get_mut(*position)
            }
            (Value::Vector(elements), Step::Element(index)) => Rc::make_mut(elements).get_mut(*index),
            (Value::Map(entries), Step::Entry(key)) => Rc::make_mut(entries).get_mut(key),
            _ => None,
        }
    }

    /// The step to a field, if this value's variant has it.
    pub(crate) fn step_to(&self, field: &move_model::FieldRef) -> Option<Step> {
        let Value::Struct(actual, _) = self else { return None };
        let &(variant, position) = field.0.iter().find(|(variant, _)| variant == actual)?;
        Some(Step::Field { variant, position })
    }
}
