//! A program as lines that can be struck one by one. Diagnostics and runs both name a line, so that is all they share.

use std::fmt;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Starts a function that others may call, and whose conditions no run was seen to break.
    Helper,
    /// Starts a function that nothing calls, and that a run contradicts.
    Subject,
    /// A guess, which may be false: `ensures`, `assert`, or a loop's invariant.
    Claim,
    /// A guess that says when the function aborts.
    AbortClaim,
    /// Goes only with the block around it.
    Fixed,
    Optional,
}

/// The deeper lines that follow are its block.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub depth: usize,
    pub role: Role,
    pub text: String,
    /// What stands in for the block once it is struck, so that later lines still compile.
    pub fallback: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Listing {
    pub lines: Vec<Line>,
}

impl Line {
    pub fn new(depth: usize, role: Role, text: impl Into<String>) -> Line {
        Line { depth, role, text: text.into(), fallback: None }
    }

    pub fn is_claim(&self) -> bool {
        matches!(self.role, Role::Claim | Role::AbortClaim)
    }

    pub fn starts_function(&self) -> bool {
        matches!(self.role, Role::Helper | Role::Subject)
    }
}

impl Listing {
    pub fn block(&self, first: usize) -> Range<usize> {
        let inner = self.lines[first + 1..].iter().take_while(|line| line.depth > self.lines[first].depth);
        first..first + 1 + inner.count()
    }

    fn parent(&self, at: usize) -> Option<usize> {
        self.lines[..at].iter().rposition(|line| line.depth < self.lines[at].depth)
    }

    /// The first line of the function that holds a line.
    pub fn owner(&self, at: usize) -> Option<usize> {
        std::iter::successors(Some(at), |&at| self.parent(at)).find(|&at| self.lines[at].starts_function())
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.lines.len()).filter(move |&at| self.lines[at].role == role)
    }

    pub fn abort_claims(&self, function: usize) -> Vec<usize> {
        self.block(function).filter(|&at| self.lines[at].role == Role::AbortClaim).collect()
    }

    /// All that limits when the function may abort.
    pub fn abort_promises(&self, function: usize) -> Vec<usize> {
        let strict = self.block(function).filter(|&at| self.lines[at].text.contains("aborts_if_is_strict"));
        strict.chain(self.abort_claims(function)).collect()
    }

    /// Puts lines before the one that closes the block. Their depths count from inside it.
    pub fn append(&mut self, block: usize, lines: impl IntoIterator<Item = Line>) -> usize {
        let (end, depth) = (self.block(block).end - 1, self.lines[block].depth + 1);
        self.lines.splice(end..end, lines.into_iter().map(|line| Line { depth: line.depth + depth, ..line }));
        end
    }

    /// Tells whether anything changed.
    pub fn strike(&mut self, lines: impl IntoIterator<Item = usize>) -> bool {
        let can_go = |&at: &usize| self.lines[at].role != Role::Fixed || self.lines[at].fallback.is_some();
        let strikable = |at| std::iter::successors(Some(at), |&at| self.parent(at)).find(can_go);
        let mut struck: Vec<usize> = lines.into_iter().filter_map(strikable).collect();
        struck.sort_unstable();
        struck.dedup();
        for &at in struck.iter().rev() {
            let Line { depth, role, fallback, .. } = self.lines[at].clone();
            self.lines.splice(self.block(at), fallback.map(|text| Line::new(depth, role, text)));
        }
        !struck.is_empty()
    }

    /// Drops the block even if something could stand in for it.
    pub fn remove(&mut self, at: usize) {
        self.lines.drain(self.block(at));
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.lines.iter().try_for_each(|line| {
            let depth = line.depth - usize::from(line.text.starts_with(['}', ')']));
            writeln!(f, "{:indent$}{}", "", line.text, indent = 4 * depth)
        })
    }
}
