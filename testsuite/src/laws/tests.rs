//! The short, seeded run of the generated specifications, and checks that the harness can tell a bad prover.

use super::{Disagreement, Prover, Tally, check, source};

const SEEDS: u64 = 40;
const SUMMARY: &str = r#"{"type":"summary"}"#;

/// What comes of a prover that prints this for every program.
fn first_disagreement(output: String) -> Option<(Prover, Disagreement)> {
    let prover = Prover::new(Box::new(move |_| Ok(output.clone()))).unwrap();
    let found = (0..3).find_map(|seed| check(&prover, seed, &mut Tally::default()).unwrap())?;
    Some((prover, found))
}

#[test]
fn no_run_breaks_a_program_that_verifies() {
    let (prover, mut tally) = (Prover::built_in().unwrap(), Tally::default());
    for seed in 0..SEEDS {
        if let Some(mut found) = check(&prover, seed, &mut tally).unwrap() {
            found.shrink(&prover).unwrap();
            panic!("{found}");
        }
    }
    assert!(tally.programs as u64 > SEEDS * 3 / 4 && tally.undecided <= 2, "{tally}");
}

#[test]
fn a_prover_that_verifies_everything_is_caught_on_a_small_program() {
    let (prover, mut found) = first_disagreement(SUMMARY.to_owned()).unwrap();
    let size = found.listing.lines.len();
    found.shrink(&prover).unwrap();
    assert!(found.problem().starts_with("all verifies, but"), "{found}");
    assert!(found.listing.lines.len() < size / 2, "{found}");
}

#[test]
fn a_prover_that_stops_early_has_crashed() {
    let (_, found) = first_disagreement("out of memory".to_owned()).unwrap();
    assert_eq!(found.problem(), "the prover crashed: out of memory");
}

#[test]
fn a_proof_on_trust_is_no_disagreement() {
    assert!(first_disagreement(format!("{}\n{SUMMARY}", r#"{"type":"trust","kind":"axiom"}"#)).is_none());
}

#[test]
fn a_binary_that_is_missing_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    assert!(Prover::at(&folder.path().join("move-prover")).is_err_and(|error| error.starts_with("cannot run")));
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(source(7), source(7));
    assert_ne!(source(7), source(8));
}
