//! Witness runs catch a back end that proves everything, and so stand in for any fault before it.

use crate::replay::load_text;
use move_prover_hof::{Options, Prover, Report, Status};
use move_prover_ivl::{Backend, Budget, GoalId, Procedure, Statement, Terms, Verdict};
use std::time::Duration;

const SOURCE: &str = include_str!("witness.move");

struct ProvesAll;

impl Backend for ProvesAll {
    fn decide(&self, _: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<(GoalId, Verdict)> {
        let goals = procedure.statements.iter().filter_map(|statement| match statement {
            Statement::Assert(id, _) | Statement::Check(id, _) if !budget.is_probe => Some((*id, Verdict::Proved)),
            _ => None,
        });
        goals.collect()
    }
}

fn reports(runs: usize, options: &Options) -> Vec<Report> {
    let loaded = load_text(SOURCE.to_owned());
    let prover = Prover::new(&loaded.sources, &loaded.program, &loaded.bytecode, options, &ProvesAll, None);
    let prover = prover.with_witness_runs(runs);
    prover.prove(&prover.targets(), &|_| {})
}

fn only(name: &str) -> Options {
    Options { only: Some(name.to_owned()), ..Options::default() }
}

#[test]
fn runs_refute_exactly_the_false_proofs() {
    let reports = reports(64, &Options::default());
    assert_eq!(reports.iter().filter(|report| report.status == Status::Failed).count(), 11, "{reports:#?}");
    for report in reports {
        let blames = report.diagnostics.iter().any(|it| it.is_error() && it.message.contains("verifier is at fault"));
        let is_wrong = report.name.contains("wrong_") && !report.name.ends_with("::wrong_lambda");
        assert_eq!(blames, is_wrong, "{report:#?}");
    }
}

#[test]
fn without_runs_the_false_proofs_stand() {
    for report in reports(0, &Options::default()) {
        assert!(report.status <= Status::Verified && report.diagnostics.is_empty(), "{report:#?}");
    }
}

#[test]
fn the_error_shows_a_small_run() {
    let notes = reports(8, &only("wrong_result")).remove(0).diagnostics.remove(0).notes;
    let notes: Vec<&str> = notes.iter().map(|note| note.trim()).collect();
    assert_eq!(notes[1..3], ["x = 1", "`wrong_result` returns 0"]);
}

#[test]
fn a_trusted_contract_takes_the_blame_and_the_verdict_stays() {
    let report = reports(8, &only("trusts")).remove(0);
    let messages: Vec<&str> = report.diagnostics.iter().map(|it| it.message.as_str()).collect();
    assert_eq!(messages, ["a run of `trusts` contradicts the trusted contract of `0x2::m::flatters`"]);
    assert_eq!(report.status, Status::Verified);
}

#[test]
fn any_number_of_runs_ends_with_the_timeout() {
    let options = Options { timeout: Duration::from_millis(200), ..only("endless") };
    assert_eq!(reports(usize::MAX, &options)[0].status, Status::Verified);
}
