//! Each Move file here must get exactly the diagnostics that its `// error: TEXT` comments announce on their lines.

use crate::{Bytecode, check_rules};
use move_model::{Input, Role, SourceFile};
use move_syntax::SourceMap;

fn check(text: &str) {
    let mut sources = SourceMap::default();
    let mut input = Input { named_addresses: [("std".to_owned(), 1u8.into())].into(), ..Input::default() };
    let library = aptos_framework::builtin_sources().iter().map(|&(name, text)| (name, text, Role::BuiltIn));
    for (name, text, role) in library.chain([("test.move", text, Role::Target)]) {
        let file = sources.add(name, text.to_owned());
        let (tree, errors) = move_syntax::parse(&sources, file);
        assert_eq!(errors, []);
        input.files.push(SourceFile { file, tree, role, package: String::new() });
    }
    let (program, diagnostics) = move_model::build(&sources, input);
    let faults: String = diagnostics.iter().filter(|it| it.is_error()).map(|it| it.render(&sources, false)).collect();
    assert!(faults.is_empty(), "{faults}");

    let announced = text.lines().zip(1..).filter_map(|(line, number)| Some((number, line.split_once("// error: ")?.1)));
    let mut missing: Vec<(usize, &str)> = announced.collect();
    let mut unexpected = String::new();
    for error in check_rules(&program, &Bytecode::new(&program)) {
        let line = sources.position(error.loc.unwrap()).line;
        match missing.iter().position(|(number, part)| *number == line && error.message.contains(part)) {
            Some(index) => drop(missing.remove(index)),
            None => unexpected += &error.render(&sources, false),
        }
    }
    assert!(missing.is_empty() && unexpected.is_empty(), "missing: {missing:#?}\nunexpected:\n{unexpected}");
}

#[test]
fn copies_moves_drops_and_assignments() {
    check(include_str!("values.move"));
}

#[test]
fn references() {
    check(include_str!("references.move"));
}

#[test]
fn resources() {
    check(include_str!("calls.move"));
}

#[test]
fn assignments_that_the_compiler_may_get_wrong() {
    check(include_str!("clobbers.move"));
}

#[test]
fn matches() {
    check(include_str!("matches.move"));
}
