//! Messages for the user, and their rendering with source excerpts.

use crate::{Loc, SourceMap};
use codespan_reporting::diagnostic as report;
use codespan_reporting::term::{self, termcolor::Buffer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Absent only where no source is to blame, as for a missing solver.
    pub loc: Option<Loc>,
    /// Other places that explain the message.
    pub labels: Vec<(Loc, String)>,
    /// Lines below the excerpt; each is printed after `= `.
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, loc: Option<Loc>, message: impl Into<String>) -> Self {
        Diagnostic { severity, message: message.into(), loc, labels: Vec::new(), notes: Vec::new() }
    }

    pub fn error(loc: Loc, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, Some(loc), message)
    }

    pub fn warning(loc: Loc, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, Some(loc), message)
    }

    pub fn with_label(mut self, loc: Loc, text: impl Into<String>) -> Self {
        self.labels.push((loc, text.into()));
        self
    }

    pub fn with_note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn render(&self, sources: &SourceMap, color: bool) -> String {
        let severity = match self.severity {
            Severity::Note => report::Severity::Note,
            Severity::Warning => report::Severity::Warning,
            Severity::Error => report::Severity::Error,
        };
        let range = |loc: &Loc| loc.start as usize..loc.end as usize;
        let primary = self.loc.iter().map(|loc| report::Label::primary(loc.file.0, range(loc)));
        let secondary =
            self.labels.iter().map(|(loc, text)| report::Label::secondary(loc.file.0, range(loc)).with_message(text));
        let diagnostic = report::Diagnostic::new(severity)
            .with_message(&self.message)
            .with_labels(primary.chain(secondary).collect())
            .with_notes(self.notes.clone());
        let mut buffer = if color { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit(&mut buffer, &term::Config::default(), &sources.files, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
            Err(_) => format!("{}: {}\n", format!("{:?}", self.severity).to_lowercase(), self.message),
        }
    }
}
