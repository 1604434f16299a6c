//! `aptos move infer-spec` and `move-prover --inference`.

use crate::support::{APTOS, Folder, MOVE_PROVER, Run};

const CODE: &str = "module app::m {
    /// Doubles.
    public fun twice(x: u64): u64 { 2 * x } // at the end

    public fun count(n: u64): u64 {
        let i = 0;
        while (i < n) { i += 1 };
        i
    }
}
";

fn infer(folder: &Folder, flags: &[&str]) -> Run {
    Run::of(folder.command(APTOS, &[&["move", "infer-spec"], flags].concat()))
}

fn loose(folder: &Folder, flags: &[&str]) -> Run {
    Run::of(folder.command(MOVE_PROVER, &[&["m.move", "-a", "app=0x42", "--inference"], flags].concat()))
}

#[test]
fn prints_a_diff_and_writes_nothing() {
    let folder = Folder::package(&[("sources/m.move", CODE)]);
    let diff = infer(&folder, &[]).exits(0).says("2 exact, 0 partial").stdout;
    assert!(diff.contains("--- /dev/null\n+++ sources/m.spec.move\n"), "{diff}");
    assert!(diff.contains("+        ensures [inferred] result == 2 * x;\n"), "{diff}");
    assert!(diff.contains("+            invariant [inferred] i <= n;\n"), "{diff}");
    assert_eq!(folder.read("sources/m.move"), CODE);
    assert!(!folder.path("sources/m.spec.move").exists());
}

#[test]
fn what_is_written_verifies_and_a_second_run_changes_nothing() {
    let folder = Folder::package(&[("sources/m.move", CODE)]);
    infer(&folder, &["--write"]).exits(0);
    let written = [folder.read("sources/m.move"), folder.read("sources/m.spec.move")];
    assert_eq!(written[0].replace(" spec {\n            invariant [inferred] i <= n;\n        }", ""), CODE);
    assert!(written[1].starts_with("spec app::m {\n    spec twice {\n"), "{}", written[1]);
    folder.prove(&[]).exits(0).does_not_say("invariants inferred");
    infer(&folder, &["--write"]).exits(0).says("nothing to infer").does_not_say("Wrote");
    assert_eq!([folder.read("sources/m.move"), folder.read("sources/m.spec.move")], written);
}

#[test]
fn a_contract_that_the_code_has_outgrown_is_replaced() {
    let folder = Folder::package(&[("sources/m.move", CODE)]);
    infer(&folder, &["--write"]).exits(0);
    let expected = folder.read("sources/m.spec.move").replace("2 * x", "3 * x");
    folder.replace("sources/m.move", "2 * x", "3 * x");
    folder.replace("sources/m.move", "i < n", "i < n / 2");
    folder.prove(&[]).exits(1);
    infer(&folder, &["--write"]).exits(0);
    assert_eq!(folder.read("sources/m.spec.move"), expected.replace("result == n", "result == n / 2"));
    folder.prove(&[]).exits(0);
}

#[test]
fn the_spec_function_of_a_fold_is_replaced_with_the_contract() {
    let code = "module app::m { fun sum(v: vector<u64>): u64 { v.fold(0, |sum, x| sum + x / 2) } }";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write"]).exits(0).says("1 exact");
    folder.replace("sources/m.move", "x / 2", "x / 3");
    infer(&folder, &["--write"]).exits(0).says("1 exact");
    let specs = folder.read("sources/m.spec.move");
    assert!(specs.contains("before + v[rounds - 1] / 3") && !specs.contains("/ 2"), "{specs}");
    folder.prove(&[]).exits(0);
}

#[test]
fn keeps_comments_line_ends_and_the_byte_order_mark() {
    let specs = "spec app::m {\r\n\t// Mine.\r\n\tspec twice {\r\n\t\tensures result >= x; // grows\r\n\t}\r\n}\r\n";
    let code = format!("\u{feff}{}", CODE.replace('\n', "\r\n").replace("    ", "\t"));
    let folder = Folder::package(&[("sources/m.move", &code), ("sources/m.spec.move", specs)]);
    infer(&folder, &["--write"]).exits(0);
    let (code, specs) = (folder.read("sources/m.move"), folder.read("sources/m.spec.move"));
    assert!(code.starts_with('\u{feff}') && code.contains("\r\n\t\t\tinvariant [inferred] i <= n;\r\n"), "{code}");
    assert!(
        specs.contains(
            "\t// Mine.\r\n\tspec twice {\r\n\t\tensures result >= x; // grows\r\n\t\tpragma opaque; // inferred\r\n"
        ),
        "{specs}"
    );
    assert!(![code, specs].concat().replace("\r\n", "").contains('\n'));
    folder.prove(&[]).exits(0);
}

