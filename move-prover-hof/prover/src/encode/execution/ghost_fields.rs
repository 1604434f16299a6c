//! An `update` of a ghost field, which is a write like any other.

use super::blocks::Frame;
use super::places::{Reference, Root};
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Step;
use move_model::{ConditionKind, Exp, ExpKind, Spec, Type};
use move_prover_ivl::Term;
use move_syntax::Loc;

pub(super) const OUT_OF_RANGE: &str = "ghost field leaves the range of its type";

/// Whether the target is a ghost field of a real value, as opposed to a part of a ghost variable.
pub(super) fn is_part_of_value(target: &Exp) -> bool {
    match &target.kind {
        ExpKind::Select { base: whole, .. } => is_part_of_value(whole),
        kind => !matches!(kind, ExpKind::Ghost(..)),
    }
}

pub(super) fn updates_ghost_fields(spec: &Spec) -> bool {
    spec.conditions
        .iter()
        .any(|it| matches!(&it.kind, ConditionKind::Update { target, .. } if is_part_of_value(target)))
}

impl Executor<'_, '_> {
    pub(super) fn update_ghost_field(
        &self,
        frame: &Frame,
        state: &mut State,
        target: &Exp,
        value: Term,
        loc: Loc,
    ) -> Result<()> {
        let (t, reference) = (self.t, self.place_of(frame, state, target)?);
        if self.mode != Mode::Evaluate {
            // Nothing has checked the borrow: the reference may be stale, or the variant another.
            for choice in reference.iter() {
                let (reached, is_there) =
                    (t.and(state.reached(), choice.guard), self.read_place(state, &choice.place, loc)?.0);
                self.facts.oblige(
                    frame.proof.as_ref(),
                    reached,
                    is_there,
                    loc,
                    "the place of this ghost field may not exist",
                );
            }
            self.facts.oblige(
                frame.proof.as_ref(),
                state.reached(),
                self.values.ranges(value, &target.ty),
                loc,
                OUT_OF_RANGE,
            );
        }
        self.write(state, &reference, value, loc)
    }

    fn place_of(&self, frame: &Frame, state: &State, exp: &Exp) -> Result<Reference> {
        match &exp.kind {
            ExpKind::Select { base, field } => {
                self.values.require_fields(&base.ty, exp.loc)?;
                Ok(self.extended(&self.place_of(frame, state, base)?, &Step::Field(field.clone())))
            }
            ExpKind::Deref(inner) => self.place_of(frame, state, inner),
            &ExpKind::Local(local, _) => {
                match (self.value(frame, state, local.into(), exp.loc)?, frame.ty(local.into())) {
                    (Value::Mutable(reference), _) => Ok(reference),
                    (Value::Plain(_), Type::Ref { .. }) => {
                        unsupported(exp.loc, "an `update` through an immutable reference")
                    }
                    (Value::Plain(_), ty) => Ok(self.reference_to(Root::Slot(frame.slot(local.into())), ty)),
                }
            }
            _ => unsupported(exp.loc, "an `update` of a ghost field other than through a local or a `&mut`"),
        }
    }
}
