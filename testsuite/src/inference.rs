//! Infers the contracts of one `.move` file, and checks them from both sides: they hold, and they are tight.

use crate::baseline::{check_names, compare};
use crate::move_prover;
use std::fs;
use std::ops::Range;
use std::path::Path;
use tempfile::TempDir;

/// An operator, and what it is changed to.
const CHANGES: &[(&str, &str)] = &[
    ("+", "-"),
    ("-", "+"),
    ("*", "+"),
    ("/", "*"),
    ("+=", "-="),
    ("-=", "+="),
    ("*=", "+="),
    ("==", "!="),
    ("<", ">"),
    (">", "<"),
    (">=", "<"),
    (">>", "<<"),
];

/// Returns the messages, and the source with its contracts.
pub(crate) fn infer(source: &Path) -> Result<(String, String), String> {
    let folder = TempDir::new().map_err(|error| error.to_string())?;
    let output = format!("--inference-output-dir={}", folder.path().display());
    let run = move_prover(
        &[&source.display().to_string(), "--inference", "--inference-output=unified", "--timeout=40", &output]
            .map(str::to_owned),
    );
    let enriched = folder.path().join(source.with_extension("enriched.move").file_name().unwrap_or_default());
    let messages =
        run.output.lines().filter(|line| !line.starts_with("Wrote ")).flat_map(|line| [line, "\n"]).collect();
    Ok((messages, fs::read_to_string(enriched).map_err(|_| run.output)?))
}

pub(crate) fn with_file<T>(text: &str, work: impl FnOnce(&Path) -> T) -> Result<T, String> {
    let folder = TempDir::new().map_err(|error| error.to_string())?;
    let path = folder.path().join("source.move");
    fs::write(&path, text).map_err(|error| error.to_string())?;
    Ok(work(&path))
}

fn prove(text: &str, flags: &[&str]) -> Result<String, String> {
    let words = |path: &Path| {
        [path.display().to_string()].into_iter().chain(flags.iter().map(|&flag| flag.to_owned())).collect::<Vec<_>>()
    };
    with_file(text, |path| move_prover(&words(path)).output)
}

/// All but the `bad_` functions verify with the contracts, and a second run adds nothing. The `.exp` file has them.
pub fn check(source: &Path) -> Result<(), String> {
    let (messages, enriched) = infer(source)?;
    let verdicts = prove(&enriched, &["--stable-test-output"])?;
    let is_unproved = |line: &str| {
        (line.starts_with("failed ") || line.starts_with("timeout ") || line.starts_with("error"))
            && !enriched.contains("fun bad_")
    };
    if verdicts.lines().any(is_unproved) {
        return Err(format!("an inferred contract does not verify\n\n{enriched}\n{verdicts}"));
    }
    check_names(&enriched, &verdicts).map_err(|problem| format!("{problem}\n\n{enriched}\n{verdicts}"))?;
    let (_, again) = with_file(&enriched, infer)??;
    if again != enriched {
        return Err(format!("a second run changes the file\n\n{again}"));
    }
    compare(&source.with_extension("exp"), &format!("{messages}\n{enriched}"))
}

/// With any one operator or constant of its code changed, a function no longer meets its exact contract.
pub fn check_tightness(source: &Path) -> Result<(), String> {
    let (_, enriched) = infer(source)?;
    let mutants = mutants(&enriched);
    if mutants.is_empty() {
        return Err("there is nothing to change".to_owned());
    }
    let mut survivors = Vec::new();
    for (function, range, replacement) in mutants {
        let mut changed = enriched.clone();
        changed.replace_range(range.clone(), &replacement);
        let verdicts =
            prove(&changed, &["--stable-test-output", "--timeout=2", "--error-limit=1", "--only", function])?;
        if !verdicts.lines().any(|line| line.starts_with("failed ") || line.starts_with("timeout ")) {
            let line = enriched[..range.start].lines().last().unwrap_or_default().trim_start();
            survivors.push(format!(
                "{function}: `{}` changed to `{replacement}` after `{line}`\n{verdicts}",
                &enriched[range]
            ));
        }
    }
    if survivors.is_empty() {
        Ok(())
    } else {
        Err(format!("a contract misses a change of its code:\n{}", survivors.join("\n")))
    }
}

/// The function, the place and the new text of each change, for the functions that inference made opaque.
fn mutants(enriched: &str) -> Vec<(&str, Range<usize>, String)> {
    let mut mutants = Vec::new();
    for (start, _) in enriched.match_indices("    fun ") {
        let name = enriched[start + 8..].split(['(', '<']).next().unwrap_or_default();
        let Some(end) = enriched.find(&format!("    spec {name} {{\n        pragma opaque;")) else { continue };
        let mut offset = start;
        for line in enriched[start..end].split_inclusive('\n') {
            // A contract says when a function aborts, and not with which code.
            let is_code = !["invariant", "abort ", "assert!", "//"].iter().any(|word| line.contains(word));
            let code_start = if line.contains("fun ") { line.find(" {").unwrap_or(0) } else { 0 };
            let mut at = offset + code_start;
            for word in line[code_start..].split(' ').filter(|_| is_code) {
                let digits = word.trim_end_matches([';', ',', ')', '\n']);
                let operator =
                    CHANGES.iter().find(|(old, _)| *old == word).map(|(_, new)| (word.len(), (*new).to_owned()));
                let constant = digits.parse::<u64>().ok().map(|value| (digits.len(), (value + 1).to_string()));
                mutants.extend(operator.or(constant).map(|(length, new)| (name, at..at + length, new)));
                at += word.len() + 1;
            }
            offset += line.len();
        }
    }
    mutants
}
