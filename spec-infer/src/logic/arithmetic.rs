//! Unbounded integers. A term keeps the shape that the code gave it, unless collecting like terms shortens it.

use super::terms::Node;
use super::{Op, Term, Terms};
use move_model::{BinaryOp, Literal, Type};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

/// Larger terms are not taken apart: they are shared, and would be copied.
const MAX_EXPANDED_SIZE: usize = 120;

/// A constant plus multiples of atoms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear {
    pub factors: BTreeMap<Term, BigInt>,
    pub constant: BigInt,
}

impl Linear {
    pub fn constant(value: impl Into<BigInt>) -> Linear {
        Linear { factors: BTreeMap::new(), constant: value.into() }
    }

    pub fn atom(term: Term) -> Linear {
        Linear { factors: BTreeMap::from([(term, BigInt::one())]), constant: BigInt::ZERO }
    }

    /// Adds `factor` times `other`.
    pub fn plus(mut self, factor: &BigInt, other: &Linear) -> Linear {
        for (&atom, own) in &other.factors {
            *self.factors.entry(atom).or_default() += factor * own;
        }
        self.factors.retain(|_, factor| !factor.is_zero());
        self.constant += factor * &other.constant;
        self
    }

    pub fn times(&self, factor: &BigInt) -> Linear {
        Linear::default().plus(factor, self)
    }

    pub fn negated(&self) -> Linear {
        self.times(&BigInt::from(-1))
    }

    pub fn offset(mut self, by: i32) -> Linear {
        self.constant += by;
        self
    }

    /// The value of the atom at which this is zero, if its factor is 1 or -1.
    pub fn solved_for(&self, atom: Term) -> Option<Linear> {
        let mut rest = self.clone();
        let factor = rest.factors.remove(&atom).filter(|factor| factor.abs().is_one())?;
        Some(rest.times(&-factor))
    }
}

