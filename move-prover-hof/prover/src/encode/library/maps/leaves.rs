//! The walk over the leaves of a big ordered map, for releases whose contracts say nothing of it.
//!
//! An iterator holds the index of a node, with 0 for the end. Each leaf holds entries of the map; that the walk meets
//! all of them is not modelled.

use super::{Effect, Library, Use};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Key;
use move_model::{IteratorRole, Type};
use move_prover_ivl::{Sort, Term};

impl Library<'_> {
    pub(super) fn is_valid_leaf(&self, iterator: Term, map: Term, map_type: &Type) -> Term {
        let (t, index) = (self.t, self.t.field(iterator, 0, 0));
        t.or(t.eq(index, t.int(0)), self.is_leaf(self.values.layout(map), index, map_type))
    }

    fn is_leaf(&self, layout: Term, index: Term, map_type: &Type) -> Term {
        self.values.model("is leaf", std::slice::from_ref(map_type), &[layout, index], Sort::BOOL)
    }

    /// The index of the next leaf, or 0. The first leaf comes after 0.
    fn leaf_after(&self, it: Use, map: Term, index: Term) -> Term {
        let (t, values) = (self.t, self.values);
        let (args, types) = ([values.layout(map), index], std::slice::from_ref(it.ty));
        let (next, new) = values.uninterpreted(Key::Model("next leaf"), types, &args, Sort::INT);
        if let Some(symbol) = new {
            let (vars, next) = values.generic_application(symbol);
            let fact = t.ite(t.eq(next, t.int(0)), t.not(t.eq(vars[1], t.int(0))), self.is_leaf(vars[0], next, it.ty));
            self.facts.law("map", symbol, &vars, t.and(values.ranges(next, &Type::U64), fact));
        }
        next
    }

    /// The variant of the struct whose only field has this type.
    fn variant_holding(&self, it: Use, ty: &Type, name: &str, field: &Type) -> Result<usize> {
        if let Type::Struct(id, args) = ty.dereferenced()
            && let Some(variant) = self.program[*id].variants.iter().position(|variant| variant.name == name)
            && self.program.field_types(*id, variant, args) == std::slice::from_ref(field)
            && (name != "NodeIndex" || variant == 0)
        {
            return Ok(variant);
        }
        unsupported(it.loc, "this form of the leaves of a big ordered map")
    }

    fn leaf_index(&self, it: Use) -> Result<Term> {
        Ok(self.t.field(it.args[0], self.variant_holding(it, &it.params[0], "NodeIndex", &Type::U64)?, 0))
    }

    pub(super) fn leaf_aborts(&self, it: Use) -> Result<Vec<Term>> {
        let (t, index) = (self.t, self.leaf_index(it)?);
        Ok(vec![t.eq(index, t.int(0)), t.not(self.is_leaf(self.values.layout(it.args[1]), index, it.ty))])
    }

    pub(super) fn leaf_effect(&self, role: IteratorRole, it: Use) -> Result<Effect> {
        let t = self.t;
        let after = |map: Term, index: Term, ty: &Type| -> Result<Term> {
            let variant = self.variant_holding(it, ty, "NodeIndex", &Type::U64)?;
            let iterator = t.construct(self.values.sort(ty), variant, vec![self.leaf_after(it, map, index)]);
            Ok(self.made(iterator, ty, map, it))
        };
        let results = match role {
            IteratorRole::FirstLeaf => vec![after(it.args[0], t.int(0), &it.results[0])?],
            IteratorRole::IsPastLeaves => vec![t.eq(self.leaf_index(it)?, t.int(0))],
            _ => vec![self.leaf_entries(it)?, after(it.args[1], self.leaf_index(it)?, &it.results[1])?],
        };
        Ok(Effect { results, ..Effect::default() })
    }

    fn leaf_entries(&self, it: Use) -> Result<Term> {
        let (t, values, ty) = (self.t, self.values, it.results[0].dereferenced());
        let is_map = matches!(ty, Type::Struct(id, _) if self.cx.intrinsics.is_map(*id));
        let child = if is_map && ty.parts()[0] == it.key_type() { ty.parts()[1] } else { &Type::Bool };
        let variant = self.variant_holding(it, child, "Leaf", it.value_type())?;
        let types = std::slice::from_ref(it.ty);
        let (result, new) = values.uninterpreted(Key::Model("leaf"), types, it.args, values.sort(ty));
        if let Some(symbol) = new {
            let ((vars, leaf), key) = (values.generic_application(symbol), t.bound("k", values.sort(it.key_type())));
            let (map, has, held) = (vars[1], self.has(leaf, key), self.get(leaf, key));
            let is_entry = t.eq(held, t.construct(values.sort(child), variant, vec![self.get(map, key)]));
            let fact = t.implies(has, t.and(self.has(map, key), is_entry));
            values.map_law(symbol, &[vars[0], map, key], &[&[has], &[held]], fact);
            self.facts.law("map", symbol, &vars, t.le(self.len(leaf), self.len(map)));
        }
        Ok(result)
    }
}
