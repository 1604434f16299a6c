//! Seeded values of any type: small ones, the ends of the type, and the constants that the target mentions.

use crate::Target;
use crate::context::Context;
use crate::encode::Encoded;
use fastrand::Rng;
use move_interpreter::{Answer, Input, Returned, State, Value};
use move_model::{ConditionKind, Exp, ExpKind, FunId, FunctionType, IntType, Memory, Type, Visibility};
use move_stackless_bytecode::Footprint;
use num_bigint::{BigInt, BigUint};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// How many of the functions below the target lend it their constants.
const MAX_CALLEES: usize = 20;
const MAX_ADDRESSES: usize = 8;
/// From here on, vectors and maps are empty.
const MAX_DEPTH: usize = 5;

pub(crate) struct Generator<'a> {
    pub cx: &'a Context<'a>,
    pub target: Target,
    pub type_args: Vec<Type>,
    pub params: Vec<Type>,
    pub memories: BTreeSet<Memory>,
    pub addresses: Vec<BigUint>,
    pub rng: Rng,
    integers: Vec<BigInt>,
}

impl<'a> Generator<'a> {
    pub fn new(cx: &'a Context<'a>, target: Target, type_args: &[Type], encoded: &Encoded) -> Generator<'a> {
        let mut memories: BTreeSet<Memory> =
            encoded.out.resources.iter().map(|it| Memory::Resource(it.ty.clone())).collect();
        if let Target::Function(function) = target {
            memories.extend(cx.interpreter.relevant_memory(function, type_args));
        }
        let (mut integers, mut addresses) = (BTreeSet::new(), vec![BigUint::from(1u8), BigUint::from(2u8)]);
        for constant in constants(cx, target) {
            match constant {
                Value::Int(value) => integers.extend([&value - 1, &value + 1, value]),
                Value::Address(address) if !addresses.contains(&address) => addresses.push(address),
                _ => {}
            }
        }
        addresses.truncate(MAX_ADDRESSES);
        Generator {
            cx,
            target,
            type_args: type_args.to_vec(),
            params: target.scope(cx.program).params().iter().map(|param| param.ty.instantiate(type_args)).collect(),
            memories,
            addresses,
            rng: Rng::with_seed(cx.options.seed),
            integers: integers.into_iter().collect(),
        }
    }

    pub fn input(&mut self) -> Input {
        let args = self.params.clone().iter().map(|ty| self.value(ty)).collect();
        let mut input = Input { type_args: self.type_args.clone(), args, ..Input::default() };
        // Some functions want most resources to be there, and others want them absent.
        let percent_present = [20, 60, 90, 100][self.rng.usize(..4)];
        for memory in self.memories.clone() {
            let Memory::Resource(ty) = memory else { continue };
            for address in self.addresses.clone() {
                if self.rng.u8(..100) < percent_present {
                    let value = self.value(&ty);
                    input.state.replace(ty.clone(), address, Some(value));
                }
            }
        }
        self.add_ghosts(&mut input.state);
        input
    }

    /// Gives a value to each ghost variable that declares none.
    pub fn add_ghosts(&mut self, state: &mut State) {
        for memory in self.memories.clone() {
            if let Memory::Ghost(id, args) = &memory
                && self.cx.program[*id].initial.is_none()
            {
                let value = self.value(&self.cx.program[*id].ty.instantiate(args));
                state.set_ghost(memory, value);
            }
        }
    }

    pub fn answer(&mut self, signature: &Arc<FunctionType>) -> Answer {
        let returned = (self.rng.u8(..5) > 0).then(|| Returned {
            results: signature.result.flattened().iter().map(|ty| self.value(ty)).collect(),
            finals: signature.params.iter().filter(|ty| ty.is_mut_ref()).map(|ty| self.value(ty)).collect(),
        });
        Answer { signature: signature.clone(), returned }
    }

    pub fn value(&mut self, ty: &Type) -> Value {
        self.value_at(ty, 0)
    }

    fn value_at(&mut self, ty: &Type, depth: usize) -> Value {
        let length = if depth < MAX_DEPTH { self.rng.usize(..4) } else { 0 };
        match ty.dereferenced() {
            Type::Bool => Value::Bool(self.rng.bool()),
            Type::Int(int) => Value::Int(self.integer(*int)),
            Type::Num => Value::Int(self.integer(IntType { signed: true, bits: 256 })),
            Type::Address => Value::Address(self.address()),
            Type::Signer => Value::Signer(self.address()),
            Type::Vector(element) => Value::vector((0..length).map(|_| self.value_at(element, depth + 1)).collect()),
            Type::Struct(id, args) if self.cx.interpreter.is_map(*id) && args.len() == 2 => {
                let mut entry = |_| (self.value_at(&args[0], depth + 1), self.value_at(&args[1], depth + 1));
                Value::Map(Rc::new((0..length).map(&mut entry).collect()))
            }
            Type::Struct(id, args) if !self.cx.program[*id].variants.is_empty() => {
                let variant = self.rng.usize(..self.cx.program[*id].variants.len());
                let types = self.cx.program.field_types(*id, variant, args);
                Value::variant(variant, types.iter().map(|field| self.value_at(field, depth + 1)).collect())
            }
            Type::Function(signature) => self.function(signature),
            // The values of an open type are numbered.
            _ => Value::int(self.rng.u8(..3)),
        }
    }

    /// An external function, or one of the target's module that any parameter or field would admit.
    fn function(&mut self, signature: &FunctionType) -> Value {
        let (program, bytecode) = (self.cx.program, self.cx.bytecode);
        let fits = |&id: &FunId| {
            let item = &program[id];
            item.module == self.target.module(program)
                && (item.visibility == Visibility::Public || !signature.abilities.store)
                && item.lambda_of.is_none()
                && !item.is_inline
                && item.scope.type_params.is_empty()
                && item.result == signature.result
                && item.scope.params().iter().map(|param| &param.ty).eq(&signature.params)
                && item.spec.conditions.iter().all(|it| !matches!(it.kind, ConditionKind::Requires(_)))
                && *bytecode.footprint(id) == Footprint::default()
        };
        let known: Vec<FunId> =
            if self.rng.bool() { program.function_ids().filter(fits).collect() } else { Vec::new() };
        match self.rng.choice(known) {
            Some(function) => Value::closure(function, Vec::new(), &vec![false; signature.params.len()], Vec::new()),
            // The solver's functions have small numbers.
            None => Value::external(self.rng.u32(1000..2000)),
        }
    }

    pub fn address(&mut self) -> BigUint {
        self.addresses[self.rng.usize(..self.addresses.len())].clone()
    }

    fn integer(&mut self, int: IntType) -> BigInt {
        let (min, max) = (int.min_value(), int.max_value());
        let value = match self.rng.u8(..12) {
            0 => max.clone() - self.rng.u8(..2),
            1 if int.signed => min.clone() + self.rng.u8(..2),
            1 => max.clone() >> self.rng.u16(1..int.bits),
            2 if int.signed => BigInt::from(self.rng.i8(-4..0)),
            2 => self.rng.u8(..).into(),
            3..6 if !self.integers.is_empty() => self.integers[self.rng.usize(..self.integers.len())].clone(),
            _ => self.rng.u8(..4).into(),
        };
        value.clamp(min, max)
    }
}

