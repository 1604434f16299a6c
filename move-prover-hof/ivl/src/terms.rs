//! The store of terms. Equal terms are shared, so comparing ids compares structure.

use crate::{Sort, SortKind};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A term's arguments are older, and so smaller, than it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(crate) u32);

/// An uninterpreted function or constant. One declared later is greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(crate) u32);

#[derive(Clone, Debug)]
pub struct Signature {
    /// Free text, which need not be unique.
    pub name: String,
    pub params: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub args: Vec<Term>,
    pub sort: Sort,
}

/// Every operation is total. Outside the domain named here, its value is unknown but depends only on its
/// arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Bool(bool),
    Int(BigInt),
    /// A variable that a quantifier binds, with its number and its name.
    Bound(u32, Rc<str>),
    Apply(Symbol),

    Not,
    And,
    Or,
    Implies,
    Ite,
    Eq,

    Add,
    Sub,
    Mul,
    /// Euclidean, by a divisor that is not zero.
    Div,
    Mod,
    Le,
    Lt,
    /// `2^n` for `0 <= n <= 256`.
    Pow2,
    /// On integers in `0..2^width`.
    BitAnd(u16),
    BitOr(u16),
    BitXor(u16),

    Construct(usize),
    /// Constructor and position, of a value built by that constructor.
    Field(usize, usize),
    Is(usize),

    Select,
    Store,

    /// The sequence of its arguments.
    SeqOf,
    SeqLen,
    /// At an index in range.
    SeqAt,
    SeqPush,
    /// At an index in range.
    SeqUpdate,
    /// From `i` up to but without `j`, for `0 <= i <= j <= len`.
    SeqSlice,
    SeqConcat,
    SeqReverse,
    SeqContains,
    /// The first index of an element that is contained.
    SeqIndexOf,

    MapEmpty,
    MapLen,
    MapHas,
    /// At a key that is present.
    MapGet,
    MapPut,
    MapRemove,

    /// The one argument is the body.
    Forall(Rc<Binding>),
    Exists(Rc<Binding>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binding {
    pub vars: Vec<Term>,
    /// Hints only. Back ends drop those that are not legal, and choose some where none is left.
    pub triggers: Vec<Vec<Term>>,
    pub weight: Option<u32>,
}

#[derive(Debug, Default)]
struct Store {
    nodes: Vec<Rc<Node>>,
    node_ids: FxHashMap<Rc<Node>, Term>,
    sorts: Vec<Rc<SortKind>>,
    sort_ids: FxHashMap<Rc<SortKind>, Sort>,
    symbols: Vec<Rc<Signature>>,
}

/// Its methods take `&self`, so that calls nest.
#[derive(Debug)]
pub struct Terms(RefCell<Store>);

impl Default for Terms {
    fn default() -> Terms {
        let terms = Terms(RefCell::default());
        terms.sort(SortKind::Bool);
        terms.sort(SortKind::Int);
        terms
    }
}

impl Terms {
    pub fn sort(&self, kind: SortKind) -> Sort {
        let store = &mut *self.0.borrow_mut();
        *store.sort_ids.entry(Rc::new(kind)).or_insert_with_key(|kind| {
            store.sorts.push(kind.clone());
            Sort(store.sorts.len() as u32 - 1)
        })
    }

    pub fn sort_kind(&self, sort: Sort) -> Rc<SortKind> {
        self.0.borrow().sorts[sort.0 as usize].clone()
    }

    /// A new symbol, distinct from all others.
    pub fn declare(&self, name: &str, params: &[Sort], result: Sort) -> Symbol {
        let symbols = &mut self.0.borrow_mut().symbols;
        symbols.push(Rc::new(Signature { name: name.to_owned(), params: params.to_vec(), result }));
        Symbol(symbols.len() as u32 - 1)
    }

    pub fn signature(&self, symbol: Symbol) -> Rc<Signature> {
        self.0.borrow().symbols[symbol.0 as usize].clone()
    }

    /// A new variable for a quantifier to bind.
    pub fn bound(&self, name: &str, sort: Sort) -> Term {
        let number = self.0.borrow().nodes.len() as u32;
        self.intern(Node { op: Op::Bound(number, name.into()), args: Vec::new(), sort })
    }

    pub fn node(&self, term: Term) -> Rc<Node> {
        self.0.borrow().nodes[term.0 as usize].clone()
    }

    pub fn sort_of(&self, term: Term) -> Sort {
        self.0.borrow().nodes[term.0 as usize].sort
    }

    pub(crate) fn intern(&self, node: Node) -> Term {
        let store = &mut *self.0.borrow_mut();
        *store.node_ids.entry(Rc::new(node)).or_insert_with_key(|node| {
            store.nodes.push(node.clone());
            Term(store.nodes.len() as u32 - 1)
        })
    }
}
