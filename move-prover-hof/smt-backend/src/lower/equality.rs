//! Extensionality. A solver sees sequences, maps and deep records as opaque, so it must be told that two values with
//! the same parts are equal. Each fact goes one level down; the equalities in it get theirs in turn.

use super::{Builtin, Vocabulary, Weight};
use move_prover_ivl::{Node, Op, Sort, SortKind, Term};

impl Vocabulary<'_> {
    /// Whether values of the sort contain sequences, maps or opaque records.
    pub(crate) fn has_collections(&self, sort: Sort) -> bool {
        if sort == Sort::INT || sort == Sort::BOOL {
            return false;
        }
        if let Some(known) = self.collection_sorts.borrow().get(&sort) {
            return *known;
        }
        let result = match &*self.terms.sort_kind(sort) {
            SortKind::Bool | SortKind::Int | SortKind::Opaque(_) => false,
            SortKind::Seq(_) | SortKind::Map(..) => true,
            SortKind::Array(_, value) => self.has_collections(*value),
            SortKind::Data(_) if self.is_opaque_record(sort) => true,
            SortKind::Data(data) => {
                data.constructors.iter().flat_map(|c| &c.fields).any(|field| self.has_collections(field.1))
            }
        };
        self.collection_sorts.borrow_mut().insert(sort, result);
        result
    }

    /// `a == b`, in a form that extensionality will find.
    pub(super) fn equal(&self, a: Term, b: Term) -> Term {
        let t = self.terms;
        if a == b || (t.is_closed(a) && t.is_closed(b)) || !self.has_collections(t.sort_of(a)) {
            return t.eq(a, b);
        }
        self.apply(Builtin::Equal, Sort::BOOL, &[a, b])
    }

    pub(super) fn extensionality(&self, a: Term, b: Term) -> Term {
        let t = self.terms;
        let difference = |sort| self.apply(Builtin::Difference, sort, &[a, b]);
        let same_parts = match &*t.sort_kind(t.sort_of(a)) {
            SortKind::Bool | SortKind::Int | SortKind::Opaque(_) => t.bool(false),
            SortKind::Seq(_) => {
                let index = difference(Sort::INT);
                let same_element = self.equal(self.at(a, index), self.at(b, index));
                t.and(t.eq(self.len(a), self.len(b)), t.implies(self.is_index(a, index), same_element))
            }
            SortKind::Map(key, _) => {
                let key = difference(*key);
                let same_value = self.equal(self.get(a, key), self.get(b, key));
                t.and(t.eq(self.has(a, key), self.has(b, key)), t.implies(self.has(a, key), same_value))
            }
            SortKind::Array(key, _) => self.equal(t.select(a, difference(*key)), t.select(b, difference(*key))),
            SortKind::Data(data) => t.any(data.constructors.iter().enumerate().map(|(index, constructor)| {
                let same_field = |position| self.equal(self.field(a, index, position), self.field(b, index, position));
                let fields = (0..constructor.fields.len()).map(same_field);
                t.all([t.is(a, index), t.is(b, index)].into_iter().chain(fields))
            })),
        };
        t.or(t.eq(a, b), t.not(same_parts))
    }

    /// The positions at which an application needs equal collections to be known equal.
    pub(crate) fn compared_arguments(&self, node: &Node) -> Vec<usize> {
        let positions = match (&node.op, self.meaning(&node.op)) {
            (Op::Apply(_), None) => 0..node.args.len(),
            (Op::Select, _) | (_, Some(Builtin::Op(Op::MapHas | Op::MapGet))) => 1..2,
            _ => 0..0,
        };
        positions.filter(|position| self.has_collections(self.terms.sort_of(node.args[*position]))).collect()
    }

    /// Whether a value of the sort is an array, or a record with one among its fields.
    pub(crate) fn has_arrays(&self, sort: Sort) -> bool {
        let is_array = |sort: Sort| matches!(*self.terms.sort_kind(sort), SortKind::Array(..));
        match &*self.terms.sort_kind(sort) {
            SortKind::Data(data) => data.constructors.iter().flat_map(|c| &c.fields).any(|field| is_array(field.1)),
            _ => is_array(sort),
        }
    }

    /// An axiom that compares the arguments of every two applications like `node`.
    pub(crate) fn compare_arguments(&self, node: &Node) -> Term {
        let t = self.terms;
        let variables = || node.args.iter().map(|arg| t.bound("x", t.sort_of(*arg))).collect::<Vec<_>>();
        let (xs, ys) = (variables(), variables());
        let applications = [&xs, &ys].map(|args| t.make(node.op.clone(), node.sort, args.clone()));
        let compared = self.compared_arguments(node).into_iter().map(|at| self.equal(xs[at], ys[at]));
        let body = t.all(compared.chain(applications).map(|term| self.mention(term)));
        self.forall([xs, ys].concat(), vec![applications.to_vec()], Weight::LOOPING, body)
    }
}
