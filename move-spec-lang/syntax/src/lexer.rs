//! Text to tokens, with each opening bracket linked to the one that closes it.
//!
//! `>` and `|` are always single tokens, because they also close type arguments and parameter
//! lists. The parser joins adjacent ones into `>>`, `>=`, `||` and so on.

use crate::ast::BinaryOp;
use crate::{Diagnostic, FileId, Loc};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tok {
    /// An identifier, or a word that is a keyword only in some places.
    Word,
    Number,
    /// `b"..."` or `x"..."`.
    Bytes,
    /// `'name`.
    Label,
    Keyword(Keyword),
    LParen,
    RParen,
    LBracket,
    RBracket,
    LBrace,
    RBrace,
    Comma,
    Semicolon,
    Colon,
    ColonColon,
    Dot,
    DotDotEqual,
    At,
    Hash,
    Bang,
    Equal,
    FatArrow,
    Greater,
    Pipe,
    PipeTilde,
    Op(BinaryOp),
    OpAssign(BinaryOp),
    /// The lexer has reported it.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Abort,
    Acquires,
    As,
    Break,
    Const,
    Continue,
    Copy,
    Else,
    False,
    Friend,
    Fun,
    If,
    Inline,
    Invariant,
    Let,
    Loop,
    Module,
    Move,
    Native,
    Public,
    Return,
    Script,
    Spec,
    Struct,
    True,
    Use,
    While,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Tok,
    pub start: u32,
    pub end: u32,
    /// For an opening bracket, the index of its closing one, or of the last token if there is none.
    pub partner: u32,
}

/// The last token is [`Tok::End`].
pub(crate) fn tokenize(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Vec<Token> {
    let start = if text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
    let mut lexer = Lexer { text, at: start, file, diagnostics };
    let mut tokens = Vec::with_capacity(text.len() / 8);
    loop {
        lexer.skip_blanks();
        let start = lexer.at as u32;
        let kind = if lexer.diagnostics.len() < crate::parser::MAX_ERRORS { lexer.token() } else { Tok::End };
        tokens.push(Token { kind, start, end: lexer.at as u32, partner: 0 });
        if kind == Tok::End {
            link_brackets(&mut tokens);
            return tokens;
        }
    }
}

/// Each kind of bracket is matched on its own, so that a stray `(` does not upset the braces.
fn link_brackets(tokens: &mut [Token]) {
    let mut open: [Vec<usize>; 3] = Default::default();
    for index in 0..tokens.len() {
        let (stack, opens) = match tokens[index].kind {
            kind @ (Tok::LParen | Tok::RParen) => (&mut open[0], kind == Tok::LParen),
            kind @ (Tok::LBracket | Tok::RBracket) => (&mut open[1], kind == Tok::LBracket),
            kind @ (Tok::LBrace | Tok::RBrace) => (&mut open[2], kind == Tok::LBrace),
            _ => continue,
        };
        if opens {
            stack.push(index);
        } else if let Some(opening) = stack.pop() {
            tokens[opening].partner = index as u32;
        }
    }
    for unclosed in open.into_iter().flatten() {
        tokens[unclosed].partner = tokens.len() as u32 - 1;
    }
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    file: FileId,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn report(&mut self, start: usize, end: usize, message: impl Into<String>) {
        if self.diagnostics.len() < crate::parser::MAX_ERRORS {
            let loc = Loc { file: self.file, start: start as u32, end: end as u32 };
            self.diagnostics.push(Diagnostic::error(loc, message));
        }
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t' | b'\n' | b'\r' | 0x0C, ..] => self.at += 1,
                [b'/', b'/', ..] => self.skip_line_comment(),
                [b'/', b'*', ..] => self.skip_block_comment(),
                _ => return,
            }
        }
    }

    fn skip_line_comment(&mut self) {
        let rest = &self.text[self.at..];
        let line = rest.split_once('\n').map_or(rest, |(line, _)| line);
        // An editor shows what follows a lone CR as code, so it must not vanish in the comment.
        if let Some(offset) = line.trim_end().find('\r') {
            let at = self.at + offset;
            self.report(at, at + 1, "a line ends in a carriage return alone; save the file with LF or CRLF line ends");
        }
        self.at += line.len();
    }

    fn skip_block_comment(&mut self) {
        let start = self.at;
        let mut depth = 0;
        loop {
            let (change, length) = match self.rest() {
                [b'/', b'*', ..] => (1, 2),
                [b'*', b'/', ..] => (-1, 2),
                [_, ..] => (0, 1),
                [] => {
                    let loc = Loc { file: self.file, start: start as u32, end: start as u32 + 2 };
                    let message = "this comment is never closed, so the whole file is ignored, as in the compiler";
                    return self.diagnostics.push(Diagnostic::warning(loc, message));
                }
            };
            self.at += length;
            depth += change;
            if depth == 0 {
                return;
            }
        }
    }

    fn token(&mut self) -> Tok {
        match self.rest() {
            [] => Tok::End,
            [b'b' | b'x', b'"', ..] => self.string(2),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => keyword(self.word()).map_or(Tok::Word, Tok::Keyword),
            [b'0'..=b'9', ..] => {
                self.word();
                Tok::Number
            }
            [b'\'', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                self.at += 1;
                self.word();
                Tok::Label
            }
            [b'"', ..] => {
                let start = self.at;
                if self.string(1) == Tok::Bytes {
                    self.report(start, self.at, "a string is written `b\"...\"`, or `x\"...\"` in hexadecimal");
                }
                Tok::Invalid
            }
            rest => match punctuation(rest) {
                Some((kind, length)) => {
                    self.at += length;
                    kind
                }
                None => self.unexpected_character(),
            },
        }
    }

    fn word(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let length = rest.iter().position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn string(&mut self, opening: usize) -> Tok {
        let start = self.at;
        self.at += opening;
        loop {
            match self.rest() {
                [b'"', ..] => {
                    self.at += 1;
                    return Tok::Bytes;
                }
                [b'\\', b'"' | b'\\', ..] => self.at += 2,
                [_, ..] => self.at += 1,
                [] => {
                    self.report(start, start + opening, "this string is never closed");
                    return Tok::Invalid;
                }
            }
        }
    }

    fn unexpected_character(&mut self) -> Tok {
        let start = self.at;
        let rest = &self.text[start..];
        let first = rest.chars().next().unwrap_or_default();
        let message = if first.is_ascii() {
            self.at += 1;
            format!("unexpected character `{}`", first.escape_default())
        } else {
            self.at += rest.find(|next: char| next.is_ascii()).unwrap_or(rest.len());
            format!("unexpected character U+{:04X}; outside comments and strings, Move is ASCII", first as u32)
        };
        self.report(start, self.at, message);
        Tok::Invalid
    }
}

