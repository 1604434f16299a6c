//! Diagnostics as a SARIF 2.1.0 log, the form that code-scanning services read.

use super::severity_name;
use move_prover_hof::Report;
use move_syntax::{Diagnostic, Loc, SourceMap};
use serde_json::{Value, json};
use std::fmt::Write;
use std::path::Path;

const SOURCE_RULE: &str = "source";
const PROOF_RULE: &str = "proof";

/// A place in a file that need not be among the sources.
pub(super) struct Line {
    pub file: String,
    pub number: usize,
}

impl Default for Line {
    fn default() -> Line {
        Line { file: "Move.toml".to_owned(), number: 1 }
    }
}

/// One result. `proof` is the one that gave the diagnostic, if any. GitHub rejects a log in which a result has no
/// location, so the last resort is `default_place`.
pub(super) fn result(
    sources: &SourceMap,
    diagnostic: &Diagnostic,
    proof: Option<&Report>,
    default_place: &Line,
) -> Value {
    let mut text = diagnostic.message.clone();
    text.extend(proof.map(|report| format!(" (in {})", report.name)));
    text.extend(diagnostic.notes.iter().map(|note| format!("\n{note}")));
    let related = diagnostic.labels.iter().enumerate().map(
        |(id, (loc, text))| json!({ "id": id, "physicalLocation": physical(sources, *loc), "message": message(text) }),
    );
    let place = match diagnostic.loc.or(proof.map(|report| report.loc)) {
        Some(loc) => physical(sources, loc),
        None => json!({
            "artifactLocation": { "uri": uri(&default_place.file) },
            "region": { "startLine": default_place.number },
        }),
    };
    json!({
        "ruleId": if proof.is_some() { PROOF_RULE } else { SOURCE_RULE },
        "level": severity_name(diagnostic.severity),
        "message": message(&text),
        "locations": [{ "physicalLocation": place }],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

pub(super) fn log(results: &[Value]) -> Value {
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "move-prover",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": [
                    { "id": SOURCE_RULE, "shortDescription": { "text": "A problem in the code or its specification" } },
                    { "id": PROOF_RULE, "shortDescription": { "text": "A finding of a function's proof" } },
                ],
            } },
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

/// In a SARIF message, brackets mark a link and braces a placeholder unless they are escaped, and Move is full of both.
fn message(text: &str) -> Value {
    let text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn physical(sources: &SourceMap, loc: Loc) -> Value {
    let (start, end) = (sources.position(loc), sources.position(Loc { start: loc.end, ..loc }));
    json!({
        "artifactLocation": { "uri": uri(sources.name(loc.file)) },
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
            "snippet": { "text": sources.snippet(loc) },
        },
    })
}

/// Relative to the working folder where it can be, because services match paths against the repository's root.
fn uri(name: &str) -> String {
    let path = Path::new(name);
    let path = std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path);
    let mut uri = String::from(if path.is_absolute() { "file://" } else { "" });
    for byte in path.to_string_lossy().bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}
