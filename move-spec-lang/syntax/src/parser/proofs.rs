//! Proof blocks.

use super::operands::QuantifierHead;
use super::operators::precedence;
use super::{Parsed, Parser};
use crate::ast::{BinaryOp, LemmaCall, Proof, ProofKind, ProofStep};
use crate::lexer::{Keyword, Tok};

impl Parser<'_> {
    pub(super) fn proof(&mut self) -> Parsed<Proof> {
        let start = self.here();
        self.advance(1);
        Ok(Proof { steps: self.proof_steps()?, loc: self.since(start) })
    }

    fn proof_steps(&mut self) -> Parsed<Vec<ProofStep>> {
        let mut steps = Vec::new();
        self.braced(Self::follows_semicolon, |parser| {
            steps.push(parser.proof_step()?);
            // A `;` may follow a step that ends in a block.
            parser.eat(Tok::Semicolon);
            Ok(())
        })?;
        Ok(steps)
    }

    fn proof_step(&mut self) -> Parsed<ProofStep> {
        self.nested(|parser| {
            let start = parser.here();
            let kind = if parser.peek() == Tok::LBrace {
                ProofKind::Block(parser.proof_steps()?)
            } else if parser.eat_word("post") {
                ProofKind::Post(Box::new(parser.proof_step()?))
            } else if parser.eat(Tok::Keyword(Keyword::If)) {
                let (condition, then) = (parser.condition()?, Box::new(parser.proof_step()?));
                let otherwise = parser.after(Tok::Keyword(Keyword::Else), Self::proof_step)?.map(Box::new);
                ProofKind::If { condition, then, otherwise }
            } else {
                let kind = parser.proof_statement()?;
                if !matches!(parser.peek(), Tok::RBrace | Tok::Keyword(Keyword::Else)) {
                    parser.expect(Tok::Semicolon)?;
                }
                kind
            };
            Ok(ProofStep { kind, loc: parser.since(start) })
        })
    }

    fn proof_statement(&mut self) -> Parsed<ProofKind> {
        let rule: fn(&mut Self) -> Parsed<ProofKind> = match self.text_at(0) {
            "assert" => |parser| Ok(ProofKind::Assert(parser.properties()?, parser.exp()?)),
            "assume" => |parser| Ok(ProofKind::Assume(parser.properties()?, parser.exp()?)),
            "let" => {
                |parser| parser.binding_with_value().map(|(pattern, ty, value)| ProofKind::Let(pattern, ty, value))
            }
            "split" => |parser| parser.exp().map(ProofKind::Split),
            "calc" => Self::calc,
            "apply" => |parser| parser.lemma_call().map(ProofKind::Apply),
            "forall" => Self::forall_apply,
            _ => return self.expected("a proof step, such as `assert`, `apply`, `split` or `calc`"),
        };
        self.advance(1);
        rule(self)
    }

    fn calc(&mut self) -> Parsed<ProofKind> {
        let comparison = precedence(BinaryOp::Eq);
        self.expect(Tok::LParen)?;
        let first = self.binary(comparison)?;
        let mut links = Vec::new();
        while let Some((op, length)) = self.binary_operator().filter(|(op, _)| precedence(*op) == comparison) {
            self.advance(length);
            links.push((op, self.binary(comparison)?));
        }
        if links.is_empty() {
            return self.expected("a comparison");
        }
        self.expect(Tok::RParen)?;
        Ok(ProofKind::Calc { first, links })
    }

    fn forall_apply(&mut self) -> Parsed<ProofKind> {
        let QuantifierHead { bindings, triggers, properties, condition } = self.quantifier_head()?;
        self.expect_word("apply")?;
        Ok(ProofKind::ForallApply { bindings, triggers, properties, condition, call: self.lemma_call()? })
    }

    fn lemma_call(&mut self) -> Parsed<LemmaCall> {
        let (lemma, type_args, args) = (self.path()?, self.type_args()?, self.args()?);
        Ok(LemmaCall { loc: self.since(lemma.loc), lemma, type_args, args })
    }
}
