//! Blocks, conditionals, loops, jumps and `match`.

use super::{AMPERSAND, DOT_DOT, MINUS, Parsed, Parser, STAR};
use crate::ast::*;
use crate::lexer::{Keyword, Tok};

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Parsed<Exp> {
        let start = self.here();
        let mut block = Block { uses: Vec::new(), statements: Vec::new(), result: None };
        self.braced(Self::follows_semicolon, |parser| parser.block_item(&mut block))?;
        Ok(self.exp_since(start, ExpKind::Block(Box::new(block))))
    }

    fn block_item(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.here();
        let statement = match self.peek() {
            Tok::Keyword(Keyword::Use) if !block.statements.is_empty() => {
                return self.error(start, "`use` must come before the statements of its block");
            }
            Tok::Keyword(Keyword::Use) => return self.use_declaration().map(|declared| block.uses.push(declared)),
            Tok::Keyword(Keyword::Let) => {
                self.advance(1);
                let pattern = self.pattern()?;
                let ty = self.after(Tok::Colon, Self::ty)?;
                let value = self.after(Tok::Equal, Self::exp)?;
                Statement::Let(Box::new(Let { pattern, ty, value, loc: self.since(start) }))
            }
            _ => {
                let exp = self.exp()?;
                if self.peek() == Tok::RBrace {
                    block.result = Some(exp);
                    return Ok(());
                }
                Statement::Exp(exp)
            }
        };
        let ends_itself = matches!(&statement, Statement::Exp(exp) if self.is_block_like(exp));
        block.statements.push(statement);
        if ends_itself && self.peek() != Tok::Semicolon { Ok(()) } else { self.expect(Tok::Semicolon) }
    }

    /// Whether `exp`, which was just read, needs no `;` as a statement. A line break ends nothing, so a `(` or `*`
    /// after it has been read as a call or a product.
    fn is_block_like(&self, exp: &Exp) -> bool {
        use ExpKind::*;
        matches!(exp.kind, Block(_) | If(..) | Loop(_) | Match(..) | Spec(_)) && self.follows(Tok::RBrace)
    }

    pub(super) fn starts_control(&self) -> bool {
        match self.peek() {
            Tok::Label
            | Tok::Keyword(Keyword::If | Keyword::While | Keyword::Loop | Keyword::Return | Keyword::Abort) => true,
            Tok::Word => self.starts_for(),
            _ => false,
        }
    }

    fn starts_for(&self) -> bool {
        self.is_word("for") && self.peek_at(1) == Tok::LParen && self.is_word_at(3, "in")
    }

    /// A form that ends in a block is the left operand of what follows: `if (c) {1} else {2} + 3` adds to either.
    pub(super) fn control(&mut self) -> Parsed<Exp> {
        let start = self.here();
        let kind = if self.eat(Tok::Keyword(Keyword::If)) {
            let (condition, then) = (self.condition()?, self.body()?);
            let otherwise = self.after(Tok::Keyword(Keyword::Else), Self::body)?;
            ExpKind::If(Box::new(condition), Box::new(then), otherwise.map(Box::new))
        } else if self.eat(Tok::Keyword(Keyword::Return)) {
            let has_value = self.starts_returned_value();
            ExpKind::Return(has_value.then(|| self.body()).transpose()?.map(Box::new))
        } else if self.eat(Tok::Keyword(Keyword::Abort)) {
            ExpKind::Abort(Box::new(self.body()?))
        } else {
            ExpKind::Loop(Box::new(self.loop_exp()?))
        };
        let exp = self.exp_since(start, kind);
        self.binary_after(start, exp, 0)
    }

    fn starts_returned_value(&self) -> bool {
        match self.peek() {
            Tok::Op(_) => matches!(self.peek(), MINUS | STAR | AMPERSAND),
            Tok::Pipe => false,
            _ => !matches!(self.text_at(0), "as" | "else" | "spec" | "}" | ")" | "]" | "," | ":" | ";" | ">" | ""),
        }
    }

    pub(super) fn condition(&mut self) -> Parsed<Exp> {
        self.expect(Tok::LParen)?;
        let condition = self.exp()?;
        self.expect(Tok::RParen)?;
        Ok(condition)
    }

    fn body(&mut self) -> Parsed<Exp> {
        if self.peek() == Tok::LBrace { self.nested(Self::block) } else { self.open_exp() }
    }

    fn label(&mut self) -> Option<Name> {
        (self.peek() == Tok::Label).then(|| {
            let label = self.name_of(&self.text_at(0)[1..], self.here());
            self.advance(1);
            label
        })
    }

    /// Reads `break` or `continue` and its label.
    pub(super) fn jump_label(&mut self) -> Option<Name> {
        self.advance(1);
        self.label()
    }

    fn loop_exp(&mut self) -> Parsed<Loop> {
        let label = self.label();
        if label.is_some() {
            self.expect(Tok::Colon)?;
        }
        let (kind, header_spec) = if self.eat(Tok::Keyword(Keyword::Loop)) {
            (LoopKind::Forever, None)
        } else if self.eat(Tok::Keyword(Keyword::While)) {
            (LoopKind::While(Box::new(self.condition()?)), None)
        } else if self.starts_for() {
            self.for_header()?
        } else {
            return self.expected("`loop`, `while` or `for`");
        };
        let body = self.body()?;
        // After `loop` and `for`, a spec block is the next statement. Invariants can only mean the loop, though.
        let takes_spec = matches!(kind, LoopKind::While(_)) || self.starts_invariants();
        match (header_spec, if takes_spec { self.trailing_spec()? } else { None }) {
            (Some(_), Some(second)) => {
                self.error(second.loc, "a `for` loop has a spec block in its header or after its body, not both")
            }
            (header, trailing) => Ok(Loop { label, kind, body, spec: header.or(trailing) }),
        }
    }

    /// Whether a spec block comes next in which a member starts with `invariant`.
    fn starts_invariants(&self) -> bool {
        if self.peek() != Tok::Keyword(Keyword::Spec) || self.peek_at(1) != Tok::LBrace {
            return false;
        }
        let starts_member = |ahead: usize| ahead == 2 || self.peek_at(ahead - 1) == Tok::Semicolon;
        (2..self.token(1).partner as usize - self.at)
            .any(|ahead| starts_member(ahead) && self.text_at(ahead) == "invariant")
    }

    fn for_header(&mut self) -> Parsed<(LoopKind, Option<SpecBlock>)> {
        self.advance(2);
        let variable = self.name()?;
        self.expect_word("in")?;
        let range = self.exp()?;
        let ExpKind::Binary(BinaryOp::Range, from, to) = range.kind else {
            return self.error(range.loc, "a `for` loop runs over a range, as in `0..n`");
        };
        let spec = self.trailing_spec()?;
        self.expect(Tok::RParen)?;
        Ok((LoopKind::For { variable, from, to }, spec))
    }

    /// The token after the bracket group that opens `ahead`.
    fn after_group(&self, ahead: usize) -> Tok {
        self.peek_at(self.token(ahead).partner as usize + 1 - self.at)
    }

    /// A function may be called `match`.
    pub(super) fn starts_match(&self) -> bool {
        self.after_group(1) == Tok::LBrace
    }

    pub(super) fn match_exp(&mut self) -> Parsed<ExpKind> {
        self.advance(1);
        let start = self.here();
        let mut subjects = self.args()?;
        let subject =
            if subjects.len() == 1 { subjects.remove(0) } else { self.exp_since(start, ExpKind::Tuple(subjects)) };
        self.expect(Tok::LBrace)?;
        let mut arms = Vec::new();
        while !self.eat(Tok::RBrace) {
            arms.push(self.arm()?);
            let ends_in_brace = self.follows(Tok::RBrace);
            if !self.eat(Tok::Comma) && !ends_in_brace && self.peek() != Tok::RBrace {
                return self.expected("`,` or `}`");
            }
        }
        Ok(ExpKind::Match(Box::new(subject), arms))
    }

    fn arm(&mut self) -> Parsed<Arm> {
        let start = self.here();
        let pattern = self.pattern()?;
        let guard = self.after(Tok::Keyword(Keyword::If), Self::exp)?;
        self.expect(Tok::FatArrow)?;
        // A block needs no comma, and these tokens after it start the next pattern.
        let is_lone_block = self.peek() == Tok::LBrace && matches!(self.after_group(0), Tok::LParen | MINUS | DOT_DOT);
        let body = if is_lone_block { self.nested(Self::block)? } else { self.exp()? };
        Ok(Arm { pattern, guard, body, loc: self.since(start) })
    }
}
