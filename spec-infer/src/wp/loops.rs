//! A loop is cut at its header: what a round changes becomes a variable there, of which the invariants tell.
//!
//! What a round changes is found by running it. If it changes more than was expected, it is run again.

use super::blocks::Frame;
use super::{Analysis, Claim, Event, Path, Scene, State};
use crate::logic::{Change, Op, Term};
use move_model::{ConditionKind, FunId, LocalId, Type};
use move_stackless_bytecode::{Footprint, Temp};
use move_syntax::Loc;
use std::collections::BTreeSet;

/// A part of the state that rounds change.
#[derive(Clone, Copy)]
pub(crate) struct Symbol {
    pub place: Term,
    /// Its value at the header.
    pub variable: Term,
    pub initial: Term,
    /// Its value when a round comes back to the header.
    pub next: Term,
}

/// A local at a loop's header, looking through a `&mut` reference.
#[derive(Clone, Copy)]
pub(crate) struct HeadLocal {
    pub id: LocalId,
    pub place: Term,
    pub value: Term,
    pub initial: Option<Term>,
}

#[derive(Clone)]
pub(crate) struct LoopSummary {
    pub function: FunId,
    pub index: usize,
    pub loc: Loc,
    /// The variables and states that are at least this term belong to one round.
    pub first_term: Term,
    /// The summaries of the loops inside are those after this one, up to here.
    pub inner_end: usize,
    pub symbols: Vec<Symbol>,
    pub locals: Vec<HeadLocal>,
    pub memory: Term,
    /// That a round which does not abort comes back to the header.
    pub repeats: Term,
    /// When a round aborts.
    pub aborts: Vec<Term>,
    pub invariants: Vec<Term>,
    /// The invariants that say no more than that earlier rounds did not abort.
    pub survived: Vec<Term>,
}

#[derive(Clone, Default, PartialEq)]
struct Changes {
    places: Vec<Term>,
    /// The slots of references that a round points elsewhere.
    moved: BTreeSet<usize>,
    /// Memory that changes at more than fixed addresses.
    memory: Footprint,
}

impl<'a> Analysis<'a> {
    pub(super) fn run_loop(&mut self, frame: &mut Frame<'a>, index: usize, entry: State) {
        let (t, info) = (self.t, &frame.body.loops[index]);
        let (id, first_term, region) = (self.loops.len(), t.watermark(), info.header..info.end);
        frame.summaries[index] = Some(id);
        let mut changes = Changes::default();
        let (head, back) = loop {
            self.loops.truncate(id);
            let (head, symbols) = self.loop_head(frame, &entry, &changes);
            self.loops.push(LoopSummary {
                function: frame.body.function,
                index,
                loc: info.loc,
                first_term,
                inner_end: id + 1,
                symbols,
                locals: self.head_locals(frame, &entry, &head),
                memory: head.memory,
                repeats: t.bool(false),
                aborts: Vec::new(),
                invariants: Vec::new(),
                survived: Vec::new(),
            });
            self.run_blocks(frame, region.clone(), head.clone());
            let back = self.join(frame, region.clone(), info.header).unwrap_or_else(|| head.clone());
            let known = changes.clone();
            self.add_changes(frame, index, &mut changes, [&entry, &head, &back], first_term);
            if changes == known {
                break (head, back);
            }
        };
        let mut summary = self.loops[id].clone();
        summary.symbols.iter_mut().for_each(|symbol| symbol.next = self.read(&back, symbol.place));
        summary.inner_end = self.loops.len();
        summary.repeats = self.reaches(frame, region.clone(), info.header);
        summary.aborts = self.claims_from(frame, region).iter().filter_map(|claim| claim.abort_condition(t)).collect();
        self.add_invariants(frame, &mut summary, &head);
        self.loops[id] = summary;
        if let Some(header) = &mut frame.blocks[info.header] {
            header.claims.insert(0, Claim::new(t, Event::Loop(id)));
        }
    }

    fn loop_head(&mut self, frame: &Frame, entry: &State, changes: &Changes) -> (State, Vec<Symbol>) {
        let t = self.t;
        let mut head = Path { state: entry.clone(), claims: Vec::new() };
        for &slot in &changes.moved {
            let place = self.unknown_place(&mut head.state, &t.ty(entry.slots[&slot]));
            head.state.slots.insert(slot, place);
        }
        let mut symbols = Vec::new();
        for &place in &changes.places {
            let variable = t.variable(&self.name_of_place(frame, place), &t.ty(place));
            self.write(&mut head, place, variable);
            symbols.push(Symbol { place, variable, initial: self.read(entry, place), next: variable });
        }
        if changes.memory != Footprint::default() {
            head.state.memory =
                t.state(Op::After(t.add_effect(head.state.memory, Change::Rounds(changes.memory.clone()))));
        }
        (head.state, symbols)
    }

    fn name_of_place(&self, frame: &Frame, place: Term) -> String {
        let locals = &self.cx.program[frame.body.function].scope.locals;
        let local = if let Op::Slot(slot) = self.t.node(place).op {
            slot.checked_sub(frame.base).and_then(|index| locals.get(index))
        } else {
            None
        };
        local.filter(|local| !local.is_generated).map_or("i", |local| local.name.trim_start_matches('_')).to_owned()
    }

    fn head_locals(&self, frame: &Frame, entry: &State, head: &State) -> Vec<HeadLocal> {
        let locals = (0..).map(LocalId).zip(&self.cx.program[frame.body.function].scope.locals);
        let at_head = |(id, local): (LocalId, &move_model::Local)| {
            let slot = frame.slot(id.into());
            let place_in = |state: &State| {
                let held = *state.slots.get(&slot)?;
                Some(if local.ty.is_mut_ref() { held } else { self.t.leaf(Op::Slot(slot), &frame.ty(id.into())) })
            };
            let place = place_in(head)?;
            Some(HeadLocal {
                id,
                place,
                value: self.read(head, place),
                initial: place_in(entry).map(|place| self.read(entry, place)),
            })
        };
        locals.filter_map(at_head).collect()
    }

