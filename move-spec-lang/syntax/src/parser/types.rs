//! Types, abilities, type parameters and signatures.

use super::{AMPERSAND, LESS, Parsed, Parser};
use crate::ast::{Ability, AbilityKind, BinaryOp, Signature, Type, TypeArgs, TypeKind, TypeParam, TypedName};
use crate::lexer::Tok;

/// Words that may follow a function type which has no result.
const WORDS_AFTER_TYPE: [&str; 7] = ["has", "reads", "writes", "pure", "modifies", "where", "apply"];

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.type_in(false)
    }

    /// A type among the parameters of a lambda or a function type, which a `|` may end.
    pub(super) fn type_between_pipes(&mut self) -> Parsed<Type> {
        self.type_in(true)
    }

    fn type_in(&mut self, between_pipes: bool) -> Parsed<Type> {
        self.nested(|parser| {
            let start = parser.here();
            let kind = match parser.peek() {
                Tok::LParen => {
                    let mut items = parser.list(Tok::LParen, Tok::RParen, Self::ty)?;
                    if items.len() == 1 {
                        return Ok(items.remove(0));
                    }
                    TypeKind::Tuple(items)
                }
                AMPERSAND => {
                    parser.advance(1);
                    let mutable = parser.eat_word("mut");
                    TypeKind::Reference { mutable, target: Box::new(parser.type_in(between_pipes)?) }
                }
                Tok::Pipe => parser.function_type(between_pipes)?,
                _ if parser.starts_path() => TypeKind::Named(parser.path()?, parser.type_args()?.unwrap_or_default()),
                _ => return parser.expected("a type"),
            };
            Ok(Type { kind, loc: parser.since(start) })
        })
    }

    fn function_type(&mut self, between_pipes: bool) -> Parsed<TypeKind> {
        let params = match self.attempt_function_as_first_param() {
            Some(params) => params,
            None => self.list(Tok::Pipe, Tok::Pipe, Self::type_between_pipes)?,
        };
        let result = match self.peek() {
            Tok::Pipe if between_pipes => self.attempt(|parser| {
                let result = parser.type_between_pipes()?;
                if matches!(parser.peek(), Tok::Pipe | Tok::Comma) { Ok(result) } else { parser.expected("`|`") }
            }),
            Tok::Word if WORDS_AFTER_TYPE.contains(&self.text_at(0)) && self.peek_at(1) != Tok::ColonColon => None,
            Tok::Word | Tok::Number | Tok::LParen | Tok::Pipe | AMPERSAND => Some(self.type_in(between_pipes)?),
            _ => None,
        };
        let result = result.unwrap_or_else(|| Type { kind: TypeKind::Tuple(Vec::new()), loc: self.since(self.here()) });
        let abilities = self.after_word("has", Self::constraints)?.unwrap_or_default();
        Ok(TypeKind::Function { params, result: Box::new(result), abilities })
    }

    /// `| |u64|u64 | bool`, where the first two bars are not an empty list.
    fn attempt_function_as_first_param(&mut self) -> Option<Vec<Type>> {
        if self.peek_at(1) != Tok::Pipe {
            return None;
        }
        // A first parameter without parameters of its own is written `| ||u64 | bool`.
        let may_be_bare = !self.touches(1) && self.touches(2);
        self.attempt(|parser| {
            parser.advance(1);
            let params = parser.separated(Self::type_between_pipes)?;
            // `|| |u64| u64` has no parameter, and returns a function.
            let is_bare = |ty: &Type| matches!(&ty.kind, TypeKind::Function { params, .. } if params.is_empty());
            if !may_be_bare && is_bare(&params[0]) {
                return parser.expected("a type");
            }
            parser.expect(Tok::Pipe).map(|()| params)
        })
    }

    /// The type after `as` or `is`, where a `<` after a blank is a comparison.
    pub(super) fn type_in_exp(&mut self) -> Parsed<Type> {
        if !self.starts_path() {
            return self.ty();
        }
        let path = self.path()?;
        let (start, args) = (path.loc, self.type_args_in_exp().unwrap_or_default());
        Ok(Type { kind: TypeKind::Named(path, args), loc: self.since(start) })
    }

    pub(super) fn type_args(&mut self) -> Parsed<TypeArgs> {
        (self.peek() == LESS).then(|| self.list(LESS, Tok::Greater, Self::ty)).transpose()
    }

    /// In an expression, type arguments touch their name.
    pub(super) fn type_args_in_exp(&mut self) -> TypeArgs {
        if self.peek() == LESS && self.touches(0) { self.attempt(Self::type_args).flatten() } else { None }
    }

    pub(super) fn ability(&mut self) -> Parsed<Ability> {
        let kind = match self.text_at(0) {
            "copy" => AbilityKind::Copy,
            "drop" => AbilityKind::Drop,
            "store" => AbilityKind::Store,
            "key" => AbilityKind::Key,
            _ => return self.expected("`copy`, `drop`, `store` or `key`"),
        };
        let loc = self.here();
        self.advance(1);
        Ok(Ability { kind, loc })
    }

    /// `copy + drop`.
    pub(super) fn constraints(&mut self) -> Parsed<Vec<Ability>> {
        let mut abilities = vec![self.ability()?];
        while self.eat(Tok::Op(BinaryOp::Add)) {
            abilities.push(self.ability()?);
        }
        Ok(abilities)
    }

    pub(super) fn type_params(&mut self) -> Parsed<Vec<TypeParam>> {
        if self.peek() != LESS {
            return Ok(Vec::new());
        }
        self.list(LESS, Tok::Greater, |parser| {
            let is_phantom = parser.peek_at(1) == Tok::Word && parser.eat_word("phantom");
            let name = parser.name()?;
            let constraints = parser.after(Tok::Colon, Self::constraints)?.unwrap_or_default();
            Ok(TypeParam { name, constraints, is_phantom })
        })
    }

    pub(super) fn typed_name(&mut self) -> Parsed<TypedName> {
        let name = self.name()?;
        self.expect(Tok::Colon)?;
        Ok(TypedName { name, ty: self.ty()? })
    }

    pub(super) fn params(&mut self) -> Parsed<Vec<TypedName>> {
        self.list(Tok::LParen, Tok::RParen, Self::typed_name)
    }

    pub(super) fn signature(&mut self) -> Parsed<Signature> {
        let start = self.here();
        let type_params = self.type_params()?;
        let params = self.params()?;
        let result = self.after(Tok::Colon, Self::ty)?;
        Ok(Signature { type_params, params, result, loc: self.since(start) })
    }
}
