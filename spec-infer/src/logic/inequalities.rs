//! Finds contradictions among linear inequalities by Fourier-Motzkin elimination. It may miss one, and never errs.

use super::{Linear, Op, Term, Terms};
use move_model::{BinaryOp, Type};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use std::collections::BTreeSet;
use std::rc::Rc;

const MAX_ROWS: usize = 80;

/// Whether `rows`, with those of `known` that bear on them, cannot all be at least zero.
pub(super) fn contradict(t: &Terms, mut rows: Vec<Linear>, known: &[Rc<Linear>]) -> bool {
    if out_of_range(t, &rows) {
        return true;
    }
    let mut atoms: BTreeSet<Term> = BTreeSet::new();
    let mut unused: Vec<&Linear> = known.iter().map(|row| &**row).collect();
    while let Some(atom) = rows.iter().flat_map(|row| row.factors.keys()).find(|atom| !atoms.contains(atom)).copied() {
        atoms.insert(atom);
        let is_about = |other: &Term| {
            *other == atom || matches!(t.node(*other).op, Op::Binary(_)) && t.node(*other).args.contains(&atom)
        };
        t.spend(unused.len() / 8);
        rows.extend(unused.extract_if(.., |row| row.factors.keys().any(is_about)).cloned());
        rows.extend(rows_of_atom(t, atom, known));
        if rows.len() > MAX_ROWS {
            break;
        }
    }
    loop {
        if rows.iter().any(|row| row.factors.is_empty() && row.constant.is_negative()) {
            return true;
        }
        t.spend(rows.iter().map(|row| row.factors.len()).sum());
        let cost = |atom: &&Term| {
            let count = |is_positive| {
                rows.iter().filter(|row| row.factors.get(atom).is_some_and(|f| f.is_positive() == is_positive)).count()
            };
            count(true) * count(false)
        };
        let Some(&atom) = atoms.iter().min_by_key(cost) else { return false };
        atoms.remove(&atom);
        let involved: Vec<Linear> = rows.extract_if(.., |row| row.factors.contains_key(&atom)).collect();
        let (lower, upper): (Vec<_>, Vec<_>) = involved.iter().partition(|row| row.factors[&atom].is_positive());
        for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
            let row = tightened(low.times(&-&high.factors[&atom]).plus(&low.factors[&atom], high));
            match rows.iter().position(|other| other.factors == row.factors) {
                Some(same) if row.constant < rows[same].constant => rows[same] = row,
                None if rows.len() < MAX_ROWS || row.factors.is_empty() => rows.push(row),
                _ => {}
            }
        }
    }
}

/// Whether the ranges of its atoms alone keep some row below zero.
pub(super) fn out_of_range(t: &Terms, rows: &[Linear]) -> bool {
    let greatest = |(&atom, factor): (&Term, &BigInt)| {
        bounds(t, atom).map(|(low, high)| factor * if factor.is_positive() { high } else { low })
    };
    rows.iter().any(|row| {
        row.factors.iter().map(greatest).sum::<Option<BigInt>>().is_some_and(|sum| (sum + &row.constant).is_negative())
    })
}

/// Divides by the common factor, and rounds as the atoms are integers.
fn tightened(mut row: Linear) -> Linear {
    let common = row.factors.values().fold(BigInt::ZERO, |common, factor| common.gcd(factor));
    if common > BigInt::one() {
        row.factors.values_mut().for_each(|factor| *factor /= &common);
        row.constant = row.constant.div_floor(&common);
    }
    row
}

/// Whether its range or one known row says that the term is not negative.
fn is_natural(t: &Terms, term: Term, known: &[Rc<Linear>]) -> bool {
    let own = t.linear(term);
    bounds(t, term).is_some_and(|(low, _)| !low.is_negative())
        || known.iter().any(|row| row.factors == own.factors && row.constant <= own.constant)
}

