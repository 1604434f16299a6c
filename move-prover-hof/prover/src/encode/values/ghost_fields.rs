//! Ghost fields. They follow the real fields of each variant, and `==` does not see them.

use super::Values;
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::for_all;
use move_model::Type;
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

impl Values<'_> {
    /// What `==` means.
    pub fn equal(&self, a: Term, b: Term, ty: &Type, loc: Loc) -> Result<Term> {
        let (t, ty) = (self.t, ty.dereferenced());
        if a == b || !self.cx.holds_ghost_fields(ty) {
            return Ok(self.are_equal(a, b));
        }
        let in_variant = |variant: usize, types: &[Type]| {
            let field =
                |(at, ty): (usize, &Type)| self.equal(t.field(a, variant, at), t.field(b, variant, at), ty, loc);
            let fields = types.iter().enumerate().map(field).collect::<Result<Vec<_>>>()?;
            Ok(t.all([t.is(a, variant), t.is(b, variant), t.all(fields)]))
        };
        match ty {
            Type::Vector(element) => {
                let index = t.bound("i", Sort::INT);
                let same = self.equal(t.seq_at(a, index), t.seq_at(b, index), element, loc)?;
                let each = for_all(t, vec![index], Vec::new(), t.implies(self.in_bounds(a, index), same));
                Ok(t.and(t.eq(t.seq_len(a), t.seq_len(b)), each))
            }
            Type::Tuple(types) => in_variant(0, types),
            Type::Struct(id, args) if !self.cx.intrinsics.is_map(*id) => {
                let variants = 0..self.program[*id].variants.len();
                let cases = variants.map(|variant| in_variant(variant, &self.program.field_types(*id, variant, args)));
                Ok(t.any(cases.collect::<Result<Vec<_>>>()?))
            }
            _ => unsupported(loc, "comparing maps of values with ghost fields"),
        }
    }

    /// For an operation whose model would tell values apart by their ghost fields.
    pub fn refuse_ghost_fields<'t>(
        &self,
        types: impl IntoIterator<Item = &'t Type>,
        what: &str,
        loc: Loc,
    ) -> Result<()> {
        match types.into_iter().any(|ty| self.cx.holds_ghost_fields(ty)) {
            true => unsupported(loc, format!("{what} a value with ghost fields")),
            false => Ok(()),
        }
    }
}
