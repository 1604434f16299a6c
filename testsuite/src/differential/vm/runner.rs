//! Runs Aptos's `move-unit-test` on a text, and reads from its report how each test ended.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// Names the `move-unit-test` executable.
pub const VARIABLE: &str = "MOVE_UNIT_TEST";
const LIBRARY: &str = include_str!("std.move");
/// How the report words the failures that a specification calls `EXECUTION_FAILURE`.
const FAILURES: [&str; 5] = [
    "arithmetic error",
    "vector operation error",
    "MISSING_DATA",
    "RESOURCE_ALREADY_EXISTS",
    "STRUCT_VARIANT_MISMATCH",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Passes,
    Aborts(u64),
    ExecutionFailure,
    Other(String),
}

pub struct Vm {
    executable: PathBuf,
}

impl Vm {
    /// Absent if [`VARIABLE`] is not set.
    pub fn from_environment() -> Option<Vm> {
        std::env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(|path| Vm { executable: path.into() })
    }

    /// The outer error says that the tool cannot run at all, the inner one is what its compiler printed.
    pub(super) fn run(&self, text: &str) -> Result<Result<BTreeMap<String, Ending>, String>, String> {
        let output = self.output(text).map_err(|error| format!("{VARIABLE}={}: {error}", self.executable.display()))?;
        Ok(if output.contains("Test result:") { Ok(endings(&output)) } else { Err(output) })
    }

    fn output(&self, text: &str) -> std::io::Result<String> {
        let folder = tempfile::tempdir()?;
        let (library, source) = (folder.path().join("std.move"), folder.path().join("generated.move"));
        fs::write(&library, LIBRARY)?;
        fs::write(&source, text)?;
        let mut command = Command::new(&self.executable);
        command.env("NO_COLOR", "1").args(["--threads", "1", "--addresses", "std=0x1", "--"]).args([library, source]);
        let output = command.output()?;
        Ok(String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned())
    }
}

/// By the name of the test, without its module.
pub(super) fn endings(report: &str) -> BTreeMap<String, Ending> {
    let passed = report.lines().filter(|line| line.starts_with("[ PASS")).filter_map(|line| line.rsplit("::").next());
    let failed = report.split("┌── ").skip(1).filter_map(|failure| {
        let (name, rest) = failure.split_once(' ')?;
        let code = rest.split_once("aborted with code ").and_then(|(_, code)| code.split(' ').next()?.parse().ok());
        let ending = match code {
            Some(code) => Ending::Aborts(code),
            None if FAILURES.iter().any(|words| rest.contains(words)) => Ending::ExecutionFailure,
            None => Ending::Other(rest.to_owned()),
        };
        Some((name.to_owned(), ending))
    });
    passed.map(|name| (name.trim().to_owned(), Ending::Passes)).chain(failed).collect()
}
