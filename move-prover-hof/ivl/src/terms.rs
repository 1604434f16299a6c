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
    /// At an index in range. It changes `SeqAt` at no other index, in range or not.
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
    /// At a key that is present. `MapPut` and `MapRemove` change it at no other key, present or not.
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

/// What is known of a term without walking it.
#[derive(Debug)]
struct Summary {
    /// Sorted; `None` for a closed term.
    free_vars: Option<Rc<[Term]>>,
    has_quantifier: bool,
    /// A `Construct`, or a tree of `Ite`s with one among its leaves.
    shows_constructor: bool,
}

#[derive(Debug, Default)]
struct Store {
    nodes: Vec<Rc<Node>>,
    node_ids: FxHashMap<Rc<Node>, Term>,
    summaries: Vec<Summary>,
    /// What `Field` and `Is` of an `Ite` became.
    projections: FxHashMap<(Op, Term), Term>,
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

    /// The bound variables that occur outside their quantifiers, oldest first.
    pub fn free_vars(&self, term: Term) -> Vec<Term> {
        self.0.borrow().summaries[term.0 as usize].free_vars.as_deref().unwrap_or_default().to_vec()
    }

    pub fn is_closed(&self, term: Term) -> bool {
        self.0.borrow().summaries[term.0 as usize].free_vars.is_none()
    }

    pub fn has_quantifier(&self, term: Term) -> bool {
        self.0.borrow().summaries[term.0 as usize].has_quantifier
    }

    pub(crate) fn shows_constructor(&self, term: Term) -> bool {
        self.0.borrow().summaries[term.0 as usize].shows_constructor
    }

    pub(crate) fn memoized_projection(&self, op: &Op, value: Term, compute: impl FnOnce() -> Term) -> Term {
        let key = (op.clone(), value);
        if let Some(known) = self.0.borrow().projections.get(&key) {
            return *known;
        }
        let result = compute();
        self.0.borrow_mut().projections.insert(key, result);
        result
    }

    pub(crate) fn intern(&self, node: Node) -> Term {
        let store = &mut *self.0.borrow_mut();
        if let Some(known) = store.node_ids.get(&node) {
            return *known;
        }
        let term = Term(store.nodes.len() as u32);
        let summary = summarize(term, &node, &store.summaries);
        let node = Rc::new(node);
        store.summaries.push(summary);
        store.nodes.push(node.clone());
        store.node_ids.insert(node, term);
        term
    }
}

impl Op {
    /// The variables and triggers, if this is a quantifier.
    pub fn binding(&self) -> Option<&Binding> {
        match self {
            Op::Forall(binding) | Op::Exists(binding) => Some(binding),
            _ => None,
        }
    }
}

fn summarize(term: Term, node: &Node, summaries: &[Summary]) -> Summary {
    let args = || node.args.iter().map(|arg| &summaries[arg.0 as usize]);
    let mut free_vars: Option<Rc<[Term]>> = matches!(node.op, Op::Bound(..)).then(|| Rc::from([term]));
    for more in args().filter_map(|arg| arg.free_vars.as_ref()) {
        free_vars = match free_vars {
            Some(known) if more.iter().all(|var| known.contains(var)) => Some(known),
            Some(known) => {
                let mut union = [&known[..], &more[..]].concat();
                union.sort_unstable();
                union.dedup();
                Some(union.into())
            }
            None => Some(more.clone()),
        };
    }
    if let (Some(binding), Some(vars)) = (node.op.binding(), &free_vars) {
        let rest: Vec<Term> = vars.iter().copied().filter(|var| !binding.vars.contains(var)).collect();
        free_vars = (!rest.is_empty()).then(|| rest.into());
    }
    Summary {
        free_vars,
        has_quantifier: node.op.binding().is_some() || args().any(|arg| arg.has_quantifier),
        shows_constructor: match node.op {
            Op::Construct(_) => true,
            Op::Ite => args().skip(1).any(|arg| arg.shows_constructor),
            _ => false,
        },
    }
}
