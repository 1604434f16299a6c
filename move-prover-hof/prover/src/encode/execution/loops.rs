//! Loops: check the invariants, forget what a round may change, assume the invariants, and run one round.
//!
//! What a round may change is found by running it: if it changes more than was forgotten, the run is undone
//! and repeated.

use super::blocks::{Frame, Waiting};
use super::changes::{Change, Comparison, Shape};
use super::places::{Place, Root};
use super::state::{State, Value};
use super::{Executor, Mode};
use crate::TrustKind;
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::Checkpoint;
use crate::encode::log::{Guess, LoopKey};
use crate::encode::values::{MemoryId, Step};
use move_model::{Condition, Memory, PropertyValue};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::{Loop, Temp};
use move_syntax::Diagnostic;
use std::collections::{BTreeMap, BTreeSet};

/// A part of the state.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    Slot(usize),
    Cell(usize),
    Memory(MemoryId),
    Settled(MemoryId),
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Effects {
    pub changes: BTreeMap<Variable, Change>,
    /// For each reference that a round points elsewhere, the places it may have, with all keys blanked.
    pub moved: BTreeMap<usize, Vec<Place>>,
    /// The memories whose writes a round leaves unsettled.
    pub written: BTreeSet<MemoryId>,
}

/// How far the execution had come before rounds that may be undone.
struct Trial {
    facts: Checkpoint,
    witnesses: usize,
    aborts: usize,
    events: usize,
    creations: usize,
    decided_branches: usize,
    waiting: Vec<usize>,
}

/// A loop in one frame.
pub(super) struct OpenLoop<'a, 'f> {
    pub frame: &'f Frame<'a, 'f>,
    pub info: &'a Loop,
    pub key: LoopKey,
    pub entry: State,
    /// How many rounds the header of an arbitrary round has behind it, if an invariant may speak of that.
    pub rounds: Term,
    /// Whether borrowed values are taken to meet their data invariants at the header.
    pub keeps_invariants: bool,
}

