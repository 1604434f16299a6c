//! One target at one instance, turned into an IVL procedure by symbolic execution.
//!
//! Paths are merged where they meet, so the procedure grows with the code and not with its paths. Every
//! assumption and goal is guarded by the condition of the path that it is made on.

mod arithmetic;
mod calls;
mod changes;
mod closures;
mod conformance;
mod contracts;
mod data_invariants;
mod definitions;
mod events;
mod execute;
mod global_invariants;
mod instructions;
mod invocation;
mod links;
mod loops;
mod measure;
mod memory;
mod natives;
mod opaque_calls;
mod outcomes;
mod output;
mod places;
mod plan;
mod proofs;
mod sorts;
mod spec;
mod state;
mod target;
mod validity;

pub(crate) use natives::Intrinsics;
pub(crate) use output::{Encoded, Goal, GoalKind, Invocation, MadeClosure, Shown};
pub(crate) use plan::{Guess, Plan};

use crate::context::Context;
use crate::{Target, Trust, TrustKind};
use move_model::{FunId, Program, Type};
use move_prover_ivl::{Axiom, Binding, Sort, Symbol, Term, Terms};
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The error names a construct that is not modelled.
type Result<T> = std::result::Result<T, Box<Diagnostic>>;

fn unsupported<T>(loc: Loc, what: impl std::fmt::Display) -> Result<T> {
    Err(Box::new(Diagnostic::error(loc, format!("{what} is not supported"))))
}

/// Why code is being executed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Verify,
    /// To state what a function does for all arguments. Its own proof covers its goals.
    Define,
    /// For the value of a Move function that a specification calls. Aborts are ignored.
    Evaluate,
}

/// An axiom that is still to be written. Writing one may ask for others.
type Pending<'a> = Box<dyn FnOnce(&mut Encoder<'a>) -> Result<()> + 'a>;

struct Encoder<'a> {
    cx: &'a Context<'a>,
    program: &'a Program,
    t: &'a Terms,
    target: Target,
    target_args: Vec<state::Value>,
    plan: &'a Plan,
    found: plan::Findings,
    mode: Mode,
    /// In `Mode::Define`, the variables on which every unknown value may depend.
    binders: Vec<Term>,
    out: output::Output,
    axioms: Vec<Axiom>,
    pending: VecDeque<Pending<'a>>,
    /// Uninterpreted functions, by a name that tells them apart.
    symbols: FxHashMap<(String, Vec<Type>), Symbol>,
    sorts: sorts::Sorts,
    validity: validity::Cache,
    memories: memory::MemoryTable,
    permissions: contracts::Permissions,
    invariants: Vec<global_invariants::Instance>,
    lenders: Vec<places::Loan>,
    /// Vectors that a loop forgot, with the ones whose length they keep.
    same_length: FxHashMap<Term, Term>,
    /// The values of the Move functions that specifications call.
    evaluated: FxHashMap<(FunId, Vec<Type>, Vec<Term>, memory::Memories), Term>,
    closures: closures::Closures<'a>,
    outcomes: outcomes::Outcomes,
    links: links::Links,
    specs: spec::Tables<'a>,
}

/// Encodes the target, again and again until the plan holds all that the encoding turned out to need.
pub(crate) fn encode(cx: &Context, target: Target, type_args: &[Type], plan: &mut Plan) -> Result<Encoded> {
    loop {
        let terms = Terms::default();
        let mut encoder = Encoder::new(cx, &terms, target, plan);
        let parts = encoder.encode_target(type_args)?;
        let findings = encoder.findings();
        let (out, axioms) = (std::mem::take(&mut encoder.out), std::mem::take(&mut encoder.axioms));
        drop(encoder);
        if plan.absorb(cx, &findings) {
            return Ok(Encoded::new(terms, target.name(cx.program), out, axioms, parts, findings));
        }
    }
}

