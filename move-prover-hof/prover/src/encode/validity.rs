//! What holds of every value of a type: the ranges of its integers, and its data invariants.

use super::{Encoder, Result};
use move_model::{IntType, StructId, Type};
use move_prover_ivl::{Sort, Term};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Validity {
    Ranges,
    RangesAndInvariants,
    Invariants,
    /// The invariants of one struct, wherever it occurs.
    InvariantsOf(StructId),
}

#[derive(Default)]
pub(super) struct Cache {
    formulas: FxHashMap<(Term, Type, Validity), Term>,
    has_invariants: FxHashMap<Type, bool>,
    /// Structs whose invariants are being evaluated; they may quantify over the struct itself.
    pub(super) in_progress: Vec<StructId>,
}

impl Encoder<'_> {
    /// A new value that is valid wherever `reached` holds.
    pub(super) fn fresh_valid(&mut self, name: &str, ty: &Type, reached: Term) -> Result<Term> {
        let value = self.fresh_in_range(name, ty)?;
        let invariants = self.valid(value, ty, Validity::Invariants)?;
        self.assume(reached, invariants);
        Ok(value)
    }

    pub(super) fn fresh_in_range(&mut self, name: &str, ty: &Type) -> Result<Term> {
        let sort = self.sort(ty);
        let value = self.fresh(name, sort);
        let ranges = self.valid(value, ty, Validity::Ranges)?;
        self.assume(self.t.bool(true), ranges);
        Ok(value)
    }

    pub(super) fn in_range(&self, value: Term, ty: IntType) -> Term {
        let t = self.t;
        t.and(t.le(t.int(ty.min_value()), value), t.le(value, t.int(ty.max_value())))
    }

    pub(super) fn fits_u64(&self, length: Term) -> Term {
        self.t.le(length, self.t.int(u64::MAX))
    }

    pub(super) fn valid(&mut self, value: Term, ty: &Type, what: Validity) -> Result<Term> {
        let t = self.t;
        let wants_ranges = matches!(what, Validity::Ranges | Validity::RangesAndInvariants);
        if !wants_ranges && !self.has_invariants(ty) {
            return Ok(t.bool(true));
        }
        const ADDRESS: IntType = IntType::unsigned(256);
        match ty {
            Type::Int(int) => return Ok(self.in_range(value, *int)),
            Type::Address => return Ok(self.in_range(value, ADDRESS)),
            Type::Signer => return Ok(self.in_range(self.signer_address(value), ADDRESS)),
            Type::Ref { target, .. } => return self.valid(value, target, what),
            Type::Bool | Type::Num | Type::Param(_) | Type::Function(_) | Type::Range => return Ok(t.bool(true)),
            Type::Vector(_) | Type::Struct(..) | Type::Tuple(_) => {}
        }
        let key = (value, ty.clone(), what);
        if let Some(&known) = self.validity.formulas.get(&key) {
            return Ok(known);
        }
        let mut facts = Vec::new();
        match ty {
            Type::Vector(element_type) => {
                let index = t.bound("i", Sort::INT);
                let element = t.seq_at(value, index);
                let each = t.implies(self.in_bounds(value, index), self.valid(element, element_type, what)?);
                facts.extend(wants_ranges.then(|| self.fits_u64(t.seq_len(value))));
                facts.push(self.for_all(vec![index], vec![element], each));
            }
            Type::Struct(id, args) => match self.cx.intrinsics.map_types(*id, args) {
                Some((key_type, value_type)) => {
                    let key = t.bound("key", self.sort(key_type));
                    let (has, entry) = (t.map_has(value, key), t.map_get(value, key));
                    let valid_key = t.implies(has, self.valid(key, key_type, what)?);
                    let valid_entry = t.implies(has, self.valid(entry, value_type, what)?);
                    facts.extend(wants_ranges.then(|| self.fits_u64(t.map_len(value))));
                    facts.push(self.for_all(vec![key], vec![has], valid_key));
                    facts.push(self.for_all(vec![key], vec![entry], valid_entry));
                }
                None => facts = self.valid_struct(value, *id, args, what)?,
            },
            _ => {
                for (position, element) in ty.flattened().iter().enumerate() {
                    facts.push(self.valid(t.field(value, 0, position), element, what)?);
                }
            }
        }
        let formula = t.all(facts);
        if self.validity.in_progress.is_empty() {
            self.validity.formulas.insert(key, formula);
        }
        Ok(formula)
    }

    fn valid_struct(&mut self, value: Term, id: StructId, args: &[Type], what: Validity) -> Result<Vec<Term>> {
        let t = self.t;
        let mut facts = Vec::new();
        if self.program[id].is_native {
            return Ok(facts);
        }
        for variant in 0..self.program[id].variants.len() {
            let mut of_fields = Vec::new();
            for (position, ty) in self.program.field_types(id, variant, args).iter().enumerate() {
                let field = t.field(value, variant, position);
                of_fields.push(self.valid(field, ty, what)?);
                if matches!(what, Validity::Invariants | Validity::RangesAndInvariants)
                    && !self.validity.in_progress.contains(&id)
                    && let Some(origin) = self.field_origin(id, args, variant, position)
                {
                    self.validity.in_progress.push(id);
                    let conforms = self.conforms(field, ty, &origin);
                    self.validity.in_progress.pop();
                    of_fields.push(conforms?);
                }
            }
            facts.push(t.implies(t.is(value, variant), t.all(of_fields)));
        }
        let wanted = match what {
            Validity::Ranges => false,
            Validity::InvariantsOf(only) => only == id,
            Validity::RangesAndInvariants | Validity::Invariants => true,
        };
        if wanted && !self.validity.in_progress.contains(&id) {
            facts.extend(self.data_invariants(value, id, args)?.into_iter().map(|(_, holds)| holds));
        }
        Ok(facts)
    }

    /// Whether a value of the type may hold a struct with an invariant, or with a footprint to keep to.
    pub(super) fn has_invariants(&mut self, ty: &Type) -> bool {
        let Type::Struct(id, args) = ty else {
            return !matches!(ty, Type::Function(_)) && ty.parts().iter().any(|part| self.has_invariants(part));
        };
        if let Some(&known) = self.validity.has_invariants.get(ty) {
            return known;
        }
        let program = self.program;
        let answer = match self.cx.intrinsics.map_types(*id, args) {
            Some((key, value)) => self.has_invariants(key) || self.has_invariants(value),
            None => {
                let mut fields = (0..program[*id].variants.len()).flat_map(|v| program.field_types(*id, v, args));
                self.declares_invariants(*id)
                    || fields.any(|f| matches!(f, Type::Function(_)) || self.has_invariants(&f))
            }
        };
        self.validity.has_invariants.insert(ty.clone(), answer);
        answer
    }
}
