//! The effect of one instruction.

use crate::machine::{Flow, Frame, Machine, failure, reference};
use crate::value::{Root, Step};
use crate::{Function, Stop, Unknown, Value, arithmetic};
use move_model::{BinaryOp, Type, UnaryOp};
use move_stackless_bytecode::{Instruction, Op};
use move_syntax::Loc;
use std::cmp::Ordering;

impl<'a> Machine<'a, '_> {
    pub fn run_instruction(&mut self, frame: &Frame<'a>, at: &'a Instruction) -> Flow<()> {
        let (loc, args) = (at.loc, self.temps(frame, &at.args, at.loc)?);
        if at.op.touches_storage() && self.active.is_reentered(self.program[frame.body.function].module)
            || self.active.is_locked()
                && at.struct_owner(self.program, &frame.body.temps).is_some_and(|it| self.active.refuses_structs_of(it))
        {
            return Err(failure(loc));
        }
        if matches!(at.op, Op::BorrowGlobal | Op::MoveFrom)
            && self.is_held(frame.body.temps[at.dests[0].index()].dereferenced().instantiate(&frame.type_args))
        {
            return Err(crate::Unknown::new(
                loc,
                "the VM refuses a resource that is borrowed across the call of a closure",
            )
            .into());
        }
        let results = match &at.op {
            Op::Call { function, type_args } => {
                let type_args = Type::instantiate_all(type_args, &frame.type_args);
                self.holding(frame, at, |this| this.call(*function, &type_args, args, loc))?
            }
            Op::Invoke => {
                let (callee, ty) = (self.content(&args[0], loc)?.clone(), frame.ty(at.args[0]));
                self.holding(frame, at, |this| this.invoke(&callee, &ty, args[1..].to_vec(), loc))?
            }
            Op::Spec(spec) => return self.check_block(frame, spec),
            Op::Unpack { variant } => match &args[0] {
                Value::Struct(actual, fields) if actual == variant => fields.to_vec(),
                Value::Struct(..) => return Err(failure(loc)),
                _ => return Err(has_no_fields(loc).into()),
            },
            Op::WriteRef => {
                *self.content_mut(&args[0], loc)? = args[1].clone();
                Vec::new()
            }
            Op::MoveTo => {
                let (ty, address) = (frame.ty(at.args[1]), self.address(&args[0], loc)?);
                if self.state.replace(ty.clone(), address.clone(), Some(args[1].clone())).is_some() {
                    return Err(failure(loc));
                }
                self.note_global_write(&ty, &address, loc);
                Vec::new()
            }
            _ => vec![self.compute(frame, at, args)?],
        };
        for (dest, result) in at.dests.iter().zip(results) {
            self.slots[frame.base + dest.index()] = Some(result);
        }
        Ok(())
    }

    /// For the operations with one result.
    fn compute(&mut self, frame: &Frame<'a>, at: &Instruction, mut args: Vec<Value>) -> Flow<Value> {
        let loc = at.loc;
        let ill_typed = || Unknown::ill_typed(loc);
        let declared = &frame.body.temps[at.dests.first().ok_or_else(ill_typed)?.index()];
        let (mutable, result_type) = (declared.is_mut_ref(), || declared.dereferenced().instantiate(&frame.type_args));
        let in_range = |value: num_bigint::BigInt| match declared {
            Type::Int(int) if arithmetic::fits(&value, *int) => Ok(Value::Int(value)),
            _ => Err(failure(loc)),
        };
        Ok(match &at.op {
            Op::Load(literal, _) => {
                let value = Value::of_literal(literal);
                self.note_addresses(&value);
                value
            }
            Op::BorrowLocal if mutable => reference(Root::Slot(frame.base + at.args[0].index()), result_type()),
            Op::Assign(_) | Op::BorrowLocal => args.swap_remove(0),
            Op::ReadRef | Op::Freeze => self.content(&args[0], loc)?.clone(),
            Op::Unary(UnaryOp::Not) => Value::Bool(args[0] == Value::Bool(false)),
            Op::Unary(UnaryOp::Neg) => in_range(-args[0].as_int().ok_or_else(ill_typed)?.clone())?,
            Op::Cast => in_range(args[0].as_int().ok_or_else(ill_typed)?.clone())?,
            Op::Binary(op) => match (declared, &args[0], &args[1]) {
                (Type::Int(int), Value::Int(a), Value::Int(b)) => {
                    let is_assumed_to_fit = || {
                        let pragma = self.program.pragma_is_set(frame.body.function, "addition_overflow_unchecked");
                        self.is_checking && pragma && *op == BinaryOp::Add && int.bits >= 64
                    };
                    let stop = || if is_assumed_to_fit() { Stop::Excluded(loc) } else { failure(loc) };
                    Value::Int(arithmetic::checked(*op, a, b, *int).ok_or_else(stop)?)
                }
                _ => {
                    let args = self.contents(&args, loc)?;
                    Value::Bool(self.compare(*op, &args[0], &args[1], loc)?)
                }
            },
            Op::Vector => Value::vector(args),
            Op::Pack { .. } if matches!(declared, Type::Struct(id, _) if self.shared.is_map(*id)) => {
                return Err(has_no_fields(loc).into());
            }
            Op::Pack { variant } => {
                let value = Value::variant(*variant, args);
                self.check_data_invariants(&value, &result_type());
                value
            }
            Op::Is { variants } => match self.content(&args[0], loc)? {
                Value::Struct(variant, _) => Value::Bool(variants.contains(variant)),
                _ => return Err(has_no_fields(loc).into()),
            },
            Op::BorrowField(field) => {
                let whole @ Value::Struct(..) = self.content(&args[0], loc)? else {
                    return Err(has_no_fields(loc).into());
                };
                let step = whole.step_to(field).ok_or_else(|| failure(loc))?;
                self.borrow_part(&args[0], step, mutable, loc)?.ok_or_else(ill_typed)?
            }
            Op::BorrowElement => self.borrow_element(&args[0], &args[1], mutable, loc)?,
            Op::BorrowGlobal => {
                let (ty, address) = (result_type(), self.address(&args[0], loc)?);
                let value = self.state.resource(&ty, &address).ok_or_else(|| failure(loc))?;
                if !mutable {
                    return Ok(value.clone());
                }
                self.note_global_write(&ty, &address, loc);
                reference(Root::Global(ty.clone(), address), ty)
            }
            Op::Exists(ty) => {
                let address = self.address(&args[0], loc)?;
                Value::Bool(self.state.resource(&ty.instantiate(&frame.type_args), &address).is_some())
            }
            Op::MoveFrom => {
                self.has_removed = true;
                let (ty, address) = (result_type(), self.address(&args[0], loc)?);
                let value = self.state.replace(ty.clone(), address.clone(), None).ok_or_else(|| failure(loc))?;
                self.note_global_write(&ty, &address, loc);
                value
            }
            Op::Closure { function, type_args, mask } => {
                let captured: Vec<Type> = at.args.iter().map(|&arg| frame.ty(arg)).collect();
                if aptos_framework::capture_aborts(self.program, *function, &captured) {
                    return Err(failure(loc));
                }
                Value::closure(*function, Type::instantiate_all(type_args, &frame.type_args), mask, args)
            }
            Op::Call { .. } | Op::Invoke | Op::Spec(_) | Op::Unpack { .. } | Op::WriteRef | Op::MoveTo => {
                return Err(ill_typed().into());
            }
        })
    }

    fn address(&self, value: &Value, loc: Loc) -> Result<num_bigint::BigUint, Unknown> {
        self.content(value, loc)?.as_address().cloned().ok_or_else(|| Unknown::ill_typed(loc))
    }

    pub fn borrow_element(&self, vector: &Value, index: &Value, mutable: bool, loc: Loc) -> Flow<Value> {
        let step = Step::Element(index.as_index().ok_or_else(|| failure(loc))?);
        self.borrow_part(vector, step, mutable, loc)?.ok_or_else(|| failure(loc))
    }

    pub fn compare(&mut self, op: BinaryOp, a: &Value, b: &Value, loc: Loc) -> Result<bool, Unknown> {
        Ok(match op {
            BinaryOp::Eq | BinaryOp::Iff => a == b,
            BinaryOp::Ne => a != b,
            BinaryOp::Lt => self.order(a, b, loc)?.is_lt(),
            BinaryOp::Le => self.order(a, b, loc)?.is_le(),
            BinaryOp::Gt => self.order(a, b, loc)?.is_gt(),
            BinaryOp::Ge => self.order(a, b, loc)?.is_ge(),
            _ => return Err(Unknown::ill_typed(loc)),
        })
    }

    pub fn order(&mut self, a: &Value, b: &Value, loc: Loc) -> Result<Ordering, Unknown> {
        // Closures of one function are ordered by their masks, as numbers, and then by what they capture.
        if let (Value::Function(a), Value::Function(b)) = (a, b)
            && let Function::Closure { function, type_args, args: a } = &**a
            && let Function::Closure { function: other, type_args: other_args, args: b } = &**b
            && (function, type_args) == (other, other_args)
        {
            let by_mask = a.iter().rev().map(Option::is_some).cmp(b.iter().rev().map(Option::is_some));
            let captured = |args: &[Option<Value>]| Value::vector(args.iter().flatten().cloned().collect());
            return if by_mask.is_ne() { Ok(by_mask) } else { self.order(&captured(a), &captured(b), loc) };
        }
        let mut is_known = true;
        a.visit(&mut |part| {
            is_known &= !matches!(part, Value::Function(_) | Value::Map(_));
            self.inspections += u64::from(part.as_address().is_some());
        });
        if is_known || a == b { Ok(a.cmp(b)) } else { Err(Unknown::new(loc, "functions and maps have no known order")) }
    }
}

pub(crate) fn has_no_fields(loc: Loc) -> Unknown {
    Unknown::new(loc, "this looks at the fields of an intrinsic map")
}