impl<'a> Executor<'_, 'a> {
    pub(super) fn run_loop(
        &mut self,
        frame: &Frame<'a, '_>,
        waiting: &mut Waiting,
        index: usize,
        entry: State,
    ) -> Result<()> {
        let (info, key) = (&frame.body.loops[index], (frame.function, index));
        let keeps_invariants =
            self.mode == Mode::Prove && !self.job.plan.rejected.contains(&Guess::DataInvariants(key));
        let rounds =
            if self.with_sequences.is_some() { self.facts.unknown("rounds", Sort::INT) } else { self.t.int(0) };
        let open = OpenLoop { frame, info, key, entry, rounds, keeps_invariants };
        if let Some(rounds) = self.unroll_count(&open).filter(|_| self.mode == Mode::Prove) {
            return self.run_unrolled(&open, waiting, rounds);
        }
        // The user cannot add to the invariants of a loop that comes from a library's inline function.
        let is_foreign = info.loc.file != self.program[frame.function].loc.file;
        let is_bare = info.spec.conditions.is_empty() || info.spec.conditions.iter().any(Condition::is_offered);
        if is_bare && self.mode == Mode::Prove && self.job.plan.unrolls_in_full && self.run_in_full(&open, waiting)? {
            return Ok(());
        }
        match (self.mode, frame.ancestors().last()) {
            _ if !is_bare && !is_foreign => {}
            (Mode::Prove, _) => {
                self.values.log.found().bare_loops.insert(key, info.loc);
                self.values.log.out().loop_entries.push(open.entry.reached());
            }
            (Mode::Describe, Some(root)) if root.is_covered => {
                self.values.log.found().described_with_bare_loops.extend([root.function])
            }
            _ => {}
        }
        self.check_loop_invariants(&open, &open.entry, self.t.int(0), "base case of the loop invariant does not hold")?;
        let first_inner = self.t.declare("loop", &[], Sort::BOOL);
        let (trial, mut effects) = (self.begin_trial(waiting), Effects::default());
        loop {
            let head = self.loop_head(&open, &effects)?;
            let Some(back) = self.run_round(&open, waiting, head.clone())? else { return Ok(()) };
            self.values.log.found().has_counted_loops |=
                is_bare && effects == Effects::default() && self.has_counted(&open, &trial);
            let known = effects.clone();
            self.add_effects(&open, &mut Comparison::new(first_inner), &head, &back, &mut effects)?;
            if effects == known {
                self.blur_events_since(trial.events, open.entry.reached());
                let next = self.t.add(rounds, self.t.int(1));
                return self.check_loop_invariants(
                    &open,
                    &back,
                    next,
                    "induction case of the loop invariant does not hold",
                );
            }
            self.undo(&trial, waiting);
        }
    }

    fn begin_trial(&self, waiting: &Waiting) -> Trial {
        Trial {
            facts: self.facts.checkpoint(),
            witnesses: self.specs.witnesses().len(),
            aborts: self.aborts.len(),
            events: self.events.len(),
            creations: self.creations.len(),
            decided_branches: self.decided_branches.len(),
            waiting: waiting.0.iter().map(Vec::len).collect(),
        }
    }

    fn undo(&mut self, trial: &Trial, waiting: &mut Waiting) {
        self.facts.roll_back(trial.facts);
        self.specs.keep_witnesses(trial.witnesses);
        self.aborts.truncate(trial.aborts);
        self.events.truncate(trial.events);
        self.creations.truncate(trial.creations);
        waiting.0.iter_mut().zip(&trial.waiting).for_each(|(states, &length)| states.truncate(length));
    }

    /// Whether a test of the loop's function has been on constants, as that of a counter is.
    fn has_counted(&self, open: &OpenLoop, since: &Trial) -> bool {
        self.decided_branches[since.decided_branches..].contains(&open.frame.base)
    }

    /// Runs round after round if the loop evidently ends after a few. Returns whether it did.
    fn run_in_full(&mut self, open: &OpenLoop<'a, '_>, waiting: &mut Waiting) -> Result<bool> {
        const MAX_ROUNDS: usize = 33;
        const MAX_ROUNDS_IN_PROOF: usize = 1000;
        let (trial, mut state) = (self.begin_trial(waiting), open.entry.clone());
        for _ in 0..=MAX_ROUNDS {
            let round = self.begin_trial(waiting);
            let Some(next) = self.run_round(open, waiting, state)? else { return Ok(true) };
            self.values.log.found().unrolled_rounds += 1;
            if !self.has_counted(open, &round) || self.values.log.found().unrolled_rounds > MAX_ROUNDS_IN_PROOF {
                break;
            }
            state = next;
        }
        self.undo(&trial, waiting);
        Ok(false)
    }

    /// The state that comes back to the header, if any does.
    fn run_round(&mut self, open: &OpenLoop<'a, '_>, waiting: &mut Waiting, head: State) -> Result<Option<State>> {
        let header = open.info.header;
        waiting.0[header].push(head);
        self.run_blocks(open.frame, waiting, header, open.info.end)?;
        Ok(self.merge_all(std::mem::take(&mut waiting.0[header])))
    }

    pub(super) fn unroll_count(&self, open: &OpenLoop) -> Option<u64> {
        let conditions = &open.info.spec.conditions;
        let marked = conditions.iter().find_map(|condition| condition.properties.get("unroll"));
        let by_default = || {
            let pragma = self.program.pragma(open.frame.function, "unroll").and_then(PropertyValue::as_u64);
            pragma.or(self.cx.options.loop_unroll).filter(|_| conditions.is_empty())
        };
        marked.and_then(PropertyValue::as_u64).or_else(by_default)
    }

    fn run_unrolled(&mut self, open: &OpenLoop<'a, '_>, waiting: &mut Waiting, rounds: u64) -> Result<()> {
        const MAX_ROUNDS: u64 = 1000;
        if rounds > MAX_ROUNDS {
            return unsupported(open.info.loc, format!("unrolling a loop more than {MAX_ROUNDS} times"));
        }
        let mut state = open.entry.clone();
        // The extra round is there to leave the loop.
        for _ in 0..=rounds {
            self.oblige_written(open, &state, "loop invariant does not hold")?;
            let Some(next) = self.run_round(open, waiting, state)? else { return Ok(()) };
            state = next;
        }
        self.facts.rely_on(TrustKind::BoundedLoop.at(open.info.loc));
        let message = format!("this loop is unrolled, so runs of more than {rounds} rounds are not checked");
        self.values.log.found().warnings.push(Diagnostic::warning(open.info.loc, message));
        Ok(())
    }

    fn add_effects(
        &self,
        open: &OpenLoop,
        cmp: &mut Comparison,
        head: &State,
        back: &State,
        effects: &mut Effects,
    ) -> Result<()> {
        effects.written.extend(&back.written);
        let mut pairs = Vec::new();
        for (slot, pair) in head.slots.iter().zip(&back.slots).enumerate() {
            match pair {
                (Some(Value::Plain(a)), Some(Value::Plain(b))) if a != b => pairs.push((Variable::Slot(slot), *a, *b)),
                (Some(Value::Mutable(a)), Some(Value::Mutable(b))) if a != b => {
                    let shapes = effects.moved.entry(slot).or_default();
                    for choice in a.iter().chain(b.iter()).filter(|_| is_live(open, slot)) {
                        if matches!(choice.place.root, Root::Cell(cell) if !open.entry.cells.contains_key(&cell)) {
                            return unsupported(open.info.loc, "carrying an opaque call's reference around a loop");
                        }
                        let shape = self.rekeyed(&choice.place, &|_| self.t.bool(false));
                        if !shapes.contains(&shape) {
                            shapes.push(shape);
                        }
                    }
                }
                _ => {}
            }
        }
        pairs.extend(head.cells.iter().map(|(&cell, &value)| (Variable::Cell(cell), value, back.cells[&cell])));
        for id in self.values.differing(&head.memory, &back.memory) {
            pairs.push((
                Variable::Memory(id),
                self.values.content(&head.memory, id),
                self.values.content(&back.memory, id),
            ));
        }
        for id in self.values.differing(&head.settled, &back.settled) {
            pairs.push((
                Variable::Settled(id),
                self.values.content(&head.settled, id),
                self.values.content(&back.settled, id),
            ));
        }
        for (variable, before, after) in pairs.into_iter().filter(|(_, before, after)| before != after) {
            let change = match self.shape_of(open, variable) {
                Some(shape) => self.change(cmp, before, after, &shape),
                None => Change::Everything,
            };
            let known = effects.changes.remove(&variable).unwrap_or_default();
            effects.changes.insert(variable, known.join(change));
        }
        Ok(())
    }

    /// The place with each address, index and key replaced by the image of its sort's example.
    pub(super) fn rekeyed(&self, place: &Place, image: &dyn Fn(Term) -> Term) -> Place {
        let root = match place.root {
            Root::Global(memory, address) => Root::Global(memory, image(address)),
            other => other,
        };
        let step = |step: &Step| match step {
            Step::Field(_) => step.clone(),
            Step::Element(index) => Step::Element(image(*index)),
            Step::Entry(key) => Step::Entry(image(*key)),
        };
        Place { root, root_type: place.root_type.clone(), path: place.path.iter().map(step).collect() }
    }

    pub(super) fn shape_of(&self, open: &OpenLoop, variable: Variable) -> Option<Shape> {
        match variable {
            Variable::Slot(slot) => {
                let owner = open.frame.ancestors().find(|frame| frame.base <= slot)?;
                Some(Shape::Value(owner.ty(Temp((slot - owner.base) as u32)).dereferenced().clone()))
            }
            Variable::Cell(cell) => Some(Shape::Value(self.lenders[cell].ty.clone())),
            Variable::Memory(id) | Variable::Settled(id) => match self.values.memory_kind(id) {
                Memory::Resource(ty) => Some(Shape::Memory(ty.clone())),
                _ => None,
            },
        }
    }
}

fn is_live(open: &OpenLoop, slot: usize) -> bool {
    open.frame.body.blocks[open.info.header].live_refs.iter().any(|&temp| open.frame.slot(temp) == slot)
}