    fn add_changes(
        &self,
        frame: &Frame,
        index: usize,
        changes: &mut Changes,
        [entry, head, back]: [&State; 3],
        first_term: Term,
    ) {
        let t = self.t;
        let is_fixed = |term: Term| !self.varies(term, first_term);
        let mut roots = Vec::new();
        for (&slot, &initial) in &entry.slots {
            let (Some(&before), Some(&after)) = (head.slots.get(&slot), back.slots.get(&slot)) else { continue };
            let temp = slot
                .checked_sub(frame.base)
                .filter(|&temp| temp < frame.body.temps.len())
                .map(|temp| Temp(temp as u32));
            match temp.filter(|&temp| frame.ty(temp).is_mut_ref()) {
                _ if before == after => {}
                Some(temp) if frame.body.blocks[frame.body.loops[index].header].live_refs.contains(&temp) => {
                    changes.moved.insert(slot);
                    let is_outside =
                        |root: &Term| !matches!(t.node(*root).op, Op::Slot(slot) if !entry.slots.contains_key(&slot));
                    for root in [initial, after].into_iter().flat_map(|place| self.roots(place)).filter(is_outside) {
                        match is_fixed(root) {
                            true => self.add_place(changes, root),
                            false => changes.memory = Footprint::any(),
                        }
                    }
                }
                Some(_) => {}
                None => roots.push(t.leaf(Op::Slot(slot), &temp.map_or_else(|| t.ty(initial), |temp| frame.ty(temp)))),
            }
        }
        for effect in t.effects_between(head.memory, back.memory) {
            match &t.effect(effect).change {
                Change::Write { ty, address, value: Some(_), existed: true } if is_fixed(*address) => {
                    roots.push(t.raw(Op::Resource, vec![*address], ty))
                }
                other => changes.memory.include(&other.footprint(t)),
            }
        }
        for root in roots {
            self.add_differences(changes, root, self.read(head, root), self.read(back, root));
        }
        let is_forgotten = |place: &Term, memory: &Footprint| {
            self.roots(*place).into_iter().any(|root| {
                t.node(root).op == Op::Resource && memory.may_write(&move_model::Memory::Resource(t.ty(root)))
            })
        };
        changes.places.retain(|place| !is_forgotten(place, &changes.memory));
    }

    /// Whether the term speaks of something that came with a round of the loop.
    pub fn varies(&self, term: Term, first_term: Term) -> bool {
        let t = self.t;
        let is_new_state =
            |part: &Term| *part >= first_term && matches!(t.node(*part).op, Op::After(_) | Op::Final { .. });
        t.free_variables(term).iter().any(|&variable| variable >= first_term)
            || t.subterms([term]).iter().any(is_new_state)
    }

    fn add_differences(&self, changes: &mut Changes, place: Term, before: Term, after: Term) {
        let t = self.t;
        if before == after || changes.places.contains(&place) {
            return;
        }
        let is_rebuilt = matches!(t.node(after).op, Op::Pack(_) | Op::WithField(_) | Op::Ite);
        let is_open = matches!(t.ty(place), Type::Struct(id, _) if !self.cx.program[id].is_enum && self.cx.program[id].spec.pragmas.get("intrinsic").is_none());
        if !is_rebuilt || !is_open {
            return self.add_place(changes, place);
        }
        for field in t.fields_of(&t.ty(place), 0) {
            let part = t.raw(Op::InField(field.clone()), vec![place], &t.field_type(&t.ty(place), &field));
            self.add_differences(changes, part, t.field(before, &field), t.field(after, &field));
        }
    }

    fn add_place(&self, changes: &mut Changes, place: Term) {
        if !changes.places.contains(&place) {
            changes.places.retain(|&part| !self.t.mentions(part, place));
            changes.places.push(place);
        }
    }

    fn add_invariants(&mut self, frame: &Frame, summary: &mut LoopSummary, head: &State) {
        let (cx, spec) = (self.cx, &frame.body.loops[summary.index].spec);
        let params = cx.program[summary.function].scope.params();
        let on_entry = |local: &HeadLocal| match params.get(local.id.index()) {
            Some(param) => Some(
                self.values(
                    &frame.entry,
                    &[frame.entry.slots[&frame.slot(local.id.into())]],
                    std::slice::from_ref(&param.ty),
                )[0],
            ),
            None => local.initial,
        };
        let mut scene = Scene {
            type_args: frame.type_args.clone(),
            now: summary.locals.iter().map(|local| (local.id, local.value)).collect(),
            old: summary.locals.iter().filter_map(|local| Some((local.id, on_entry(local)?))).collect(),
            memory: head.memory,
            old_memory: frame.entry.memory,
            results: Vec::new(),
        };
        self.bind_loop_lets(&mut scene, spec);
        for condition in spec.conditions.iter().filter(|condition| !condition.is_offered()) {
            if let ConditionKind::Invariant(exp) = &condition.kind {
                let invariant = self.translate(&scene, exp);
                summary.invariants.extend(invariant.into_iter().flat_map(|invariant| self.t.conjuncts(invariant)));
            }
        }
        for found in cx.invariants.get(&(summary.function, summary.index)).into_iter().flatten() {
            let invariant = self.translate(&scene, &found.exp);
            if found.only_rules_out_aborts { &mut summary.survived } else { &mut summary.invariants }.extend(invariant);
        }
    }
}
