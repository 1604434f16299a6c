//! Picks one term for all sums that are equal by linear arithmetic, so that instantiating at `i + n` and then at
//! `i + n - n` comes to an end.

use move_prover_ivl::{Op, Term, Terms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The coefficient of each summand; `None` stands for the number one.
type Sum = BTreeMap<Option<Term>, BigInt>;

pub(super) struct Representatives<'a> {
    terms: &'a Terms,
    sums: FxHashMap<Term, Sum>,
    chosen: FxHashMap<Sum, Term>,
}

impl<'a> Representatives<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Representatives { terms, sums: FxHashMap::default(), chosen: FxHashMap::default() }
    }

    /// The first term asked about that has the same sum.
    pub fn of(&mut self, term: Term) -> Term {
        let sum = self.sum(term);
        *self.chosen.entry(sum).or_insert(term)
    }

    fn sum(&mut self, term: Term) -> Sum {
        if let Some(known) = self.sums.get(&term) {
            return known.clone();
        }
        let node = self.terms.node(term);
        let mut sum = match &node.op {
            Op::Int(value) => Sum::from([(None, value.clone())]),
            Op::Add | Op::Sub => {
                let mut sum = self.sum(node.args[0]);
                for (summand, factor) in self.sum(node.args[1]) {
                    *sum.entry(summand).or_default() += if node.op == Op::Add { factor } else { -factor };
                }
                sum
            }
            _ => Sum::from([(Some(term), 1.into())]),
        };
        sum.retain(|_, factor| *factor != BigInt::ZERO);
        self.sums.insert(term, sum.clone());
        sum
    }
}
