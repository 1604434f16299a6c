//! Runs Move code and checks its specifications.

mod code;
mod specs;

use move_interpreter::Interpreter;
use move_model::{Input, Program, Role, SourceFile};
use move_stackless_bytecode::Bytecode;
use move_syntax::SourceMap;

const STEPS: u64 = 10_000_000;

/// Checks the files, each a name and a text, together with the built-in library.
fn load(files: Vec<(String, String)>) -> (SourceMap, Program) {
    let mut sources = SourceMap::default();
    let mut input = Input { with_tests: true, ..Input::default() };
    input.named_addresses.insert("std".into(), 1u8.into());
    let built_in = aptos_framework::builtin_sources().iter().map(|(name, text)| (name.to_string(), text.to_string()));
    let mut diagnostics = Vec::new();
    for ((name, text), role) in
        built_in.map(|file| (file, Role::BuiltIn)).chain(files.into_iter().map(|file| (file, Role::Target)))
    {
        let file = sources.add(&name, text);
        let (tree, errors) = move_syntax::parse(&sources, file);
        diagnostics.extend(errors);
        input.files.push(SourceFile { file, tree, role, package: String::new() });
    }
    let (program, errors) = move_model::build(&sources, input);
    diagnostics.extend(errors);
    let errors: String = diagnostics.iter().filter(|it| it.is_error()).map(|it| it.render(&sources, false)).collect();
    assert!(errors.is_empty(), "{errors}");
    (sources, program)
}

/// The number of `#[test]` functions, and a line for each that does not end as it expects.
fn run_unit_tests(program: &Program) -> (usize, Vec<String>) {
    let bytecode = Bytecode::new(program);
    let interpreter = Interpreter::new(program, &bytecode);
    let tests: Vec<_> = program.function_ids().filter(|&id| program[id].test.is_some()).collect();
    let failure = |&id| Some(format!("{}: {}", program.function_name(id), interpreter.run_unit_test(id, STEPS).err()?));
    (tests.len(), tests.iter().filter_map(failure).collect())
}
