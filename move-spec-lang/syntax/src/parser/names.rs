//! Names, paths, addresses, literals and attributes.

use super::{MINUS, Parsed, Parser};
use crate::Loc;
use crate::ast::{Address, Attribute, AttributeKind, IntSuffix, Literal, ModulePath, Name, Path, PathRoot, Setting};
use crate::lexer::{Keyword, Tok};
use num_bigint::{BigInt, BigUint};

/// Converting digits takes quadratic time, and a `u256` has only 78.
const MAX_NUMBER_LENGTH: usize = 1000;

impl<'a> Parser<'a> {
    pub(super) fn name_of(&mut self, text: &'a str, loc: Loc) -> Name {
        Name { text: self.symbols.entry(text).or_insert_with(|| text.into()).clone(), loc }
    }

    /// The current token as a name, whatever it is.
    pub(super) fn take_name(&mut self) -> Name {
        let name = self.name_of(self.text_at(0), self.here());
        self.advance(1);
        name
    }

    pub(super) fn name(&mut self) -> Parsed<Name> {
        if self.peek() == Tok::Word { Ok(self.take_name()) } else { self.expected("a name") }
    }

    pub(super) fn name_or_keyword(&mut self) -> Parsed<Name> {
        if matches!(self.peek(), Tok::Keyword(_)) { Ok(self.take_name()) } else { self.name() }
    }

    pub(super) fn field_name(&mut self) -> Parsed<Name> {
        match self.peek() {
            Tok::Word => Ok(self.take_name()),
            Tok::Number if self.text_at(0).bytes().all(|byte| byte.is_ascii_digit()) => Ok(self.take_name()),
            _ => self.expected("a field name"),
        }
    }

    pub(super) fn address(&mut self) -> Parsed<Address> {
        let loc = self.here();
        match self.peek() {
            Tok::Word => Ok(Address::Named(self.take_name())),
            Tok::Number => Ok(Address::Number(self.numeric_address()?, loc)),
            _ => self.expected("an address"),
        }
    }

    fn numeric_address(&mut self) -> Parsed<BigUint> {
        let loc = self.here();
        match self.number()? {
            (_, Some(_)) => self.error(loc, "an address has no type suffix"),
            (value, None) if value.bits() > 256 => self.error(loc, "this address is longer than 32 bytes"),
            (value, None) => Ok(value),
        }
    }

    pub(super) fn module_path(&mut self) -> Parsed<ModulePath> {
        let address = self.address()?;
        self.expect(Tok::ColonColon)?;
        let name = self.name()?;
        Ok(ModulePath { loc: self.since(address.loc()), address, name })
    }

    pub(super) fn starts_path(&self) -> bool {
        self.peek() == Tok::Word || (self.peek() == Tok::Number && self.peek_at(1) == Tok::ColonColon)
    }

    pub(super) fn path(&mut self) -> Parsed<Path> {
        self.path_of(Self::name)
    }

    pub(super) fn path_of(&mut self, segment: fn(&mut Self) -> Parsed<Name>) -> Parsed<Path> {
        let start = self.here();
        let root = if self.peek() == Tok::Number {
            let address = self.numeric_address()?;
            self.expect(Tok::ColonColon)?;
            PathRoot::Address(Box::new(address))
        } else if self.eat(Tok::ColonColon) {
            PathRoot::Builtin
        } else {
            PathRoot::Scope
        };
        let mut names = vec![segment(self)?];
        while self.eat(Tok::ColonColon) {
            names.push(segment(self)?);
        }
        let loc = self.since(start);
        if names.len() + usize::from(root != PathRoot::Scope) > 4 {
            return self.error(loc, "a path has at most four parts: address, module, type and variant");
        }
        Ok(Path { root, names, loc })
    }

    pub(super) fn starts_literal(&self) -> bool {
        let is_number = |ahead| self.peek_at(ahead) == Tok::Number && self.peek_at(ahead + 1) != Tok::ColonColon;
        match self.peek() {
            Tok::Bytes | Tok::At | Tok::Keyword(Keyword::True | Keyword::False) => true,
            MINUS => is_number(1),
            _ => is_number(0),
        }
    }

