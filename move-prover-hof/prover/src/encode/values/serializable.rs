//! Whether the VM can serialize a value: it refuses one that holds a closure of a function that is not storable.

use super::{Key, Values};
use crate::encode::facts::for_all;
use move_model::Type;
use move_prover_ivl::{Sort, Symbol, Term};
use std::convert::Infallible;

impl Values<'_> {
    pub fn is_serializable(&self, value: Term, ty: &Type) -> Term {
        let (t, ty) = (self.t, ty.dereferenced());
        if !self.cx.holds_transient_function(ty) {
            return t.bool(true);
        }
        if !matches!(ty, Type::Function(_)) {
            let Ok(parts) = self.of_all_parts::<Infallible>(value, ty, &|part, ty| Ok(self.is_serializable(part, ty)));
            return t.all(parts);
        }
        let (holds, new) = self.uninterpreted(Key::Model("serializable"), &[], &[value], Sort::BOOL);
        if new.is_some() {
            self.closures.borrow_mut().serializable = new;
            self.constructors().iter().for_each(|constructor| self.note_serializable(constructor.symbol));
        }
        holds
    }

    /// Says which closures of this constructor can be serialized, once anything has asked.
    pub(super) fn note_serializable(&self, constructor: Symbol) {
        let Some(predicate) = self.closures.borrow().serializable else { return };
        let (t, (vars, general)) = (self.t, self.generic_application(constructor));
        let Some(closure) = self.as_closure(general) else { return };
        let function = &self.program[closure.function];
        let captured = function.scope.params().iter().zip(&closure.mask).filter(|(_, is_captured)| **is_captured);
        let parts = captured
            .zip(&vars)
            .map(|((param, _), &value)| self.is_serializable(value, &param.ty.instantiate(&closure.type_args)));
        let law = t.eq(t.apply(predicate, &[general]), t.and(t.bool(function.is_storable()), t.all(parts)));
        self.facts.general_law("serializing closures", predicate, for_all(t, vars, vec![general], law));
    }
}
