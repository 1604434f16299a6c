//! Spec blocks and their members.

use super::{LESS, Parsed, Parser, STAR};
use crate::Loc;
use crate::ast::*;
use crate::lexer::{Keyword, Tok};

impl Parser<'_> {
    /// A member of a module that starts with `spec` or `invariant`.
    pub(super) fn module_level_spec(&mut self) -> Parsed<SpecBlock> {
        let start = self.here();
        let is_invariant = !self.eat(Tok::Keyword(Keyword::Spec));
        // A function may be called `lemma` or `schema`.
        let declares = |word| self.is_word(word) && self.peek_at(1) == Tok::Word;
        if is_invariant || matches!(self.peek(), Tok::Keyword(Keyword::Fun | Keyword::Native)) || declares("lemma") {
            let (kind, loc) = (self.spec_member()?.kind, self.since(start));
            let members = vec![SpecMember { kind, loc }];
            return Ok(SpecBlock { target: SpecTarget::Module, uses: Vec::new(), members, proof: None, loc });
        }
        let target = if declares("schema") {
            self.advance(1);
            SpecTarget::Schema(self.name()?, self.type_params()?)
        } else if self.eat(Tok::Keyword(Keyword::Module)) {
            SpecTarget::Module
        } else if self.peek() == Tok::Word {
            SpecTarget::Member(self.take_name(), self.repeated_signature()?.map(Box::new))
        } else {
            return self.expected("`module`, `schema`, `fun`, `lemma`, or the name of a function or struct");
        };
        self.spec_block(start, target)
    }

    fn repeated_signature(&mut self) -> Parsed<Option<Signature>> {
        let start = self.here();
        let type_params = self.type_params()?;
        if self.peek() != Tok::LParen {
            let signature = Signature { type_params, params: Vec::new(), result: None, loc: self.since(start) };
            return Ok(Some(signature).filter(|signature| !signature.type_params.is_empty()));
        }
        let signature = Signature { type_params, ..self.signature()? };
        let loc = self.since(start);
        self.access_clauses()?;
        Ok(Some(Signature { loc, ..signature }))
    }

    pub(super) fn code_spec(&mut self) -> Parsed<SpecBlock> {
        let start = self.here();
        self.advance(1);
        self.spec_block(start, SpecTarget::Code)
    }

    pub(super) fn trailing_spec(&mut self) -> Parsed<Option<SpecBlock>> {
        (self.peek() == Tok::Keyword(Keyword::Spec)).then(|| self.code_spec()).transpose()
    }

    fn spec_block(&mut self, start: Loc, target: SpecTarget) -> Parsed<SpecBlock> {
        let (mut uses, mut members) = (Vec::new(), Vec::new());
        self.braced(Self::follows_semicolon, |parser| match parser.peek() {
            Tok::Keyword(Keyword::Use) => parser.use_declaration().map(|declared| uses.push(declared)),
            _ => parser.nested(Self::spec_member).map(|member| members.push(member)),
        })?;
        let loc = self.since(start);
        let proof = (self.is_word("proof") && self.peek_at(1) == Tok::LBrace).then(|| self.proof()).transpose()?;
        Ok(SpecBlock { target, uses, members, proof, loc })
    }

    fn spec_member(&mut self) -> Parsed<SpecMember> {
        let start = self.here();
        let kind = match self.text_at(0) {
            "fun" | "native" => SpecMemberKind::Function(Box::new(self.spec_function()?)),
            "lemma" if self.peek_at(1) == Tok::Word => {
                self.advance(1);
                let (name, signature) = (self.name()?, self.signature()?);
                let spec = self.spec_block(self.here(), SpecTarget::Code)?;
                SpecMemberKind::Lemma(Box::new(Lemma { name, signature, spec }))
            }
            _ => {
                let kind = self.spec_statement()?;
                self.expect(Tok::Semicolon)?;
                kind
            }
        };
        Ok(SpecMember { kind, loc: self.since(start) })
    }

    /// A member that ends in `;`, without it.
    fn spec_statement(&mut self) -> Parsed<SpecMemberKind> {
        if self.peek() == Tok::Word && self.peek_at(1) == Tok::Colon {
            return self.typed_name().map(SpecMemberKind::Variable);
        }
        let rule: fn(&mut Self) -> Parsed<SpecMemberKind> = match self.text_at(0) {
            "let" => Self::spec_let,
            "local" => |parser| parser.typed_name().map(SpecMemberKind::Variable),
            "global" => Self::ghost,
            "ghost" => |parser| {
                Ok(SpecMemberKind::GhostField {
                    field: parser.typed_name()?,
                    initial: parser.after(Tok::Equal, Self::exp)?,
                })
            },
            "update" => Self::ghost_update,
            "include" => {
                |parser| Ok(SpecMemberKind::Include { properties: parser.properties()?, schema: parser.exp()? })
            }
            "apply" => Self::schema_application,
            "pragma" => Self::pragma,
            "reads" => |parser| parser.resources().map(SpecMemberKind::Reads),
            "reads_of" => |parser| {
                Ok(SpecMemberKind::ReadsOf { holder: parser.function_in_angles()?, resources: parser.resources()? })
            },
            "modifies_of" => Self::modifies_of,
            _ => return self.spec_condition().map(SpecMemberKind::Condition),
        };
        self.advance(1);
        rule(self)
    }

    fn spec_condition(&mut self) -> Parsed<Condition> {
        use ConditionKind::*;
        let keyword = self.text_at(0);
        let mut rule: fn(&mut Self) -> Parsed<ConditionKind> = match keyword {
            "requires" => |parser| parser.exp().map(Requires),
            "ensures" => |parser| parser.exp().map(Ensures),
            "aborts_if" => {
                |parser| Ok(AbortsIf { condition: parser.exp()?, code: parser.after_word("with", Self::exp)? })
            }
            "aborts_with" => |parser| parser.separated(Self::exp).map(AbortsWith),
            "succeeds_if" => |parser| parser.exp().map(SucceedsIf),
            "modifies" => |parser| parser.separated(Self::exp).map(Modifies),
            "emits" => Self::emits,
            "decreases" => |parser| parser.separated(Self::exp).map(Decreases),
            "assert" => |parser| parser.exp().map(Assert),
            "assume" => |parser| parser.exp().map(Assume),
            "invariant" => |parser| parser.exp().map(Invariant),
            "axiom" => |parser| parser.exp().map(Axiom),
            _ => return self.expected("a member of a spec block, such as `ensures`, `aborts_if`, `let` or `pragma`"),
        };
        self.advance(1);
        let mut type_params = if matches!(keyword, "invariant" | "axiom") { self.type_params()? } else { Vec::new() };
        if keyword == "invariant" && self.eat_word("update") {
            rule = |parser| parser.exp().map(UpdateInvariant);
            type_params.extend(self.type_params()?);
        }
        let properties = self.properties()?;
        Ok(Condition { kind: rule(self)?, type_params, properties })
    }

    fn emits(&mut self) -> Parsed<ConditionKind> {
        let message = self.exp()?;
        self.expect_word("to")?;
        let handle = Box::new(self.exp()?);
        let condition = self.after(Tok::Keyword(Keyword::If), Self::exp)?.map(Box::new);
        Ok(ConditionKind::Emits { message, handle, condition })
    }

    fn spec_let(&mut self) -> Parsed<SpecMemberKind> {
        let is_post = !matches!(self.peek_at(1), Tok::Equal | Tok::Colon) && self.eat_word("post");
        let (pattern, ty, value) = self.binding_with_value()?;
        Ok(SpecMemberKind::Let { pattern, ty, value, is_post })
    }

    /// `pattern: T = value`, with the type optional.
    pub(super) fn binding_with_value(&mut self) -> Parsed<(Pattern, Option<Type>, Exp)> {
        let (pattern, ty) = (self.pattern()?, self.after(Tok::Colon, Self::ty)?);
        self.expect(Tok::Equal)?;
        Ok((pattern, ty, self.exp()?))
    }

    fn ghost(&mut self) -> Parsed<SpecMemberKind> {
        let (name, type_params) = (self.name()?, self.type_params()?);
        self.expect(Tok::Colon)?;
        Ok(SpecMemberKind::Ghost { name, type_params, ty: self.ty()?, initial: self.after(Tok::Equal, Self::exp)? })
    }

    fn ghost_update(&mut self) -> Parsed<SpecMemberKind> {
        let target = self.unary()?;
        self.expect(Tok::Equal)?;
        Ok(SpecMemberKind::Update { target, value: self.exp()? })
    }

    fn schema_application(&mut self) -> Parsed<SpecMemberKind> {
        let schema = self.exp()?;
        self.expect_word("to")?;
        let to = self.separated(Self::function_pattern)?;
        let except = self.after_word("except", |parser| parser.separated(Self::function_pattern))?.unwrap_or_default();
        Ok(SpecMemberKind::Apply { schema, to, except })
    }

    fn function_pattern(&mut self) -> Parsed<FunctionPattern> {
        let start = self.here();
        let is_part = |kind| matches!(kind, Tok::Word | Tok::Number | Tok::Keyword(_) | STAR);
        let has_visibility = matches!(self.text_at(0), "public" | "internal")
            && is_part(self.peek_at(1))
            && !self.touches(1)
            && !self.is_word_at(1, "except");
        let is_public = has_visibility.then(|| self.take_name().as_str() == "public");
        let first = self.here();
        if !is_part(self.peek()) {
            return self.expected("a function name, in which `*` stands for any characters");
        }
        self.advance(1);
        while is_part(self.peek()) && self.touches(0) {
            self.advance(1);
        }
        let loc = self.since(first);
        let name = self.name_of(&self.text[loc.start as usize..loc.end as usize], loc);
        Ok(FunctionPattern { is_public, name, type_params: self.type_params()?, loc: self.since(start) })
    }

    fn pragma(&mut self) -> Parsed<SpecMemberKind> {
        let is_empty = self.peek() == Tok::Semicolon;
        Ok(SpecMemberKind::Pragma(if is_empty { Vec::new() } else { self.separated(Self::property)? }))
    }

    /// `[a, b = 1]`, if it comes.
    pub(super) fn properties(&mut self) -> Parsed<Vec<Property>> {
        if self.peek() != Tok::LBracket {
            return Ok(Vec::new());
        }
        self.list(Tok::LBracket, Tok::RBracket, |parser| {
            let property = parser.property()?;
            let is_count = match &property.value {
                Some(Setting::Literal(Literal::Int(value, _), _)) => u32::try_from(value).is_ok(),
                _ => false,
            };
            if property.name.as_str() == "weight" && !is_count {
                return parser.error(property.loc, format!("a weight is an integer from 0 to {}", u32::MAX));
            }
            Ok(property)
        })
    }

    fn property(&mut self) -> Parsed<Property> {
        let name = self.name_or_keyword()?;
        let value = self.after(Tok::Equal, Self::setting)?;
        Ok(Property { loc: self.since(name.loc), name, value })
    }

    fn resources(&mut self) -> Parsed<Resources> {
        if self.eat(STAR) { Ok(Resources::Any) } else { self.separated(Self::ty).map(Resources::Listed) }
    }

    fn modifies_of(&mut self) -> Parsed<SpecMemberKind> {
        let holder = self.function_in_angles()?;
        let params = if self.peek() == Tok::LParen { self.params()? } else { Vec::new() };
        let targets = if self.eat(STAR) { None } else { Some(self.separated(Self::exp)?) };
        Ok(SpecMemberKind::ModifiesOf { holder, params, targets })
    }

    fn spec_function(&mut self) -> Parsed<SpecFunction> {
        let is_native = self.eat(Tok::Keyword(Keyword::Native));
        self.expect(Tok::Keyword(Keyword::Fun))?;
        let name = self.name()?;
        if !matches!(self.peek(), Tok::LParen | LESS) {
            return self
                .expected(&format!("the parameters of a spec function (`spec {name} {{` specifies a Move function)"));
        }
        let mut function = SpecFunction {
            name,
            signature: self.signature()?,
            is_native,
            properties: Vec::new(),
            reads: None,
            modifies: Vec::new(),
            modifies_any: false,
            body: None,
        };
        self.spec_function_clauses(&mut function)?;
        if is_native || self.peek() == Tok::Semicolon {
            self.expect(Tok::Semicolon)?;
        } else {
            function.body = Some(self.block()?);
        }
        Ok(function)
    }

    fn spec_function_clauses(&mut self, function: &mut SpecFunction) -> Parsed<()> {
        loop {
            if self.peek() == Tok::LBracket {
                function.properties.extend(self.properties()?);
            } else if self.eat_word("reads") {
                function.reads = Some(match (function.reads.take(), self.resources()?) {
                    (None, first) => first,
                    (Some(Resources::Listed(earlier)), Resources::Listed(more)) => {
                        Resources::Listed([earlier, more].concat())
                    }
                    _ => Resources::Any,
                });
            } else if !self.eat_word("modifies") {
                return Ok(());
            } else if self.eat(STAR) {
                function.modifies_any = true;
            } else {
                function.modifies.extend(self.separated(Self::unary)?);
            }
        }
    }
}
