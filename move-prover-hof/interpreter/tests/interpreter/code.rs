//! Code alone: the `#[test]` functions of our own sources, and those of Aptos's standard library.

use crate::{load, run_unit_tests};
use std::path::Path;

fn failures(text: &str) -> Vec<String> {
    let (count, failures) = run_unit_tests(&load(vec![("test.move".into(), text.into())]).1);
    assert_eq!(count, text.matches("#[test").count());
    failures
}

#[test]
fn code_means_what_it_does_in_the_vm() {
    assert_eq!(failures(include_str!("semantics.move")), [""; 0]);
}

#[test]
fn a_storable_closure_captures_no_aggregator() {
    let text = "module 0x1::aggregator_v2 {
        struct Aggregator<N> has drop { value: N }
        struct Holder has drop { all: vector<Aggregator<u64>> }
        public fun open<T: drop>(_value: T) {}
        fun hidden<T: drop>(_value: T) {}
        fun capture<T: drop>(value: T) { (|| open(value))() }
        #[test] fun number() { capture(1) }
        #[test] fun by_private() { let holder = Holder { all: vector[] }; (|| hidden(holder))() }
        #[test] fun by_public() { capture(Holder { all: vector[] }) }
    }";
    assert_eq!(failures(text), ["0x1::aggregator_v2::by_public: it aborts with execution failure"]);
}

#[test]
fn a_test_that_ends_otherwise_says_how() {
    let text = "module 0x2::m {
        native fun outside();
        fun deep(): u64 { deep() + 1 }
        #[test] fun aborts() { abort 7 }
        #[test] #[expected_failure] fun returns() {}
        #[test] #[expected_failure(abort_code = 1)] fun other_code() { 1 / 0; }
        #[test] fun needs_native() { outside() }
        #[test] fun endless() { loop {} }
        #[test] fun recursive() { deep(); }
    }";
    let mut failures = failures(text);
    failures.sort();
    let expected = [
        "0x2::m::aborts: it aborts with code 0x7",
        "0x2::m::endless: the run reaches its limit of steps",
        "0x2::m::needs_native: the interpreter has no code for `0x2::m::outside`",
        "0x2::m::other_code: it aborts with execution failure",
        "0x2::m::recursive: calls nest too deeply",
        "0x2::m::returns: it returns",
    ];
    assert_eq!(failures, expected);
}

#[test]
fn unit_tests_of_move_stdlib() {
    let Some(framework) = std::env::var_os("APTOS_FRAMEWORK") else {
        use std::io::Write;
        // The harness would swallow `eprintln!`.
        return writeln!(std::io::stderr(), "SKIPPED unit_tests_of_move_stdlib: set APTOS_FRAMEWORK to run it")
            .unwrap();
    };
    let package = Path::new(&framework).join("move-stdlib");
    let paths =
        ["sources", "tests"].into_iter().flat_map(|folder| move_package::move_files(&package.join(folder)).unwrap());
    let files = paths.map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()));
    let (count, failures) = run_unit_tests(&load(files.collect()).1);
    println!("{} of {count} pass\n{}", count - failures.len(), failures.join("\n"));
    assert!(count > 0 && failures.len() * 20 <= count);
}
