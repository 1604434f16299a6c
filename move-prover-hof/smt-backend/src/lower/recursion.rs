//! Recursive definitions among the axioms, and their instances at calls whose literal arguments end the recursion.

use move_prover_ivl::{Axiom, Op, Sort, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};

const MAX_CALLS_PER_UNFOLDING: usize = 300;
const MAX_CALLS_PER_PROCEDURE: usize = 3000;
/// The triggered axiom goes this far by itself.
const MIN_CASES: usize = 3;
/// Enough for the powers of two in a `u128`.
const MAX_CASES: usize = 128;
/// Where other arguments are unknown too, the cases do not fold to numbers.
const MAX_OPEN_CASES: usize = 10;

/// An axiom `forall params {f(params)} body`.
struct Definition {
    formula: Term,
    params: Vec<Term>,
    body: Term,
    callees: Vec<Symbol>,
}

pub(super) struct Recursion<'a> {
    terms: &'a Terms,
    /// Only those of recursive functions.
    definitions: FxHashMap<Symbol, Vec<Definition>>,
    /// The instances at each call that is known to end.
    instances: RefCell<FxHashMap<Term, Vec<Term>>>,
    calls_left: Cell<usize>,
    /// For a term that is compared with small numbers, the greatest.
    bounds: FxHashMap<Term, usize>,
}

impl<'a> Recursion<'a> {
    pub fn new(terms: &'a Terms, axioms: &[Axiom]) -> Self {
        let mut definitions: FxHashMap<Symbol, Vec<Definition>> = FxHashMap::default();
        for (symbol, definition) in axioms.iter().filter_map(|axiom| definition(terms, axiom.formula)) {
            definitions.entry(symbol).or_default().push(definition);
        }
        let recursive: FxHashSet<Symbol> =
            definitions.keys().copied().filter(|symbol| reaches_itself(*symbol, &definitions)).collect();
        definitions.retain(|symbol, _| recursive.contains(symbol));
        Recursion {
            terms,
            definitions,
            instances: RefCell::default(),
            calls_left: Cell::new(MAX_CALLS_PER_PROCEDURE),
            bounds: FxHashMap::default(),
        }
    }

    pub fn note_bounds(&mut self, formulas: impl Iterator<Item = Term>) {
        let (terms, mut seen) = (self.terms, FxHashSet::default());
        for formula in formulas.filter(|_| !self.definitions.is_empty()) {
            terms.visit_unseen(formula, &mut seen, &mut |term| {
                let node = terms.node(term);
                let (Op::Le | Op::Lt, &[a, b]) = (&node.op, &node.args[..]) else { return };
                for (side, other) in [(a, b), (b, a)] {
                    if let Some(bound) =
                        terms.as_int(other).and_then(|it| usize::try_from(it).ok()).filter(|&it| it <= MAX_CASES)
                    {
                        self.bounds.entry(side).and_modify(|known| *known = bound.max(*known)).or_insert(bound);
                    }
                }
            });
        }
    }

    /// For a call with an argument that seems to be small, what it is for each value of that. Each fact is a tautology, but
    /// holds a call that can be unfolded.
    pub fn cases(&self, call: Term) -> Vec<Term> {
        let (terms, node) = (self.terms, self.terms.node(call));
        let open: Vec<Term> = node.args.iter().copied().filter(|&arg| terms.as_int(arg).is_none()).collect();
        let bound_of = |arg: Term| {
            let mut bound = self.bounds.get(&arg).copied();
            if open.len() == 1 && bound.is_none_or(|it| it == 0) {
                terms.visit(arg, &mut |part| bound = bound.max(self.bounds.get(&part).copied()));
            }
            Some((arg, bound.filter(|&it| it > MIN_CASES && (open.len() == 1 || it <= MAX_OPEN_CASES))?))
        };
        let Some((arg, bound)) = open.iter().copied().filter(|&arg| terms.sort_of(arg) == Sort::INT).find_map(bound_of)
        else {
            return Vec::new();
        };
        let case =
            |value: Term| terms.implies(terms.eq(arg, value), terms.eq(call, terms.substitute(call, &[(arg, value)])));
        (0..=bound).map(|value| case(terms.int(value))).collect()
    }

    pub fn is_definition(&self, formula: Term) -> bool {
        self.definitions.values().flatten().any(|definition| definition.formula == formula)
    }

    pub fn is_ground_call(&self, term: Term) -> bool {
        !self.definitions.is_empty()
            && matches!(&self.terms.node(term).op, Op::Apply(symbol) if self.definitions.contains_key(symbol))
            && self.terms.is_closed(term)
    }

    /// The instances at `call`, if unfolding it comes to an end; else none.
    pub fn unfold(&self, call: Term) -> Vec<Term> {
        if !self.instances.borrow().contains_key(&call) {
            let found = self.unfold_fully(call).unwrap_or_default();
            self.instances.borrow_mut().extend(found);
        }
        self.instances.borrow().get(&call).cloned().unwrap_or_default()
    }

    fn unfold_fully(&self, root: Term) -> Option<FxHashMap<Term, Vec<Term>>> {
        let terms = self.terms;
        let (mut found, mut pending, mut seen) = (FxHashMap::default(), vec![root], FxHashSet::default());
        terms.visit_unseen(root, &mut seen, &mut |_| {});
        while let Some(call) = pending.pop() {
            let node = terms.node(call);
            let Op::Apply(symbol) = node.op else { continue };
            let is_literal = |arg: &Term| matches!(terms.node(*arg).op, Op::Int(_) | Op::SeqOf | Op::Construct(_));
            if found.len() == MAX_CALLS_PER_UNFOLDING || !node.args.iter().any(is_literal) {
                return None;
            }
            self.calls_left.set(self.calls_left.get().checked_sub(1)?);
            let mut instances = Vec::new();
            for definition in &self.definitions[&symbol] {
                let pairs: Vec<_> = definition.params.iter().copied().zip(node.args.iter().copied()).collect();
                let instance = terms.substitute(definition.body, &pairs);
                terms.visit_unseen(instance, &mut seen, &mut |term| {
                    if self.is_ground_call(term) && !self.instances.borrow().contains_key(&term) {
                        pending.push(term);
                    }
                });
                instances.push(instance);
            }
            found.insert(call, instances);
        }
        Some(found)
    }
}

fn definition(terms: &Terms, formula: Term) -> Option<(Symbol, Definition)> {
    let node = terms.node(formula);
    let Op::Forall(binding) = &node.op else { return None };
    let &[head] = &binding.triggers.first()?[..] else { return None };
    let call = terms.node(head);
    let Op::Apply(symbol) = call.op else { return None };
    if call.args.len() != binding.vars.len() || !binding.vars.iter().all(|var| call.args.contains(var)) {
        return None;
    }
    let mut callees = Vec::new();
    terms.visit(node.args[0], &mut |term| match terms.node(term).op {
        Op::Apply(callee) if term != head && !terms.is_closed(term) => callees.push(callee),
        _ => {}
    });
    Some((symbol, Definition { formula, params: call.args.clone(), body: node.args[0], callees }))
}

fn reaches_itself(start: Symbol, definitions: &FxHashMap<Symbol, Vec<Definition>>) -> bool {
    let (mut pending, mut seen) = (vec![start], FxHashSet::default());
    while let Some(symbol) = pending.pop() {
        let callees = definitions.get(&symbol).into_iter().flatten().flat_map(|definition| &definition.callees);
        pending.extend(callees.filter(|callee| seen.insert(**callee)));
    }
    seen.contains(&start)
}
