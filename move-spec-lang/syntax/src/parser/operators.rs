//! Assignments, casts, and binary, prefix and postfix operators.

use super::{AMPERSAND, LESS, MINUS, Parsed, Parser, STAR};
use crate::Loc;
use crate::ast::{BinaryOp, Exp, ExpKind, Pattern, Type, UnaryOp};
use crate::lexer::{Keyword, Tok};

/// All binary operators group to the left, `==>` included.
pub(super) fn precedence(op: BinaryOp) -> u8 {
    use BinaryOp::*;
    match op {
        Implies | Iff => 1,
        Or => 2,
        And => 3,
        Eq | Ne | Lt | Le | Gt | Ge => 4,
        Range => 5,
        BitOr => 6,
        Xor => 7,
        BitAnd => 8,
        Shl | Shr => 9,
        Add | Sub => 10,
        Mul | Div | Mod => 11,
    }
}

/// Bounds the search for the `=` after a pattern with a path and type arguments.
const MAX_PATTERN_HEAD: usize = 256;

impl Parser<'_> {
    pub(super) fn exp_since(&self, start: Loc, kind: ExpKind) -> Exp {
        Exp { kind, loc: self.since(start) }
    }

    /// An expression that a delimiter will end. A cast at its end applies to all of it.
    pub(super) fn exp(&mut self) -> Parsed<Exp> {
        self.chain(|parser| {
            let start = parser.here();
            let mut exp = parser.open_exp()?;
            while parser.peek() == Tok::Keyword(Keyword::As) {
                exp = parser.cast(start, exp)?;
            }
            Ok(exp)
        })
    }

    /// An expression at the end of another, as after `else`. It has a cast only on a lone operand.
    pub(super) fn open_exp(&mut self) -> Parsed<Exp> {
        self.chain(|parser| {
            let start = parser.here();
            if let Some(pattern) = parser.assigned_pattern() {
                let value = parser.nested(Self::open_exp)?;
                return Ok(parser.exp_since(start, ExpKind::Assign(Box::new(pattern), Box::new(value))));
            }
            let left = parser.operand()?;
            parser.rest_of_exp(start, left)
        })
    }

    fn rest_of_exp(&mut self, start: Loc, mut left: Exp) -> Parsed<Exp> {
        let Some((op, length)) = self.assignment_operator() else {
            if self.peek() == Tok::Keyword(Keyword::As) {
                left = self.cast(start, left)?;
            }
            return self.binary_after(start, left, 0);
        };
        self.advance(length);
        let (target, value) = (Box::new(left), Box::new(self.nested(Self::open_exp)?));
        let kind = match op {
            Some(op) => ExpKind::Compound(op, target, value),
            None => ExpKind::Mutate(target, value),
        };
        Ok(self.exp_since(start, kind))
    }

    /// Reads `pattern =`, if that is what comes.
    fn assigned_pattern(&mut self) -> Option<Pattern> {
        let mut ahead = 0;
        let mut open_angles = 0;
        while ahead < MAX_PATTERN_HEAD {
            match self.peek_at(ahead) {
                Tok::Word | Tok::Number | Tok::ColonColon => {}
                LESS if self.touches(ahead) => open_angles += 1,
                Tok::Greater if open_angles > 0 => open_angles -= 1,
                Tok::Comma if open_angles > 0 => {}
                _ => break,
            }
            ahead += 1;
        }
        if matches!(self.peek_at(ahead), Tok::LParen | Tok::LBrace) {
            ahead = self.token(ahead).partner as usize + 1 - self.at;
        }
        if self.peek_at(ahead) != Tok::Equal {
            return None;
        }
        self.attempt(|parser| parser.pattern().and_then(|pattern| parser.expect(Tok::Equal).map(|()| pattern)))
    }

    fn is_joined(&self, ahead: usize, kind: Tok) -> bool {
        self.peek_at(ahead) == kind && self.touches(ahead)
    }

    /// The operator of a compound assignment, and the number of tokens.
    fn assignment_operator(&self) -> Option<(Option<BinaryOp>, usize)> {
        match self.peek() {
            Tok::Equal => Some((None, 1)),
            Tok::OpAssign(op) => Some((Some(op), 1)),
            Tok::Pipe if self.is_joined(1, Tok::Equal) => Some((Some(BinaryOp::BitOr), 2)),
            Tok::Greater if self.is_joined(1, Tok::Greater) && self.is_joined(2, Tok::Equal) => {
                Some((Some(BinaryOp::Shr), 3))
            }
            _ => None,
        }
    }

    /// The operator that comes next, and its number of tokens.
    pub(super) fn binary_operator(&self) -> Option<(BinaryOp, usize)> {
        match self.peek() {
            Tok::Op(op) => Some((op, 1)),
            Tok::Pipe | Tok::Greater if self.assignment_operator().is_some() => None,
            Tok::Pipe if self.is_joined(1, Tok::Pipe) => Some((BinaryOp::Or, 2)),
            Tok::Pipe => Some((BinaryOp::BitOr, 1)),
            Tok::Greater if self.is_joined(1, Tok::Greater) => Some((BinaryOp::Shr, 2)),
            Tok::Greater if self.is_joined(1, Tok::Equal) => Some((BinaryOp::Ge, 2)),
            Tok::Greater => Some((BinaryOp::Gt, 1)),
            _ => None,
        }
    }

    /// An expression whose operators all bind tighter than `above`.
    pub(super) fn binary(&mut self, above: u8) -> Parsed<Exp> {
        self.chain(|parser| {
            let start = parser.here();
            let left = parser.operand()?;
            parser.binary_after(start, left, above)
        })
    }

    pub(super) fn binary_after(&mut self, start: Loc, mut left: Exp, above: u8) -> Parsed<Exp> {
        while let Some((op, length)) = self.binary_operator().filter(|(op, _)| precedence(*op) > above) {
            self.advance(length);
            let right = self.binary(precedence(op))?;
            self.add_link()?;
            left = self.exp_since(start, ExpKind::Binary(op, Box::new(left), Box::new(right)));
        }
        Ok(left)
    }

    fn cast(&mut self, start: Loc, value: Exp) -> Parsed<Exp> {
        self.advance(1);
        self.add_link()?;
        let ty = self.type_in_exp()?;
        Ok(self.exp_since(start, ExpKind::Cast(Box::new(value), ty)))
    }

    /// An operand of a binary operator: a unary expression, with its variant test if it has one.
    fn operand(&mut self) -> Parsed<Exp> {
        let start = self.here();
        let value = self.unary()?;
        if !self.eat_word("is") {
            return Ok(value);
        }
        self.add_link()?;
        let mut variants = vec![self.type_in_exp()?];
        while self.binary_operator() == Some((BinaryOp::BitOr, 1)) {
            self.advance(1);
            variants.push(self.type_in_exp()?);
        }
        Ok(self.exp_since(start, ExpKind::Is(Box::new(value), variants)))
    }

    pub(super) fn unary(&mut self) -> Parsed<Exp> {
        self.nested(|parser| {
            let start = parser.here();
            let op = match parser.peek() {
                Tok::Bang => UnaryOp::Not,
                MINUS if !parser.starts_literal() => UnaryOp::Negate,
                STAR => UnaryOp::Deref,
                AMPERSAND if parser.is_word_at(1, "mut") => UnaryOp::BorrowMut,
                AMPERSAND => UnaryOp::Borrow,
                _ => return parser.term().and_then(|term| parser.postfix(start, term)),
            };
            parser.advance(if op == UnaryOp::BorrowMut { 2 } else { 1 });
            let operand = parser.unary()?;
            Ok(parser.exp_since(start, ExpKind::Unary(op, Box::new(operand))))
        })
    }

    fn postfix(&mut self, start: Loc, mut exp: Exp) -> Parsed<Exp> {
        loop {
            let kind = match self.peek() {
                Tok::Dot => self.selection(Box::new(exp))?,
                Tok::LParen => ExpKind::Invoke(Box::new(exp), self.args()?),
                // `[name = ...` starts properties, as in `forall x in v [weight = 2]: ...`.
                Tok::LBracket if !(self.peek_at(1) == Tok::Word && self.peek_at(2) == Tok::Equal) => {
                    self.advance(1);
                    let index = self.exp()?;
                    self.expect(Tok::RBracket)?;
                    ExpKind::Index(Box::new(exp), Box::new(index))
                }
                _ => return Ok(exp),
            };
            self.add_link()?;
            exp = self.exp_since(start, kind);
        }
    }

    fn selection(&mut self, receiver: Box<Exp>) -> Parsed<ExpKind> {
        self.advance(1);
        let is_call = self.peek() == Tok::Word && matches!(self.peek_at(1), Tok::LParen | Tok::ColonColon);
        let name = self.field_name()?;
        let type_args = if is_call {
            self.after(Tok::ColonColon, |parser| parser.list(LESS, Tok::Greater, Self::ty))?
        } else if let Some(type_args) = self.type_args_before_call() {
            Some(type_args)
        } else {
            return Ok(ExpKind::Field(receiver, name));
        };
        Ok(ExpKind::MethodCall { receiver, name, type_args, args: self.args()? })
    }

    /// The `<T>` of `x.f<T>(...)`.
    fn type_args_before_call(&mut self) -> Option<Vec<Type>> {
        if !self.is_joined(0, LESS) {
            return None;
        }
        self.attempt(|parser| {
            let types = parser.list(LESS, Tok::Greater, Self::ty)?;
            if parser.is_joined(0, Tok::LParen) { Ok(types) } else { parser.expected("`(`") }
        })
    }

    pub(super) fn args(&mut self) -> Parsed<Vec<Exp>> {
        self.list(Tok::LParen, Tok::RParen, Self::exp)
    }
}
