//! The proof cache answers for what has not changed, and for nothing else.

use crate::support::{CORRECT, Folder, MANIFEST};
use std::fs;
use std::path::Path;

const APP: &str = "module app::m {
    struct Stock has key { count: u64 }
    spec Stock { invariant count <= 100; }
    spec module { invariant forall a: address where exists<Stock>(a): global<Stock>(a).count >= 5; }

    fun double(x: u64): u64 { 2 * x }

    fun uses_callee(x: u64): u64 { double(x) }
    spec uses_callee { ensures result >= x; }

    fun uses_invariants(a: address): u64 { Stock[a].count }
    spec uses_invariants { ensures 5 <= result && result <= 100; }

    fun uses_dependency(x: u64): u64 { 0x7::lib::grow(x) }
    spec uses_dependency { ensures result > x; }
}";

fn proved_package() -> Folder {
    let folder = Folder::with(&[
        ("Move.toml", &format!("{MANIFEST}\n[dependencies]\nLib = {{ local = \"lib\" }}\n")),
        ("sources/m.move", APP),
        ("lib/Move.toml", "[package]\nname = \"Lib\"\nversion = \"1.0.0\"\n"),
        ("lib/sources/lib.move", "module 0x7::lib { public fun grow(x: u64): u64 { 3 * x + 1 } }"),
    ]);
    assert_eq!(cache_use(&folder, &[]), (0, true));
    folder
}

/// How many answers a successful run took from the cache, and whether it still asked the solver.
fn cache_use(folder: &Folder, flags: &[&str]) -> (u64, bool) {
    let summary = &folder.prove_json(flags).exits(0).objects("summary")[0];
    (summary["cache_hits"].as_u64().unwrap(), summary["queries"] != 0)
}

#[test]
fn an_unchanged_function_is_not_proved_again() {
    let folder = proved_package();
    assert!(matches!(cache_use(&folder, &[]), (1.., false)));
    assert_eq!(cache_use(&folder, &["--no-cache"]), (0, true));
    folder.replace("sources/m.move", "{ 2 * x }", "{\n\n 4 * x }");
    assert!(matches!(cache_use(&folder, &[]), (1.., true)));
}

#[test]
fn a_change_that_breaks_a_proof_is_never_answered_from_the_cache() {
    for (file, old, new, broken) in [
        ("sources/m.move", "2 * x", "x / 2", "uses_callee"),
        ("sources/m.move", "count <= 100", "count <= 101", "uses_invariants"),
        ("sources/m.move", "count >= 5", "count >= 4", "uses_invariants"),
        ("lib/sources/lib.move", "x + 1", "x + 0", "uses_dependency"),
    ] {
        let folder = proved_package();
        folder.replace(file, old, new);
        for _ in 0..2 {
            let verdicts = folder.prove_json(&[]).exits(1).verdicts();
            assert!(verdicts.contains(&format!("0x42::m::{broken} failed")), "after `{new}`: {verdicts:?}");
        }
    }
}

#[test]
fn damaged_entries_are_misses() {
    fn damage(path: &Path) {
        match path.read_dir() {
            Ok(entries) => entries.for_each(|entry| damage(&entry.unwrap().path())),
            Err(_) => fs::write(path, b"\xff\x00 not an entry").unwrap(),
        }
    }
    let folder = proved_package();
    damage(&folder.path("build"));
    assert_eq!(cache_use(&folder, &[]), (0, true));
    assert!(matches!(cache_use(&folder, &[]), (1.., false)));
}

#[test]
fn no_cache_writes_nothing_and_an_unusable_cache_does_no_harm() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    folder.prove(&["--no-cache"]).exits(0);
    assert!(!folder.path("build").exists());
    folder.write("build", "a file where the folder would be");
    folder.prove(&[]).exits(0);
}

#[test]
fn runs_at_the_same_time_share_the_cache() {
    let folder = proved_package();
    fs::remove_dir_all(folder.path("build")).unwrap();
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(|| folder.prove(&[]).exits(0)))));
    assert!(matches!(cache_use(&folder, &[]), (1.., false)));
}
