//! What a run prints and writes: lines for people, JSON, SARIF, dumps and completions.

use crate::support::{APTOS, CORRECT, Folder, Run, WRONG};
use serde_json::{Value, json};

fn mixed_package() -> Folder {
    let unchecked = "module app::unchecked { fun f() {} spec f { pragma verify = false; ensures false; } }";
    Folder::package(&[
        ("sources/good.move", CORRECT),
        ("sources/unchecked.move", unchecked),
        ("sources/wrong.move", WRONG),
    ])
}

#[test]
fn a_pipe_gets_plain_text_in_the_same_order_on_every_run() {
    let folder = mixed_package();
    let run = |cores| folder.prove(&["--stable-test-output", "--proc-cores", cores]).exits(1).does_not_say("\x1b");
    let first = run("1").says("verified  0x42::good::next\n").says("failed    0x42::wrong::half\n");
    assert_eq!(first.stderr.lines().last(), Some("3 functions: 1 verified, 1 failed, 1 skipped"));
    assert_eq!(first.stderr, run("4").stderr);
}

#[test]
fn a_counterexample_shows_values_unless_output_is_stable() {
    let folder = Folder::package(&[("sources/wrong.move", WRONG)]);
    folder.prove(&[]).says("x = 0");
    folder.prove(&["--stable-test-output"]).does_not_say("x = 0");
}

#[test]
fn low_verbosity_keeps_only_diagnostics() {
    mixed_package().prove(&["--verbosity", "warn"]).says("post-condition does not hold").does_not_say("good::next");
}

#[test]
fn json_has_an_object_for_each_function_and_diagnostic() {
    let run = mixed_package().prove_json(&[]).exits(1);
    assert_eq!(run.verdicts(), ["0x42::good::next verified", "0x42::unchecked::f skipped", "0x42::wrong::half failed"]);
    let [diagnostic] = &run.objects("diagnostic")[..] else { panic!("{run:?}") };
    assert_eq!(diagnostic["function"], "0x42::wrong::half");
    assert_eq!(diagnostic["location"]["line"], 3);
    assert_eq!(diagnostic["location"]["text"], "ensures result < x;");
    assert_eq!(run.objects("summary")[0]["failed"], 1);
}

#[test]
fn sarif_escapes_paths_and_source_text() {
    let condition = r#"ensures result == b"\"<\n";"#;
    let source = format!("module app::m {{\n  fun f(): vector<u8> {{ b\"\" }}\n  spec f {{ /* é */ {condition} }}\n}}");
    let folder = Folder::package(&[("sources/my #1.move", &source)]);
    folder.prove(&["--sarif", "out/log.sarif"]).exits(1);
    let log: Value = serde_json::from_str(&folder.read("out/log.sarif")).unwrap();
    let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "sources/my%20%231.move");
    assert_eq!(place["region"]["snippet"]["text"], condition);
    assert_eq!((&place["region"]["startLine"], &place["region"]["startColumn"]), (&json!(3), &json!(20)));
}

fn sarif_results(folder: &Folder) -> Vec<Value> {
    let log: Value = serde_json::from_str(&folder.read("log.sarif")).unwrap();
    log["runs"][0]["results"].as_array().unwrap().clone()
}

#[test]
fn sarif_doubles_braces() {
    let source = "module app::m { struct S has drop { x: u8 } fun f(s: S) {} spec f { ensures s.x > 0; } }";
    let folder = Folder::package(&[("sources/m.move", source)]);
    folder.prove(&["--sarif", "log.sarif"]).exits(1).says("S { x: 0 }");
    let result = &sarif_results(&folder)[0];
    assert!(result["message"]["text"].as_str().unwrap().contains("S {{ x: 0 }}"), "{result}");
}

#[test]
fn sarif_has_a_place_for_what_is_in_no_source() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    let places = || -> Vec<String> {
        let place = |result: &Value| {
            let place = &result["locations"][0]["physicalLocation"];
            format!("{}:{}", place["artifactLocation"]["uri"].as_str().unwrap(), place["region"]["startLine"])
        };
        sarif_results(&folder).iter().map(place).collect()
    };
    folder.prove(&["--sarif", "log.sarif", "--only", "absent"]).exits(1);
    assert_eq!(places(), ["Move.toml:1"]);
    folder.move_prover(&["sources", "--sarif", "log.sarif", "--only", "absent"]).exits(1);
    assert_eq!(places(), ["sources/good.move:1"]);
    folder.replace("Move.toml", "0x42", "no address");
    folder.prove(&["--sarif", "log.sarif"]).exits(1);
    assert_eq!(places(), ["Move.toml:6"]);
}

#[test]
fn a_success_replaces_an_old_sarif_log() {
    let folder = Folder::package(&[("sources/good.move", CORRECT), ("log.sarif", "old")]);
    folder.prove(&["--sarif", "log.sarif"]).exits(0);
    assert_eq!(serde_json::from_str::<Value>(&folder.read("log.sarif")).unwrap()["runs"][0]["results"], json!([]));
    folder.prove(&["--sarif", "log.sarif/inside"]).exits(1).says("cannot write");
}

#[test]
fn benchmark_lists_functions_and_phases() {
    let run = Folder::package(&[("sources/good.move", CORRECT)]).prove(&["--benchmark", "--verbosity=warn"]);
    run.exits(0).says("0x42::good::next").says("parse");
}

#[test]
fn dump_writes_the_stages() {
    let folder = Folder::package(&[("sources/wrong.move", WRONG)]);
    folder.prove(&["--dump"]).exits(1).says("build/dump");
    let names: Vec<_> = folder.path("build/dump").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    for extension in ["bytecode", "ivl", "smt2"] {
        assert!(names.iter().any(|name| name.extension().unwrap() == extension), "no .{extension} in {names:?}");
    }
}

#[test]
fn completions_know_the_flags() {
    let folder = Folder::with(&[]);
    assert!(folder.move_prover(&["--completions", "zsh"]).exits(0).stdout.contains("--dependency"));
    assert!(folder.prove(&["--completions", "bash"]).exits(0).stdout.contains("--package-dir"));
    assert!(Run::of(folder.command(APTOS, &["move", "prove", "--help"])).exits(0).stdout.contains("--vc-timeout"));
}
