//! What all targets of a run share: the inputs, and facts about the whole program.

mod applied;
mod closures;
mod effects;
mod measures;
mod reentrancy;
mod specs;
mod termination;
mod types;

pub(crate) use closures::has_precondition;
pub(crate) use measures::{Measure, Quantity};
pub(crate) use reentrancy::Reentrancy;
pub(crate) use specs::named_function;
pub(crate) use specs::{applied_lemmas, spec_calls};
pub(crate) use types::{closure_type, is_function, is_generic};

use crate::intrinsics::Intrinsics;
use crate::selection::Extent;
use crate::{LoopHints, Options, Target};
use closures::ClosureSites;
use effects::Effects;
use move_interpreter::Interpreter;
use move_model::{FunId, LocalId, Program, PropertyValue, Type, Visibility};
use move_prover_ivl::Backend;
use move_stackless_bytecode::{Body, Bytecode, Footprint, Op as Instr};
use move_syntax::SourceMap;
use rustc_hash::FxHashSet;
use specs::SpecIndex;
use std::time::Duration;

pub(crate) struct Context<'a> {
    pub sources: &'a SourceMap,
    pub program: &'a Program,
    pub bytecode: &'a Bytecode,
    pub options: &'a Options,
    pub backend: &'a dyn Backend,
    pub hints: Option<&'a dyn LoopHints>,
    pub intrinsics: Intrinsics,
    pub interpreter: Interpreter<'a>,
    pub effects: Effects,
    pub closures: ClosureSites,
    pub reentrancy: Reentrancy,
    pub extent: Extent,
    specs: SpecIndex,
    has_ghost_fields: bool,
}

