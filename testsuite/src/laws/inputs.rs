//! Inputs for a function. A value depends only on the seed and on the name of its parameter or resource, so an input
//! stays the same while the program around it is struck.

use super::dice::Dice;
use move_interpreter::{Answer, Input, Interpreter, Returned, Value};
use move_model::{FunId, FunctionType, Memory, Program, Type};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

/// All that programs can name.
pub(super) const ACCOUNTS: [u8; 2] = [1, 2];

pub(super) struct Maker<'a> {
    program: &'a Program,
    interpreter: &'a Interpreter<'a>,
    function: FunId,
    type_args: Vec<Type>,
    resources: Vec<(Type, String)>,
}

impl<'a> Maker<'a> {
    pub fn new(program: &'a Program, interpreter: &'a Interpreter, function: FunId) -> Maker<'a> {
        let type_args = vec![Type::U64; program[function].scope.type_params.len()];
        let is_plain_resource = |&id: &_| {
            let item: &move_model::Struct = &program[id];
            item.abilities.key && item.scope.type_params.is_empty()
        };
        let plain = program.struct_ids().filter(is_plain_resource).map(|id| Type::Struct(id, [].into()));
        let touched = interpreter.relevant_memory(function, &type_args).into_iter();
        let touched = touched.filter_map(|memory| if let Memory::Resource(ty) = memory { Some(ty) } else { None });
        let resources: BTreeSet<Type> = plain.chain(touched).collect();
        let resources = resources.into_iter().map(|ty| (ty.clone(), program.type_name(&ty, &[]))).collect();
        Maker { program, interpreter, function, type_args, resources }
    }

    /// Ghosts have their initial values, and function values are external ones, which touch no memory.
    pub fn input(&self, seed: u64) -> Input {
        let params = self.program[self.function].scope.params().iter();
        let args = params.map(|param| self.values(seed, &param.name).of(&param.ty.instantiate(&self.type_args)));
        let mut input = Input { type_args: self.type_args.clone(), args: args.collect(), ..Input::default() };
        for (ty, name) in &self.resources {
            let values = self.values(seed, name);
            for account in ACCOUNTS {
                input.state.replace(ty.clone(), account.into(), values.dice.chance(85).then(|| values.of(ty)));
            }
        }
        input
    }

    /// What the external functions of that input do.
    pub fn answers(&self, seed: u64) -> Values<'_> {
        self.values(seed, "answers")
    }

    fn values(&self, seed: u64, name: &str) -> Values<'_> {
        let shared = Dice::for_name(seed, "input");
        let common = (shared.below(4), shared.among([0, 0, 50, 90]));
        Values { maker: self, dice: Dice::for_name(seed, name), common }
    }
}

pub(super) struct Values<'a> {
    maker: &'a Maker<'a>,
    dice: Dice,
    /// A number, and how often in 100 it is taken. Equal numbers meet more invariants.
    common: (usize, usize),
}

impl Values<'_> {
    pub fn answer(&self, signature: &Arc<FunctionType>) -> Answer {
        let results = signature.result.flattened().iter().map(|ty| self.of(ty)).collect();
        let finals = signature.params.iter().filter(|ty| ty.is_mut_ref()).map(|ty| self.of(ty)).collect();
        Answer { signature: signature.clone(), returned: self.dice.chance(85).then_some(Returned { results, finals }) }
    }

    fn of(&self, ty: &Type) -> Value {
        let (Maker { program, interpreter, .. }, dice) = (self.maker, &self.dice);
        match ty.dereferenced() {
            Type::Int(_) if dice.chance(self.common.1) => Value::int(self.common.0),
            Type::Int(int) if dice.chance(10) => Value::Int(int.max_value()),
            Type::Int(int) if int.signed => Value::int(dice.below(7) as i8 - 3),
            Type::Int(_) => Value::int(dice.below(5)),
            Type::Address => Value::Address(dice.among(ACCOUNTS).into()),
            Type::Signer => Value::Signer(dice.among(ACCOUNTS).into()),
            Type::Vector(element) => Value::vector((0..dice.among([0, 1, 1, 2])).map(|_| self.of(element)).collect()),
            Type::Struct(id, args) if interpreter.is_map(*id) => {
                let entries = (0..dice.among([0, 1, 1, 2])).map(|key| (Value::int(key), self.of(&args[1])));
                Value::Map(Rc::new(entries.collect()))
            }
            Type::Struct(id, args) => {
                Value::variant(0, program.field_types(*id, 0, args).iter().map(|ty| self.of(ty)).collect())
            }
            // Values of different types must not share a number.
            function @ Type::Function(_) => {
                let number = Dice::for_name(dice.below(3) as u64, &program.type_name(function, &[])).below(1 << 30);
                Value::external(number as u32)
            }
            other => unreachable!("no generated function takes {other:?}"),
        }
    }
}
