//! Runs the blocks of one function in order, merging the states that reach each.

use super::ghost_fields::updates_ghost_fields;
use super::places::Root;
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::Proof;
use crate::encode::specifications::Snapshot;
use move_model::{FunId, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::{ActiveModules, BlockId, Body, Exit, Op, Temp, UNSPECIFIED_CODE};
use move_syntax::Loc;
use std::rc::Rc;

/// One activation of a function.
pub(super) struct Frame<'a, 'p> {
    pub parent: Option<&'p Frame<'a, 'p>>,
    pub function: FunId,
    pub body: &'a Body,
    pub type_args: Vec<Type>,
    /// The slot of the first temporary.
    pub base: usize,
    /// A proof that applies here and has the goals of this frame: the function's own, or that of a caller.
    pub proof: Option<Proof>,
    /// Whether this activation is one that the function's own proof is about.
    pub is_covered: bool,
    /// Whether suspendable invariants are off.
    pub is_suspended: bool,
    /// The memory and the parameters at the call.
    pub entry: Rc<Snapshot>,
    /// The roots that callers keep borrowed.
    pub held: Vec<Root>,
    pub active: ActiveModules,
    pub called_at: Loc,
}

impl Frame<'_, '_> {
    pub(super) fn ty(&self, temp: Temp) -> Type {
        self.body.temps[temp.index()].instantiate(&self.type_args)
    }

    pub(super) fn slot(&self, temp: Temp) -> usize {
        self.base + temp.index()
    }

    pub(super) fn depth(&self) -> usize {
        self.ancestors().count() - 1
    }

    pub(super) fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |frame| frame.parent)
    }

    pub(super) fn is_running(&self, function: FunId) -> bool {
        self.ancestors().any(|frame| frame.function == function)
    }
}

/// The states that wait at each block, and last those that have returned.
pub(super) struct Waiting(pub Vec<Vec<State>>);

