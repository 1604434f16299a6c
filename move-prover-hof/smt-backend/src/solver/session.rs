//! One query in one solver process. Commands go in, and answers come out; anything unexpected is a fault.

use super::{Interruption, Pool, Process, Settings, Sexp, excerpt};
use std::cell::Cell;
use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The solver echoes this when it has run the commands before it.
const END_MARK: &str = "<end>";
/// A solver that is silent for this long and uses almost no processor time is hung.
const MIN_HANG: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat,
    Sat,
    /// It has no instance left to try, and values that satisfy those it made.
    Saturated,
    /// It ran out of resources, or gave up on the arithmetic.
    GaveUp,
}

/// Why no further query is sent for a procedure.
#[derive(Clone, Debug)]
pub enum Stop {
    Deadline,
    Fault(String),
}

/// The time of one procedure.
pub struct Clock {
    pub deadline: Instant,
    pub solver_cpu_time: Cell<Duration>,
    pub is_cancelled: Arc<AtomicBool>,
}

impl Clock {
    fn is_up(&self) -> bool {
        Instant::now() >= self.deadline || self.is_cancelled.load(Ordering::Relaxed)
    }
}

pub struct Session<'a> {
    pool: &'a Pool,
    /// Absent once it is in an unknown state.
    process: Option<Process>,
    settings: Settings,
    clock: &'a Clock,
    unsent: String,
    transcript: Option<File>,
}

impl<'a> Session<'a> {
    /// Starts from a reset, so that no answer depends on which process was free.
    pub fn open(pool: &'a Pool, settings: Settings, clock: &'a Clock, transcript: Option<File>) -> Result<Self, Stop> {
        if clock.is_up() {
            return Err(Stop::Deadline);
        }
        let unsent = settings.preamble(pool.solver);
        Ok(Session { pool, process: Some(pool.take()?), settings, clock, unsent, transcript })
    }

    /// Queues commands that print nothing.
    pub fn send(&mut self, commands: &str) {
        self.unsent.push_str(commands);
    }

    pub fn check(&mut self, assumptions: &[String]) -> Result<Answer, Stop> {
        self.pool.counters.record(|statistics| statistics.queries += 1);
        let command = self.settings.check_command(self.pool.solver, assumptions);
        let Some(reply) = self.ask(&command)? else { return Ok(Answer::GaveUp) };
        match reply.as_str() {
            "unsat" => Ok(Answer::Unsat),
            "sat" => Ok(Answer::Sat),
            "unknown" => {
                let reason = self.ask("(get-info :reason-unknown)\n")?.unwrap_or_default();
                if reason.contains("memory") || reason.contains("memout") {
                    return Err(self.fault("ran out of memory"));
                }
                let is_saturated = reason.contains("(incomplete quantifiers)") || reason.ends_with(" incomplete)");
                Ok(if is_saturated { Answer::Saturated } else { Answer::GaveUp })
            }
            _ if is_resource_error(&reply) => {
                self.process = None;
                Ok(Answer::GaveUp)
            }
            _ => Err(self.fault(&format!("gave an unexpected answer: `{}`", excerpt(&reply)))),
        }
    }

    /// The values of terms in the last model, if the solver has them.
    pub fn values(&mut self, terms: &[String]) -> Result<Option<Vec<Sexp>>, Stop> {
        if terms.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let pairs = self.list(&format!("(get-value ({}))\n", terms.join(" ")))?.filter(|p| p.len() == terms.len());
        Ok(pairs.and_then(|pairs| pairs.into_iter().map(|pair| pair.into_list()?.pop()).collect()))
    }

    /// Assumptions that made the last check unsatisfiable.
    pub fn failed_assumptions(&mut self) -> Result<Vec<Sexp>, Stop> {
        let command =
            if self.pool.solver == crate::Solver::Z3 { "(get-unsat-core)" } else { "(get-unsat-assumptions)" };
        Ok(self.list(&format!("{command}\n"))?.unwrap_or_default())
    }

    fn list(&mut self, command: &str) -> Result<Option<Vec<Sexp>>, Stop> {
        let reply = self.ask(command)?.filter(|reply| !reply.starts_with("(error"));
        let items = reply.and_then(|reply| Sexp::parse(&reply)?.into_list());
        if items.is_none() {
            self.process = None;
        }
        Ok(items)
    }

    /// The output of the queued commands and this one, or `None` if the process is used up.
    fn ask(&mut self, command: &str) -> Result<Option<String>, Stop> {
        let input = format!("{}{command}(echo \"{END_MARK}\")\n", std::mem::take(&mut self.unsent));
        let Some(mut process) = self.process.take() else { return Ok(None) };
        self.record(&input);
        let (started, cpu_before) = (Instant::now(), process.cpu_time());
        let is_complete = |output: &[u8]| {
            let tail = String::from_utf8_lossy(&output[output.len().saturating_sub(END_MARK.len() + 4)..]);
            tail.ends_with('\n') && without_end_mark(&tail).is_some()
        };
        let result =
            process.exchange_until(&input, is_complete, &|| self.clock.is_up(), Some(self.settings.cpu_limit()));
        let (waited, cpu) = (started.elapsed(), process.cpu_time().zip(cpu_before).map(|(now, before)| now - before));
        self.pool.counters.record(|statistics| {
            statistics.solver_time += waited;
            statistics.solver_cpu_time += cpu.unwrap_or_default();
        });
        self.clock.solver_cpu_time.update(|total| total + cpu.unwrap_or_default());
        match result {
            Ok(output) => {
                let reply = without_end_mark(&output).unwrap_or(&output).trim().to_owned();
                self.record(&format!("; {} ({:.1?})\n", excerpt(&reply), cpu.unwrap_or(waited)));
                self.process = Some(process);
                Ok(Some(reply))
            }
            Err(Interruption::CpuLimit) => Ok(None),
            Err(Interruption::Deadline) if waited > MIN_HANG && cpu.is_some_and(|cpu| cpu < waited / 200) => {
                Err(self.fault("hung, and was stopped"))
            }
            Err(Interruption::Deadline) => Err(Stop::Deadline),
            Err(Interruption::Broken(how)) => Err(self.fault(&how)),
        }
    }

    fn record(&mut self, text: &str) {
        if let Some(Err(error)) = self.transcript.as_mut().map(|file| file.write_all(text.as_bytes())) {
            log::warn!("cannot write a dump of a query: {error}");
            self.transcript = None;
        }
    }

    fn fault(&mut self, what: &str) -> Stop {
        self.process = None;
        Stop::Fault(format!("{} {what}", self.pool.solver))
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        if let Some(process) = self.process.take() {
            self.pool.give_back(process);
        }
    }
}

/// cvc5 echoes the quotes too.
fn without_end_mark(output: &str) -> Option<&str> {
    Some(output.trim_end().trim_end_matches('"').strip_suffix(END_MARK)?.trim_end_matches('"'))
}

/// Z3 reports a limit that it meets outside its search loop as an error.
fn is_resource_error(reply: &str) -> bool {
    let is_limit = |line: &str| line.starts_with("(error") && (line.contains("canceled") || line.contains("resource"));
    reply.lines().any(is_limit) && reply.lines().all(|line| is_limit(line) || line == "unknown")
}
