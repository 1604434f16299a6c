//! Warm solver processes, shared by all threads. None is looked for or started before the first query.

use super::locate::{Z3_VERSION, find_tool, find_z3, on_path, pinned_z3};
use super::{Process, Stop};
use crate::statistics::Counters;
use crate::{Solver, SolverOptions};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, OnceLock, PoisonError};

/// Room for code, stacks and the allocator, beyond what the solver counts as its memory.
const ADDRESS_SPACE_MARGIN_MB: u64 = 2048;

pub struct Pool {
    pub solver: Solver,
    pub counters: Counters,
    memory_limit_mb: u64,
    executable: OnceLock<Result<PathBuf, String>>,
    idle: Mutex<Vec<Process>>,
}

impl Pool {
    pub fn new(options: &SolverOptions) -> Pool {
        // The cache knows a solver by its file, which a bare name does not tell.
        let chosen = options.executable.clone().map(|path| match path.components().count() {
            1 => on_path(&path).unwrap_or(path),
            _ => path,
        });
        Pool {
            solver: options.solver,
            counters: Counters::default(),
            memory_limit_mb: options.memory_limit_mb,
            executable: chosen.map_or_else(OnceLock::new, |path| OnceLock::from(Ok(path))),
            idle: Mutex::default(),
        }
    }

    pub fn executable(&self) -> Result<&Path, String> {
        let find = || match self.solver {
            Solver::Z3 => find_z3(),
            Solver::Cvc5 => find_tool("CVC5_EXE", "cvc5"),
        };
        self.executable.get_or_init(find).as_deref().map_err(String::clone)
    }

    /// The version of the solver, if its place tells.
    pub fn pinned_version(&self) -> Option<&'static str> {
        (pinned_z3()? == self.executable().ok()?).then_some(Z3_VERSION)
    }

    pub(super) fn take(&self) -> Result<Process, Stop> {
        if let Some(process) = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop() {
            return Ok(process);
        }
        let executable = self.executable().map_err(Stop::Fault)?;
        let mut command = Command::new(executable);
        match self.solver {
            Solver::Z3 => command.args(["-in", "-smt2", &format!("-memory:{}", self.memory_limit_mb)]),
            Solver::Cvc5 => command.args(["--lang=smt2", "--incremental", "--produce-models", "--quiet"]),
        };
        let process = Process::spawn(&mut command)
            .map_err(|error| Stop::Fault(format!("cannot start {}: {error}", executable.display())))?;
        process.limit_memory(self.memory_limit_mb + ADDRESS_SPACE_MARGIN_MB);
        self.counters.record(|statistics| statistics.processes += 1);
        Ok(process)
    }

    pub(super) fn give_back(&self, process: Process) {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push(process);
    }
}
