//! Lowers small modules and looks at what the passes find. The interpreter's tests run the code.

mod checks;
mod footprints;
mod passes;

use move_model::{FunId, Input, Program, Role, SourceFile};
use move_stackless_bytecode::Bytecode;
use move_syntax::SourceMap;

struct Module {
    sources: SourceMap,
    program: Program,
    bytecode: Bytecode,
}

impl Module {
    /// The module `0x2::m` with these members, which start on line 1, and the resources `A`, `B` and `G<T>`.
    fn new(members: &str) -> Module {
        let resources =
            "struct A has key { n: u64 } struct B has key { n: u64 } struct G<phantom T> has key { n: u64 }";
        let text = format!("module 0x2::m {{ {resources} {members}\n}}");
        let mut sources = SourceMap::default();
        let mut input = Input::default();
        input.named_addresses.insert("std".into(), 1u8.into());
        let mut diagnostics = Vec::new();
        let built_in = aptos_framework::builtin_sources().iter().map(|&(name, text)| (name, text, Role::BuiltIn));
        for (name, text, role) in built_in.chain([("m.move", text.as_str(), Role::Target)]) {
            let file = sources.add(name, text.to_owned());
            let (tree, errors) = move_syntax::parse(&sources, file);
            diagnostics.extend(errors);
            input.files.push(SourceFile { file, tree, role, package: String::new() });
        }
        let (program, errors) = move_model::build(&sources, input);
        diagnostics.extend(errors);
        let errors: String =
            diagnostics.iter().filter(|it| it.is_error()).map(|it| it.render(&sources, false)).collect();
        assert!(errors.is_empty(), "{errors}");
        Module { bytecode: Bytecode::new(&program), sources, program }
    }

    fn function(&self, name: &str) -> FunId {
        self.program.function_ids().find(|&id| self.program.function_name(id) == format!("0x2::m::{name}")).unwrap()
    }

    /// The lines of one pass in the function's dump.
    fn pass(&self, function: &str, pass: &str) -> Vec<String> {
        let dump = self.bytecode.dump(&self.program, self.function(function));
        let lines = dump.lines().skip_while(|line| *line != format!("== {pass}")).skip(1);
        lines.take_while(|line| !line.starts_with("==")).map(|line| line.trim().to_owned()).collect()
    }
}
