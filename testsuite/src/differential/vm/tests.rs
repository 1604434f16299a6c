//! The short, seeded run against the VM, and the parts of the comparison that need no VM.

use super::batch::sift;
use super::runner::{Ending, endings};
use super::{Tally, VARIABLE, Vm, generate, interpret, program};
use std::io::Write;
use std::path::Path;

const PROGRAMS: u64 = 200;

fn vm_for(test: &str) -> Option<Vm> {
    let vm = Vm::from_environment();
    if vm.is_none() {
        // The harness would swallow `eprintln!`.
        writeln!(std::io::stderr(), "SKIPPED {test}: set {VARIABLE} to run it").unwrap();
    }
    vm
}

fn assert_all_pass(vm: &Vm, text: &str, count: usize) {
    let endings = vm.run(text).unwrap().unwrap_or_else(|messages| panic!("{messages}"));
    assert_eq!(endings.len(), count);
    assert_eq!(endings.into_iter().filter(|(_, ending)| *ending != Ending::Passes).collect::<Vec<_>>(), []);
}

#[test]
fn the_interpreter_agrees_with_the_vm() {
    let Some(vm) = vm_for("the_interpreter_agrees_with_the_vm") else { return };
    let mut tally = Tally::default();
    vm.compare(0..PROGRAMS, &mut tally).unwrap();
    if let Some(first) = tally.disagreements.first() {
        panic!("{tally}\nseed {}: {}", first.seed, vm.shrink(first.clone()).unwrap().source);
    }
    assert!(tally.compared as u64 > PROGRAMS / 2, "{tally}");
    // A form that the compiler never takes is never compared.
    assert!(tally.tolerated as u64 <= PROGRAMS / 50, "{tally}");
}

/// There, each function without parameters and results asserts what the prover finds, unless it is `bad_`.
#[test]
fn the_baselines_of_the_compiler_hold_in_the_vm() {
    let Some(vm) = vm_for("the_baselines_of_the_compiler_hold_in_the_vm") else { return };
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("baselines/compiler");
    for path in move_package::move_files(&folder).unwrap() {
        let source = std::fs::read_to_string(path).unwrap();
        let is_claim = |line: &str| line.starts_with("    fun ") && line.contains("() {");
        let mark = |line: &str| match (is_claim(line), line.contains("fun bad_")) {
            (true, true) => format!("#[test, expected_failure]{line}\n"),
            (true, false) => format!("#[test]{line}\n"),
            (false, _) => format!("{line}\n"),
        };
        let text: String = source.lines().map(mark).collect();
        assert_all_pass(&vm, &text, source.lines().filter(|line| is_claim(line)).count());
    }
}

#[test]
fn emitted_tests_pass_in_the_vm() {
    let Some(vm) = vm_for("emitted_tests_pass_in_the_vm") else { return };
    let text = crate::replay::with_emitted_tests()(crate::replay::SOURCE);
    // The VM loads no module with a native that it does not have.
    let text = text.replace("native fun outside(): u64;", "fun outside(): u64 { 1 }");
    assert_all_pass(&vm, &text, 5);
}

#[test]
fn most_programs_are_legal_and_end_in_a_known_way() {
    let programs: Vec<_> = (0..PROGRAMS).map(|seed| program(seed as usize, &generate::body(seed))).collect();
    let endings: Vec<_> = interpret(&programs).unwrap().into_iter().flatten().map(|(ending, _)| ending).collect();
    assert!(endings.len() > programs.len() / 2, "{}", endings.len());
    assert_eq!(endings.iter().find(|ending| matches!(ending, Ending::Other(_))), None);
    assert!(endings.contains(&Ending::Passes) && endings.contains(&Ending::ExecutionFailure));
}

#[test]
fn a_refused_program_does_not_hold_up_its_file() {
    let programs = ["fun a() {}\n", "fun quoted() {}\n", "fun b() {}\n", "fun unplaced() {}\n"].map(str::to_owned);
    let compile = |text: &str, numbers: &[usize]| {
        Ok(match text.lines().position(|line| line.contains("fun quoted")) {
            Some(index) => Err(format!("warning: unused\n{} │ fun a\nerror: wrong\n{} │ fun quoted", index, index + 1)),
            None if text.contains("fun unplaced") => Err("crash".to_owned()),
            None => Ok(numbers.to_vec()),
        })
    };
    let expected = [Ok(0), Err("error: wrong".to_owned()), Ok(2), Err("crash".to_owned())];
    assert_eq!(sift(&programs, |_| false, compile).unwrap(), expected);
    assert_eq!(sift(&programs, |number| number > 1, compile).unwrap(), expected);
}

#[test]
fn a_report_gives_the_ending_of_each_test() {
    let report = "[ PASS    ] 0x42::m::returns\n[ FAIL    ] 0x42::m::coded\n\
                  ┌── coded ──\n│ but it aborted with code 12 originating\n\
                  ┌── overflows ──\n│ but it gave an arithmetic error\n";
    let expected =
        [("coded", Ending::Aborts(12)), ("overflows", Ending::ExecutionFailure), ("returns", Ending::Passes)];
    assert_eq!(endings(report), expected.map(|(name, ending)| (name.to_owned(), ending)).into());
}
