//! Finds the specifications that a run without `--dev` would pass over: a package's folder goes in, a warning comes out.

use crate::load::{is_spec_file, read_text, shown_path};
use move_syntax::{Diagnostic, Loc, SourceMap, ast};
use std::path::Path;

/// A file that cannot be read is no concern of a run that does not need it.
pub(crate) fn specifications_in_tests(root: &Path, sources: &mut SourceMap) -> Option<Diagnostic> {
    let files = move_package::move_files(&root.join("tests")).ok()?;
    let place = files.iter().find_map(|path| {
        let text = read_text(path).ok().filter(|text| text.contains("spec") || text.contains("invariant"))?;
        let file = sources.add(&shown_path(path), text);
        let (tree, errors) = move_syntax::parse(sources, file);
        let mut modules = tree.modules.iter().filter(|module| !is_for_tests(&module.attributes));
        let broken_spec = errors.first().filter(|_| is_spec_file(path)).and_then(|error| error.loc);
        modules.find_map(|module| first_spec(sources, module)).or(broken_spec)
    })?;
    let warning = Diagnostic::warning(place, "the specifications in `tests` are not read without `--dev`");
    Some(warning.with_note("pass `--dev`, or move them to `sources` or `specs`"))
}

fn first_spec(sources: &SourceMap, module: &ast::Module) -> Option<Loc> {
    if let ast::ModuleKind::Spec(path) = &module.kind {
        return Some(path.loc);
    }
    module.members.iter().filter(|member| !is_for_tests(&member.attributes)).find_map(|member| match &member.kind {
        ast::MemberKind::Spec(_) => Some(member.loc),
        ast::MemberKind::Function(function) if has_spec_block(sources.snippet(member.loc)) => Some(function.name.loc),
        _ => None,
    })
}

fn has_spec_block(code: &str) -> bool {
    code.split("spec").skip(1).any(|rest| rest.trim_start().starts_with('{'))
}

/// No run proves such code, so `--dev` would not help.
fn is_for_tests(attributes: &[ast::Attribute]) -> bool {
    attributes.iter().any(|attribute| matches!(attribute.name.as_str(), "test" | "test_only"))
}
