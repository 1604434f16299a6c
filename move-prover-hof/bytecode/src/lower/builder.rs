//! Collects instructions into blocks, in the order they are emitted, and drops what cannot be reached.

use crate::{Block, BlockId, Exit, Instruction, Op, Temp};
use move_model::{LocalUse, Type};
use move_syntax::Loc;

/// A block that may not have begun yet. Until [`Builder::finish`], exits name labels.
pub(super) type Label = usize;

pub(super) struct Builder {
    temps: Vec<Type>,
    blocks: Vec<Block>,
    /// The instructions of the block being built. Absent where control cannot arrive.
    open: Option<Vec<Instruction>>,
    labels: Vec<Target>,
    /// Counts the instructions emitted.
    clock: usize,
    changed_at: Vec<usize>,
    is_lent: Vec<bool>,
    last_indirect_write: usize,
}

#[derive(Clone, Copy, Default)]
struct Target {
    is_used: bool,
    block: BlockId,
}

/// An operand that was evaluated, and waits while later ones are.
pub(super) struct Held {
    temp: Temp,
    block: BlockId,
    position: usize,
    clock: usize,
    loc: Loc,
}

impl Builder {
    pub(super) fn new(locals: Vec<Type>) -> Builder {
        Builder {
            changed_at: vec![0; locals.len()],
            is_lent: vec![false; locals.len()],
            temps: locals,
            blocks: Vec::new(),
            open: Some(Vec::new()),
            labels: Vec::new(),
            clock: 0,
            last_indirect_write: 0,
        }
    }

    pub(super) fn temp(&mut self, ty: Type) -> Temp {
        self.temps.push(ty);
        self.changed_at.push(0);
        self.is_lent.push(false);
        Temp(self.temps.len() as u32 - 1)
    }

    pub(super) fn ty(&self, temp: Temp) -> &Type {
        &self.temps[temp.index()]
    }

    pub(super) fn is_reachable(&self) -> bool {
        self.open.is_some()
    }

    /// The block being built, or else the next one to begin.
    pub(super) fn block(&self) -> BlockId {
        self.blocks.len()
    }

    pub(super) fn emit(&mut self, dests: Vec<Temp>, op: Op, args: Vec<Temp>, loc: Loc) {
        let Some(open) = &mut self.open else { return };
        let instruction = Instruction { dests, op, args, loc, live_refs: Vec::new() };
        self.clock += 1;
        for dest in &instruction.dests {
            self.changed_at[dest.index()] = self.clock;
        }
        let lends = matches!(instruction.op, Op::BorrowLocal) && self.temps[instruction.dests[0].index()].is_mut_ref();
        // In `f(x, &mut x)` and `f(x, move x)`, the first `x` is read while it still may be.
        if lends || matches!(instruction.op, Op::Assign(LocalUse::Move)) {
            self.changed_at[instruction.args[0].index()] = self.clock;
            self.is_lent[instruction.args[0].index()] |= lends;
        }
        if instruction.written_refs(&self.temps).next().is_some() {
            self.last_indirect_write = self.clock;
        }
        open.push(instruction);
    }

    /// Emits an operation with one result, into a new temporary.
    pub(super) fn compute(&mut self, ty: Type, op: Op, args: Vec<Temp>, loc: Loc) -> Temp {
        let dest = self.temp(ty);
        self.emit(vec![dest], op, args, loc);
        dest
    }

    pub(super) fn hold(&self, temp: Temp, loc: Loc) -> Held {
        Held { temp, block: self.block(), position: self.open.as_ref().map_or(0, Vec::len), clock: self.clock, loc }
    }

    /// The held value: the temporary itself, or a copy made back then if it may have changed since.
    /// What was held last must be released first.
    pub(super) fn release(&mut self, held: Held) -> Temp {
        let index = held.temp.index();
        if self.changed_at[index] <= held.clock && !(self.is_lent[index] && self.last_indirect_write > held.clock) {
            return held.temp;
        }
        let copy = self.temp(self.temps[index].clone());
        let (dests, args) = (vec![copy], vec![held.temp]);
        let save =
            Instruction { dests, op: Op::Assign(LocalUse::Implicit), args, loc: held.loc, live_refs: Vec::new() };
        if let Some(instructions) = self.blocks.get_mut(held.block).map(|b| &mut b.instructions).or(self.open.as_mut())
        {
            instructions.insert(held.position, save);
        }
        copy
    }

    pub(super) fn label(&mut self) -> Label {
        self.labels.push(Target::default());
        self.labels.len() - 1
    }

    pub(super) fn exit(&mut self, exit: Exit, exit_loc: Loc) {
        let Some(instructions) = self.open.take() else { return };
        exit.successors().for_each(|label| self.labels[label].is_used = true);
        self.blocks.push(Block { instructions, exit, exit_loc, live_refs: Vec::new() });
    }

    /// Goes on at the label. Control that arrives here falls into it.
    pub(super) fn place(&mut self, label: Label, loc: Loc) {
        if self.labels[label].is_used {
            self.begin(label, loc);
        }
    }

    /// As [`Builder::place`], for a label that later code may jump back to.
    pub(super) fn begin(&mut self, label: Label, loc: Loc) {
        self.exit(Exit::Jump(label), loc);
        self.labels[label].block = self.block();
        self.open = self.labels[label].is_used.then(Vec::new);
    }

    pub(super) fn finish(mut self) -> (Vec<Type>, Vec<Block>) {
        for block in &mut self.blocks {
            match &mut block.exit {
                Exit::Jump(next) => *next = self.labels[*next].block,
                Exit::Branch { then, otherwise, .. } => {
                    (*then, *otherwise) = (self.labels[*then].block, self.labels[*otherwise].block);
                }
                Exit::Return(_) | Exit::Abort(_) => {}
            }
        }
        (self.temps, self.blocks)
    }
}
