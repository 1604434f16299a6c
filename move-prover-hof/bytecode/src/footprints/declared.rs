//! The footprints that the source declares, for parameters, fields and the functions of intrinsic maps.

use super::Key;
use crate::{FieldId, Footprint};
use move_model::{
    DeclaredFootprint, FunId, Holder, MapBinding, MapBindings, Memory, Program, Resources, Type, Visibility,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn collect(program: &Program) -> FxHashMap<Key, Footprint> {
    let mut declared: FxHashMap<Key, Footprint> = FxHashMap::default();
    for function in program.function_ids() {
        for declaration in &program[function].spec.footprints {
            if let Holder::Param(param) = declaration.holder {
                add(declared.entry(Key::Argument(function, param)).or_default(), declaration);
            }
        }
    }
    for holder in program.struct_ids() {
        for declaration in &program[holder].spec.footprints {
            if let Holder::Field { variant, position } = declaration.holder {
                add(declared.entry(Key::Field(FieldId { holder, variant, position })).or_default(), declaration);
            }
        }
    }
    declared
}

/// The function-typed fields that code out of sight may fill.
pub(super) fn open_fields(program: &Program) -> Vec<FieldId> {
    let is_unread = |item: &&move_model::Function| item.body.is_none() && !item.is_native && !item.is_inline;
    let partly_read: FxHashSet<_> = program.functions.iter().filter(is_unread).map(|item| item.module).collect();
    let mut fields = Vec::new();
    for holder in program.struct_ids() {
        let item = &program[holder];
        let is_open = match item.visibility {
            Visibility::Public => true,
            Visibility::Private => !program[item.module].is_target && partly_read.contains(&item.module),
            Visibility::Friend | Visibility::Package => !program[item.module].is_target,
        };
        for (variant, shape) in item.variants.iter().enumerate().filter(|_| is_open) {
            let positions = (0..shape.fields.len()).filter(|&at| matches!(shape.fields[at].ty, Type::Function(_)));
            fields.extend(positions.map(|position| FieldId { holder, variant, position }));
        }
    }
    fields
}

fn add(footprint: &mut Footprint, declaration: &DeclaredFootprint) {
    match &declaration.reads {
        Resources::Any => footprint.reads_any = true,
        Resources::Listed(types) => types.iter().for_each(|ty| footprint.read(Memory::Resource(ty.clone()))),
    }
    if declaration.writes_any {
        footprint.include(&Footprint::any());
    }
    for write in &declaration.writes {
        footprint.write(Memory::Resource(write.target.ty.dereferenced().clone()));
    }
}

/// The footprints that the roles of intrinsic maps have, whatever their code does. They act on the map alone, except
/// that making a map may take a new handle.
pub(super) fn map_functions(program: &Program) -> FxHashMap<FunId, Footprint> {
    let maps = MapBindings::new(program);
    let footprint = |binding: &MapBinding| {
        let mut footprint = Footprint::default();
        match binding.role {
            // It takes its handle only as it grows, but no two maps may be taken to get the same one.
            Ok(role) if role.makes_map() && maps.traits(binding.map)?.is_big => footprint.write(Memory::Hidden),
            Ok(role) if !role.makes_map() && !binding.calls_function() => {}
            _ => return None,
        }
        Some(footprint)
    };
    program.function_ids().filter_map(|id| Some((id, footprint(maps.of_function(id)?)?))).collect()
}