impl<'a> Context<'a> {
    pub fn new(
        sources: &'a SourceMap,
        program: &'a Program,
        bytecode: &'a Bytecode,
        options: &'a Options,
        backend: &'a dyn Backend,
        hints: Option<&'a dyn LoopHints>,
    ) -> Context<'a> {
        let intrinsics = Intrinsics::new(program);
        Context {
            sources,
            program,
            bytecode,
            options,
            backend,
            hints,
            interpreter: Interpreter::new(program, bytecode),
            effects: Effects::new(program, bytecode, &intrinsics),
            closures: ClosureSites::new(program, bytecode),
            reentrancy: Reentrancy::Ignored,
            extent: Extent::default(),
            specs: SpecIndex::new(program, bytecode),
            has_ghost_fields: program.structs.iter().any(|item| !item.ghost_fields.is_empty()),
            intrinsics,
        }
    }

    /// A lambda has the pragmas of the function that holds it, unless it has its own.
    pub fn pragma(&self, target: Target, name: &str) -> Option<&PropertyValue> {
        let program = self.program;
        match target {
            Target::Function(id) => {
                program[id].spec.pragmas.get(name).or_else(|| program.pragma(program[id].lambda_of.unwrap_or(id), name))
            }
            Target::Lemma(id) => {
                program[id].spec.pragmas.get(name).or_else(|| program[program[id].module].pragmas.get(name))
            }
        }
    }

    pub fn timeout(&self, target: Target) -> Duration {
        let seconds = self.pragma(target, "timeout").and_then(PropertyValue::as_u64);
        seconds.filter(|_| self.options.allow_timeout_pragma).map_or(self.options.timeout, Duration::from_secs)
    }

    /// Whether the target is meant to have a proof, though this run may not have the time for it.
    pub fn asks_for_proof(&self, target: Target) -> bool {
        let has_code = |id: FunId| self.bytecode.body(id).is_some() && !self.intrinsics.is_intrinsic(self.program, id);
        self.pragma(target, "verify").is_none_or(PropertyValue::is_true)
            && !matches!(target, Target::Function(id) if !has_code(id))
    }

    /// Whether a run that skips nothing proves the target by itself.
    pub fn has_own_proof(&self, target: Target) -> bool {
        self.asks_for_proof(target)
            && !matches!(target, Target::Function(id) if self.program[id].test.is_some() || self.closures.is_part_of_owner(id))
    }

    /// Whether a run with these options that selects the target proves it.
    pub fn is_verified(&self, target: Target) -> bool {
        let estimate = self.pragma(target, "verify_duration_estimate").and_then(PropertyValue::as_u64);
        self.has_own_proof(target)
            && self.extent.admits(self.program, target)
            && estimate.is_none_or(|seconds| seconds <= self.timeout(target).as_secs())
    }

    pub fn is_opaque(&self, function: FunId) -> bool {
        self.program[function].spec.pragmas.is_set("opaque")
            || self.program[function].lambda_of.is_none() && self.program.pragma_is_set(function, "opaque")
    }

    pub fn has_inferred_contract(&self, function: FunId) -> bool {
        self.program[function].spec.conditions.iter().any(|condition| condition.properties.is_set("inferred"))
    }

    pub fn has_unseen_callers(&self, function: FunId) -> bool {
        let item = &self.program[function];
        item.visibility == Visibility::Public || item.is_entry || item.name == "init_module"
    }

    /// Whether it may call a function value in a way that the value need not keep the invariants for.
    pub fn may_misuse_values(&self, function: FunId) -> bool {
        self.effects.invokes_boldly(function) || self.effects.invokes(function) && self.closures.has_preconditions()
    }

    pub fn is_recursive(&self, function: FunId) -> bool {
        self.bytecode.recursion_group(function).is_some()
    }

    /// Whether the code is recursive, through its closures too, and not only the specification.
    pub fn calls_itself(&self, function: FunId) -> bool {
        calls_itself(self.bytecode, function)
    }

    /// The function in whose context a lambda is proved, for the values that it captures there.
    pub fn context_of(&self, lambda: FunId) -> Option<(FunId, &[bool])> {
        self.closures
            .only_site(lambda)
            .filter(|(maker, mask)| mask.contains(&true) && self.has_own_proof(Target::Function(*maker)))
    }

    /// Whether the proof of `function` may use what is proved of `target`, so that the reverse would be circular.
    pub fn may_rest_on(&self, function: FunId, target: Target) -> bool {
        match target {
            Target::Function(target) => {
                let group = self.bytecode.recursion_group(function);
                function == target
                    || group.is_some() && group == self.bytecode.recursion_group(target)
                    || self.specs.is_ambient_above(function, target)
                    || self
                        .context_of(target)
                        .is_some_and(|(maker, _)| self.may_rest_on(function, Target::Function(maker)))
                    // A lambda's proof calls what it captures, which may be anything that its maker names.
                    || self.context_of(function).is_some_and(|(maker, _)| {
                        self.is_recursive(maker) && self.may_rest_on(maker, Target::Function(target))
                    })
            }
            Target::Lemma(_) => reachable([function], |f| self.bytecode.callees(f).to_vec())
                .iter()
                .any(|&below| !applied_lemmas(&self.program[below].spec.proof).is_empty()),
        }
    }

    /// What a call may touch, apart from the function values among its arguments.
    pub fn code_footprint(&self, function: FunId, type_args: &[Type]) -> Footprint {
        let mut footprint = self.bytecode.footprint(function).instantiate(type_args);
        if self.bytecode.hides_function(function, type_args) {
            footprint.include(&Footprint::any());
        }
        footprint
    }

    /// What its precondition reads, apart from the function values among its arguments.
    pub fn precondition_footprint(&self, function: FunId, type_args: &[Type]) -> Footprint {
        let mut footprint = self.bytecode.precondition_footprint(function).instantiate(type_args);
        footprint.reads_any |=
            has_precondition(self.program, function) && self.bytecode.contract_hides_function(function, type_args);
        footprint
    }

    /// All that the function's proof speaks of.
    pub fn proof_footprint(&self, function: FunId, type_args: &[Type]) -> Footprint {
        let mut footprint = self.bytecode.proof_footprint(function).clone();
        for param in (0..self.program[function].scope.param_count as u32).map(LocalId) {
            footprint.include(&self.bytecode.param_footprint(function, param));
        }
        footprint.reads_any |= self.bytecode.contract_hides_function(function, type_args);
        footprint.instantiate(type_args)
    }
}

fn calls_itself(bytecode: &Bytecode, function: FunId) -> bool {
    let called = |caller: FunId| -> Vec<FunId> {
        let instructions = bytecode.body(caller).into_iter().flat_map(Body::instructions);
        instructions
            .filter_map(|at| {
                if let Instr::Call { function, .. } | Instr::Closure { function, .. } = at.op {
                    Some(function)
                } else {
                    None
                }
            })
            .collect()
    };
    bytecode.recursion_group(function).is_some() && reachable(called(function), called).contains(&function)
}

/// The starting points and all that they lead to.
pub(crate) fn reachable<T: Copy + Eq + std::hash::Hash>(
    start: impl IntoIterator<Item = T>,
    successors: impl Fn(T) -> Vec<T>,
) -> FxHashSet<T> {
    let mut seen = FxHashSet::default();
    let mut pending: Vec<T> = start.into_iter().collect();
    while let Some(next) = pending.pop() {
        if seen.insert(next) {
            pending.extend(successors(next));
        }
    }
    seen
}
