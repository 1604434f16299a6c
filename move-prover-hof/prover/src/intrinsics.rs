//! The types and functions whose meaning is built in.

use aptos_framework::Native;
use move_model::{ConditionKind, FunId, MapBinding, MapBindings, MapTraits, Program, SpecFunId, StructId, Type};
use rustc_hash::FxHashMap;

/// The structs with `pragma intrinsic = map` and their functions, and the natives.
pub(crate) struct Intrinsics {
    maps: FxHashMap<StructId, Layout>,
    bindings: MapBindings,
    natives: Vec<Option<Native>>,
}

impl Intrinsics {
    pub(crate) fn new(program: &Program) -> Intrinsics {
        let natives = program.function_ids().map(|id| aptos_framework::native(program, id)).collect();
        let bindings = MapBindings::new(program);
        let maps = program.struct_ids().filter_map(|id| Some((id, Layout::of(program, id, bindings.traits(id)?))));
        Intrinsics { maps: maps.collect(), bindings, natives }
    }

    pub(crate) fn is_map(&self, id: StructId) -> bool {
        self.maps.contains_key(&id)
    }

    pub(crate) fn layout(&self, id: StructId) -> Option<Layout> {
        self.maps.get(&id).copied()
    }

    pub(crate) fn traits(&self, map: StructId) -> MapTraits {
        self.bindings.traits(map).unwrap_or_default()
    }

    pub(crate) fn map_function(&self, function: FunId) -> Option<&MapBinding> {
        self.bindings.of_function(function).filter(|binding| !binding.calls_function() && !binding.is_left_to_contract)
    }

    /// A function that hands an entry of a map to a function value. It is inlined, with a model for its body.
    pub(crate) fn entry_modifier(&self, function: FunId) -> Option<&MapBinding> {
        self.bindings.of_function(function).filter(|binding| binding.calls_function())
    }

    pub(crate) fn map_spec_function(&self, function: SpecFunId) -> Option<&MapBinding> {
        self.bindings.of_spec_function(function)
    }

    pub(crate) fn native(&self, function: FunId) -> Option<Native> {
        self.natives[function.index()]
    }

    /// Whether the function's body is not what proofs go by.
    pub(crate) fn replaces_body(&self, program: &Program, function: FunId) -> bool {
        self.map_function(function).is_some()
            || self.natives[function.index()].is_some()
            || program[function].spec.pragmas.is_set("intrinsic")
                && program[function].spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Ensures(_)))
    }

    /// Whether the function stands outside verification, with or without a model.
    pub(crate) fn is_intrinsic(&self, program: &Program, function: FunId) -> bool {
        self.map_function(function).is_some() || program.pragma_is_set(function, "intrinsic")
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
    /// That order, in which a new key comes last.
    Appended,
    /// A handle, and how the entries are spread over what it leads to.
    Paged,
    /// The same, and which of several equal maps an iterator was made from.
    Tracked,
}

impl Layout {
    fn of(program: &Program, id: StructId, traits: MapTraits) -> Layout {
        let module = &program[program[id].module];
        let holds = |is_sought: fn(&Type) -> bool| declares(program, id, is_sought);
        match (holds(|ty| *ty == Type::Address), holds(|ty| matches!(ty, Type::Vector(_)))) {
            _ if traits.tracks_iterators => Layout::Tracked,
            _ if module.name == "ordered_map" && module.address == 1u8.into() => Layout::Canonical,
            _ if traits.has_unknown_role => Layout::Paged,
            (false, _) if traits.keeps_insertion_order => Layout::Appended,
            (true, _) if traits.keeps_insertion_order => Layout::Paged,
            (false, false) => Layout::Canonical,
            (true, false) => Layout::Handle,
            (false, true) => Layout::Listed,
            (true, true) => Layout::Paged,
        }
    }

    pub fn has_handle(self) -> bool {
        matches!(self, Layout::Handle | Layout::Paged | Layout::Tracked)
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

/// Whether the function is one of the framework's that never abort, although its module makes every contract partial.
pub(crate) fn never_aborts(program: &Program, id: FunId) -> bool {
    let (name, module) = (program[id].name.as_str(), &program[program[id].module]);
    let derives = matches!(
        name.trim_end_matches("_impl"),
        "create_object_address" | "create_user_derived_object_address" | "create_guid_object_address"
    );
    module.address == 1u8.into()
        && module.name == "object"
        && (derives || matches!(name, "exists_at" | "generate_signer_for_extending"))
}

pub(crate) fn emits_without_handle(program: &Program, function: FunId) -> bool {
    program[function].name == "emit" && program.function_name(function) == "0x1::event::emit"
}
