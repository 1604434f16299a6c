//! Types and abilities.

use super::{GhostId, StructId};
use num_bigint::BigInt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Bool,
    Int(IntType),
    /// The unbounded integers of specifications.
    Num,
    Address,
    Signer,
    Vector(Arc<Type>),
    /// A struct or an enum.
    Struct(StructId, Arc<[Type]>),
    /// A type parameter of the enclosing item, by position.
    Param(u16),
    Ref {
        mutable: bool,
        target: Arc<Type>,
    },
    Function(Arc<FunctionType>),
    /// No elements for the unit type; never exactly one.
    Tuple(Arc<[Type]>),
    /// The type of `a..b` in specifications.
    Range,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    pub signed: bool,
    pub bits: u16,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionType {
    pub params: Vec<Type>,
    pub result: Type,
    pub abilities: Abilities,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Abilities {
    pub copy: bool,
    pub drop: bool,
    pub store: bool,
    pub key: bool,
}

/// A part of the global state that is read or written as a unit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Memory {
    /// The resources of one struct type, by address.
    Resource(Type),
    Ghost(GhostId, Arc<[Type]>),
    /// The events written to event handles, of which `emits` speaks.
    Events,
    /// What natives keep between calls, and resources of types that the program does not name.
    Hidden,
}

impl IntType {
    pub const fn unsigned(bits: u16) -> IntType {
        IntType { signed: false, bits }
    }

    pub fn min_value(self) -> BigInt {
        if self.signed { -(BigInt::from(1) << (self.bits - 1)) } else { BigInt::ZERO }
    }

    pub fn max_value(self) -> BigInt {
        (BigInt::from(1) << (self.bits - u16::from(self.signed))) - 1
    }

    pub fn contains(self, value: &BigInt) -> bool {
        let magnitude = u64::from(self.bits - u16::from(self.signed));
        if *value < BigInt::ZERO { *value >= self.min_value() } else { value.bits() <= magnitude }
    }
}

impl Type {
    pub const U8: Type = Type::Int(IntType::unsigned(8));
    pub const U64: Type = Type::Int(IntType::unsigned(64));

    pub fn unit() -> Type {
        Type::Tuple(Arc::new([]))
    }

    pub fn vector(element: Type) -> Type {
        Type::Vector(Arc::new(element))
    }

    pub fn reference(mutable: bool, target: Type) -> Type {
        Type::Ref { mutable, target: Arc::new(target) }
    }

    pub fn is_mut_ref(&self) -> bool {
        matches!(self, Type::Ref { mutable: true, .. })
    }

    /// The type behind a reference; any other type itself.
    pub fn dereferenced(&self) -> &Type {
        match self {
            Type::Ref { target, .. } => target,
            other => other,
        }
    }

    /// The elements of a tuple; any other type alone.
    pub fn flattened(&self) -> &[Type] {
        match self {
            Type::Tuple(elements) => elements,
            other => std::slice::from_ref(other),
        }
    }

    /// The types that this one is built from.
    pub fn parts(&self) -> Vec<&Type> {
        match self {
            Type::Vector(inner) | Type::Ref { target: inner, .. } => vec![inner],
            Type::Struct(_, parts) | Type::Tuple(parts) => parts.iter().collect(),
            Type::Function(function) => function.params.iter().chain([&function.result]).collect(),
            _ => Vec::new(),
        }
    }

    /// Replaces each part by its image.
    pub fn map_parts(&self, image: &mut impl FnMut(&Type) -> Type) -> Type {
        match self {
            Type::Vector(element) => Type::vector(image(element)),
            Type::Ref { mutable, target } => Type::reference(*mutable, image(target)),
            Type::Struct(id, args) if !args.is_empty() => Type::Struct(*id, args.iter().map(image).collect()),
            Type::Tuple(elements) if !elements.is_empty() => Type::Tuple(elements.iter().map(image).collect()),
            Type::Function(function) => Type::Function(Arc::new(FunctionType {
                params: function.params.iter().map(&mut *image).collect(),
                result: image(&function.result),
                abilities: function.abilities,
            })),
            other => other.clone(),
        }
    }

    /// Replaces type parameters by `args`. A parameter past their end stays.
    pub fn instantiate(&self, args: &[Type]) -> Type {
        match self {
            _ if args.is_empty() => self.clone(),
            Type::Param(index) => args.get(usize::from(*index)).unwrap_or(self).clone(),
            other => other.map_parts(&mut |part| part.instantiate(args)),
        }
    }

    pub fn instantiate_all(types: &[Type], args: &[Type]) -> Vec<Type> {
        types.iter().map(|ty| ty.instantiate(args)).collect()
    }
}

impl Memory {
    pub fn instantiate(&self, args: &[Type]) -> Memory {
        match self {
            Memory::Resource(ty) => Memory::Resource(ty.instantiate(args)),
            Memory::Ghost(id, types) => Memory::Ghost(*id, Type::instantiate_all(types, args).into()),
            other => other.clone(),
        }
    }
}
