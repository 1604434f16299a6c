//! Fresh addresses and random numbers.
//!
//! The framework says of each that it equals a spec function without arguments, which would make all draws the same.
//! Here such a function stands for the next draw, and depends on how many were made before.

use super::Library;
use crate::encode::values::{Key, Memories};
use crate::{Target, TrustKind};
use move_model::{FunId, IntType, Memory, SpecFunId, Type};
use move_prover_ivl::{Sort, Term};

impl Library<'_> {
    /// The value of a spec function of [`is_draw`], in the state before the draw.
    pub fn next_draw(&self, id: SpecFunId, before: &Memories) -> Term {
        let (t, function) = (self.t, &self.program[id]);

        let count = self.draws(self.values.content(before, self.values.memory_id(&Memory::Hidden)));
        let (value, new) =
            self.values.uninterpreted(Key::SpecFunction(id), &[], &[count], self.values.sort(&function.result));
        if let Some(symbol) = new {
            let (vars, general) = self.values.generic_application(symbol);
            self.facts.law("range", symbol, &vars, self.values.ranges(general, &function.result));
            if function.result == Type::Address {
                // There are more addresses than a transaction can draw.
                let can_happen = self.values.in_range(vars[0], IntType::unsigned(64));
                let number = self.values.model("number of address", &[], &[general], Sort::INT);
                self.facts.law("fresh address", symbol, &vars, t.implies(can_happen, t.eq(number, vars[0])));
            }
            self.facts.rely_on(
                TrustKind::NativeModel.about(function.loc, format!("{}, taken to be the next draw", function.name)),
            );
        }
        value
    }

    /// What a call does to the count of draws, given the state of natives before and after.
    pub fn draws_advance(&self, function: FunId, before: Term, after: Term) -> Term {
        let (t, counts) = (self.t, [self.draws(before), self.draws(after)]);
        let in_range = t.all(counts.map(|count| self.values.in_range(count, IntType::unsigned(64))));
        match self.target_draws() {
            false => t.bool(true),
            true if self.cx.effects.draws(function) => t.and(in_range, t.lt(counts[0], counts[1])),
            true if self.cx.effects.reaches_draw(function)
                || self.cx.effects.invokes(function)
                || self.cx.bytecode.footprint(function).writes_any =>
            {
                t.and(in_range, t.le(counts[0], counts[1]))
            }
            true => t.eq(counts[0], counts[1]),
        }
    }

    fn target_draws(&self) -> bool {
        matches!(self.values.job.target, Target::Function(target) if self.cx.effects.reaches_draw(target))
    }

    pub fn draws(&self, hidden: Term) -> Term {
        self.values.model("draws", &[], &[hidden], Sort::INT)
    }
}