fn keyword(word: &[u8]) -> Option<Keyword> {
    Some(match word {
        b"abort" => Keyword::Abort,
        b"acquires" => Keyword::Acquires,
        b"as" => Keyword::As,
        b"break" => Keyword::Break,
        b"const" => Keyword::Const,
        b"continue" => Keyword::Continue,
        b"copy" => Keyword::Copy,
        b"else" => Keyword::Else,
        b"false" => Keyword::False,
        b"friend" => Keyword::Friend,
        b"fun" => Keyword::Fun,
        b"if" => Keyword::If,
        b"inline" => Keyword::Inline,
        b"invariant" => Keyword::Invariant,
        b"let" => Keyword::Let,
        b"loop" => Keyword::Loop,
        b"module" => Keyword::Module,
        b"move" => Keyword::Move,
        b"native" => Keyword::Native,
        b"public" => Keyword::Public,
        b"return" => Keyword::Return,
        b"script" => Keyword::Script,
        b"spec" => Keyword::Spec,
        b"struct" => Keyword::Struct,
        b"true" => Keyword::True,
        b"use" => Keyword::Use,
        b"while" => Keyword::While,
        _ => return None,
    })
}

fn punctuation(rest: &[u8]) -> Option<(Tok, usize)> {
    let operator = |op, length| match rest.get(length) {
        Some(b'=') => (Tok::OpAssign(op), length + 1),
        _ => (Tok::Op(op), length),
    };
    Some(match rest {
        [b'(', ..] => (Tok::LParen, 1),
        [b')', ..] => (Tok::RParen, 1),
        [b'[', ..] => (Tok::LBracket, 1),
        [b']', ..] => (Tok::RBracket, 1),
        [b'{', ..] => (Tok::LBrace, 1),
        [b'}', ..] => (Tok::RBrace, 1),
        [b',', ..] => (Tok::Comma, 1),
        [b';', ..] => (Tok::Semicolon, 1),
        [b':', b':', ..] => (Tok::ColonColon, 2),
        [b':', ..] => (Tok::Colon, 1),
        [b'.', b'.', b'=', ..] => (Tok::DotDotEqual, 3),
        [b'.', b'.', ..] => (Tok::Op(BinaryOp::Range), 2),
        [b'.', ..] => (Tok::Dot, 1),
        [b'@', ..] => (Tok::At, 1),
        [b'#', ..] => (Tok::Hash, 1),
        [b'!', b'=', ..] => (Tok::Op(BinaryOp::Ne), 2),
        [b'!', ..] => (Tok::Bang, 1),
        [b'=', b'=', b'>', ..] => (Tok::Op(BinaryOp::Implies), 3),
        [b'=', b'=', ..] => (Tok::Op(BinaryOp::Eq), 2),
        [b'=', b'>', ..] => (Tok::FatArrow, 2),
        [b'=', ..] => (Tok::Equal, 1),
        [b'<', b'=', b'=', b'>', ..] => (Tok::Op(BinaryOp::Iff), 4),
        [b'<', b'=', ..] => (Tok::Op(BinaryOp::Le), 2),
        [b'<', b'<', ..] => operator(BinaryOp::Shl, 2),
        [b'<', ..] => (Tok::Op(BinaryOp::Lt), 1),
        [b'>', ..] => (Tok::Greater, 1),
        [b'|', b'~', ..] => (Tok::PipeTilde, 2),
        [b'|', ..] => (Tok::Pipe, 1),
        [b'&', b'&', ..] => (Tok::Op(BinaryOp::And), 2),
        [b'&', ..] => operator(BinaryOp::BitAnd, 1),
        [b'^', ..] => operator(BinaryOp::Xor, 1),
        [b'+', ..] => operator(BinaryOp::Add, 1),
        [b'-', ..] => operator(BinaryOp::Sub, 1),
        [b'*', ..] => operator(BinaryOp::Mul, 1),
        [b'/', ..] => operator(BinaryOp::Div, 1),
        [b'%', ..] => operator(BinaryOp::Mod, 1),
        _ => return None,
    })
}
