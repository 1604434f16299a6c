//! Local rewriting: a node whose arguments are simplified goes in, and an equal, simpler term comes out, or
//! `None`. Every rule holds whatever value an operation takes outside its domain.

mod arithmetic;
mod collections;
mod logic;

use crate::{Node, Op, Term, Terms};
use std::rc::Rc;

impl Terms {
    pub(crate) fn simplify(&self, node: &Node) -> Option<Term> {
        let args = &node.args[..];
        match &node.op {
            Op::Bool(_) | Op::Int(_) | Op::Bound(..) | Op::Apply(_) | Op::SeqOf | Op::MapEmpty => None,
            Op::Not => self.simplify_not(args[0]),
            Op::And => self.simplify_junction(args, true),
            Op::Or => self.simplify_junction(args, false),
            Op::Implies => self.simplify_implies(args[0], args[1]),
            Op::Ite => self.simplify_ite(args[0], args[1], args[2]),
            Op::Eq => self.simplify_eq(args[0], args[1]),
            Op::Forall(binding) => self.simplify_quantifier(binding, args[0], Terms::forall),
            Op::Exists(binding) => self.simplify_quantifier(binding, args[0], Terms::exists),
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => self.simplify_arithmetic(&node.op, args[0], args[1]),
            Op::Le | Op::Lt => self.simplify_comparison(args[0], args[1], node.op == Op::Lt),
            Op::Pow2 => self.simplify_pow2(args[0]),
            Op::BitAnd(width) | Op::BitOr(width) | Op::BitXor(width) => {
                self.simplify_bits(&node.op, *width, args[0], args[1])
            }
            Op::Construct(_) | Op::Field(..) | Op::Is(_) => self.simplify_data(node),
            Op::Select => self.simplify_select(args[0], args[1]),
            Op::Store => self.simplify_store(args[0], args[1], args[2]),
            Op::MapLen | Op::MapHas | Op::MapGet | Op::MapPut | Op::MapRemove => self.simplify_map(node),
            _ => self.simplify_seq(node),
        }
    }

    /// The node of `term`, if its operation is `op`.
    pub fn matching(&self, term: Term, op: &Op) -> Option<Rc<Node>> {
        Some(self.node(term)).filter(|node| node.op == *op)
    }
}
