//! What each instruction computes, and when it aborts.

use super::blocks::Frame;
use super::{AbortCode, Analysis, Event, Path, State};
use crate::logic::{Op, Term};
use move_model::{BinaryOp, ConditionKind, IntType, Type, UnaryOp};
use move_stackless_bytecode::{Instruction, Op as Code, Temp};

impl<'a> Analysis<'a> {
    pub(super) fn operand(&self, frame: &Frame, state: &State, temp: Temp) -> Term {
        state.slots.get(&frame.slot(temp)).copied().unwrap_or_else(|| self.unknown(&frame.ty(temp)))
    }

    pub(super) fn run_instruction(&mut self, frame: &Frame<'a>, path: &mut Path, instruction: &Instruction) {
        let known = path.claims.len();
        let outputs = self.outputs(frame, path, instruction);
        if !matches!(instruction.op, Code::Call { .. } | Code::Invoke) {
            path.claims[known..].iter_mut().for_each(|claim| claim.code = AbortCode::Failure);
        }
        let locals = &self.cx.program[frame.body.function].scope.locals;
        for (&dest, value) in instruction.dests.iter().zip(outputs) {
            path.state.slots.insert(frame.slot(dest), value);
            if let Some(local) = locals.get(dest.index()).filter(|local| !local.is_generated) {
                let named = self.values(&path.state, &[value], std::slice::from_ref(&local.ty))[0];
                self.names.entry(named).or_insert_with(|| local.name.clone());
            }
        }
    }

    fn outputs(&mut self, frame: &Frame<'a>, path: &mut Path, instruction: &Instruction) -> Vec<Term> {
        let t = self.t;
        let types: Vec<Type> = instruction.args.iter().map(|&arg| frame.ty(arg)).collect();
        let result = instruction.dests.first().map_or_else(Type::unit, |&dest| frame.ty(dest));
        if let Code::BorrowLocal = instruction.op
            && result.is_mut_ref()
        {
            return vec![t.leaf(Op::Slot(frame.slot(instruction.args[0])), &result)];
        }
        let operands: Vec<Term> = instruction.args.iter().map(|&arg| self.operand(frame, &path.state, arg)).collect();
        let values = self.values(&path.state, &operands, &types);
        let instantiated = |type_args: &[Type]| Type::instantiate_all(type_args, &frame.type_args);
        let is_place = result.is_mut_ref();
        vec![match &instruction.op {
            Code::Assign(_) if is_place => operands[0],
            Code::Assign(_) | Code::BorrowLocal | Code::ReadRef | Code::Freeze => values[0],
            Code::Load(literal, constant) => self.constant(literal, *constant, &result, instruction.loc),
            Code::Unary(UnaryOp::Not) => t.not(values[0]),
            Code::Unary(UnaryOp::Neg) => self.arithmetic(frame, path, BinaryOp::Sub, [t.int(0), values[0]], &result),
            Code::Binary(op) => self.arithmetic(frame, path, *op, [values[0], values[1]], &result),
            Code::Cast => {
                if let (Type::Int(from), Type::Int(to)) = (&types[0], &result) {
                    self.check_range(
                        path,
                        values[0],
                        *to,
                        from.min_value() < to.min_value(),
                        from.max_value() > to.max_value(),
                    );
                }
                t.make(Op::Cast, values, &result)
            }
            Code::Vector => t.make(Op::Vector, values, &result),
            Code::Pack { variant } => t.make(Op::Pack(*variant), values, &result),
            Code::Unpack { variant } => {
                self.abort_unless(path, t.is(values[0], vec![*variant]));
                return t
                    .fields_of(types[0].dereferenced(), *variant)
                    .iter()
                    .map(|field| t.field(values[0], field))
                    .collect();
            }
            Code::Is { variants } => t.any(variants.iter().map(|&variant| t.is(values[0], vec![variant]))),
            Code::BorrowField(field) => {
                self.abort_unless(path, t.has_field(values[0], field));
                if is_place { t.raw(Op::InField(field.clone()), operands, &result) } else { t.field(values[0], field) }
            }
            Code::BorrowElement => {
                self.abort_unless(path, t.lt(values[1], t.len(values[0])));
                if is_place { t.raw(Op::InElement, operands, &result) } else { t.at(values[0], values[1]) }
            }
            Code::BorrowGlobal => {
                let ty = result.dereferenced();
                self.abort_unless(path, t.exists(path.state.memory, ty, values[0]));
                if !is_place {
                    return vec![t.global(path.state.memory, ty, values[0])];
                }
                self.claim(path, Event::Writes(ty.clone(), Some(values[0])));
                t.raw(Op::Resource, values, ty)
            }
            Code::WriteRef => {
                self.write(path, operands[0], values[1]);
                return Vec::new();
            }
            Code::Exists(ty) => t.exists(path.state.memory, &ty.instantiate(&frame.type_args), values[0]),
            Code::MoveTo => {
                let address = t.make(Op::AddressOf, vec![values[0]], &Type::Address);
                self.claim(path, Event::AbortsIf(t.exists(path.state.memory, &types[1], address)));
                self.set_resource(path, &types[1], address, Some(values[1]), false);
                return Vec::new();
            }
            Code::MoveFrom => {
                self.abort_unless(path, t.exists(path.state.memory, &result, values[0]));
                let value = t.global(path.state.memory, &result, values[0]);
                self.set_resource(path, &result, values[0], None, true);
                value
            }
            Code::Call { function, type_args } => {
                return self.call(path, *function, instantiated(type_args), &operands, instruction.loc);
            }
            Code::Closure { function, type_args, mask } => {
                let captured: Vec<Type> = values.iter().map(|&value| t.ty(value)).collect();
                if aptos_framework::capture_aborts(self.cx.program, *function, &captured) {
                    self.abort_unless(path, t.bool(false));
                }
                t.raw(Op::Closure(*function, instantiated(type_args), mask.clone()), values, &result)
            }
            Code::Invoke => return self.invoke(path, values[0], &operands[1..], instruction.loc),
            Code::Spec(spec) => {
                if spec.conditions.iter().any(|condition| matches!(condition.kind, ConditionKind::Update { .. })) {
                    self.omissions.push((instruction.loc, "updates of specification variables are not described"));
                }
                return Vec::new();
            }
        }]
    }

