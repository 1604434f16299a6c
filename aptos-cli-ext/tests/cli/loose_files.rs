//! `move-prover` on files and folders.

use crate::support::{CORRECT, Folder, WRONG};

#[test]
fn files_and_folders_are_proved_and_nothing_is_written() {
    let folder = Folder::with(&[("a/good.move", CORRECT), ("b/deep/wrong.move", WRONG)]);
    folder.move_prover(&["a/good.move"]).exits(0);
    folder.move_prover(&["a", "b"]).exits(1).says("b/deep/wrong.move:2: half");
    assert!(!folder.path("build").exists());
}

#[test]
fn a_missing_file_is_bad_input_and_no_file_is_bad_usage() {
    let folder = Folder::with(&[("empty/notes.txt", "")]);
    folder.move_prover(&["absent.move"]).exits(1).says("absent.move");
    folder.move_prover(&["empty"]).exits(1).says("no Move file");
    folder.move_prover(&[]).exits(2);
}

#[test]
fn flags_may_repeat_and_the_last_one_counts() {
    let folder = Folder::with(&[("good.move", &CORRECT.replace("0x42", "app"))]);
    let flags =
        ["good.move", "-T=20", "--timeout=30", "--trace", "--trace", "-a", "app=0x1", "--named-addresses=app=0x5"];
    folder.move_prover(&flags).exits(0).says("0x5::good::next");
}

#[test]
fn a_file_that_is_a_source_and_a_dependency_is_proved_once() {
    let folder = Folder::with(&[("lib/good.move", CORRECT), ("lib/wrong.move", WRONG)]);
    let run = folder.move_prover(&["lib/good.move", "./lib/good.move", "-d", "lib", "--message-format=json"]).exits(0);
    assert_eq!(run.verdicts(), ["0x42::good::next verified"]);
}

#[test]
fn a_given_module_replaces_the_built_in_one() {
    let folder = Folder::with(&[
        ("m.move", "module 0x42::m { fun f(): u64 { std::error::internal(1) } spec f { ensures result == 0xb0001; } }"),
        ("error.move", "module 0x1::error { public fun internal(r: u64): u64 { r } }"),
    ]);
    folder.move_prover(&["m.move"]).exits(0);
    folder.move_prover(&["m.move", "-d", "error.move"]).exits(1).says("post-condition does not hold");
}

#[test]
fn generate_only_claims_no_proof() {
    let run =
        Folder::with(&[("wrong.move", WRONG)]).move_prover(&["wrong.move", "--generate-only", "--message-format=json"]);
    assert_eq!(run.exits(0).verdicts(), ["0x42::wrong::half skipped"]);
}

#[test]
fn an_older_language_version_refuses_what_came_after_it() {
    let folder = Folder::with(&[("m.move", "module 0x42::m { fun below_zero(): i8 { -1 } }")]);
    folder.move_prover(&["m.move", "--language-version=2.3"]).exits(0);
    folder.move_prover(&["m.move", "--language-version=2.2"]).exits(1).says("need language version 2.3");
}

#[test]
fn code_that_the_compiler_would_refuse_is_not_called_verified() {
    let source = "module 0x42::m { struct Coin has store {} fun lose(coin: Coin) {} }";
    let run = Folder::with(&[("m.move", source)]).move_prover(&["m.move"]);
    run.exits(1).says("`drop`").does_not_say("verified");
}
