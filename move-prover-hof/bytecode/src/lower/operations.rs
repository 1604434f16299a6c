//! Lowers the expressions that evaluate their operands and then do one thing.

use super::Lowering;
use crate::{Op, Temp};
use move_model::{Exp, ExpKind, Type};

impl Lowering<'_> {
    /// `dests` match the type of the expression.
    pub(super) fn operation_into(&mut self, exp: &Exp, dests: &[Temp]) {
        let loc = exp.loc;
        let (op, args) = match &exp.kind {
            ExpKind::Literal(literal) => (Op::Load(literal.clone(), None), Vec::new()),
            ExpKind::Constant(id) => (Op::Load(self.program[*id].value.clone(), Some(*id)), Vec::new()),
            ExpKind::Local(local, usage) => (Op::Assign(*usage), vec![Temp::from(*local)]),
            ExpKind::Unary(op, operand) => (Op::Unary(*op), vec![self.value(operand)]),
            ExpKind::Binary(op, left, right) => (Op::Binary(*op), self.operands([&**left, right])),
            ExpKind::Cast(operand) => (Op::Cast, vec![self.value(operand)]),
            ExpKind::Vector(elements) => (Op::Vector, self.operands(elements)),
            ExpKind::Pack { variant, fields } => (Op::Pack { variant: *variant }, self.operands(fields)),
            ExpKind::Is { value, variants } => (Op::Is { variants: variants.clone() }, vec![self.inspected(value)]),

            ExpKind::Select { .. } | ExpKind::Index { .. } | ExpKind::Global(_) => {
                (Op::ReadRef, vec![self.borrow(exp, false, None, loc)])
            }
            ExpKind::Deref(reference) => match &reference.kind {
                // As in the compiler, `*&x` is `x`, and may move it.
                ExpKind::Borrow { place, .. } => return self.evaluate_into(place, dests),
                _ => (Op::ReadRef, vec![self.value(reference)]),
            },
            ExpKind::Borrow { mutable, place } => {
                self.borrow(place, *mutable, dests.first().copied(), loc);
                return;
            }
            ExpKind::Freeze(reference) => {
                let reference = self.value(reference);
                return self.assign_all(dests, vec![reference], loc);
            }
            ExpKind::Assign { place, op, value } => return self.assign_place(place, *op, value, loc),
            ExpKind::AssignPattern(pattern, value) => return self.bind_exp(pattern, value),

            ExpKind::Exists(ty, address) => (Op::Exists(ty.clone()), vec![self.value(address)]),
            ExpKind::MoveTo { signer, value } => {
                let args = self.operands([&**signer, value]);
                (Op::MoveTo, self.coerced(args, [&Type::reference(false, Type::Signer)], loc))
            }
            ExpKind::MoveFrom(address) => (Op::MoveFrom, vec![self.value(address)]),

            ExpKind::Call { function, type_args, args } => {
                let args = self.operands(args);
                let params = self.program[*function].scope.params().iter().map(|param| &param.ty);
                (Op::Call { function: *function, type_args: type_args.clone() }, self.coerced(args, params, loc))
            }
            ExpKind::Closure { function, type_args, mask, captured } => {
                let op = Op::Closure { function: *function, type_args: type_args.clone(), mask: mask.clone() };
                (op, self.operands(captured))
            }
            ExpKind::Invoke { callee, args } => (Op::Invoke, self.invocation_operands(callee, args, exp)),
            ExpKind::Spec(spec) => (Op::Spec(spec.clone()), Vec::new()),
            _ => return self.is_not_code = true,
        };
        self.code.emit(dests.to_vec(), op, args, loc);
    }

    /// The function value comes first in the instruction, but is evaluated after its arguments. It may change
    /// a local that is the last of them.
    fn invocation_operands(&mut self, callee: &Exp, args: &[Exp], call: &Exp) -> Vec<Temp> {
        let mut operands = self.late_operands(args.iter().chain([callee]), |position| position + 1 == args.len());
        let function = operands.pop();
        let params = match callee.ty.dereferenced() {
            Type::Function(signature) => signature.params.as_slice(),
            _ => &[],
        };
        function.into_iter().chain(self.coerced(operands, params, call.loc)).collect()
    }
}
