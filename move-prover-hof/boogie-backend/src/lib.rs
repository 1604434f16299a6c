//! Decides IVL procedures with Boogie. It shares the SMT back end's lowering, and leaves the verification
//! condition and the search to Boogie.

mod print;
mod program;
mod report;
mod tool;

use move_prover_ivl::{Backend, Budget, GoalId, Model, Procedure, Terms, Value, Verdict};
use move_prover_smt_backend::lower::Lowering;
use move_prover_smt_backend::{self as smt, Counters, Encoding, Interruption, Precision, Statistics};
use program::Program;
use report::Report;
use rustc_hash::FxHashMap;
use std::io::Write;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use tool::{Run, Tool};

/// The times for runs that try harder on a goal which has already failed. Model-based ones seldom end by themselves.
const THOROUGH_TIME: Duration = Duration::from_secs(15);
const MODEL_BASED_TIME: Duration = Duration::from_secs(2);
const MAX_ERRORS_PER_RUN: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct BoogieOptions {
    /// Overrides `BOOGIE_EXE`, and the search that follows it.
    pub executable: Option<PathBuf>,
    /// Gets a `.bpl` file for each procedure.
    pub dump_dir: Option<PathBuf>,
}

pub struct BoogieBackend {
    options: BoogieOptions,
    z3: Option<PathBuf>,
    tool: OnceLock<Result<Tool, String>>,
    counters: Counters,
}

impl BoogieBackend {
    /// Looks for no tool yet: one that is missing shows as a [`Verdict::Fault`] of the first goal that needs it.
    pub fn new(options: BoogieOptions) -> Result<BoogieBackend, String> {
        options.dump_dir.as_deref().map_or(Ok(()), smt::create_dump_dir)?;
        Ok(BoogieBackend { options, z3: None, tool: OnceLock::new(), counters: Counters::default() })
    }

    /// Overrides `Z3_EXE`, and the search that follows it.
    #[must_use]
    pub fn with_z3(self, executable: Option<PathBuf>) -> BoogieBackend {
        BoogieBackend { z3: executable, ..self }
    }

    /// Each run of Boogie counts as a query. Processor time is not measured.
    pub fn statistics(&self) -> Statistics {
        self.counters.read()
    }
}

impl Backend for BoogieBackend {
    fn decide(&self, terms: &Terms, procedure: &Procedure, budget: &Budget) -> Vec<(GoalId, Verdict)> {
        let goals = || procedure.statements.iter().filter_map(|statement| statement.goal());
        if smt::is_trivial(terms, procedure) {
            return goals().map(|goal| (goal, Verdict::Proved)).collect();
        }
        let mut verdicts = FxHashMap::default();
        let tool = self.tool.get_or_init(|| Tool::find(self.options.executable.as_deref(), self.z3.as_deref()));
        let rest = tool.as_ref().map_err(String::clone).and_then(|tool| {
            let lowering = &Lowering::new(terms, &procedure.axioms);
            let job = Job { backend: self, tool, lowering, procedure, budget, deadline: smt::deadline(budget) };
            job.decide(goals().collect(), &mut verdicts).map_err(|fault| format!("Boogie {fault}"))
        });
        let rest = rest.unwrap_or_else(Verdict::Fault);
        goals().map(|goal| (goal, verdicts.remove(&goal).unwrap_or_else(|| rest.clone()))).collect()
    }
}

struct Job<'a> {
    backend: &'a BoogieBackend,
    tool: &'a Tool,
    lowering: &'a Lowering<'a>,
    procedure: &'a Procedure,
    budget: &'a Budget,
    deadline: Instant,
}

