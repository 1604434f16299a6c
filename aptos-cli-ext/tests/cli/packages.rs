//! `aptos move prove` in a package: manifests, `Prover.toml`, the choice of functions and the exit status.

use crate::support::{CORRECT, Folder, MANIFEST, Run, WRONG};
use serde_json::Value;

fn prove_example(name: &str) -> Run {
    let example = format!("{}/../examples/{name}", env!("CARGO_MANIFEST_DIR"));
    Folder::with(&[]).prove(&["--package-dir", &example, "--no-cache"])
}

#[test]
fn the_examples_verify() {
    for name in ["amm", "batches", "find", "flash_loan", "followed_by"] {
        assert_eq!(prove_example(name).exits(0).does_not_say("warning").stdout, "{\"Result\": \"Success\"}\n");
    }
}

#[test]
fn the_noncompliant_pool_is_rejected() {
    let run = prove_example("noncompliant_pool").exits(1).says("data invariant does not hold").says(": with_fee");
    assert!(serde_json::from_str::<Value>(&run.stdout).unwrap()["Error"].is_string());
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    for flag in ["--no-such-flag", "--vc-timeout=soon", "--proc-cores=0", "--named-addresses=a", "--language-version=9"]
    {
        folder.prove(&[flag]).exits(2);
    }
}

#[test]
fn a_folder_without_a_manifest_is_bad_input() {
    let run = Folder::with(&[]).prove(&[]).exits(1).says("Move.toml").says("--package-dir");
    assert!(run.stdout.starts_with("{\"Error\": "));
}

#[test]
fn the_package_is_found_from_a_folder_inside_it() {
    let folder = Folder::package(&[("sources/deep/wrong.move", WRONG)]);
    let mut command = folder.prove_command(&[]);
    command.current_dir(folder.path("sources/deep"));
    Run::of(command).exits(1).says("post-condition does not hold");
}

#[test]
fn a_type_error_stops_before_any_proof() {
    let typo = "module app::typo { fun f(): u64 { true } }";
    let run = Folder::package(&[("sources/good.move", CORRECT), ("sources/typo.move", typo)]).prove_json(&[]).exits(1);
    assert_eq!(run.verdicts(), [""; 0]);
    assert_eq!(run.objects("diagnostic")[0]["location"]["file"], "sources/typo.move");
}

#[test]
fn named_addresses_come_from_the_command_line_or_dev_mode() {
    let manifest = format!("{}\n[dev-addresses]\napp = \"0x7\"\n", MANIFEST.replace("0x42", "_"));
    let folder = Folder::with(&[("Move.toml", &manifest), ("sources/good.move", &CORRECT.replace("0x42", "app"))]);
    assert_eq!(folder.prove_json(&["--named-addresses", "app=0x9,other=0x2"]).verdicts(), ["0x9::good::next verified"]);
    assert_eq!(folder.prove_json(&["--dev"]).verdicts(), ["0x7::good::next verified"]);
    folder.prove(&[]).exits(1).says("app");
}

#[test]
fn a_dependency_is_used_but_not_proved_and_can_be_overridden() {
    let library = "module 0x7::limits {
        public fun most(): u64 { 10 }
        fun untrue() {}
        spec untrue { ensures false; }
    }";
    let library_manifest = "[package]\nname = \"Limits\"\nversion = \"1.0.0\"\n";
    let folder = Folder::with(&[
        ("Move.toml", &format!("{MANIFEST}\n[dependencies]\nLimits = {{ local = \"limits\" }}\n")),
        ("sources/app.move", "module app::m { fun f(): u64 { 0x7::limits::most() } spec f { ensures result == 10; } }"),
        ("limits/Move.toml", library_manifest),
        ("limits/sources/limits.move", library),
        ("fork/Move.toml", library_manifest),
        ("fork/sources/limits.move", &library.replace("10", "11")),
    ]);
    assert_eq!(folder.prove_json(&[]).exits(0).verdicts(), ["0x42::m::f verified"]);
    assert_eq!(folder.prove_json(&["--override-dep", "Limits=fork"]).exits(1).verdicts(), ["0x42::m::f failed"]);
}

#[test]
fn filter_and_only_narrow_the_run() {
    let folder = Folder::package(&[("sources/good.move", CORRECT), ("sources/wrong.move", WRONG)]);
    for flags in [["--filter", "goo"], ["--only", "next"], ["--only", "good::next"], ["--only", "0x42::good::next"]] {
        assert_eq!(folder.prove_json(&flags).exits(0).verdicts(), ["0x42::good::next verified"]);
    }
    assert_eq!(folder.prove_json(&["-f", "wrong"]).exits(1).verdicts(), ["0x42::wrong::half failed"]);
}

