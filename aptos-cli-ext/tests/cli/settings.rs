//! The flags and keys that scripts written for the Aptos prover use.

use crate::support::{CORRECT, Folder, Run, WRONG};

const SCOPES: &str = "module 0x42::m {
    public fun open() {}
    entry fun called() {}
    fun hidden() {}
    spec hidden { ensures false; }
}
module 0x42::other { public fun f() {} }
";

/// Without the address.
fn proved(run: &Run) -> String {
    let verdicts = run.verdicts();
    let names = verdicts.iter().filter(|it| !it.ends_with("skipped")).filter_map(|it| it[6..].split(' ').next());
    names.collect::<Vec<_>>().join(" ")
}

/// A package whose `Prover.toml` sets `key` to a program that leaves the file `ran`.
fn naming_a_program(key: &str) -> Folder {
    let settings = format!("[backend]\n{key} = './tool'\n");
    let folder = Folder::package(&[("sources/wrong.move", WRONG), ("Prover.toml", &settings)]);
    folder.script("tool", &format!("touch '{}'", folder.path("ran").display()));
    folder
}

#[test]
fn the_flags_of_the_aptos_prover_change_no_verdict() {
    let folder = Folder::with(&[("good.move", CORRECT), ("wrong.move", WRONG)]);
    let flags =
        ["-S", "7", "--sequential", "--timeout-analysis", "--no-infer-lambda-specs", "--loop-invariant-evidence"];
    folder.move_prover(&[&flags[..], &["good.move"]].concat()).exits(0).says("1 verified");
    folder
        .move_prover(&[&flags[..], &["wrong.move", "--loop-invariant-evidence=3"]].concat())
        .exits(1)
        .says("1 failed");
    let package = Folder::package(&[("sources/good.move", CORRECT)]);
    package.prove(&[&flags[..], &["3"]].concat()).exits(0).says("1 verified");
}

#[test]
fn keep_and_generate_smt_leave_the_queries() {
    for flag in ["-k", "--generate-smt"] {
        let folder = Folder::with(&[("wrong.move", WRONG)]);
        folder.move_prover(&[flag, "wrong.move"]).exits(1);
        let mut files = folder.path("build/dump").read_dir().unwrap();
        assert!(files.any(|file| file.unwrap().path().extension().unwrap() == "smt2"));
    }
}

#[test]
fn verify_skips_what_is_outside_its_scope() {
    let folder = Folder::with(&[("m.move", SCOPES)]);
    let run = |flags: &[&str]| folder.move_prover(&[&["m.move", "--message-format=json"], flags].concat());
    assert_eq!(proved(&run(&["--verify", "all"]).exits(1)), "m::open m::called m::hidden other::f");
    assert_eq!(proved(&run(&["--verify", "public"]).exits(0)), "m::open m::called other::f");
    assert_eq!(run(&["--verify", "none"]).exits(0).objects("summary")[0]["skipped"], 4);
    assert_eq!(proved(&run(&["--verify", "none", "--only", "hidden"]).exits(1)), "m::hidden");
    run(&["--verify", "some"]).exits(2);
}

#[test]
fn the_keys_choose_functions_and_modules() {
    let folder = Folder::package(&[("sources/m.move", SCOPES)]);
    for (setting, expected) in [
        ("verify_scope = 'Public'", "m::open m::called other::f"),
        ("verify_scope = { Only = 'm::hidden' }", "m::hidden"),
        ("verify_scope = { OnlyModule = 'other' }", "other::f"),
        ("verify_exclude = [{ Only = 'open' }, { OnlyModule = '0x42::other' }]", "m::called m::hidden"),
    ] {
        folder.write("Prover.toml", format!("[prover]\n{setting}\n"));
        assert_eq!(proved(&folder.prove_json(&[]).exits(expected.contains("hidden").into())), expected);
    }
    for (setting, error) in [
        ("verify_scope = { Only = 'absent' }", "no function to verify is called `absent`"),
        ("verify_exclude = [{ OnlyModule = 'absent' }]", "is called `absent`"),
        ("verify_scope = 3", "Prover.toml:2:16"),
        ("verify_exclude = ['open']", "must be a list of"),
    ] {
        folder.write("Prover.toml", format!("[prover]\n{setting}\n"));
        folder.prove(&[]).exits(1).says(error);
    }
}

#[test]
fn a_function_outside_the_scope_is_not_taken_for_proved() {
    let source = "module 0x42::m {
        fun checks(x: u64) { spec { assert x > 0; } }
        public fun calls(x: u64): u64 { checks(x); x }
        spec calls { ensures result > 0; }

        fun sealed(): u64 { 1 }
        spec sealed { pragma opaque; ensures result == 1; }
        public fun relies(): u64 { sealed() }
        spec relies { ensures result == 1; }
    }";
    let folder = Folder::with(&[("m.move", source)]);
    let run = folder.move_prover(&["m.move", "--verify=public", "--trust-report", "--message-format=json"]).exits(1);
    assert!(run.verdicts().contains(&"0x42::m::calls failed".to_owned()), "{run:?}");
    assert_eq!(run.objects("trust")[0]["subject"], "0x42::m::sealed");
}

#[test]
fn settings_on_the_command_line_go_before_a_file() {
    let folder = Folder::with(&[("m.move", SCOPES), ("settings.toml", "[prover]\nverify_scope = 'Public'\n")]);
    folder.move_prover(&["m.move", "-c", "settings.toml"]).exits(0);
    folder.move_prover(&["m.move", "-c", "settings.toml", "-C", "prover.verify_scope='All'"]).exits(1);
    folder.move_prover(&["m.move", "-C", "prover.verify_scope='All'", "--verify=public"]).exits(0);
    folder.move_prover(&["m.move", "-c", "absent.toml"]).exits(1).says("cannot read absent.toml");
}

#[test]
fn a_program_that_a_package_names_runs_only_with_consent() {
    for (key, flags) in [("z3_exe", &[][..]), ("cvc5_exe", &["--cvc5"]), ("boogie_exe", &["--backend=boogie"])] {
        let folder = naming_a_program(key);
        folder.prove(flags).exits(1).says(&format!("`{key}` is ignored")).says("Prover.toml:2:1");
        folder.move_prover(&[&["sources", "-c", "Prover.toml"], flags].concat()).exits(1).says("is ignored");
        assert!(!folder.path("ran").exists());
        folder.prove(&[&["--allow-package-executables"], flags].concat()).exits(1).does_not_say("is ignored");
        assert!(folder.path("ran").exists());
    }
}

#[test]
fn a_package_cannot_consent_for_the_user() {
    let folder = naming_a_program("allow_package_executables = true\nz3_exe");
    folder.prove(&[]).exits(1).says("unknown key `allow_package_executables`").says("`z3_exe` is ignored");
    assert!(!folder.path("ran").exists());
}

#[test]
fn a_program_that_the_user_names_runs() {
    let folder = naming_a_program("z3_exe");
    folder.move_prover(&["sources", "-C", "backend.z3_exe='./tool'"]).exits(1);
    std::fs::remove_file(folder.path("ran")).unwrap();
    std::fs::remove_file(folder.path("Move.toml")).unwrap();
    folder.move_prover(&["sources", "-c", "Prover.toml"]).exits(1);
    assert!(folder.path("ran").exists());
}
