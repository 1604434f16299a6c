//! Changes to source files. All other bytes stay, and each new line can be found again in the changed text.

use move_syntax::{Loc, SourceMap};
use std::collections::BTreeMap;
use std::ops::Range;

/// New text, with `\n` for its line ends, and what it stands for.
#[derive(Clone)]
pub(crate) struct Line<Tag> {
    pub text: String,
    pub tag: Option<Tag>,
}

impl<Tag> Line<Tag> {
    pub fn plain(text: impl Into<String>) -> Line<Tag> {
        Line { text: text.into(), tag: None }
    }
}

struct File<Tag> {
    text: String,
    line_end: &'static str,
    replacements: Vec<(Range<usize>, Vec<Line<Tag>>)>,
}

pub(crate) struct Edits<Tag> {
    files: BTreeMap<String, File<Tag>>,
}

/// The changed files, by name.
pub(crate) struct Edited<Tag> {
    pub texts: BTreeMap<String, String>,
    spans: Vec<(String, Range<usize>, Tag)>,
}

impl<Tag: Copy> Edits<Tag> {
    pub fn new() -> Edits<Tag> {
        Edits { files: BTreeMap::new() }
    }

    /// `text` is the file as it is. Replacements must not overlap; those at one place keep their order.
    pub fn replace(&mut self, name: &str, text: &str, range: Range<usize>, pieces: Vec<Line<Tag>>) {
        self.file(name, text, text).replacements.push((range, pieces));
    }

    /// Starts on a file that may not exist yet, and then gets the line ends of `model`. Returns whether it is empty.
    pub fn open(&mut self, name: &str, text: &str, model: &str) -> bool {
        let file = self.file(name, text, if text.is_empty() { model } else { text });
        file.text.is_empty() && file.replacements.is_empty()
    }

    fn file(&mut self, name: &str, text: &str, model: &str) -> &mut File<Tag> {
        let line_end = if model.contains("\r\n") { "\r\n" } else { "\n" };
        self.files.entry(name.to_owned()).or_insert_with(|| File {
            text: text.to_owned(),
            line_end,
            replacements: Vec::new(),
        })
    }

    pub fn apply(self) -> Edited<Tag> {
        let mut edited = Edited { texts: BTreeMap::new(), spans: Vec::new() };
        for (name, File { text, line_end, mut replacements }) in self.files {
            let (mut changed, mut copied) = (String::new(), 0);
            replacements.sort_by_key(|(range, _)| range.start);
            for (range, pieces) in replacements {
                changed += &text[copied..range.start.max(copied)];
                copied = range.end.max(copied);
                for Line { text, tag } in pieces {
                    let start = changed.len();
                    changed += &text.replace('\n', line_end);
                    edited.spans.extend(tag.map(|tag| (name.clone(), start..changed.len(), tag)));
                }
            }
            edited.texts.insert(name, changed + &text[copied..]);
        }
        edited
    }
}

impl<Tag: Copy> Edited<Tag> {
    /// What the first new text within this place stands for.
    pub fn tag_within(&self, sources: &SourceMap, loc: Loc) -> Option<Tag> {
        let is_inside = |(name, range, _): &&(String, Range<usize>, Tag)| {
            name == sources.name(loc.file) && (loc.start as usize..loc.end as usize).contains(&range.start)
        };
        self.spans.iter().find(is_inside).map(|(_, _, tag)| *tag)
    }

    /// What the new text at this place of the changed sources stands for.
    pub fn tag_at(&self, sources: &SourceMap, loc: Loc) -> Option<Tag> {
        let is_there = |(name, range, _): &&(String, Range<usize>, Tag)| {
            name == sources.name(loc.file) && range.contains(&(loc.start as usize))
        };
        self.spans.iter().find(is_there).map(|(_, _, tag)| *tag)
    }
}
