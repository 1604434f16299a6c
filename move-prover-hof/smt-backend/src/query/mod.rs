//! Lowered formulas go in, and a query comes out: those formulas, and the axioms and facts that they reach.
//! Whatever the encoding, an unsatisfiable query means that the formulas are unsatisfiable.

mod bits;
mod collect;
mod ground;
mod linear;
mod matching;
mod products;

use crate::lower::Lowering;
use collect::Collector;
use move_prover_ivl::{Sort, Term};
use rustc_hash::FxHashSet;

pub(crate) use products::pins;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encoding {
    /// Replace quantifiers by their instances at the terms of the query.
    pub is_ground: bool,
    /// Compare the collections and arrays that a function is applied to, and follow matching loops further.
    pub is_thorough: bool,
    pub precision: Precision,
}

/// How much is said about products, bit operations and powers of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precision {
    /// Like `Bounds`, with only some linear laws of products and quotients.
    Linear,
    Bounds,
    /// Integers have bit-vectors for shadows, which follow their operations and comparisons.
    Shadowed,
    Exact,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// The number of distinct terms.
    pub size: usize,
    pub is_nonlinear: bool,
    pub has_quantifiers: bool,
    /// Some quantifier has triggers that were only guessed, or none.
    pub has_guessed_triggers: bool,
    /// A thorough encoding would say more.
    pub can_be_thorough: bool,

    /// There are bit operations which bounds do not describe exactly.
    pub has_bits: bool,
    pub has_powers: bool,
    /// Instantiation stopped at its limit on size.
    pub is_truncated: bool,
}

impl Traits {
    /// The least that leaves nothing out.
    pub fn needed_precision(self) -> Precision {
        match self {
            Traits { has_bits: true, .. } => Precision::Exact,
            Traits { has_powers: true, .. } => Precision::Shadowed,
            _ => Precision::Bounds,
        }
    }
}

pub struct Query {
    pub assertions: Vec<Term>,
    pub traits: Traits,
}

impl Query {
    pub fn new(lowering: &Lowering, formulas: &[Term], encoding: Encoding) -> Query {
        if encoding.precision == Precision::Linear {
            return Query::new(lowering, formulas, Encoding { precision: Precision::Bounds, ..encoding })
                .linear(lowering);
        }
        Query::gather(lowering, formulas, encoding).0
    }

    /// Also tells whether two arrays may have to be proved equal.
    pub(crate) fn gather(lowering: &Lowering, formulas: &[Term], encoding: Encoding) -> (Query, bool) {
        let mut collector = Collector::new(lowering, encoding);
        formulas.iter().for_each(|formula| collector.assert(*formula));
        lowering.axioms_about(None).for_each(|axiom| collector.assert(axiom));
        let proxies = encoding.is_ground.then(|| ground::instantiate(&mut collector));
        let mut assertions = std::mem::take(&mut collector.assertions);
        if encoding.precision > Precision::Bounds {
            let (mut closed, mut seen) = (Vec::new(), FxHashSet::default());
            for assertion in assertions.iter().filter(|assertion| !collector.bounds.contains(assertion)) {
                collector.terms.visit_unseen(*assertion, &mut seen, &mut |term| closed.push(term));
            }
            closed.retain(|term| collector.terms.is_closed(*term));
            assertions.extend(bits::describe(&lowering.vocabulary, &closed, encoding.precision));
        }
        if collector.traits.is_nonlinear {
            let closed_terms = collector.closed_terms.iter().map(|entry| entry.0);
            assertions.extend(products::compare_quotients(collector.terms, closed_terms));
        }
        if let Some(mut proxies) = proxies {
            assertions.iter_mut().for_each(|assertion| *assertion = proxies.hide(*assertion));
        }
        (Query { assertions, traits: collector.traits }, collector.compares_arrays)
    }

    /// From [`Precision::Bounds`] to [`Precision::Linear`].
    pub(crate) fn linear(&self, lowering: &Lowering) -> Query {
        Query { assertions: products::linearize(&lowering.vocabulary, &self.assertions), traits: self.traits }
    }

    /// The same without the formulas themselves, for a back end that states them in its own way.
    pub fn background(lowering: &Lowering, formulas: &[Term], encoding: Encoding) -> Query {
        let terms = lowering.vocabulary.terms;
        let whole = terms.fresh("whole", Sort::BOOL);
        let marked: Vec<Term> = formulas.iter().map(|formula| terms.implies(whole, *formula)).collect();
        let mut query = Query::new(lowering, &marked, encoding);
        query.assertions.retain(|assertion| terms.node(*assertion).args.first() != Some(&whole));
        query
    }
}
