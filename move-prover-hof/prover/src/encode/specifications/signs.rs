//! Which dividends are evidently not negative. Division rounds toward zero, and for these that is the solver's own.

use super::Specs;
use super::env::Env;
use crate::encode::error::Result;
use move_model::{BinaryOp, Builtin, Exp, ExpKind, IntType, Literal, Type};
use num_bigint::BigInt;

/// A specification may pass a `vector<i64>` for a `vector<u64>`, so type arguments count.
pub(super) fn is_unsigned(ty: &Type) -> bool {
    !matches!(ty.dereferenced(), Type::Num | Type::Int(IntType { signed: true, .. }))
        && ty.dereferenced().parts().into_iter().all(is_unsigned)
}

impl<'a> Specs<'a> {
    /// Whether the value is not negative, or for one with parts, whether its unsigned parts are not.
    pub(super) fn is_natural(&self, env: &Env<'a>, exp: &Exp) -> Result<bool> {
        let all = |parts: &[&Exp]| -> Result<bool> {
            parts.iter().try_fold(true, |all, part| Ok(all && self.is_natural(env, part)?))
        };
        let is_unsigned = is_unsigned(&env.ty(&exp.ty));
        Ok(match &exp.kind {
            ExpKind::Literal(Literal::Int(value)) => *value >= BigInt::ZERO,
            ExpKind::Builtin(Builtin::Len, _) => true,
            ExpKind::Constant(_) => is_unsigned,
            ExpKind::Result(_) => is_unsigned && env.is_typed,
            ExpKind::Global(_) => is_unsigned && !self.cx.makes_up_resources(),
            ExpKind::Local(local, _) => {
                self.lookup(env, *local)?.map_or(is_unsigned && env.is_typed, |operand| operand.is_natural)
            }
            ExpKind::Select { base, .. } | ExpKind::Index { vector: base, .. } => is_unsigned && all(&[base])?,
            ExpKind::SpecCall { function, args, .. } if self.program[*function].body.is_none() => {
                is_unsigned && all(&args.iter().collect::<Vec<_>>())?
            }
            ExpKind::Cast(inner) | ExpKind::Old(inner) | ExpKind::Deref(inner) | ExpKind::InState(_, inner) => {
                all(&[inner])?
            }
            // It wraps around at the width of its operand.
            ExpKind::Binary(BinaryOp::Shl, a, _) if matches!(env.ty(&a.ty).dereferenced(), Type::Int(int) if int.signed) => {
                false
            }
            ExpKind::Binary(
                BinaryOp::Add | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Mod | BinaryOp::Shl | BinaryOp::Shr,
                a,
                b,
            ) => all(&[a, b])?,
            ExpKind::If { then, otherwise: Some(otherwise), .. } => all(&[then, otherwise])?,
            _ => false,
        })
    }
}
