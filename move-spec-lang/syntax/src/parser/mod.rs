//! Recursive descent from tokens to the syntax tree. This file has the cursor, the error recovery
//! and the limits; each of the others adds one part of the grammar to [`Parser`].

mod control;
mod items;
mod names;
mod operands;
mod operators;
mod patterns;
mod proofs;
mod specs;
mod types;

use crate::ast::{self, BinaryOp, Symbol};
use crate::lexer::{self, Tok, Token};
use crate::{Diagnostic, FileId, Loc, MAX_FILE_BYTES, SourceMap};
use rustc_hash::FxHashMap;

/// How deep expressions, types and patterns may nest. Each link of a chain such as `a + b + c` or
/// `a.b.c` is one level. Code that recurses this deep needs a larger stack than a thread's default.
pub const MAX_NESTING: usize = 2000;

pub(crate) const MAX_ERRORS: usize = 100;

const LESS: Tok = Tok::Op(BinaryOp::Lt);
const STAR: Tok = Tok::Op(BinaryOp::Mul);
const MINUS: Tok = Tok::Op(BinaryOp::Sub);
const AMPERSAND: Tok = Tok::Op(BinaryOp::BitAnd);
const DOT_DOT: Tok = Tok::Op(BinaryOp::Range);

/// The tree of a file and its syntax errors. A member with an error is left out of the tree.
pub fn parse(sources: &SourceMap, file: FileId) -> (ast::File, Vec<Diagnostic>) {
    parse_file(sources, file, false)
}

/// Keeps what can be read of a member with an error. Each error lies in what it has spoilt, or has no place.
pub fn parse_partly(sources: &SourceMap, file: FileId) -> (ast::File, Vec<Diagnostic>) {
    let (tree, mut errors) = parse_file(sources, file, true);
    if errors.len() >= MAX_ERRORS {
        errors.push(Diagnostic::new(crate::Severity::Error, None, format!("{}: too many errors", sources.name(file))));
    }
    (tree, errors)
}

fn parse_file(sources: &SourceMap, file: FileId, keeps_spoilt_members: bool) -> (ast::File, Vec<Diagnostic>) {
    let text = sources.text(file);
    if text.len() > MAX_FILE_BYTES {
        let message = format!("{}: {}", sources.name(file), crate::encoding::too_large());
        return (ast::File::default(), vec![Diagnostic::new(crate::Severity::Error, None, message)]);
    }
    let mut diagnostics = Vec::new();
    let tokens = lexer::tokenize(text, file, &mut diagnostics);
    // The only warning of the lexer is for a comment that makes the compiler skip the file.
    if diagnostics.iter().any(|diagnostic| !diagnostic.is_error()) {
        return (ast::File::default(), diagnostics);
    }
    let mut parser = Parser {
        text,
        file,
        backtrack_budget: 10_000 + 8 * tokens.len(),
        tokens,
        at: 0,
        depth: 0,
        peak: 0,
        failures: 0,
        keeps_spoilt_members,
        symbols: FxHashMap::default(),
        diagnostics,
    };
    let tree = parser.file();
    parser.diagnostics.sort_by_key(|diagnostic| diagnostic.loc);
    (tree, parser.diagnostics)
}

