//! Files, modules and their members.

use super::{
    Ability, Address, Attribute, Exp, ModulePath, Name, Path, Signature, SpecBlock, Type, TypeParam, TypedName,
};
use crate::Loc;

/// The modules of an `address a { ... }` block are listed like any other, with its address and attributes.
#[derive(Clone, Debug, Default)]
pub struct File {
    pub modules: Vec<Module>,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub attributes: Vec<Attribute>,
    pub kind: ModuleKind,
    pub members: Vec<Member>,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum ModuleKind {
    /// `module a::m { ... }`.
    Code(ModulePath),
    /// `spec a::m { ... }`, which holds only `use` and spec blocks.
    Spec(ModulePath),
    /// `script { ... }`, which holds one function.
    Script,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub attributes: Vec<Attribute>,
    pub kind: MemberKind,
    /// Without the attributes.
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum MemberKind {
    Use(Use),
    Friend(Path),
    Constant(Constant),
    Struct(Struct),
    Function(Function),
    /// `spec fun`, `spec lemma` and `invariant` directly in a module are each a block with
    /// [`SpecTarget::Module`](super::SpecTarget::Module) and one member.
    Spec(SpecBlock),
}

/// `use a::m;`, `use a::m as n;`, `use a::m::f;` or `use a::m::{Self, f as g};`.
#[derive(Clone, Debug)]
pub struct Use {
    pub module: ModulePath,
    pub items: Vec<UseItem>,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub struct UseItem {
    /// `None` for the module itself, also where it is written `Self`.
    pub member: Option<Name>,
    /// The name that comes into scope: the one after `as`, else the member's or module's own.
    pub alias: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Private,
    Public,
    Friend,
    Package,
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub visibility: Visibility,
    pub name: Name,
    pub ty: Type,
    pub value: Exp,
}

/// A struct or an enum.
#[derive(Clone, Debug)]
pub struct Struct {
    pub visibility: Visibility,
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub abilities: Vec<Ability>,
    pub layout: Layout,
}

#[derive(Clone, Debug)]
pub enum Layout {
    Native,
    Struct(Fields),
    Enum(Vec<Variant>),
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub attributes: Vec<Attribute>,
    pub name: Name,
    pub fields: Fields,
    pub loc: Loc,
}

#[derive(Clone, Debug, Default)]
pub struct Fields {
    /// Declared in parentheses. The fields are then named `0`, `1` and so on.
    pub is_positional: bool,
    pub list: Vec<TypedName>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub visibility: Visibility,
    /// `entry`, or the older `public(script)`.
    pub is_entry: bool,
    pub is_inline: bool,
    pub name: Name,
    pub signature: Signature,
    /// `None` where no clause is written; `pure` is an empty list.
    pub access: Option<Vec<AccessSpecifier>>,
    /// A block, or `None` for a native function.
    pub body: Option<Exp>,
}

/// One entry of an `acquires`, `reads` or `writes` clause.
#[derive(Clone, Debug)]
pub struct AccessSpecifier {
    pub kind: AccessKind,
    pub is_negated: bool,
    /// A wildcard is the name `*`.
    pub resource: Path,
    pub type_args: Option<Vec<Type>>,
    pub address: AccessAddress,
    pub loc: Loc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Acquires,
    Reads,
    Writes,
}

#[derive(Clone, Debug)]
pub enum AccessAddress {
    /// `R` and `R(*)`.
    Any,
    /// `R(0x1)`, and `R(a)` for a parameter or a named address.
    At(Address),
    /// `R(signer::address_of(s))`.
    Call { function: Path, type_args: Option<Vec<Type>>, param: Name },
}
