//! Intrinsic maps: the program goes in, and the role of each function that a map binds comes out.

mod framework;
mod roles;
mod signatures;

pub(crate) use framework::set_aside_contracts;
pub use roles::{IteratorRole, MapEnd, MapRole};

use crate::{FunId, Program, PropertyValue, SpecFunId, Struct, StructId, Type};
use rustc_hash::FxHashMap;
use signatures::Signature;

/// The structs with `pragma intrinsic = map`, and their functions.
#[derive(Default)]
pub struct MapBindings {
    traits: FxHashMap<StructId, MapTraits>,
    functions: FxHashMap<FunId, MapBinding>,
    spec_functions: FxHashMap<SpecFunId, MapBinding>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MapBinding {
    pub map: StructId,
    /// The map's type in the function's signature.
    pub ty: Option<Type>,
    /// The error names what has no model.
    pub role: Result<MapRole, String>,
    /// The function only tells whether the role aborts.
    pub is_abort_condition: bool,
    /// Proofs go by its contract, which says more than the model does.
    pub is_left_to_contract: bool,
}

impl MapBinding {
    /// Whether the function calls a function value, and so may do more than act on the map.
    pub fn calls_function(&self) -> bool {
        self.role == Ok(MapRole::Iterator(IteratorRole::Modify))
    }
}

/// What the roles of a map say about it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MapTraits {
    pub is_sorted: bool,
    pub keeps_insertion_order: bool,
    /// Specifications can say whether an iterator is current.
    pub tracks_iterators: bool,
    /// It is the framework's big ordered map, which limits the sizes of its keys and values.
    pub is_big: bool,
    /// It has a role without a model, which may tell equal entries apart in any way.
    pub has_unknown_role: bool,
}

/// Where the iterators of one type say at which entry they are.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct IteratorShape {
    pub variant: usize,
    pub field: usize,
    /// The field holds the key, and not its position.
    pub is_keyed: bool,
    /// The variant for the place past the last entry.
    pub end: usize,
}

impl IteratorShape {
    pub fn of(program: &Program, iterator: &Type, key: &Type) -> Option<IteratorShape> {
        let Type::Struct(id, args) = iterator.dereferenced() else { return None };
        let variants = &program[*id].variants;
        let end = variants.iter().position(|it| it.fields.is_empty()).filter(|_| variants.len() == 2)?;
        let (variant, fields) = (1 - end, &variants[1 - end].fields);
        let holds_key = |ty: &Type| matches!(ty, Type::Param(_)) && ty.instantiate(args) == *key;
        let keys: Vec<usize> = (0..fields.len()).filter(|&field| holds_key(&fields[field].ty)).collect();
        match (&keys[..], &fields[..]) {
            (&[field], _) => Some(IteratorShape { variant, field, is_keyed: true, end }),
            ([], [index]) if index.ty == Type::U64 => Some(IteratorShape { variant, field: 0, is_keyed: false, end }),
            _ => None,
        }
    }
}

fn is_map(item: &Struct) -> bool {
    matches!(item.spec.pragmas.get("intrinsic"), Some(PropertyValue::Name(name)) if name == "map")
        && item.scope.type_params.len() == 2
}

impl MapBindings {
    pub fn new(program: &Program) -> MapBindings {
        let mut bindings = MapBindings::default();
        for map in program.struct_ids().filter(|&id| is_map(&program[id])) {
            bindings.traits.insert(map, traits_of(program, map));
            bindings.bind_by_pragmas(program, map);
            bindings.bind_by_names(program, map);
            bindings.withdraw_if_unknown(program, map);
        }
        bindings
    }

    /// Absent for a struct that is not a map.
    pub fn traits(&self, id: StructId) -> Option<MapTraits> {
        self.traits.get(&id).copied()
    }

    pub fn of_function(&self, id: FunId) -> Option<&MapBinding> {
        self.functions.get(&id)
    }

    pub fn of_spec_function(&self, id: SpecFunId) -> Option<&MapBinding> {
        self.spec_functions.get(&id)
    }

