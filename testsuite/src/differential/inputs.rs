//! Concrete inputs for a generated function: mostly small values, so that runs get far, and some at the limits.

use fastrand::Rng;
use move_interpreter::{Function, Input, Value};
use move_model::{FunId, Program, Type};
use std::rc::Rc;

/// All that programs can name. The signer is the first.
pub(super) const ACCOUNTS: [u8; 2] = [1, 2];

/// The resource types of the function's module, if the function can reach memory.
pub(super) fn resources(program: &Program, function: FunId) -> Vec<Type> {
    let has_accounts = program[function].scope.params().iter().any(|param| param.ty == Type::Address);
    let is_resource = |id| {
        let item: &move_model::Struct = &program[id];
        item.module == program[function].module && super::scope::RESOURCES.iter().any(|ty| ty.name() == item.name)
    };
    program.struct_ids().filter(|&id| has_accounts && is_resource(id)).map(|id| Type::Struct(id, [].into())).collect()
}

/// An endless sequence that depends only on the seed and on the function's signature.
pub(super) fn inputs(program: &Program, function: FunId, seed: u64) -> impl Iterator<Item = Input> {
    let stored = super::tools::function(program, &program[program[function].module].name, "half");
    let mut values = Values { program, stored, rng: Rng::with_seed(!seed), limits_in_16: 0 };
    let resources = resources(program, function);
    std::iter::repeat_with(move || {
        values.limits_in_16 = [0, 2, 8][values.rng.u8(..3) as usize];
        let args = program[function].scope.params().iter().map(|param| values.of(&param.ty)).collect();
        let mut input = Input { args, ..Input::default() };
        for (ty, account) in resources.iter().flat_map(|ty| ACCOUNTS.map(|account| (ty, account))) {
            let value = (values.rng.u8(..6) > 0).then(|| values.of(ty));
            input.state.replace(ty.clone(), account.into(), value);
        }
        input
    })
}

struct Values<'a> {
    program: &'a Program,
    /// The function that is in memory at the start.
    stored: FunId,
    rng: Rng,
    limits_in_16: u8,
}

impl Values<'_> {
    fn of(&mut self, ty: &Type) -> Value {
        match ty.dereferenced() {
            Type::Bool => Value::Bool(self.rng.bool()),
            Type::Int(int) if self.rng.u8(..16) < self.limits_in_16 => Value::Int(match self.rng.u8(..4) {
                0 => int.min_value(),
                1 => int.max_value() - self.rng.u8(..4),
                2 => int.max_value() / 2 + self.rng.u8(..2),
                _ => int.max_value(),
            }),
            Type::Int(int) => Value::int(self.rng.i8(if int.signed { -9 } else { 0 }..12)),
            Type::Address => Value::Address(ACCOUNTS[usize::from(self.rng.bool())].into()),
            Type::Signer => Value::Signer(ACCOUNTS[0].into()),
            Type::Vector(element) => {
                Value::vector((0..self.rng.u8(..4).max(self.rng.u8(..3))).map(|_| self.of(element)).collect())
            }
            Type::Struct(id, args) => {
                let variant = self.rng.u8(..self.program[*id].variants.len() as u8).into();
                Value::variant(
                    variant,
                    self.program.field_types(*id, variant, args).iter().map(|ty| self.of(ty)).collect(),
                )
            }
            Type::Function(_) => Value::Function(Rc::new(Function::Closure {
                function: self.stored,
                type_args: vec![],
                args: vec![None],
            })),
            other => unreachable!("no generated function takes {other:?}"),
        }
    }
}
