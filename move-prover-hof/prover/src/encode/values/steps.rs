//! The steps from a value to one of its parts.

use super::Values;
use move_model::{FieldRef, Type};
use move_prover_ivl::{Op, Term};

#[derive(Clone, PartialEq)]
pub enum Step {
    Field(FieldRef),
    Element(Term),
    Entry(Term),
}

impl Values<'_> {
    pub fn can_step(&self, value: Term, step: &Step) -> Term {
        match step {
            Step::Field(field) => self.has_field(value, field),
            Step::Element(index) => self.in_bounds(value, *index),
            Step::Entry(key) => self.t.map_has(self.entries(value), *key),
        }
    }

    /// The step must be possible on the path where the result is used.
    pub fn step_into(&self, value: Term, step: &Step) -> Term {
        let node = self.t.node(value);
        match (step, &node.op) {
            (Step::Element(index), Op::SeqUpdate) if node.args[1] == *index => node.args[2],
            _ => self.part(value, step),
        }
    }

    /// The part, or where there is none, a value that depends on the whole and the step alone.
    pub fn part(&self, value: Term, step: &Step) -> Term {
        match step {
            Step::Field(field) => self.read_field(value, field),
            Step::Element(index) => self.t.seq_at(value, *index),
            Step::Entry(key) => self.t.map_get(self.entries(value), *key),
        }
    }

    pub fn type_after(&self, ty: &Type, step: &Step) -> Type {
        match (ty, step) {
            (Type::Struct(id, args), Step::Field(FieldRef(positions))) => {
                let (variant, position) = positions[0];
                self.cx.all_field_types(*id, variant, args).swap_remove(position)
            }
            // The element of a vector, or the value of a map.
            _ => ty.parts().last().map_or_else(|| ty.clone(), |&part| part.clone()),
        }
    }

    pub fn replaced(&self, value: Term, path: &[Step], new: Term) -> Term {
        let Some((step, rest)) = path.split_first() else { return new };
        let inner = if rest.is_empty() { new } else { self.replaced(self.step_into(value, step), rest, new) };
        match step {
            Step::Field(field) => self.write_field(value, field, inner),
            Step::Element(index) => self.t.seq_update(value, *index, inner),
            Step::Entry(key) => self.with_value_at(value, *key, inner),
        }
    }
}
