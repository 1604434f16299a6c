//! The guard of each warrant, as the solver sees it.

use super::{Admitted, Facts, Meaning, Proof, Rank};
use crate::encode::log::{GoalKind, Log};
use crate::{Target, TrustKind};
use move_model::FunId;
use move_prover_ivl::{Backend, Budget, Procedure, Sort, Term, Terms, Verdict};
use move_prover_smt_backend::{SmtBackend, SolverOptions};
use move_syntax::{Loc, SourceMap};
use std::time::Duration;

const CALLEE: Target = Target::Function(FunId(7));

fn loc() -> Loc {
    Loc { file: SourceMap::default().add("m.move", String::new()), start: 0, end: 0 }
}

fn admit(t: &Terms, build: impl FnOnce(&Facts)) -> Result<Admitted, &'static str> {
    let log = Log::default();
    let facts = Facts::new(t, &log);
    build(&facts);
    facts.close()
}

/// For each goal, whether it is proved.
fn proved(t: &Terms, build: impl FnOnce(&Facts)) -> Vec<bool> {
    let Admitted { axioms, statements, .. } = admit(t, build).unwrap();
    let budget = Budget { timeout: Duration::from_secs(300), seed: 1, error_limit: usize::MAX, is_probe: true };
    let backend = SmtBackend::new(SolverOptions::default()).unwrap();
    let verdicts = backend.decide(t, &Procedure { axioms, statements, ..Procedure::default() }, &budget);
    assert!(!verdicts.iter().any(|(_, verdict)| matches!(verdict, Verdict::Fault(_))), "{verdicts:?}");
    verdicts.iter().map(|(_, verdict)| matches!(verdict, Verdict::Proved)).collect()
}

fn ask(facts: &Facts, claim: Term) {
    facts.check(GoalKind::Condition, facts.t.bool(true), claim, loc(), "asked");
}

fn equals(body: Term) -> Meaning {
    Meaning::Equals { body, measure: Vec::new(), height: 0 }
}

fn atoms(t: &Terms) -> [Term; 3] {
    ["p", "q", "r"].map(|name| t.fresh(name, Sort::BOOL))
}

#[test]
fn an_equation_holds_only_where_its_calls_decrease() {
    let t = &Terms::default();
    let (f, x) = (t.declare("f", &[Sort::INT], Sort::INT), t.bound("x", Sort::INT));
    let at = |value| t.apply(f, &[t.int(value)]);
    let verdicts = proved(t, |facts| {
        let body = t.ite(t.eq(x, t.int(0)), t.int(0), t.add(t.apply(f, &[t.sub(x, t.int(1))]), t.int(1)));
        facts.define(f, vec![x], Meaning::Equals { body, measure: vec![x], height: 0 });
        ask(facts, t.eq(at(2), t.int(2)));
        ask(facts, t.eq(at(-1), t.add(at(-2), t.int(1))));
    });
    assert_eq!(verdicts, [true, false]);
}

#[test]
fn a_cycle_through_a_choice_defines_nothing() {
    let t = &Terms::default();
    let [f, choice] = ["f", "choice"].map(|name| t.declare(name, &[], Sort::INT));
    let verdicts = proved(t, |facts| {
        let var = t.bound("y", Sort::INT);
        let holds = t.lt(t.apply(f, &[]), var);
        facts.define(choice, Vec::new(), Meaning::Chosen { var, holds, rank: None });
        facts.define(f, Vec::new(), equals(t.apply(choice, &[])));
        ask(facts, t.eq(t.apply(f, &[]), t.apply(choice, &[])));
    });
    assert_eq!(verdicts, [false]);
}

#[test]
fn a_least_choice_needs_a_lower_bound() {
    let t = &Terms::default();
    let (choice, p) = (t.declare("choice", &[], Sort::INT), t.declare("p", &[Sort::INT], Sort::BOOL));
    let is_least = |is_bounded| {
        proved(t, |facts| {
            let var = t.bound("y", Sort::INT);
            let rank = Some(Rank { term: var, is_bounded });
            facts.define(choice, Vec::new(), Meaning::Chosen { var, holds: t.apply(p, &[var]), rank });
            facts.entry(t.bool(true), t.apply(p, &[t.int(-1)]));
            ask(facts, t.lt(t.apply(choice, &[]), t.int(0)));
        })
    };
    assert_eq!(is_least(true), [true]);
    assert_eq!(is_least(false), [false]);
}