#[test]
fn only_and_filter_choose_the_functions() {
    let folder = Folder::package(&[
        ("sources/m.move", CODE),
        ("sources/other.move", "module app::other { fun one(): u64 { 1 } }"),
    ]);
    let only = infer(&folder, &["--only", "twice"]).exits(0).stdout;
    assert!(only.contains("spec twice") && !only.contains("spec count") && !only.contains("spec one"), "{only}");
    let filtered = infer(&folder, &["--filter", "other"]).exits(0).stdout;
    assert!(filtered.contains("spec one") && !filtered.contains("spec twice"), "{filtered}");
    infer(&folder, &["--only", "thrice"]).exits(1).says("no function matches");
}

#[test]
fn a_dependent_that_names_abort_codes_still_verifies() {
    let library = "module app::m {
        fun positive(x: u64) { assert!(x > 0, 7) }
        public fun check(x: u64, y: u64) { positive(x); assert!(y > 0, 8) }
    }";
    let user = "module 0x7::user {
        fun first(y: u64) { app::m::check(0, y) }
        spec first { aborts_if true with 7; }
        fun second(y: u64) { app::m::check(0, y) }
        spec second { aborts_if true with 8; }
    }";
    let manifest = "[package]\nname = \"User\"\nversion = \"1.0.0\"\n[dependencies]\nApp = { local = \"..\" }\n";
    let folder =
        Folder::package(&[("sources/m.move", library), ("user/Move.toml", manifest), ("user/sources/user.move", user)]);
    infer(&folder, &["--write"]).exits(0).says("2 exact");
    assert!(folder.read("sources/m.spec.move").contains("aborts_if [inferred] y == 0 with 8;"));
    assert_eq!(
        folder.prove_json(&["--package-dir=user"]).verdicts(),
        ["0x7::user::first verified", "0x7::user::second failed"]
    );
}

#[test]
fn the_first_form_of_clauses_still_verifies_and_is_brought_up_to_date() {
    let code = "module app::m {
    struct Jar has key { beans: u64 }
    fun empty(at: address) { Jar[at].beans = 0 }
    fun wipe(v: &mut vector<u64>) {
        for (i in 0..v.length()) { v[i] = 0 } spec {
            invariant [inferred] i <= len(v);
            invariant [inferred] len(v) == len(old(v));
        }
    }
}
";
    let specs = "spec app::m {
    spec empty {
        pragma opaque;
        modifies [inferred] Jar[at];
        aborts_if [inferred] !exists<Jar>(at);
        ensures [inferred] update<Jar>(at, Jar { beans: 0 });
    }
}
";
    let folder = Folder::package(&[("sources/m.move", code), ("sources/m.spec.move", specs)]);
    folder.prove(&[]).exits(0);
    infer(&folder, &["--write"]).exits(0);
    let (code, specs) = (folder.read("sources/m.move"), folder.read("sources/m.spec.move"));
    assert!(
        specs.contains("    spec empty {\n        pragma opaque; // inferred\n        modifies Jar[at]; // inferred\n"),
        "{specs}"
    );
    assert!(code.contains("for (i in 0..v.length() spec {") && code.contains("}) { v[i] = 0 }\n"), "{code}");
    folder.prove(&[]).exits(0);
}

