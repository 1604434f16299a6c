//! What a back end has done so far.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub queries: u64,
    /// Procedures answered from the cache.
    pub cache_hits: u64,
    /// Solver processes started.
    pub processes: u64,
    /// Time spent waiting for solvers, summed over threads.
    pub solver_time: Duration,
    /// Processor time of the solver processes. Zero where the system does not tell.
    pub solver_cpu_time: Duration,
}

#[derive(Default)]
pub struct Counters(Mutex<Statistics>);

impl Counters {
    pub fn record(&self, update: impl FnOnce(&mut Statistics)) {
        update(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn read(&self) -> Statistics {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
