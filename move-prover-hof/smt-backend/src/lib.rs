//! Decides IVL procedures with SMT solver processes.
//!
//! [`lower`] leaves only what solvers know, `query` gathers what some goals reach, `print` writes it as SMT-LIB,
//! and `solver` runs it. `search` chooses which queries to try.

mod cache;
mod goals;
pub mod lower;
mod marks;
mod print;
mod query;
mod search;
pub mod sharing;
mod solver;
mod statistics;

pub use goals::skolemize;
pub use query::{Encoding, Precision, Query, Traits};
pub use solver::{Interruption, Process, excerpt, find_tool, find_z3};
pub use statistics::{Counters, Statistics};

use cache::{Cache, Entry};
use move_prover_ivl::{Backend, Budget, GoalId, Procedure, Terms, Verdict};
use solver::Pool;
use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Solver {
    #[default]
    Z3,
    Cvc5,
}

impl fmt::Display for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Solver::Z3 { "Z3" } else { "cvc5" })
    }
}

#[derive(Clone, Debug)]
pub struct SolverOptions {
    pub solver: Solver,
    /// Overrides `Z3_EXE` or `CVC5_EXE`, and the search that follows them.
    pub executable: Option<PathBuf>,
    /// Gets a file for each query. With it, no verdict is taken from the cache.
    pub dump_dir: Option<PathBuf>,
    /// Keeps verdicts between runs.
    pub cache_dir: Option<PathBuf>,
    /// Never try goals together.
    pub split_goals: bool,
    /// For each solver process.
    pub memory_limit_mb: u64,
}

impl Default for SolverOptions {
    fn default() -> Self {
        let (solver, executable, dump_dir, cache_dir, split_goals) = Default::default();
        SolverOptions { solver, executable, dump_dir, cache_dir, split_goals, memory_limit_mb: 2048 }
    }
}

pub struct SmtBackend {
    options: SolverOptions,
    pool: Pool,
    cache: Option<Cache>,
    is_cancelled: Arc<AtomicBool>,
}

impl SmtBackend {
    /// Looks for no solver yet: one that is missing shows as a [`Verdict::Fault`] of the first goal that needs it.
    pub fn new(options: SolverOptions) -> Result<SmtBackend, String> {
        options.dump_dir.as_deref().map_or(Ok(()), create_dump_dir)?;
        let cache = options.cache_dir.as_deref().map(Cache::new);
        Ok(SmtBackend { pool: Pool::new(&options), cache, options, is_cancelled: Arc::default() })
    }

    /// Once the flag is set, solvers are stopped and goals are left open.
    #[must_use]
    pub fn with_cancellation(self, is_cancelled: Arc<AtomicBool>) -> SmtBackend {
        SmtBackend { is_cancelled, ..self }
    }

    pub fn statistics(&self) -> Statistics {
        self.pool.counters.read()
    }

    fn verdicts(&self, terms: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<Verdict> {
        // Before the clock starts, since this may install the solver.
        let _ = self.pool.executable();
        let slot = self.cache.as_ref().and_then(|cache| {
            Some((cache, cache.key(&self.pool, self.options.split_goals, terms, procedure, budget)?))
        });
        let may_load = self.options.dump_dir.is_none();
        if let Some(entry) = slot.filter(|_| may_load).and_then(|(cache, key)| cache.load(key, procedure, budget)) {
            self.pool.counters.record(|statistics| statistics.cache_hits += 1);
            return entry.verdicts;
        }
        let started = Instant::now();
        let (verdicts, cpu_time) = search::decide(self, terms, procedure, budget);
        let entry = Entry { verdicts, stopped_after: (started.elapsed() >= budget.timeout).then_some(budget.timeout) };
        // A timeout on a busy machine says little about the next run.
        let is_repeatable = entry.stopped_after.is_none_or(|timeout| cpu_time > timeout.mul_f32(0.7));
        if let Some((cache, key)) = slot.filter(|_| is_repeatable && !self.is_cancelled.load(Ordering::Relaxed)) {
            cache.store(key, procedure, &entry);
        }
        entry.verdicts
    }
}

impl Backend for SmtBackend {
    fn decide(&self, terms: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<(GoalId, Verdict)> {
        let goals = procedure.statements.iter().filter_map(|statement| statement.goal());
        if is_trivial(terms, procedure) {
            return goals.map(|goal| (goal, Verdict::Proved)).collect();
        }
        goals.zip(self.verdicts(terms, procedure, budget)).collect()
    }
}

/// Whether every goal is literally `true`.
pub fn is_trivial(terms: &Terms, procedure: &Procedure) -> bool {
    let mut goals = procedure.statements.iter().filter(|statement| statement.goal().is_some());
    goals.all(|goal| terms.as_bool(goal.formula()) == Some(true))
}

/// When the budget's time is up, counted from now.
pub fn deadline(budget: &Budget) -> Instant {
    const A_YEAR: Duration = Duration::from_secs(365 * 24 * 60 * 60);
    Instant::now() + budget.timeout.min(A_YEAR)
}

pub fn create_dump_dir(folder: &Path) -> Result<(), String> {
    fs::create_dir_all(folder).map_err(|error| format!("cannot create {}: {error}", folder.display()))
}

/// A new file named after a procedure. A dump that cannot be written costs only a warning.
pub fn create_dump(folder: &Path, procedure: &str, extension: &str) -> Option<File> {
    let legal = procedure.replace("::", "_").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let path = folder.join(format!("{legal:.150}.{extension}"));
    File::create(&path).inspect_err(|error| log::warn!("cannot write {}: {error}", path.display())).ok()
}
