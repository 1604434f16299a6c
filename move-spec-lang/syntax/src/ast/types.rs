//! Types, abilities and type parameters.

use super::{Name, Path};
use crate::Loc;

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// Also `u64`, `vector<T>`, `num` and `_`.
    Named(Path, Vec<Type>),
    Reference {
        mutable: bool,
        target: Box<Type>,
    },
    /// `()`, or two or more types.
    Tuple(Vec<Type>),
    /// `|A, B| R has copy + drop`. A missing result is `()`.
    Function {
        params: Vec<Type>,
        result: Box<Type>,
        abilities: Vec<Ability>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Ability {
    pub kind: AbilityKind,
    pub loc: Loc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AbilityKind {
    Copy,
    Drop,
    Store,
    Key,
}

#[derive(Clone, Debug)]
pub struct TypeParam {
    pub name: Name,
    pub constraints: Vec<Ability>,
    pub is_phantom: bool,
}

/// `name: Type`, as a parameter or a field.
#[derive(Clone, Debug)]
pub struct TypedName {
    pub name: Name,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub type_params: Vec<TypeParam>,
    pub params: Vec<TypedName>,
    pub result: Option<Type>,
    /// From the end of the name to the end of the result type.
    pub loc: Loc,
}
