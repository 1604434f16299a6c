//! `assert!`, `assert_eq!` and `assert_ne!`, which become a test and an abort.

use super::Checker;
use crate::*;
use move_syntax::{Loc, ast};

/// The code of an `assert!` that names none.
const UNSPECIFIED_ABORT_CODE: u64 = 0xCA26_CBD9_BE0B_0000;

impl<'a> Checker<'_, 'a> {
    pub(super) fn macro_call(&mut self, name: &ast::Name, args: &'a [ast::Exp], loc: Loc) -> Exp {
        let (condition, code) = match (name.as_str(), args) {
            ("assert", [condition, rest @ ..]) => {
                let condition = self.check(condition, &Type::Bool);
                let code = match rest {
                    [] => Exp::literal(Literal::Int(UNSPECIFIED_ABORT_CODE.into()), Type::U64, loc),
                    [code] => self.abort_code(code),
                    [format, values @ ..] => self.message(format, values, loc),
                };
                (condition, code)
            }
            ("assert_eq" | "assert_ne", [left, right, rest @ ..]) => {
                self.require_version(4, "`assert_eq!` and `assert_ne!`", loc);
                let (op, sign) = if name.as_str() == "assert_eq" { (BinaryOp::Eq, "==") } else { (BinaryOp::Ne, "!=") };
                let left = self.exp(left, None);
                let condition = self.comparison(op, left, right, loc);
                let message = match rest {
                    [] => {
                        let text = format!("assertion `left {sign} right` failed");
                        Exp::literal(Literal::Bytes(text.into_bytes()), Type::vector(Type::U8), loc)
                    }
                    [message] => self.check(message, &Type::vector(Type::U8)),
                    [format, values @ ..] => self.message(format, values, loc),
                };
                (condition, message)
            }
            ("assert" | "assert_eq" | "assert_ne", _) => {
                return self.fail(loc, format!("`{name}!` needs more arguments"));
            }
            _ => return self.fail(name.loc, format!("unknown macro `{name}!`")),
        };
        let abort = ExpKind::Abort(Box::new(code)).at(Type::unit(), loc);
        Exp::if_else(condition, Exp::unit(loc), abort, loc)
    }

    /// The values are computed, since that may abort, but not printed: no specification can see the message.
    fn message(&mut self, format: &'a ast::Exp, values: &'a [ast::Exp], loc: Loc) -> Exp {
        self.require_version(4, "abort messages", loc);
        let text = self.check(format, &Type::vector(Type::U8));
        match &text.kind {
            ExpKind::Literal(Literal::Bytes(bytes)) => {
                let holes = String::from_utf8_lossy(bytes).replace("{{", "").matches("{}").count();
                if holes != values.len() {
                    self.error(format.loc, format!("the message has {holes} `{{}}` for {} values", values.len()));
                }
            }
            _ if text.ty == super::ERROR => {}
            _ => self.error(format.loc, "a message with values must be a literal byte string"),
        }
        let mut statements = Vec::new();
        for value in values {
            let (value, loc) = (self.exp(value, None), value.loc);
            let is_reference = self.in_spec || matches!(self.head(&value.ty), Type::Ref { .. });
            statements.push(Statement::Exp(if is_reference { value } else { self.borrow(value, false, loc) }));
        }
        Exp::block(statements, text, loc)
    }
}