impl Terms<'_> {
    pub fn int(&self, value: impl Into<BigInt>) -> Term {
        self.leaf(Op::Literal(Literal::Int(value.into())), &Type::Num)
    }

    pub fn as_int(&self, term: Term) -> Option<BigInt> {
        match &self.node(term).op {
            Op::Literal(Literal::Int(value)) => Some(value.clone()),
            Op::Constant(id) => match &self.program[*id].value {
                Literal::Int(value) => Some(value.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn is_number(&self, term: Term) -> bool {
        matches!(self.node(term).ty, Type::Int(_) | Type::Num)
    }

    pub fn add(&self, a: Term, b: Term) -> Term {
        self.make(Op::Binary(BinaryOp::Add), vec![a, b], &Type::Num)
    }

    pub fn sub(&self, a: Term, b: Term) -> Term {
        self.make(Op::Binary(BinaryOp::Sub), vec![a, b], &Type::Num)
    }

    pub fn mul(&self, a: Term, b: Term) -> Term {
        self.make(Op::Binary(BinaryOp::Mul), vec![a, b], &Type::Num)
    }

    pub fn le(&self, a: Term, b: Term) -> Term {
        self.compare(BinaryOp::Le, a, b)
    }

    pub fn lt(&self, a: Term, b: Term) -> Term {
        self.compare(BinaryOp::Lt, a, b)
    }

    /// Sums, products and quotients have no width. The other operators keep that of `ty`, on which their meaning depends.
    pub fn binary(&self, op: BinaryOp, a: Term, b: Term, ty: &Type) -> Term {
        match op {
            BinaryOp::And => self.and(a, b),
            BinaryOp::Or => self.or(a, b),
            BinaryOp::Implies => self.implies(a, b),
            BinaryOp::Iff => self.eq(a, b),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Mod => {
                self.make(Op::Binary(op), vec![a, b], &Type::Num)
            }
            _ => self.make(Op::Binary(op), vec![a, b], ty),
        }
    }

    pub fn linear(&self, term: Term) -> Linear {
        if let Some(value) = self.as_int(term) {
            return Linear::constant(value);
        }
        let node = self.node(term);
        match node.op {
            _ if self.size(term) > MAX_EXPANDED_SIZE => Linear::atom(term),
            Op::Cast => self.linear(node.args[0]),
            Op::Binary(BinaryOp::Add) => self.linear(node.args[0]).plus(&BigInt::one(), &self.linear(node.args[1])),
            Op::Binary(BinaryOp::Sub) => self.difference(node.args[0], node.args[1]),
            Op::Binary(BinaryOp::Mul) => {
                let (a, b) = (self.linear(node.args[0]), self.linear(node.args[1]));
                if a.factors.len() * b.factors.len() > 4 { Linear::atom(term) } else { self.product(&a, &b) }
            }
            _ => Linear::atom(term),
        }
    }

    pub fn difference(&self, a: Term, b: Term) -> Linear {
        self.linear(a).plus(&BigInt::from(-1), &self.linear(b))
    }

    fn product(&self, a: &Linear, b: &Linear) -> Linear {
        let mut sum = b.times(&a.constant);
        for (&x, factor) in &a.factors {
            sum = sum.plus(&(factor * &b.constant), &Linear::atom(x));
            for (&y, other) in &b.factors {
                let both = self.raw(Op::Binary(BinaryOp::Mul), vec![x.min(y), x.max(y)], &Type::Num);
                sum = sum.plus(&(factor * other), &Linear::atom(both));
            }
        }
        sum
    }

    pub fn sum(&self, linear: &Linear) -> Term {
        if linear.factors.is_empty() {
            return self.int(linear.constant.clone());
        }
        let (added, subtracted) = self.summands(linear);
        self.chain(BinaryOp::Sub, [self.chain(BinaryOp::Add, added)].into_iter().chain(subtracted))
    }

    /// What is added and what is subtracted.
    fn summands(&self, linear: &Linear) -> (Vec<Term>, Vec<Term>) {
        let (mut added, mut subtracted) = (Vec::new(), Vec::new());
        for (&atom, factor) in &linear.factors {
            let multiple = match factor.abs() {
                one if one.is_one() => atom,
                other => self.chain(BinaryOp::Mul, [self.int(other), atom]),
            };
            if factor.is_positive() { &mut added } else { &mut subtracted }.push(multiple);
        }
        if !linear.constant.is_zero() {
            if linear.constant.is_positive() { &mut added } else { &mut subtracted }
                .push(self.int(linear.constant.abs()));
        }
        (added, subtracted)
    }

    fn chain(&self, op: BinaryOp, terms: impl IntoIterator<Item = Term>) -> Term {
        let joined = terms.into_iter().reduce(|a, b| self.raw(Op::Binary(op), vec![a, b], &Type::Num));
        joined.unwrap_or_else(|| self.int(0))
    }

    /// For a comparison of numbers other than `!=`, the forms that it says are at least zero.
    pub fn inequalities(&self, atom: Term) -> Option<Vec<Linear>> {
        let node = self.node(atom);
        let (Op::Binary(op), &[a, b]) = (&node.op, &node.args[..]) else { return None };
        Some(match op {
            _ if !self.is_number(a) => return None,
            BinaryOp::Ge => vec![self.difference(a, b)],
            BinaryOp::Gt => vec![self.difference(a, b).offset(-1)],
            BinaryOp::Le => vec![self.difference(b, a)],
            BinaryOp::Lt => vec![self.difference(b, a).offset(-1)],
            BinaryOp::Eq => vec![self.difference(a, b), self.difference(b, a)],
            _ => return None,
        })
    }

    pub(super) fn rewrite_arithmetic(&self, node: &Node) -> Option<Term> {
        let Op::Binary(op) = node.op else {
            let inner = node.args[0];
            return (self.as_int(inner).is_some() || self.ty(inner) == node.ty).then_some(inner);
        };
        let (a, b) = (node.args[0], node.args[1]);
        match op {
            _ if !self.is_number(a) => None,
            BinaryOp::Add if a == self.int(0) => Some(b),
            BinaryOp::Add | BinaryOp::Sub if b == self.int(0) => Some(a),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {
                let plain = self.raw(node.op.clone(), node.args.clone(), &node.ty);
                let collected = self.sum(&self.linear(plain));
                let loses_name = || {
                    self.has_named_number(plain)
                        && self.size(collected) > 1
                        && self.size(collected) + 2 >= self.size(plain)
                };
                Some(if self.size(collected) < self.size(plain) && !loses_name() { collected } else { plain })
            }
            BinaryOp::Div | BinaryOp::Mod => {
                let divisor = self.as_int(b).filter(Signed::is_positive)?;
                match self.as_int(a) {
                    Some(value) => Some(self.int(if op == BinaryOp::Div { value / divisor } else { value % divisor })),
                    None => divisor.is_one().then(|| if op == BinaryOp::Div { a } else { self.int(0) }),
                }
            }
            _ if node.ty == Type::Bool => self.comparison(op, a, b),
            _ => None,
        }
    }

    /// Whether a constant with a name, or a bound such as `MAX_U64`, takes part in the sum.
    fn has_named_number(&self, term: Term) -> bool {
        let node = self.node(term);
        match &node.op {
            Op::Constant(_) => true,
            Op::Literal(Literal::Int(value)) => value.bits() >= 7 && (value + 1u8).magnitude().count_ones() == 1,
            Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) if self.size(term) <= MAX_EXPANDED_SIZE => {
                node.args.iter().any(|&arg| self.has_named_number(arg))
            }
            _ => false,
        }
    }

    fn comparison(&self, op: BinaryOp, a: Term, b: Term) -> Option<Term> {
        let difference = self.difference(a, b);
        if difference.factors.is_empty() {
            let order = difference.constant.cmp(&BigInt::ZERO);
            return Some(self.bool(match op {
                BinaryOp::Eq => order.is_eq(),
                BinaryOp::Ne => order.is_ne(),
                BinaryOp::Lt => order.is_lt(),
                BinaryOp::Le => order.is_le(),
                BinaryOp::Gt => order.is_gt(),
                _ => order.is_ge(),
            }));
        }
        let given = self.oriented(op, a, b);
        if self.has_named_number(a) || self.has_named_number(b) {
            return Some(given);
        }
        let shifted = match op {
            BinaryOp::Lt => Some((BinaryOp::Le, difference.clone().offset(1))),
            BinaryOp::Le => Some((BinaryOp::Lt, difference.clone().offset(-1))),
            BinaryOp::Gt => Some((BinaryOp::Ge, difference.clone().offset(-1))),
            BinaryOp::Ge => Some((BinaryOp::Gt, difference.clone().offset(1))),
            _ => None,
        };
        let balanced = [(op, difference)].into_iter().chain(shifted).map(|(op, difference)| {
            let (left, right) = self.summands(&difference);
            self.oriented(op, self.chain(BinaryOp::Add, left), self.chain(BinaryOp::Add, right))
        });
        // An equation such as `result == x - 1` reads best as it is.
        let slack = if matches!(op, BinaryOp::Eq | BinaryOp::Ne) && self.as_int(b).is_none() { 2 } else { 0 };
        let is_negative =
            |term: Term| self.as_int(self.node(term).args[1]).is_some_and(|constant| constant.is_negative());
        let cost = |&term: &Term| {
            (
                self.size(term).saturating_add(if term == given { 0 } else { slack }),
                is_negative(term),
                self.node(term).args[1] != self.int(0),
            )
        };
        [given].into_iter().chain(balanced).min_by_key(cost)
    }

    /// With a constant on the right.
    fn oriented(&self, op: BinaryOp, a: Term, b: Term) -> Term {
        let (op, a, b) = if self.as_int(a).is_some() { (mirrored(op), b, a) } else { (op, a, b) };

        self.raw(Op::Binary(op), vec![a, b], &Type::Bool)
    }
}

/// The operator that says the same of the operands in the other order.
fn mirrored(op: BinaryOp) -> BinaryOp {
    use BinaryOp::*;
    [(Lt, Gt), (Gt, Lt), (Le, Ge), (Ge, Le)].into_iter().find(|pair| pair.0 == op).map_or(op, |pair| pair.1)
}
