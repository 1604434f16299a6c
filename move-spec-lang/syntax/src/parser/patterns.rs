//! Patterns of `let`, assignments, lambdas and `match`.

use super::{DOT_DOT, Parsed, Parser};
use crate::ast::{Exp, ExpKind, Name, Path, Pattern, PatternKind, TypeArgs};
use crate::lexer::Tok;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            let start = parser.here();
            let kind = if parser.peek() == Tok::LParen {
                let mut items = parser.positional_patterns()?;
                if items.len() == 1 && !is_rest(&items[0]) {
                    return Ok(items.remove(0));
                }
                PatternKind::Tuple(items)
            } else if parser.eat_word("_") {
                PatternKind::Wildcard
            } else if parser.starts_range() {
                parser.range_pattern(None)?
            } else if parser.starts_literal() {
                let literal = parser.literal()?;
                if parser.starts_range() {
                    parser.range_pattern(Some(parser.exp_since(start, ExpKind::Literal(literal))))?
                } else {
                    PatternKind::Literal(literal)
                }
            } else if parser.starts_path() {
                parser.named_pattern()?
            } else {
                return parser.expected("a pattern");
            };
            Ok(Pattern { kind, loc: parser.since(start) })
        })
    }

    fn named_pattern(&mut self) -> Parsed<PatternKind> {
        let path = self.path()?;
        if self.starts_range() {
            return self.range_pattern(Some(Exp { loc: path.loc, kind: ExpKind::Name(path, None) }));
        }
        let type_args = self.type_args()?;
        match self.peek() {
            Tok::LParen => Ok(PatternKind::Positional { path, type_args, items: self.positional_patterns()? }),
            Tok::LBrace => self.field_patterns(path, type_args),
            _ => Ok(PatternKind::Name(path, type_args)),
        }
    }

    fn positional_patterns(&mut self) -> Parsed<Vec<Pattern>> {
        let items = self.list(Tok::LParen, Tok::RParen, |parser| {
            let loc = parser.here();
            if matches!(parser.peek_at(1), Tok::Comma | Tok::RParen) && parser.eat(DOT_DOT) {
                return Ok(Pattern { kind: PatternKind::Rest, loc });
            }
            parser.pattern()
        })?;
        match items.iter().filter(|item| is_rest(item)).nth(1) {
            Some(second) => self.error(second.loc, "`..` may stand only once in a pattern"),
            None => Ok(items),
        }
    }

    fn field_patterns(&mut self, path: Path, type_args: TypeArgs) -> Parsed<PatternKind> {
        let mut fields = Vec::new();
        let mut has_rest = false;
        self.list(Tok::LBrace, Tok::RBrace, |parser| {
            if has_rest {
                return parser.expected("`}` after `..`");
            }
            has_rest = parser.eat(DOT_DOT);
            if !has_rest {
                fields.push(parser.field_pattern()?);
            }
            Ok(())
        })?;
        Ok(PatternKind::Fields { path, type_args, fields, has_rest })
    }

    fn field_pattern(&mut self) -> Parsed<(Name, Pattern)> {
        let name = self.field_name()?;
        let pattern = match self.after(Tok::Colon, Self::pattern)? {
            Some(pattern) => pattern,
            None => Pattern { kind: PatternKind::Name(name.clone().into(), None), loc: name.loc },
        };
        Ok((name, pattern))
    }

    fn starts_range(&self) -> bool {
        matches!(self.peek(), DOT_DOT | Tok::DotDotEqual)
    }

    fn range_pattern(&mut self, from: Option<Exp>) -> Parsed<PatternKind> {
        let is_inclusive = self.peek() == Tok::DotDotEqual;
        self.advance(1);
        let start = self.here();
        let to = if self.starts_literal() {
            Some(ExpKind::Literal(self.literal()?))
        } else if self.starts_path() {
            Some(ExpKind::Name(self.path()?, None))
        } else if is_inclusive || from.is_none() {
            return self.expected("the end of the range");
        } else {
            None
        };
        let to = to.map(|kind| Box::new(self.exp_since(start, kind)));
        Ok(PatternKind::Range { from: from.map(Box::new), to, is_inclusive })
    }
}

fn is_rest(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Rest)
}
