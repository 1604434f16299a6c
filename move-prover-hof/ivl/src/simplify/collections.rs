//! Rules for datatypes, arrays, sequences and maps.

use crate::{Node, Op, Sort, SortKind, Term, Terms};
use num_traits::ToPrimitive;

/// Longer literals are not built by concatenation, nor searched by a disjunction.
const MAX_LITERAL_LENGTH: usize = 1024;

impl Terms {
    fn has_one_constructor(&self, sort: Sort) -> bool {
        matches!(&*self.sort_kind(sort), SortKind::Data(data) if data.constructors.len() == 1)
    }

    pub(super) fn simplify_data(&self, node: &Node) -> Option<Term> {
        let first = *node.args.first()?;
        let inner = self.node(first);
        match (&node.op, &inner.op) {
            (Op::Construct(_), Op::Field(0, 0)) => {
                let whole = inner.args[0];
                let is_field = |(position, arg): (usize, &Term)| {
                    self.matching(*arg, &Op::Field(0, position)).is_some_and(|field| field.args[0] == whole)
                };
                let is_copy = self.sort_of(whole) == node.sort && node.args.iter().enumerate().all(is_field);
                (is_copy && self.has_one_constructor(node.sort)).then_some(whole)
            }
            (Op::Field(wanted, position), Op::Construct(built)) if wanted == built => Some(inner.args[*position]),
            (Op::Is(wanted), Op::Construct(built)) => Some(self.bool(wanted == built)),
            (Op::Is(_), _) if self.has_one_constructor(inner.sort) => Some(self.bool(true)),
            (Op::Field(..) | Op::Is(_), Op::Ite) if self.shows_constructor(first) => {
                Some(self.memoized_projection(&node.op, first, || {
                    let project = |branch| self.make(node.op.clone(), node.sort, vec![branch]);
                    self.ite(inner.args[0], project(inner.args[1]), project(inner.args[2]))
                }))
            }
            _ => None,
        }
    }

    pub(super) fn simplify_select(&self, array: Term, key: Term) -> Option<Term> {
        if let Some(choice) = self.matching(array, &Op::Ite).filter(|_| self.is_closed(key)) {
            return Some(self.select_from_choice(array, &choice, key));
        }
        let store = self.matching(array, &Op::Store)?;
        if store.args[1] == key {
            return Some(store.args[2]);
        }
        self.are_distinct(store.args[1], key).then(|| self.select(store.args[0], key))
    }

    /// Reads in both branches if that finds what one of them stored, so that solvers see a choice of values.
    fn select_from_choice(&self, array: Term, choice: &Node, key: Term) -> Term {
        let SortKind::Array(_, sort) = *self.sort_kind(choice.sort) else { unreachable!("the sorts are checked") };
        let plain = self.intern(Node { op: Op::Select, args: vec![array, key], sort });
        self.memoized_projection(&Op::Select, plain, || {
            let [then, otherwise] = [choice.args[1], choice.args[2]].map(|branch| self.select(branch, key));
            let is_found = [then, otherwise].iter().any(|value| self.node(*value).op != Op::Select);
            if is_found { self.ite(choice.args[0], then, otherwise) } else { plain }
        })
    }

    pub(super) fn simplify_store(&self, array: Term, key: Term, value: Term) -> Option<Term> {
        if self.matching(value, &Op::Select).is_some_and(|select| select.args == [array, key]) {
            return Some(array);
        }
        let earlier = self.matching(array, &Op::Store).filter(|store| store.args[1] == key)?;
        Some(self.store(earlier.args[0], key, value))
    }

    pub(super) fn simplify_seq(&self, node: &Node) -> Option<Term> {
        let inner = self.node(node.args[0]);
        let parts = &inner.args;
        match (&node.op, &inner.op) {
            (_, Op::SeqOf) => self.simplify_literal_seq(node, &inner),
            (Op::SeqLen, Op::SeqPush) => Some(self.add(self.seq_len(parts[0]), self.int(1))),
            (Op::SeqLen, Op::SeqReverse) => Some(self.seq_len(parts[0])),
            (Op::SeqAt, Op::SeqPush) if node.args[1] == self.seq_len(parts[0]) => Some(parts[1]),
            (Op::SeqSlice, Op::SeqPush) if node.args[1..] == [self.int(0), self.seq_len(parts[0])] => Some(parts[0]),
            (Op::SeqSlice, _) if node.args[1..] == [self.int(0), self.seq_len(node.args[0])] => Some(node.args[0]),
            (Op::SeqReverse, Op::SeqReverse) => Some(parts[0]),
            (Op::SeqConcat, _) => match self.matching(node.args[1], &Op::SeqOf)?.args[..] {
                [] => Some(node.args[0]),
                [last] => Some(self.seq_push(node.args[0], last)),
                _ => None,
            },
            _ => None,
        }
    }

    fn simplify_literal_seq(&self, node: &Node, literal: &Node) -> Option<Term> {
        let elements = &literal.args[..];
        let number = |position: usize| self.as_int(node.args[position])?.to_usize();
        let build = |elements: Vec<Term>| Some(self.make(Op::SeqOf, literal.sort, elements));
        match node.op {
            Op::SeqLen => Some(self.int(elements.len())),
            Op::SeqAt => elements.get(number(1)?).copied(),
            Op::SeqPush => build([elements, &node.args[1..]].concat()),
            Op::SeqUpdate => {
                let mut elements = elements.to_vec();
                *elements.get_mut(number(1)?)? = node.args[2];
                build(elements)
            }
            Op::SeqSlice => build(elements.get(number(1)?..number(2)?)?.to_vec()),
            Op::SeqConcat if elements.is_empty() => Some(node.args[1]),
            Op::SeqConcat => {
                let rest = self.matching(node.args[1], &Op::SeqOf)?;
                build(Some([elements, &rest.args].concat()).filter(|all| all.len() <= MAX_LITERAL_LENGTH)?)
            }
            Op::SeqReverse => build(elements.iter().rev().copied().collect()),
            Op::SeqContains if elements.len() <= MAX_LITERAL_LENGTH => {
                Some(self.any(elements.iter().map(|element| self.eq(*element, node.args[1]))))
            }
            Op::SeqIndexOf => {
                let first = elements.iter().position(|element| !self.are_distinct(*element, node.args[1]))?;
                (elements[first] == node.args[1]).then(|| self.int(first))
            }
            _ => None,
        }
    }

    pub(super) fn simplify_map(&self, node: &Node) -> Option<Term> {
        let inner = self.node(node.args[0]);
        match (&node.op, &inner.op) {
            (Op::MapLen, Op::MapEmpty) => Some(self.int(0)),
            (Op::MapHas, Op::MapEmpty) => Some(self.bool(false)),
            (Op::MapRemove, Op::MapEmpty) => Some(node.args[0]),
            (Op::MapHas, Op::MapPut | Op::MapRemove) if node.args[1] == inner.args[1] => {
                Some(self.bool(inner.op == Op::MapPut))
            }
            (Op::MapHas, Op::MapPut | Op::MapRemove) if self.are_distinct(node.args[1], inner.args[1]) => {
                Some(self.map_has(inner.args[0], node.args[1]))
            }
            (Op::MapGet, Op::MapPut) if node.args[1] == inner.args[1] => Some(inner.args[2]),
            (Op::MapPut, Op::MapPut) if node.args[1] == inner.args[1] => {
                Some(self.map_put(inner.args[0], node.args[1], node.args[2]))
            }
            _ => None,
        }
    }
}