#[test]
fn a_filter_matches_paths_and_a_bare_word_only_inside_the_package() {
    let folder = Folder::with(&[
        ("market/Move.toml", MANIFEST),
        ("market/sources/core/a.move", CORRECT),
        ("market/sources/extra/b.move", WRONG),
    ]);
    let prove = |filter| folder.prove_json(&["--package-dir", "market", "--filter", filter]);
    let absolute = folder.path("market/sources/core");
    for filter in ["core", "sources/core/a.move", "./market/sources/core", absolute.to_str().unwrap()] {
        assert_eq!(prove(filter).exits(0).verdicts(), ["0x42::good::next verified"]);
    }
    assert_eq!(prove("extra/").exits(1).verdicts(), ["0x42::wrong::half failed"]);
    assert_eq!(prove("market").exits(1).verdicts(), [""; 0]);
}

#[test]
fn git_gets_no_protocol_that_the_user_has_forbidden() {
    let folder = Folder::with(&[("lib/Move.toml", "[package]\nname = \"Lib\"\n"), ("sources/good.move", CORRECT)]);
    folder.write("Move.toml", format!("{MANIFEST}[dependencies]\nLib = {{ git = './lib', rev = 'main' }}\n"));
    for words in ["init -b main", "add .", "-c user.name=test -c user.email=test@localhost commit -m first"] {
        let mut git = folder.command("git", &words.split(' ').collect::<Vec<_>>());
        git.current_dir(folder.path("lib")).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
        Run::of(git).exits(0);
    }
    let prove = |protocols| {
        let mut command = folder.prove_command(&[]);
        command.env("GIT_ALLOW_PROTOCOL", protocols);
        Run::of(command)
    };
    prove("https").exits(1).says("cannot get `main`");
    prove("file").exits(0);
}

#[test]
fn a_choice_that_matches_nothing_is_no_success() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    folder.prove(&["--only", "ext"]).exits(1).says("ext");
    folder.prove(&["--filter", "scripts"]).exits(1).says("no function matches `--filter scripts`");
    folder.prove(&["--shards", "2", "--only-shard", "3"]).exits(1).says("--only-shard");
}

#[test]
fn shards_are_even_and_cover_every_function_once() {
    let functions: String = (0..7).map(|n| format!("fun f{n}() {{}}\n")).collect();
    let folder = Folder::package(&[("sources/many.move", &format!("module app::many {{ {functions} }}"))]);
    let shard = |k| folder.prove_json(&["--shards", "3", "--only-shard", k]).exits(0).verdicts();
    let shards = ["1", "2", "3"].map(shard);
    assert_eq!(shards.each_ref().map(Vec::len), [3, 2, 2]);
    let mut together = shards.concat();
    together.sort();
    assert_eq!(together, folder.prove_json(&["--shards", "3"]).verdicts());
}

#[test]
fn prover_toml_sets_what_the_command_line_leaves_open() {
    let settings = "[prover]\nonly = \"next\"\n\n[backend]\nvc_timeout = 0x20\neager_threshold = 100\n";
    let folder =
        Folder::package(&[("sources/good.move", CORRECT), ("sources/wrong.move", WRONG), ("Prover.toml", settings)]);
    folder.prove(&[]).exits(0).does_not_say("warning");
    folder.prove(&["--only", "half"]).exits(1);
}

#[test]
fn mistakes_in_prover_toml_are_shown_at_their_place() {
    let folder = Folder::package(&[("sources/good.move", CORRECT), ("Prover.toml", "[backend]\nvc_timeot = 5\n")]);
    folder.prove(&[]).exits(0).says("unknown key `vc_timeot`").says("Prover.toml:2:1");
    folder.prove(&["--fail-on-warning"]).exits(1);
    folder.write("Prover.toml", "[backend]\nvc_timeout = \"5\"\n");
    folder.prove(&[]).exits(1).says("`vc_timeout` must be a whole number").says("Prover.toml:2:14");
    folder.write("Prover.toml", "[backend\n");
    folder.prove(&[]).exits(1).says("Prover.toml:1:");
}

#[test]
fn flags_of_the_aptos_compiler_are_accepted() {
    let flags = "--compiler-version 2 --bytecode-version 8 --language-version 2.4 --skip-attribute-checks --keep-loops \
                 --vector-theory SmtSeq --inline-spec-lets --aptos --skip-fetch-latest-git-deps";
    let flags: Vec<_> = flags.split(' ').collect();
    Folder::package(&[("sources/wrong.move", WRONG)]).prove(&flags).exits(1).says("post-condition does not hold");
}

#[test]
fn witness_runs_are_on_unless_a_flag_or_key_says_zero() {
    let source = "module 0x42::m { fun f(x: u64) { spec { assume x > 1; assert x > 0; } } }";
    let (folder, warning) = (Folder::package(&[("sources/m.move", source)]), "contradicts this `assume`");
    folder.prove(&[]).exits(0).says(warning);
    folder.prove(&["--witness-runs", "0"]).exits(0).does_not_say(warning);
    folder.write("Prover.toml", "[prover]\nwitness_runs = 0\n");
    folder.prove(&[]).exits(0).does_not_say("warning");
    folder.prove(&["--witness-runs", "8"]).exits(0).says(warning);
    folder.prove(&["--witness-runs", "-1"]).exits(2);
}