impl<'a> Executor<'_, 'a> {
    /// Runs the function and leaves `state` at its return, or dead. Its slots are still in place.
    pub(super) fn run_body(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        args: Vec<Value>,
    ) -> Result<Vec<Value>> {
        if self.cx.intrinsics.entry_modifier(frame.function).is_some() {
            return self.run_entry_modifier(frame, state, args);
        }
        // The results wait in slots past the temporaries, where they merge like any other value.
        let first_result = frame.base + frame.body.temps.len();
        self.may_run_out_of_gas(
            state,
            self.cx.effects.has_endless_loop(frame.function),
            self.program[frame.function].loc,
        );
        let mut start = state.clone();
        start.slots.extend(args.into_iter().map(Some));
        start.slots.resize(first_result + self.program[frame.function].result.flattened().len(), None);
        let blocks = frame.body.blocks.len();
        let mut waiting = Waiting(vec![Vec::new(); blocks + 1]);
        waiting.0[0].push(start);
        self.run_blocks(frame, &mut waiting, 0, blocks)?;
        let Some(end) = self.merge_all(std::mem::take(&mut waiting.0[blocks])) else {
            self.restrict(state, self.t.bool(false));
            return Ok(Vec::new());
        };
        *state = end;
        Ok(state.slots.drain(first_result..).flatten().collect())
    }

    /// A description says what every call does, and one that would not end aborts.
    pub(super) fn may_run_out_of_gas(&mut self, state: &mut State, may_diverge: bool, loc: Loc) {
        if self.mode == Mode::Describe && may_diverge {
            self.abort_if(
                state,
                self.facts.unknown("runs out of gas", Sort::BOOL),
                self.facts.unknown("code", Sort::INT),
                loc,
            );
        }
    }

    /// Runs `first` as a plain block, even if it heads a loop, and then the blocks up to `end`.
    pub(super) fn run_blocks(
        &mut self,
        frame: &Frame<'a, '_>,
        waiting: &mut Waiting,
        first: BlockId,
        end: BlockId,
    ) -> Result<()> {
        let mut block = first;
        while block < end {
            let state = self.merge_all(std::mem::take(&mut waiting.0[block]));
            let heads = frame.body.loops.binary_search_by_key(&block, |l| l.header).ok().filter(|_| block != first);
            match (state, heads) {
                (Some(state), Some(index)) => self.run_loop(frame, waiting, index, state)?,
                (Some(state), None) => self.run_block(frame, waiting, block, state)?,
                (None, _) => {}
            }
            block = heads.map_or(block + 1, |index| frame.body.loops[index].end);
        }
        Ok(())
    }

    fn run_block(&mut self, frame: &Frame<'a, '_>, waiting: &mut Waiting, id: BlockId, mut state: State) -> Result<()> {
        self.job.check_time()?;
        let block = &frame.body.blocks[id];
        for (position, instruction) in block.instructions.iter().enumerate() {
            self.run_instruction(frame, &mut state, instruction)?;
            if self.is_dead(&state) {
                return Ok(());
            }
            // An update right after a write is a part of it.
            let goes_on = block
                .instructions
                .get(position + 1)
                .is_some_and(|next| matches!(&next.op, Op::Spec(spec) if updates_ghost_fields(spec)));
            if !goes_on && !self.only_aborts(frame, id) {
                self.end_borrows(frame, &mut state, &instruction.live_refs, instruction.loc)?;
            }
            self.note_witness(frame, &state)?;
        }
        let loc = block.exit_loc;
        match &block.exit {
            Exit::Jump(next) => self.jump(frame, waiting, state, *next, loc),
            Exit::Branch { condition, then, otherwise } => {
                let mut condition = self.term(frame, &state, *condition, loc)?;
                // Whether a path is left out must not depend on how much is known of the arguments.
                if self.mode == Mode::Evaluate
                    && let returns = self.gives_value(frame.function, frame.body)
                    && returns[*then] != returns[*otherwise]
                {
                    condition = self.t.bool(returns[*then]);
                }
                condition = self.as_surveyed(condition);
                self.decided_branches.extend(self.t.as_bool(condition).map(|_| frame.base));
                let mut other = state.clone();
                self.restrict(&mut state, condition);
                self.restrict(&mut other, self.t.not(condition));
                self.jump(frame, waiting, state, *then, loc)?;
                self.jump(frame, waiting, other, *otherwise, loc)
            }
            Exit::Return(temps) => {
                self.end_borrows(frame, &mut state, temps, loc)?;
                let first_result = frame.base + frame.body.temps.len();
                for (position, &temp) in temps.iter().enumerate() {
                    state.slots[first_result + position] = Some(self.value(frame, &state, temp, loc)?);
                }
                waiting.0[frame.body.blocks.len()].push(state);
                Ok(())
            }
            Exit::Abort(_) if self.mode == Mode::Evaluate => {
                let first_result = frame.base + frame.body.temps.len();
                for (position, value) in self.arbitrary_results(frame).into_iter().enumerate() {
                    state.slots[first_result + position] = Some(Value::Plain(value));
                }
                waiting.0[frame.body.blocks.len()].push(state);
                Ok(())
            }
            Exit::Abort(temp) => {
                let has_message = matches!(frame.ty(*temp), Type::Vector(_));
                let code =
                    if has_message { self.t.int(UNSPECIFIED_CODE) } else { self.term(frame, &state, *temp, loc)? };
                self.abort_if(&mut state, self.t.bool(true), code, loc);
                Ok(())
            }
        }
    }

    /// What is certain while the type parameters differ need not be where they coincide.
    pub(super) fn as_surveyed(&self, condition: Term) -> Term {
        match self.job.plan.is_survey && self.mode == Mode::Prove {
            true => self.facts.unknown("either way", Sort::BOOL),
            false => condition,
        }
    }

    fn jump(&self, frame: &Frame, waiting: &mut Waiting, mut state: State, next: BlockId, loc: Loc) -> Result<()> {
        if !self.is_dead(&state) {
            if !self.only_aborts(frame, next) {
                self.end_borrows(frame, &mut state, &frame.body.blocks[next].live_refs, loc)?;
            }
            waiting.0[next].push(state);
        }
        Ok(())
    }

    /// Nothing that happens before an abort lasts, so borrows need not end, unless a value gets out of one.
    fn only_aborts(&self, frame: &Frame, id: BlockId) -> bool {
        let block = &frame.body.blocks[id];
        let mut types =
            block.instructions.iter().flat_map(|at| at.args.iter().chain(&at.dests)).map(|&temp| frame.ty(temp));
        matches!(block.exit, Exit::Abort(_))
            && types.all(|ty| matches!(ty, Type::Ref { .. }) || !self.specs.has_invariants(&ty))
    }

    fn end_borrows(&self, frame: &Frame, state: &mut State, live: &[Temp], loc: Loc) -> Result<()> {
        if self.mode == Mode::Evaluate
            || state.unchecked.is_empty() && state.written.is_empty() && state.memory == state.settled
        {
            return Ok(());
        }
        let borrowed = self.borrowed_roots(frame, state, live);
        self.settle(frame, state, &borrowed, loc)
    }

    pub(super) fn borrowed_roots(&self, frame: &Frame, state: &State, live: &[Temp]) -> Vec<Root> {
        let mut roots = frame.held.clone();
        for &temp in live {
            if let Some(Value::Mutable(reference)) = &state.slots[frame.slot(temp)] {
                self.collect_roots(reference, &mut roots);
            }
        }
        roots
    }

    pub(super) fn value(&self, frame: &Frame, state: &State, temp: Temp, loc: Loc) -> Result<Value> {
        state.slots[frame.slot(temp)].clone().map_or_else(|| unsupported(loc, "the use of an unassigned local"), Ok)
    }

    /// The temporary's value, or the one behind it.
    pub(super) fn term(&self, frame: &Frame, state: &State, temp: Temp, loc: Loc) -> Result<Term> {
        let value = self.value(frame, state, temp, loc)?;
        self.current(state, &value, loc)
    }
}
