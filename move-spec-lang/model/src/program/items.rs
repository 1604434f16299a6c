//! Modules and their members.

use super::{Abilities, Exp, FunId, Literal, ModuleId, Properties, Spec, Type};
use move_syntax::Loc;
use num_bigint::BigUint;

/// A module, or a script as a module with one function.
#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub address: BigUint,
    pub loc: Loc,
    /// Whether the user asked to verify it, as opposed to a dependency.
    pub is_target: bool,
    /// Whether it is a dependency that another package specifies.
    pub has_foreign_specs: bool,
    pub is_script: bool,
    pub pragmas: Properties,
}

#[derive(Clone, Debug)]
pub struct TypeParam {
    pub name: String,
    pub constraints: Abilities,
    pub is_phantom: bool,
}

/// The names bound anywhere in one item, in its code and in its specification.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub type_params: Vec<TypeParam>,
    /// The parameters come first.
    pub locals: Vec<Local>,
    pub param_count: usize,
    pub labels: Vec<String>,
}

impl Scope {
    pub fn params(&self) -> &[Local] {
        &self.locals[..self.param_count]
    }
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    pub ty: Type,
    pub loc: Loc,
    /// Made by desugaring or by expanding an inline function, so the user cannot name it.
    pub is_generated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Private,
    Friend,
    Package,
    Public,
}

/// A struct, as an enum with exactly one variant, or an enum.
#[derive(Clone, Debug)]
pub struct Struct {
    pub module: ModuleId,
    pub name: String,
    pub loc: Loc,
    pub visibility: Visibility,
    pub abilities: Abilities,
    pub is_enum: bool,
    pub is_native: bool,
    /// Its one parameter is `self`. A bare field name in the specification selects from it.
    pub scope: Scope,
    pub variants: Vec<Variant>,
    /// In a [`FieldRef`](super::FieldRef) they follow the fields of each variant. An `Update` in `spec` gives one its
    /// initial value.
    pub ghost_fields: Vec<Field>,
    pub spec: Spec,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub is_positional: bool,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// `0`, `1`, ... for positional fields.
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub module: ModuleId,
    pub name: String,
    /// The whole declaration.
    pub loc: Loc,
    pub name_loc: Loc,
    pub visibility: Visibility,
    pub is_entry: bool,
    pub is_native: bool,
    pub is_inline: bool,
    pub is_persistent: bool,
    pub has_module_lock: bool,
    /// For a lifted lambda, the declared function that holds it. It has that function's type parameters, and
    /// what it captures are its first parameters.
    pub lambda_of: Option<FunId>,
    pub test: Option<UnitTest>,
    pub scope: Scope,
    pub result: Type,
    /// The resources after `acquires`, where that is written.
    pub acquires: Option<Vec<super::StructId>>,
    /// Absent for natives, and for functions of dependencies that the targets do not reach.
    pub body: Option<Exp>,
    pub spec: Spec,
    /// The `spec name { .. }` blocks that `spec` came from.
    pub spec_blocks: Vec<Loc>,
}

/// What `#[test]` and `#[expected_failure]` say.
#[derive(Clone, Debug, Default)]
pub struct UnitTest {
    /// The addresses of the signer parameters, in order.
    pub signers: Vec<BigUint>,
    pub expects_failure: bool,
    pub abort_code: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Constant {
    pub module: ModuleId,
    pub name: String,
    pub loc: Loc,
    pub ty: Type,
    pub value: Literal,
}

#[derive(Clone, Debug)]
pub struct SpecFunction {
    pub module: ModuleId,
    pub name: String,
    pub loc: Loc,
    /// A `&mut` parameter keeps its type: `old` of it is the argument in the earlier state.
    pub scope: Scope,
    pub result: Type,
    /// Absent for uninterpreted and native functions, and for those that the targets do not reach.
    pub body: Option<Exp>,
    pub is_native: bool,
}

/// A `global` variable of specifications.
#[derive(Clone, Debug)]
pub struct Ghost {
    pub module: ModuleId,
    pub name: String,
    pub loc: Loc,
    pub scope: Scope,
    pub ty: Type,
    pub initial: Option<Exp>,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub module: ModuleId,
    pub name: String,
    pub loc: Loc,
    pub scope: Scope,
    pub spec: Spec,
}

#[derive(Clone, Debug)]
pub struct GlobalInvariant {
    pub module: ModuleId,
    pub loc: Loc,
    pub scope: Scope,
    /// `invariant update`, which relates the states before and after a change.
    pub is_update: bool,
    pub properties: Properties,
    pub exp: Exp,
}

#[derive(Clone, Debug)]
pub struct Axiom {
    pub module: ModuleId,
    pub loc: Loc,
    pub scope: Scope,
    pub exp: Exp,
}
