//! The forward pass: each block becomes its claims, its final state and where it goes.

use super::{AbortCode, Analysis, Claim, Event, Path, State};
use crate::logic::Term;
use move_model::Type;
use move_stackless_bytecode::{BlockId, Body, Exit, Temp};
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) enum Next {
    /// A return jumps past the last block.
    Jump(BlockId),
    Branch(Term, BlockId, BlockId),
    Abort(Term),
}

impl Next {
    pub fn leads_to(self, block: BlockId) -> bool {
        match self {
            Next::Jump(target) => target == block,
            Next::Branch(_, then, otherwise) => then == block || otherwise == block,
            Next::Abort(_) => false,
        }
    }
}

pub(super) struct Passive {
    pub claims: Vec<Claim>,
    pub state: State,
    pub next: Next,
}

/// One run of a body.
pub(super) struct Frame<'a> {
    pub body: &'a Body,
    pub type_args: Vec<Type>,
    /// The slot of the first temporary. Those of the results follow the last.
    pub base: usize,
    pub entry: State,
    /// Absent where a block is not reached.
    pub blocks: Vec<Option<Passive>>,
    /// Whether every path from the block aborts.
    pub is_doomed: Vec<bool>,
    /// For each loop of the body that was run, its place among the summaries.
    pub summaries: Vec<Option<usize>>,
}

impl Frame<'_> {
    pub fn slot(&self, temp: Temp) -> usize {
        self.base + temp.index()
    }

    pub fn ty(&self, temp: Temp) -> Type {
        self.body.temps[temp.index()].instantiate(&self.type_args)
    }
}

fn doomed_blocks(body: &Body) -> Vec<bool> {
    let mut is_doomed = vec![false; body.blocks.len()];
    for (id, block) in body.blocks.iter().enumerate().rev() {
        is_doomed[id] = match block.exit {
            Exit::Jump(target) => is_doomed[target],
            Exit::Branch { then, otherwise, .. } => is_doomed[then] && is_doomed[otherwise],
            Exit::Return(_) => false,
            Exit::Abort(_) => true,
        };
    }
    is_doomed
}

impl<'a> Analysis<'a> {
    /// Adds the body's claims to the path and moves on to its exit. There are no results if it never returns.
    pub(super) fn run_body(
        &mut self,
        path: &mut Path,
        body: &'a Body,
        type_args: Vec<Type>,
        args: &[Term],
    ) -> Option<Vec<Term>> {
        let result_count = self.cx.program[body.function].result.flattened().len();
        let (end, size) = (body.blocks.len(), body.temps.len() + result_count);
        let base = self.new_slots(size);
        let mut entry = path.state.clone();
        entry.slots.extend((base..).zip(args.iter().copied()));
        let blocks = (0..end).map(|_| None).collect();
        let summaries = vec![None; body.loops.len()];
        let mut frame =
            Frame { body, type_args, base, entry: entry.clone(), blocks, is_doomed: doomed_blocks(body), summaries };
        self.running.push(body.function);
        self.run_blocks(&mut frame, 0..end, entry);
        self.running.pop();
        path.claims.extend(self.claims_from(&frame, 0..end));
        self.abort_with(path, self.t.bool(frame.is_doomed[0]), self.code_of(&frame, 0));
        let mut exit = self.join(&frame, 0..end, end)?;
        let results = (base + body.temps.len()..base + size).map(|slot| exit.slots[&slot]).collect();
        exit.slots.retain(|slot, _| !(base..base + size).contains(slot));
        path.state = exit;
        Some(results)
    }

    /// Runs the blocks of a body or of one round of a loop.
    pub(super) fn run_blocks(&mut self, frame: &mut Frame<'a>, region: Range<BlockId>, first: State) {
        frame.blocks[region.clone()].fill_with(|| None);
        self.run_block(frame, region.start, first);
        let mut id = region.start + 1;
        while id < region.end {
            let inner = frame.body.loops.iter().position(|info| info.header == id);
            match (self.join(frame, region.start..id, id), inner) {
                (Some(state), Some(index)) => self.run_loop(frame, index, state),
                (Some(state), None) => self.run_block(frame, id, state),
                (None, _) => {}
            }
            id = inner.map_or(id + 1, |index| frame.body.loops[index].end);
        }
    }