fn constants(cx: &Context, target: Target) -> Vec<Value> {
    let program = cx.program;
    let (mut exps, mut functions): (Vec<&Exp>, _) = match target {
        Target::Function(function) => (Vec::new(), vec![function]),
        Target::Lemma(lemma) => (program[lemma].spec.exps(), Vec::new()),
    };
    for next in 0..MAX_CALLEES {
        let Some(&function) = functions.get(next) else { break };
        exps.extend(program[function].body.iter().chain(program[function].spec.exps()));
        let callees: Vec<_> = cx.bytecode.callees(function).iter().filter(|it| !functions.contains(it)).collect();
        functions.extend(callees);
    }
    let module = target.module(program);
    exps.extend(program.invariants.iter().filter(|it| program[it.module].is_target).map(|invariant| &invariant.exp));
    exps.extend(program.structs.iter().filter(|it| it.module == module).flat_map(|item| item.spec.exps()));
    exps.extend(program.spec_functions.iter().filter(|it| it.module == module).flat_map(|function| &function.body));
    let mut constants = Vec::new();
    for exp in exps {
        exp.visit(&mut |exp| match &exp.kind {
            ExpKind::Literal(literal) => constants.push(Value::of_literal(literal)),
            ExpKind::Constant(id) => constants.push(Value::of_literal(&program[*id].value)),
            _ => {}
        });
    }
    constants
}
