//! Reads a `Prover.toml`, or settings in its form, into the flags that the command line has left open.

use crate::flags::{ProverFlags, SeverityLevel, Verbosity, scope_named};
use crate::load::{read_text, shown_path};
use clap::ValueEnum;
use move_prover_hof::Selection;
use move_syntax::{Diagnostic, FileId, Loc, Severity, SourceMap};
use std::num::NonZeroU64;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::de::{DeTable, DeValue};

/// Keys that only tune the Aptos compiler or Boogie.
const INERT_KEYS: &[&str] = &[
    "aggregates",
    "bench_repeat",
    "boogie_flags",
    "borrow_aggregates",
    "borrow_natives",
    "compiler_v2",
    "debug_trace",
    "dump_cfg",
    "eager_threshold",
    "experimental_pipeline",
    "for_interpretation",
    "hard_timeout_secs",
    "inline_spec_lets",
    "keep_artifacts",
    "keep_loops",
    "language_version",
    "lazy_threshold",
    "loop_invariant_evidence",
    "native_equality",
    "no_infer_lambda_specs",
    "num_instances",
    "output_path",
    "sequential_task",
    "serialize_bound",
    "skip_attribute_checks",
    "skip_loop_analysis",
    "stratification_depth",
    "use_array_theory",
    "use_exp_boogie",
    "use_smt_array_theory",
    "vector_theory",
    "vector_using_sequences",
];

/// Where some settings come from.
#[derive(Clone, Copy)]
struct Origin<'a> {
    /// Where their relative paths start.
    folder: &'a Path,
    /// Whoever wrote a package may not be whom the user would let run a program.
    is_in_package: bool,
}

pub(crate) fn apply_file(
    path: &Path,
    is_in_package: bool,
    sources: &mut SourceMap,
    flags: &mut ProverFlags,
) -> Vec<Diagnostic> {
    match read_text(path) {
        Ok(text) => {
            let file = sources.add(&shown_path(path), text);
            apply(sources, file, Origin { folder: path.parent().unwrap_or(path), is_in_package }, flags)
        }
        Err(error) => vec![Diagnostic::new(Severity::Error, None, error)],
    }
}

/// For settings on the command line.
pub(crate) fn apply_text(text: &str, sources: &mut SourceMap, flags: &mut ProverFlags) -> Vec<Diagnostic> {
    let file = sources.add("--config-str", text.to_owned());
    apply(sources, file, Origin { folder: Path::new(""), is_in_package: false }, flags)
}

/// Fills `flags` from the text of `file`. A value of the wrong kind is an error, an unknown key a warning.
fn apply(sources: &SourceMap, file: FileId, origin: Origin, flags: &mut ProverFlags) -> Vec<Diagnostic> {
    let at = |span: Range<usize>| Loc { file, start: span.start as u32, end: span.end as u32 };
    let root = match DeTable::parse(sources.text(file)) {
        Ok(root) => root.into_inner(),
        Err(error) => return vec![Diagnostic::error(at(error.span().unwrap_or(0..0)), error.message())],
    };
    let mut entries = Vec::new();
    for (key, value) in &root {
        match (key.get_ref().as_ref(), value.get_ref()) {
            ("prover" | "backend", DeValue::Table(section)) => entries.extend(section),
            _ => entries.push((key, value)),
        }
    }
    entries.sort_by_key(|(key, _)| key.span().start);
    let mut diagnostics = Vec::new();
    for (key, value) in entries {
        let name = key.get_ref().replace('-', "_");
        match set(flags, &name, value.get_ref(), origin) {
            Ok(()) => {}
            Err(Refusal::UnknownKey) => {
                diagnostics.push(Diagnostic::warning(at(key.span()), format!("unknown key `{name}` is ignored")));
            }
            Err(Refusal::NoConsent) => {
                let message = format!("`{name}` is ignored, because a package may not choose a program to run");
                let advice = "pass `--allow-package-executables` if you trust this package";
                diagnostics.push(Diagnostic::warning(at(key.span()), message).with_note(advice));
            }
            Err(Refusal::Expected(kind)) => {
                diagnostics.push(Diagnostic::error(at(value.span()), format!("`{name}` must be {kind}")));
            }
        }
    }
    diagnostics
}

enum Refusal {
    UnknownKey,
    NoConsent,
    Expected(String),
}

