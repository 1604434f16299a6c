//! Expressions that operators apply to: literals, names, calls, lambdas, quantifiers and state labels.

use super::{DOT_DOT, LESS, Parsed, Parser, STAR};
use crate::ast::*;
use crate::lexer::{Keyword, Tok};

/// What a quantifier and `forall ... apply` have before their body.
pub(super) struct QuantifierHead {
    pub bindings: Vec<Binding>,
    pub triggers: Vec<Vec<Exp>>,
    pub properties: Vec<Property>,
    pub condition: Option<Exp>,
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Exp> {
        let start = self.here();
        let kind = match self.peek() {
            _ if self.starts_control() => return self.control(),
            _ if self.starts_state_label() => self.in_state()?,
            Tok::LParen => return self.parenthesized(),
            Tok::LBrace => return self.block(),
            Tok::Word => self.after_a_word()?,
            Tok::Pipe => self.lambda()?,
            Tok::Keyword(keyword @ (Keyword::Move | Keyword::Copy)) => {
                self.advance(1);
                match (self.peek(), keyword) {
                    (Tok::Pipe, _) => self.lambda()?,
                    (_, Keyword::Move) => ExpKind::Move(self.name()?),
                    _ => ExpKind::Copy(self.name()?),
                }
            }
            Tok::Keyword(Keyword::Break) => ExpKind::Break(self.jump_label()),
            Tok::Keyword(Keyword::Continue) => ExpKind::Continue(self.jump_label()),
            Tok::Keyword(Keyword::Spec) => ExpKind::Spec(Box::new(self.code_spec()?)),
            _ if self.starts_literal() => ExpKind::Literal(self.literal()?),
            Tok::Number | Tok::ColonColon => self.named()?,
            _ => return self.expected("an expression"),
        };
        Ok(self.exp_since(start, kind))
    }

    fn parenthesized(&mut self) -> Parsed<Exp> {
        let start = self.here();
        let mut annotation = None;
        let mut is_first = true;
        let mut items = self.list(Tok::LParen, Tok::RParen, |parser| {
            let item = parser.exp()?;
            if std::mem::take(&mut is_first) && parser.eat(Tok::Colon) {
                annotation = Some(parser.ty()?);
                if parser.peek() != Tok::RParen {
                    return parser.expected("`)`");
                }
            }
            Ok(item)
        })?;
        let kind = match annotation {
            Some(ty) => ExpKind::Annotated(Box::new(items.remove(0)), ty),
            None if items.len() == 1 => return Ok(items.remove(0)),
            None => ExpKind::Tuple(items),
        };
        Ok(self.exp_since(start, kind))
    }

    /// The forms that start with a word which is a keyword only there, or else a name.
    fn after_a_word(&mut self) -> Parsed<ExpKind> {
        let binds_at = |ahead| {
            self.peek_at(ahead) == Tok::Word
                && (self.peek_at(ahead + 1) == Tok::Colon || self.is_word_at(ahead + 1, "in"))
        };
        match (self.text_at(0), self.peek_at(1)) {
            ("forall", _) if binds_at(1) => self.quantifier(QuantifierKind::Forall),
            ("exists", _) if binds_at(1) => self.quantifier(QuantifierKind::Exists),
            ("choose", _) if binds_at(1) => self.quantifier(QuantifierKind::Choose),
            ("choose", _) if self.is_word_at(1, "min") && binds_at(2) => self.quantifier(QuantifierKind::ChooseMin),
            ("requires_of", LESS) => self.behavior(Behavior::RequiresOf),
            ("aborts_of", LESS) => self.behavior(Behavior::AbortsOf),
            ("ensures_of", LESS) => self.behavior(Behavior::EnsuresOf),
            ("result_of", LESS) => self.behavior(Behavior::ResultOf),
            ("unchanged_of", LESS) => self.behavior(Behavior::UnchangedOf),
            ("folds_of", LESS) => self.behavior(Behavior::FoldsOf),
            ("match", Tok::LParen) if self.starts_match() => self.match_exp(),
            ("vector", LESS | Tok::LBracket) => {
                self.advance(1);
                Ok(ExpKind::Vector(self.type_args()?, self.list(Tok::LBracket, Tok::RBracket, Self::exp)?))
            }
            (_, Tok::Bang) if self.peek_at(2) == Tok::LParen => {
                let name = self.take_name();
                self.advance(1);
                Ok(ExpKind::Macro(name, self.args()?))
            }
            _ => self.named(),
        }
    }

    fn named(&mut self) -> Parsed<ExpKind> {
        let path = self.path()?;
        let type_args = self.type_args_in_exp();
        Ok(match self.peek() {
            Tok::LParen => ExpKind::Call(path, type_args, self.args()?),
            Tok::LBrace if !self.starts_trigger() => {
                ExpKind::Pack(path, type_args, self.list(Tok::LBrace, Tok::RBrace, Self::field_value)?)
            }
            _ => ExpKind::Name(path, type_args),
        })
    }

    /// Tells `forall i in 0..n {f(i)}: ...` from a struct called `n`.
    fn starts_trigger(&self) -> bool {
        self.peek_at(1) == Tok::Word
            && matches!(self.peek_at(2), Tok::LParen | Tok::LBracket | Tok::ColonColon | Tok::Dot | LESS)
    }

