//! `--mutate` and its threshold.

use crate::support::{CORRECT, Folder};

const WEAK: &str = "module 0x42::weak {
    fun scaled(x: u64): u64 { x * 2 + 1 }
    spec scaled { ensures result >= x; }
    public fun free(): u64 { 1 }
}
";

#[test]
fn json_has_a_line_for_each_mutant_and_no_file_changes() {
    let folder = Folder::package(&[("sources/weak.move", WEAK)]);
    let run = folder.prove_json(&["--mutate"]).exits(0);
    let mutants = run.objects("mutant");
    let fate = |original: &str| mutants.iter().find(|it| it["original"] == original).unwrap()["status"].clone();
    assert_eq!([fate("*"), fate("2"), fate("1")], ["killed", "survived", "survived"]);
    assert!(mutants.iter().all(|it| it["function"] == "0x42::weak::scaled" && it["location"]["line"] == 2));
    assert_eq!(run.objects("unspecified")[0]["function"], "0x42::weak::free");
    assert_eq!(run.objects("mutation_score").last().unwrap()["killed"], 1);
    assert_eq!(folder.read("sources/weak.move"), WEAK);
}

#[test]
fn a_threshold_fails_a_score_below_it() {
    let folder = Folder::package(&[("sources/weak.move", WEAK)]);
    folder.prove(&["--mutation-threshold", "25"]).exits(0).says("+    fun scaled(x: u64): u64 { x * 3 + 1 }");
    folder.prove(&["--mutation-threshold", "26"]).exits(1).says("score of 25% is below 26%");
    folder.prove(&["--mutation-threshold", "101"]).exits(2);
    folder.write("sources/weak.move", CORRECT.replace("spec next { ensures result > x; }", ""));
    folder.prove(&["--mutation-threshold", "1"]).exits(1).says("no verified function with conditions");
}
