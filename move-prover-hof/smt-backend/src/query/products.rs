//! Laws of products, quotients and remainders of unknowns. A query goes in, and out come facts that help nonlinear
//! reasoning, or a weaker query that needs none, which is enough for most indexing.

use crate::lower::{Builtin, Vocabulary, Weight};
use move_prover_ivl::{Node, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

const MAX_COMPARED_QUOTIENTS: usize = 4;

pub(super) fn is_nonlinear(terms: &Terms, node: &Node) -> bool {
    matches!(node.op, Op::Mul | Op::Div | Op::Mod) && !matches!(terms.node(node.args[1]).op, Op::Int(_))
}

/// How the quotients among `closed_terms` compare, where they look like one formula at different arguments. Solvers
/// find this only by luck.
pub(super) fn compare_quotients(t: &Terms, closed_terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let quotients = closed_terms.filter_map(|term| Some((term, t.matching(term, &Op::Div)?)));
    let quotients = quotients.filter(|(_, node)| is_nonlinear(t, node)).map(|(term, n)| (term, n.args[0], n.args[1]));
    let quotients: Vec<(Term, Term, Term)> = quotients.collect();
    if quotients.len() > MAX_COMPARED_QUOTIENTS {
        return Vec::new();
    }
    let factors = |term| t.matching(term, &Op::Mul).map_or(vec![term], |product| product.args.clone());
    let mut facts = Vec::new();
    for &(first, a, b) in &quotients {
        for &(second, c, d) in quotients.iter().filter(|other| other.0 != first) {
            let is_no_greater = match () {
                _ if b == d => t.le(a, c),
                _ if a == c => t.and(t.le(t.int(0), a), t.le(d, b)),
                _ if factors(a).iter().any(|factor| factors(c).contains(factor)) => t.le(t.mul(a, d), t.mul(c, b)),
                _ => continue,
            };
            facts.push(t.implies(t.all([t.lt(t.int(0), b), t.lt(t.int(0), d), is_no_greater]), t.le(first, second)));
        }
    }
    facts
}

pub(super) fn linearize(vocabulary: &Vocabulary, assertions: &[Term]) -> Vec<Term> {
    let mut done = FxHashMap::default();
    assertions.iter().map(|assertion| hide(vocabulary, *assertion, &mut done)).chain(laws(vocabulary)).collect()
}

fn hide(vocabulary: &Vocabulary, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(known) = done.get(&term) {
        return *known;
    }
    let terms = vocabulary.terms;
    let node = terms.node(term);
    let result = if is_nonlinear(terms, &node) {
        let args = [node.args[0], node.args[1]].map(|arg| hide(vocabulary, arg, done));
        vocabulary.apply(Builtin::Op(node.op.clone()), Sort::INT, &args)
    } else {
        terms.map_children(term, &mut |child| hide(vocabulary, child, done))
    };
    done.insert(term, result);
    result
}

fn laws(vocabulary: &Vocabulary) -> [Term; 3] {
    let t = vocabulary.terms;
    let [x, y, factor] = ["x", "y", "factor"].map(|name| t.bound(name, Sort::INT));
    let (zero, one) = (t.int(0), t.int(1));
    let apply = |op, a, b| vocabulary.apply(Builtin::Op(op), Sort::INT, &[a, b]);
    let (product, other) = (apply(Op::Mul, x, factor), apply(Op::Mul, y, factor));
    let (quotient, remainder) = (apply(Op::Div, x, factor), apply(Op::Mod, x, factor));
    let of_one_product = t.all([
        t.eq(product, apply(Op::Mul, factor, x)),
        t.implies(t.eq(x, zero), t.eq(product, zero)),
        t.implies(t.eq(x, one), t.eq(product, factor)),
        t.implies(t.and(t.lt(zero, x), t.le(zero, factor)), t.le(factor, product)),
    ]);
    let of_two_products = t.and(
        t.implies(t.and(t.lt(x, y), t.le(zero, factor)), t.le(t.add(product, factor), other)),
        t.implies(t.eq(t.add(x, one), y), t.eq(t.add(product, factor), other)),
    );
    let is_split = t.eq(x, t.add(apply(Op::Mul, quotient, factor), remainder));
    let of_division = t.implies(t.lt(zero, factor), t.and(is_split, vocabulary.within(zero, remainder, factor)));
    [
        vocabulary.forall(vec![x, factor], vec![vec![product]], Weight::BUILTIN, of_one_product),
        vocabulary.forall(vec![x, y, factor], vec![vec![product, other]], Weight::BUILTIN, of_two_products),
        vocabulary.forall(vec![x, factor], vec![vec![quotient], vec![remainder]], Weight::BUILTIN, of_division),
    ]
}

/// Allows only the products and quotients that the laws determine. A linearized query that can be satisfied with these
/// can be satisfied as it was, and one that cannot proves nothing.
pub(crate) fn pins(vocabulary: &Vocabulary) -> [Term; 2] {
    let t = vocabulary.terms;
    let [x, y] = ["x", "y"].map(|name| t.bound(name, Sort::INT));
    let trigger = |op| vec![vocabulary.apply(Builtin::Op(op), Sort::INT, &[x, y])];
    let has_plain_factor = t.any([x, y].into_iter().flat_map(|factor| [0, 1].map(|value| t.eq(factor, t.int(value)))));
    [
        vocabulary.forall(vec![x, y], vec![trigger(Op::Mul)], Weight::BUILTIN, has_plain_factor),
        vocabulary.forall(vec![x, y], vec![trigger(Op::Div), trigger(Op::Mod)], Weight::BUILTIN, t.le(t.int(0), y)),
    ]
}
