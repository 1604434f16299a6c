//! What the proof cache answers, and what it must not.

use crate::faults::mock;
use crate::suite::{Case, budget};
use crate::verdicts::kinds;
use move_prover_ivl::{Budget, Sort, Statement, Verdict};
use move_prover_smt_backend::{SmtBackend, SolverOptions, Statistics};
use std::fs;
use std::path::{Path, PathBuf};

/// As a new run of the prover would.
fn run(case: &Case, folder: &Path, executable: Option<PathBuf>, budget: &Budget) -> (Vec<Verdict>, Statistics) {
    let options = SolverOptions { cache_dir: Some(folder.join("cache")), executable, ..Default::default() };
    let backend = SmtBackend::new(options).unwrap();
    (case.decide(&backend, budget), backend.statistics())
}

/// Claims that adding `step` makes a number greater.
fn grows(c: Case, name: &str, step: i32) -> Case {
    let (next, x) = (c.define(name, 1, |_, x| c.add(x[0], c.int(step))), c.number(name));
    c.goal(Statement::Assert, c.lt(x, c.apply(next, &[x])), step > 0);
    c
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let version = fs::read_dir(folder.join("cache")).unwrap().next().unwrap().unwrap().path();
    fs::read_dir(version).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_hit_starts_no_process_and_ignores_names_and_unrelated_terms() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run(&grows(Case::default(), "a", 1), folder.path(), None, &budget()).1.cache_hits, 0);
    let crowded = Case::default();
    crowded.seq_len(crowded.vector("unrelated"));
    let (verdicts, statistics) = run(&grows(crowded, "b", 1), folder.path(), None, &budget());
    assert_eq!((kinds(&verdicts), statistics.cache_hits, statistics.processes), (vec!["proved"], 1, 0));
}

#[test]
fn a_changed_axiom_assumption_symbol_or_seed_is_a_miss() {
    let folder = tempfile::tempdir().unwrap();
    let verdict = |case: &Case| kinds(&run(case, folder.path(), None, &budget()).0)[0];
    assert_eq!(verdict(&grows(Case::default(), "f", 1)), "proved");
    assert_eq!(verdict(&grows(Case::default(), "f", 0)), "refuted");
    let follows = |is_assumed: bool, is_same: bool| {
        let c = Case::default();
        let [p, q] = ["p", "p"].map(|name| c.fresh(name, Sort::BOOL));
        if is_assumed {
            c.assume(p);
        }
        c.holds(if is_same { p } else { q });
        verdict(&c)
    };
    assert_eq!([follows(true, true), follows(true, false), follows(false, true)], ["proved", "refuted", "refuted"]);
    let reseeded = Budget { seed: 2, ..budget() };
    assert_eq!(run(&grows(Case::default(), "f", 1), folder.path(), None, &reseeded).1.cache_hits, 0);
}

#[test]
fn another_solver_is_asked_again_and_a_fault_is_not_kept() {
    let (folder, case) = (tempfile::tempdir().unwrap(), grows(Case::default(), "f", 1));
    let (agreeing, dying) = (mock(folder.path(), "1", "echo unsat"), mock(folder.path(), "2", "exit 1"));
    assert_eq!(kinds(&run(&case, folder.path(), Some(agreeing), &budget()).0), ["proved"]);
    for _ in 0..2 {
        let (verdicts, statistics) = run(&case, folder.path(), Some(dying.clone()), &budget());
        assert_eq!((kinds(&verdicts), statistics.cache_hits), (vec!["fault"], 0));
    }
}

#[test]
fn a_counterexample_comes_back_whole() {
    let (folder, c) = (tempfile::tempdir().unwrap(), Case::default());
    let (v, x) = (c.vector("v"), c.number("x"));
    let pair = c.construct(c.datatype("Pair", &[&[c.sort_of(v), Sort::BOOL]]), 0, vec![v, c.bool(true)]);
    c.fails(c.not(c.and(c.eq(c.seq_len(v), c.int(2)), c.lt(x, c.int(0)))));
    c.procedure.borrow_mut().watched = vec![pair, x];
    let [(first, _), (second, statistics)] = [(); 2].map(|_| run(&c, folder.path(), None, &budget()));
    let (Verdict::Refuted(first), Verdict::Refuted(second)) = (&first[0], &second[0]) else { panic!("{first:?}") };
    assert_eq!((&first.values, first.values.len(), statistics.cache_hits), (&second.values, 2, 1));
}

#[test]
fn a_damaged_entry_is_a_miss() {
    let (folder, case) = (tempfile::tempdir().unwrap(), grows(Case::default(), "f", 0));
    let damages: [fn(&str) -> String; 3] = [
        |_| String::new(),
        |text| text[..text.len() - 1].to_owned(),
        |text| format!("{}\n(finished (proved))", text.lines().next().unwrap()),
    ];
    run(&case, folder.path(), None, &budget());
    for damage in damages {
        for entry in entries(folder.path()) {
            fs::write(&entry, damage(&fs::read_to_string(&entry).unwrap())).unwrap();
        }
        let (verdicts, statistics) = run(&case, folder.path(), None, &budget());
        assert_eq!((kinds(&verdicts), statistics.cache_hits), (vec!["refuted"], 0));
    }
}

#[test]
fn concurrent_runs_share_a_folder_and_an_unwritable_one_costs_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let proves = |folder: &Path| kinds(&run(&grows(Case::default(), "f", 1), folder, None, &budget()).0) == ["proved"];
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(|| assert!(proves(folder.path())))));
    assert_eq!(run(&grows(Case::default(), "f", 1), folder.path(), None, &budget()).1.cache_hits, 1);
    assert!(proves(&entries(folder.path())[0]));
}
