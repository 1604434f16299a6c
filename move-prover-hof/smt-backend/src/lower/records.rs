//! Deeply nested records. Z3 takes every value of a datatype with one constructor apart at once, and then the copies
//! that this makes, in time exponential in the depth. So such records are opaque to it, like collections.

use super::{Builtin, Vocabulary};
use move_prover_ivl::{Op, Sort, SortKind, Term};

/// A record may have this many records unfolded for each of its values, and still be a datatype.
const MAX_UNFOLDED: u32 = 7;

impl Vocabulary<'_> {
    /// Whether a printer must declare this sort of data without its constructor.
    pub fn is_opaque_record(&self, sort: Sort) -> bool {
        self.unfolded(sort).is_none()
    }

    /// How many values of datatypes a solver unfolds for one of this sort; `None` for an opaque record.
    fn unfolded(&self, sort: Sort) -> Option<u32> {
        if let Some(known) = self.unfolded_sizes.borrow().get(&sort) {
            return *known;
        }
        let SortKind::Data(data) = &*self.terms.sort_kind(sort) else { return Some(0) };
        let of_fields = data.constructors.iter().map(|c| c.fields.iter().filter_map(|f| self.unfolded(f.1)).sum());
        let size = of_fields.max().unwrap_or(0u32).saturating_mul(2).min(1000) + 1;
        let result = (size <= MAX_UNFOLDED || data.constructors.len() != 1).then_some(size);
        self.unfolded_sizes.borrow_mut().insert(sort, result);
        result
    }

    pub(crate) fn field(&self, value: Term, constructor: usize, position: usize) -> Term {
        let sort = self.terms.sort_of(value);
        match &*self.terms.sort_kind(sort) {
            SortKind::Data(data) if self.is_opaque_record(sort) => {
                self.apply(Builtin::Op(Op::Field(0, position)), data.constructors[0].fields[position].1, &[value])
            }
            _ => self.terms.field(value, constructor, position),
        }
    }

    pub(super) fn describe_record(&self, record: Term, fields: &[Term]) -> Vec<Term> {
        let has_field = |(position, field): (usize, &Term)| self.terms.eq(self.field(record, 0, position), *field);
        fields.iter().enumerate().map(has_field).collect()
    }
}
