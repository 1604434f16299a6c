//! Tests of decoding and parsing through the public interface.

mod encoding;
mod errors;
mod expressions;
mod items;
mod robustness;

use move_syntax::{SourceMap, ast};

const SAMPLE: &str = include_str!("sample.move");

/// The tree, and each error as `line:column message`.
fn parse(text: &str) -> (ast::File, Vec<String>) {
    let mut sources = SourceMap::default();
    let file = sources.add("test.move", text.to_owned());
    let (tree, diagnostics) = move_syntax::parse(&sources, file);
    let show = |diagnostic: move_syntax::Diagnostic| match diagnostic.loc {
        Some(loc) => {
            assert!(text.get(loc.start as usize..loc.end as usize).is_some(), "{diagnostic:?} has a bad place");
            let at = sources.position(loc);
            format!("{}:{} {}", at.line, at.column, diagnostic.message)
        }
        None => diagnostic.message,
    };
    (tree, diagnostics.into_iter().map(show).collect())
}

#[track_caller]
fn parse_valid(text: &str) -> ast::File {
    let (tree, errors) = parse(text);
    assert!(errors.is_empty(), "{errors:?} in {text:.300}");
    tree
}

fn in_function(body: &str) -> String {
    format!("module 0x1::m {{ fun f() {{\n{body}\n}} }}")
}
