//! What a failure says of its cause.

use crate::support::Folder;

/// The texts that the labels of the errors mark.
fn marked(source: &str, flags: &[&str]) -> Vec<String> {
    let errors = Folder::package(&[("sources/m.move", source)]).prove_json(flags).exits(1).objects("diagnostic");
    let labels = errors.iter().flat_map(|error| error["labels"].as_array().unwrap());
    labels.map(|label| label["location"]["text"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_false_conjunct_is_marked_wherever_it_is_written() {
    let source = "module app::m {
        spec fun is_small(n: u64): bool { n >= 0 && n < 10 }
        spec schema Even { result: u64; ensures result < 100 && result % 2 == 0; }
        fun plain(x: u8): u8 { x }
        spec plain { ensures x > 3 ==> result > 2 && result > 4 && result == x; }
        fun by_function(x: u64): u64 { x % 11 }
        spec by_function { ensures result <= x && is_small(result); }
        fun by_schema(x: u64): u64 { x % 5 }
        spec by_schema { include Even; }
        fun quantified(v: vector<u64>): u64 { 0 }
        spec quantified { ensures result == 0 && (forall x in v: x == 0); }
        fun whole(x: u8): u8 { x }
        spec whole { ensures result > 4; }
    }";
    assert_eq!(marked(source, &[]), ["result > 4", "n < 10", "result % 2 == 0", "forall x in v: x == 0"]);
}

#[test]
fn a_true_claim_on_a_recursive_function_names_it() {
    let source = "module app::m {
        spec fun steps(n: num): num { if (n <= 0) 0 else 2 + steps(n - 1) }
        fun twice(n: u8): u64 { 2 * (n as u64) }
        spec twice { ensures result == steps(n); }
        fun wrong(n: u8): u64 { n as u64 }
        spec wrong { ensures result == steps(n); }
    }";
    let folder = Folder::package(&[("sources/m.move", source)]);
    folder.prove(&["--only=twice"]).exits(1).says("the claim may be true").says("the recursive function `steps`");
    folder.prove(&["--only=wrong"]).exits(1).says("= confirmed").does_not_say("recursive function");
}

#[test]
fn timeout_analysis_marks_a_product_and_not_a_harmless_quantifier() {
    let source = "module app::m {
        fun cubes(a: u64, b: u64, c: u64, v: vector<u8>) {}
        spec cubes {
            requires a > 0 && b > 0 && (forall x in v: x > 0);
            ensures a * a * a + b * b * b != c * c * c;
        }
    }";
    let places = marked(source, &["-T", "1", "--timeout-analysis"]);
    assert!(places.contains(&"c * c * c".to_owned()) && places.iter().all(|it| !it.contains("forall")), "{places:?}");
    assert_eq!(marked(source, &["-T", "1"]), [""; 0]);
}

#[test]
fn the_caller_of_an_undecided_function_points_at_it() {
    let source = "module app::m {
        fun cubes(a: u64, b: u64, c: u64) { spec { assert a * b == 0 || a * a * a + b * b * b != c * c * c; } }
        fun any(a: u64, b: u64, c: u64) { cubes(a, b, c) }
        fun known() { cubes(1, 2, 3) }
    }";
    let run = Folder::package(&[("sources/m.move", source)]).prove(&["-T", "2"]).exits(1);
    run.says("1 verified, 2 out of resources").says("::m::cubes` to prove, which ran out of resources itself");
}
