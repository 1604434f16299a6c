//! Integer operations: exact, as in specifications, and checked, as in the VM.

use move_model::{BinaryOp, IntType};
use num_bigint::BigInt;
use num_traits::Zero;

/// Division rounds toward zero. Absent for a zero divisor, and for a shift that is negative or huge.
pub(crate) fn exact(op: BinaryOp, a: &BigInt, b: &BigInt) -> Option<BigInt> {
    let shift = || u16::try_from(b).ok();
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div if !b.is_zero() => a / b,
        BinaryOp::Mod if !b.is_zero() => a % b,
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::Shl => a << shift()?,
        BinaryOp::Shr => a >> shift()?,
        _ => return None,
    })
}

/// Absent where the VM aborts.
pub(crate) fn checked(op: BinaryOp, a: &BigInt, b: &BigInt, int: IntType) -> Option<BigInt> {
    match op {
        BinaryOp::Shl | BinaryOp::Shr if *b >= int.bits.into() => None,
        BinaryOp::Shl => Some(wrapped(&exact(op, a, b)?, int)),
        // The remainder fails wherever the quotient does.
        BinaryOp::Mod => checked(BinaryOp::Div, a, b, int).and(exact(op, a, b)),
        _ => exact(op, a, b).filter(|result| fits(result, int)),
    }
}

pub(crate) fn fits(value: &BigInt, int: IntType) -> bool {
    match int.signed {
        true => int.min_value() <= *value && *value <= int.max_value(),
        false => *value >= BigInt::ZERO && value.bits() <= u64::from(int.bits),
    }
}

/// The value of the type that has the same low bits.
pub(crate) fn wrapped(value: &BigInt, int: IntType) -> BigInt {
    let mask = IntType::unsigned(int.bits).max_value();
    ((value - int.min_value()) & mask) + int.min_value()
}
