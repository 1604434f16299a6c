//! Builds programs from text.

use move_model::*;
use move_syntax::{Diagnostic, SourceMap};

const VECTOR: &str = "module 0x1::vector {
    public native fun length<T>(self: &vector<T>): u64;
    public native fun push_back<T>(self: &mut vector<T>, element: T);
    public native fun pop_back<T>(self: &mut vector<T>): T;
    public inline fun for_each_ref<T>(self: &vector<T>, f: |&T|) {
        for (i in 0..self.length()) { f(&self[i]) }
    }
}";

pub struct Built {
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: SourceMap,
}

/// Each file is a package of its own.
pub fn build_files(files: &[(Role, &str)], mut input: Input) -> Built {
    let mut sources = SourceMap::default();
    for (index, (role, text)) in files.iter().chain(&[(Role::BuiltIn, VECTOR)]).enumerate() {
        let file = sources.add(&format!("file{index}.move"), text.to_string());
        let (tree, errors) = move_syntax::parse(&sources, file);
        assert!(errors.is_empty(), "{}", errors[0].render(&sources, false));
        input.files.push(SourceFile { file, tree, role: *role, package: format!("package{index}") });
    }
    let (program, diagnostics) = build(&sources, input);
    Built { program, diagnostics, sources }
}

/// `text` is a file, or the members of a module `0x42::m`.
pub fn build_text(text: &str) -> Built {
    let is_file = ["module", "script"].iter().any(|start| text.trim_start().starts_with(start));
    let text = if is_file { text.to_string() } else { format!("module 0x42::m {{ {text} }}") };
    build_files(&[(Role::Target, &text)], Input::default())
}

impl Built {
    /// Each error's message, and the text at its place.
    pub fn errors(&self) -> Vec<(&str, &str)> {
        let errors = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        errors.map(|error| (error.message.as_str(), error.loc.map_or("", |loc| self.sources.snippet(loc)))).collect()
    }

    #[track_caller]
    pub fn accepted(self) -> Program {
        assert_eq!(self.errors(), []);
        crate::invariants::check(&self.program);
        self.program
    }

    /// With exactly one error, whose message holds `message` and whose place starts with `place`.
    #[track_caller]
    pub fn rejected(&self, message: &str, place: &str) {
        let errors = self.errors();
        assert!(matches!(errors[..], [(text, at)] if text.contains(message) && at.starts_with(place)), "{errors:#?}");
    }
}

#[track_caller]
pub fn accepts(text: &str) -> Program {
    build_text(text).accepted()
}

#[track_caller]
pub fn rejects(text: &str, message: &str, place: &str) {
    build_text(text).rejected(message, place)
}

#[track_caller]
pub fn function<'p>(program: &'p Program, name: &str) -> &'p Function {
    program.functions.iter().find(|function| function.name == name).expect("the function is in the program")
}

/// The expressions in a function's body and specification that pass the test.
pub fn parts(function: &Function, test: impl Fn(&ExpKind) -> bool) -> Vec<&Exp> {
    let mut found = Vec::new();
    for root in function.body.iter().chain(function.spec.exps()) {
        root.visit(&mut |exp| found.extend(test(&exp.kind).then_some(exp)));
    }
    found
}

#[track_caller]
pub fn local_type(program: &Program, owner: &str, name: &str) -> String {
    let scope = &function(program, owner).scope;
    let local = scope.locals.iter().find(|local| local.name == name).expect("the local is declared");
    program.type_name(&local.ty, &scope.type_params)
}