    fn run_block(&mut self, frame: &mut Frame<'a>, id: BlockId, state: State) {
        let (t, block) = (self.t, &frame.body.blocks[id]);
        let mut path = Path { state, claims: Vec::new() };
        for instruction in &block.instructions {
            self.run_instruction(frame, &mut path, instruction);
        }
        let next = match &block.exit {
            Exit::Jump(target) => Next::Jump(*target),
            Exit::Branch { condition, then, otherwise } => {
                let condition = self.operand(frame, &path.state, *condition);
                match t.as_bool(condition) {
                    Some(holds) => Next::Jump(if holds { *then } else { *otherwise }),
                    None => Next::Branch(condition, *then, *otherwise),
                }
            }
            Exit::Return(results) => {
                for (position, &result) in results.iter().enumerate() {
                    let value = self.operand(frame, &path.state, result);
                    path.state.slots.insert(frame.base + frame.body.temps.len() + position, value);
                }
                Next::Jump(frame.body.blocks.len())
            }
            Exit::Abort(code) => Next::Abort(self.operand(frame, &path.state, *code)),
        };
        // An abort is claimed where it becomes certain. What happens after that cannot matter.
        let is_doomed = |block: BlockId| frame.is_doomed.get(block) == Some(&true);
        match next {
            _ if is_doomed(id) => {
                path.claims.retain(|claim| matches!(claim.event, Event::Writes(..) | Event::Requires(_)))
            }
            Next::Jump(target) if is_doomed(target) => {
                self.abort_with(&mut path, t.bool(true), AbortCode::OfBlock(target))
            }
            Next::Branch(condition, then, _) if is_doomed(then) => {
                self.abort_with(&mut path, condition, AbortCode::OfBlock(then))
            }
            Next::Branch(condition, _, otherwise) if is_doomed(otherwise) => {
                self.abort_with(&mut path, t.not(condition), AbortCode::OfBlock(otherwise))
            }
            _ => {}
        }
        frame.blocks[id] = Some(Passive { claims: path.claims, state: path.state, next });
    }

    fn abort_with(&self, path: &mut Path, condition: Term, code: AbortCode) {
        if self.t.as_bool(condition) != Some(false) {
            path.claims.push(Claim { code, ..Claim::new(self.t, Event::AbortsIf(condition)) });
        }
    }

    /// For a block that leads straight to an `abort`.
    pub(super) fn code_of(&self, frame: &Frame, block: BlockId) -> AbortCode {
        match frame.blocks.get(block).and_then(|passive| Some(passive.as_ref()?.next)) {
            Some(Next::Jump(next)) if next > block && frame.is_doomed[block] => self.code_of(frame, next),
            Some(Next::Abort(code)) if self.t.is_number(code) => AbortCode::Value(code),
            _ => AbortCode::Unknown,
        }
    }

    /// The state in which the blocks of the region arrive at `target`, if any does.
    pub(super) fn join(&self, frame: &Frame, region: Range<BlockId>, target: BlockId) -> Option<State> {
        let state_of = |id: BlockId| {
            frame.blocks[id].as_ref().filter(|block| block.next.leads_to(target)).map(|block| &block.state)
        };
        let arriving: Vec<&State> = region.clone().filter_map(state_of).collect();
        let first = *arriving.first()?;
        let joined = |part: &dyn Fn(&State) -> Option<Term>| {
            let values = arriving.iter().map(|state| part(state)).collect::<Option<Vec<Term>>>()?;
            if values.iter().all(|&value| value == values[0]) {
                return Some(values[0]);
            }
            self.on_arrival(frame, region.clone(), target, &|source| part(state_of(source)?))
        };
        let slots =
            first.slots.keys().filter_map(|&slot| Some((slot, joined(&|state| state.slots.get(&slot).copied())?)));
        Some(State { slots: slots.collect(), memory: joined(&|state| Some(state.memory))? })
    }
}
