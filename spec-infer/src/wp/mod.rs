//! Weakest preconditions of one function: bytecode goes in, guarded claims about its entry state come out.
//!
//! As in Barnett and Leino's method for unstructured programs there are two passes. The forward one makes the
//! blocks passive: it resolves references to places and gives every value a term. The backward one carries each
//! block's claims up to the entry.

mod backward;
mod blocks;
mod calls;
mod instructions;
mod loops;
mod natives;
mod places;
mod specs;

pub(crate) use loops::{LoopSummary, Symbol};
pub(crate) use specs::Scene;

use crate::context::Context;
use crate::logic::{Op, Term, Terms};
use move_model::{FunId, LocalId, Type};
use move_stackless_bytecode::{BlockId, Body};
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Something that happens wherever `guard` holds, unless the function aborts first. The guard may also hold where
/// the function is sure to abort.
#[derive(Clone)]
pub(crate) struct Claim {
    pub guard: Term,
    pub event: Event,
    /// The loops in some round of which it happens.
    pub inside: Vec<usize>,
    pub code: AbortCode,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AbortCode {
    Unknown,
    Failure,
    Value(Term),
    /// That with which a block of the running body ends up aborting.
    OfBlock(BlockId),
}

impl Claim {
    fn new(t: &Terms, event: Event) -> Claim {
        Claim { guard: t.bool(true), event, inside: Vec::new(), code: AbortCode::Unknown }
    }

