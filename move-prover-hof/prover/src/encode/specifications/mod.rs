//! Specifications: an expression and its states, to a term. Where one needs code run, it asks for a symbol that a
//! later room describes.

mod axioms;
mod builtins;
mod cells;
mod clauses;
mod conformance;
mod env;
mod eval;
mod folds;
mod functions;
mod global_invariants;
mod labels;
mod lifting;
mod literals;
mod outcomes;
mod packing;
mod predicates;
mod quantifiers;
mod sequence_claims;
mod sequences;
mod signs;
mod sums;
mod validity;

pub use clauses::{Permissions, View, visible};
pub use conformance::{Claim, Origin};
pub use env::{Env, Snapshot};

pub use global_invariants::Which;
pub use labels::{free_labels, mentions_label};
pub use outcomes::{Form, Named, Outcome, Signature};
pub use quantifiers::{Domain, Witness};
pub use sequence_claims::{Progress, Variable as LoopVariable};
pub use validity::{BROKEN_INVARIANT, Structs};

use crate::context::Context;
use crate::encode::error::Result;
use crate::encode::facts::Facts;
use crate::encode::library::Library;
use crate::encode::plan::Job;
use crate::encode::values::{Memories, Values};
use axioms::Axioms;
use env::Block;
use functions::Functions;
use global_invariants::{Invariant, planned_invariants};
use lifting::Liftings;
use move_model::{FunId, Program, Type};
use move_prover_ivl::{Term, Terms};
use move_stackless_bytecode::ActiveModules;
use move_syntax::Loc;
use outcomes::Outcomes;
use quantifiers::Quantifiers;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::collections::VecDeque;
use validity::Validity;

/// Runs a Move function as if it could not abort, and adds no fact.
pub type Evaluator = for<'a> fn(&Specs<'a>, &Application, Loc) -> Result<Evaluation>;

pub struct Evaluation {
    pub results: Vec<Term>,
    /// For each argument, its final value if it is a `&mut`.
    pub finals: Vec<Option<Term>>,
    pub memory: Memories,
}

/// A function at an instance, with arguments and a state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Application {
    pub function: FunId,
    pub type_args: Vec<Type>,
    pub args: Vec<Term>,
    pub memory: Memories,
    /// Inside the function.
    pub active: ActiveModules,
}

/// Where a function value is called.
#[derive(Clone, Copy)]
pub struct CallSite<'c> {
    pub memory: &'c Memories,
    pub active: &'c ActiveModules,
}

/// A definition that is still to be written. Writing one may ask for others.
type Pending<'a> = Box<dyn FnOnce(&Specs<'a>) -> Result<()> + 'a>;

pub struct Specs<'a> {
    pub job: Job<'a>,
    pub program: &'a Program,
    pub values: &'a Values<'a>,
    pub library: &'a Library<'a>,
    cx: &'a Context<'a>,
    t: &'a Terms,
    facts: &'a Facts<'a>,
    evaluator: Evaluator,
    evaluated: RefCell<FxHashMap<Application, Term>>,
    pending: RefCell<VecDeque<Pending<'a>>>,
    blocks: RefCell<Vec<Block<'a>>>,
    quantifiers: RefCell<Quantifiers>,
    functions: RefCell<Functions>,
    liftings: RefCell<Liftings>,
    literal_variables: RefCell<literals::Variables>,
    sums: RefCell<sums::Sums>,
    iterations: RefCell<sequences::Iterations>,
    axioms: RefCell<Axioms>,
    outcomes: RefCell<Outcomes>,
    validity: RefCell<Validity>,
    invariants: Vec<Invariant>,
}

/// What an expression's meaning depends on besides its environment: the invariants that it is a part of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Setting {
    structs: Vec<Type>,
    is_in_global_invariant: bool,
}

impl<'a> Specs<'a> {
    pub fn new(values: &'a Values<'a>, library: &'a Library<'a>, evaluator: Evaluator) -> Specs<'a> {
        let job = values.job;
        Specs {
            job,
            program: job.cx.program,
            values,
            library,
            cx: job.cx,
            t: values.t,
            facts: values.facts,
            evaluator,
            evaluated: RefCell::default(),
            pending: RefCell::default(),
            blocks: RefCell::default(),
            quantifiers: RefCell::default(),
            functions: RefCell::default(),
            liftings: RefCell::default(),
            literal_variables: RefCell::default(),
            sums: RefCell::default(),
            iterations: RefCell::default(),
            axioms: RefCell::default(),
            outcomes: RefCell::default(),
            validity: RefCell::default(),
            invariants: planned_invariants(values),
        }
    }

    /// Writes a definition that was put off. Returns whether there was one.
    pub fn define_next(&self) -> Result<bool> {
        let next = self.pending.borrow_mut().pop_front();
        next.map_or(Ok(false), |task| task(self).map(|()| true))
    }

    fn later(&self, task: impl FnOnce(&Specs<'a>) -> Result<()> + 'a) {
        self.pending.borrow_mut().push_back(Box::new(task));
    }

    pub fn setting(&self) -> Setting {
        Setting { structs: self.validity.borrow().in_progress.clone(), is_in_global_invariant: self.values.is_quiet() }
    }

    pub fn evaluate(&self, call: Application, loc: Loc) -> Result<Term> {
        if let Some(&known) = self.evaluated.borrow().get(&call) {
            return Ok(known);
        }
        let value = self.values.tuple((self.evaluator)(self, &call, loc)?.results);
        self.evaluated.borrow_mut().insert(call, value);
        Ok(value)
    }
}
