//! Shared terms. Whatever depends on a state names that state, so a term means the same wherever it stands.

use super::Effect;
use super::memory::Part;
use move_model::{BinaryOp, ConstId, FieldRef, FunId, Literal, LocalId, Program, SpecFunId, Type};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// Reasoning only tidies, so past this many steps a very large function does without most of it.
const MAX_EFFORT: usize = 150_000;

/// Terms are ordered by age.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

/// The arguments are given in brackets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Literal(Literal),
    Constant(ConstId),
    /// As in `@owner`. Its value is not used, since another deployment gives it another.
    Address(String),
    ExecutionFailure,
    /// The two parts of a clause: a condition and its abort code, or a message and its handle.
    Pair,
    /// The value on entry.
    Param(LocalId),
    /// `[state]`: the value behind a `&mut` parameter.
    ParamAt(LocalId),
    Result(usize),
    /// A bound variable, a value at a loop's header, or a value that nothing describes.
    Var(usize),
    /// In a loop invariant, a local as it is now or under `old`.
    Local {
        id: LocalId,
        is_old: bool,
    },

    Not,
    And,
    Or,
    Ite,
    Binary(BinaryOp),
    Cast,
    /// `[variable, body]` or `[variable, body, low, high]`.
    Forall,
    Some,
    Choose,

    Pack(usize),
    Field(FieldRef),
    WithField(FieldRef),
    Is(Vec<usize>),
    Vector,
    Len,
    At,
    WithElement,
    Concat,
    Slice,
    Contains,
    IndexOf,
    /// `[signer]`.
    AddressOf,
    /// `[captured..]`.
    Closure(FunId, Vec<Type>, Vec<bool>),
    /// `[state, arguments..]`.
    Apply(Pure, Vec<Type>),
    Nth(usize),

    /// `[state, address]`.
    Global,
    Exists(Type),
    /// `[is present, value]` of a resource. With the resource as a third argument, the claim that it is so.
    Cell,
    /// `[before, after, address, value?]`.
    Mutation(Mutation, Type),
    /// `[state, arguments..]`, where a function value is the first argument.
    Call(Rc<Callee>),
    /// `[call]`.
    Aborts,
    Requires,
    Results,
    /// `[call, state after, results.., final values..]`.
    Ensures,
    /// What the call of an effect leaves behind its `&mut` argument, counted among those.
    Final {
        effect: usize,
        position: usize,
    },

    // States. An `Ite` of states is a state too.
    /// For what reads no memory.
    Anywhere,
    Entry,
    Exit,
    After(usize),

    // Places, which have the type of their content. An `Ite` of places is a place too.
    Slot(usize),
    /// `[address]`.
    Resource,
    /// `[place]`.
    InField(FieldRef),
    /// `[place, index]`.
    InElement,
    /// `[place, key]` in an intrinsic map.
    InEntry {
        get: SpecFunId,
        set: SpecFunId,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pure {
    Spec(SpecFunId),
    Move(FunId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mutation {
    Publish,
    Remove,
    Update,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Callee {
    /// Absent for a function value.
    pub named: Option<(FunId, Vec<Type>)>,
    pub params: Vec<Type>,
    pub result: Type,
    pub footprint: Footprint,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub op: Op,
    pub args: Vec<Term>,
    /// Never a reference.
    pub ty: Type,
}

#[derive(Default)]
struct Store {
    nodes: Vec<(Rc<Node>, usize)>,
    ids: FxHashMap<Rc<Node>, Term>,
    simplified: FxHashMap<Node, Term>,
    variables: Vec<String>,
    addresses: FxHashMap<String, (Literal, Loc)>,
}

pub(crate) struct Terms<'a> {
    pub program: &'a Program,
    store: RefCell<Store>,
    pub(super) effects: RefCell<Vec<Rc<Effect>>>,
    pub(super) reads: RefCell<FxHashMap<(Term, Part), Term>>,
    /// How much reasoning has been done.
    effort: Cell<usize>,
    pub(super) bounds: RefCell<FxHashMap<Term, Option<(BigInt, BigInt)>>>,
}

impl<'a> Terms<'a> {
    pub fn new(program: &'a Program) -> Terms<'a> {
        Terms {
            program,
            store: RefCell::default(),
            effects: RefCell::default(),
            reads: RefCell::default(),
            effort: Cell::new(0),
            bounds: RefCell::default(),
        }
    }

    pub(super) fn spend(&self, steps: usize) {
        self.effort.set(self.effort.get().saturating_add(steps));
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.effort.get() > MAX_EFFORT
    }

    pub fn node(&self, term: Term) -> Rc<Node> {
        self.store.borrow().nodes[term.0 as usize].0.clone()
    }

    pub fn ty(&self, term: Term) -> Type {
        self.node(term).ty.clone()
    }

    /// The number of nodes, were the term written out without sharing.
    pub fn size(&self, term: Term) -> usize {
        self.store.borrow().nodes[term.0 as usize].1
    }

    /// Every term made from now on is at least this one.
    pub fn watermark(&self) -> Term {
        Term(self.store.borrow().nodes.len() as u32)
    }

    /// The term exactly as given.
    pub fn raw(&self, op: Op, args: Vec<Term>, ty: &Type) -> Term {
        let node = Node { op, args, ty: ty.dereferenced().clone() };
        if let Some(&known) = self.store.borrow().ids.get(&node) {
            return known;
        }
        let own = usize::from(!matches!(node.op, Op::Anywhere | Op::Entry | Op::Exit | Op::Call(_)));
        let size = node.args.iter().fold(own, |size, &arg| size.saturating_add(self.size(arg)));
        let (term, node) = (self.watermark(), Rc::new(node));
        let mut store = self.store.borrow_mut();
        store.nodes.push((node.clone(), size));
        store.ids.insert(node, term);
        term
    }

    pub fn leaf(&self, op: Op, ty: &Type) -> Term {
        self.raw(op, Vec::new(), ty)
    }

    /// The term, after the rewrites that hold whatever its context.
    pub fn make(&self, op: Op, args: Vec<Term>, ty: &Type) -> Term {
        let node = Node { op, args, ty: ty.dereferenced().clone() };
        if let Some(&known) = self.store.borrow().simplified.get(&node) {
            return known;
        }
        let rewritten = match &node.op {
            Op::Not | Op::And | Op::Or | Op::Ite | Op::Forall | Op::Some => self.rewrite_boolean(&node),
            Op::Binary(BinaryOp::Eq | BinaryOp::Ne) if !self.is_number(node.args[0]) => self.rewrite_equality(&node),
            Op::Binary(_) | Op::Cast => self.rewrite_arithmetic(&node),
            _ => self.rewrite_value(&node),
        };
        let term = rewritten.unwrap_or_else(|| self.raw(node.op.clone(), node.args.clone(), &node.ty));
        self.store.borrow_mut().simplified.insert(node, term);
        term
    }

    pub fn variable(&self, name: &str, ty: &Type) -> Term {
        let id = self.store.borrow().variables.len();
        self.store.borrow_mut().variables.push(name.to_owned());
        self.leaf(Op::Var(id), ty)
    }

    /// `loc` is a place where the source has the name.
    pub fn address(&self, name: &str, value: &Literal, loc: Loc) -> Term {
        self.store.borrow_mut().addresses.insert(name.to_owned(), (value.clone(), loc));
        self.leaf(Op::Address(name.to_owned()), &Type::Address)
    }

    pub fn named_address(&self, name: &str) -> (Literal, Loc) {
        self.store.borrow().addresses[name].clone()
    }

    pub fn variable_name(&self, id: usize) -> String {
        self.store.borrow().variables[id].clone()
    }

    /// The distinct subterms, each after its arguments.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        let (store, mut found) = (self.store.borrow(), Vec::new());
        let mut is_seen = vec![false; pending.iter().max().map_or(0, |newest| newest.0 as usize + 1)];
        while let Some(term) = pending.pop() {
            if !std::mem::replace(&mut is_seen[term.0 as usize], true) {
                found.push(term);
                pending.extend_from_slice(&store.nodes[term.0 as usize].0.args);
            }
        }
        found.sort_unstable();
        self.spend(found.len() / 8);
        found
    }

    pub fn mentions(&self, term: Term, part: Term) -> bool {
        term >= part && self.subterms([term]).contains(&part)
    }

    pub fn mentions_op(&self, term: Term, is_wanted: impl Fn(&Op) -> bool) -> bool {
        self.subterms([term]).into_iter().any(|part| is_wanted(&self.node(part).op))
    }

    /// The variables that no quantifier in the term binds.
    pub fn free_variables(&self, term: Term) -> Vec<Term> {
        if self.store.borrow().variables.is_empty() {
            return Vec::new();
        }
        let parts = self.subterms([term]);
        let binder = |&part: &Term| {
            let node = self.node(part);
            matches!(node.op, Op::Forall | Op::Some | Op::Choose).then(|| node.args[0])
        };
        let bound: Vec<Term> = parts.iter().filter_map(binder).collect();
        parts.into_iter().filter(|part| matches!(self.node(*part).op, Op::Var(_)) && !bound.contains(part)).collect()
    }

    /// Replaces the outermost subterms that have an image.
    pub fn replace(&self, term: Term, image: &dyn Fn(Term) -> Option<Term>) -> Term {
        self.replace_once(term, image, &mut FxHashMap::default())
    }

    fn replace_once(&self, term: Term, image: &dyn Fn(Term) -> Option<Term>, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&known) = done.get(&term) {
            return known;
        }
        let replaced = image(term).unwrap_or_else(|| self.map_args(term, |arg| self.replace_once(arg, image, done)));
        done.insert(term, replaced);
        replaced
    }

    pub fn substitute(&self, term: Term, pairs: &[(Term, Term)]) -> Term {
        if pairs.is_empty() {
            return term;
        }
        self.replace(term, &|part| pairs.iter().find(|(from, _)| *from == part).map(|(_, to)| *to))
    }

    pub fn map_args(&self, term: Term, image: impl FnMut(Term) -> Term) -> Term {
        let node = self.node(term);
        let args: Vec<Term> = node.args.iter().copied().map(image).collect();
        if args == node.args { term } else { self.make(node.op.clone(), args, &node.ty) }
    }
}

pub(crate) fn is_named_address(text: &str) -> bool {
    let is_name = |name: &str| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    text.strip_prefix('@').is_some_and(|name| is_name(name) && !name.starts_with(|first: char| first.is_ascii_digit()))
}
