//! The flags that both binaries share: command-line words go in, plain settings come out.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use move_model::LanguageVersion;
use move_prover_hof::Selection;
use move_syntax::Severity;
use num_bigint::BigUint;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

/// Each thread reserves a large stack and may start a solver.
const MAX_THREADS: usize = 256;

/// What to prove, how hard to try, and how to report it. A flag that is not given may be set by `Prover.toml`.
#[derive(Args, Clone, Debug, Default)]
pub struct ProverFlags {
    /// Only the modules whose name or path contains this text
    #[arg(long, short, value_name = "TEXT", help_heading = "What to prove")]
    pub filter: Option<String>,

    /// Only this function, as `name`, `module::name` or `0x1::module::name`
    #[arg(long, short, value_name = "FUNCTION", alias = "verify-only", help_heading = "What to prove")]
    pub only: Option<String>,

    /// Skip the functions that are outside this scope; --only overrides it [default: all]
    #[arg(long = "verify", value_name = "SCOPE", value_parser = scope(), ignore_case = true, help_heading = "What to prove")]
    pub(crate) scope: Option<Selection>,

    #[arg(skip)]
    pub(crate) excluded: Vec<Selection>,

    /// Split the functions into this many parts of equal size, for --only-shard
    #[arg(long, value_name = "N", help_heading = "What to prove")]
    pub shards: Option<NonZeroUsize>,

    /// Only this part, counted from 1
    #[arg(long, value_name = "K", help_heading = "What to prove")]
    pub only_shard: Option<NonZeroUsize>,

    /// Also report functions whose assumptions contradict each other, so that anything would verify
    #[arg(long, help_heading = "What to prove")]
    pub check_inconsistency: bool,

    /// With --check-inconsistency, also report functions that always abort
    #[arg(long, help_heading = "What to prove")]
    pub unconditional_abort_as_inconsistency: bool,

    /// Unroll loops that have no invariant this many times; longer runs are not checked
    #[arg(long, value_name = "N", help_heading = "What to prove")]
    pub loop_unroll: Option<u64>,

    /// Do not prove generic functions again for the cases in which their type parameters coincide
    #[arg(long, help_heading = "What to prove")]
    pub skip_instance_check: bool,

    /// Follow the VM's rules on reentrancy: count its aborts, and let a running module keep its resources
    #[arg(long, help_heading = "What to prove")]
    pub vm_reentrancy: bool,

    /// Run each function that verifies on this many inputs, as a check of the proof; 0 turns that off [default: 8]
    #[arg(long, value_name = "N", help_heading = "What to prove")]
    pub witness_runs: Option<usize>,

    /// Also change each verified function in small ways, and show the changes that its specification does not notice
    #[arg(long, help_heading = "What to prove")]
    pub(crate) mutate: bool,