impl Job<'_> {
    /// Takes out the goals that Boogie names until it verifies the rest, and returns the verdict of that rest.
    fn decide(&self, mut open: Vec<GoalId>, verdicts: &mut FxHashMap<GoalId, Verdict>) -> Result<Verdict, String> {
        let mut is_first = true;
        while !open.is_empty() {
            let program = self.program(&open, Precision::Bounds, false);
            if std::mem::take(&mut is_first) {
                self.dump(&program);
            }
            let (lines, model) = match self.run(&program, false, self.deadline)? {
                Report::Verified => break,
                Report::GaveUp { lines } if lines.is_empty() => return Ok(Verdict::OutOfResources),
                Report::GaveUp { lines } => (lines, None),
                Report::Failed { lines, constants } => (lines, Some(model(&program, &constants))),
            };
            for line in lines {
                let goal = *program.goals.get(&line).ok_or("reported an error where there is no goal")?;
                let verdict = match &model {
                    Some(_) if self.budget.is_probe => {
                        Verdict::Refuted(Model { is_candidate: true, ..Model::default() })
                    }
                    Some(model) => self.try_harder(goal, model.clone())?,
                    None => Verdict::OutOfResources,
                };
                if matches!(verdict, Verdict::Refuted(_)) && !self.budget.is_probe {
                    verdicts.insert(goal, verdict);
                    return Ok(Verdict::Undecided);
                }
                verdicts.insert(goal, verdict);
                open.retain(|other| *other != goal);
            }
        }
        Ok(Verdict::Proved)
    }

    /// Offers the facts and kinds of instantiation that the first run went without.
    fn try_harder(&self, goal: GoalId, mut found: Model) -> Result<Verdict, String> {
        let traits = self.program(&[goal], Precision::Bounds, false).traits;
        let needed = traits.needed_precision();
        for precision in [Precision::Shadowed, Precision::Exact].into_iter().filter(|precision| *precision <= needed) {
            let program = self.program(&[goal], precision, false);
            match self.run(&program, false, self.deadline)? {
                Report::Verified => return Ok(Verdict::Proved),
                Report::GaveUp { .. } => return Ok(Verdict::OutOfResources),
                Report::Failed { constants, .. } => found = model(&program, &constants),
            }
        }
        let verifies = |is_thorough, is_model_based| {
            let soon =
                self.deadline.min(Instant::now() + if is_model_based { MODEL_BASED_TIME } else { THOROUGH_TIME });
            self.run(&self.program(&[goal], needed, is_thorough), is_model_based, soon).map(|r| r == Report::Verified)
        };
        let is_proved = (traits.can_be_thorough && verifies(true, false)?)
            || (traits.has_guessed_triggers && verifies(false, true)?);
        Ok(if is_proved { Verdict::Proved } else { Verdict::Refuted(found) })
    }

    fn program(&self, goals: &[GoalId], precision: Precision, is_thorough: bool) -> Program {
        let encoding = Encoding { is_ground: false, is_thorough, precision };
        Program::new(self.lowering, self.procedure, goals, encoding, self.tool.dialect)
    }

    fn dump(&self, program: &Program) {
        let folder = self.backend.options.dump_dir.as_deref();
        if let Some(mut file) = folder.and_then(|folder| smt::create_dump(folder, &self.procedure.name, "bpl"))
            && let Err(error) = file.write_all(program.text.as_bytes())
        {
            log::warn!("cannot write the Boogie program of {}: {error}", self.procedure.name);
        }
    }

    fn run(&self, program: &Program, is_model_based: bool, deadline: Instant) -> Result<Report, String> {
        let error_limit = if self.budget.is_probe { MAX_ERRORS_PER_RUN } else { 1 };
        let run = Run { seed: self.budget.seed, error_limit, encoding: program.encoding, is_model_based, deadline };
        let started = Instant::now();
        let output = self.tool.run(&program.text, &run);
        self.backend.counters.record(|statistics| {
            statistics.queries += 1;
            statistics.processes += 1;
            statistics.solver_time += started.elapsed();
        });
        match output {
            Ok(output) => report::parse(&output),
            Err(Interruption::Broken(how)) => Err(how),
            Err(Interruption::Deadline | Interruption::CpuLimit) => Ok(Report::GaveUp { lines: Vec::new() }),
        }
    }
}

fn model(program: &Program, constants: &FxHashMap<String, String>) -> Model {
    let value = |text: &String| {
        let number = || text.replace(['(', ')', ' '], "").parse().ok().map(Value::Int);
        text.parse().ok().map(Value::Bool).or_else(number)
    };
    let values = program.watched.iter().filter_map(|(name, term)| Some((*term, value(constants.get(name)?)?)));
    Model { values: values.collect(), is_candidate: true }
}
