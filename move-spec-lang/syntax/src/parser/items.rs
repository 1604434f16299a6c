//! Files, modules and their members.

use super::{Parsed, Parser, STAR};
use crate::ast::*;
use crate::lexer::{Keyword, Tok};

#[derive(Default)]
struct Modifiers {
    visibility: Option<Visibility>,
    is_entry: bool,
    is_inline: bool,
    is_native: bool,
}

impl Parser<'_> {
    pub(super) fn file(&mut self) -> File {
        let mut modules = Vec::new();
        while self.peek() != Tok::End {
            let start = self.at;
            if self.definition(&mut modules).is_err() {
                self.recover(start, self.tokens.len() - 1, Self::starts_definition);
            }
        }
        File { modules }
    }

    fn starts_definition(&self) -> bool {
        matches!(self.peek(), Tok::Keyword(Keyword::Module | Keyword::Script))
    }

    fn definition(&mut self, modules: &mut Vec<Module>) -> Parsed<()> {
        let attributes = self.attributes()?;
        if !self.eat_word("address") {
            modules.push(self.module(attributes, None)?);
            return Ok(());
        }
        let address = self.address()?;
        self.braced(Self::starts_definition, |parser| {
            let attributes = [attributes.clone(), parser.attributes()?].concat();
            modules.push(parser.module(attributes, Some(&address))?);
            Ok(())
        })
    }

    fn module(&mut self, attributes: Vec<Attribute>, block_address: Option<&Address>) -> Parsed<Module> {
        let start = self.here();
        let kind = if self.eat(Tok::Keyword(Keyword::Module)) {
            ModuleKind::Code(self.module_name(block_address)?)
        } else if self.eat(Tok::Keyword(Keyword::Spec)) {
            ModuleKind::Spec(self.module_name(block_address)?)
        } else if block_address.is_some() {
            return self.expected("`module`");
        } else if self.eat(Tok::Keyword(Keyword::Script)) {
            ModuleKind::Script
        } else {
            return self.expected("`module`, `script`, `spec` or `address`");
        };
        let failures_before = self.failures;
        let mut members = Vec::new();
        self.braced(Self::starts_member, |parser| {
            let failures = parser.failures;
            let member = parser.member()?;
            parser.check_placement(&kind, &member)?;
            members.extend((parser.failures == failures || parser.keeps_spoilt_members).then_some(member));
            Ok(())
        })?;
        let functions = members.iter().filter(|member| matches!(member.kind, MemberKind::Function(_))).count();
        if matches!(kind, ModuleKind::Script) && functions != 1 && self.failures == failures_before {
            return self.error(start, "a script has exactly one function");
        }
        Ok(Module { attributes, kind, members, loc: self.since(start) })
    }

    fn module_name(&mut self, block_address: Option<&Address>) -> Parsed<ModulePath> {
        match (block_address, self.peek_at(1) == Tok::ColonColon) {
            (None, true) => self.module_path(),
            (Some(address), false) => {
                self.name().map(|name| ModulePath { address: address.clone(), loc: name.loc, name })
            }
            (Some(_), true) => self.error(self.here(), "a module in an `address` block has no address of its own"),
            (None, false) => {
                let name = self.name()?;
                self.error(name.loc, format!("a module needs an address, as in `0x42::{name}`"))
            }
        }
    }

    fn check_placement(&mut self, module: &ModuleKind, member: &Member) -> Parsed<()> {
        match (module, &member.kind) {
            (_, MemberKind::Use(_) | MemberKind::Spec(_)) | (ModuleKind::Code(_), _) => Ok(()),
            (ModuleKind::Script, MemberKind::Constant(_) | MemberKind::Function(_)) => Ok(()),
            (ModuleKind::Script, _) => self.error(member.loc, "a script cannot declare types or friends"),
            (ModuleKind::Spec(_), _) => self.error(member.loc, "a spec module holds only `use` and spec blocks"),
        }
    }

    fn starts_member(&self) -> bool {
        use Keyword::*;
        match self.peek() {
            Tok::Hash | Tok::Keyword(Use | Friend | Const | Struct | Fun | Public | Native | Inline | Spec) => true,
            Tok::Word => self.text_at(0) == "enum" && self.peek_at(1) == Tok::Word,
            _ => false,
        }
    }

    fn member(&mut self) -> Parsed<Member> {
        let attributes = self.attributes()?;
        let start = self.here();
        let kind = match self.peek() {
            Tok::Keyword(Keyword::Use) => MemberKind::Use(self.use_declaration()?),
            Tok::Keyword(Keyword::Spec | Keyword::Invariant) => MemberKind::Spec(self.module_level_spec()?),
            Tok::Keyword(Keyword::Friend) if matches!(self.peek_at(2), Tok::ColonColon | Tok::Semicolon) => {
                self.advance(1);
                let friend = self.path()?;
                self.expect(Tok::Semicolon)?;
                MemberKind::Friend(friend)
            }
            _ => self.declaration()?,
        };
        Ok(Member { attributes, kind, loc: self.since(start) })
    }

    pub(super) fn use_declaration(&mut self) -> Parsed<Use> {
        let start = self.here();
        self.advance(1);
        let module = self.module_path()?;
        let renamed = |parser: &mut Self, member: Option<Name>| {
            let alias = parser.after(Tok::Keyword(Keyword::As), Self::name)?;
            Ok(UseItem { alias: alias.unwrap_or_else(|| member.as_ref().unwrap_or(&module.name).clone()), member })
        };
        let item = |parser: &mut Self| {
            let member = Some(parser.name()?).filter(|name| name.as_str() != "Self");
            renamed(parser, member)
        };
        let items = if !self.eat(Tok::ColonColon) {
            vec![renamed(self, None)?]
        } else if self.peek() == Tok::LBrace {
            self.list(Tok::LBrace, Tok::RBrace, item)?
        } else {
            vec![item(self)?]
        };
        self.expect(Tok::Semicolon)?;
        Ok(Use { module, items, loc: self.since(start) })
    }

    fn declaration(&mut self) -> Parsed<MemberKind> {
        let start = self.here();
        let modifiers = self.modifiers()?;
        let written = self.since(start);
        let visibility = modifiers.visibility.unwrap_or(Visibility::Private);
        let keyword = self.text_at(0);
        if !matches!(keyword, "fun" | "const" | "struct" | "enum") {
            return self.expected("`fun`, `struct`, `enum`, `const`, `use`, `friend` or `spec`");
        }
        self.advance(1);
        if keyword == "fun" {
            return self.function(visibility, &modifiers).map(MemberKind::Function);
        }
        if modifiers.is_entry || modifiers.is_inline || (modifiers.is_native && keyword != "struct") {
            return self.error(written, format!("these modifiers are not allowed before `{keyword}`"));
        }
        if keyword == "const" {
            let TypedName { name, ty } = self.typed_name()?;
            self.expect(Tok::Equal)?;
            let value = self.exp()?;
            self.expect(Tok::Semicolon)?;
            return Ok(MemberKind::Constant(Constant { visibility, name, ty, value }));
        }
        self.struct_or_enum(visibility, keyword == "enum", modifiers.is_native).map(MemberKind::Struct)
    }

    fn modifiers(&mut self) -> Parsed<Modifiers> {
        let mut modifiers = Modifiers::default();
        loop {
            let (start, word) = (self.here(), self.text_at(0));
            if !matches!(word, "public" | "friend" | "package" | "entry" | "inline" | "native") {
                return Ok(modifiers);
            }
            self.advance(1);
            let mut scope = word;
            if word == "public" && self.eat(Tok::LParen) {
                scope = self.text_at(0);
                if !matches!(scope, "friend" | "package" | "script") {
                    return self.expected("`friend` or `package`");
                }
                self.advance(1);
                self.expect(Tok::RParen)?;
            }
            modifiers.is_entry |= scope == "script";
            let is_repeated = match scope {
                "entry" => std::mem::replace(&mut modifiers.is_entry, true),
                "inline" => std::mem::replace(&mut modifiers.is_inline, true),
                "native" => std::mem::replace(&mut modifiers.is_native, true),
                "friend" => modifiers.visibility.replace(Visibility::Friend).is_some(),
                "package" => modifiers.visibility.replace(Visibility::Package).is_some(),
                _ => modifiers.visibility.replace(Visibility::Public).is_some(),
            };
            if is_repeated {
                return self.error(self.since(start), "this modifier repeats or contradicts an earlier one");
            }
        }
    }

    fn struct_or_enum(&mut self, visibility: Visibility, is_enum: bool, is_native: bool) -> Parsed<Struct> {
        let name = self.name()?;
        let type_params = self.type_params()?;
        let mut abilities = self.declared_abilities()?;
        let ends_in_brace = !is_native && self.peek() == Tok::LBrace;
        let layout = match (is_native, is_enum) {
            (true, _) => Layout::Native,
            (_, true) => Layout::Enum(self.variants()?),
            _ => Layout::Struct(self.fields()?),
        };
        let has_postfix = self.is_word("has");
        if has_postfix {
            if !abilities.is_empty() {
                return self.error(self.here(), "abilities stand before or after the fields, not in both places");
            }
            abilities = self.declared_abilities()?;
        }
        if has_postfix || !ends_in_brace {
            self.expect(Tok::Semicolon)?;
        }
        Ok(Struct { visibility, name, type_params, abilities, layout })
    }

    fn declared_abilities(&mut self) -> Parsed<Vec<Ability>> {
        let mut abilities = Vec::new();
        if self.eat_word("has") {
            abilities.push(self.ability()?);
            while self.eat(Tok::Comma) && !matches!(self.peek(), Tok::LBrace | Tok::LParen | Tok::Semicolon) {
                abilities.push(self.ability()?);
            }
        }
        Ok(abilities)
    }

    fn fields(&mut self) -> Parsed<Fields> {
        Ok(match self.peek() {
            Tok::LBrace => {
                Fields { is_positional: false, list: self.list(Tok::LBrace, Tok::RBrace, Self::typed_name)? }
            }
            Tok::LParen => {
                let types = self.list(Tok::LParen, Tok::RParen, Self::ty)?.into_iter().enumerate();
                let field = |(position, ty): (usize, Type)| TypedName {
                    name: Name { text: position.to_string().into(), loc: ty.loc },
                    ty,
                };
                Fields { is_positional: true, list: types.map(field).collect() }
            }
            _ => Fields::default(),
        })
    }

    fn variants(&mut self) -> Parsed<Vec<Variant>> {
        self.expect(Tok::LBrace)?;
        let mut variants = Vec::new();
        while !self.eat(Tok::RBrace) {
            let attributes = self.attributes()?;
            let name = self.name()?;
            let has_fields = matches!(self.peek(), Tok::LBrace | Tok::LParen);
            let fields = self.fields()?;
            variants.push(Variant { attributes, loc: self.since(name.loc), name, fields });
            if !self.eat(Tok::Comma) && !has_fields && self.peek() != Tok::RBrace {
                return self.expected("`,` or `}`");
            }
        }
        Ok(variants)
    }

    fn function(&mut self, visibility: Visibility, modifiers: &Modifiers) -> Parsed<Function> {
        let name = self.name()?;
        let signature = self.signature()?;
        let access = self.access_clauses()?;
        let body = if modifiers.is_native {
            self.expect(Tok::Semicolon)?;
            None
        } else {
            Some(self.block()?)
        };
        let Modifiers { is_entry, is_inline, .. } = *modifiers;
        Ok(Function { visibility, is_entry, is_inline, name, signature, access, body })
    }

    pub(super) fn access_clauses(&mut self) -> Parsed<Option<Vec<AccessSpecifier>>> {
        let mut access: Option<Vec<_>> = None;
        loop {
            if self.eat_word("pure") {
                access.get_or_insert_default();
                continue;
            }
            let is_negated = self.peek() == Tok::Bang;
            let kind = match self.text_at(usize::from(is_negated)) {
                "acquires" => AccessKind::Acquires,
                "reads" => AccessKind::Reads,
                "writes" => AccessKind::Writes,
                _ => return Ok(access),
            };
            self.advance(1 + usize::from(is_negated));
            loop {
                access.get_or_insert_default().push(self.access_specifier(kind, is_negated)?);
                if !self.eat(Tok::Comma) || matches!(self.text_at(0), "{" | ";" | "!" | "acquires" | "reads" | "writes")
                {
                    break;
                }
            }
        }
    }

    fn access_specifier(&mut self, kind: AccessKind, is_negated: bool) -> Parsed<AccessSpecifier> {
        let resource =
            self.path_of(|parser| if parser.peek() == STAR { Ok(parser.take_name()) } else { parser.name() })?;
        let type_args = self.type_args()?;
        let mut address = AccessAddress::Any;
        if self.eat(Tok::LParen) {
            if self.peek_at(1) != Tok::RParen && self.starts_path() {
                let (function, type_args) = (self.path()?, self.type_args()?);
                self.expect(Tok::LParen)?;
                address = AccessAddress::Call { function, type_args, param: self.name()? };
                self.expect(Tok::RParen)?;
            } else if !self.eat(STAR) {
                self.eat(Tok::At);
                address = AccessAddress::At(self.address()?);
            }
            self.expect(Tok::RParen)?;
        }
        Ok(AccessSpecifier { kind, is_negated, loc: self.since(resource.loc), resource, type_args, address })
    }
}