    /// As --mutate, and fail unless at least this share of the changes is noticed
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(0..=100), help_heading = "What to prove")]
    pub(crate) mutation_threshold: Option<u8>,

    /// Give up on a function after this many seconds [default: 40]
    #[arg(long, short = 'T', visible_alias = "timeout", value_name = "SECONDS", help_heading = "Solving")]
    pub vc_timeout: Option<NonZeroU64>,

    /// Ignore `pragma timeout`, so that --vc-timeout holds for every function
    #[arg(long, help_heading = "Solving")]
    pub disallow_global_timeout_to_be_overwritten: bool,

    /// Seed for the solver's heuristics [default: 1]
    #[arg(long, short = 'S', alias = "seed", value_name = "N", help_heading = "Solving")]
    pub random_seed: Option<u64>,

    /// How many functions to prove at once [default: the number of cores]
    #[arg(long, alias = "cores", value_name = "N", help_heading = "Solving")]
    pub proc_cores: Option<NonZeroUsize>,

    /// Prove one function at a time, whatever --proc-cores says
    #[arg(long, help_heading = "Solving")]
    pub(crate) sequential: bool,

    /// Report at most this many failed conditions of one function [default: 5]
    #[arg(long, value_name = "N", help_heading = "Solving")]
    pub error_limit: Option<NonZeroUsize>,

    /// For each timeout, name the quantifiers and nonlinear terms that take the time
    #[arg(long, help_heading = "Solving")]
    pub(crate) timeout_analysis: bool,

    /// Send each condition to the solver on its own from the start
    #[arg(long, help_heading = "Solving")]
    pub split_vcs_by_assert: bool,

    /// Use cvc5 (CVC5_EXE, or the one on PATH) instead of Z3
    #[arg(long, alias = "use-cvc5", help_heading = "Solving")]
    pub cvc5: bool,

    /// `boogie` decides the same conditions through Boogie (BOOGIE_EXE), as a second opinion [default: smt]
    #[arg(long, value_name = "NAME", help_heading = "Solving")]
    pub backend: Option<BackendKind>,

    /// Run the programs that a package's own Prover.toml names in z3_exe, cvc5_exe and boogie_exe
    #[arg(long, help_heading = "Solving")]
    pub(crate) allow_package_executables: bool,

    #[arg(skip)]
    pub(crate) executables: Executables,

    /// Check and translate, but ask no solver; every function counts as skipped
    #[arg(long, short, help_heading = "Solving")]
    pub generate_only: bool,

    /// List what the verdicts rest on without proof: axioms, assumptions, unverified contracts, natives
    #[arg(long, help_heading = "Output")]
    pub trust_report: bool,

    /// Make counterexamples longer: also show the values inside the functions that are called
    #[arg(long, short, help_heading = "Output")]
    pub trace: bool,

    /// How much to say besides diagnostics; `warn` drops the line for each function [default: info]
    #[arg(long, short, alias = "verbose", value_name = "LEVEL", ignore_case = true, help_heading = "Output")]
    pub verbosity: Option<Verbosity>,

    /// The least severe diagnostics to show [default: warning, and the notes on proofs]
    #[arg(long, short, value_name = "LEVEL", ignore_case = true, help_heading = "Output")]
    pub severity: Option<SeverityLevel>,

    /// Fail if there is a warning
    #[arg(long, help_heading = "Output")]
    pub fail_on_warning: bool,

    /// `json` prints one object a line to standard output
    #[arg(long, value_name = "FORMAT", default_value = "human", help_heading = "Output")]
    pub message_format: MessageFormat,

    /// Also write the diagnostics to this file as SARIF 2.1.0, for code scanning
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub sarif: Option<PathBuf>,

    /// End with the time that each function and each phase took
    #[arg(long, help_heading = "Output")]
    pub benchmark: bool,

    /// Leave out times and the values of counterexamples, so that runs can be compared
    #[arg(long, help_heading = "Output")]
    pub stable_test_output: bool,

    /// Write the bytecode after each pass, the intermediate language and the solver's input to build/dump
    #[arg(long, short = 'k', aliases = ["dump-bytecode", "generate-smt", "keep"], help_heading = "Output")]
    pub dump: bool,

    /// Write each confirmed counterexample to this folder as a Move test
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    pub emit_tests: Option<PathBuf>,

    /// The version of Move that the sources are written in; what came after it is refused [default: 2.4]
    #[arg(long, alias = "language", value_name = "VERSION", value_parser = language_version)]
    pub language_version: Option<LanguageVersion>,

    #[command(flatten)]
    inert: InertFlags,
}

impl ProverFlags {
    pub(crate) fn threads(&self) -> usize {
        let chosen = self.proc_cores.or_else(|| std::thread::available_parallelism().ok());
        chosen.filter(|_| !self.sequential).map_or(1, usize::from).min(MAX_THREADS)
    }
}

/// The tools that a configuration names, and that the user has agreed to run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Executables {
    pub z3: Option<PathBuf>,
    pub cvc5: Option<PathBuf>,
    pub boogie: Option<PathBuf>,
}