    pub(super) fn literal(&mut self) -> Parsed<Literal> {
        if self.eat(Tok::Keyword(Keyword::True)) {
            Ok(Literal::Bool(true))
        } else if self.eat(Tok::Keyword(Keyword::False)) {
            Ok(Literal::Bool(false))
        } else if self.eat(Tok::At) {
            self.address().map(Literal::Address)
        } else if self.peek() == Tok::Bytes {
            let text = self.text_at(0);
            let content = &text.as_bytes()[2..text.len() - 1];
            let bytes = if text.starts_with('x') { from_hex(content) } else { unescape(content) };
            let bytes = bytes.or_else(|message| self.error(self.here(), message))?;
            self.advance(1);
            Ok(Literal::Bytes(bytes))
        } else {
            let is_negative = self.eat(MINUS);
            let (value, suffix) = self.number()?;
            let value = BigInt::from(value);
            Ok(Literal::Int(if is_negative { -value } else { value }, suffix))
        }
    }

    fn number(&mut self) -> Parsed<(BigUint, Option<IntSuffix>)> {
        let text = self.text_at(0);
        if text.len() > MAX_NUMBER_LENGTH {
            return self.error(self.here(), format!("a number has at most {MAX_NUMBER_LENGTH} digits"));
        }
        let Some(number) = read_number(text) else {
            return self.error(self.here(), format!("`{text}` is not a valid number"));
        };
        self.advance(1);
        Ok(number)
    }

    pub(super) fn setting(&mut self) -> Parsed<Setting> {
        let start = self.here();
        if self.starts_literal() {
            Ok(Setting::Literal(self.literal()?, self.since(start)))
        } else if self.starts_path() {
            self.path().map(Setting::Path)
        } else {
            self.expected("a value or a name")
        }
    }

    pub(super) fn attributes(&mut self) -> Parsed<Vec<Attribute>> {
        let mut attributes = Vec::new();
        while self.eat(Tok::Hash) {
            attributes.extend(self.list(Tok::LBracket, Tok::RBracket, Self::attribute)?);
        }
        Ok(attributes)
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let path = self.path_of(Self::name_or_keyword)?;
        let kind = if self.eat(Tok::Equal) {
            AttributeKind::Assigned(self.setting()?)
        } else if self.peek() == Tok::LParen {
            AttributeKind::List(self.nested(|parser| parser.list(Tok::LParen, Tok::RParen, Self::attribute))?)
        } else {
            AttributeKind::Flag
        };
        Ok(Attribute { name: Name { text: path.to_string().into(), loc: path.loc }, kind, loc: self.since(path.loc) })
    }
}

fn read_number(text: &str) -> Option<(BigUint, Option<IntSuffix>)> {
    let (text, suffix) = match text.find(['u', 'i']) {
        Some(at) => {
            let bits = [8, 16, 32, 64, 128, 256].into_iter().find(|bits| text[at + 1..] == bits.to_string())?;
            (&text[..at], Some(IntSuffix { signed: text[at..].starts_with('i'), bits }))
        }
        None => (text, None),
    };
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (text[2..].trim_start_matches('_'), 16),
        _ => (text, 10),
    };
    let value = match u64::from_str_radix(digits, radix) {
        Ok(small) => small.into(),
        Err(_) => BigUint::parse_bytes(digits.as_bytes(), radix)?,
    };
    Some((value, suffix))
}

fn hex_byte(high: u8, low: u8) -> Option<u8> {
    Some((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8)
}

fn from_hex(digits: &[u8]) -> Result<Vec<u8>, &'static str> {
    let bytes = digits.chunks(2).map(|pair| hex_byte(pair[0], *pair.get(1)?));
    bytes.collect::<Option<_>>().ok_or("a hexadecimal string has two digits for each byte, and nothing else")
}

fn unescape(mut rest: &[u8]) -> Result<Vec<u8>, &'static str> {
    let mut bytes = Vec::with_capacity(rest.len());
    loop {
        let (byte, length) = match rest {
            [] => return Ok(bytes),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', b'0', ..] => (0, 2),
            [b'\\', quoted @ (b'\\' | b'"'), ..] => (*quoted, 2),
            [b'\\', b'x', high, low, ..] => (hex_byte(*high, *low).ok_or("`\\x` takes two hexadecimal digits")?, 4),
            [b'\\', ..] => return Err(r#"unknown escape; a string may have \n, \r, \t, \0, \\, \" and \xHH"#),
            [plain, ..] => (*plain, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}
