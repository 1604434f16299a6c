//! Tests the models of the framework's maps against the framework's own code, which `APTOS_FRAMEWORK` must name.
//!
//! The interpreter runs each program on that code. Its own models must give the same or nothing, and the prover must
//! not rule the run out. `MAP_PROGRAMS` sets the number of programs.

mod generate;

use super::tools::{first_error, function, load_inputs, module, prove};
use aptos_cli_ext::{FileGroup, Inputs, Loaded};
use generate::{Sample, steps_in_all};
use move_interpreter::{Input, Interpreter, Stop, Value};
use move_prover_hof::Status;
use move_prover_smt_backend::{SmtBackend, SolverOptions};
use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

const PRELUDE: &str = include_str!("prelude.move");
const MAX_STEPS: u64 = 1_000_000;
const MAPS: [&str; 4] = ["ordered_map", "big_ordered_map", "simple_map", "smart_table"];

#[derive(Debug, PartialEq)]
enum Outcome {
    Returns(Vec<String>),
    Aborts,
    Unknown(String),
}

/// Without `with_models`, the maps are ordinary structs.
fn load(framework: &Path, items: &str, with_models: bool) -> Loaded {
    let named =
        [("std", 1u32), ("aptos_std", 1), ("aptos_framework", 1), ("aptos_token", 3), ("aptos_fungible_asset", 10)];
    let reserved = [("core_resources", 0xa550c18), ("vm", 0), ("vm_reserved", 0), ("Extensions", 1)];
    let addresses =
        named.into_iter().chain(reserved).map(|(name, address)| (name.to_owned(), address.into())).collect();
    let sources = |package| move_package::move_files(&framework.join(package).join("sources")).unwrap();
    let files: Vec<PathBuf> =
        ["move-stdlib", "aptos-stdlib", "aptos-framework"].into_iter().flat_map(sources).collect();
    let generated = PathBuf::from("generated.move");
    let mut overrides = HashMap::from([(generated.clone(), module("maps", PRELUDE, items))]);
    for file in &files {
        let name = file.file_name().unwrap().to_str().unwrap();
        let (old, new) = match name.strip_suffix(".spec.move") {
            Some(module) if !with_models && MAPS.contains(&module) => ("intrinsic = map,", ""),
            _ if name == "ordered_map.move" => ("public(friend) fun", "public fun"),
            // The interpreter lacks this native, and any hash will do.
            _ if name == "hash.move" && !with_models => (
                "native public fun sip_hash(bytes: vector<u8>): u64;",
                "public fun sip_hash(bytes: vector<u8>): u64 { (bytes[0] as u64) * 5 }",
            ),
            _ => continue,
        };
        overrides.insert(file.clone(), std::fs::read_to_string(file).unwrap().replace(old, new));
    }
    let library = FileGroup { files, addresses, ..FileGroup::default() };
    let target = FileGroup { files: vec![generated], is_target: true, ..library.clone() };
    load_inputs(&Inputs { groups: vec![target, library], overrides, with_tests: false })
        .unwrap_or_else(|errors| panic!("{errors}"))
}

fn text(name: &str, Sample { ty, body, .. }: &Sample) -> String {
    format!("fun {name}(): (vector<u64>, {ty}) {{\nlet seen = vector[];\n{body}(seen, m)\n}}\n")
}

fn outcomes(loaded: &Loaded, count: usize) -> Vec<Outcome> {
    let interpreter = Interpreter::new(&loaded.program, &loaded.bytecode);
    let number = |value: &Value| if let Value::Int(number) = value { number.to_string() } else { unreachable!() };
    let outcome = |seed| match interpreter
        .run(function(&loaded.program, "maps", &format!("run_{seed}")), &Input::default(), MAX_STEPS)
        .outcome
    {
        Ok(returned) => match &returned.results[0] {
            Value::Vector(seen) => Outcome::Returns(seen.iter().map(number).collect()),
            _ => unreachable!(),
        },
        Err(Stop::Abort(..)) => Outcome::Aborts,
        Err(stop) => Outcome::Unknown(format!("{stop:?}")),
    };
    (0..count).map(outcome).collect()
}

/// That the run is the only one, and that it is not possible.
fn claims(outcome: &Outcome) -> [String; 2] {
    match outcome {
        Outcome::Returns(seen) => {
            let parts = seen.iter().enumerate().map(|(index, value)| format!(" && result_1[{index}] == {value}"));
            let all = format!("len(result_1) == {}{}", seen.len(), parts.collect::<String>());
            [format!("aborts_if false; ensures {all};"), format!("ensures !({all});")]
        }
        Outcome::Aborts => ["aborts_if true;".to_owned(), "aborts_if false;".to_owned()],
        Outcome::Unknown(why) => panic!("the framework's code does not run: {why}"),
    }
}

#[test]
fn models_agree_with_the_framework() {
    let Some(framework) = std::env::var_os("APTOS_FRAMEWORK").map(PathBuf::from) else {
        // The harness would swallow `eprintln!`.
        return writeln!(std::io::stderr(), "SKIPPED models_agree_with_the_framework: set APTOS_FRAMEWORK to run it")
            .unwrap();
    };
    let count = std::env::var("MAP_PROGRAMS").map_or(steps_in_all(), |count| count.parse().unwrap());
    let samples: Vec<Sample> = (0..count).map(Sample::new).collect();
    let runs: String = samples.iter().enumerate().map(|(seed, sample)| text(&format!("run_{seed}"), sample)).collect();
    let [real, modelled] = [false, true].map(|with_models| outcomes(&load(&framework, &runs, with_models), count));
    let copies = |seed: usize| {
        let copy = |(kind, claim)| {
            format!("{}spec {kind}_{seed} {{ {claim} }}\n", text(&format!("{kind}_{seed}"), &samples[seed]))
        };
        ["good", "bad"].into_iter().zip(claims(&real[seed])).map(copy).collect::<String>()
    };
    let loaded = load(&framework, &(0..count).map(copies).collect::<String>(), true);
    let backend = SmtBackend::new(SolverOptions::default()).unwrap();
    let report =
        |kind, seed| prove(&backend, &loaded, function(&loaded.program, "maps", &format!("{kind}_{seed}")), false);
    let (mut wrong, mut unproved) = (Vec::new(), Vec::new());
    for (seed, sample) in samples.iter().enumerate() {
        if !matches!(modelled[seed], Outcome::Unknown(_)) && modelled[seed] != real[seed] {
            wrong.push(format!("the interpreter's models give {:?}\n{}", modelled[seed], copies(seed)));
        }
        if report("bad", seed).status == Status::Verified {
            wrong.push(format!("a false claim is verified\n{}", copies(seed)));
        }
        if let Some(good) =
            sample.is_determined.then(|| report("good", seed)).filter(|it| it.status != Status::Verified)
        {
            unproved.push(format!("{}\n{}", first_error(&good), copies(seed)));
        }
    }
    let determined = samples.iter().filter(|sample| sample.is_determined).count();
    let interpreted = modelled.iter().filter(|outcome| !matches!(outcome, Outcome::Unknown(_))).count();
    let aborting = real.iter().filter(|outcome| **outcome == Outcome::Aborts).count();
    println!("{}", unproved.join("\n"));
    println!("{count} programs, {aborting} aborting, {interpreted} run by the interpreter's models");
    println!("{} of {determined} outcomes proved, {} disagreements", determined - unproved.len(), wrong.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(unproved.len() * 20 <= determined && interpreted * 4 >= count * 3 && aborting * 2 <= count);
}
