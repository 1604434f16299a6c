//! The walk that gathers a query: each asserted formula brings in the axioms and facts about what it mentions.

use super::products::is_nonlinear;
use super::{Encoding, Traits};
use crate::lower::{Builtin, Lowering, Topic, Weight};
use move_prover_ivl::{Binding, Node, Op, Sort, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Whether an occurrence of a formula helps when true, when false, or both.
type Polarity = u8;
const POSITIVE: Polarity = 1;
const NEGATIVE: Polarity = 2;
const BOTH: Polarity = POSITIVE | NEGATIVE;

/// A closed quantifier, as one of its occurrences uses it.
#[derive(Clone, Copy)]
pub(super) struct Quantifier {
    pub term: Term,
    /// It says something of all values, rather than that one exists.
    pub is_universal: bool,
    pub cost: u32,
}

pub(super) struct Collector<'a> {
    pub lowering: &'a Lowering<'a>,
    pub terms: &'a Terms,
    pub encoding: Encoding,
    pub assertions: Vec<Term>,
    /// Each with the cost of the instance that brought it in, arguments first.
    pub closed_terms: Vec<(Term, u32)>,
    pub quantifiers: Vec<Quantifier>,
    pub traits: Traits,
    pub compares_arrays: bool,
    /// Of the formulas being asserted.
    pub cost: u32,
    /// The assertions that only bound the results of arithmetic and bit operations.
    pub bounds: FxHashSet<Term>,
    asserted: FxHashSet<Term>,
    pending: VecDeque<Term>,
    seen: FxHashMap<Term, Polarity>,
    symbols: FxHashSet<Symbol>,
    open_builtins: FxHashSet<Symbol>,
    compared: FxHashSet<(Op, Sort)>,
}

impl<'a> Collector<'a> {
    pub fn new(lowering: &'a Lowering<'a>, encoding: Encoding) -> Self {
        let (assertions, closed_terms, quantifiers, traits, cost, bounds, asserted) = Default::default();
        let (pending, seen, symbols, open_builtins, compared) = Default::default();
        let terms = lowering.vocabulary.terms;
        Collector {
            lowering,
            terms,
            encoding,
            assertions,
            closed_terms,
            quantifiers,
            traits,
            compares_arrays: false,
            cost,
            bounds,
            asserted,
            pending,
            seen,
            symbols,
            open_builtins,
            compared,
        }
    }

    pub fn assert(&mut self, formula: Term) {
        self.pending.push_back(formula);
        while let Some(formula) = self.pending.pop_front() {
            if !self.asserted.insert(formula) {
                continue;
            }
            let node = self.terms.node(formula);
            match node.op {
                Op::Bool(true) => {}
                Op::And => self.pending.extend(&node.args),
                _ => {
                    self.assertions.push(formula);
                    self.walk(formula, POSITIVE);
                }
            }
        }
    }

    fn walk(&mut self, term: Term, polarity: Polarity) {
        let polarity = if self.terms.sort_of(term) == Sort::BOOL { polarity } else { BOTH };
        let known = self.seen.entry(term).or_default();
        let (is_first, polarity) = (*known == 0, polarity & !*known);
        *known |= polarity;
        if polarity == 0 {
            return;
        }
        let node = self.terms.node(term);
        if let Some(binding) = node.op.binding() {
            return self.walk_quantifier(term, &node, binding, polarity);
        }
        let flipped = if polarity == BOTH { BOTH } else { BOTH ^ polarity };
        for (position, arg) in node.args.iter().enumerate() {
            let inner = match (&node.op, position) {
                (Op::Not | Op::Implies, 0) => flipped,
                (Op::And | Op::Or | Op::Implies, _) | (Op::Ite, 1..) => polarity,
                _ => BOTH,
            };
            self.walk(*arg, inner);
        }
        let is_closed = self.terms.is_closed(term);
        if node.op == Op::Eq && polarity & NEGATIVE != 0 {
            self.compares_arrays |= self.lowering.vocabulary.has_arrays(self.terms.sort_of(node.args[0]));
        }
        if node.op == Op::Eq
            && is_closed
            && polarity & NEGATIVE != 0
            && self.lowering.vocabulary.has_collections(self.terms.sort_of(node.args[0]))
        {
            self.learn(Topic::Equality(term));
        }
        if is_first {
            self.meet(term, &node, is_closed);
        }
    }

