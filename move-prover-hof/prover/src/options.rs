//! What the user can choose about a run.

use move_model::{Exp, FunId};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Options {
    /// Only modules whose name or path contains this.
    pub filter: Option<String>,
    /// Only this function: `f`, `m::f` or `0x1::m::f`.
    pub only: Option<String>,
    /// For each function.
    pub timeout: Duration,
    /// Whether `pragma timeout` may override `timeout`.
    pub allow_timeout_pragma: bool,
    pub seed: u64,
    pub threads: usize,
    /// Errors reported for each function.
    pub error_limit: usize,
    /// Unroll loops that have no invariant this often, and leave longer runs unchecked.
    pub loop_unroll: Option<u64>,
    pub check_inconsistency: bool,
    pub unconditional_abort_as_inconsistency: bool,
    /// Leave out the instances at which type parameters coincide.
    pub skip_instance_check: bool,
    /// Also trace the locals of callees.
    pub trace: bool,
    /// Leave out all that depends on the solver's choice of a model.
    pub stable_output: bool,
    /// Translate, but send no query.
    pub generate_only: bool,
    /// Where to write each procedure.
    pub dump: Option<PathBuf>,
    /// Where to write each confirmed counterexample as a Move test.
    pub emit_tests: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            filter: None,
            only: None,
            timeout: Duration::from_secs(40),
            allow_timeout_pragma: true,
            seed: 1,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            error_limit: 5,
            loop_unroll: None,
            check_inconsistency: false,
            unconditional_abort_as_inconsistency: false,
            skip_instance_check: false,
            trace: false,
            stable_output: false,
            generate_only: false,
            dump: None,
            emit_tests: None,
        }
    }
}

/// Guesses invariants for loops that have none. The prover keeps those that it can prove.
pub trait LoopHints: Sync {
    /// Boolean specification expressions over the function's locals. Quantified variables may lie past the end
    /// of its scope. `old(x)` of a local that is no parameter is its value on entry to the loop.
    fn candidates(&self, function: FunId, loop_index: usize) -> Vec<Exp>;
}