/// Shows that an error has been reported.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    text: &'a str,
    file: FileId,
    tokens: Vec<Token>,
    at: usize,
    /// The level of the node being parsed.
    depth: usize,
    /// The deepest level within that node so far.
    peak: usize,
    /// Tokens that failed attempts may still read, which keeps parsing linear.
    backtrack_budget: usize,
    /// Errors met, with those that were not worth a message of their own.
    failures: usize,
    keeps_spoilt_members: bool,
    symbols: FxHashMap<&'a str, Symbol>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Tok {
        self.tokens[self.at].kind
    }

    fn peek_at(&self, ahead: usize) -> Tok {
        self.token(ahead).kind
    }

    fn text_at(&self, ahead: usize) -> &'a str {
        let token = self.token(ahead);
        &self.text[token.start as usize..token.end as usize]
    }

    fn is_word_at(&self, ahead: usize, word: &str) -> bool {
        self.peek_at(ahead) == Tok::Word && self.text_at(ahead) == word
    }

    fn is_word(&self, word: &str) -> bool {
        self.is_word_at(0, word)
    }

    /// Whether no blank separates the token `ahead` from the one before it.
    fn touches(&self, ahead: usize) -> bool {
        let before = (self.at + ahead).checked_sub(1).and_then(|index| self.tokens.get(index));
        before.is_some_and(|before| before.end == self.token(ahead).start)
    }

    fn here(&self) -> Loc {
        let token = self.token(0);
        Loc { file: self.file, start: token.start, end: token.end }
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Loc) -> Loc {
        Loc { end: self.tokens[self.at.saturating_sub(1)].end.max(start.start), ..start }
    }

    fn advance(&mut self, count: usize) {
        self.at = (self.at + count).min(self.tokens.len() - 1);
    }

    fn eat(&mut self, kind: Tok) -> bool {
        let found = self.peek() == kind;
        self.advance(usize::from(found));
        found
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.is_word(word);
        self.advance(usize::from(found));
        found
    }

    fn expect(&mut self, kind: Tok) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { self.expected(&describe(kind)) }
    }

    fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { self.expected(&format!("`{word}`")) }
    }

    /// What `rule` parses after `marker`, if the marker is there.
    fn after<T>(&mut self, marker: Tok, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.eat(marker).then(|| rule(self)).transpose()
    }

    fn after_word<T>(&mut self, marker: &str, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        self.eat_word(marker).then(|| rule(self)).transpose()
    }

    fn error<T>(&mut self, loc: Loc, message: impl Into<String>) -> Parsed<T> {
        self.failures += 1;
        let is_repeat = self.diagnostics.last().is_some_and(|last| last.loc == Some(loc));
        if !is_repeat && self.diagnostics.len() < MAX_ERRORS {
            self.diagnostics.push(Diagnostic::error(loc, message));
        }
        Err(Reported)
    }

    fn expected<T>(&mut self, what: &str) -> Parsed<T> {
        let found = match self.peek() {
            Tok::End if self.diagnostics.is_empty() => "the end of the file".to_owned(),
            // After an error, a missing end is most likely its consequence.
            Tok::Invalid | Tok::End => {
                self.failures += 1;
                return Err(Reported);
            }
            Tok::Bytes => "a string".to_owned(),
            _ => format!("`{:.40}`", self.text_at(0)),
        };
        self.error(self.here(), format!("expected {what}, found {found}"))
    }

    /// `open item, item close`, with an optional last comma.
    fn list<T>(&mut self, open: Tok, close: Tok, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(Tok::Comma) && self.peek() != close {
                return self.expected(&format!("`,` or {}", describe(close)));
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    /// One or more items between commas. A last comma may stand before `;`.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Tok::Comma) && self.peek() != Tok::Semicolon {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `{ item* }`. After an error in an item, goes on at the next token for which `resumes` holds.
    fn braced(&mut self, resumes: fn(&Self) -> bool, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        let (opening, closing) = (self.here(), self.token(0).partner as usize);
        self.expect(Tok::LBrace)?;
        while self.at < closing {
            let start = self.at;
            if item(self).is_err() {
                self.recover(start, closing, resumes);
            }
        }
        if self.peek() == Tok::End && self.diagnostics.is_empty() {
            return self.error(opening, "this `{` is never closed");
        }
        self.expect(Tok::RBrace)
    }

    /// Skips the item that began at `start`, and whole brace groups with it, but not past `limit`.
    fn recover(&mut self, start: usize, limit: usize, resumes: fn(&Self) -> bool) {
        let failed_at = self.at;
        self.at = start;
        while self.at < limit {
            let last = if self.peek() == Tok::LBrace { self.token(0).partner as usize } else { self.at };
            self.at = (last + 1).min(limit);
            if self.at >= failed_at && self.diagnostics.len() < MAX_ERRORS && resumes(self) {
                return;
            }
        }
    }

    fn follows(&self, kind: Tok) -> bool {
        self.tokens[self.at - 1].kind == kind
    }

    fn follows_semicolon(&self) -> bool {
        self.follows(Tok::Semicolon)
    }

    /// Runs `rule`, and on failure puts everything back.
    fn attempt<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        if self.backtrack_budget == 0 {
            return None;
        }
        let (at, peak, failures, reported) = (self.at, self.peak, self.failures, self.diagnostics.len());
        let result = rule(self).ok();
        // Nesting past the limit is too deep in any reading.
        if result.is_none() && self.peak <= MAX_NESTING {
            self.diagnostics.truncate(reported);
            self.failures = failures;
        }
        if result.is_none() {
            self.backtrack_budget = self.backtrack_budget.saturating_sub(self.at - at);
            (self.at, self.peak) = (at, peak);
        }
        result
    }

    /// Runs `rule` one level further down.
    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.depth += 1;
        let result = self.chain(|parser| parser.check_nesting().and_then(|()| rule(parser)));
        self.depth -= 1;
        result
    }

    /// Runs a rule that calls [`Self::add_link`], apart from the nodes beside it.
    fn chain<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.peak, self.depth);
        let result = rule(self);
        self.peak = self.peak.max(outer);
        result
    }

    /// Accounts for a new node above all that the current chain has parsed.
    fn add_link(&mut self) -> Parsed<()> {
        self.peak += 1;
        self.check_nesting()
    }

    fn check_nesting(&mut self) -> Parsed<()> {
        if self.peak <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this is nested or chained deeper than the limit of {MAX_NESTING} levels");
        if self.diagnostics.last().is_some_and(|last| last.message == message) {
            self.failures += 1;
            return Err(Reported);
        }
        self.error(self.here(), message)
    }
}

fn describe(kind: Tok) -> String {
    let text = match kind {
        Tok::Keyword(keyword) => return format!("`{keyword:?}`").to_lowercase(),
        Tok::LParen => "(",
        Tok::RParen => ")",
        Tok::LBracket => "[",
        Tok::RBracket => "]",
        Tok::LBrace => "{",
        Tok::RBrace => "}",
        Tok::Semicolon => ";",
        Tok::Colon => ":",
        Tok::ColonColon => "::",
        Tok::Equal => "=",
        Tok::FatArrow => "=>",
        Tok::Greater => ">",
        Tok::Pipe => "|",
        Tok::PipeTilde => "|~",
        LESS => "<",
        _ => return format!("{kind:?}").to_lowercase(),
    };
    format!("`{text}`")
}
