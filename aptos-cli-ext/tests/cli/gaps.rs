//! What a dependency says that we cannot read, and natives that we do not know.

use crate::support::Folder;

const USER: &str = "module 0x42::user {
    fun needs(): u64 { 0x7::lib::outer() }
    fun does_not(): u64 { 0x7::lib::plain() }
    spec does_not { ensures result == 1; }
}";

fn with_library(members: &str) -> Folder {
    let library = format!(
        "module 0x7::lib {{
            public fun plain(): u64 {{ 1 }}
            public fun outer(): u64 {{ inner() }}
            {members}
        }}"
    );
    Folder::with(&[("user.move", USER), ("lib/lib.move", &library)])
}

#[test]
fn a_gap_fails_only_the_functions_that_need_it() {
    for spec in ["ensures returns_of<inner>();", "ensures result is at most 2;", "costs 3;"] {
        with_library(&format!("fun inner(): u64 {{ 2 }} spec inner {{ {spec} }}"))
            .move_prover(&["user.move", "-d", "lib"])
            .exits(1)
            .says("`0x42::user::needs` needs a part of a dependency that this verifier cannot read")
            .says("the lack is ours")
            .says("lib.move:4")
            .says("1 verified, 1 failed");
    }
}

#[test]
fn a_gap_that_nothing_needs_is_no_error() {
    let members = "fun inner(): u64 { 2 } fun apart() {} spec apart { costs 3; }";
    with_library(members).move_prover(&["user.move", "-d", "lib"]).exits(0);
}

#[test]
fn a_gap_in_the_invariants_of_a_module_fails_all_its_users() {
    let members = "fun inner(): u64 { 2 } spec module { always true; }";
    with_library(members).move_prover(&["user.move", "-d", "lib"]).exits(1).says("2 failed");
}

#[test]
fn a_gap_in_the_invariants_of_a_target_is_an_error() {
    let folder = with_library("fun inner(): u64 { 2 } spec fun limit(): num { bound_of(3) }");
    folder.write("rules.move", "module 0x42::rules { spec module { invariant 0x7::lib::limit() > 0; } }");
    folder
        .move_prover(&["rules.move", "-d", "lib"])
        .exits(1)
        .says("the invariants or axioms of `0x42::rules` need this");
}

#[test]
fn unknown_natives_and_pragmas_get_warnings() {
    with_library("native fun inner(): u64; spec plain { pragma is_lucky; }")
        .move_prover(&["user.move", "-d", "lib"])
        .exits(0)
        .says("no model of the native `0x7::lib::inner`")
        .says("unknown pragma `is_lucky`");
}

#[test]
fn a_specification_of_a_dependency_is_in_the_trust_report() {
    let folder = with_library("fun inner(): u64 { 2 }");
    folder.write("claim.move", "spec 0x7::lib { spec plain { pragma opaque; ensures result == 1; } }");
    let run = folder.move_prover(&["user.move", "claim.move", "-d", "lib", "--trust-report"]);
    run.exits(0).says("proof that this run did not make").says("0x7::lib::plain");
}
