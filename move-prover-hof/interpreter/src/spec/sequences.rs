//! Sequences of states: `S[n]` is found by running `n` rounds.

use super::{Env, Known, Moment, Snapshot, all, moment, snapshot};
use crate::machine::Machine;
use crate::{Unknown, Value};
use move_model::{Exp, ExpKind, LabelId, LocalId, Round, Spec};
use move_syntax::Loc;
use num_bigint::BigInt;
use std::cell::RefCell;
use std::rc::Rc;

/// Where a state keeps the result of the call that led to it.
pub(super) const LAST_RESULT: LocalId = LocalId(u32::MAX);

/// Each round of a contract, with the states of its sequence so far.
pub(super) struct Sequences<'a>(Vec<(Round<'a>, RefCell<Vec<Moment>>)>);

/// The states of a round as far as its steps have come.
pub(super) struct OpenRound {
    counter: Value,
    states: Vec<(LabelId, Moment)>,
}

impl<'a> Sequences<'a> {
    pub fn of(spec: &'a Spec) -> Sequences<'a> {
        Sequences(spec.rounds().into_iter().map(|round| (round, RefCell::default())).collect())
    }
}

impl<'a> Machine<'a, '_> {
    pub(super) fn eval_indexed(
        &mut self,
        env: &Env<'a>,
        (sequence, label): (LabelId, LabelId),
        index: &'a Exp,
        body: &'a Exp,
    ) -> Known<Value> {
        let (loc, index, mut inner) = (index.loc, self.eval(env, index)?, env.clone());
        let open = env.round.iter().filter(|round| round.counter == index).flat_map(|round| &round.states);
        inner.labels[label.index()] = match open.rev().find(|(own, _)| *own == sequence) {
            Some((_, state)) => state.clone(),
            None => self.nested(loc, |this| this.state_at(env, sequence, &index, loc))?,
        };
        self.eval(&inner, body)
    }

    fn state_at(&mut self, env: &Env<'a>, label: LabelId, index: &Value, loc: Loc) -> Known<Moment> {
        let sequences = env.sequences.clone().ok_or_else(|| Unknown::ill_typed(loc))?;
        let (round, states) =
            sequences.0.iter().find(|(round, _)| round.defines(label)).ok_or_else(|| Unknown::ill_typed(loc))?;
        let number = index.as_int().ok_or_else(|| Unknown::ill_typed(loc))?;
        let rounds = usize::try_from(number.max(&BigInt::ZERO)).unwrap_or(usize::MAX);
        if states.borrow().is_empty() {
            let mut first =
                snapshot(if round.has_own_start { &env.labels[round.sequence.index()] } else { &env.entry }, loc)?
                    .clone();
            first.locals.remove(&LAST_RESULT);
            states.borrow_mut().push(moment(first));
        }
        while states.borrow().len() <= rounds {
            self.spend(1, loc)?;
            let (done, last) = {
                let states = states.borrow();
                (states.len() - 1, states[states.len() - 1].clone())
            };
            let next = self.run_round(env, round, (Value::int(done), last), round.sequence)?;
            let mut states = states.borrow_mut();
            states.truncate(done + 1);
            states.push(next);
        }
        let start = states.borrow()[rounds].clone();
        if label == round.sequence { Ok(start) } else { self.run_round(env, round, (index.clone(), start), label) }
    }

    /// The state of this round that has the wanted label. That of the sequence itself is the one after the round.
    fn run_round(
        &mut self,
        env: &Env<'a>,
        round: &Round<'a>,
        (counter, mut now): (Value, Moment),
        wanted: LabelId,
    ) -> Known<Moment> {
        let mut env = Env { old: env.entry.clone(), exit: None, ..env.at(&env.entry) };
        let mut states: Vec<(LabelId, Moment)> = round.steps.iter().map(|step| (step.to, now.clone())).collect();
        env.bind(round.counter, Ok(counter.clone()));
        for step in &round.steps {
            env.round = Some(Rc::new(OpenRound { counter: counter.clone(), states: states.clone() }));
            if !all(step.guards.iter().map(|&(guard, holds)| self.holds(&env, guard).map(|truth| truth == holds)))? {
                continue;
            }
            // Evaluating the operation fills in the state that it leads to, unless it is a call that aborts.
            let (next, loc) = (Moment::default(), step.operation.loc);
            let truth = self.eval(
                &Env { now: next.clone(), old: now.clone(), ends_at_label: true, ..env.at(&now) },
                step.operation,
            );
            match next.get() {
                Some(_) if step.is_carried => now = next,
                Some(after) => {
                    let mut after: Snapshot = after.clone();
                    after.locals.remove(&LAST_RESULT);
                    after
                        .locals
                        .extend(snapshot(&now, loc)?.locals.get(&LAST_RESULT).map(|last| (LAST_RESULT, last.clone())));
                    now = moment(after);
                }
                None if matches!(step.operation.kind, ExpKind::Behavior(_)) => _ = truth?,
                None => return Err(Unknown::new(loc, "the step writes a value that is not known")),
            }
            states.extend((step.to != round.sequence).then(|| (step.to, now.clone())));
        }
        let named = states.into_iter().rfind(|(label, _)| *label == wanted && wanted != round.sequence);
        Ok(named.map_or(now, |(_, state)| state))
    }
}

/// Where it ends at a label that is not defined yet, it defines it.
pub(super) fn same_memory(env: &Env, has_removed: bool, loc: Loc) -> Known<bool> {
    let before = snapshot(&env.start, loc)?;
    if env.ends_at_label {
        env.now.get_or_init(|| before.clone());
    }
    let (before, after) = (&before.state, &snapshot(&env.now, loc)?.state);
    match before.resources == after.resources {
        true if has_removed && !Rc::ptr_eq(&before.resources, &after.resources) => {
            Err(Unknown::new(loc, "a run does not keep the values of removed resources"))
        }
        true if !after.knows_ghosts() || !before.ghosts.keys().eq(after.ghosts.keys()) => {
            Err(Unknown::new(loc, "the value of a ghost is not known"))
        }
        is_same => Ok(is_same && before.ghosts == after.ghosts),
    }
}