    fn bind_by_pragmas(&mut self, program: &Program, map: StructId) {
        for (pragma, value) in role_pragmas(program, map) {
            match *value {
                PropertyValue::Function(id) => {
                    let signature = Signature::new(program, map, &program[id].scope, &program[id].result);
                    self.functions.insert(id, binding(map, pragma, &signature));
                }
                PropertyValue::SpecFunction(id) => {
                    let signature = Signature::new(program, map, &program[id].scope, &program[id].result);
                    // An abort condition that is spelled out means what it says.
                    if !(pragma.starts_with("map_spec_aborts_") && program[id].body.is_some()) {
                        self.spec_functions.insert(id, binding(map, pragma, &signature));
                    }
                }
                _ => {}
            }
        }
    }

    /// An unknown pragma that names no function may change what any of them does.
    fn withdraw_if_unknown(&mut self, program: &Program, map: StructId) {
        let is_unknown = |&(pragma, value): &(&String, &PropertyValue)| {
            MapRole::named(pragma).is_none()
                && !matches!(value, PropertyValue::Function(_) | PropertyValue::SpecFunction(_))
        };
        let Some((pragma, _)) = role_pragmas(program, map).find(is_unknown) else { return };
        for binding in self.functions.values_mut().chain(self.spec_functions.values_mut()).filter(|it| it.map == map) {
            binding.role = Err(lack_of(pragma));
        }
    }

    fn bind_by_names(&mut self, program: &Program, map: StructId) {
        let Some(module) = framework_module(program, map) else { return };
        for id in program.function_ids().filter(|&id| program[id].module == program[map].module) {
            let function = &program[id];
            let signature = Signature::new(program, map, &function.scope, &function.result);
            let role = framework::role(module, &function.name);
            if let Some(role) = role.filter(|&role| signature.fits(role)) {
                let is_left_to_contract = self.traits[&map].tracks_iterators && role.walks_leaves();
                let binding = MapBinding {
                    map,
                    ty: signature.map.cloned(),
                    role: Ok(role),
                    is_abort_condition: false,
                    is_left_to_contract,
                };
                self.functions.entry(id).or_insert(binding);
            }
        }
    }
}

fn role_pragmas(program: &Program, map: StructId) -> impl Iterator<Item = (&String, &PropertyValue)> {
    program[map].spec.pragmas.0.iter().filter(|(name, _)| name.starts_with("map_"))
}

fn lack_of(pragma: &str) -> String {
    format!("the map role `{pragma}`, of which this verifier has no model yet,")
}

fn binding(map: StructId, pragma: &str, signature: &Signature) -> MapBinding {
    let named = MapRole::named(pragma);
    let role = match named {
        Some((role, false)) if signature.fits(role) => Ok(role),
        Some((role, true)) if signature.fits_abort_condition(role) => Ok(role),
        Some(_) => Err(format!("the map role `{pragma}` on a function with this signature")),
        None => Err(lack_of(pragma)),
    };
    let is_abort_condition = named.is_some_and(|(_, is_abort_condition)| is_abort_condition);
    MapBinding { map, ty: signature.map.cloned(), role, is_abort_condition, is_left_to_contract: false }
}

fn framework_module(program: &Program, map: StructId) -> Option<&str> {
    let module = &program[program[map].module];
    (module.address == 1u8.into()).then_some(&module.name)
}

fn traits_of(program: &Program, map: StructId) -> MapTraits {
    let module = framework_module(program, map);
    let roles = || program[map].spec.pragmas.0.keys().filter_map(|pragma| MapRole::named(pragma));
    let binds = |is_sought: fn(MapRole) -> bool| roles().any(|(role, _)| is_sought(role));
    MapTraits {
        is_sorted: matches!(module, Some("ordered_map" | "big_ordered_map")) || binds(MapRole::needs_sorted_keys),
        keeps_insertion_order: module == Some("simple_map")
            || binds(|role| matches!(role, MapRole::InsertionKeyAt | MapRole::InsertionRank)),
        tracks_iterators: binds(|role| {
            matches!(role, MapRole::Iterator(IteratorRole::IsCurrent | IteratorRole::ArePreserved))
        }),
        is_big: module == Some("big_ordered_map"),
        has_unknown_role: role_pragmas(program, map).any(|(pragma, _)| MapRole::named(pragma).is_none()),
    }
}