#[test]
fn a_symbol_has_one_definition() {
    let t = &Terms::default();
    let f = t.declare("f", &[], Sort::INT);
    let define = |values: &[i32]| {
        admit(t, |facts| values.iter().for_each(|&value| facts.define(f, Vec::new(), equals(t.int(value)))))
    };
    assert!(define(&[1]).is_ok());
    assert!(define(&[1, 2]).is_err());
}

#[test]
fn semantics_and_hypotheses_hold_on_their_path_only() {
    let t = &Terms::default();
    let [path, q, r] = atoms(t);
    let verdicts = proved(t, |facts| {
        facts.semantics("rule", path, q);
        facts.hypothesis(path, r);
        [t.implies(path, t.and(q, r)), q, r].into_iter().for_each(|claim| ask(facts, claim));
    });
    assert_eq!(verdicts, [true, false, false]);
}

#[test]
fn only_a_premise_of_every_path_settles_a_guard() {
    let t = &Terms::default();
    let [path, q, r] = atoms(t);
    admit(t, |facts| {
        facts.entry(t.bool(true), q);
        facts.entry(path, r);
        assert!(facts.applies(&Proof::of(CALLEE, q)));
        assert!(!facts.applies(&Proof::of(CALLEE, t.and(q, r))));
    })
    .unwrap();
}

#[test]
fn what_is_established_is_a_goal_first() {
    let t = &Terms::default();
    let [p, ..] = atoms(t);
    let verdicts = proved(t, |facts| {
        facts.establish(t.bool(true), p, loc(), "claimed");
        ask(facts, p);
    });
    assert_eq!(verdicts, [false, true]);
}

#[test]
fn a_proof_yields_only_under_its_premises_and_is_a_dependency() {
    let t = &Terms::default();
    let [premise, fact, _] = atoms(t);
    let build = |facts: &Facts| {
        facts.take(&Proof::of(CALLEE, premise), t.bool(true), fact);
        ask(facts, t.implies(premise, fact));
        ask(facts, fact);
    };
    assert_eq!(proved(t, build), [true, false]);
    assert_eq!(Vec::from_iter(admit(t, build).unwrap().dependencies), [CALLEE]);
}

#[test]
fn an_obligation_is_a_goal_unless_a_proof_applies() {
    let t = &Terms::default();
    let [premise, claim, _] = atoms(t);
    let goals = |premises| {
        proved(t, |facts| facts.oblige(Some(&Proof::of(CALLEE, premises)), t.bool(true), claim, loc(), "owed"))
    };
    assert_eq!(goals(t.bool(true)), []);
    assert_eq!(goals(premise), [false]);
}

#[test]
fn a_goal_in_a_description_guards_the_facts_after_it() {
    let t = &Terms::default();
    let (f, x) = (t.declare("f", &[Sort::INT], Sort::BOOL), t.bound("x", Sort::INT));
    let verdicts = proved(t, |facts| {
        let build = || {
            facts.establish(t.bool(true), t.lt(x, t.int(9)), loc(), "needed");
            facts.semantics("rule", t.bool(true), t.apply(f, &[x]));
            Ok(())
        };
        facts.describe(f, &[x], t.lt(t.int(0), x), build).unwrap();
        [5, 0, 9].into_iter().for_each(|value| ask(facts, t.apply(f, &[t.int(value)])));
    });
    assert_eq!(verdicts, [true, false, false]);
}

#[test]
fn trust_is_reported_with_its_place() {
    let t = &Terms::default();
    let [p, q, r] = atoms(t);
    let trusts = [TrustKind::Axiom, TrustKind::Assumption, TrustKind::UnverifiedContract].map(|kind| kind.at(loc()));
    let admitted = admit(t, |facts| {
        facts.trusted_axiom(trusts[0].clone(), p);
        facts.trusted(trusts[1].clone(), t.bool(true), q);
        facts.take(&Proof::trusted(trusts[2].clone(), t.bool(true)), t.bool(true), r);
    });
    assert_eq!(Vec::from_iter(admitted.unwrap().trusted), trusts);
}

#[test]
fn a_fact_with_an_unbound_variable_is_refused() {
    let t = &Terms::default();
    assert!(admit(t, |facts| facts.semantics("rule", t.bool(true), t.bound("m", Sort::BOOL))).is_err());
}
