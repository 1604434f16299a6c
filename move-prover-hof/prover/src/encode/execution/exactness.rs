//! Whether a contract says everything: two calls that are known by it alone must end alike.

use super::calls::outside_code;
use super::{Executor, Mode};
use crate::encode::error::Result;
use crate::encode::log::{Boundary, GoalKind};
use crate::encode::specifications::Specs;
use crate::encode::values::Memories;
use move_model::{FunId, Memory, Type};
use move_prover_ivl::{Sort, Term};

pub const SEVERAL_OUTCOMES: &str = "the contract allows more than one outcome";

/// The goal that they do has that message.
pub fn compare_calls(specs: &Specs, function: FunId, type_args: &[Type]) -> Result<Boundary> {
    let (mut run, t, at) =
        (Executor::new(specs, Mode::Prove), specs.values.t, outside_code(specs.program[function].loc));
    let application = run.any_application(function, type_args, Memories::default())?;
    let (start, call, frame) = run.start(&application, &at)?;
    let mut end = || -> Result<(Term, Vec<Term>, Memories)> {
        let (mut state, proof) = (start.clone(), run.contracts.proof_of_contract(function, t.bool(true)));
        let results = run.call_by_contract(&frame, &mut state, &call, &application, proof, &[])?;
        let outputs = [run.currents(&state, &results, at.loc)?, run.finals(&state, &call.args, at.loc)?].concat();
        Ok((state.reached(), outputs, state.memory))
    };
    let ((returns, outputs, memory), (returns_too, other_outputs, other_memory)) = (end()?, end()?);
    let same_outputs = outputs.iter().zip(other_outputs).map(|(&a, b)| run.values.are_equal(a, b));
    let is_alike = t.and(t.all(same_outputs), run.look_alike(&memory, &other_memory));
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
