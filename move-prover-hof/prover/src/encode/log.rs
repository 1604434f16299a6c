//! What an encoding notes on its way: to explain a goal that fails, and to plan the next encoding.

use crate::{Target, Trust};
use move_model::{FunId, Memory, SpecFunId, Type};
use move_prover_ivl::{Op, Statement, Term, Terms};
use move_syntax::{Diagnostic, Loc};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, BTreeSet};

const MAX_PARTS: usize = 128;

#[derive(Clone)]
pub struct Goal {
    pub kind: GoalKind,
    pub message: String,
    pub loc: Loc,
    /// How many trace points precede it.
    pub trace_length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GoalKind {
    /// A condition of a specification.
    Condition,
    /// That aborts, or their codes, are covered by the contract.
    Aborts,
    Guess(Guess),
}

/// A value to show in a counterexample.
#[derive(Clone)]
pub struct Shown {
    pub name: String,
    pub term: Term,
    pub ty: Type,
}

#[derive(Clone)]
pub struct TracePoint {
    pub reached: Term,
    pub loc: Loc,
    pub function: String,
    pub remark: Option<String>,
    pub values: Vec<Shown>,
}

#[derive(Clone)]
pub struct AbortSite {
    pub reached: Term,
    pub code: Term,
    pub loc: Loc,
}

/// A call of a function value that is not a known closure.
#[derive(Clone)]
pub struct Invocation {
    pub reached: Term,
    pub loc: Loc,
    pub callee: Term,
    pub args: Vec<Shown>,
    pub aborts: Term,
    pub results: Vec<Shown>,
    /// The final values of the `&mut` arguments.
    pub finals: Vec<Shown>,
}

/// A resource as it was on entry to the target.
#[derive(Clone, PartialEq)]
pub struct Resource {
    pub ty: Type,
    pub address: Term,
    pub exists: Term,
    pub value: Term,
}

/// A closure that the target makes.
#[derive(Clone)]
pub struct MadeClosure {
    pub term: Term,
    pub function: FunId,
    pub mask: Vec<bool>,
    pub captured: Vec<Shown>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Loss {
    Hook,
    RecursiveFunction(SpecFunId),
}

/// A function and the index of a loop in its body.
pub type LoopKey = (FunId, usize);

/// A loop invariant that the user did not write. If it fails, the target is encoded again without it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guess {
    /// Borrowed values meet their data invariants at the loop's header.
    DataInvariants(LoopKey),
    /// The counter of a `for` loop stays within its range.
    Counter(LoopKey),
    /// The iterator in this local stays valid for the map that it was made from.
    Iterator(LoopKey, usize),
    /// A way in which the loop follows the sequences of states in the target's contract, by position.
    Sequence(LoopKey, usize),
    /// A candidate of `Plan::hints`, by position.
    Hint(LoopKey, usize),
    /// An invariant that a dependency offers, by its position among the loop's conditions.
    Offered(LoopKey, usize),
}

/// Only ever appended to, so that a trial run of a loop can be undone.
#[derive(Default)]
pub struct Output {
    pub goals: Vec<Goal>,
    pub aborts: Vec<AbortSite>,
    pub trace: Vec<TracePoint>,
    pub invocations: Vec<Invocation>,
    pub resources: Vec<Resource>,
    pub closures: Vec<MadeClosure>,
    pub splits: Vec<Vec<Term>>,
    /// The conditions under which a run comes to a loop with no invariant.
    pub loop_entries: Vec<Term>,
    /// Where specifications have each operand of a `&&`.
    pub conjuncts: FxHashMap<Term, Vec<Loc>>,
    /// The quantifiers, products and quotients that the source has, with their places.
    pub costly: BTreeMap<Term, Loc>,
    /// By the condition under which a run meets it, what the proof knows less well than its code says.
    pub losses: Vec<(Term, Loc, Loss)>,
}

/// A part of a claim, which is asked for where `is_due` holds.
pub struct Conjunct {
    pub is_due: Term,
    pub holds: Term,
}

/// The ends of the target.
pub struct Boundary {
    pub params: Vec<Shown>,
    /// How many statements hold no more than what is assumed on entry; absent without `requires`.
    pub preconditions: Option<usize>,
    pub returns: Term,
}

#[derive(Default)]
pub struct Findings {
    pub memories: Vec<Memory>,
    /// Those that more than an invariant mentions.
    pub touched: BTreeSet<Memory>,
    pub written: BTreeSet<Memory>,
    /// How many memories there were when something first stood for all of them.
    pub size_of_whole: Option<usize>,
    /// The functions whose outcome something speaks of.
    pub named: BTreeSet<FunId>,
    /// Functions that were called without tying the call to their outcome.
    pub unlinked: BTreeSet<FunId>,
    /// The loops for which invariants may be guessed, with their places.
    pub bare_loops: BTreeMap<LoopKey, Loc>,
    /// The functions whose description came across such a loop.
    pub described_with_bare_loops: BTreeSet<FunId>,
    /// Whether a quantifier ranges over a type that has a type parameter.
    pub quantifies_generically: bool,
    /// Whether there was anything to prove, however evident, or something that at another instance may be.
    pub may_have_goals: bool,
    pub inlined_calls: usize,
    /// Whether a loop with no invariant starts with a test on constants.
    pub has_counted_loops: bool,
    pub unrolled_rounds: usize,
    pub has_offers: bool,
    pub has_omitted_descriptions: bool,
    /// The targets whose proofs this one uses.
    pub dependencies: BTreeSet<Target>,
    /// The callees that left goals to this proof for want of their own.
    pub unproved_callees: BTreeSet<FunId>,
    pub trusted: BTreeSet<Trust>,
    pub warnings: Vec<Diagnostic>,
}

/// Shared by all rooms. Nothing in it is a fact.
#[derive(Default)]
pub struct Log {
    out: RefCell<Output>,
    found: RefCell<Findings>,
}

#[derive(Clone, Copy)]
pub struct LogMark([usize; 6]);

impl Log {
    pub fn out(&self) -> RefMut<'_, Output> {
        self.out.borrow_mut()
    }

