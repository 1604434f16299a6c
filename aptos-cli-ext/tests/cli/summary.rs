//! The count of verified functions that had nothing to prove.

use crate::support::{CORRECT, Folder};

/// Exactly the functions named `idle_*` have no condition.
const MIXED: &str = "module app::m {
    struct Even has drop { n: u64 }
    spec Even { invariant n % 2 == 0; }
    struct Count has key { n: u64 }
    spec module { invariant forall a: address where exists<Count>(a): Count[a].n > 0; }

    fun idle_sum(x: u64): u64 { x + 1 }
    fun idle_loop(n: u64) { let i = 0; while (i < n) i += 1; }
    fun idle_demand(x: u64) {}
    spec idle_demand { requires x > 0; }
    fun idle_abstract(): u64 { 1 }
    spec idle_abstract { pragma opaque; ensures [abstract] result > 0; }
    fun idle_caller(): u64 { evident() }

    fun evident(): u64 { 1 }
    spec evident { ensures result == 1; }
    fun asserts() { spec { assert 1 < 2; } }
    fun meets_a_precondition() { idle_demand(1) }
    fun packs(): Even { Even { n: 2 } }
    fun writes(a: address) { Count[a].n += 1 }
    fun strict() {}
    spec strict { pragma aborts_if_is_strict; }

    fun skipped() {}
    spec skipped { pragma verify = false; }
}";

#[test]
fn the_summary_counts_the_functions_without_a_condition() {
    let folder = Folder::package(&[("sources/m.move", MIXED)]);
    folder.prove(&[]).exits(0).says("5 of 11 verified functions had no condition to prove\n12 functions: 11 verified");
    // This run has its answers from the cache.
    let run = folder.prove_json(&[]).exits(0);
    for function in run.objects("function") {
        assert_eq!(function["no_conditions"], function["name"].as_str().unwrap().contains("idle_"), "{function}");
    }
    let summary = &run.objects("summary")[0];
    assert_eq!((&summary["verified"], &summary["verified_without_conditions"]), (&11.into(), &5.into()));
}

#[test]
fn nothing_is_added_if_each_function_had_one() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    folder.prove(&[]).exits(0).does_not_say("no condition");
    assert_eq!(folder.prove_json(&[]).objects("summary")[0]["verified_without_conditions"], 0);
}
