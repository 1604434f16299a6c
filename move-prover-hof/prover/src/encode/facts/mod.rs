//! The gate. Assumptions and axioms are private to this file, and each enters with a warrant.
//!
//! A fact about a path is guarded by `reached`, the condition of that path. A fact from another proof is guarded by
//! that proof's premises. The trust report and the dependencies are read off the warrants.

mod definitions;
mod induction;
mod measure;
#[cfg(test)]
mod tests;
mod warrant;

pub use definitions::{Meaning, Rank, for_all};
pub use induction::{Arrival, Induction};
pub use measure::is_below;
pub use warrant::{Proof, Warrant};

use crate::encode::error::Result;
use crate::encode::log::{Goal, GoalKind, Log, LogMark};
use crate::{Target, Trust};
use definitions::{Definition, for_applications};
use move_prover_ivl::{Axiom, GoalId, Op, Procedure, Sort, Statement, Symbol, Term, Terms};
use move_syntax::Loc;
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::collections::BTreeSet;

pub struct Facts<'a> {
    t: &'a Terms,
    log: &'a Log,
    scope: RefCell<Scope>,
    axioms: RefCell<Vec<(Axiom, Vec<Warrant>)>>,
    definitions: RefCell<Vec<Definition>>,
    inductive: RefCell<Vec<(Symbol, Term)>>,
    /// Those of facts that shape terms rather than stand as formulas.
    cited: RefCell<BTreeSet<Warrant>>,
}

/// The procedure, or the description of one symbol.
#[derive(Default)]
struct Scope {
    statements: Vec<(Statement, Vec<Warrant>)>,
    /// What holds on every path from the start.
    known: FxHashSet<Term>,
    /// The variables on which every unknown value may depend.
    binders: Vec<Term>,
    goals: Goals,
    /// A goal about one of these gets its principle of induction.
    arrivals: Vec<Arrival>,
}

/// What becomes of a goal.
#[derive(Clone, Copy, Default, PartialEq)]
enum Goals {
    #[default]
    Proved,
    /// It is a condition of all facts after it.
    Conditions,
    /// It is left to the proof of this target, whose code is being followed.
    LeftTo(Target),
}

#[derive(Clone, Copy)]
pub struct Checkpoint(usize, LogMark);

/// All that the gate let in.
pub struct Admitted {
    pub axioms: Vec<Axiom>,
    pub statements: Vec<Statement>,
    /// For each axiom and then each statement.
    pub warrants: Vec<Vec<Warrant>>,
    pub trusted: BTreeSet<Trust>,
    pub dependencies: BTreeSet<Target>,
}

