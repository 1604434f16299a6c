//! Constructors of terms, one for each operation.

use crate::{Binding, Node, Op, Sort, SortKind, Symbol, Term, Terms};
use num_bigint::BigInt;
use std::rc::Rc;

macro_rules! operations {
    ($($name:ident($($arg:ident),+) = $op:ident: $sort:expr;)*) => {$(
        pub fn $name(&self, $($arg: Term),+) -> Term {
            let args = vec![$($arg),+];
            let sort: fn(&Terms, &[Term]) -> Sort = $sort;
            self.make(Op::$op, sort(self, &args), args)
        }
    )*};
}

impl Terms {
    /// The term `op(args)`, or a simpler one that equals it.
    ///
    /// # Panics
    /// If the sorts do not fit the operation, which is a bug in the caller.
    pub fn make(&self, op: Op, sort: Sort, args: Vec<Term>) -> Term {
        let node = Node { op, args, sort };
        self.check_sorts(&node);
        self.simplify(&node).unwrap_or_else(|| self.intern(node))
    }

    operations! {
        not(a) = Not: |_, _| Sort::BOOL;
        and(a, b) = And: |_, _| Sort::BOOL;
        or(a, b) = Or: |_, _| Sort::BOOL;
        implies(a, b) = Implies: |_, _| Sort::BOOL;
        ite(condition, then, otherwise) = Ite: |terms, args| terms.sort_of(args[1]);
        eq(a, b) = Eq: |_, _| Sort::BOOL;
        add(a, b) = Add: |_, _| Sort::INT;
        sub(a, b) = Sub: |_, _| Sort::INT;
        mul(a, b) = Mul: |_, _| Sort::INT;
        div(a, b) = Div: |_, _| Sort::INT;
        modulo(a, b) = Mod: |_, _| Sort::INT;
        le(a, b) = Le: |_, _| Sort::BOOL;
        lt(a, b) = Lt: |_, _| Sort::BOOL;
        pow2(exponent) = Pow2: |_, _| Sort::INT;
        select(array, key) = Select: Terms::element_of_first;
        store(array, key, value) = Store: Terms::sort_of_first;
        seq_len(seq) = SeqLen: |_, _| Sort::INT;
        seq_at(seq, index) = SeqAt: Terms::element_of_first;
        seq_push(seq, element) = SeqPush: Terms::sort_of_first;
        seq_update(seq, index, element) = SeqUpdate: Terms::sort_of_first;
        seq_slice(seq, from, to) = SeqSlice: Terms::sort_of_first;
        seq_concat(a, b) = SeqConcat: Terms::sort_of_first;
        seq_reverse(seq) = SeqReverse: Terms::sort_of_first;
        seq_contains(seq, element) = SeqContains: |_, _| Sort::BOOL;
        seq_index_of(seq, element) = SeqIndexOf: |_, _| Sort::INT;
        map_len(map) = MapLen: |_, _| Sort::INT;
        map_has(map, key) = MapHas: |_, _| Sort::BOOL;
        map_get(map, key) = MapGet: Terms::element_of_first;
        map_put(map, key, value) = MapPut: Terms::sort_of_first;
        map_remove(map, key) = MapRemove: Terms::sort_of_first;
    }

    pub fn bool(&self, value: bool) -> Term {
        self.make(Op::Bool(value), Sort::BOOL, Vec::new())
    }

    pub fn int(&self, value: impl Into<BigInt>) -> Term {
        self.make(Op::Int(value.into()), Sort::INT, Vec::new())
    }

    pub fn as_bool(&self, term: Term) -> Option<bool> {
        match self.node(term).op {
            Op::Bool(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_int(&self, term: Term) -> Option<BigInt> {
        match &self.node(term).op {
            Op::Int(value) => Some(value.clone()),
            _ => None,
        }
    }

    pub fn all(&self, conjuncts: impl IntoIterator<Item = Term>) -> Term {
        self.make(Op::And, Sort::BOOL, conjuncts.into_iter().collect())
    }

    pub fn any(&self, disjuncts: impl IntoIterator<Item = Term>) -> Term {
        self.make(Op::Or, Sort::BOOL, disjuncts.into_iter().collect())
    }

    /// A new constant about which nothing is known.
    pub fn fresh(&self, name: &str, sort: Sort) -> Term {
        self.apply(self.declare(name, &[], sort), &[])
    }

    pub fn apply(&self, symbol: Symbol, args: &[Term]) -> Term {
        self.make(Op::Apply(symbol), self.signature(symbol).result, args.to_vec())
    }

    pub fn construct(&self, sort: Sort, constructor: usize, fields: Vec<Term>) -> Term {
        self.make(Op::Construct(constructor), sort, fields)
    }

    pub fn field(&self, value: Term, constructor: usize, position: usize) -> Term {
        let sort = match &*self.sort_kind(self.sort_of(value)) {
            SortKind::Data(data) => data.constructors[constructor].fields[position].1,
            other => panic!("a field of {other:?}"),
        };
        self.make(Op::Field(constructor, position), sort, vec![value])
    }

    pub fn is(&self, value: Term, constructor: usize) -> Term {
        self.make(Op::Is(constructor), Sort::BOOL, vec![value])
    }

    pub fn seq_of(&self, element: Sort, elements: Vec<Term>) -> Term {
        self.make(Op::SeqOf, self.sort(SortKind::Seq(element)), elements)
    }

    pub fn map_empty(&self, map: Sort) -> Term {
        self.make(Op::MapEmpty, map, Vec::new())
    }

    pub fn forall(&self, binding: Binding, body: Term) -> Term {
        self.make(Op::Forall(Rc::new(binding)), Sort::BOOL, vec![body])
    }

    pub fn exists(&self, binding: Binding, body: Term) -> Term {
        self.make(Op::Exists(Rc::new(binding)), Sort::BOOL, vec![body])
    }

    fn sort_of_first(&self, args: &[Term]) -> Sort {
        self.sort_of(args[0])
    }

    fn element_of_first(&self, args: &[Term]) -> Sort {
        match &*self.sort_kind(self.sort_of(args[0])) {
            SortKind::Array(_, element) | SortKind::Seq(element) | SortKind::Map(_, element) => *element,
            other => panic!("an element of {other:?}"),
        }
    }
}