fn rows_of_atom(t: &Terms, atom: Term, known: &[Rc<Linear>]) -> Vec<Linear> {
    let (own, minus_one) = (Linear::atom(atom), BigInt::from(-1));
    let mut rows = Vec::new();
    if let Some((low, high)) = bounds(t, atom) {
        rows.push(own.clone().plus(&minus_one, &Linear::constant(low)));
        rows.push(Linear::constant(high).plus(&minus_one, &own));
    }
    let node = t.node(atom);
    match (&node.op, &node.args[..]) {
        (Op::Binary(BinaryOp::Div), &[dividend, divisor]) => {
            if let Some(divisor) = t.as_int(divisor).filter(Signed::is_positive) {
                let remainder = t.linear(dividend).plus(&-&divisor, &own);
                let greatest = Linear::constant(divisor - 1);
                rows.push(greatest.clone().plus(&minus_one, &remainder));
                // Division rounds toward zero, so the remainder has the sign of the dividend.
                rows.push(if is_natural(t, dividend, known) {
                    remainder
                } else {
                    remainder.plus(&BigInt::one(), &greatest)
                });
            }
        }
        (Op::Binary(BinaryOp::Mod), &[dividend, _]) if is_natural(t, dividend, known) => rows.push(own),
        // Above all, a product is zero if a factor is.
        (Op::Binary(BinaryOp::Mul), &[a, b]) => {
            let highest = |factor: Term| bounds(t, factor).filter(|(low, _)| !low.is_negative()).map(|(_, high)| high);
            if let Some((a_max, b_max)) = highest(a).zip(highest(b)) {
                rows.extend(
                    [t.linear(a).times(&b_max), t.linear(b).times(&a_max)].map(|row| row.plus(&minus_one, &own)),
                );
            }
        }
        _ => {}
    }
    rows
}

/// The least and the greatest value. Quotients are taken only where the code has checked the divisor.
pub(super) fn bounds(t: &Terms, term: Term) -> Option<(BigInt, BigInt)> {
    let known = t.bounds.borrow().get(&term).cloned();
    known.unwrap_or_else(|| {
        let found = bounds_by_operator(t, term);
        t.bounds.borrow_mut().insert(term, found.clone());
        found
    })
}

fn bounds_by_operator(t: &Terms, term: Term) -> Option<(BigInt, BigInt)> {
    if let Some(value) = t.as_int(term) {
        return Some((value.clone(), value));
    }
    let node = t.node(term);
    let of = |position: usize| bounds(t, node.args[position]);
    let of_type = || if let Type::Int(int) = node.ty { Some((int.min_value(), int.max_value())) } else { None };
    let natural = |position: usize| of(position).filter(|(low, _)| !low.is_negative());
    match node.op {
        Op::Cast => of(0),
        Op::Ite => of(1).zip(of(2)).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))),
        Op::Binary(BinaryOp::Add) => of(0).zip(of(1)).map(|(a, b)| (a.0 + b.0, a.1 + b.1)),
        Op::Binary(BinaryOp::Sub) => of(0).zip(of(1)).map(|(a, b)| (a.0 - b.1, a.1 - b.0)),
        Op::Binary(BinaryOp::Mul) => natural(0).zip(natural(1)).map(|(a, b)| (a.0 * b.0, a.1 * b.1)),
        Op::Binary(BinaryOp::Div) => {
            natural(0).zip(natural(1)).map(|(a, b)| (BigInt::ZERO, a.1 / b.0.max(BigInt::one())))
        }
        Op::Binary(BinaryOp::Mod) => natural(1).map(|(_, high)| {
            let greatest = (high - 1u8).max(BigInt::ZERO);
            (if natural(0).is_some() { BigInt::ZERO } else { -&greatest }, greatest)
        }),
        Op::Binary(BinaryOp::BitAnd) => {
            natural(0).zip(natural(1)).map(|(a, b)| (BigInt::ZERO, a.1.min(b.1))).or_else(of_type)
        }
        Op::Binary(BinaryOp::Shr) => {
            let shift = of(1).and_then(|(low, _)| u16::try_from(low).ok()).unwrap_or(0);
            natural(0).map(|(_, high)| (BigInt::ZERO, high >> shift)).or_else(of_type)
        }
        _ => of_type(),
    }
}
