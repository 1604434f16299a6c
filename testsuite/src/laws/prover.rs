//! A `move-prover` as seen from outside: a program goes in, and out comes its verdict, read from its JSON.

use super::listing::Listing;
use super::screen::Screen;
use serde_json::Value as Json;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const FLAGS: &str = "--message-format json --trust-report --stable-test-output --severity error --proc-cores 1";
const TIMEOUT: Duration = Duration::from_secs(5);
const WITNESS_FLAG: &str = "--witness-runs";

/// The starts of the entries of the trust report that every run bears out: it meets the premises, its function values
/// touch no memory, it ends, and the interpreter has the same natives.
const HARMLESS_TRUST: [&str; 5] = [
    "premises that callers out of sight",
    "function parameter of a public function",
    "function value, taken to keep the invariants",
    "termination",
    "model of a native",
];

type Launcher = dyn Fn(&[String]) -> Result<String, String>;

pub struct Prover {
    /// Gives all that a run with these arguments prints.
    launch: Box<Launcher>,
    flags: Vec<String>,
    pub(super) screen: Option<Screen>,
}

pub(super) enum Verdict {
    Verified,
    /// Everything verified, but on trust.
    Trusting,
    /// Errors at these lines came before any proof.
    Refused(Vec<usize>),
    Failed(Vec<Failure>),
    /// What it printed.
    Crashed(String),
}

pub(super) struct Failure {
    /// The first line of the function or lambda.
    pub function: usize,
    /// The lines of its errors.
    pub errors: Vec<usize>,
    pub timed_out: bool,
}

impl Failure {
    pub fn is_crash(message: &str) -> bool {
        message.starts_with("internal error")
    }
}

impl Prover {
    pub fn at(binary: &Path) -> Result<Prover, String> {
        let binary = binary.to_owned();
        Prover::new(Box::new(move |arguments| {
            let output = Command::new(&binary).args(arguments).output();
            let output = output.map_err(|error| format!("cannot run {}: {error}", binary.display()))?;
            Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
        }))
    }

    /// The prover that this crate is built with.
    pub fn built_in() -> Result<Prover, String> {
        let prover = Prover::new(Box::new(|arguments| Ok(crate::move_prover(arguments).output)))?;
        Ok(Prover { screen: Some(Screen::new(TIMEOUT)?), ..prover })
    }

    pub(super) fn new(launch: Box<Launcher>) -> Result<Prover, String> {
        let mut flags: Vec<String> = FLAGS.split(' ').map(str::to_owned).collect();
        flags.push(format!("--vc-timeout={}", TIMEOUT.as_secs()));
        // Witness runs would hide a false proof. A prover that has none does not know the flag.
        if launch(&["--help".to_owned()])?.contains(WITNESS_FLAG) {
            flags.push(format!("{WITNESS_FLAG}=0"));
        }
        Ok(Prover { launch, flags, screen: None })
    }

    pub(super) fn prove(&self, listing: &Listing) -> Result<Verdict, String> {
        let file = tempfile::Builder::new().suffix(".move").tempfile().map_err(|error| error.to_string())?;
        std::fs::write(&file, listing.to_string()).map_err(|error| error.to_string())?;
        let path = file.path().display().to_string();
        let output = (self.launch)(&[&self.flags[..], std::slice::from_ref(&path)].concat())?;
        Ok(verdict(output, &path))
    }
}

fn verdict(output: String, path: &str) -> Verdict {
    let (mut failures, mut refused, mut is_trusting, mut is_complete) = (Vec::new(), Vec::new(), false, false);
    for record in output.lines().filter_map(|line| serde_json::from_str::<Json>(line).ok()) {
        let (location, text) = (&record["location"], |key: &str| record[key].as_str().unwrap_or_default());
        let line = location["line"].as_u64().filter(|_| location["file"] == path).map(|line| line as usize - 1);
        match (text("type"), line) {
            ("function", Some(function)) if text("status") != "verified" => {
                failures.push(Failure { function, errors: Vec::new(), timed_out: text("status") == "timeout" });
            }
            ("diagnostic", _) if Failure::is_crash(text("message")) => return Verdict::Crashed(output),
            ("diagnostic", Some(line)) if text("severity") == "error" => match failures.last_mut() {
                Some(failure) if !text("function").is_empty() => failure.errors.push(line),
                _ => refused.push(line),
            },
            ("trust", _) => is_trusting |= !HARMLESS_TRUST.iter().any(|kind| text("kind").starts_with(kind)),
            ("summary", _) => is_complete = true,
            _ => {}
        }
    }
    match () {
        () if !refused.is_empty() => Verdict::Refused(refused),
        () if !is_complete => Verdict::Crashed(output),
        () if !failures.is_empty() => Verdict::Failed(failures),
        () if is_trusting => Verdict::Trusting,
        () => Verdict::Verified,
    }
}
