//! Names, paths, addresses, literals and attributes.

use crate::Loc;
use num_bigint::BigUint;
use std::fmt;
use std::sync::Arc;

/// The text of a name. Maps keyed by it can be searched with a `&str`.
pub type Symbol = Arc<str>;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Symbol,
    pub loc: Loc,
}

impl Name {
    pub fn as_str(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[derive(Clone, Debug)]
pub enum Address {
    /// Fits in 32 bytes.
    Number(BigUint, Loc),
    Named(Name),
}

impl Address {
    pub fn loc(&self) -> Loc {
        match self {
            Address::Number(_, loc) => *loc,
            Address::Named(name) => name.loc,
        }
    }
}

/// `address::module`.
#[derive(Clone, Debug)]
pub struct ModulePath {
    pub address: Address,
    pub name: Name,
    pub loc: Loc,
}

/// Names joined by `::`, from `x` to `0x1::m::Enum::Variant`.
#[derive(Clone, Debug)]
pub struct Path {
    pub root: PathRoot,
    /// One to four. A named address is the first of them.
    pub names: Vec<Name>,
    pub loc: Loc,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PathRoot {
    /// Starts with a name.
    Scope,
    /// `::len`, a built-in that a declaration may hide.
    Builtin,
    /// `0x1::m::f`.
    Address(Box<BigUint>),
}

impl Path {
    /// The name, if the path is nothing more.
    pub fn as_single(&self) -> Option<&Name> {
        match (&self.root, self.names.as_slice()) {
            (PathRoot::Scope, [name]) => Some(name),
            _ => None,
        }
    }

    pub fn last(&self) -> &Name {
        &self.names[self.names.len() - 1]
    }
}

impl From<Name> for Path {
    fn from(name: Name) -> Path {
        Path { root: PathRoot::Scope, loc: name.loc, names: vec![name] }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.root {
            PathRoot::Scope => {}
            PathRoot::Builtin => f.write_str("::")?,
            PathRoot::Address(address) => write!(f, "{:#x}::", **address)?,
        }
        f.write_str(&self.names.iter().map(Name::as_str).collect::<Vec<_>>().join("::"))
    }
}

#[derive(Clone, Debug)]
pub enum Literal {
    Bool(bool),
    /// A `-` directly before the digits belongs to the literal, so that `-128i8` is in range.
    /// The range is not checked.
    Int(num_bigint::BigInt, Option<IntSuffix>),
    /// `b"..."` and `x"..."`.
    Bytes(Vec<u8>),
    /// `@0x1` and `@name`.
    Address(Address),
}

/// `u8` to `i256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntSuffix {
    pub signed: bool,
    pub bits: u16,
}

/// One entry of `#[...]`.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// The whole text, as in `lint::skip`.
    pub name: Name,
    pub kind: AttributeKind,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum AttributeKind {
    Flag,
    Assigned(Setting),
    List(Vec<Attribute>),
}

/// What follows `=` in an attribute, a pragma or a property.
#[derive(Clone, Debug)]
pub enum Setting {
    Literal(Literal, Loc),
    Path(Path),
}
