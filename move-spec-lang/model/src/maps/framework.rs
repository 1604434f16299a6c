//! The roles that the functions of the Aptos framework's maps have, whether or not a release binds them.

use super::{IteratorRole, MapBindings, MapRole};
use crate::{ConditionKind, Program, PropertyValue, Type};

pub(super) fn role(module: &str, function: &str) -> Option<MapRole> {
    let same_name = || MapRole::named(&format!("map_{function}")).map(|(role, _)| role);
    match (module, function) {
        ("simple_map", "new" | "new_from" | "add_all" | "upsert" | "keys" | "values" | "to_vec_pair") => same_name(),
        ("ordered_map" | "big_ordered_map", "remove") => Some(MapRole::Remove),
        ("big_ordered_map", "compute_length") => Some(MapRole::Len),
        ("big_ordered_map", "new_with_reusable") => Some(MapRole::NewWithReusable),
        ("big_ordered_map", "iter_modify") => Some(MapRole::Iterator(IteratorRole::Modify)),

        ("big_ordered_map", "iter_remove") => Some(MapRole::Iterator(IteratorRole::RemoveWithPath)),
        ("ordered_map" | "big_ordered_map", _) => same_name().or_else(|| of_iterator(function).map(MapRole::Iterator)),
        ("smart_table", "new_with_config" | "keys") => same_name(),
        ("smart_table", "to_simple_map") => Some(MapRole::Convert),
        ("smart_table", "num_buckets") => Some(MapRole::BucketCount),
        ("smart_table", "borrow_buckets") => Some(MapRole::Buckets),
        ("smart_table", "clear") => Some(MapRole::Clear),
        ("smart_table", "destroy") => Some(MapRole::Destroy),
        _ => None,
    }
}

/// Makes two functions of the big ordered map transparent, since their contracts leave out aborts.
pub(crate) fn set_aside_contracts(program: &mut Program) {
    let maps = MapBindings::new(program);
    for id in program.function_ids() {
        let function = &program[id];
        let is_modifier = maps.of_function(id).is_some_and(|it| it.calls_function());
        let makes_big_map = matches!(function.result, Type::Struct(map, _) if maps.traits(map).is_some_and(|it| it.is_big) && program[map].module == function.module);
        if function.body.is_some() && (is_modifier || makes_big_map && function.name == "new_with_type_size_hints") {
            let spec = &mut program.functions[id.index()].spec;
            spec.conditions.retain(|condition| matches!(condition.kind, ConditionKind::Requires(_)));
            spec.pragmas.0.insert("opaque".to_owned(), PropertyValue::Bool(false));
            spec.pragmas.0.insert("intrinsic".to_owned(), PropertyValue::Bool(is_modifier));
        }
    }
}

fn of_iterator(function: &str) -> Option<IteratorRole> {
    use IteratorRole::*;
    Some(match function {
        "internal_new_begin_iter" => Begin,
        "internal_new_end_iter" => End,
        "internal_find" => Find,
        "internal_find_with_path" => FindWithPath,
        "internal_lower_bound" => LowerBound,
        "iter_is_begin" => IsBegin,
        "iter_is_end" => IsEnd,
        "iter_next" => Next,
        "iter_prev" => Previous,
        "iter_borrow_key" => Key,
        "iter_borrow" => Borrow,
        "iter_add" => Add,
        "iter_replace" => Replace,
        "iter_remove" => Remove,
        "internal_leaf_new_begin_iter" => FirstLeaf,
        "internal_leaf_iter_is_end" => IsPastLeaves,
        "internal_leaf_iter_borrow_entries_and_next_leaf_index" => ReadLeaf,
        _ => return None,
    })
}
