//! Ids into the arenas of a [`Program`].

use super::{Axiom, Constant, Function, Ghost, GlobalInvariant, Lemma, Module, Program, SpecFunction, Struct};

macro_rules! id {
    ($(#[$doc:meta])* $id:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
    ($id:ident, $arena:ident, $ids:ident, $item:ty) => {
        id!($id);

        impl std::ops::Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$arena[id.index()]
            }
        }

        impl Program {
            pub fn $ids(&self) -> impl Iterator<Item = $id> + use<> {
                (0..self.$arena.len() as u32).map($id)
            }
        }
    };
}

id!(ModuleId, modules, module_ids, Module);
id!(StructId, structs, struct_ids, Struct);
id!(FunId, functions, function_ids, Function);
id!(ConstId, constants, constant_ids, Constant);
id!(SpecFunId, spec_functions, spec_function_ids, SpecFunction);
id!(GhostId, ghosts, ghost_ids, Ghost);
id!(LemmaId, lemmas, lemma_ids, Lemma);
id!(InvariantId, invariants, invariant_ids, GlobalInvariant);
id!(AxiomId, axioms, axiom_ids, Axiom);
id!(
    /// An index into the `locals` of the enclosing item. Every binder has its own, so nothing shadows.
    LocalId
);
id!(
    /// A loop of the enclosing function.
    LoopId
);
id!(
    /// A state label; an index into the `labels` of the enclosing item.
    LabelId
);
