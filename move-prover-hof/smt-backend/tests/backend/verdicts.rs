//! Verdicts and counterexamples from the real solvers.

use crate::suite::{self, Case, budget};
use move_prover_ivl::{Budget, Model, Sort, SortKind, Statement, Value, Verdict};
use move_prover_smt_backend::{SmtBackend, Solver, SolverOptions, find_tool};
use std::time::Duration;

pub fn z3() -> SmtBackend {
    SmtBackend::new(SolverOptions::default()).unwrap()
}

pub fn kinds(verdicts: &[Verdict]) -> Vec<&'static str> {
    let kind = |verdict: &Verdict| match verdict {
        Verdict::Proved => "proved",
        Verdict::Refuted(_) => "refuted",
        Verdict::OutOfResources => "out of resources",
        Verdict::Undecided => "undecided",
        Verdict::Fault(_) => "fault",
    };
    verdicts.iter().map(kind).collect()
}

/// The goal is true, and too hard for any solver.
pub fn fermat(c: &Case) {
    let [x, y, z] = ["x", "y", "z"].map(|name| c.number(name));
    c.assume(c.all([x, y, z].map(|n| c.lt(c.int(0), n))));
    let cube = |n| c.mul(n, c.mul(n, n));
    c.holds(c.not(c.eq(c.add(cube(x), cube(y)), cube(z))));
}

fn model(case: &Case, backend: &SmtBackend) -> Model {
    match &case.decide(backend, &budget())[..] {
        [Verdict::Refuted(model)] => model.clone(),
        other => panic!("{other:?}"),
    }
}

fn assert_suite_is_decided(backend: &SmtBackend, too_hard: &[&str]) {
    let cases = suite::all().filter(|case| !too_hard.contains(&case.0));
    let mistakes: Vec<String> = cases.flat_map(|(name, build)| Case::new(name, build).mistakes(backend)).collect();
    assert!(mistakes.is_empty(), "{mistakes:#?}");
}

#[test]
fn z3_decides_the_suite() {
    assert_suite_is_decided(&z3(), &[]);
}

#[test]
fn cvc5_decides_the_suite() {
    if suite::is_installed(find_tool("CVC5_EXE", "cvc5")) {
        assert_suite_is_decided(
            &SmtBackend::new(SolverOptions { solver: Solver::Cvc5, ..Default::default() }).unwrap(),
            &["market maker", "buckets"],
        );
    }
}

#[test]
fn later_goals_use_assertions_but_not_checks() {
    for split_goals in [false, true] {
        let case = Case::new("order", |c| {
            let x = c.number("x");
            c.fails(c.lt(c.int(5), x));
            c.goal(Statement::Assert, c.lt(c.int(4), x), false);
            c.holds(c.lt(c.int(3), x));
            c.fails(c.lt(c.int(5), x));
        });
        let backend = SmtBackend::new(SolverOptions { split_goals, ..Default::default() }).unwrap();
        assert_eq!(kinds(&case.decide(&backend, &budget())), ["refuted", "refuted", "proved", "refuted"]);
        let limited = kinds(&case.decide(&backend, &Budget { error_limit: 1, ..budget() }));
        assert_eq!(limited.iter().filter(|kind| **kind == "refuted").count(), 1);
        assert!(limited.contains(&"undecided"));
    }
}

#[test]
fn true_goals_share_one_query_and_queries_one_process() {
    let case = Case::new("together", |c| {
        let x = c.unsigned("x", 8);
        (256..300).for_each(|bound| c.holds(c.lt(x, c.int(bound))));
    });
    let backend = z3();
    for _ in 0..2 {
        assert!(kinds(&case.decide(&backend, &budget())).iter().all(|kind| *kind == "proved"));
    }
    assert_eq!((backend.statistics().queries, backend.statistics().processes), (2, 1));
}

#[test]
fn a_hundred_branches_in_sequence_need_few_queries() {
    let (c, backend) = (Case::default(), z3());
    let start = c.unsigned("start", 8);
    let mut count = start;
    for _ in 0..100 {
        let (is_taken, next) = (c.fresh("taken", Sort::BOOL), c.add(count, c.int(1)));
        c.holds(c.implies(is_taken, c.fits(next, 64)));
        count = c.ite(is_taken, next, count);
    }
    c.holds(c.le(count, c.add(start, c.int(100))));
    assert!(kinds(&c.decide(&backend, &budget())).iter().all(|kind| *kind == "proved"));
    assert!(backend.statistics().queries < 20, "{:?}", backend.statistics());
    c.fails(c.lt(count, c.add(start, c.int(100))));
    assert_eq!(kinds(&c.decide(&backend, &budget()))[101], "refuted");
}

#[test]
fn a_hard_goal_is_out_of_resources_and_a_false_one_beside_it_is_refuted() {
    let (case, backend) = (Case::new("fermat", fermat), z3());
    let brief = Budget { timeout: Duration::from_secs(1), ..budget() };
    assert_eq!(kinds(&case.decide(&backend, &brief)), ["out of resources"]);
    case.fails(case.lt(case.int(0), case.number("other")));
    assert_ne!(kinds(&case.decide(&backend, &budget()))[0], "proved");
}

#[test]
fn a_case_distinction_that_misses_a_case_proves_nothing() {
    let case = Case::new("split", fermat);
    case.procedure.borrow_mut().splits.push(vec![case.bool(false), case.lt(case.int(1), case.int(0))]);
    let brief = Budget { timeout: Duration::from_secs(3), ..budget() };
    assert_eq!(kinds(&case.decide(&z3(), &brief)), ["out of resources"]);
}

#[test]
fn values_break_the_goal_and_are_small_where_they_can_be() {
    let c = Case::default();
    let (x, y) = (c.unsigned("x", 64), c.unsigned("y", 64));
    let sum = c.add(x, y);
    c.fails(c.fits(sum, 64));
    c.procedure.borrow_mut().watched = vec![x, y, sum];
    let model = model(&c, &z3());
    let [x, y, sum] = [x, y, sum].map(|term| match &model.values[&term] {
        Value::Int(value) => u128::try_from(value).unwrap(),
        other => panic!("{other:?}"),
    });
    assert!(x + y > u64::MAX.into() && x.min(y) <= 100 && !model.is_candidate, "{model:?}");
    assert_eq!(sum, x + y);
}

#[test]
fn values_have_structure_and_obey_quantified_assumptions() {
    let c = Case::default();
    let (v, map) = (c.vector("v"), c.fresh("map", c.sort(SortKind::Map(Sort::INT, Sort::BOOL))));
    let option = c.fresh("option", c.datatype("Option", &[&[], &[c.sort_of(v)]]));
    c.assume(c.every(|i| c.implies(c.is_index(v, i), c.eq(c.seq_at(v, i), c.sub(i, c.int(7))))));
    c.assume(c.eq(option, c.construct(c.sort_of(option), 1, vec![v])));
    c.assume(c.eq(map, c.map_put(c.map_empty(c.sort_of(map)), c.int(4), c.bool(true))));
    c.fails(c.not(c.eq(c.seq_len(v), c.int(2))));
    c.procedure.borrow_mut().watched = vec![option, map];
    let model = model(&c, &z3());
    let int = |value: i32| Value::Int(value.into());
    assert_eq!(model.values[&option], Value::Data(1, vec![Value::Seq(vec![int(-7), int(-6)], 2.into())]));
    assert_eq!(model.values[&map], Value::Map(vec![(int(4), Value::Bool(true))]));
    assert!(model.is_candidate);
}
