//! The order of `cmp::compare` and of `<` on any type: by variant, then field by field.

use super::{Key, Values};
use crate::encode::facts::for_all;
use move_model::Type;
use move_prover_ivl::{Sort, Term};

impl Values<'_> {
    /// `Less`, `Equal` or `Greater`.
    pub fn ordering(&self, a: Term, b: Term, ty: &Type, result: &Type) -> Term {
        let (t, sort) = (self.t, self.sort(result));
        let [less, equal, greater] = [0, 1, 2].map(|variant| t.construct(sort, variant, Vec::new()));
        t.ite(t.eq(a, b), equal, t.ite(self.precedes(a, b, ty), less, greater))
    }

    pub fn precedes(&self, a: Term, b: Term, ty: &Type) -> Term {
        let t = self.t;
        match ty.dereferenced() {
            Type::Int(_) | Type::Num | Type::Address => t.lt(a, b),
            Type::Bool => t.and(t.not(a), b),
            Type::Struct(id, args) if !self.cx.intrinsics.is_map(*id) && !self.program[*id].is_native => {
                let mut cases = Vec::new();
                for variant in 0..self.program[*id].variants.len() {
                    let mut by_fields = t.bool(false);
                    for (position, field) in self.program.field_types(*id, variant, args).iter().enumerate().rev() {
                        let (a, b) = (t.field(a, variant, position), t.field(b, variant, position));
                        by_fields = t.ite(t.eq(a, b), by_fields, self.precedes(a, b, field));
                    }
                    let later = self.is_variant(b, variant + 1..self.program[*id].variants.len());
                    cases.push(t.and(t.is(a, variant), t.or(later, t.and(t.is(b, variant), by_fields))));
                }
                t.any(cases)
            }
            other => self.unknown_order(a, b, other),
        }
    }

    /// Some strict total order; on vectors, the lexicographic one.
    fn unknown_order(&self, a: Term, b: Term, ty: &Type) -> Term {
        let t = self.t;
        let (holds, new) = self.uninterpreted(Key::Model("precedes"), std::slice::from_ref(ty), &[a, b], Sort::BOOL);
        let Some(symbol) = new else { return holds };
        let [x, y, z] = ["x", "y", "z"].map(|name| t.bound(name, t.sort_of(a)));
        let before = |a: Term, b: Term| t.apply(symbol, &[a, b]);
        let is_total = t.ite(t.eq(x, y), t.not(before(x, y)), t.eq(before(x, y), t.not(before(y, x))));
        self.facts.law("order", symbol, &[x, y], is_total);
        let chain = vec![before(x, y), before(y, z)];
        let formula = for_all(t, vec![x, y, z], chain.clone(), t.implies(t.all(chain), before(x, z)));
        self.facts.general_law("order", symbol, formula);
        if let Type::Vector(element) = ty {
            let common = self.model("common prefix", std::slice::from_ref(ty), &[x, y], Sort::INT);
            let (goes_on_x, goes_on_y) = (t.lt(common, t.seq_len(x)), t.lt(common, t.seq_len(y)));
            let (next_x, next_y, index) = (t.seq_at(x, common), t.seq_at(y, common), t.bound("i", Sort::INT));
            let is_inside = t.and(t.le(t.int(0), index), t.lt(index, common));
            let agrees =
                for_all(t, vec![index], Vec::new(), t.implies(is_inside, t.eq(t.seq_at(x, index), t.seq_at(y, index))));
            let next_precedes = self.precedes(next_x, next_y, element);
            let facts = [
                t.all([t.le(t.int(0), common), t.le(common, t.seq_len(x)), t.le(common, t.seq_len(y)), agrees]),
                t.implies(t.and(goes_on_x, goes_on_y), t.not(t.eq(next_x, next_y))),
                t.eq(before(x, y), t.and(goes_on_y, t.implies(goes_on_x, next_precedes))),
            ];
            self.facts.law("order", symbol, &[x, y], t.all(facts));
        }
        holds
    }
}
