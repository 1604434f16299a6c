//! The types and functions whose meaning is built in.

use aptos_framework::Native;
use move_model::{ConditionKind, FunId, Program, PropertyValue, SpecFunId, StructId, Type};
use rustc_hash::FxHashMap;

/// The structs with `pragma intrinsic = map`, and the functions that their pragmas bind.
#[derive(Default)]
pub(crate) struct Intrinsics {
    maps: FxHashMap<StructId, Layout>,
    functions: FxHashMap<FunId, (StructId, MapOp)>,
    spec_functions: FxHashMap<SpecFunId, (StructId, MapOp)>,
    natives: Vec<Option<Native>>,
}

impl Intrinsics {
    pub(crate) fn new(program: &Program) -> Intrinsics {
        let natives = program.function_ids().map(|id| aptos_framework::native(program, id)).collect();
        let mut intrinsics = Intrinsics { natives, ..Intrinsics::default() };
        for id in program.struct_ids() {
            let pragmas = &program[id].spec.pragmas;
            if pragmas.get("intrinsic") != Some(&PropertyValue::Name("map".to_owned()))
                || program[id].scope.type_params.len() != 2
            {
                continue;
            }
            intrinsics.maps.insert(id, Layout::of(program, id));
            for (name, value) in &pragmas.0 {
                match (MapOp::named(name), value) {
                    (Some(op), PropertyValue::Function(function)) => {
                        intrinsics.functions.insert(*function, (id, op));
                    }
                    (Some(op), PropertyValue::SpecFunction(function)) => {
                        intrinsics.spec_functions.insert(*function, (id, op));
                    }
                    _ => {}
                }
            }
        }
        intrinsics
    }

    pub(crate) fn is_map(&self, id: StructId) -> bool {
        self.maps.contains_key(&id)
    }

    pub(crate) fn layout(&self, id: StructId) -> Option<Layout> {
        self.maps.get(&id).copied()
    }

    pub(crate) fn map_function(&self, function: FunId) -> Option<(StructId, MapOp)> {
        self.functions.get(&function).copied()
    }

    pub(crate) fn map_spec_function(&self, function: SpecFunId) -> Option<MapOp> {
        self.spec_functions.get(&function).map(|&(_, op)| op)
    }

    pub(crate) fn native(&self, function: FunId) -> Option<Native> {
        self.natives[function.index()]
    }

    /// Whether the function's body is not what proofs go by.
    pub(crate) fn replaces_body(&self, program: &Program, function: FunId) -> bool {
        self.functions.contains_key(&function)
            || self.natives[function.index()].is_some()
            || program[function].spec.pragmas.is_set("intrinsic")
                && program[function].spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Ensures(_)))
    }

    /// Whether the function stands outside verification, with or without a model.
    pub(crate) fn is_intrinsic(&self, program: &Program, function: FunId) -> bool {
        self.functions.contains_key(&function) || program.pragma_is_set(function, "intrinsic")
    }
}

/// What a program can observe of a map besides its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Canonical,
    /// A handle, which no operation changes.
    Handle,
    /// The order in which the entries are listed.
    Listed,
    /// A handle, and how the entries are spread over what it leads to.
    Paged,
}

impl Layout {
    fn of(program: &Program, id: StructId) -> Layout {
        let module = &program[program[id].module];
        let holds = |is_sought: fn(&Type) -> bool| declares(program, id, is_sought);
        match (holds(|ty| *ty == Type::Address), holds(|ty| matches!(ty, Type::Vector(_)))) {
            _ if module.name == "ordered_map" && module.address == 1u8.into() => Layout::Canonical,
            (false, false) => Layout::Canonical,
            (true, false) => Layout::Handle,
            (false, true) => Layout::Listed,
            (true, true) => Layout::Paged,
        }
    }

    pub fn has_handle(self) -> bool {
        matches!(self, Layout::Handle | Layout::Paged)
    }
}

/// Whether the declaration of the struct, or of one that it names, has such a type.
fn declares(program: &Program, id: StructId, is_sought: fn(&Type) -> bool) -> bool {
    fn mentions(program: &Program, ty: &Type, is_sought: fn(&Type) -> bool) -> bool {
        is_sought(ty)
            || matches!(ty, Type::Struct(id, _) if declares(program, *id, is_sought))
            || ty.parts().into_iter().any(|part| mentions(program, part, is_sought))
    }
    program[id].variants.iter().flat_map(|variant| &variant.fields).any(|field| mentions(program, &field.ty, is_sought))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MapOp {
    New,
    DestroyEmpty,
    Len,
    IsEmpty,
    Has,
    Add,
    Upsert,
    Remove,
    RemoveWithKey,
    Borrow,
    BorrowOrDefault,
    BorrowMutOrInsert,
    Get,
    Set,
    Without,
    IsNotEmpty,
    Lacks,
}

impl MapOp {
    pub(crate) fn named(pragma: &str) -> Option<MapOp> {
        Some(match pragma.strip_prefix("map_")? {
            "new" | "spec_new" => MapOp::New,
            "destroy_empty" => MapOp::DestroyEmpty,
            "len" | "spec_len" => MapOp::Len,
            "is_empty" | "spec_is_empty" => MapOp::IsEmpty,
            "has_key" | "spec_has_key" | "spec_aborts_add" => MapOp::Has,
            "add_no_override" => MapOp::Add,
            "add_override_if_exists" => MapOp::Upsert,
            "del_must_exist" => MapOp::Remove,
            "del_return_key" => MapOp::RemoveWithKey,
            "borrow" | "borrow_mut" => MapOp::Borrow,
            "borrow_with_default" => MapOp::BorrowOrDefault,
            "borrow_mut_with_default" => MapOp::BorrowMutOrInsert,
            "spec_get" => MapOp::Get,
            "spec_set" => MapOp::Set,
            "spec_del" => MapOp::Without,
            "spec_aborts_destroy_empty" => MapOp::IsNotEmpty,
            "spec_aborts_del" | "spec_aborts_borrow" => MapOp::Lacks,
            _ => return None,
        })
    }
}

/// Whether the framework uses the spec function for a value that is a new one each time.
pub(crate) fn is_draw(program: &Program, id: SpecFunId) -> bool {
    let (function, module) = (&program[id], &program[program[id].module]);
    let is_constant = function.body.is_none() && function.scope.param_count == 0 && module.address == 1u8.into();
    is_constant
        && match module.name.as_str() {
            "randomness" => function.name != "spec_is_unbiasable",
            "transaction_context" => ["unique", "auid", "counter"].iter().any(|word| function.name.contains(word)),
            _ => false,
        }
}

pub(crate) fn is_emit_event(program: &Program, id: FunId) -> bool {
    let module = &program[program[id].module];
    program[id].name == "emit_event" && module.name == "event" && module.address == 1u8.into()
}