    fn walk_quantifier(&mut self, term: Term, node: &Node, binding: &Binding, polarity: Polarity) {
        let universal = if matches!(node.op, Op::Forall(_)) { POSITIVE } else { NEGATIVE };
        self.traits.has_quantifiers = true;
        if polarity & universal != 0 {
            self.traits.has_guessed_triggers |= binding.weight >= Some(Weight::INFERRED);
            self.traits.can_be_thorough |= binding.weight >= Some(Weight::LOOPING);
        }
        if self.terms.is_closed(term) {
            for use_ in [POSITIVE, NEGATIVE].into_iter().filter(|use_| polarity & use_ != 0) {
                self.quantifiers.push(Quantifier { term, is_universal: use_ == universal, cost: self.cost });
            }
        }
        if !self.encoding.is_ground {
            self.walk(node.args[0], polarity);
        }
        binding.triggers.iter().flatten().for_each(|part| self.walk_closed_parts(*part));
    }

    fn walk_closed_parts(&mut self, term: Term) {
        if self.terms.is_closed(term) {
            self.walk(term, BOTH);
        } else {
            self.terms.node(term).args.iter().for_each(|arg| self.walk_closed_parts(*arg));
        }
    }

    fn learn(&mut self, topic: Topic) {
        self.pending.extend(self.lowering.facts(topic).iter());
    }

    fn meet(&mut self, term: Term, node: &Node, is_closed: bool) {
        self.traits.size += 1;
        if is_closed {
            self.closed_terms.push((term, self.cost));
        }
        match node.op {
            Op::Apply(symbol) => self.meet_application(term, node, symbol, is_closed),
            Op::Select => self.compare_arguments(node),
            Op::Ite if is_closed && node.sort == Sort::INT => self.learn(Topic::Application(term)),
            _ if is_nonlinear(self.terms, node) => {
                self.traits.is_nonlinear = true;
                if is_closed {
                    self.learn(Topic::Application(term));
                    self.bounds.extend(self.lowering.facts(Topic::Application(term)).iter());
                }
            }
            _ => {}
        }
    }

    fn meet_application(&mut self, term: Term, node: &Node, symbol: Symbol, is_closed: bool) {
        let vocabulary = &self.lowering.vocabulary;
        let meaning = vocabulary.meaning(&node.op);
        if self.symbols.insert(symbol) {
            self.pending.extend(self.lowering.axioms_about(Some(symbol)));
            self.compare_arguments(node);
            let is_mark = node.args.len() == 1 && node.sort == Sort::BOOL;
            self.traits.can_be_thorough |=
                !is_mark && node.args.iter().any(|arg| vocabulary.has_arrays(self.terms.sort_of(*arg)));
        }
        if !is_closed {
            if meaning.is_some() && self.open_builtins.insert(symbol) {
                self.learn(Topic::Operation(symbol));
            }
        } else if meaning.is_some() || !node.args.is_empty() {
            self.learn(Topic::Application(term));
        }
        if is_closed && matches!(meaning, Some(Builtin::Op(Op::Pow2 | Op::BitAnd(_) | Op::BitOr(_) | Op::BitXor(_)))) {
            self.bounds.extend(self.lowering.facts(Topic::Application(term)).iter());
        }
        match meaning {
            Some(Builtin::Op(Op::Pow2)) => self.traits.has_powers = true,
            Some(Builtin::Op(Op::BitAnd(width))) => {
                self.traits.has_bits |= vocabulary.mask(width, node.args[0], node.args[1]).is_none();
            }
            _ => {}
        }
    }

    fn compare_arguments(&mut self, node: &Node) {
        let vocabulary = &self.lowering.vocabulary;
        if !vocabulary.compared_arguments(node).is_empty() {
            self.traits.can_be_thorough = true;
            if self.encoding.is_thorough && self.compared.insert((node.op.clone(), self.terms.sort_of(node.args[0]))) {
                self.pending.push_back(vocabulary.compare_arguments(node));
            }
        }
    }
}