    pub fn abort_condition(&self, t: &Terms) -> Option<Term> {
        if let Event::AbortsIf(condition) = self.event { Some(t.and(self.guard, condition)) } else { None }
    }
}

#[derive(Clone)]
pub(crate) enum Event {
    AbortsIf(Term),
    Requires(Term),
    /// At an unknown address if there is none.
    Writes(Type, Option<Term>),
    Effect(usize),
    /// A pair of a message and its handle, unless the events are not known.
    Emits(Option<Term>, Loc),
    Loop(usize),
}

/// The values of locals and temporaries, and the memory. A `&mut` reference is a place, any other its value.
#[derive(Clone)]
struct State {
    slots: BTreeMap<usize, Term>,
    memory: Term,
}

/// A state within a block, with what has been claimed since its start.
#[derive(Clone)]
struct Path {
    state: State,
    claims: Vec<Claim>,
}

/// What a function does, in terms of its entry state.
pub(crate) struct Behavior {
    pub claims: Vec<Claim>,
    /// Absent if it never returns.
    pub exit: Option<Exit>,
}

pub(crate) struct Exit {
    pub results: Vec<Term>,
    /// The final value behind each `&mut` parameter.
    pub params: Vec<(LocalId, Term)>,
    pub memory: Term,
}

pub(crate) struct Analysis<'a> {
    pub t: &'a Terms<'a>,
    pub cx: &'a Context<'a>,
    pub function: FunId,
    pub loops: Vec<LoopSummary>,
    /// The first local that held each value.
    pub names: FxHashMap<Term, String>,
    /// Where each effect that is a call stands.
    pub call_sites: FxHashMap<usize, Loc>,
    /// Whether the claims rest on more than the callees' contracts say, so that only a proof can tell if they hold.
    pub needs_proof: bool,
    /// What the function does that no claim describes.
    pub omissions: Vec<(Loc, &'static str)>,
    /// The function values that are passed to named functions, with the parameter.
    pub passed: Vec<(FunId, LocalId, Term)>,
    /// The calls whose bodies are to be read.
    opened: &'a BTreeSet<Loc>,
    running: Vec<FunId>,
    slot_count: usize,
}

impl<'a> Analysis<'a> {
    pub fn new(t: &'a Terms<'a>, cx: &'a Context<'a>, function: FunId, opened: &'a BTreeSet<Loc>) -> Analysis<'a> {
        let (loops, names, call_sites, omissions, passed, running) = Default::default();
        Analysis {
            t,
            cx,
            function,
            loops,
            names,
            call_sites,
            needs_proof: false,
            omissions,
            passed,
            opened,
            running,
            slot_count: 0,
        }
    }

    /// The first slots hold what the parameters refer to, each under its own index.
    pub fn run(&mut self, body: &'a Body) -> Behavior {
        let t = self.t;
        let params = self.cx.program[self.function].scope.params();
        self.slot_count = params.len();
        let mut state = State { slots: BTreeMap::new(), memory: t.state(Op::Entry) };
        let mut args = Vec::new();
        for (index, param) in params.iter().enumerate() {
            let value = t.leaf(Op::Param(LocalId(index as u32)), &param.ty);
            state.slots.insert(index, value);
            args.push(if param.ty.is_mut_ref() { t.leaf(Op::Slot(index), &param.ty) } else { value });
        }
        let mut path = Path { state, claims: Vec::new() };
        let exit = self.run_body(&mut path, body, Vec::new(), &args).map(|results| {
            let types = self.cx.program[self.function].result.flattened();
            let mutable = params.iter().enumerate().filter(|(_, param)| param.ty.is_mut_ref());
            Exit {
                results: self.values(&path.state, &results, types),
                params: mutable.map(|(index, _)| (LocalId(index as u32), path.state.slots[&index])).collect(),
                memory: path.state.memory,
            }
        });
        Behavior { claims: path.claims, exit }
    }

    /// What the caller sees on return: how a contract says it, and its value.
    pub fn seen_by_caller(&self, exit: &Exit) -> Vec<(Term, Term)> {
        let all = |exit: &Exit| {
            exit.results.iter().chain(exit.params.iter().map(|(_, value)| value)).copied().collect::<Vec<_>>()
        };
        all(&self.symbolic_exit())
            .into_iter()
            .zip(all(exit))
            .filter(|&(place, _)| self.t.ty(place) != Type::unit())
            .collect()
    }

    /// The exit as a contract speaks of it.
    pub fn symbolic_exit(&self) -> Exit {
        let (t, item) = (self.t, &self.cx.program[self.function]);
        let memory = t.state(Op::Exit);
        let mutable = (0..).map(LocalId).zip(item.scope.params()).filter(|(_, param)| param.ty.is_mut_ref());
        Exit {
            results: item
                .result
                .flattened()
                .iter()
                .enumerate()
                .map(|(position, ty)| t.leaf(Op::Result(position), ty))
                .collect(),
            params: mutable.map(|(local, param)| (local, t.raw(Op::ParamAt(local), vec![memory], &param.ty))).collect(),
            memory,
        }
    }

    fn claim(&self, path: &mut Path, event: Event) {
        if !matches!(event, Event::AbortsIf(condition) if self.t.as_bool(condition) == Some(false)) {
            path.claims.push(Claim::new(self.t, event));
        }
    }

    fn abort_unless(&self, path: &mut Path, condition: Term) {
        self.claim(path, Event::AbortsIf(self.t.not(condition)));
    }

    fn new_slots(&mut self, count: usize) -> usize {
        self.slot_count += count;
        self.slot_count - count
    }

    /// Runs both sides of a choice, and joins their states and results.
    fn fork(
        &mut self,
        path: &mut Path,
        condition: Term,
        side: &mut dyn FnMut(&mut Self, &mut Path, bool) -> Vec<Term>,
    ) -> Vec<Term> {
        let t = self.t;
        let [(then, first), (otherwise, second)] = [true, false].map(|holds| {
            let mut branch = Path { state: path.state.clone(), claims: Vec::new() };
            let results = side(self, &mut branch, holds);
            let taken = if holds { condition } else { t.not(condition) };
            path.claims
                .extend(branch.claims.into_iter().map(|claim| Claim { guard: t.and(taken, claim.guard), ..claim }));
            (branch.state, results)
        });
        let joined =
            |(slot, &value): (&usize, &Term)| Some((*slot, t.ite(condition, value, *otherwise.slots.get(slot)?)));
        path.state.slots = then.slots.iter().filter_map(joined).collect();
        path.state.memory = t.ite(condition, then.memory, otherwise.memory);
        first.into_iter().zip(second).map(|(a, b)| t.ite(condition, a, b)).collect()
    }
}
