//! The abilities of types, and their names in Move syntax.

use super::{Abilities, IntType, Memory, Program, Type, TypeParam};
use std::fmt;

impl Abilities {
    pub const ALL: Abilities = Abilities { copy: true, drop: true, store: true, key: true };
    pub const PRIMITIVE: Abilities = Abilities { key: false, ..Abilities::ALL };
    pub const NONE: Abilities = Abilities { copy: false, drop: false, store: false, key: false };

    fn zip(self, other: Abilities, both: impl Fn(bool, bool) -> bool) -> Abilities {
        Abilities {
            copy: both(self.copy, other.copy),
            drop: both(self.drop, other.drop),
            store: both(self.store, other.store),
            key: both(self.key, other.key),
        }
    }

    pub fn intersection(self, other: Abilities) -> Abilities {
        self.zip(other, |a, b| a && b)
    }

    pub fn union(self, other: Abilities) -> Abilities {
        self.zip(other, |a, b| a || b)
    }

    pub fn without(self, other: Abilities) -> Abilities {
        self.zip(other, |a, b| a && !b)
    }

    pub fn is_empty(self) -> bool {
        self == Abilities::NONE
    }
}

impl fmt::Display for Abilities {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let all = [(self.copy, "copy"), (self.drop, "drop"), (self.store, "store"), (self.key, "key")];
        f.write_str(&all.iter().filter(|(has, _)| *has).map(|(_, name)| *name).collect::<Vec<_>>().join(" + "))
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}

impl Program {
    /// `params` are the type parameters of the item in which `ty` occurs.
    pub fn abilities(&self, ty: &Type, params: &[TypeParam]) -> Abilities {
        match ty {
            Type::Bool | Type::Int(_) | Type::Num | Type::Address | Type::Range => Abilities::PRIMITIVE,
            Type::Signer => Abilities { drop: true, ..Abilities::NONE },
            Type::Ref { .. } => Abilities { copy: true, drop: true, ..Abilities::NONE },
            Type::Param(index) => params.get(usize::from(*index)).map_or(Abilities::ALL, |param| param.constraints),
            Type::Function(function) => function.abilities,
            Type::Vector(_) | Type::Tuple(_) => {
                let parts = ty.parts().into_iter().map(|part| self.abilities(part, params));
                parts.fold(Abilities::PRIMITIVE, Abilities::intersection)
            }
            Type::Struct(id, args) => {
                let held = args.iter().zip(&self[*id].scope.type_params).filter(|(_, param)| !param.is_phantom);
                held.map(|(arg, _)| self.abilities(arg, params))
                    .fold(self[*id].abilities, |all, arg| all.intersection(Abilities { key: arg.store, ..arg }))
            }
        }
    }

    /// As in `vector<coin::Coin<T>>`. A type parameter that `params` lacks is `_`.
    pub fn type_name(&self, ty: &Type, params: &[TypeParam]) -> String {
        match ty {
            Type::Bool => "bool".into(),
            Type::Int(int) => int.to_string(),
            Type::Num => "num".into(),
            Type::Address => "address".into(),
            Type::Signer => "signer".into(),
            Type::Range => "range".into(),
            Type::Vector(element) => format!("vector<{}>", self.type_name(element, params)),
            Type::Struct(id, args) => {
                format!("{}::{}{}", self[self[*id].module].name, self[*id].name, self.type_arguments(args, params))
            }
            Type::Param(index) => params.get(usize::from(*index)).map_or("_", |param| &param.name).into(),
            Type::Ref { mutable, target } => {
                format!("&{}{}", if *mutable { "mut " } else { "" }, self.type_name(target, params))
            }
            Type::Tuple(elements) => format!("({})", self.type_list(elements, params)),
            Type::Function(function) => {
                let mut name = format!("|{}|", self.type_list(&function.params, params));
                match &function.result {
                    result if result.flattened().is_empty() => {}
                    result @ Type::Function(_) => name += &format!("({})", self.type_name(result, params)),
                    result => name += &self.type_name(result, params),
                }
                if !function.abilities.is_empty() {
                    name += &format!(" has {}", function.abilities);
                }
                name
            }
        }
    }

    pub fn memory_name(&self, memory: &Memory, params: &[TypeParam]) -> String {
        match memory {
            Memory::Resource(ty) => self.type_name(ty, params),
            Memory::Ghost(id, args) => {
                format!("{}::{}{}", self[self[*id].module].name, self[*id].name, self.type_arguments(args, params))
            }
            Memory::Events => "events".into(),
            Memory::Hidden => "hidden state".into(),
        }
    }

    /// As in `<u64, bool>`; empty where there are none.
    pub fn type_arguments(&self, args: &[Type], params: &[TypeParam]) -> String {
        if args.is_empty() { String::new() } else { format!("<{}>", self.type_list(args, params)) }
    }

    fn type_list(&self, types: &[Type], params: &[TypeParam]) -> String {
        types.iter().map(|ty| self.type_name(ty, params)).collect::<Vec<_>>().join(", ")
    }
}
