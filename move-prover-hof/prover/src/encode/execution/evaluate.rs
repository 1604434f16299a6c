//! The value of a Move function that a specification calls.

use super::blocks::Frame;
use super::calls::{Call, outside_code};
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::error::Result;
use crate::encode::specifications::{Application, Evaluation, Specs};
use crate::encode::values::Key;
use move_model::{ExpKind, FunId, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::{Body, Exit};
use move_syntax::Loc;

pub fn evaluate(specs: &Specs, application: &Application, loc: Loc) -> Result<Evaluation> {
    let (mut run, at) = (Executor::new(specs, Mode::Evaluate), outside_code(loc));
    let mut state = run.initial_state(application.memory.clone());
    let call = run.call_from_outside(&mut state, application, &at);
    let args = call.args.clone();
    let results = match run.run_native(&mut state, &call)? {
        Some(results) => results,
        None => run.evaluate_call(None, &mut state, call)?,
    };
    let last = |arg: &Value| matches!(arg, Value::Mutable(_)).then(|| run.current(&state, arg, loc)).transpose();
    let finals = args.iter().map(last).collect::<Result<_>>()?;
    Ok(Evaluation { results: run.currents(&state, &results, loc)?, finals, memory: state.memory })
}

impl<'a> Executor<'_, 'a> {
    /// For each block of a body without loops, whether some path from it gives a value. An `abort` that stands for a
    /// value gives an unknown one. Any other is an assertion, which a specification ignores.
    pub(super) fn gives_value(&self, function: FunId, body: &Body) -> Vec<bool> {
        let (item, mut for_values) = (&self.program[function], Vec::new());
        if let Some(code) = item.body.as_ref().filter(|_| !item.result.flattened().iter().any(Type::is_mut_ref)) {
            code.visit(&mut |exp| {
                for_values.extend((matches!(exp.kind, ExpKind::Abort(_)) && exp.ty != Type::unit()).then_some(exp.loc))
            });
        }
        let mut gives = vec![false; body.blocks.len()];
        for (id, block) in body.blocks.iter().enumerate().rev() {
            gives[id] = match block.exit {
                Exit::Return(_) => true,
                Exit::Abort(_) => for_values.contains(&block.exit_loc),
                _ => block.exit.successors().any(|next| gives[next]),
            };
        }
        gives
    }

    /// Unknown results that are the same for the same arguments.
    pub(super) fn arbitrary_results(&self, frame: &Frame) -> Vec<Term> {
        let (item, args) = (&self.program[frame.function], Vec::from_iter(frame.entry.locals.values().copied()));
        let result = |ty: &Type| {
            let (key, sort) =
                (Key::Arbitrary(std::ptr::from_ref(ty).addr()), self.values.sort(&ty.instantiate(&frame.type_args)));
            self.values.uninterpreted(key, &frame.type_args, &args, sort).0
        };
        item.result.flattened().iter().map(result).collect()
    }

    pub(super) fn evaluate_call(
        &mut self,
        caller: Option<&Frame<'a, '_>>,
        state: &mut State,
        call: Call,
    ) -> Result<Vec<Value>> {
        let is_straight = |body: &&Body| {
            body.loops.is_empty() && !self.cx.calls_itself(call.function) && self.gives_value(call.function, body)[0]
        };
        if let Some(body) = self.usable_body(call.function).filter(is_straight) {
            let frame = self.enter(caller, state, &call, body, Vec::new())?;
            let results = self.run_body(&frame, state, call.args)?;
            state.slots.truncate(frame.base);
            return Ok(results);
        }
        let outcome = self.specs.named_outcome(&self.application(state, &call)?, true);
        state.memory.clone_from(&outcome.memory);
        let result = self.program[call.function].result.instantiate(&call.type_args);
        self.adopt_values(state, &call.args, (&outcome.results, &outcome.finals), &result, call.at.loc)
    }
}
