//! Decides one procedure: all its goals together under a small budget, then in ever smaller parts, with other
//! strategies and growing budgets, until each has a verdict or time is up.

mod attempt;
mod counterexample;
mod strategy;
mod values;

use crate::goals::{conjuncts, skolemize};
use crate::lower::Lowering;
use crate::marks::useful_statements;
use crate::solver::{Clock, Stop};
use crate::{Encoding, SmtBackend, Solver};
use attempt::Sifted;
use move_prover_ivl::{Budget, Model, Procedure, Statement, Term, Terms, Verdict};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::time::Duration;
use strategy::{Outcome, Progress};

/// A group that is too hard is cut into this many.
const GROUPS_PER_SPLIT: usize = 6;
const MAX_CONJUNCTS: usize = 64;
const MAX_CASES: usize = 64;
/// Only solvers that give up at once get this far in time.
const MAX_ROUNDS: u32 = 12;
/// How much more is sent in search of further errors, once there is one to report.
const MAX_TERMS_SINCE_FAILURE: usize = 20_000;

/// A goal, or a part of one.
#[derive(Clone, Copy)]
struct Claim {
    /// Among the procedure's goals.
    goal: usize,
    /// The number of facts that it may use.
    facts: usize,
    /// Lowered.
    formula: Term,
}

/// Claims that are tried in one query.
struct Task {
    claims: Vec<Claim>,
    is_divisible: bool,
    progress: Progress,
}

pub(crate) struct Search<'a> {
    backend: &'a SmtBackend,
    solver: Solver,
    terms: &'a Terms,
    procedure: &'a Procedure,
    budget: &'a Budget,
    lowering: &'a Lowering<'a>,
    clock: &'a Clock,
    /// The assumptions and assertions in order, lowered.
    facts: Vec<Term>,
    sessions: Cell<usize>,
    terms_since_failure: Cell<usize>,
    /// The encodings in which a last chance for some claim ran out of resources.
    exhausted: RefCell<Vec<Encoding>>,
    /// For each goal, the number of its claims that are not proved.
    open_claims: Vec<usize>,
    refutations: Vec<Option<Model>>,
}

/// One verdict for each goal, and the processor time that solvers took.
pub(crate) fn decide(
    backend: &SmtBackend,
    terms: &Terms,
    procedure: &Procedure,
    budget: &Budget,
) -> (Vec<Verdict>, Duration) {
    let clock = &Clock {
        deadline: crate::deadline(budget),
        solver_cpu_time: Cell::default(),
        is_cancelled: backend.is_cancelled.clone(),
    };
    let lowering = &Lowering::new(terms, &procedure.axioms).with_bounds_in(procedure);
    let (mut facts, mut claims) = (Vec::new(), Vec::new());
    for statement in useful_statements(terms, procedure) {
        if statement.goal().is_some() {
            let formula = lowering.lower(skolemize(terms, statement.formula()));
            claims.push(Claim { goal: claims.len(), facts: facts.len(), formula });
        }
        if !matches!(statement, Statement::Check(..)) {
            facts.push(lowering.lower(statement.formula()));
        }
    }
    let open_claims = claims.iter().map(|claim| usize::from(terms.as_bool(claim.formula) != Some(true))).collect();
    let mut search = Search {
        backend,
        solver: backend.options.solver,
        terms,
        procedure,
        budget,
        lowering,
        clock,
        facts,
        sessions: Cell::new(0),
        terms_since_failure: Cell::new(0),
        exhausted: RefCell::default(),
        open_claims,
        refutations: vec![None; claims.len()],
    };
    claims.retain(|claim| search.open_claims[claim.goal] > 0);
    let left_open = match search.run(claims) {
        Err(Stop::Fault(message)) => Verdict::Fault(message),
        _ if search.refuted() > 0 => Verdict::Undecided,
        _ => Verdict::OutOfResources,
    };
    let verdict = |(refutation, open): (Option<Model>, usize)| match refutation {
        Some(model) => Verdict::Refuted(model),
        None if open == 0 => Verdict::Proved,
        None => left_open.clone(),
    };
    (search.refutations.into_iter().zip(search.open_claims).map(verdict).collect(), clock.solver_cpu_time.get())
}

