//! Damages the baselines at random and runs the whole verifier on them. Each run must end in a diagnostic or in
//! verdicts, never in a panic. `MUTANTS` and `MUTATION_SEED` in the environment make a longer or another run.

use crate::move_prover;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

/// Words that are likely to get past the parser in places where nobody meant them.
const STRANGERS: &[&str] = &[
    "0",
    "256",
    "true",
    "self",
    "result",
    "old",
    "&mut ",
    "&",
    "*",
    "!",
    "-",
    "_",
    "..",
    "()",
    "|x| ",
    "abort ",
    "return ",
    "break",
    "move ",
    "vector[]",
    "@0x1",
    "u8",
    "i64",
    "num",
    "bool",
    "signer",
    "inline ",
    "native ",
    "\"",
    "/*",
    "é",
    "\0",
    "115792089237316195423570985008687907853269984665640564039457584007913129639936",
];

/// Tokens that can often stand for each other.
const FAMILIES: &[&[&str]] = &[
    &["+", "-", "*", "/", "%", "^", "<<", ">>"],
    &["==", "!=", "<=", ">="],
    &["&&", "||", "==>"],
    &["true", "false"],
    &["forall", "exists"],
    &["requires", "aborts_if", "ensures"],
    &["requires_of", "aborts_of"],
    &["assert", "assume", "invariant"],
    NUMBERS,
];
const NUMBERS: &[&str] = &["0", "1", "2", "64", "255", "18446744073709551615"];

#[derive(Clone, Debug)]
enum Edit {
    /// Puts a like token of the file in the place of another.
    Substitute(Index, Index),
    /// Exchanges a number, or a word or operator for one of its family, which mostly leaves a valid program.
    Vary(Index, Index),
    Replace(Index, &'static str),
    Insert(Index, &'static str),
    DeleteToken(Index),
    DeleteLine(Index),
    CopyLine(Index, Index),
    Truncate(Index),
}

fn edit() -> impl Strategy<Value = Edit> {
    let (index, stranger) = (any::<Index>, || proptest::sample::select(STRANGERS));
    prop_oneof![
        24 => (index(), index()).prop_map(|(at, with)| Edit::Vary(at, with)),
        8 => (index(), index()).prop_map(|(at, with)| Edit::Substitute(at, with)),
        3 => (index(), stranger()).prop_map(|(at, word)| Edit::Replace(at, word)),
        2 => (index(), stranger()).prop_map(|(at, word)| Edit::Insert(at, word)),
        2 => index().prop_map(Edit::DeleteToken),
        4 => index().prop_map(Edit::DeleteLine),
        4 => (index(), index()).prop_map(|(from, to)| Edit::CopyLine(from, to)),
        1 => index().prop_map(Edit::Truncate),
    ]
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Word,
    Number,
    Operator,
    Space,
    Other,
}

fn class(text: &str) -> Class {
    match text.chars().next().unwrap_or(' ') {
        '0'..='9' => Class::Number,
        '+' | '-' | '*' | '/' | '%' | '<' | '>' | '=' | '!' | '&' | '|' | '^' => Class::Operator,
        c if c.is_alphabetic() || c == '_' => Class::Word,
        c if c.is_whitespace() => Class::Space,
        _ => Class::Other,
    }
}

/// Pieces that make up the text again when joined.
fn tokens(text: &str) -> Vec<&str> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    for (at, _) in text.char_indices().skip(1) {
        let (open, next) = (class(&text[start..]), class(&text[at..]));
        let continues = (open == next && open != Class::Other) || (open == Class::Word && next == Class::Number);
        if !continues {
            tokens.push(&text[start..at]);
            start = at;
        }
    }
    tokens.push(&text[start..]);
    tokens
}

fn apply(text: &str, edit: &Edit) -> String {
    let by_line = matches!(edit, Edit::DeleteLine(_) | Edit::CopyLine(..));
    let mut pieces = if by_line { text.split_inclusive('\n').collect() } else { tokens(text) };
    let solid: Vec<usize> = (0..pieces.len()).filter(|&at| !pieces[at].trim().is_empty()).collect();
    if solid.is_empty() {
        return text.to_owned();
    }
    match edit {
        Edit::Substitute(at, with) => {
            let at = *at.get(&solid);
            let alike: Vec<&str> = pieces.iter().copied().filter(|piece| class(piece) == class(pieces[at])).collect();
            pieces[at] = alike[with.index(alike.len())];
        }
        Edit::Vary(at, with) => {
            let family = |piece: &str| match class(piece) {
                Class::Number => Some(NUMBERS),
                _ => FAMILIES.iter().copied().find(|family| family.contains(&piece)),
            };
            let places: Vec<_> = solid.iter().filter_map(|&at| Some((at, family(pieces[at])?))).collect();
            if !places.is_empty() {
                let (at, family) = *at.get(&places);
                pieces[at] = family[with.index(family.len())];
            }
        }
        Edit::Replace(at, word) => pieces[*at.get(&solid)] = word,
        Edit::Insert(at, word) => pieces.insert(*at.get(&solid), word),
        Edit::DeleteToken(at) | Edit::DeleteLine(at) => pieces[*at.get(&solid)] = "",
        Edit::CopyLine(from, to) => pieces.insert(*to.get(&solid), pieces[*from.get(&solid)]),
        Edit::Truncate(at) => pieces.truncate(*at.get(&solid)),
    }
    pieces.concat()
}

/// The baselines that reach the verifier on their own, without their comment lines.
fn originals() -> Vec<String> {
    let files = move_package::move_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("baselines")).unwrap();
    let verifies =
        |file: &&PathBuf| fs::read_to_string(file.with_extension("exp")).is_ok_and(|exp| exp.contains("verified "));
    let code = |text: String| text.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("//")).collect();
    files.iter().filter(verifies).map(|file| code(fs::read_to_string(file).unwrap())).collect()
}

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn damaged_sources_get_a_diagnostic_or_a_verdict() {
    let (originals, folder) = (originals(), tempfile::tempdir().unwrap());
    let file = folder.path().join("mutant.move");
    let arguments =
        [file.to_str().unwrap(), "--timeout=2", "--disallow-global-timeout-to-be-overwritten"].map(String::from);
    let (refused, decided) = (Cell::new(0), Cell::new(0));
    let mut runner = TestRunner::new(Config {
        cases: setting("MUTANTS", 200),
        rng_seed: RngSeed::Fixed(setting("MUTATION_SEED", 1).into()),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    });
    let mutants = (proptest::sample::select(originals), proptest::collection::vec(edit(), 1..3))
        .prop_map(|(original, edits)| edits.iter().fold(original, |text, edit| apply(&text, edit)));
    let outcome = runner.run(&mutants, |mutant| {
        fs::write(&file, mutant).unwrap();
        let run = move_prover(&arguments);
        let has_verdicts =
            run.output.lines().last().is_some_and(|line| line.contains(" function") && line.ends_with(" s)"));
        let has_placed_error =
            run.output.contains("error: ") && ["┌─", ".move: line "].iter().any(|place| run.output.contains(place));
        prop_assert!(!run.output.contains("internal error"), "{}", run.output);
        prop_assert!(if run.succeeded { has_verdicts } else { has_placed_error }, "{}", run.output);
        let counter = if has_verdicts { &decided } else { &refused };
        counter.set(counter.get() + 1);
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, mutant)) = &outcome {
        panic!("{reason}\n{mutant}");
    }
    outcome.unwrap();
    println!("{} mutants were refused and {} decided", refused.get(), decided.get());
    assert!(refused.get() > 0 && decided.get() > 0, "the mutants must reach both the front end and the verifier");
}
