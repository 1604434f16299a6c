//! BCS and the hash functions: unknown, but injective, with what is known of their lengths.

use crate::encode::validity::Validity;
use crate::encode::{Encoder, Result};
use aptos_framework::Native;
use move_model::Type;
use move_prover_ivl::Term;

impl Encoder<'_> {
    /// Collisions exist, but nobody can name one, so a hash is taken to have none.
    pub(super) fn hash(&mut self, native: Native, bytes: Term) -> Result<Term> {
        let ty = Type::vector(Type::U8);
        self.injection(&format!("{native:?}"), &ty, bytes, true, &|this, _, output| {
            Ok(this.t.eq(this.t.seq_len(output), this.t.int(32)))
        })
    }

    pub(super) fn serialized(&mut self, value: Term, ty: &Type) -> Result<Term> {
        let ty = ty.dereferenced();
        // Signers of one address may serialize alike.
        self.injection("bcs", ty, value, *ty != Type::Signer, &|this, input, output| {
            let (t, length) = (this.t, this.t.seq_len(output));
            Ok(match (this.constant_size(ty), ty) {
                (Some(size), _) => t.eq(length, t.int(size)),
                (None, Type::Vector(element)) if **element == Type::U8 => t.lt(t.seq_len(input), length),
                (None, _) => t.lt(t.int(0), length),
            })
        })
    }

    fn constant_size(&self, ty: &Type) -> Option<usize> {
        match ty {
            Type::Bool => Some(1),
            Type::Int(int) => Some(usize::from(int.bits / 8)),
            Type::Address => Some(32),
            Type::Struct(id, args)
                if !self.program[*id].is_enum && !self.cx.intrinsics.is_map(*id) && !self.program[*id].is_native =>
            {
                // The compiler gives a struct without fields a boolean one.
                let sizes = self.program.field_types(*id, 0, args).into_iter().map(|field| self.constant_size(&field));
                sizes.sum::<Option<usize>>().map(|size| size.max(1))
            }
            _ => None,
        }
    }

    /// A function from valid values of `ty` to bytes.
    fn injection(
        &mut self,
        name: &str,
        ty: &Type,
        value: Term,
        is_injective: bool,
        fact: &dyn Fn(&mut Self, Term, Term) -> Result<Term>,
    ) -> Result<Term> {
        let (t, bytes) = (self.t, Type::vector(Type::U8));
        let (types, sort) = (std::slice::from_ref(ty), self.sort(&bytes));
        let (output, new) = self.uninterpreted(name, types, &[value], sort);
        if let Some(symbol) = new {
            let (vars, general) = self.generic_application(symbol);
            let (inverse, _) = self.uninterpreted(&format!("{name} inverse"), types, &[general], t.sort_of(value));
            let is_valid = if self.constant_size(ty).is_some() {
                self.valid(vars[0], ty, Validity::Ranges)?
            } else {
                t.bool(true)
            };
            let inverts = t.implies(t.and(t.bool(is_injective), is_valid), t.eq(inverse, vars[0]));
            let facts = t.all([self.valid(general, &bytes, Validity::Ranges)?, inverts, fact(self, vars[0], general)?]);
            self.define(symbol, &vars, facts);
        }
        Ok(output)
    }
}