    fn arithmetic(&mut self, frame: &Frame, path: &mut Path, op: BinaryOp, [a, b]: [Term; 2], ty: &Type) -> Term {
        let t = self.t;
        let result = t.binary(op, a, b, ty);
        let Type::Int(int) = *ty else { return result };
        let is_unchecked =
            || int.bits >= 64 && self.cx.program.pragma_is_set(frame.body.function, "addition_overflow_unchecked");
        match op {
            BinaryOp::Add if is_unchecked() => {}
            BinaryOp::Sub if !int.signed => self.claim(path, Event::AbortsIf(t.lt(a, b))),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => self.check_range(path, result, int, int.signed, true),
            BinaryOp::Div | BinaryOp::Mod => {
                self.claim(path, Event::AbortsIf(t.eq(b, t.int(0))));
                if int.signed {
                    self.claim(path, Event::AbortsIf(t.and(t.eq(a, t.int(int.min_value())), t.eq(b, t.int(-1)))));
                }
            }
            BinaryOp::Shl | BinaryOp::Shr => self.abort_unless(path, t.lt(b, t.int(int.bits))),
            _ => {}
        }
        result
    }

    fn check_range(&self, path: &mut Path, value: Term, int: IntType, may_be_below: bool, may_be_above: bool) {
        let t = self.t;
        if may_be_below {
            self.claim(path, Event::AbortsIf(t.lt(value, t.int(int.min_value()))));
        }
        if may_be_above {
            self.abort_unless(path, t.le(value, t.int(int.max_value())));
        }
    }
}
