//! The uninterpreted functions that lowering adds, and what each stands for.

use super::Weight;
use move_prover_ivl::{Op, Sort, SortKind, Symbol, Term, Terms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Op(Op),
    /// Equality under a quantifier, as a function, so that it can trigger extensionality.
    Equal,
    /// An index or key at which two collections differ, if there is one.
    Difference,
    /// A key of a map, if it has one.
    SomeKey,
    /// A constant equal to a term that may not stand in a trigger.
    Name(Term),
    /// Always true. It makes a solver look at its argument.
    Mention,
    /// An integer modulo `2^width`, as a bit-vector.
    ToBits,
    /// The inverse of `ToBits`.
    FromBits,
    /// A function of the solver's theory of bit-vectors.
    Bits(BitOp),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BitOp {
    Literal(BigInt),
    /// By its SMT-LIB name.
    Function(&'static str),
}

type Instance = (Builtin, Sort, Vec<Sort>);

pub struct Vocabulary<'a> {
    pub terms: &'a Terms,
    symbols: RefCell<FxHashMap<Instance, Symbol>>,
    meanings: RefCell<FxHashMap<Symbol, Builtin>>,
    widths: RefCell<FxHashMap<Sort, u16>>,
    pub(super) collection_sorts: RefCell<FxHashMap<Sort, bool>>,
    pub(super) unfolded_sizes: RefCell<FxHashMap<Sort, Option<u32>>>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn new(terms: &'a Terms) -> Self {
        let (symbols, meanings, widths, collection_sorts, unfolded_sizes) = Default::default();
        Vocabulary { terms, symbols, meanings, widths, collection_sorts, unfolded_sizes }
    }

    pub(crate) fn apply(&self, builtin: Builtin, result: Sort, args: &[Term]) -> Term {
        let params = args.iter().map(|arg| self.terms.sort_of(*arg)).collect();
        let declare = |(builtin, result, params): &Instance| {
            let name = match builtin {
                Builtin::Op(op) => format!("{op:?}"),
                Builtin::Name(_) => "Name".to_owned(),
                other => format!("{other:?}"),
            };
            let symbol = self.terms.declare(&name, params, *result);
            self.meanings.borrow_mut().insert(symbol, builtin.clone());
            symbol
        };
        let symbol = *self.symbols.borrow_mut().entry((builtin, result, params)).or_insert_with_key(declare);
        self.terms.apply(symbol, args)
    }

    pub fn meaning(&self, op: &Op) -> Option<Builtin> {
        match op {
            Op::Apply(symbol) => self.meanings.borrow().get(symbol).cloned(),
            _ => None,
        }
    }

    pub(crate) fn bit_vector_sort(&self, width: u16) -> Sort {
        let sort = self.terms.sort(SortKind::Opaque(format!("$bits{width}")));
        self.widths.borrow_mut().insert(sort, width);
        sort
    }

    /// The width, if this stands for a sort of bit-vectors.
    pub fn width(&self, sort: Sort) -> Option<u16> {
        self.widths.borrow().get(&sort).copied()
    }

    pub(crate) fn mention(&self, term: Term) -> Term {
        self.apply(Builtin::Mention, Sort::BOOL, &[term])
    }

    /// `from <= index < to`
    pub(crate) fn within(&self, from: Term, index: Term, to: Term) -> Term {
        self.terms.and(self.terms.le(from, index), self.terms.lt(index, to))
    }

    /// True formulas about one application of a builtin.
    pub(super) fn describe(&self, term: Term) -> Vec<Term> {
        let node = self.terms.node(term);
        let args = &node.args[..];
        match self.meaning(&node.op) {
            Some(Builtin::Op(op)) => match op {
                Op::Construct(_) => self.describe_record(term, args),
                Op::Pow2 => self.describe_power(term, args[0]),
                Op::BitAnd(width) => self.describe_and(term, width, args[0], args[1]),
                Op::BitOr(width) => self.describe_by_and(term, width, args, 1),
                Op::BitXor(width) => self.describe_by_and(term, width, args, 2),
                Op::MapEmpty | Op::MapLen | Op::MapHas | Op::MapGet | Op::MapPut | Op::MapRemove => {
                    self.describe_map(&op, term, args)
                }
                _ => self.describe_seq(&op, term, args),
            },
            Some(Builtin::Equal) => {
                let mut facts = vec![self.terms.eq(term, self.terms.eq(args[0], args[1]))];
                // A closed equality gets its extensionality where the query meets it.
                facts.extend((!self.terms.is_closed(term)).then(|| self.extensionality(args[0], args[1])));
                facts
            }
            Some(Builtin::Name(named)) => vec![self.terms.eq(term, named)],
            None if node.op == Op::Ite => self.describe_choice(term, args[1], args[2]),
            None if matches!(node.op, Op::Div | Op::Mod) => self.describe_division(&node.op, term, args[0], args[1]),
            _ => Vec::new(),
        }
    }

    /// An axiom that describes every application of a builtin.
    pub(super) fn describe_everywhere(&self, symbol: Symbol) -> Term {
        let vars: Vec<Term> = self.terms.signature(symbol).params.iter().map(|s| self.terms.bound("x", *s)).collect();
        let application = self.terms.apply(symbol, &vars);
        let body = self.terms.all(self.describe(application));
        self.forall(vars, vec![vec![application]], Weight::BUILTIN, body)
    }
}
