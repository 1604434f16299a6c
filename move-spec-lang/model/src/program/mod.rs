//! The typed program: immutable, with every name resolved to an id.
//!
//! Calls of inline functions are expanded, lambdas in code are lifted to functions, and schemas are
//! expanded into the specifications that include them.

mod curry;
mod display;
mod exp;
mod ids;
mod items;
mod make;
mod rewrite;
mod rounds;
mod spec;
mod types;
mod walk;

pub use exp::*;
pub use ids::*;
pub use items::*;
pub(crate) use rewrite::{Rewrite, Rewriter};
pub use rounds::{Round, RoundStep};
pub use spec::*;
pub use types::*;

/// Everything that the target modules reach.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub modules: Vec<Module>,
    pub structs: Vec<Struct>,
    pub functions: Vec<Function>,
    pub constants: Vec<Constant>,
    pub spec_functions: Vec<SpecFunction>,
    pub ghosts: Vec<Ghost>,
    pub lemmas: Vec<Lemma>,
    pub invariants: Vec<GlobalInvariant>,
    pub axioms: Vec<Axiom>,
    pub gaps: Vec<Gap>,
}

/// Something in a dependency that cannot be read, with what needs it. These have lost their bodies and conditions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gap {
    pub cause: move_syntax::Diagnostic,
    pub functions: Vec<FunId>,
    pub lemmas: Vec<LemmaId>,
}

impl Program {
    /// A function's own pragma, or else its module's.
    pub fn pragma(&self, function: FunId, name: &str) -> Option<&PropertyValue> {
        let function = &self[function];
        function.spec.pragmas.get(name).or_else(|| self[function.module].pragmas.get(name))
    }

    pub fn pragma_is_set(&self, function: FunId, name: &str) -> bool {
        self.pragma(function, name).is_some_and(PropertyValue::is_true)
    }

    /// As in `0x1::coin`.
    pub fn module_name(&self, module: ModuleId) -> String {
        format!("{:#x}::{}", self[module].address, self[module].name)
    }

    /// As in `0x1::coin::merge`.
    pub fn function_name(&self, function: FunId) -> String {
        format!("{}::{}", self.module_name(self[function].module), self[function].name)
    }

    /// The types of a variant's fields, for a struct with the given type arguments.
    pub fn field_types(&self, id: StructId, variant: usize, type_args: &[Type]) -> Vec<Type> {
        self[id].variants[variant].fields.iter().map(|field| field.ty.instantiate(type_args)).collect()
    }
}
