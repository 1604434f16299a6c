//! What the analysis of one function knows about the others.

use aptos_framework::{Native, native};
use move_model::{BinaryOp, ConditionKind, Exp, ExpKind, FunId, Literal, LocalId, Memory, Program, Type, UnaryOp};
use move_stackless_bytecode::{Bytecode, Exit, Footprint, Instruction, Op};
use move_syntax::SourceMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// How far down the call graph a question about a callee is followed.
const MAX_DEPTH: usize = 6;

/// The parts of an inferred contract that bear on the contracts of callers.
#[derive(Default)]
pub(crate) struct Inferred {
    pub requires: Vec<Exp>,
    pub modifies: Vec<Exp>,
    pub never_aborts: bool,
    pub is_exact: bool,
}

#[derive(Clone)]
pub(crate) struct Invariant {
    pub exp: Exp,
    /// The names of the locals past the end of the function's scope.
    pub bound_names: Vec<String>,
    /// Whether it says no more than that earlier rounds did not abort.
    pub only_rules_out_aborts: bool,
}

pub(crate) struct Context<'a> {
    /// Absent where nothing is written, so that names do not matter.
    pub sources: Option<&'a SourceMap>,
    pub program: &'a Program,
    pub bytecode: &'a Bytecode,
    pub inferred: FxHashMap<FunId, Inferred>,
    /// Proved invariants of loops that have none written, by function and index.
    pub invariants: FxHashMap<(FunId, usize), Vec<Invariant>>,
}

impl<'a> Context<'a> {
    pub fn new(sources: Option<&'a SourceMap>, program: &'a Program, bytecode: &'a Bytecode) -> Context<'a> {
        Context { sources, program, bytecode, inferred: FxHashMap::default(), invariants: FxHashMap::default() }
    }

    /// All that the code, the contract and the function-typed parameters may touch.
    pub fn footprint_of_call(&self, function: FunId) -> Footprint {
        let (code, contract) = (self.bytecode.footprint(function), self.bytecode.contract_footprint(function));
        let mut footprint =
            Footprint { accessed: contract.accessed.clone(), reads_any: contract.reads_any, ..Footprint::default() };
        footprint.include(code);
        for (local, param) in (0..).map(LocalId).zip(self.program[function].scope.params()) {
            if matches!(param.ty, Type::Function(_)) {
                footprint.include(&self.bytecode.param_footprint(function, local));
            } else if code.invoked.contains(&local) {
                footprint.include(&Footprint::any());
            }
        }
        footprint
    }

    pub fn is_mutually_recursive(&self, a: FunId, b: FunId) -> bool {
        a == b
            || self.bytecode.recursion_group(a).is_some()
                && self.bytecode.recursion_group(a) == self.bytecode.recursion_group(b)
    }

    /// Whether the prover knows at a call all that the body does.
    pub fn is_told_exactly(&self, function: FunId) -> bool {
        !self.program.pragma_is_set(function, "opaque")
            || self.inferred.get(&function).is_some_and(|known| known.is_exact)
    }

    pub fn never_aborts(&self, function: FunId) -> bool {
        self.never_aborts_within(function, MAX_DEPTH)
    }

    fn never_aborts_within(&self, function: FunId, depth: usize) -> bool {
        use Native::*;
        let program = self.program;
        if let Some(known) = self.inferred.get(&function).filter(|known| known.is_exact) {
            return known.never_aborts;
        }
        if let Some(native) = native(program, function).filter(|&native| native != Pure) {
            let vectors = [
                VectorEmpty,
                VectorLength,
                VectorIsEmpty,
                VectorSingleton,
                VectorPushBack,
                VectorContains,
                VectorIndexOf,
            ];
            let others = [
                VectorReverse,
                VectorAppend,
                VectorReverseAppend,
                SignerBorrowAddress,
                MemSwap,
                Compare,
                Sha2_256,
                Sha3_256,
            ];
            return vectors.contains(&native) || others.contains(&native);
        }
        if program.pragma_is_set(function, "opaque") {
            let clauses = program[function].spec.conditions.iter().filter_map(|condition| match &condition.kind {
                ConditionKind::AbortsIf { condition: exp, .. } => Some(
                    matches!(exp.kind, ExpKind::Literal(Literal::Bool(false)))
                        && !condition.properties.is_set("concrete"),
                ),
                _ => None,
            });
            return clauses.reduce(|a, b| a && b) == Some(true)
                && !program.pragma_is_set(function, "aborts_if_is_partial");
        }
        let Some(body) =
            self.bytecode.body(function).filter(|_| depth > 0 && !program[function].spec.pragmas.is_set("intrinsic"))
        else {
            return false;
        };
        let is_safe = |at: &Instruction| match &at.op {
            Op::Call { function, .. } => self.never_aborts_within(*function, depth - 1),
            Op::Binary(op) => {
                body.temps[at.dests[0].index()] == Type::Bool
                    || matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor)
            }
            Op::Unpack { .. } | Op::BorrowField(_) => {
                matches!(body.temps[at.args[0].index()].dereferenced(), Type::Struct(id, _) if !program[*id].is_enum)
            }
            Op::Unary(UnaryOp::Neg)
            | Op::Cast
            | Op::BorrowElement
            | Op::BorrowGlobal
            | Op::MoveTo
            | Op::MoveFrom
            | Op::Invoke => false,
            _ => true,
        };
        body.blocks.iter().all(|block| !matches!(block.exit, Exit::Abort(_)) && block.instructions.iter().all(is_safe))
    }

