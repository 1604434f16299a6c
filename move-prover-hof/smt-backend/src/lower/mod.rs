//! From IVL to the part of it that solvers know. Formulas go in. Out come formulas in which operations on
//! sequences, maps and bits are uninterpreted functions and every quantifier has legal triggers, and, on demand,
//! true facts about those functions. A printer declares the sorts of sequences, maps and deep records as
//! opaque.

mod equality;
mod integers;
mod maps;
mod records;
mod recursion;
mod sequences;
mod triggers;
mod vocabulary;

pub(crate) use integers::power_table;
pub use triggers::Weight;
pub use vocabulary::{BitOp, Builtin, Vocabulary};

use move_prover_ivl::{Axiom, Op, Procedure, Symbol, Term, Terms};
use recursion::Recursion;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// Why facts are wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Topic {
    /// A closed application occurs.
    Application(Term),
    /// A builtin is applied under a quantifier.
    Operation(Symbol),
    /// A closed equality may have to be proved.
    Equality(Term),
}

pub struct Lowering<'a> {
    pub vocabulary: Vocabulary<'a>,
    terms: &'a Terms,
    axioms: &'a [Axiom],
    axioms_about: FxHashMap<Option<Symbol>, Vec<usize>>,
    recursion: Recursion<'a>,
    lowered: RefCell<FxHashMap<Term, Term>>,
    /// Closed applications of recursive functions, from lowered to original.
    recursive_calls: RefCell<FxHashMap<Term, Term>>,
    facts: RefCell<FxHashMap<Topic, Rc<[Term]>>>,
}

impl<'a> Lowering<'a> {
    pub fn new(terms: &'a Terms, axioms: &'a [Axiom]) -> Self {
        let mut axioms_about: FxHashMap<Option<Symbol>, Vec<usize>> = FxHashMap::default();
        for (index, axiom) in axioms.iter().enumerate() {
            let subjects = axiom.about.iter().copied().map(Some).chain(axiom.about.is_empty().then_some(None));
            subjects.for_each(|subject| axioms_about.entry(subject).or_default().push(index));
        }
        let (lowered, recursive_calls, facts) = Default::default();
        let (vocabulary, recursion) = (Vocabulary::new(terms), Recursion::new(terms, axioms));
        Lowering { vocabulary, terms, axioms, axioms_about, recursion, lowered, recursive_calls, facts }
    }

    /// Learns from the procedure which arguments of recursive functions are small.
    pub(crate) fn with_bounds_in(mut self, procedure: &Procedure) -> Self {
        self.recursion.note_bounds(procedure.statements.iter().map(|statement| statement.formula()));
        self
    }

    pub fn lower(&self, term: Term) -> Term {
        if let Some(known) = self.lowered.borrow().get(&term) {
            return *known;
        }
        let (terms, vocabulary) = (self.terms, &self.vocabulary);
        let node = terms.node(term);
        let args = || node.args.iter().map(|arg| self.lower(*arg)).collect::<Vec<_>>();
        let result = match &node.op {
            Op::Forall(_) | Op::Exists(_) => {
                let quantifier = terms.map_children(term, &mut |child| self.lower(child));
                vocabulary.with_triggers(quantifier, self.recursion.is_definition(term))
            }
            Op::Eq => vocabulary.equal(self.lower(node.args[0]), self.lower(node.args[1])),
            Op::Field(index, position) => vocabulary.field(self.lower(node.args[0]), *index, *position),
            Op::Construct(_) if vocabulary.is_opaque_record(node.sort) => {
                vocabulary.apply(Builtin::Op(node.op.clone()), node.sort, &args())
            }
            op if is_builtin(op) => vocabulary.apply(Builtin::Op(op.clone()), node.sort, &args()),
            _ => terms.map_children(term, &mut |child| self.lower(child)),
        };
        if self.recursion.is_ground_call(term) {
            self.recursive_calls.borrow_mut().insert(result, term);
        }
        self.lowered.borrow_mut().insert(term, result);
        result
    }

    /// The procedure's axioms about a symbol, or those that every query gets.
    pub(crate) fn axioms_about(&self, subject: Option<Symbol>) -> impl Iterator<Item = Term> {
        self.axioms_about.get(&subject).into_iter().flatten().map(|index| self.lower(self.axioms[*index].formula))
    }

    pub(crate) fn facts(&self, topic: Topic) -> Rc<[Term]> {
        if let Some(known) = self.facts.borrow().get(&topic) {
            return known.clone();
        }
        let facts: Rc<[Term]> = match topic {
            Topic::Application(term) => {
                let call = self.recursive_calls.borrow().get(&term).copied();
                match call {
                    Some(call) => {
                        let unfolded = Some(self.recursion.unfold(call)).filter(|facts| !facts.is_empty());
                        unfolded
                            .unwrap_or_else(|| self.recursion.cases(call))
                            .into_iter()
                            .map(|fact| self.lower(fact))
                            .collect()
                    }
                    None => self.vocabulary.describe(term).into(),
                }
            }
            Topic::Operation(symbol) => [self.vocabulary.describe_everywhere(symbol)].into(),
            Topic::Equality(term) => {
                let sides = &self.terms.node(term).args;
                [self.vocabulary.extensionality(sides[0], sides[1])].into()
            }
        };
        self.facts.borrow_mut().insert(topic, facts.clone());
        facts
    }
}

fn is_builtin(op: &Op) -> bool {
    use Op::*;
    matches!(op, Pow2 | BitAnd(_) | BitOr(_) | BitXor(_))
        || matches!(op, SeqOf | SeqLen | SeqAt | SeqPush | SeqUpdate | SeqSlice | SeqConcat | SeqReverse)
        || matches!(op, SeqContains | SeqIndexOf | MapEmpty | MapLen | MapHas | MapGet | MapPut | MapRemove)
}
