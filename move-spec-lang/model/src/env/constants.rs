//! Computes the value of a constant from its typed expression.

use super::declare::visibility;
use super::{Decl, Env, Space};
use crate::check::{Checker, ERROR};
use crate::*;
use move_syntax::{Diagnostic, ast};
use num_bigint::BigInt;
use num_traits::Zero;

impl<'a> Env<'a> {
    /// A constant with an error keeps the error type, so that its uses say nothing more.
    pub(super) fn define_constant(&mut self, id: ConstId, tree: &'a ast::Constant) {
        let reported = self.diagnostics.len();
        self.evaluating.push(id);
        let ((ty, exp), _) = Checker::run(self, self.program[id].module, &Scope::default(), |checker| {
            let ty = checker.value_type(&tree.ty);
            let exp = checker.check(&tree.value, &ty);
            (ty, exp)
        });
        self.evaluating.pop();
        let uses_broken = exp.find(&mut |it| matches!(it.kind, ExpKind::Constant(id) if self.program[id].ty == ERROR));
        if uses_broken.is_some() || self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            return;
        }
        if !is_constant_type(&ty) {
            return self
                .error(tree.ty.loc, "a constant must be a boolean, an integer, an address or a vector of these");
        }
        match evaluate(&self.program, &exp) {
            Ok(value) => {
                let constant = &mut self.program.constants[id.index()];
                (constant.ty, constant.value) = (ty, value);
            }
            Err(error) => self.diagnostics.push(error),
        }
    }

    pub fn is_constant_visible(&self, id: ConstId, from: ModuleId) -> bool {
        let Constant { module, name, .. } = &self.program[id];
        let members = self.members(*module);
        let decl = members.decls.iter().find(|((space, other), _)| *space == Space::Constant && other == name);
        matches!(decl, Some((_, Decl::Constant(_, tree))) if self.is_visible(visibility(tree.visibility), *module, from))
    }

    pub fn is_being_evaluated(&self, id: ConstId) -> bool {
        self.evaluating.contains(&id)
    }
}

fn is_constant_type(ty: &Type) -> bool {
    match ty {
        Type::Vector(element) => is_constant_type(element),
        _ => matches!(ty, Type::Bool | Type::Int(_) | Type::Address),
    }
}

fn evaluate(program: &Program, exp: &Exp) -> Result<Literal, Diagnostic> {
    let not_constant = || Diagnostic::error(exp.loc, "not a valid constant expression");
    let value = match &exp.kind {
        ExpKind::Block { statements, result } => {
            for statement in statements {
                let Statement::Exp(discarded) = statement else { return Err(not_constant()) };
                evaluate(program, discarded)?;
            }
            result.as_ref().map_or(Ok(Literal::Vector(Vec::new())), |result| evaluate(program, result))?
        }
        ExpKind::Literal(literal) => literal.clone(),
        ExpKind::Constant(id) => program[*id].value.clone(),
        ExpKind::Cast(operand) => evaluate(program, operand)?,
        ExpKind::Vector(elements) | ExpKind::Tuple(elements) => {
            let elements: Vec<_> = elements.iter().map(|it| evaluate(program, it)).collect::<Result<_, _>>()?;
            // Bytes have one form, so that equal values are equal literals.
            let byte = |it: &Literal| if let Literal::Int(value) = it { u8::try_from(value).ok() } else { None };
            match exp.ty == Type::vector(Type::U8) {
                true => Literal::Bytes(elements.iter().filter_map(byte).collect()),
                false => Literal::Vector(elements),
            }
        }
        ExpKind::Unary(_, operand) => match evaluate(program, operand)? {
            Literal::Bool(value) => Literal::Bool(!value),
            Literal::Int(value) => Literal::Int(-value),
            _ => return Err(not_constant()),
        },
        ExpKind::Binary(op, left, right) => match (op, evaluate(program, left)?, evaluate(program, right)?) {
            (BinaryOp::Eq, left, right) => Literal::Bool(left == right),
            (BinaryOp::Ne, left, right) => Literal::Bool(left != right),
            (BinaryOp::And, Literal::Bool(left), Literal::Bool(right)) => Literal::Bool(left && right),
            (BinaryOp::Or, Literal::Bool(left), Literal::Bool(right)) => Literal::Bool(left || right),
            (_, Literal::Int(left), Literal::Int(right)) => {
                arithmetic(*op, left, right, &exp.ty).map_err(|problem| Diagnostic::error(exp.loc, problem))?
            }
            _ => return Err(not_constant()),
        },
        _ => return Err(not_constant()),
    };
    match (&value, &exp.ty) {
        (Literal::Int(value), Type::Int(int)) if !int.contains(value) => {
            Err(Diagnostic::error(exp.loc, format!("the value {value} is out of range for `{int}`")))
        }
        _ => Ok(value),
    }
}

fn arithmetic(op: BinaryOp, left: BigInt, right: BigInt, ty: &Type) -> Result<Literal, &'static str> {
    Ok(Literal::Int(match (op, ty) {
        (BinaryOp::Lt, _) => return Ok(Literal::Bool(left < right)),
        (BinaryOp::Le, _) => return Ok(Literal::Bool(left <= right)),
        (BinaryOp::Gt, _) => return Ok(Literal::Bool(left > right)),
        (BinaryOp::Ge, _) => return Ok(Literal::Bool(left >= right)),
        (BinaryOp::Add, _) => left + right,
        (BinaryOp::Sub, _) => left - right,
        (BinaryOp::Mul, _) => left * right,
        (BinaryOp::Div | BinaryOp::Mod, _) if right.is_zero() => return Err("division by zero in a constant"),
        (BinaryOp::Div, _) => left / right,
        (BinaryOp::Mod, _) => left % right,
        (BinaryOp::BitAnd, _) => left & right,
        (BinaryOp::BitOr, _) => left | right,
        (BinaryOp::BitXor, _) => left ^ right,
        (BinaryOp::Shl | BinaryOp::Shr, Type::Int(int)) => {
            let amount = u16::try_from(right).ok().filter(|amount| *amount < int.bits);
            let amount = amount.ok_or("a shift must be by less than the width of the type")?;
            if op == BinaryOp::Shl { (left << amount) & int.max_value() } else { left >> amount }
        }
        _ => return Err("not a valid constant expression"),
    }))
}