#[test]
fn clauses_about_what_is_renamed_or_deleted_block_nothing() {
    let folder = Folder::package(&[("sources/m.move", CODE)]);
    infer(&folder, &["--write"]).exits(0);
    folder.replace("sources/m.spec.move", "    spec count {\n", "    spec count {\n        ensures result >= 0;\n");
    folder.replace("sources/m.move", "twice(x: u64): u64 { 2 * x }", "double(y: u64): u64 { 2 * y }");
    folder.replace("sources/m.move", "(n: u64)", "(limit: u64)");
    folder.replace("sources/m.move", "i < n", "i < limit");
    folder.prove(&[]).exits(1);
    infer(&folder, &["--write"]).exits(0);
    let specs = folder.read("sources/m.spec.move");
    assert!(
        !specs.contains("twice") && specs.contains("result == 2 * y") && specs.contains("ensures result >= 0;"),
        "{specs}"
    );
    folder.prove(&[]).exits(0);
}

#[test]
fn an_opaque_pragma_of_the_user_stays_theirs() {
    let code = "module app::m {\n    fun one(): u64 { 1 }\n    spec one {\n        pragma opaque;\n    }\n}\n";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write"]).exits(0);
    folder.replace("sources/m.move", "{ 1 }", "{ 2 }");
    infer(&folder, &["--write", "--no-inference-opaque"]).exits(0);
    let code = folder.read("sources/m.move");
    assert!(code.contains("pragma opaque;\n") && code.contains("result == 2;"), "{code}");
}

#[test]
fn text_that_only_looks_inferred_stays() {
    let code = "module app::m {\n    fun text(_x: u8): vector<u8> { b\"invariant [inferred] true;\" }\n    \
                spec text {\n        requires _x > 1; // inferred\n        pragma verify; // inferred by hand\n    }\n}\n";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write"]).exits(0);
    let written = folder.read("sources/m.move");
    assert!(code.lines().all(|line| written.contains(line)), "{written}");
}

#[test]
fn a_let_of_the_user_stays_and_hides_its_parameter() {
    let code = "module app::m {\n    struct P has drop { v: u8 }\n    fun half(x: u8): u8 { x / 2 }\n    \
                spec half {\n        let x = 3;\n    }\n    fun get(p: P): P { P { v: p.v } }\n    \
                spec get {\n        let v = 1;\n    }\n}\n";
    let folder = Folder::package(&[("sources/m.move", code)]);
    for _ in 0..2 {
        infer(&folder, &["--write"]).exits(0).says("`half` is partial");
    }
    let written = folder.read("sources/m.move");
    assert!(
        written.contains("let x = 3;") && written.contains("let v = 1;") && !written.contains("== x / 2"),
        "{written}"
    );
}

#[test]
fn a_contract_is_proved_whatever_the_estimate() {
    let code = "module app::m {\n    struct Box<phantom T> has key { n: u8 }\n    \
                fun both<A, B>(at: address): u8 { Box<A>[at].n = 1; Box<B>[at].n = 2; Box<A>[at].n }\n    \
                spec both {\n        pragma verify_duration_estimate = 500;\n    }\n}\n";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write"]).exits(0).says("`both` is partial");
    assert!(!folder.read("sources/m.move").contains("result == 1"));
}

#[test]
fn only_the_contract_over_a_sequence_goes_to_the_specs_folder() {
    let code = "module app::m {\n    struct Jar has key { beans: u8 }\n    fun add(at: address) { Jar[at].beans += 1 }\n    \
                fun add_all(all: vector<address>) { all.for_each_ref(|at| add(*at)) }\n}\n";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write", "-T", "40"]).exits(0).says("2 exact");
    let (beside, apart) = (folder.read("sources/m.spec.move"), folder.read("specs/m.spec.move"));
    assert!(
        beside.contains("spec add {") && !beside.contains("S[") && apart.contains("S[i]..S[i + 1]"),
        "{beside}{apart}"
    );
    infer(&folder, &["--write", "-T", "40"]).exits(0);
    assert_eq!((folder.read("sources/m.spec.move"), folder.read("specs/m.spec.move")), (beside, apart));
    folder.prove(&[]).exits(0);
}

#[test]
fn an_address_keeps_its_name() {
    let code =
        "module app::m { struct Fee has key { rate: u64 } fun rate(): u64 { Fee[@app].rate + Fee[@0x42].rate } }";
    let diff = infer(&Folder::package(&[("sources/m.move", code)]), &[]).exits(0).stdout;
    assert!(diff.contains("!exists<Fee>(@app)") && diff.contains("!exists<Fee>(@0x42)"), "{diff}");
}

