//! One target at one instance, turned into an IVL procedure by symbolic execution.
//!
//! The work is split into rooms. Each has its own state and imports only those above it:
//!
//! | room | job |
//! | --- | --- |
//! | `facts` | the gate: the only owner of assumptions and axioms, each with a warrant |
//! | `values` | sorts, ranges, memories, closures and their footprints |
//! | `library` | models of natives and intrinsic maps |
//! | `specifications` | an expression and its states, to a term |
//! | `contracts` | what a proof assumed, and what it yields |
//! | `execution` | blocks, calls, loops and function values |

mod contracts;
mod error;
mod execution;
mod facts;
mod library;
mod log;
mod plan;
mod specifications;
mod values;

pub(crate) use execution::SEVERAL_OUTCOMES;
pub(crate) use facts::only_goals;
pub(crate) use log::{
    Boundary, Conjunct, Findings, Goal, GoalKind, Guess, Invocation, Loss, MadeClosure, Output, Shown, TracePoint,
};
pub(crate) use plan::{Comparison, Plan};

use crate::Target;
use crate::context::Context;
use contracts::{Contracts, Links};
use error::{Result, unsupported};
use facts::{Facts, Warrant};
use library::Library;
use log::Log;
use move_model::{Program, Type};
use move_prover_ivl::{Procedure, Terms};
use plan::Job;
use specifications::Specs;
use values::Values;

pub(crate) struct Encoded {
    pub terms: Terms,
    /// Its goal ids are positions in `out.goals`.
    pub procedure: Procedure,
    /// For each axiom and then each statement, why it may be there.
    warrants: Vec<Vec<Warrant>>,
    pub out: Output,
    pub boundary: Boundary,
    pub findings: Findings,
}

/// Encodes the target, again and again until the plan holds all that the encoding turned out to need.
pub(crate) fn encode(cx: &Context, target: Target, type_args: &[Type], plan: &mut Plan) -> Result<Encoded> {
    loop {
        let encoded = encode_once(Job { cx, plan, target }, type_args)?;
        if plan.absorb(cx, &encoded.findings) {
            return Ok(encoded);
        }
    }
}

fn encode_once(job: Job, type_args: &[Type]) -> Result<Encoded> {
    let (terms, log) = (Terms::default(), Log::default());
    let facts = Facts::new(&terms, &log);
    let boundary = {
        let values = Values::new(job, &terms, &facts, &log);
        let library = Library::new(&values);
        let specs = Specs::new(&values, &library, execution::evaluate);
        let boundary = match job.target {
            Target::Function(function) if job.plan.comparison.is_some() => {
                execution::compare_calls(&specs, function, type_args)?
            }
            Target::Function(function) => execution::prove(&specs, function, type_args)?,
            Target::Lemma(lemma) => Contracts::new(&specs).prove_lemma(lemma, type_args)?,
        };
        write_axioms(&specs)?;
        boundary
    };
    let admitted = facts.close().or_else(|what| unsupported(job.target.loc(job.cx.program), what))?;
    let (mut out, mut findings) = log.into_parts();
    (findings.trusted, findings.dependencies) = (admitted.trusted, admitted.dependencies);
    let procedure = Procedure {
        name: job.target.name(job.cx.program),
        axioms: admitted.axioms,
        watched: out.watched(&terms, &boundary, &admitted.statements),
        statements: admitted.statements,
        splits: std::mem::take(&mut out.splits),
    };
    Ok(Encoded { terms, procedure, warrants: admitted.warrants, out, boundary, findings })
}

/// Has each room say what it knows of the symbols that were asked for. An answer may ask for more.
fn write_axioms(specs: &Specs) -> Result<()> {
    // Only a generic definition that keeps using itself at larger types comes near this.
    const MAX_STEPS: usize = 100_000;
    let (contracts, mut links, mut memories) = (Contracts::new(specs), Links::default(), 0);
    for _ in 0..MAX_STEPS {
        specs.job.check_time()?;
        if specs.define_next()? || contracts.assume_next_memory(&mut memories)? {
            continue;
        }
        match specs.next_request() {
            Some(_) if specs.job.plan.omits_descriptions => specs.values.log.found().has_omitted_descriptions = true,
            Some((named, form)) => execution::describe(specs, &named, &form)?,
            None if links.add_missing(contracts) || specs.state_user_axioms()? => {}
            None => return Ok(()),
        }
    }
    unsupported(specs.job.target.loc(specs.program), "a specification that unfolds without end")
}

impl Encoded {
    /// The procedure, with the warrants of each fact.
    pub fn display(&self, program: &Program) -> String {
        let remark =
            |warrants: &Vec<Warrant>| warrants.iter().map(|it| it.display(program)).collect::<Vec<_>>().join("; ");
        self.procedure.display_with_remarks(&self.terms, &self.warrants.iter().map(remark).collect::<Vec<_>>())
    }
}