impl<'a> Facts<'a> {
    pub fn new(t: &'a Terms, log: &'a Log) -> Facts<'a> {
        let (scope, axioms, definitions, inductive, cited) = Default::default();
        Facts { t, log, scope, axioms, definitions, inductive, cited }
    }

    /// A value about which nothing is known.
    pub fn unknown(&self, name: &str, sort: Sort) -> Term {
        let binders = &self.scope.borrow().binders;
        let params: Vec<Sort> = binders.iter().map(|&var| self.t.sort_of(var)).collect();
        self.t.apply(self.t.declare(name, &params, sort), binders)
    }

    /// Gives a new symbol its meaning. Cycles are followed when the gate closes.
    pub fn define(&self, symbol: Symbol, vars: Vec<Term>, meaning: Meaning) {
        self.definitions.borrow_mut().push(Definition { symbol, vars, meaning });
    }

    /// What follows by induction from the equation of `symbol`, provided that only its own calls lead back to it.
    pub fn inductive_law(&self, symbol: Symbol, formula: Term) {
        self.inductive.borrow_mut().push((symbol, formula));
    }

    pub fn semantics(&self, rule: &'static str, reached: Term, fact: Term) {
        self.assume(reached, fact, &[Warrant::Semantics(rule)]);
    }

    /// Semantics that holds of every application of `symbol` to `vars`.
    pub fn law(&self, rule: &'static str, symbol: Symbol, vars: &[Term], fact: Term) {
        self.general_law(rule, symbol, for_applications(self.t, symbol, vars, fact));
    }

    /// Semantics that matters wherever `about` is used.
    pub fn general_law(&self, rule: &'static str, about: Symbol, formula: Term) {
        self.axiom(formula, vec![about], vec![Warrant::Semantics(rule)]);
    }

    /// A premise of the target, or on a path of its own a premise of a call that is only imagined.
    pub fn entry(&self, reached: Term, premise: Term) {
        self.assume(reached, premise, &[Warrant::Entry]);
        if self.t.as_bool(reached) == Some(true) {
            self.scope.borrow_mut().known.extend(conjuncts(self.t, premise));
        }
    }

    /// A premise of the target that matters only where `about` is used.
    pub fn entry_about(&self, about: Symbol, premise: Term) {
        self.axiom(premise, vec![about], vec![Warrant::Entry]);
    }

    /// A goal that later goals may use.
    pub fn establish(&self, reached: Term, claim: Term, loc: Loc, message: impl Into<String>) {
        let goals = self.scope.borrow().goals;
        match goals {
            Goals::LeftTo(target) => self.assume(reached, claim, &[Warrant::Proof(target)]),
            _ => self.goal(
                Statement::Assert,
                GoalKind::Condition,
                self.t.implies(reached, self.remaining(claim)),
                loc,
                message.into(),
            ),
        }
    }

    /// A goal that nothing else uses.
    pub fn check(&self, kind: GoalKind, reached: Term, claim: Term, loc: Loc, message: impl Into<String>) {
        if self.is_proving() {
            self.goal(Statement::Check, kind, self.t.implies(reached, claim), loc, message.into());
        }
    }

    /// What the caller makes a goal on entry to a loop and after a round, at the start of any round.
    pub fn hypothesis(&self, reached: Term, fact: Term) {
        self.assume(reached, fact, &[Warrant::Induction]);
    }

    /// Lets the solver show the claim of all states from what one step keeps.
    pub fn offer_induction(&self, induction: &Induction, claim: Term) {
        if self.t.free_vars(claim).iter().eq([&induction.index]) {
            let principle = induction.principle(self.t, claim, self.unknown("step", Sort::INT));
            self.assume(self.t.bool(true), principle, &[Warrant::Semantics("induction over states")]);
        }
    }

    /// Offers induction on each later goal that speaks of these contents.
    pub fn note_arrival(&self, arrival: Arrival) {
        self.scope.borrow_mut().arrivals.push(arrival);
    }

    /// What holds on every path from the start.
    pub fn known(&self) -> Vec<Term> {
        let mut known = Vec::from_iter(self.scope.borrow().known.iter().copied());
        known.sort();
        known
    }

    /// What the proof yields, where its premises hold.
    pub fn take(&self, proof: &Proof, reached: Term, fact: Term) {
        self.assume(reached, self.t.implies(self.remaining(proof.premises), fact), &proof.warrants);
    }

    /// What later steps build on. It is a goal, unless a proof yields it whose premises are known to hold.
    pub fn oblige(&self, proof: Option<&Proof>, reached: Term, claim: Term, loc: Loc, message: impl Into<String>) {
        if let Some(proof) = proof {
            self.take(proof, reached, claim);
        }
        if !proof.is_some_and(|proof| self.applies(proof)) {
            self.establish(reached, claim, loc, message);
        }
    }

    pub fn applies(&self, proof: &Proof) -> bool {
        self.t.as_bool(self.remaining(proof.premises)) == Some(true)
    }

    /// Records the use of a proof in the shape of a term.
    pub fn cite(&self, proof: &Proof) {
        self.cited.borrow_mut().extend(proof.warrants.iter().cloned());
    }

    pub fn trusted(&self, trust: Trust, reached: Term, fact: Term) {
        self.assume(reached, fact, &[Warrant::Trusted(trust.clone())]);
        self.rely_on(trust);
    }

    pub fn trusted_axiom(&self, trust: Trust, formula: Term) {
        self.axiom(formula, Vec::new(), vec![Warrant::Trusted(trust)]);
    }

    /// Records trust that no single formula carries.
    pub fn rely_on(&self, trust: Trust) {
        self.cited.borrow_mut().insert(Warrant::Trusted(trust));
    }

    /// The formula without the conjuncts that are known on every path.
    pub fn remaining(&self, formula: Term) -> Term {
        let (known, parts) = (&self.scope.borrow().known, conjuncts(self.t, formula));
        if parts.iter().any(|part| known.contains(part)) {
            self.t.all(parts.into_iter().filter(|part| !known.contains(part)))
        } else {
            formula
        }
    }

    /// Whether goals go to the solver.
    pub fn is_proving(&self) -> bool {
        self.scope.borrow().goals == Goals::Proved
    }

    /// Makes one axiom of the facts that `build` adds, for all `vars` that meet `guard`. Its unknown values become
    /// functions of the variables, and each of its goals a condition of the facts after it.
    pub fn describe(
        &self,
        symbol: Symbol,
        vars: &[Term],
        guard: Term,
        build: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let t = self.t;
        let known = conjuncts(t, guard).into_iter().collect();
        let outer =
            self.scope.replace(Scope { known, binders: vars.to_vec(), goals: Goals::Conditions, ..Scope::default() });
        let built = build();
        let (mut later, mut warrants) = (Vec::new(), BTreeSet::new());
        for (statement, own) in self.scope.replace(outer).statements.into_iter().rev() {
            match statement {
                Statement::Assume(fact) => later.push(fact),
                goal => later = vec![t.implies(goal.formula(), t.all(later.into_iter().rev()))],
            }
            warrants.extend(own.into_iter().filter(|warrant| *warrant != Warrant::Established));
        }
        built?;
        let formula = for_applications(t, symbol, vars, t.implies(guard, t.all(later.into_iter().rev())));
        // What reads memory that the symbol does not depend on says nothing of it.
        if t.is_closed(formula) {
            self.axiom(formula, vec![symbol], warrants.into_iter().collect());
        }
        Ok(())
    }

    /// Runs `follow` through the code of `target`, whose own proof has all the goals that it meets.
    pub fn following<T>(&self, target: Target, follow: impl FnOnce() -> T) -> T {
        let outer = std::mem::replace(&mut self.scope.borrow_mut().goals, Goals::LeftTo(target));
        let known = self.scope.borrow().known.clone();
        let result = follow();
        let mut scope = self.scope.borrow_mut();
        (scope.goals, scope.known) = (outer, known);
        result
    }

    pub fn statement_count(&self) -> usize {
        self.scope.borrow().statements.len()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.statement_count(), self.log.mark())
    }

    pub fn roll_back(&self, Checkpoint(statements, mark): Checkpoint) {
        self.scope.borrow_mut().statements.truncate(statements);
        self.log.roll_back(mark);
    }

    /// The error says what no warrant covers.
    pub fn close(self) -> std::result::Result<Admitted, &'static str> {
        for (symbol, formula) in definitions::axioms(self.t, &self.definitions.borrow(), &self.inductive.borrow())? {
            self.axiom(formula, vec![symbol], vec![Warrant::Definition]);
        }
        let (axioms, mut warrants): (Vec<Axiom>, Vec<_>) = self.axioms.into_inner().into_iter().unzip();
        let (statements, of_statements): (Vec<Statement>, Vec<_>) =
            self.scope.into_inner().statements.into_iter().unzip();
        warrants.extend(of_statements);
        // A memory that a footprint leaves out is a variable that nothing binds.
        let mut formulas = axioms.iter().map(|axiom| axiom.formula).chain(statements.iter().map(|it| it.formula()));
        if formulas.any(|formula| !self.t.is_closed(formula)) {
            return Err("a specification that reads memory beyond its footprint");
        }
        let (mut trusted, mut dependencies) = (BTreeSet::new(), BTreeSet::new());
        for warrant in warrants.iter().flatten().chain(&self.cited.into_inner()) {
            match warrant {
                Warrant::Trusted(trust) => trusted.extend([trust.clone()]),
                Warrant::Proof(target) => dependencies.extend([*target]),
                _ => {}
            }
        }
        Ok(Admitted { axioms, statements, warrants, trusted, dependencies })
    }

    fn assume(&self, reached: Term, fact: Term, warrants: &[Warrant]) {
        let guarded = self.t.implies(reached, fact);
        if self.t.as_bool(guarded) != Some(true) {
            self.scope.borrow_mut().statements.push((Statement::Assume(guarded), warrants.to_vec()));
        }
    }

    fn axiom(&self, formula: Term, about: Vec<Symbol>, warrants: Vec<Warrant>) {
        if self.t.as_bool(formula) != Some(true) {
            self.axioms.borrow_mut().push((Axiom { formula, about }, warrants));
        }
    }

    fn goal(&self, statement: fn(GoalId, Term) -> Statement, kind: GoalKind, claim: Term, loc: Loc, message: String) {
        self.log.found().may_have_goals |= self.is_proving();
        if self.t.as_bool(claim) == Some(true) {
            return;
        }
        let arrivals = self.scope.borrow().arrivals.clone();
        for Arrival { induction, contents } in &arrivals {
            self.offer_induction(induction, self.t.substitute(claim, contents));
        }
        let mut out = self.log.out();
        let statement = statement(out.goals.len(), claim);
        if self.is_proving() {
            let trace_length = out.trace.len();
            out.goals.push(Goal { kind, message, loc, trace_length });
        }
        let warrants = matches!(statement, Statement::Assert(..)).then_some(Warrant::Established);
        self.scope.borrow_mut().statements.push((statement, warrants.into_iter().collect()));
    }
}

/// The procedure with its other assertions taken for granted, and nothing watched.
pub fn only_goals(procedure: &Procedure, is_wanted: impl Fn(GoalId) -> bool) -> Procedure {
    let statements = procedure.statements.iter().filter_map(|&statement| match statement {
        Statement::Assert(id, claim) if !is_wanted(id) => Some(Statement::Assume(claim)),
        Statement::Check(id, _) if !is_wanted(id) => None,
        other => Some(other),
    });
    Procedure {
        name: procedure.name.clone(),
        axioms: procedure.axioms.clone(),
        statements: statements.collect(),
        ..Procedure::default()
    }
}

fn conjuncts(t: &Terms, formula: Term) -> Vec<Term> {
    let node = t.node(formula);
    if node.op == Op::And { node.args.iter().flat_map(|&part| conjuncts(t, part)).collect() } else { vec![formula] }
}