#[test]
fn what_the_aptos_compiler_would_refuse_goes_to_the_specs_folder() {
    let code = "module app::m {
        fun update(v: &mut vector<u64>) { v[0] = 1 }
        fun one(): u64 { 1 }
    }";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write"]).exits(0).says("2 exact");
    assert!(folder.read("specs/m.spec.move").contains("v == update(old(v), 0, 1)"));
    assert!(!folder.read("sources/m.spec.move").contains("update"));
    folder.prove(&[]).exits(0);
    infer(&folder, &["--write"]).exits(0).does_not_say("Wrote");
}

#[test]
fn names_the_loop_that_needs_help() {
    let code = "module app::m {
        fun sum(v: &vector<u64>): u64 {
            let sum = 0;
            while (sum < v.length()) { sum = sum * 31 + v[sum] };
            sum
        }
    }";
    let folder = Folder::package(&[("sources/m.move", code)]);
    infer(&folder, &["--write", "--fail-on-warning"]).exits(1);
    assert!(!folder.path("sources/m.spec.move").exists());
    infer(&folder, &["--write"]).exits(0).says("`sum` is partial").says("while (sum < v.length())");
    let specs = folder.read("sources/m.spec.move");
    assert!(specs.contains("aborts_if_is_partial") && !specs.contains("opaque"), "{specs}");
    folder.prove(&[]).exits(0);
}

#[test]
fn no_file_changes_if_one_cannot() {
    let folder = Folder::package(&[("sources/m.move", CODE), ("sources/m.spec.move", "spec app::m {}\n")]);
    let mut permissions = folder.path("sources/m.spec.move").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("sources/m.spec.move"), permissions).unwrap();
    infer(&folder, &["--write"]).exits(1).says("read-only");
    assert_eq!(folder.read("sources/m.move"), CODE);
    assert_eq!(std::fs::read_dir(folder.path("sources")).unwrap().count(), 2);
}

#[test]
fn code_with_an_error_gets_no_contracts() {
    let folder = Folder::package(&[("sources/m.move", &CODE.replace("2 * x", "2 * y"))]);
    infer(&folder, &["--write"]).exits(1).says("m.move:3");
    assert!(!folder.path("sources/m.spec.move").exists());
}

#[test]
fn loose_files_have_three_forms_of_output() {
    let folder = Folder::with(&[("m.move", CODE)]);
    let printed = loose(&folder, &[]).exits(0).stdout;
    assert!(
        printed.contains("{ 2 * x } // at the end\n    spec twice {\n        pragma opaque; // inferred\n"),
        "{printed}"
    );
    loose(&folder, &["--inference-output=unified", "--inference-output-dir=out"]).exits(0);
    assert_eq!(folder.read("out/m.enriched.move"), printed);
    loose(&folder, &["--inference-output=file", "--no-inference-opaque"]).exits(0);
    assert!(!folder.read("m.spec.move").contains("opaque"));
    assert_eq!(folder.read("m.move"), CODE);
    Run::of(folder.command(MOVE_PROVER, &["m.move", "m.spec.move", "-a", "app=0x42"]))
        .exits(0)
        .says("invariants inferred");
}

#[test]
fn a_spec_file_that_was_not_read_is_not_overwritten() {
    let folder = Folder::with(&[("m.move", CODE), ("m.spec.move", "// Mine.\n")]);
    loose(&folder, &["--inference-output=file"]).exits(1).says("not among the sources");
    assert_eq!(folder.read("m.spec.move"), "// Mine.\n");
}

#[test]
fn the_flags_of_a_proof_are_accepted() {
    let folder = Folder::package(&[("sources/m.move", CODE)]);
    infer(&folder, &["--no-cache", "--no-infer-lambda-specs", "--loop-invariant-evidence"]).exits(0).says("2 exact");
}

#[test]
fn a_contract_goes_to_the_specs_folder_if_its_module_is_specified_there() {
    let folder = Folder::package(&[("sources/m.move", CODE), ("specs/m.spec.move", "spec app::m {\n}\n")]);
    infer(&folder, &["--write"]).exits(0);
    assert!(folder.read("specs/m.spec.move").contains("ensures [inferred] result == 2 * x;"));
    assert!(!folder.path("sources/m.spec.move").exists());
}
