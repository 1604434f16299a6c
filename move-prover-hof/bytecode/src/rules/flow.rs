//! A body as the rules see it: steps that say how each operand is used and whether it is used again,
//! and a solver for forward analyses over them.

use crate::{BlockId, Body, Exit, Op, Temp};
use move_model::{BinaryOp, Function, LocalUse};
use move_syntax::{Diagnostic, Loc};
use std::collections::BTreeSet;

/// An instruction, or the exit of a block.
pub(super) struct Step<'a> {
    /// Absent for the exit.
    pub op: Option<&'a Op>,
    pub operands: Vec<Operand>,
    pub dests: &'a [Temp],
    /// The destinations that nothing reads.
    pub unread: Vec<Temp>,
    /// Whether it fetches a value only for a guard or an ordering to look at, which the compiler does by reference.
    pub is_view: bool,
    pub loc: Loc,
    pub point: Point,
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub block: BlockId,
    index: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub temp: Temp,
    pub access: Access,
    /// Whether no path reads this value of the temporary again.
    pub is_last: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// The value stays where it is.
    Look,
    Copy,
    Move,
    /// A move if it is the last use, else a copy.
    Take,
}

pub(super) struct Flow<'a> {
    body: &'a Body,
    blocks: Vec<Vec<Step<'a>>>,
    live_on_entry: Vec<BTreeSet<Temp>>,
}

impl<'a> Flow<'a> {
    pub fn new(body: &'a Body, function: &Function) -> Flow<'a> {
        let is_unnamed = |temp: &Temp| temp.index() >= function.scope.locals.len();
        let orderings = body.instructions().filter(|instruction| is_ordering(&instruction.op));
        let ordered: BTreeSet<Temp> = orderings.flat_map(|it| &it.args).copied().filter(is_unnamed).collect();
        let mut flow = Flow { body, blocks: Vec::new(), live_on_entry: vec![BTreeSet::new(); body.blocks.len()] };
        flow.blocks = (0..body.blocks.len()).map(|block| steps_of(body, block, &ordered)).collect();
        while flow.propagate_liveness() && !body.loops.is_empty() {}
        // `x;` and `_ = x` leave `x` usable.
        for step in flow.blocks.iter_mut().flatten() {
            if matches!(step.op, Some(Op::Assign(LocalUse::Implicit))) && step.unread.iter().any(is_unnamed) {
                (step.operands[0].access, step.is_view) = (Access::Look, true);
            }
        }
        flow
    }

    /// One backward round. Says whether anything changed.
    fn propagate_liveness(&mut self) -> bool {
        let mut has_changed = false;
        for (block, steps) in self.blocks.iter_mut().enumerate().rev() {
            let successors = self.body.blocks[block].exit.successors();
            let mut live: BTreeSet<Temp> = successors.flat_map(|next| &self.live_on_entry[next]).copied().collect();
            for step in steps.iter_mut().rev() {
                step.unread = step.dests.iter().copied().filter(|dest| !live.remove(dest)).collect();
                for operand in step.operands.iter_mut().rev() {
                    operand.is_last = live.insert(operand.temp);
                }
            }
            has_changed |= live.len() != self.live_on_entry[block].len();
            self.live_on_entry[block] = live;
        }
        has_changed
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step<'a>> {
        self.blocks.iter().flatten()
    }

    pub fn live_on_entry(&self, block: BlockId) -> &BTreeSet<Temp> {
        &self.live_on_entry[block]
    }

    pub fn is_return(&self, step: &Step) -> bool {
        step.op.is_none() && matches!(self.body.blocks[step.point.block].exit, Exit::Return(_))
    }

    /// Adds to `error` a place after `point` where the present value of `temp` is used.
    pub fn with_next_use(&self, error: Diagnostic, point: Point, temp: Temp, label: &str) -> Diagnostic {
        let mut pending = vec![(point.block, point.index + 1)];
        let mut seen = BTreeSet::new();
        while let Some((block, start)) = pending.pop() {
            let uses = |step: &Step| step.operands.iter().any(|operand| operand.temp == temp);
            match self.blocks[block][start..].iter().find(|step| uses(step) || step.dests.contains(&temp)) {
                Some(step) if uses(step) => return error.with_label(step.loc, label),
                Some(_) => {}
                None => {
                    let successors = self.body.blocks[block].exit.successors();
                    pending.extend(successors.filter(|&next| seen.insert(next)).map(|next| (next, 0)));
                }
            }
        }
        error
    }

    /// Runs `analysis` until nothing changes, and returns the errors that it finds with the final facts.
    pub fn solve<A: Analysis>(&self, analysis: &A, initial: BTreeSet<A::Fact>) -> Vec<Diagnostic> {
        let mut on_entry = vec![None; self.blocks.len()];
        on_entry[0] = Some(initial);
        let mut errors = vec![Vec::new(); self.blocks.len()];
        let mut pending = BTreeSet::from([0]);
        while let Some(block) = pending.pop_first() {
            let mut facts = on_entry[block].clone().unwrap_or_default();
            errors[block].clear();
            self.blocks[block].iter().for_each(|step| analysis.step(step, &mut facts, &mut errors[block]));
            for next in self.body.blocks[block].exit.successors() {
                let size_before = on_entry[next].as_ref().map(BTreeSet::len);
                let joined = on_entry[next].get_or_insert_default();
                joined.extend(analysis.enter(next, facts.clone()));
                if size_before != Some(joined.len()) {
                    pending.insert(next);
                }
            }
        }
        errors.concat()
    }
}

/// A forward analysis of what holds on some path.
pub(super) trait Analysis {
    type Fact: Clone + Ord;

    fn step(&self, step: &Step, facts: &mut BTreeSet<Self::Fact>, errors: &mut Vec<Diagnostic>);

    /// What is left of `facts` on an edge to `block`.
    fn enter(&self, _block: BlockId, facts: BTreeSet<Self::Fact>) -> BTreeSet<Self::Fact> {
        facts
    }
}

fn is_ordering(op: &Op) -> bool {
    matches!(op, Op::Binary(BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge))
}

/// Without liveness. `ordered` are the temporaries that only an ordering reads.
fn steps_of<'a>(body: &'a Body, id: BlockId, ordered: &BTreeSet<Temp>) -> Vec<Step<'a>> {
    let block = &body.blocks[id];
    let step = |index, op: Option<&'a Op>, args: &[Temp], dests: &'a [Temp], loc| {
        let is_view = match op {
            Some(Op::ReadRef) => ordered.contains(&dests[0]) || body.previews.contains(&loc),
            Some(Op::Assign(LocalUse::Copy)) => body.previews.contains(&loc),
            _ => false,
        };
        let access = match op {
            Some(Op::BorrowLocal | Op::Is { .. }) => Access::Look,
            Some(op) if is_view || is_ordering(op) => Access::Look,
            Some(Op::Assign(LocalUse::Copy)) => Access::Copy,
            Some(Op::Assign(LocalUse::Move)) => Access::Move,
            _ => Access::Take,
        };
        let operands = args.iter().map(|&temp| Operand { temp, access, is_last: false }).collect();
        Step { op, operands, dests, unread: Vec::new(), is_view, loc, point: Point { block: id, index } }
    };
    let exit = step(block.instructions.len(), None, block.exit.args(), &[], block.exit_loc);
    let instructions = block.instructions.iter().enumerate();
    instructions.map(|(index, it)| step(index, Some(&it.op), &it.args, &it.dests, it.loc)).chain([exit]).collect()
}
