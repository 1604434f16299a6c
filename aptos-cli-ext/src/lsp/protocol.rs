//! Our places, paths and diagnostics in the words of the language server protocol.

use move_syntax::{Diagnostic, Loc, Severity, SourceMap};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Absent for a text that is no file.
pub(super) fn path_of(uri: &Value) -> Option<PathBuf> {
    let rest = uri.as_str()?.strip_prefix("file://")?;
    Some(percent_decode_str(&rest[rest.find('/')?..]).decode_utf8().ok()?.as_ref().into())
}

pub(super) fn uri_of(path: &Path) -> String {
    format!("file://{}", utf8_percent_encode(&path.to_string_lossy(), ESCAPED))
}

/// Columns count UTF-16 units.
pub(super) fn position(text: &str, offset: usize) -> Value {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = before.rsplit('\n').next().unwrap_or_default();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}

pub(super) fn range(sources: &SourceMap, loc: Loc) -> Value {
    let text = sources.text(loc.file);
    json!({ "start": position(text, loc.start as usize), "end": position(text, loc.end as usize) })
}

/// Shown at `place`, which is its own unless that is in a dependency.
pub(super) fn diagnostic(sources: &SourceMap, diagnostic: &Diagnostic, place: Option<Loc>) -> Value {
    let elsewhere = diagnostic.loc.filter(|&loc| Some(loc) != place).map(|loc| (loc, "the condition".to_owned()));
    let related = |(loc, message): &(Loc, String)| {
        let path = Some(Path::new(sources.name(loc.file))).filter(|path| path.is_absolute())?;
        Some(json!({ "location": { "uri": uri_of(path), "range": range(sources, *loc) }, "message": message }))
    };
    let (start, message) =
        (position("", 0), [std::slice::from_ref(&diagnostic.message), &diagnostic.notes].concat().join("\n"));
    json!({
        "range": place.map_or_else(|| json!({ "start": start, "end": start }), |loc| range(sources, loc)),
        "severity": match diagnostic.severity { Severity::Error => 1, Severity::Warning => 2, Severity::Note => 3 },
        "source": "move-prover",
        "message": message,
        "relatedInformation": elsewhere.iter().chain(&diagnostic.labels).filter_map(related).collect::<Value>(),
    })
}

/// One edit of the lines from the first to the last that differ.
pub(super) fn edit(before: &str, after: &str) -> Value {
    let same = |a: &mut dyn Iterator<Item = &str>, b: &mut dyn Iterator<Item = &str>| {
        a.zip(b).take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum::<usize>()
    };
    let start = same(&mut before.split_inclusive('\n'), &mut after.split_inclusive('\n'));
    let end = same(&mut before[start..].split_inclusive('\n').rev(), &mut after[start..].split_inclusive('\n').rev());
    json!({ "range": { "start": position(before, start), "end": position(before, before.len() - end) }, "newText": after[start..after.len() - end] })
}
