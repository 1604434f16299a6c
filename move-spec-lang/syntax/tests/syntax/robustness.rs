//! Extreme and damaged input gets diagnostics, never a panic or a stack overflow.

use crate::{SAMPLE, in_function, parse, parse_valid};
use move_syntax::{MAX_FILE_BYTES, MAX_NESTING, decode};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// A quarter of the stack that the executables give their threads.
fn on_large_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(64 << 20).spawn(work).unwrap().join().unwrap();
}

/// What repeats before the middle, the middle, and what repeats after it.
const SHAPES: [(&str, &str, &str); 16] = [
    ("(", "1", ")"),
    ("{", "1", "}"),
    ("!", "a", ""),
    ("f(", "", ")"),
    ("a = ", "1", ""),
    ("|x| ", "1", ""),
    ("if (c) {} else ", "1", ""),
    ("loop {", "", "}"),
    ("S |~ ", "a", ""),
    ("spec { assert ", "a", "; }"),
    ("", "a", " + a"),
    ("", "a", ".f"),
    ("", "a", "[0]"),
    ("", "a", " as u8"),
    ("v<", "u8", ">"),
    ("match (x) { _ => ", "1", "}"),
];

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_past_it() {
    on_large_stack(|| {
        for (before, middle, after) in SHAPES {
            let text = |count| in_function(&format!("{}{middle}{}", before.repeat(count), after.repeat(count)));
            parse_valid(&text(MAX_NESTING / 2 - 5));
            let errors = parse(&text(20 * MAX_NESTING)).1;
            assert!(errors.iter().any(|error| error.contains("limit of 2000 levels")), "{before}{after}: {errors:?}");
        }
    });
}

#[test]
fn chains_add_up_when_nested_but_not_side_by_side() {
    on_large_stack(|| {
        let links = " + a".repeat(MAX_NESTING / 2);
        parse_valid(&in_function(&format!("f(a{links}, a{links}, a{links}); a{links}; a{links}")));
        let errors = parse(&in_function(&format!("((a{links}){links}){links}"))).1;
        assert!(matches!(&errors[..], [only] if only.contains("limit")), "{errors:?}");
    });
}

#[test]
fn floods_of_ambiguous_tokens_end_with_a_bounded_report() {
    on_large_stack(|| {
        for (start, unit) in
            [("let x: ", "| "), ("", "a<"), ("", "$"), ("", "1 1;"), ("let ", "("), ("", "{"), ("", "(a)=(")]
        {
            let errors = parse(&in_function(&format!("{start}{}", unit.repeat(50_000)))).1;
            assert!((1..=100).contains(&errors.len()), "{unit}: {}", errors.len());
        }
    });
}

#[test]
fn an_oversized_file_is_refused() {
    assert!(parse(&" ".repeat(MAX_FILE_BYTES + 1)).1[0].contains("limit of 16 MiB"));
}

#[test]
fn every_truncation_of_a_module_is_an_error() {
    let (start, end) = (SAMPLE.find("#[test_only").unwrap(), SAMPLE.find("}\n\nscript").unwrap());
    for length in (start + 1..=end).filter(|&length| SAMPLE.is_char_boundary(length)) {
        assert!(!parse(&SAMPLE[..length]).1.is_empty(), "no error after {length} bytes");
    }
}

/// A tree that lost a member without a word would let the prover skip a function.
#[test]
fn a_mutated_source_gets_a_diagnostic_or_keeps_all_its_members() {
    let config = Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let edits = prop::collection::vec((any::<Index>(), any::<Index>(), 0..12usize, any::<u8>(), 0..3), 1..4);
    let result = TestRunner::new(config).run(&edits, |edits| {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for (at, from, length, byte, kind) in edits {
            let (at, from) = (at.index(bytes.len() - length), from.index(bytes.len() - length));
            match kind {
                0 => bytes[at] = byte,
                1 => drop(bytes.drain(at..at + length)),
                _ => drop(bytes.splice(at..at, bytes[from..from + length].to_vec())),
            }
        }
        let text = decode(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned());
        let (tree, errors) = parse(&text);
        let members = || tree.modules.iter().flat_map(|module| &module.members);
        let declaration = text.find("\n    fun code(").map(|at| at as u32 + 5);
        let is_kept = |at| members().any(|member| member.loc.start <= at && at < member.loc.end);
        prop_assert!(!errors.is_empty() || declaration.is_none_or(is_kept));
        Ok(())
    });
    result.unwrap();
}
