//! Finds Boogie and its version, and runs it on a program.

use move_prover_smt_backend::lower::Weight;
use move_prover_smt_backend::{Encoding, Interruption, Precision, Process, excerpt, find_tool, find_z3};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

const VERSION_TIMEOUT: Duration = Duration::from_secs(60);
const Z3_MEMORY_LIMIT_MB: u64 = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Boogie 2.4, which Debian has.
    Boogie2,
    Boogie3,
}

pub struct Tool {
    executable: PathBuf,
    z3: PathBuf,
    pub dialect: Dialect,
}

pub struct Run {
    pub seed: u64,
    pub error_limit: usize,
    pub encoding: Encoding,
    pub is_model_based: bool,
    pub deadline: Instant,
}

impl Tool {
    pub fn find(executable: Option<&Path>, z3: Option<&Path>) -> Result<Tool, String> {
        let executable = executable.map_or_else(|| find_tool("BOOGIE_EXE", "boogie"), |path| Ok(path.to_owned()))?;
        let process = Process::spawn(Command::new(&executable).arg("-version"))
            .map_err(|error| format!("cannot start {}: {error}", executable.display()))?;
        let answer = match process.finish(Instant::now() + VERSION_TIMEOUT) {
            Ok(text) | Err(Interruption::Broken(text)) => text,
            Err(_) => "no answer".to_owned(),
        };
        let dialect = dialect(&answer).ok_or_else(|| {
            format!(
                "{} is not Boogie 2.4 or 3: asked its version, it gave `{}`",
                executable.display(),
                excerpt(&answer)
            )
        })?;
        Ok(Tool { executable, z3: z3.map_or_else(find_z3, |path| Ok(path.to_owned()))?, dialect })
    }

    /// What Boogie prints, the solver's answers included.
    pub fn run(&self, program: &str, run: &Run) -> Result<String, Interruption> {
        let broken = |error: std::io::Error| Interruption::Broken(format!("could not be run: {error}"));
        let mut file = tempfile::Builder::new().suffix(".bpl").tempfile().map_err(broken)?;
        file.write_all(program.as_bytes()).map_err(broken)?;
        let mut command = Command::new(&self.executable);
        let z3 = self.z3.display();
        match self.dialect {
            Dialect::Boogie2 => {
                command.args(["-nologo", "-noinfer", "-typeEncoding:m", "-useArrayTheory", &format!("-z3exe:{z3}")])
            }
            Dialect::Boogie3 => command.arg(format!("-proverOpt:PROVER_PATH={z3}")),
        };
        command.args(["-errorTrace:0", "-printModel:1", "-proverOpt:VERBOSITY=1"]);
        command.arg(format!("-errorLimit:{}", run.error_limit));
        let depth = Weight::limit(run.encoding.is_thorough);
        let mut solver_options = vec![
            format!("memory_max_size={Z3_MEMORY_LIMIT_MB}"),
            format!("smt.random_seed={}", run.seed % (1 << 31)),
            format!("smt.MBQI={}", run.is_model_based),
            format!("smt.QI.EAGER_THRESHOLD={depth}"),
            format!("smt.QI.LAZY_THRESHOLD={depth}"),
            "smt.QI.MAX_MULTI_PATTERNS=1000".to_owned(),
        ];
        if run.encoding.precision > Precision::Bounds {
            // Z3's own defaults. Boogie's suit quantifiers, and are hopeless with bit-vectors.
            let defaults =
                ["CASE_SPLIT=1", "PHASE_SELECTION=3", "RESTART_STRATEGY=1", "ARITH.RANDOM_INITIAL_VALUE=false"];
            solver_options.extend(defaults.map(|option| format!("smt.{option}")));
        }
        command.args(solver_options.iter().map(|option| format!("-proverOpt:O:{option}")));
        // Boogie takes a path that starts with a slash for an option, if it has a colon.
        command.current_dir(file.path().parent().unwrap_or(Path::new("."))).args(file.path().file_name());
        Process::spawn(&mut command).map_err(broken)?.finish(run.deadline)
    }
}

/// Boogie 2.4 has no such option as `-version`.
fn dialect(answer: &str) -> Option<Dialect> {
    if answer.contains("unknown switch") || answer.contains("/help") {
        return Some(Dialect::Boogie2);
    }
    let major: u32 = answer.split_once("version ")?.1.split('.').next()?.parse().ok()?;
    (major >= 3).then_some(Dialect::Boogie3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_chooses_the_dialect() {
        assert_eq!(dialect("Boogie program verifier version 3.5.1.0, Copyright"), Some(Dialect::Boogie3));
        assert_eq!(dialect("Boogie: Error: unknown switch: -version"), Some(Dialect::Boogie2));
        assert_eq!(dialect("Boogie program verifier version 2.15.8.0"), None);
    }
}