    fn field_value(&mut self) -> Parsed<(Name, Exp)> {
        let name = self.field_name()?;
        let value = match self.after(Tok::Colon, Self::exp)? {
            Some(value) => value,
            None => Exp { kind: ExpKind::Name(name.clone().into(), None), loc: name.loc },
        };
        Ok((name, value))
    }

    fn lambda(&mut self) -> Parsed<ExpKind> {
        let params = self.list(Tok::Pipe, Tok::Pipe, |parser| {
            Ok((parser.pattern()?, parser.after(Tok::Colon, Self::type_between_pipes)?))
        })?;
        let body = self.open_exp()?;
        let abilities = self.after_word("has", Self::constraints)?.unwrap_or_default();
        let spec = self.trailing_spec()?;
        Ok(ExpKind::Lambda(Box::new(Lambda { params, body, abilities, spec })))
    }

    fn quantifier(&mut self, kind: QuantifierKind) -> Parsed<ExpKind> {
        self.advance(if kind == QuantifierKind::ChooseMin { 2 } else { 1 });
        let QuantifierHead { bindings, triggers, properties, mut condition } = self.quantifier_head()?;
        let body = if matches!(kind, QuantifierKind::Forall | QuantifierKind::Exists) {
            self.expect(Tok::Colon)?;
            self.open_exp()?
        } else if let Some(extra) = bindings.get(1) {
            return self.error(extra.name.loc, "`choose` binds one variable");
        } else {
            condition.take().map_or_else(|| self.expected("`where`"), Ok)?
        };
        Ok(ExpKind::Quantifier(Box::new(Quantifier { kind, bindings, triggers, properties, condition, body })))
    }

    pub(super) fn quantifier_head(&mut self) -> Parsed<QuantifierHead> {
        let bindings = self.separated(Self::binding)?;
        let mut properties = self.properties()?;
        let mut triggers = Vec::new();
        while self.peek() == Tok::LBrace {
            triggers.push(self.list(Tok::LBrace, Tok::RBrace, Self::exp)?);
        }
        properties.extend(self.properties()?);
        let condition = self.after_word("where", Self::open_exp)?;
        Ok(QuantifierHead { bindings, triggers, properties, condition })
    }

    fn binding(&mut self) -> Parsed<Binding> {
        let name = self.name()?;
        let domain = if self.eat(Tok::Colon) {
            Domain::Type(self.ty()?)
        } else if !self.eat_word("in") {
            return self.expected("`:` or `in`");
        } else if self.peek() == STAR && matches!(self.text_at(1), ":" | "," | "{" | "[" | "where" | "apply") {
            self.advance(1);
            Domain::States
        } else {
            Domain::In(self.open_exp()?)
        };
        Ok(Binding { name, domain })
    }

    fn behavior(&mut self, behavior: Behavior) -> Parsed<ExpKind> {
        self.advance(1);
        let function = self.function_in_angles()?;
        Ok(ExpKind::Behavior(behavior, Box::new(function), self.args()?))
    }

    pub(super) fn function_in_angles(&mut self) -> Parsed<Exp> {
        self.expect(LESS)?;
        let function = self.unary()?;
        self.expect(Tok::Greater)?;
        Ok(function)
    }

    fn starts_state_label(&self) -> bool {
        let first = self.after_label(0);
        let end = match self.peek_at(first) {
            DOT_DOT => self.after_label(first + 1),
            _ => first,
        };
        self.peek_at(end) == Tok::PipeTilde && (first > 0 || end > 1)
    }

    /// How far ahead a label ends that may start so far ahead.
    fn after_label(&self, start: usize) -> usize {
        // Keeps nested indexing from taking quadratic time.
        const MAX_INDEX_TOKENS: usize = 64;
        if self.peek_at(start) != Tok::Word {
            return start;
        }
        let mut depth = 0;
        let is_last = |&ahead: &usize| {
            depth += match self.peek_at(ahead) {
                Tok::LBracket => 1,
                Tok::RBracket => -1,
                _ => 0,
            };
            depth == 0
        };
        let last =
            (self.peek_at(start + 1) == Tok::LBracket).then(|| (start + 1..start + MAX_INDEX_TOKENS).find(is_last));
        last.flatten().unwrap_or(start) + 1
    }

    fn state_label(&mut self) -> Parsed<(Option<Name>, Option<Exp>)> {
        let name = (self.peek() == Tok::Word).then(|| self.take_name());
        if !self.eat(Tok::LBracket) {
            return Ok((name, None));
        }
        let index = self.exp()?;
        self.expect(Tok::RBracket)?;
        Ok((name, Some(index)))
    }

    fn in_state(&mut self) -> Parsed<ExpKind> {
        let ((pre, first), is_range) = (self.state_label()?, self.eat(DOT_DOT));
        let (post, second) = self.state_label()?;
        let mut range = match (pre, is_range) {
            (Some(state), false) => StateRange::At(state),
            (pre, _) => StateRange::Between { pre, post },
        };
        if first.is_some() || second.is_some() {
            range = StateRange::Indexed { range: Box::new(range), indices: [first, second] };
        }
        self.expect(Tok::PipeTilde)?;
        Ok(ExpKind::InState(Box::new(range), Box::new(self.open_exp()?)))
    }
}
