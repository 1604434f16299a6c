//! What its type alone says of a value: the ranges of its integers and lengths.

use super::Values;
use crate::encode::facts::for_all;
use move_model::{IntType, Type};
use move_prover_ivl::{Sort, Term};
use std::convert::Infallible;

const ADDRESS: IntType = IntType::unsigned(256);

impl Values<'_> {
    pub fn in_range(&self, value: Term, ty: IntType) -> Term {
        let t = self.t;
        t.and(t.le(t.int(ty.min_value()), value), t.le(value, t.int(ty.max_value())))
    }

    pub fn fits_u64(&self, length: Term) -> Term {
        self.t.le(length, self.t.int(u64::MAX))
    }

    /// A new value of the type.
    pub fn unknown_in_range(&self, name: &str, ty: &Type) -> Term {
        let value = self.facts.unknown(name, self.sort(ty));
        self.facts.semantics("range", self.t.bool(true), self.ranges(value, ty));
        value
    }

    pub fn ranges(&self, value: Term, ty: &Type) -> Term {
        let t = self.t;
        match ty {
            Type::Int(int) => return self.in_range(value, *int),
            Type::Address => return self.in_range(value, ADDRESS),
            Type::Signer => return self.in_range(self.signer_address(value), ADDRESS),
            Type::Ref { target, .. } => return self.ranges(value, target),
            Type::Bool | Type::Num | Type::Param(_) | Type::Function(_) | Type::Range => return t.bool(true),
            Type::Vector(_) | Type::Struct(..) | Type::Tuple(_) => {}
        }
        let key = (value, ty.clone());
        if let Some(&known) = self.ranges.borrow().get(&key) {
            return known;
        }
        let own = match ty {
            Type::Vector(_) => self.fits_u64(t.seq_len(value)),
            Type::Struct(id, _) if self.cx.intrinsics.is_map(*id) => {
                t.and(self.fits_u64(t.map_len(self.entries(value))), self.has_possible_layout(value))
            }
            _ => t.bool(true),
        };
        let Ok(parts) = self.of_all_parts::<Infallible>(value, ty, &|part, ty| Ok(self.ranges(part, ty)));
        let formula = t.all([own].into_iter().chain(parts));
        self.ranges.borrow_mut().insert(key, formula);
        formula
    }

    /// That `claim` holds of each element, key, entry or field of the value.
    pub fn of_all_parts<E>(
        &self,
        value: Term,
        ty: &Type,
        claim: &dyn Fn(Term, &Type) -> std::result::Result<Term, E>,
    ) -> std::result::Result<Vec<Term>, E> {
        let t = self.t;
        let fields = |variant: usize, types: &[Type]| {
            let claims = types.iter().enumerate().map(|(position, ty)| claim(t.field(value, variant, position), ty));
            Ok(t.implies(t.is(value, variant), t.all(claims.collect::<std::result::Result<Vec<_>, E>>()?)))
        };
        match ty {
            Type::Vector(element_type) => {
                let index = t.bound("i", Sort::INT);
                let element = t.seq_at(value, index);
                let each = t.implies(self.in_bounds(value, index), claim(element, element_type)?);
                Ok(vec![for_all(t, vec![index], vec![element], each)])
            }
            Type::Struct(id, args) if self.cx.intrinsics.is_map(*id) => {
                let (key, entries) = (t.bound("key", self.sort(&args[0])), self.entries(value));
                let (has, entry) = (t.map_has(entries, key), t.map_get(entries, key));
                Ok(vec![
                    for_all(t, vec![key], vec![has], t.implies(has, claim(key, &args[0])?)),
                    for_all(t, vec![key], vec![entry], t.implies(has, claim(entry, &args[1])?)),
                ])
            }
            Type::Struct(id, args) if !self.program[*id].is_native => (0..self.program[*id].variants.len())
                .map(|v| fields(v, &self.cx.all_field_types(*id, v, args)))
                .collect(),
            Type::Tuple(types) => Ok(vec![fields(0, types)?]),
            _ => Ok(Vec::new()),
        }
    }
}
