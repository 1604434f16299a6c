//! The footprints that the source declares, for parameters, fields and the functions of intrinsic maps.

use super::Key;
use crate::{FieldId, Footprint};
use move_model::{DeclaredFootprint, FunId, Holder, Memory, Program, PropertyValue, Resources};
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

/// The functions that an intrinsic map binds. They act on the map alone, whatever their code does.
pub(super) fn map_functions(program: &Program) -> FxHashSet<FunId> {
    let maps = program.structs.iter().filter(|item| item.spec.pragmas.get("intrinsic").is_some());
    let pragmas = maps.flat_map(|item| &item.spec.pragmas.0).filter(|(name, _)| name.starts_with("map_"));
    pragmas.filter_map(|(_, value)| if let PropertyValue::Function(id) = value { Some(*id) } else { None }).collect()
}