fn set(flags: &mut ProverFlags, key: &str, value: &DeValue, origin: Origin) -> Result<(), Refusal> {
    let has_consent = !origin.is_in_package || flags.allow_package_executables;
    let set_executable = |tool: &mut Option<PathBuf>| match text(value)?.as_str() {
        "" => Ok(()),
        _ if !has_consent => Err(Refusal::NoConsent),
        name => {
            // A bare name is looked for on PATH.
            default_to(tool, if name.contains('/') { origin.folder.join(name) } else { name.into() });
            Ok(())
        }
    };
    match key {
        "z3_exe" => set_executable(&mut flags.executables.z3)?,
        "cvc5_exe" => set_executable(&mut flags.executables.cvc5)?,
        "boogie_exe" => set_executable(&mut flags.executables.boogie)?,
        "verify_scope" => default_to(&mut flags.scope, scope(value)?),
        "verify_exclude" => flags.excluded.extend(exclusions(value)?),
        "filter" => default_to(&mut flags.filter, text(value)?),
        "only" => default_to(&mut flags.only, text(value)?),
        "shards" => default_to(&mut flags.shards, positive(value)?),
        "only_shard" => default_to(&mut flags.only_shard, positive(value)?),
        "loop_unroll" => default_to(&mut flags.loop_unroll, number(value)?),
        "witness_runs" => default_to(&mut flags.witness_runs, number(value)?.try_into().unwrap_or(usize::MAX)),
        "vc_timeout" => default_to(&mut flags.vc_timeout, positive(value)?),
        "random_seed" => default_to(&mut flags.random_seed, number(value)?),
        "proc_cores" => default_to(&mut flags.proc_cores, positive(value)?),
        "error_limit" => default_to(&mut flags.error_limit, positive(value)?),
        "verbosity" | "verbosity_level" => default_to(&mut flags.verbosity, choice::<Verbosity>(value)?),
        "severity" | "report_severity" => default_to(&mut flags.severity, choice::<SeverityLevel>(value)?),
        "auto_trace_level" => flags.trace |= choice::<TraceLevel>(value)? != TraceLevel::Off,
        "trace" => flags.trace |= switch(value)?,
        "check_inconsistency" => flags.check_inconsistency |= switch(value)?,
        "unconditional_abort_as_inconsistency" => flags.unconditional_abort_as_inconsistency |= switch(value)?,
        "vm_reentrancy" => flags.vm_reentrancy |= switch(value)?,
        "skip_instance_check" => flags.skip_instance_check |= switch(value)?,
        "disallow_global_timeout_to_be_overwritten" => {
            flags.disallow_global_timeout_to_be_overwritten |= switch(value)?;
        }
        "global_timeout_overwrite" => flags.disallow_global_timeout_to_be_overwritten |= !switch(value)?,
        "split_vcs_by_assert" => flags.split_vcs_by_assert |= switch(value)?,
        "timeout_analysis" => flags.timeout_analysis |= switch(value)?,
        "cvc5" | "use_cvc5" => flags.cvc5 |= switch(value)?,
        "fail_on_warning" => flags.fail_on_warning |= switch(value)?,
        "trust_report" => flags.trust_report |= switch(value)?,
        "generate_only" => flags.generate_only |= switch(value)?,
        "benchmark" => flags.benchmark |= switch(value)?,
        "stable_test_output" => flags.stable_test_output |= switch(value)?,
        "dump" | "dump_bytecode" | "generate_smt" => flags.dump |= switch(value)?,
        _ if INERT_KEYS.contains(&key) => {}
        _ => return Err(Refusal::UnknownKey),
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
#[value(rename_all = "PascalCase")]
enum TraceLevel {
    Off,
    VerifiedFunction,
    AllFunctions,
}

fn default_to<T>(flag: &mut Option<T>, value: T) {
    flag.get_or_insert(value);
}

fn expected(kind: &str) -> Refusal {
    Refusal::Expected(kind.to_owned())
}

fn text(value: &DeValue) -> Result<String, Refusal> {
    value.as_str().map(str::to_owned).ok_or_else(|| expected("a string"))
}

fn switch(value: &DeValue) -> Result<bool, Refusal> {
    value.as_bool().ok_or_else(|| expected("`true` or `false`"))
}

fn number(value: &DeValue) -> Result<u64, Refusal> {
    let parsed = value.as_integer().and_then(|integer| u64::from_str_radix(integer.as_str(), integer.radix()).ok());
    parsed.ok_or_else(|| expected("a whole number that is not negative"))
}

fn positive<T: TryFrom<NonZeroU64>>(value: &DeValue) -> Result<T, Refusal> {
    let parsed = number(value).ok().and_then(NonZeroU64::new).and_then(|number| number.try_into().ok());
    parsed.ok_or_else(|| expected("a whole number above 0"))
}

const BY_NAME: &str = r#"`{ Only = "FUNCTION" }` or `{ OnlyModule = "MODULE" }`"#;

fn scope(value: &DeValue) -> Result<Selection, Refusal> {
    let scope = value.as_str().and_then(scope_named).or_else(|| selection_by_name(value));
    scope.ok_or_else(|| expected(&format!(r#""All", "Public", "None", {BY_NAME}"#)))
}

fn exclusions(value: &DeValue) -> Result<Vec<Selection>, Refusal> {
    let items = value.as_array().and_then(|items| items.iter().map(|item| selection_by_name(item.get_ref())).collect());
    items.ok_or_else(|| expected(&format!("a list of {BY_NAME}")))
}

fn selection_by_name(value: &DeValue) -> Option<Selection> {
    let (kind, name) = value.as_table().filter(|table| table.len() == 1)?.iter().next()?;
    let name = name.get_ref().as_str()?.to_owned();
    match kind.get_ref().as_ref() {
        "Only" => Some(Selection::Function(name)),
        "OnlyModule" => Some(Selection::Module(name)),
        _ => None,
    }
}

fn choice<T: ValueEnum>(value: &DeValue) -> Result<T, Refusal> {
    value.as_str().and_then(|word| T::from_str(word, true).ok()).ok_or_else(|| {
        let words = T::value_variants().iter().filter_map(T::to_possible_value);
        let words: Vec<_> = words.map(|word| format!("\"{}\"", word.get_name())).collect();
        Refusal::Expected(format!("one of {}", words.join(", ")))
    })
}
