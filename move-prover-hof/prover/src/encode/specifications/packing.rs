//! A new value of a struct, with the initial values of its ghost fields.

use super::Specs;
use super::env::Snapshot;
use crate::encode::error::{Result, unsupported};
use move_model::{ConditionKind, ExpKind, LocalId, Type};
use move_prover_ivl::Term;

impl Specs<'_> {
    /// A ghost field with no initial value gets `unknown` of its position among them and its type.
    pub fn packed(
        &self,
        ty: &Type,
        variant: usize,
        mut fields: Vec<Term>,
        unknown: &dyn Fn(usize, &Type) -> Term,
    ) -> Result<Term> {
        let Type::Struct(id, args) = ty else { return Ok(self.t.construct(self.values.sort(ty), variant, fields)) };
        let item = &self.program[*id];
        fields.extend(item.ghost_fields.iter().enumerate().map(|(position, field)| unknown(position, &field.ty)));
        let mut value = self.t.construct(self.values.sort(ty), variant, fields);
        for condition in &item.spec.conditions {
            if let ConditionKind::Update { target, value: initial } = &condition.kind
                && let ExpKind::Select { field, .. } = &target.kind
            {
                if item
                    .spec
                    .lets
                    .iter()
                    .map(|it| &it.value)
                    .chain([initial])
                    .any(|exp| self.cx.may_make_ghost_fields(exp))
                {
                    return unsupported(
                        initial.loc,
                        "an initial value of a ghost field that calls code or makes ghost fields",
                    );
                }
                let mut env = self.env_at(&item.scope, args, Snapshot::of_memory(self.values.only_memories([])));
                env.bind(LocalId(0), value);
                value = self.values.write_field(value, field, self.eval(&self.with_lets(env, &item.spec), initial)?);
            }
        }
        Ok(value)
    }

    /// Where no code runs, an unknown ghost field is the same for the same fields.
    pub fn packed_in_spec(&self, ty: &Type, variant: usize, fields: Vec<Term>) -> Result<Term> {
        self.packed(ty, variant, fields.clone(), &|position, ghost| {
            let args = [&[self.t.int(variant), self.t.int(position)], &fields[..]].concat();
            self.values.model("ghost field", std::slice::from_ref(ty), &args, self.values.sort(ghost))
        })
    }
}
