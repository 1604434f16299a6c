//! Counterexamples are confirmed exactly where a run breaks the condition, and the tests written for them pass.

use crate::move_prover;
use aptos_cli_ext::{Console, FileGroup, Inputs, Loaded, Reporter, load};
use move_interpreter::Interpreter;
use move_prover_hof::{Options, Prover, Status};
use move_prover_ivl::{Backend, Budget, GoalId, Procedure, Terms, Verdict};
use std::path::{Path, PathBuf};

pub(crate) const SOURCE: &str = include_str!("replay.move");

fn prove(folder: &Path, flags: &[&str]) -> String {
    let path = folder.join("m.move");
    std::fs::write(&path, SOURCE).unwrap();
    let words = [path.to_str().unwrap()].into_iter().chain(flags.iter().copied());
    move_prover(&words.map(str::to_owned).collect::<Vec<_>>()).output.replace(&format!("{}/", folder.display()), "")
}

/// The lines that replay adds to the first error of the function.
fn replay_of(output: &str, function: &str) -> Vec<String> {
    let error = output.split("\nerror: ").find(|error| {
        error.lines().any(|line| line.contains(" at m.move:") && line.ends_with(&format!(": {function}")))
    });
    let notes = error
        .unwrap_or_else(|| panic!("{function} in {output}"))
        .lines()
        .filter_map(|line| line.trim().strip_prefix("= "));
    notes.skip_while(|note| note.starts_with(' ')).map(|note| note.trim().to_owned()).collect()
}

pub(crate) fn load_text(text: String) -> Loaded {
    let path = PathBuf::from("m.move");
    let group = FileGroup { files: vec![path.clone()], is_target: true, ..FileGroup::default() };
    let inputs = Inputs { groups: vec![group], overrides: [(path, text)].into(), with_tests: true };
    let console = Console::in_memory();
    let loaded = Reporter::around(&console, &Default::default(), |reporter| load(&inputs, reporter));
    loaded.unwrap_or_else(|_| panic!("{}", console.captured().stderr))
}

fn line_of(text: &str) -> usize {
    SOURCE.lines().position(|line| line.contains(text)).unwrap() + 1
}

#[test]
fn replay_tells_bugs_from_weak_proofs() {
    let folder = tempfile::tempdir().unwrap();
    let output = prove(folder.path(), &[]);
    let confirmed = "confirmed: this run breaks the condition";
    assert_eq!(replay_of(&output, "wrong_at_seven"), [confirmed, "x = 7", "`wrong_at_seven` returns 0"]);
    assert_eq!(replay_of(&output, "skips_a_round"), [confirmed, "n = 41", "`skips_a_round` returns 40"]);
    let abort = format!("`withdraw` aborts with code 0x9 (m.move:{})", line_of("amount, 9"));
    assert_eq!(
        replay_of(&output, "withdraw"),
        [confirmed, "amount = 1", "m::Vault[@0x5] = Vault { coins: 0 }", &abort]
    );
    assert_eq!(replay_of(&output, "calls"), [confirmed, "f(3) returns 4", "`calls` returns 4"]);

    let holds = "not confirmed: no run that was tried breaks the condition";
    let in_loop = format!("the proof knows the loop at m.move:{} only by its invariant", line_of("i < 3"));
    let in_call =
        format!("the proof knows the call of `vague` at m.move:{} only by its contract", line_of("{ vague() }"));
    for (function, lost) in [("weak_invariant", in_loop), ("weak_contract", in_call)] {
        let notes = replay_of(&output, function);
        assert_eq!(notes[..2], [holds, "the claim may be true"]);
        assert!(notes[2].starts_with(&lost), "{output}");
    }
    assert!(replay_of(&output, "uses_native")[0].ends_with("no code for `0x2::m::outside`"), "{output}");
    assert!(replay_of(&output, "open_precondition")[0].starts_with("likely: "), "{output}");
}

/// Adds the tests that are emitted for [`SOURCE`] to a version of it.
pub(crate) fn with_emitted_tests() -> impl Fn(&str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let tests = folder.path().join("tests");
    prove(folder.path(), &["--emit-tests", tests.to_str().unwrap()]);
    let (mut inside, mut outside) = (String::new(), String::new());
    for path in std::fs::read_dir(tests).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        *if path.extension().unwrap() == "move" { &mut outside } else { &mut inside } += &text;
    }
    move |source| format!("{}{inside}}}\n{outside}", source.trim_end().strip_suffix('}').unwrap())
}

#[test]
fn emitted_tests_pass_until_the_code_changes() {
    let with_tests = with_emitted_tests();
    let run = |source: &str| {
        let loaded = load_text(with_tests(source));
        let (program, interpreter) = (&loaded.program, Interpreter::new(&loaded.program, &loaded.bytecode));
        let tests = program.function_ids().filter(|&id| program[id].test.is_some());
        tests.map(|id| interpreter.run_unit_test(id, 100_000).is_ok()).collect::<Vec<_>>()
    };
    assert_eq!(run(SOURCE), [true; 5]);
    let repaired = run(&SOURCE
        .replace("if (x == 7) 0 else x", "x")
        .replace("amount, 9", "0, 9")
        .replace("coins -= amount", "coins = 0"));
    assert_eq!(repaired.iter().filter(|passes| !**passes).count(), 2);
}

/// Decides nothing.
struct GivesUp;

impl Backend for GivesUp {
    fn decide(&self, _: &Terms, _: &Procedure, _: &Budget) -> Vec<(GoalId, Verdict)> {
        Vec::new()
    }
}

#[test]
fn only_a_confirmed_run_decides_what_the_solver_cannot() {
    let (loaded, options) = (load_text(SOURCE.to_owned()), Options::default());
    let prover = Prover::new(&loaded.sources, &loaded.program, &loaded.bytecode, &options, &GivesUp, None);
    let reports = prover.prove(&prover.targets(), &|_| {});
    let status = |name: &str| reports.iter().find(|report| report.name.ends_with(name)).unwrap().status;
    assert_eq!(["wrong_at_seven", "withdraw"].map(status), [Status::Failed; 2]);
    assert_eq!(["weak_invariant", "weak_contract", "open_precondition"].map(status), [Status::Timeout; 3]);
}