    /// Whether a specification can simply call this library function, as it can `option::is_some`.
    pub fn is_plain_expression(&self, function: FunId) -> bool {
        let item = &self.program[function];
        !self.program[item.module].is_target
            && item.result.flattened().len() == 1
            && self.is_plain_within(function, MAX_DEPTH)
    }

    /// Whether it is the function that `emits` speaks of.
    pub fn is_emit_event(&self, function: FunId) -> bool {
        self.program.function_name(function) == "0x1::event::emit_event"
    }

    /// Whether its code, or that of a function that it calls or makes a closure of, emits an event.
    pub fn may_emit(&self, function: FunId) -> bool {
        let (mut pending, mut seen) = (vec![function], FxHashSet::default());
        while let Some(function) = pending.pop() {
            if self.is_emit_event(function) || self.bytecode.footprint(function).written.contains(&Memory::Events) {
                return true;
            }
            for at in self.bytecode.body(function).into_iter().flat_map(|body| body.instructions()) {
                if let Op::Call { function, .. } | Op::Closure { function, .. } = at.op
                    && seen.insert(function)
                {
                    pending.push(function);
                }
            }
        }
        false
    }

    fn is_plain_within(&self, function: FunId, depth: usize) -> bool {
        use Native::*;
        let (program, item) = (self.program, &self.program[function]);
        if let Some(native) = native(program, function) {
            return depth < MAX_DEPTH
                && [VectorEmpty, VectorLength, VectorIsEmpty, VectorSingleton, VectorBorrow, VectorContains]
                    .contains(&native);
        }
        let Some(body) = item.body.as_ref().filter(|_| depth > 0) else { return false };
        let mut is_plain = !program.pragma_is_set(function, "opaque")
            && !item.spec.pragmas.is_set("intrinsic")
            && item.scope.params().iter().all(|param| !param.ty.is_mut_ref())
            && self.footprint_of_call(function) == Footprint::default();
        body.visit(&mut |exp| {
            is_plain = is_plain
                && match &exp.kind {
                    ExpKind::Call { function, .. } => self.is_plain_within(*function, depth - 1),
                    ExpKind::Assign { .. }
                    | ExpKind::AssignPattern(..)
                    | ExpKind::Loop(_)
                    | ExpKind::Return(_)
                    | ExpKind::Invoke { .. } => false,
                    ExpKind::Borrow { mutable, .. } => !mutable,
                    _ => true,
                };
        });
        is_plain
    }
}
