//! What an encoding notes on its way: to explain a goal that fails, and to plan the next encoding.

use crate::{Target, Trust};
use move_model::{FunId, Memory, Type};
use move_prover_ivl::Term;
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashSet;
use std::cell::{RefCell, RefMut};
use std::collections::{BTreeMap, BTreeSet};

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
    pub fn watched(&self, boundary: &Boundary) -> Vec<Term> {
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
        let mut seen = FxHashSet::default();
        watched.retain(|&term| seen.insert(term));
        watched
    }
}