/// Flags that only tune the Aptos compiler or Boogie. Existing scripts pass them, so they are accepted.
#[derive(Args, Clone, Debug, Default)]
struct InertFlags {
    #[arg(long, alias = "compiler", hide = true)]
    compiler_version: Option<String>,
    #[arg(long, alias = "bytecode", hide = true)]
    bytecode_version: Option<String>,
    #[arg(long, hide = true)]
    optimize: Option<String>,
    #[arg(long, hide = true)]
    experiments: Vec<String>,
    #[arg(long, hide = true)]
    output_dir: Option<PathBuf>,
    #[arg(long, hide = true)]
    vector_theory: Option<String>,
    #[arg(long, hide = true)]
    eager_threshold: Option<u64>,
    #[arg(long, hide = true)]
    lazy_threshold: Option<u64>,
    #[arg(long, hide = true)]
    skip_attribute_checks: bool,
    #[arg(long, hide = true)]
    skip_checks_on_test_code: bool,
    #[arg(long, hide = true)]
    check_test_code: bool,
    #[arg(long, hide = true)]
    move_2: bool,
    #[arg(long, hide = true)]
    keep_loops: bool,
    #[arg(long, hide = true)]
    inline_spec_lets: bool,
    #[arg(long, hide = true)]
    aptos: bool,

    #[arg(long, hide = true, num_args = 0..=1)]
    loop_invariant_evidence: Option<u64>,
    #[arg(long, hide = true)]
    no_infer_lambda_specs: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Verbosity {
    Off,
    Error,
    Warn,
    #[default]
    Info,
    Debug,
    Trace,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum SeverityLevel {
    #[value(alias = "help")]
    Note,
    #[default]
    #[value(alias = "warn")]
    Warning,
    #[value(alias = "bug")]
    Error,
}

impl From<SeverityLevel> for Severity {
    fn from(level: SeverityLevel) -> Severity {
        match level {
            SeverityLevel::Note => Severity::Note,
            SeverityLevel::Warning => Severity::Warning,
            SeverityLevel::Error => Severity::Error,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum BackendKind {
    #[default]
    Smt,
    Boogie,
}

fn scope() -> impl TypedValueParser<Value = Selection> {
    PossibleValuesParser::new(["public", "all", "none"]).try_map(|word| scope_named(&word).ok_or("no such scope"))
}

pub(crate) fn scope_named(word: &str) -> Option<Selection> {
    match word.to_ascii_lowercase().as_str() {
        "public" => Some(Selection::Public),
        "all" => Some(Selection::All),
        "none" => Some(Selection::None),
        _ => None,
    }
}

fn language_version(text: &str) -> Result<LanguageVersion, String> {
    match text.trim_end_matches("-unstable") {
        "1" => Ok(LanguageVersion(1, 0)),
        "2.0" => Ok(LanguageVersion(2, 0)),
        "2.1" => Ok(LanguageVersion(2, 1)),
        "2.2" => Ok(LanguageVersion(2, 2)),
        "2.3" => Ok(LanguageVersion(2, 3)),
        "2" | "2.4" | "latest" | "latest-stable" => Ok(LanguageVersion(2, 4)),
        "2.5" => Ok(LanguageVersion(2, 5)),
        _ => Err("the versions that this verifier reads are 1 and 2.0 to 2.5".to_owned()),
    }
}

/// Splits `NAME=VALUE`.
pub(crate) fn assignment(text: &str) -> Result<(String, String), String> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("expected a name, `=` and a value".to_owned()),
    }
}

pub(crate) fn named_address(text: &str) -> Result<(String, BigUint), String> {
    let (name, value) = assignment(text)?;
    let digits = value.strip_prefix("0x").or_else(|| value.strip_prefix("0X")).unwrap_or(&value);
    let is_address = digits.len() <= 64 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    match BigUint::parse_bytes(digits.as_bytes(), 16) {
        Some(address) if is_address => Ok((name, address)),
        _ => Err(format!("`{value}` is not an address, which has 1 to 64 hexadecimal digits")),
    }
}