impl Search<'_> {
    fn refuted(&self) -> usize {
        self.refutations.iter().flatten().count()
    }

    fn run(&mut self, claims: Vec<Claim>) -> Result<(), Stop> {
        let size = if self.backend.options.split_goals { 1 } else { claims.len().max(1) };
        let mut tasks: VecDeque<Task> = claims.chunks(size).map(|claims| Task::new(claims.to_vec(), true)).collect();
        for round in 0..MAX_ROUNDS {
            let mut postponed = VecDeque::new();
            while let Some(task) = tasks.pop_front() {
                let has_tried_enough =
                    round > 0 || !self.budget.is_probe && self.terms_since_failure.get() > MAX_TERMS_SINCE_FAILURE;
                if self.refuted() >= self.budget.error_limit.max(1) || (has_tried_enough && self.refuted() > 0) {
                    return Ok(());
                }
                self.work_on(task, round, &mut tasks, &mut postponed)?;
            }
            if postponed.is_empty() || self.budget.is_probe {
                break;
            }
            tasks = postponed;
        }
        Ok(())
    }

    fn work_on(
        &mut self,
        mut task: Task,
        round: u32,
        now: &mut VecDeque<Task>,
        later: &mut VecDeque<Task>,
    ) -> Result<(), Stop> {
        if task.claims.iter().all(|claim| self.refutations[claim.goal].is_some()) {
            return Ok(());
        }
        let parts = match self.try_strategies(&task.claims, &mut task.progress, round)? {
            Outcome::Proved => {
                task.claims.iter().for_each(|claim| self.open_claims[claim.goal] -= 1);
                Vec::new()
            }
            Outcome::Refuted(model) => {
                task.claims.iter().for_each(|claim| self.refutations[claim.goal] = Some(model.clone()));
                Vec::new()
            }
            Outcome::Suspects(sifted) => self.separate(task, &sifted),
            Outcome::Open => self.divide(&task).unwrap_or_else(|| {
                later.push_back(task);
                Vec::new()
            }),
        };
        parts.into_iter().rev().for_each(|part| now.push_front(part));
        Ok(())
    }

    /// A task for each suspect, or one for all in a probe, which needs no values; and one for the other claims.
    fn separate(&mut self, mut task: Task, sifted: &Sifted) -> Vec<Task> {
        let mut suspects: Vec<Claim> = sifted.suspects.iter().rev().map(|at| task.claims.remove(*at)).collect();
        suspects.reverse();
        let groups = suspects.chunks(if self.budget.is_probe { suspects.len() } else { 1 });
        let examine = |claims: &[Claim]| Task {
            claims: claims.to_vec(),
            is_divisible: task.is_divisible,
            progress: task.progress.clone(),
        };
        let mut tasks: Vec<Task> = groups.map(examine).collect();
        if sifted.is_rest_proved {
            task.claims.iter().for_each(|claim| self.open_claims[claim.goal] -= 1);
        } else {
            tasks.push(Task::new(task.claims, task.is_divisible));
        }
        tasks
    }

    /// Smaller tasks that together prove this one.
    fn divide(&mut self, task: &Task) -> Option<Vec<Task>> {
        let &[claim] = &task.claims[..] else {
            let groups = task.claims.chunks(task.claims.len().div_ceil(GROUPS_PER_SPLIT));
            return Some(groups.map(|claims| Task::new(claims.to_vec(), task.is_divisible)).collect());
        };
        if !task.is_divisible || self.budget.is_probe || self.refuted() > 0 {
            return None;
        }
        let (terms, cases) = (self.terms, self.cases());
        let parts = conjuncts(terms, claim.formula, MAX_CONJUNCTS);
        let formulas: Vec<Term> =
            parts.iter().flat_map(|part| cases.iter().map(|case| terms.implies(*case, *part))).collect();
        if formulas.len() < 2 {
            return None;
        }
        self.open_claims[claim.goal] += formulas.len() - 1;
        let claims: Vec<Claim> = formulas.into_iter().map(|formula| Claim { formula, ..claim }).collect();
        Some(
            claims
                .chunks(claims.len().div_ceil(2 * GROUPS_PER_SPLIT))
                .map(|claims| Task::new(claims.to_vec(), false))
                .collect(),
        )
    }

    /// The combinations of the procedure's case distinctions. They cover everything even if a distinction does not.
    fn cases(&self) -> Vec<Term> {
        let terms = self.terms;
        let mut combined = vec![terms.bool(true)];
        for split in &self.procedure.splits {
            let mut cases: Vec<Term> = split.iter().map(|case| self.lowering.lower(*case)).collect();
            cases.push(terms.not(terms.any(cases.clone())));
            cases.retain(|case| terms.as_bool(*case) != Some(false));
            if combined.len() * cases.len() <= MAX_CASES {
                combined = combined.iter().flat_map(|a| cases.iter().map(|b| terms.and(*a, *b))).collect();
            }
        }
        combined
    }
}

impl Task {
    fn new(claims: Vec<Claim>, is_divisible: bool) -> Task {
        Task { claims, is_divisible, progress: Progress::default() }
    }
}