    pub fn found(&self) -> RefMut<'_, Findings> {
        self.found.borrow_mut()
    }

    pub fn into_parts(self) -> (Output, Findings) {
        (self.out.into_inner(), self.found.into_inner())
    }

    pub fn trace(&self, reached: Term, loc: Loc, function: &str, remark: Option<String>, values: Vec<Shown>) {
        self.out().trace.push(TracePoint { reached, loc, function: function.to_owned(), remark, values });
    }

    pub fn note_conjunct(&self, term: Term, loc: Loc) {
        let places = &mut self.out().conjuncts;
        let places = places.entry(term).or_default();
        places.extend((!places.contains(&loc)).then_some(loc));
    }

    pub fn note_loss(&self, reached: Term, loc: Loc, loss: Loss) {
        let losses = &mut self.out().losses;
        losses.extend((!losses.contains(&(reached, loc, loss))).then_some((reached, loc, loss)));
    }

    pub fn mark(&self) -> LogMark {
        let out = self.out();
        LogMark([
            out.goals.len(),
            out.trace.len(),
            out.invocations.len(),
            out.resources.len(),
            out.closures.len(),
            out.splits.len(),
        ])
    }

    pub fn roll_back(&self, LogMark([goals, trace, invocations, resources, closures, splits]): LogMark) {
        let mut out = self.out();
        out.goals.truncate(goals);
        out.trace.truncate(trace);
        out.invocations.truncate(invocations);
        out.resources.truncate(resources);
        out.closures.truncate(closures);
        out.splits.truncate(splits);
    }
}

impl Output {
    /// The terms whose values a counterexample shows.
    pub fn watched(&self, t: &Terms, boundary: &Boundary, statements: &[Statement]) -> Vec<Term> {
        let terms_of = |values: &[Shown]| values.iter().map(|shown| shown.term).collect::<Vec<_>>();
        let mut watched = terms_of(&boundary.params);
        watched.extend(self.resources.iter().flat_map(|resource| [resource.address, resource.exists, resource.value]));
        watched.extend(self.aborts.iter().flat_map(|site| [site.reached, site.code]));
        for point in &self.trace {
            watched.push(point.reached);
            watched.extend(terms_of(&point.values));
        }
        for call in &self.invocations {
            watched.extend([call.reached, call.callee, call.aborts]);
            watched.extend([&call.args, &call.results, &call.finals].into_iter().flat_map(|values| terms_of(values)));
        }
        for closure in &self.closures {
            watched.push(closure.term);
            watched.extend(terms_of(&closure.captured));
        }
        watched.extend(self.losses.iter().map(|(reached, ..)| *reached));
        watched.extend(&self.loop_entries);
        let goals = statements.iter().filter(|statement| statement.goal().is_some());
        watched.extend(
            goals
                .flat_map(|goal| self.parts_of(t, goal.formula()))
                .flat_map(|part| [part.is_due, part.holds])
                .filter(|&term| !t.has_quantifier(term)),
        );
        let mut seen = FxHashSet::default();
        watched.retain(|&term| seen.insert(term));
        watched
    }

    /// The written conjuncts that the claim asks for, inner ones first.
    pub fn parts_of(&self, t: &Terms, claim: Term) -> Vec<Conjunct> {
        let (mut parts, mut pending) = (Vec::new(), vec![(t.bool(true), claim)]);
        for _ in 0..MAX_PARTS {
            let Some((is_due, holds)) = pending.pop() else { break };
            parts.extend(self.conjuncts.contains_key(&holds).then_some(Conjunct { is_due, holds }));
            let node = t.node(holds);
            match (&node.op, &node.args[..]) {
                (Op::And, all) => pending.extend(all.iter().map(|&part| (is_due, part))),
                (Op::Implies, &[guard, rest]) => pending.push((t.and(is_due, guard), rest)),
                _ => {}
            }
        }
        parts.reverse();
        parts
    }
}
