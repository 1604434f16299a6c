//! The addresses of objects. Each is a hash of what it is derived from, and so tells that.

use super::Library;
use crate::TrustKind;
use crate::encode::values::Key;
use move_model::{SpecFunId, Type};
use move_prover_ivl::{Sort, Term};

/// The framework's names for the derivations. It hashes another last byte for each.
const DERIVATIONS: [&str; 3] =
    ["spec_create_object_address", "spec_create_user_derived_object_address", "spec_create_guid_object_address"];

impl Library<'_> {
    pub(super) fn derived_address(&self, id: SpecFunId, args: &[Term]) -> Option<Term> {
        let (t, function) = (self.t, &self.program[id]);
        let scheme =
            DERIVATIONS.iter().position(|&name| name == function.name).filter(|_| function.result == Type::Address)?;
        let (address, new) = self.values.uninterpreted(Key::SpecFunction(id), &[], args, Sort::INT);
        if let Some(symbol) = new {
            let (vars, general) = self.values.generic_application(symbol);
            let origin =
                |part: usize, sort: Sort| self.values.model("derived from", &[], &[general, t.int(part)], sort);
            let typed = vars.iter().zip(function.scope.params());
            let is_possible = t.all(typed.map(|(&var, param)| self.values.ranges(var, &param.ty)));
            let parts = vars.iter().copied().chain([t.int(scheme)]).enumerate();
            let tells = t.all(parts.map(|(position, part)| t.eq(origin(position, t.sort_of(part)), part)));
            let fact = t.and(self.values.ranges(general, &Type::Address), t.implies(is_possible, tells));
            self.facts.law("derived address", symbol, &vars, fact);
            self.facts.rely_on(
                TrustKind::NativeModel.about(function.loc, format!("{}, taken to have no collisions", function.name)),
            );
        }
        Some(address)
    }
}
