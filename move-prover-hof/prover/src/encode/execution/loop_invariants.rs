//! The invariants of a loop: those that are written, and guesses that are kept if they can be proved.

use super::blocks::Frame;
use super::loops::OpenLoop;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::error::Result;
use crate::encode::log::{GoalKind, Guess};
use crate::encode::specifications::{LoopVariable, Progress};
use move_model::{BinaryOp, ConditionKind, Exp};
use move_prover_ivl::Term;
use move_stackless_bytecode::{Op as Instr, Temp};
use move_syntax::Loc;

impl<'a> Executor<'_, 'a> {
    pub(super) fn oblige_written(&self, open: &OpenLoop<'a, '_>, state: &State, message: &str) -> Result<()> {
        for (exp, loc, holds) in self.written_invariants(open, state)? {
            // Such a formula need not be the same in the callee's own proof.
            let proof = open.frame.proof.as_ref().filter(|_| !self.cx.speaks_of_past_calls(exp));
            self.facts.oblige(proof, state.reached(), holds, loc, message);
        }
        Ok(())
    }

    fn written_invariants(&self, open: &OpenLoop<'a, '_>, state: &State) -> Result<Vec<(&'a Exp, Loc, Term)>> {
        // A description sees only the last round, so it has no induction of its own. An unrolled loop never had one.
        if self.mode == Mode::Describe && open.frame.proof.is_none()
            || self.mode != Mode::Prove && self.unroll_count(open).is_some()
        {
            return Ok(Vec::new());
        }
        let spec = &open.info.spec;
        let env = self.specs.with_lets(self.env_here(open.frame, state, &spec.exps(), None, open.info.loc)?, spec);
        let mut invariants = Vec::new();
        for condition in spec.conditions.iter().filter(|condition| !condition.is_offered()) {
            if let ConditionKind::Invariant(exp) = &condition.kind
                && (self.mode == Mode::Prove || !self.cx.speaks_of_past_calls(exp))
            {
                invariants.push((exp, condition.loc, self.specs.eval(&env, exp)?));
            }
        }
        Ok(invariants)
    }

    /// Which guesses there are depends on the entry alone. One that cannot be stated here has no formula: it then fails
    /// where it is checked, and is left out where it is assumed.
    fn guessed_invariants(
        &self,
        open: &OpenLoop<'a, '_>,
        state: &State,
        rounds: Term,
    ) -> Result<Vec<(Guess, Option<Term>)>> {
        let (plan, mut guesses) = (self.job.plan, Vec::new());
        if self.mode != Mode::Prove {
            return Ok(guesses);
        }
        for (position, hint) in plan.kept_hints(open.key) {
            guesses.push((Guess::Hint(open.key, position), self.hinted(open, state, hint).ok()));
        }
        for (position, condition) in open.info.spec.conditions.iter().enumerate().filter(|(_, it)| it.is_offered()) {
            let guess = Guess::Offered(open.key, position);
            self.values.log.found().has_offers = true;
            if plan.takes_offers && !plan.rejected.contains(&guess) {
                guesses.push((guess, self.offered(open, state, condition.exps()[0]).ok()));
            }
        }
        if !open.info.spec.conditions.is_empty() && self.counter_in_range(open, &open.entry).is_some() {
            guesses.push((Guess::Counter(open.key), self.counter_in_range(open, state)));
        }
        for local in 0..self.program[open.frame.function].scope.locals.len() {
            if self.iterator_is_valid(open, &open.entry, local).is_some() {
                guesses.push((Guess::Iterator(open.key, local), self.iterator_is_valid(open, state, local)));
            }
        }
        let along = self.along_sequences(open, state, rounds)?.into_iter().enumerate();
        guesses.extend(along.map(|(position, holds)| (Guess::Sequence(open.key, position), holds)));
        guesses.retain(|(guess, _)| !plan.rejected.contains(guess));
        Ok(guesses)
    }

    fn along_sequences(&self, open: &OpenLoop<'a, '_>, state: &State, rounds: Term) -> Result<Vec<Option<Term>>> {
        let (Some((function, entry)), loc) = (&self.with_sequences, open.info.loc) else { return Ok(Vec::new()) };
        let mut variables = Vec::new();
        for &temp in open.info.modified.iter().filter(|&&temp| open.entry.slots[open.frame.slot(temp)].is_some()) {
            let value = |state: &State| self.current(state, &self.value(open.frame, state, temp, loc)?, loc);
            let (ty, Ok(initial)) = (open.frame.ty(temp).dereferenced().clone(), value(&open.entry)) else { continue };
            // One that has lost its value gets any, so that the guesses keep their positions.
            let now = value(state).unwrap_or_else(|_| self.facts.unknown("lost", self.t.sort_of(initial)));
            variables.push(LoopVariable { ty, initial, now });
        }
        let lent = self.finals(state, &self.root_args, loc)?;
        self.specs.guesses_along(*function, entry, &Progress { rounds, memory: &state.memory, lent, variables })
    }

    fn offered(&self, open: &OpenLoop<'a, '_>, state: &State, invariant: &'a Exp) -> Result<Term> {
        let spec = &open.info.spec;
        let env = self.env_here(open.frame, state, &spec.exps(), None, open.info.loc)?;
        self.specs.eval(&self.specs.with_lets(env, spec), invariant)
    }

    /// For a local that holds the iterator of a map on entry to the loop.
    fn iterator_is_valid(&self, open: &OpenLoop, state: &State, local: usize) -> Option<Term> {
        let value = |state: &State| match state.slots.get(open.frame.base + local) {
            Some(Some(Value::Plain(value))) => Some(*value),
            _ => None,
        };
        let origin = self.values.origin_of_iterator(value(&open.entry)?)?;
        Some(self.specs.library.stays_valid(&origin, value(state)?))
    }

    fn hinted(&self, open: &OpenLoop<'a, '_>, state: &State, hint: &'a Exp) -> Result<Term> {
        self.specs.eval(&self.env_here(open.frame, state, &[hint], Some(&open.entry), open.info.loc)?, hint)
    }

    /// For a `for` loop, whose header compares the counter with a limit that the user cannot name.
    fn counter_in_range(&self, open: &OpenLoop, state: &State) -> Option<Term> {
        let (t, header) = (self.t, &open.frame.body.blocks[open.info.header].instructions);
        let test = header.last().filter(|at| matches!(at.op, Instr::Binary(BinaryOp::Lt)))?;
        let source = |temp: Temp| {
            header
                .iter()
                .find(|at| matches!(at.op, Instr::Assign(_)) && at.dests == [temp])
                .map_or(temp, |at| at.args[0])
        };
        let (counter, limit) = (source(test.args[0]), source(test.args[1]));
        self.program[open.frame.function].scope.locals.get(limit.index()).filter(|local| local.is_generated)?;
        let value = |state: &State, temp: Temp| self.term(open.frame, state, temp, open.info.loc).ok();
        let (first, now, limit) = (value(&open.entry, counter)?, value(state, counter)?, value(state, limit)?);
        Some(t.and(t.le(first, now), t.or(t.le(now, limit), t.eq(now, first))))
    }

    /// On entry to the loop, or after a round.
    pub(super) fn check_loop_invariants(
        &self,
        open: &OpenLoop<'a, '_>,
        state: &State,
        rounds: Term,
        message: &str,
    ) -> Result<()> {
        let (reached, loc) = (state.reached(), open.info.loc);
        self.oblige_written(open, state, message)?;
        for (guess, holds) in self.guessed_invariants(open, state, rounds)? {
            self.facts.check(GoalKind::Guess(guess), reached, holds.unwrap_or(self.t.bool(false)), loc, message);
        }
        for entry in state.unchecked.iter().filter(|_| open.keeps_invariants) {
            for claim in self.restored(state, entry, loc)? {
                self.facts.check(
                    GoalKind::Guess(Guess::DataInvariants(open.key)),
                    reached,
                    claim.holds,
                    claim.loc.unwrap_or(loc),
                    claim.message,
                );
            }
        }
        Ok(())
    }

    pub(super) fn assume_loop_invariants(&self, open: &OpenLoop<'a, '_>, state: &State) -> Result<()> {
        let written = self.written_invariants(open, state)?.into_iter().map(|(_, _, holds)| holds);
        if let Some((_, entry)) = &self.with_sequences {
            self.note("sequence of states", state.reached(), self.specs.next_rounds(entry, open.rounds)?);
        }
        for holds in
            written.chain(self.guessed_invariants(open, state, open.rounds)?.into_iter().filter_map(|(_, holds)| holds))
        {
            self.by_induction(open, state, holds);
        }
        if let Some(Frame { function, proof: Some(proof), .. }) =
            open.frame.ancestors().last().filter(|_| self.mode == Mode::Describe)
        {
            for hint in
                self.job.plan.inductive_hints.get(function).and_then(|hints| hints.get(&open.key)).into_iter().flatten()
            {
                self.facts.take(proof, state.reached(), self.hinted(open, state, hint)?);
            }
        }
        Ok(())
    }

    /// What holds on entry and is kept by each round. A description has that from a proof, or else makes it a condition.
    pub(super) fn by_induction(&self, open: &OpenLoop, state: &State, fact: Term) {
        match self.mode {
            Mode::Describe => self.facts.oblige(
                open.frame.proof.as_ref(),
                state.reached(),
                fact,
                open.info.loc,
                "invariant does not hold",
            ),
            _ => self.facts.hypothesis(state.reached(), fact),
        }
    }
}
