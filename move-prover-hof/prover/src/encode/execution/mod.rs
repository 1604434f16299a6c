//! Symbolic execution of bytecode. Paths are merged where they meet, so the procedure grows with the code and not with
//! its paths. Every fact and goal is guarded by the condition of the path that it is made on.

mod blocks;
mod borrows;
mod calls;
mod changes;
mod closures;
mod comparison;
mod describe;
mod evaluate;
mod events;
mod ghost_fields;
mod instructions;
mod invocation;
mod loop_heads;
mod loop_invariants;
mod loops;
mod memory;
mod natives;
mod opaque_calls;
mod operators;
mod places;
mod reentrancy;
mod state;
mod target;

pub use describe::describe;
pub use evaluate::evaluate;
pub use target::prove;

pub use comparison::{SEVERAL_OUTCOMES, compare_calls};

use crate::context::Context;
use crate::encode::contracts::Contracts;
use crate::encode::facts::{Facts, Proof};
use crate::encode::log::{AbortSite, Shown};
use crate::encode::plan::Job;
use crate::encode::specifications::{Claim, Env, Origin, Permissions, Specs};
use crate::encode::values::Values;
use closures::Creation;
use events::Event;
use move_model::{FunId, Program};
use move_prover_ivl::{Term, Terms};
use move_syntax::Loc;
use places::Loan;
use rustc_hash::FxHashMap;
use state::Value;
use std::rc::Rc;

/// Why code is being executed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Prove,
    /// To learn what a function knows where it makes a lambda. Its own proof has its goals.
    Follow,
    /// To state what a function does for all arguments. A goal is a condition of what follows it.
    Describe,
    /// For the value of a Move function that a specification calls. It adds no fact, and aborts are ignored.
    Evaluate,
}

/// One run through code.
pub(super) struct Executor<'s, 'a> {
    specs: &'s Specs<'a>,
    contracts: Contracts<'s, 'a>,
    values: &'a Values<'a>,
    facts: &'a Facts<'a>,
    t: &'a Terms,
    job: Job<'a>,
    cx: &'a Context<'a>,
    program: &'a Program,
    mode: Mode,
    /// Whether the run starts in a state that meets the global invariants. If not, it must write no memory.
    meets_invariants: bool,
    aborts: Vec<AbortSite>,
    events: Vec<Event>,
    /// The closures that the outermost frame makes.
    creations: Vec<Creation>,
    /// For each branch so far whose condition was a constant, the base of its frame.
    decided_branches: Vec<usize>,
    /// The arguments of the outermost frame.
    root_args: Vec<Value>,
    /// The target, with the entry of its contract, if that has sequences of states.
    with_sequences: Option<(FunId, Env<'a>)>,
    /// Its function-typed parameters.
    origins: FxHashMap<Term, Rc<Origin<'a>>>,
    /// The addresses that the target may write, where it lists them.
    permissions: Permissions,
    lenders: Vec<Loan>,
    /// Vectors that a loop forgot, with the ones whose length they keep.
    same_length: FxHashMap<Term, Term>,
}

impl<'s, 'a> Executor<'s, 'a> {
    fn new(specs: &'s Specs<'a>, mode: Mode) -> Executor<'s, 'a> {
        let Values { job, t, facts, .. } = *specs.values;
        Executor {
            specs,
            contracts: Contracts::new(specs),
            values: specs.values,
            facts,
            t,
            job,
            cx: job.cx,
            program: job.cx.program,
            mode,
            meets_invariants: true,
            aborts: Vec::new(),
            events: Vec::new(),
            creations: Vec::new(),
            decided_branches: Vec::new(),
            root_args: Vec::new(),
            with_sequences: None,
            origins: FxHashMap::default(),
            permissions: Permissions::new(),
            lenders: Vec::new(),
            same_length: FxHashMap::default(),
        }
    }

    /// What an instruction or a model means on this path.
    fn note(&self, rule: &'static str, reached: Term, fact: Term) {
        if self.mode != Mode::Evaluate {
            self.facts.semantics(rule, reached, fact);
        }
    }

    fn oblige(&self, proof: Option<&Proof>, reached: Term, claim: Claim, site: Loc) {
        self.facts.oblige(proof, reached, claim.holds, claim.loc.unwrap_or(site), claim.message);
    }

    fn trace(&self, reached: Term, loc: Loc, function: FunId, remark: Option<String>, values: Vec<Shown>) {
        if self.mode == Mode::Prove {
            self.values.log.trace(reached, loc, &self.program[function].name, remark, values);
        }
    }
}
