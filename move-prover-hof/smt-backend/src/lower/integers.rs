//! Cheap facts about powers of two, bit operations, division and choices. They settle most goals; `query::bits` and
//! [`power_table`] say the rest.

use super::{Builtin, Vocabulary};
use move_prover_ivl::{Op, Sort, Term, Terms};
use num_bigint::BigInt;

/// Exponents at which shifts start or stop to fit a type.
const NOTABLE_EXPONENTS: [u16; 14] = [0, 1, 7, 8, 15, 16, 31, 32, 63, 64, 127, 128, 255, 256];

const CHOICE_SEARCH_DEPTH: u32 = 4;

/// The `Ite`s that a number is a sum or a choice of.
fn earlier_choices(terms: &Terms, term: Term, depth: u32) -> Vec<Term> {
    let node = terms.node(term);
    let mut found = Vec::from_iter((node.op == Op::Ite).then_some(term));
    if depth > 0 && matches!(node.op, Op::Ite | Op::Add | Op::Sub) {
        found.extend(node.args.iter().rev().take(2).flat_map(|arg| earlier_choices(terms, *arg, depth - 1)));
    }
    found
}

fn power(terms: &Terms, exponent: u16) -> Term {
    terms.int(BigInt::from(1) << exponent)
}

/// Bounds on `result`, which is `2^exponent`, from comparing the exponent with each of `steps`.
fn power_bounds(t: &Terms, result: Term, exponent: Term, steps: impl Iterator<Item = u16>) -> Term {
    let bounds = steps.flat_map(|step| {
        let (at, value) = (t.int(step), power(t, step));
        [t.eq(t.le(exponent, at), t.le(result, value)), t.eq(t.le(at, exponent), t.le(value, result))]
    });
    t.implies(t.and(t.le(t.int(0), exponent), t.le(exponent, t.int(256))), t.all(bounds))
}

/// The exact value of `result`, which is `2^exponent`.
pub(crate) fn power_table(terms: &Terms, result: Term, exponent: Term) -> Term {
    power_bounds(terms, result, exponent, 0..=256)
}

impl Vocabulary<'_> {
    pub(crate) fn fits(&self, value: Term, width: u16) -> Term {
        self.within(self.terms.int(0), value, power(self.terms, width))
    }

    pub(super) fn describe_power(&self, result: Term, exponent: Term) -> Vec<Term> {
        vec![power_bounds(self.terms, result, exponent, NOTABLE_EXPONENTS.into_iter())]
    }

    /// The runs of ones in an operand that is a literal, as (lowest bit, length), and the other operand.
    pub(crate) fn mask(&self, width: u16, a: Term, b: Term) -> Option<(Vec<(u16, u16)>, Term)> {
        let (mask, other) =
            self.terms.as_int(b).map(|mask| (mask, a)).or(self.terms.as_int(a).map(|mask| (mask, b)))?;
        let mut runs: Vec<(u16, u16)> = Vec::new();
        for bit in (0..width).filter(|bit| mask.bit((*bit).into())) {
            match runs.last_mut() {
                Some((low, length)) if *low + *length == bit => *length += 1,
                _ => runs.push((bit, 1)),
            }
        }
        // Linear arithmetic copes with only a few divisions of one number.
        (runs.len() <= 4).then_some((runs, other))
    }

    pub(super) fn describe_and(&self, result: Term, width: u16, a: Term, b: Term) -> Vec<Term> {
        let t = self.terms;
        let all_ones = t.sub(power(t, width), t.int(1));
        let bounds = [t.le(t.int(0), result), t.le(result, a), t.le(result, b)];
        let mut facts = [&bounds[..], &[t.le(t.sub(t.add(a, b), result), all_ones)]].concat();
        if let Some((runs, other)) = self.mask(width, a, b) {
            let part = |&(low, length): &(u16, u16)| {
                let shifted = t.div(other, power(t, low));
                t.mul(if low + length == width { shifted } else { t.modulo(shifted, power(t, length)) }, power(t, low))
            };
            facts.push(t.eq(result, runs.iter().map(part).fold(t.int(0), |sum, part| t.add(sum, part))));
        } else {
            facts.push(t.implies(t.eq(a, b), t.eq(result, a)));
            facts.push(t.eq(result, self.apply(Builtin::Op(Op::BitAnd(width)), Sort::INT, &[b, a])));
        }
        vec![t.implies(t.and(self.fits(a, width), self.fits(b, width)), t.all(facts))]
    }

    /// `a | b` is `a + b` less the common bits once, and `a ^ b` less them twice.
    pub(super) fn describe_by_and(&self, result: Term, width: u16, args: &[Term], times: u8) -> Vec<Term> {
        let t = self.terms;
        let common = self.apply(Builtin::Op(Op::BitAnd(width)), Sort::INT, args);
        let value = t.sub(t.add(args[0], args[1]), t.mul(common, t.int(times)));
        vec![t.implies(t.and(self.fits(args[0], width), self.fits(args[1], width)), t.eq(result, value))]
    }

    /// Where two branches add to the result of an earlier choice, their choice lies between them. Without this, a
    /// solver bounds a chain of such choices by trying every path through it.
    pub(super) fn describe_choice(&self, result: Term, a: Term, b: Term) -> Vec<Term> {
        let t = self.terms;
        let [in_a, in_b] = [a, b].map(|branch| earlier_choices(t, branch, CHOICE_SEARCH_DEPTH));
        if !in_a.iter().any(|choice| in_b.contains(choice)) {
            return Vec::new();
        }
        let between = |low, high| t.implies(t.le(low, high), t.and(t.le(low, result), t.le(result, high)));
        vec![between(a, b), between(b, a)]
    }

    /// Linear bounds, which spare the solver nonlinear reasoning about the range of a result.
    pub(super) fn describe_division(&self, op: &Op, result: Term, dividend: Term, divisor: Term) -> Vec<Term> {
        let t = self.terms;
        let zero = t.int(0);
        let is_small = t.implies(t.lt(dividend, divisor), t.eq(result, if *op == Op::Div { zero } else { dividend }));
        let bounds = t.all([t.le(zero, result), t.le(result, dividend), is_small]);
        vec![t.implies(t.and(t.le(zero, dividend), t.lt(zero, divisor)), bounds)]
    }
}
