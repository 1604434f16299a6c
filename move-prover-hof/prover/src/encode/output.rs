//! The statements of the procedure, and what is needed to explain a goal that fails.

use super::events::Event;
use super::plan::{Findings, Guess};
use super::spec::Snapshot;
use super::{Encoder, Mode};
use move_model::{FunId, Type};
use move_prover_ivl::{Axiom, Procedure, Statement, Term, Terms};
use move_syntax::Loc;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Goal {
    pub kind: GoalKind,
    pub message: String,
    pub loc: Loc,
    /// How many trace points precede it.
    pub trace_length: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum GoalKind {
    /// A condition of a specification.
    Condition,
    /// That aborts, or their codes, are covered by the contract.
    Aborts,
    Guess(Guess),
}

/// A value to show in a counterexample.
#[derive(Clone)]
pub(crate) struct Shown {
    pub name: String,
    pub term: Term,
    pub ty: Type,
}

#[derive(Clone)]
pub(crate) struct TracePoint {
    pub reached: Term,
    pub loc: Loc,
    pub function: String,
    pub remark: Option<String>,
    pub values: Vec<Shown>,
}

#[derive(Clone)]
pub(crate) struct AbortSite {
    pub reached: Term,
    pub code: Term,
    pub loc: Loc,
}

/// A call of a function value that is not a known closure.
#[derive(Clone)]
pub(crate) struct Invocation {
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
pub(crate) struct Resource {
    pub ty: Type,
    pub address: Term,
    pub exists: Term,
    pub value: Term,
}

/// A closure that the target makes.
#[derive(Clone)]
pub(crate) struct MadeClosure {
    pub term: Term,
    pub function: FunId,
    pub mask: Vec<bool>,
    pub captured: Vec<Shown>,
}

/// Only ever appended to, so that a trial run of a loop can be undone.
#[derive(Default)]
pub(crate) struct Output {
    pub(super) statements: Vec<Statement>,
    pub goals: Vec<Goal>,
    pub aborts: Vec<AbortSite>,
    pub trace: Vec<TracePoint>,
    pub invocations: Vec<Invocation>,
    pub resources: Vec<Resource>,
    pub closures: Vec<MadeClosure>,
    pub(super) events: Vec<Event>,
    /// States that the target passes through.
    pub(super) witnesses: Vec<Rc<Snapshot>>,
    pub(super) splits: Vec<Vec<Term>>,
}

pub(super) struct Checkpoint([usize; 10]);

impl Output {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint([
            self.statements.len(),
            self.goals.len(),
            self.aborts.len(),
            self.trace.len(),
            self.invocations.len(),
            self.resources.len(),
            self.closures.len(),
            self.events.len(),
            self.witnesses.len(),
            self.splits.len(),
        ])
    }

    pub(super) fn roll_back(&mut self, Checkpoint(lengths): &Checkpoint) {
        self.statements.truncate(lengths[0]);
        self.goals.truncate(lengths[1]);
        self.aborts.truncate(lengths[2]);
        self.trace.truncate(lengths[3]);
        self.invocations.truncate(lengths[4]);
        self.resources.truncate(lengths[5]);
        self.closures.truncate(lengths[6]);
        self.events.truncate(lengths[7]);
        self.witnesses.truncate(lengths[8]);
        self.splits.truncate(lengths[9]);
    }
}

/// The ends of the target.
pub(crate) struct Boundary {
    pub params: Vec<Shown>,
    /// How many statements hold no more than what is assumed on entry; absent without `requires`.
    pub preconditions: Option<usize>,
    pub returns: Term,
}

pub(crate) struct Encoded {
    pub terms: Terms,
    /// Its goal ids are positions in `out.goals`.
    pub procedure: Procedure,
    pub out: Output,
    pub boundary: Boundary,
    pub findings: Findings,
}

impl Encoded {
    pub(super) fn new(
        terms: Terms,
        name: String,
        mut out: Output,
        axioms: Vec<Axiom>,
        boundary: Boundary,
        findings: Findings,
    ) -> Encoded {
        let terms_of = |values: &[Shown]| values.iter().map(|shown| shown.term).collect::<Vec<_>>();
        let mut watched = terms_of(&boundary.params);
        watched.extend(out.resources.iter().flat_map(|resource| [resource.address, resource.exists, resource.value]));
        watched.extend(out.aborts.iter().flat_map(|site| [site.reached, site.code]));
        for point in &out.trace {
            watched.push(point.reached);
            watched.extend(terms_of(&point.values));
        }
        for call in &out.invocations {
            watched.extend([call.reached, call.callee, call.aborts]);
            watched.extend([&call.args, &call.results, &call.finals].into_iter().flat_map(|values| terms_of(values)));
        }
        for closure in &out.closures {
            watched.push(closure.term);
            watched.extend(terms_of(&closure.captured));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        watched.retain(|&term| seen.insert(term));
        let (statements, splits) = (std::mem::take(&mut out.statements), std::mem::take(&mut out.splits));
        Encoded { terms, procedure: Procedure { name, axioms, statements, watched, splits }, out, boundary, findings }
    }
}

impl Encoder<'_> {
    pub(super) fn assume(&mut self, reached: Term, fact: Term) {
        let guarded = self.t.implies(reached, fact);
        if self.mode != Mode::Evaluate && self.t.as_bool(guarded) != Some(true) {
            self.out.statements.push(Statement::Assume(guarded));
        }
    }

    /// A goal that later goals may use.
    pub(super) fn assert(&mut self, reached: Term, claim: Term, loc: Loc, message: impl Into<String>) {
        if self.mode == Mode::Verify {
            self.goal(Statement::Assert, GoalKind::Condition, reached, claim, loc, message.into());
        }
    }

    /// A goal that nothing else uses.
    pub(super) fn check(&mut self, kind: GoalKind, reached: Term, claim: Term, loc: Loc, message: impl Into<String>) {
        if self.mode == Mode::Verify {
            self.goal(Statement::Check, kind, reached, claim, loc, message.into());
        }
    }

    fn goal(
        &mut self,
        statement: fn(usize, Term) -> Statement,
        kind: GoalKind,
        reached: Term,
        claim: Term,
        loc: Loc,
        message: String,
    ) {
        let guarded = self.t.implies(reached, claim);
        if self.t.as_bool(guarded) != Some(true) {
            self.out.statements.push(statement(self.out.goals.len(), guarded));
            self.out.goals.push(Goal { kind, message, loc, trace_length: self.out.trace.len() });
        }
    }

    pub(super) fn trace(
        &mut self,
        reached: Term,
        loc: Loc,
        function: &str,
        remark: Option<String>,
        values: Vec<Shown>,
    ) {
        if self.mode == Mode::Verify {
            self.out.trace.push(TracePoint { reached, loc, function: function.to_owned(), remark, values });
        }
    }
}
