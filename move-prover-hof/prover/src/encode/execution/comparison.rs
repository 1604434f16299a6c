//! Whether two calls from one state end alike: that a contract says everything, or that a change of code changes nothing.

use super::calls::{Call, outside_code};
use super::events::Event;
use super::{Executor, Mode};
use crate::encode::error::Result;
use crate::encode::log::{Boundary, GoalKind};
use crate::encode::plan::Comparison;
use crate::encode::specifications::Specs;
use crate::encode::values::Memories;
use move_model::{FunId, Memory, Type};
use move_prover_ivl::{Sort, Term};

pub const SEVERAL_OUTCOMES: &str = "the two calls may end differently";

struct End {
    returns: Term,
    outputs: Vec<Term>,
    memory: Memories,
    events: Vec<Event>,
}

/// The goal that they do has that message.
pub fn compare_calls(specs: &Specs, function: FunId, type_args: &[Type]) -> Result<Boundary> {
    let (mut run, t, at) =
        (Executor::new(specs, Mode::Prove), specs.values.t, outside_code(specs.program[function].loc));
    let application = run.any_application(function, type_args, Memories::default())?;
    let (start, call, frame) = run.start(&application, &at)?;
    let mut end = |function: FunId| -> Result<End> {
        let (mut state, call) = (
            start.clone(),
            Call {
                function,
                type_args: type_args.to_vec(),
                args: call.args.clone(),
                active: call.active.clone(),
                ..call
            },
        );
        let results = match (specs.job.plan.comparison, run.cx.bytecode.body(function)) {
            (Some(Comparison::WithCode(_)), Some(body)) => {
                let frame = run.enter(None, &state, &call, body, Vec::new())?;
                run.run_body(&frame, &mut state, call.args.clone())?
            }
            _ => {
                let proof = run.contracts.proof_of_contract(function, t.bool(true));
                run.call_by_contract(&frame, &mut state, &call, &application, proof, &[])?
            }
        };
        let outputs = match run.is_dead(&state) {
            true => Vec::new(),
            false => [run.currents(&state, &results, at.loc)?, run.finals(&state, &call.args, at.loc)?].concat(),
        };
        Ok(End { returns: state.reached(), outputs, memory: state.memory, events: std::mem::take(&mut run.events) })
    };
    let other = if let Some(Comparison::WithCode(other)) = specs.job.plan.comparison { Some(other) } else { None };
    let (a, b) = (end(function)?, end(other.unwrap_or(function))?);
    let same_outputs = a.outputs.iter().zip(&b.outputs).map(|(&a, &b)| run.values.are_equal(a, b));
    let same_events = other.map(|_| run.are_same_events(&a.events, &b.events));
    let is_alike = t.all(same_outputs.chain(same_events).chain([run.look_alike(&a.memory, &b.memory)]));
    let (returns, returns_too) = (a.returns, b.returns);
    let claim = t.and(t.eq(returns, returns_too), t.implies(returns, is_alike));
    run.facts.check(GoalKind::Condition, t.bool(true), claim, at.loc, SEVERAL_OUTCOMES);
    Ok(Boundary { params: Vec::new(), preconditions: None, returns })
}

impl Executor<'_, '_> {
    /// Code cannot see the value of a resource that is absent.
    fn look_alike(&self, a: &Memories, b: &Memories) -> Term {
        let (t, address) = (self.t, self.facts.unknown("address", Sort::INT));
        t.all(self.values.differing(a, b).into_iter().map(|id| match self.values.memory_kind(id) {
            Memory::Resource(_) => {
                let [(exists, value), (other_exists, other)] = [a, b].map(|it| self.values.resource(it, id, address));
                let is_address = self.values.ranges(address, &Type::Address);
                t.implies(is_address, t.and(t.eq(exists, other_exists), t.implies(exists, t.eq(value, other))))
            }
            _ => t.eq(self.values.content(a, id), self.values.content(b, id)),
        }))
    }
}
