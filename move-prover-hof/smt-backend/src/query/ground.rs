//! Removes quantifiers from a query. Each closed quantifier becomes an unknown truth value that implies its
//! instances, or whose failure has a witness. That is a weakening in any polarity.

use super::collect::{Collector, Quantifier};
use super::linear::Representatives;
use super::matching::Matcher;
use crate::lower::Weight;
use move_prover_ivl::{Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_INSTANCES: usize = 1000;
/// For all triggers and rounds together, so that the time outside the solver is bounded.
const MAX_MATCHING_STEPS: usize = 500_000;
/// The terms that instances may add.
const MAX_GROWTH: usize = 6000;

pub(super) fn instantiate<'a>(collector: &mut Collector<'a>) -> Proxies<'a> {
    let terms = collector.terms;
    let limit = Weight::limit(collector.encoding.is_thorough);
    let mut matcher = Matcher::new(terms);
    let mut done: FxHashSet<(Term, Vec<Term>)> = FxHashSet::default();
    let mut proxies = Proxies { terms, hidden: FxHashMap::default() };
    let mut representatives = Representatives::new(terms);
    let (mut witnessed, mut steps_left, max_size) = (0, MAX_MATCHING_STEPS, collector.traits.size + MAX_GROWTH);
    loop {
        while let Some(&quantifier) = collector.quantifiers.get(witnessed) {
            witnessed += 1;
            if !quantifier.is_universal {
                let witness = |var: &Term| terms.fresh("witness", terms.sort_of(*var));
                let values: Vec<Term> = variables(terms, quantifier).iter().map(witness).collect();
                collector.cost = quantifier.cost;
                collector.assert(proxies.instance(quantifier, &values));
            }
        }
        matcher.extend(&collector.closed_terms);
        let mut found = Vec::new();
        for &quantifier in collector.quantifiers.iter().filter(|quantifier| quantifier.is_universal) {
            let node = terms.node(quantifier.term);
            let Some(binding) = node.op.binding() else { continue };
            for trigger in &binding.triggers {
                let (matches, is_all) = matcher.matches(&binding.vars, trigger, MAX_INSTANCES, &mut steps_left);
                collector.traits.is_truncated |= !is_all;
                for (values, cost) in matches {
                    let values: Vec<Term> = values.into_iter().map(|value| representatives.of(value)).collect();
                    let cost = cost.max(quantifier.cost) + binding.weight.unwrap_or(1);
                    if cost <= limit && done.insert((quantifier.term, values.clone())) {
                        found.push((cost, quantifier, values));
                    }
                }
            }
        }
        if found.is_empty() {
            return proxies;
        }
        found.sort_by_key(|instance| instance.0);
        for (count, (cost, quantifier, values)) in (done.len() - found.len()..).zip(found) {
            if count >= MAX_INSTANCES || collector.traits.size > max_size {
                collector.traits.is_truncated = true;
                return proxies;
            }
            collector.cost = cost;
            collector.assert(proxies.instance(quantifier, &values));
        }
    }
}

fn variables(terms: &Terms, quantifier: Quantifier) -> Vec<Term> {
    terms.node(quantifier.term).op.binding().map(|binding| binding.vars.clone()).unwrap_or_default()
}

/// The constants that stand for quantifiers.
pub(super) struct Proxies<'a> {
    terms: &'a Terms,
    hidden: FxHashMap<Term, Term>,
}

impl Proxies<'_> {
    /// Ties the quantifier's truth value to its body at `values`, which are new constants unless it is universal.
    fn instance(&mut self, quantifier: Quantifier, values: &[Term]) -> Term {
        let terms = self.terms;
        let node = terms.node(quantifier.term);
        let pairs: Vec<(Term, Term)> = variables(terms, quantifier).into_iter().zip(values.iter().copied()).collect();
        let (proxy, body) = (self.hide(quantifier.term), terms.substitute(node.args[0], &pairs));
        let is_true = matches!(node.op, Op::Forall(_)) == quantifier.is_universal;
        if is_true { terms.implies(proxy, body) } else { terms.implies(body, proxy) }
    }

    /// A closed term with its outermost quantifiers replaced.
    pub fn hide(&mut self, term: Term) -> Term {
        let terms = self.terms;
        if !terms.has_quantifier(term) {
            return term;
        }
        if let Some(known) = self.hidden.get(&term) {
            return *known;
        }
        let result = match terms.node(term).op {
            Op::Forall(_) | Op::Exists(_) => terms.fresh("quantifier", Sort::BOOL),
            _ => terms.map_children(term, &mut |child| self.hide(child)),
        };
        self.hidden.insert(term, result);
        result
    }
}
