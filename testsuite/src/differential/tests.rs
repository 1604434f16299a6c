//! The short, seeded run of the differential tests.

use super::generate::Sample;
use super::tools::{PRELUDE, first_error, load, module, prove};
use super::{Comparison, Tally, Tester};
use move_prover_hof::Status;

const PROGRAMS: u64 = 150;
const CONTRACTS: u64 = 40;

fn agreed(comparison: Comparison, count: u64) -> Tally {
    let tester = Tester::new(comparison).unwrap();
    let tally = tester.run(0..count);
    if let Some(first) = tally.disagreements.first() {
        let small = tester.shrink(first.clone());
        panic!("{tally}\nseed {}: {}\n{}", small.seed, small.problem, small.source);
    }
    assert!(tally.undecided.len() <= 2, "{tally}\n{}", tally.undecided[0].source);
    tally
}

#[test]
fn the_prover_agrees_with_the_interpreter() {
    let tally = agreed(Comparison::Claims, PROGRAMS);
    assert_eq!(tally.programs as u64, PROGRAMS);
    assert!((tally.programs / 5..tally.programs / 2).contains(&tally.aborts), "{tally}");
}

#[test]
fn inferred_contracts_verify_and_hold() {
    let tally = agreed(Comparison::Inferred, CONTRACTS);
    assert!(tally.contracts as u64 > CONTRACTS / 2 && tally.contract_runs > 8 * tally.contracts, "{tally}");
}

#[test]
fn the_contracts_of_the_prelude_verify() {
    let loaded = load(&module("prelude", PRELUDE, "")).unwrap();
    let opaque: Vec<_> =
        loaded.program.function_ids().filter(|&id| loaded.program[id].name.starts_with("opaque_")).collect();
    assert_eq!(opaque.len(), PRELUDE.matches("pragma opaque").count());
    let backend = Tester::new(Comparison::Claims).unwrap().backend;
    for report in opaque.into_iter().map(|id| prove(&backend, &loaded, id, false)) {
        assert_eq!(report.status, Status::Verified, "{}: {}", report.name, first_error(&report));
    }
}

#[test]
fn the_short_run_uses_every_construct() {
    let text: String = (0..PROGRAMS).map(|seed| Sample::new(seed).text("run")).collect();
    let prelude = PRELUDE.split("fun ").skip(1).filter_map(|rest| rest.split(['(', '<']).next());
    let constructs = ["while (", "for (", "else &mut", "match (&mut", ".f)(", "move_to(", "move_from<", "return", "(-"];
    for word in prelude.chain(constructs) {
        assert!(text.contains(word), "no program has `{word}`");
    }
}