impl<'a> Encoder<'a> {
    fn new(cx: &'a Context<'a>, t: &'a Terms, target: Target, plan: &'a Plan) -> Encoder<'a> {
        Encoder {
            cx,
            program: cx.program,
            t,
            target,
            target_args: Vec::new(),
            plan,
            found: Default::default(),
            mode: Mode::Verify,
            binders: Vec::new(),
            out: Default::default(),
            axioms: Vec::new(),
            pending: VecDeque::new(),
            symbols: Default::default(),
            sorts: Default::default(),
            validity: Default::default(),
            memories: Default::default(),
            permissions: Default::default(),
            invariants: Vec::new(),
            lenders: Vec::new(),
            same_length: Default::default(),
            evaluated: Default::default(),
            closures: Default::default(),
            outcomes: Default::default(),
            links: Default::default(),
            specs: Default::default(),
        }
    }

    /// A value about which nothing is known.
    fn fresh(&self, name: &str, sort: Sort) -> Term {
        let params: Vec<Sort> = self.binders.iter().map(|&var| self.t.sort_of(var)).collect();
        self.t.apply(self.t.declare(name, &params, sort), &self.binders)
    }

    /// Applies the uninterpreted function of this name and these type arguments. Also says if it is new.
    fn uninterpreted(&mut self, name: &str, types: &[Type], args: &[Term], result: Sort) -> (Term, Option<Symbol>) {
        let t = self.t;
        let mut declared = None;
        let symbol = *self.symbols.entry((name.to_owned(), types.to_vec())).or_insert_with(|| {
            let params: Vec<Sort> = args.iter().map(|&arg| t.sort_of(arg)).collect();
            *declared.insert(t.declare(name, &params, result))
        });
        (t.apply(symbol, args), declared)
    }

    /// Variables for the parameters of a symbol, and the symbol applied to them.
    fn generic_application(&self, symbol: Symbol) -> (Vec<Term>, Term) {
        let vars: Vec<Term> = self.t.signature(symbol).params.iter().map(|&sort| self.t.bound("x", sort)).collect();
        let application = self.t.apply(symbol, &vars);
        (vars, application)
    }

    /// States `fact` for every application of `symbol` to `vars`.
    fn define(&mut self, symbol: Symbol, vars: &[Term], fact: Term) {
        let trigger = self.t.apply(symbol, vars);
        let formula = self.for_all(vars.to_vec(), vec![trigger], fact);
        if self.t.as_bool(formula) != Some(true) {
            self.axioms.push(Axiom { formula, about: vec![symbol] });
        }
    }

    fn for_all(&self, vars: Vec<Term>, trigger: Vec<Term>, body: Term) -> Term {
        if vars.is_empty() {
            return body;
        }
        let triggers = if trigger.is_empty() { Vec::new() } else { vec![trigger] };
        self.t.forall(Binding { vars, triggers, weight: None }, body)
    }

    fn later(&mut self, task: impl FnOnce(&mut Encoder<'a>) -> Result<()> + 'a) {
        self.pending.push_back(Box::new(task));
    }

    /// Writes every axiom that the procedure, or another axiom, needs.
    fn finish_axioms(&mut self) -> Result<()> {
        // Only a generic definition that keeps using itself at larger types comes near this.
        const MAX_AXIOMS: usize = 100_000;
        loop {
            while let Some(task) = self.pending.pop_front() {
                task(self)?;
                if self.axioms.len() + self.pending.len() > MAX_AXIOMS {
                    return unsupported(self.target.loc(self.program), "a specification that unfolds without end");
                }
            }
            self.link_function_values();
            self.instantiate_user_axioms();
            if self.pending.is_empty() {
                self.define_recursive_functions();
                return Ok(());
            }
        }
    }

    fn trust(&mut self, kind: TrustKind, loc: Loc, subject: String) {
        self.found.trusted.insert(Trust { kind, loc, subject });
    }

    fn type_name(&self, ty: &Type) -> String {
        self.program.type_name(ty, &self.target.scope(self.program).type_params)
    }
}
