//! What all targets of a run share: the inputs, and facts about the whole program.

use crate::encode::Intrinsics;
use crate::{LoopHints, Options, Target};
use move_interpreter::Interpreter;
use move_model::{
    ConditionKind, Exp, ExpKind, FunId, InvariantId, Memory, Program, ProofKind, ProofStep, SpecFunId, Subject,
};
use move_prover_ivl::Backend;
use move_stackless_bytecode::{Bytecode, Op};
use move_syntax::SourceMap;
use rustc_hash::FxHashSet;

pub(crate) struct Context<'a> {
    pub sources: &'a SourceMap,
    pub program: &'a Program,
    pub bytecode: &'a Bytecode,
    pub options: &'a Options,
    pub backend: &'a dyn Backend,
    pub hints: Option<&'a dyn LoopHints>,
    pub intrinsics: Intrinsics,
    pub interpreter: Interpreter<'a>,
    invariant_memory: Vec<Vec<Memory>>,
    /// For each spec function, those that it calls, directly or not.
    spec_callees: Vec<FxHashSet<SpecFunId>>,
    /// Functions named by invariants, axioms, lemmas and spec functions, which any proof may come across.
    ambient: FxHashSet<FunId>,
    below_ambient: FxHashSet<FunId>,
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
        let memory_of = |exp| bytecode.exp_footprint(program, exp).accessed.into_iter().collect();
        let ambient = ambient_functions(program);
        Context {
            sources,
            program,
            bytecode,
            options,
            backend,
            hints,
            intrinsics: Intrinsics::new(program),
            interpreter: Interpreter::new(program, bytecode),
            invariant_memory: program.invariants.iter().map(|invariant| memory_of(&invariant.exp)).collect(),
            spec_callees: spec_callees(program),
            below_ambient: reachable(ambient.iter().copied(), |f| bytecode.callees(f).to_vec()),
            ambient,
        }
    }

    pub fn invariant_memory(&self, invariant: InvariantId) -> &[Memory] {
        &self.invariant_memory[invariant.index()]
    }

    pub fn spec_callees(&self, function: SpecFunId) -> &FxHashSet<SpecFunId> {
        &self.spec_callees[function.index()]
    }

    /// Whether some run of the prover checks the function's contract, if not this one.
    pub fn is_verified(&self, function: FunId) -> bool {
        let owner = self.program[function].lambda_of.unwrap_or(function);
        let pragma = self.program[function].spec.pragmas.get("verify").or_else(|| self.program.pragma(owner, "verify"));
        pragma.is_none_or(|value| value.is_true())
            && self.bytecode.body(function).is_some()
            && !self.intrinsics.is_intrinsic(self.program, function)
    }

    pub fn is_lemma_verified(&self, lemma: move_model::LemmaId) -> bool {
        let lemma = &self.program[lemma];
        let pragma = lemma.spec.pragmas.get("verify").or_else(|| self.program[lemma.module].pragmas.get("verify"));
        pragma.is_none_or(|value| value.is_true())
    }

    pub fn is_opaque(&self, function: FunId) -> bool {
        self.program[function].spec.pragmas.is_set("opaque")
            || self.program[function].lambda_of.is_none() && self.program.pragma_is_set(function, "opaque")
    }

    pub fn is_recursive(&self, function: FunId) -> bool {
        self.bytecode.recursion_group(function).is_some()
    }

    /// Whether the code is recursive, and not only the specification.
    pub fn calls_itself(&self, function: FunId) -> bool {
        let called = |caller: FunId| -> Vec<FunId> {
            let instructions = self.bytecode.body(caller).into_iter().flat_map(|body| body.instructions());
            instructions
                .filter_map(|at| if let Op::Call { function, .. } = at.op { Some(function) } else { None })
                .collect()
        };
        self.is_recursive(function) && reachable(called(function), called).contains(&function)
    }

    /// Whether the proof of `function` may use what is proved of `target`, so that the reverse would be circular.
    pub fn may_rest_on(&self, function: FunId, target: Target) -> bool {
        match target {
            Target::Function(target) => {
                let group = self.bytecode.recursion_group(function);
                function == target
                    || group.is_some() && group == self.bytecode.recursion_group(target)
                    || self.ambient.contains(&function) && self.below_ambient.contains(&target)
            }
            Target::Lemma(_) => reachable([function], |f| self.bytecode.callees(f).to_vec())
                .iter()
                .any(|&below| !applied_lemmas(&self.program[below].spec.proof).is_empty()),
        }
    }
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

pub(crate) fn applied_lemmas(steps: &[ProofStep]) -> Vec<move_model::LemmaId> {
    let of_step = |step: &ProofStep| match &step.kind {
        ProofKind::Apply(call) | ProofKind::ForallApply { call, .. } => vec![call.lemma],
        ProofKind::If { then, otherwise, .. } => [applied_lemmas(then), applied_lemmas(otherwise)].concat(),
        ProofKind::Block(inner) | ProofKind::Post(inner) => applied_lemmas(inner),
        _ => Vec::new(),
    };
    steps.iter().flat_map(of_step).collect()
}

pub(crate) fn spec_calls(exp: &Exp) -> Vec<SpecFunId> {
    let mut called = Vec::new();
    exp.visit(&mut |exp| {
        if let ExpKind::SpecCall { function, .. } = exp.kind {
            called.push(function);
        }
    });
    called
}

fn spec_callees(program: &Program) -> Vec<FxHashSet<SpecFunId>> {
    let direct: Vec<Vec<SpecFunId>> = program
        .spec_functions
        .iter()
        .map(|function| function.body.as_ref().map(spec_calls).unwrap_or_default())
        .collect();
    direct.iter().map(|called| reachable(called.iter().copied(), |id| direct[id.index()].clone())).collect()
}

fn ambient_functions(program: &Program) -> FxHashSet<FunId> {
    let data_invariants = program.structs.iter().flat_map(|item| &item.spec.conditions).filter_map(|c| match &c.kind {
        ConditionKind::Invariant(exp) => Some(exp),
        _ => None,
    });
    let exps = data_invariants
        .chain(program.invariants.iter().map(|invariant| &invariant.exp))
        .chain(program.axioms.iter().map(|axiom| &axiom.exp))
        .chain(program.lemmas.iter().flat_map(|lemma| lemma.spec.exps()))
        .chain(program.spec_functions.iter().filter_map(|function| function.body.as_ref()));
    let mut named = FxHashSet::default();
    for exp in exps {
        exp.visit(&mut |exp| match &exp.kind {
            ExpKind::Behavior(behavior) => {
                if let Subject::Named(function, _) = behavior.subject {
                    named.insert(function);
                }
            }
            ExpKind::Closure { function, .. } | ExpKind::Call { function, .. } => {
                named.insert(*function);
            }
            _ => {}
        });
    }
    named
}
