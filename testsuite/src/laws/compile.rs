//! A listing goes in, and out comes its program, or the lines that the front end refuses.

use super::grammar::ADDRESS;
use super::listing::Listing;
use move_model::{FunId, Input, Program, Role, SourceFile};
use move_stackless_bytecode::{Bytecode, check_rules, check_specs};
use move_syntax::{Diagnostic, FileId, Loc, SourceMap};

/// Each module of the library that programs use, with what a program that needs it contains. A program is compiled
/// dozens of times, and the whole library would take most of that time.
const LIBRARY: [(&str, &str); 2] = [("vector", "vector"), ("signer", "signer::")];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Checks {
    /// Not yet those on `modifies`, footprints and suspension.
    OfCode,
    All,
}

pub(super) struct Compiled {
    pub sources: SourceMap,
    file: FileId,
    pub program: Program,
    pub bytecode: Bytecode,
}

fn line_in(sources: &SourceMap, file: FileId, loc: Loc) -> Option<usize> {
    (loc.file == file).then(|| sources.position(loc).line - 1)
}

impl Compiled {
    pub fn new(listing: &Listing, checks: Checks) -> Result<Compiled, Vec<usize>> {
        let (text, mut sources, mut roles) = (listing.to_string(), SourceMap::default(), Vec::new());
        for (name, source) in aptos_framework::builtin_sources() {
            if LIBRARY.iter().any(|(module, sign)| name.contains(module) && text.contains(sign)) {
                roles.push((sources.add(name, (*source).to_owned()), Role::BuiltIn));
            }
        }
        let file = sources.add("generated.move", text);
        roles.push((file, Role::Target));
        let accept = |diagnostics: Vec<Diagnostic>| {
            let errors: Vec<_> = diagnostics.into_iter().filter(Diagnostic::is_error).collect();
            let lines = errors.iter().filter_map(|error| line_in(&sources, file, error.loc?));
            if errors.is_empty() {
                Ok(())
            } else {
                Err(lines.filter(|&at| at < listing.lines.len()).collect::<Vec<_>>())
            }
        };
        let mut input = Input { named_addresses: [("std".to_owned(), 1u8.into())].into(), ..Input::default() };
        for (file, role) in roles {
            let (tree, diagnostics) = move_syntax::parse(&sources, file);
            accept(diagnostics)?;
            input.files.push(SourceFile { file, tree, role, package: format!("{role:?}") });
        }
        let (program, diagnostics) = move_model::build(&sources, input);
        accept(diagnostics)?;
        let bytecode = Bytecode::new(&program);
        accept(check_rules(&program, &bytecode))?;
        if checks == Checks::All {
            accept(check_specs(&program, &bytecode))?;
        }
        Ok(Compiled { sources, file, program, bytecode })
    }

    /// Strikes what is refused until the rest compiles.
    pub fn repairing(listing: &mut Listing, checks: Checks) -> Option<Compiled> {
        loop {
            match Compiled::new(listing, checks) {
                Ok(compiled) => return Some(compiled),
                Err(lines) => listing.strike(lines).then_some(())?,
            }
        }
    }

    pub fn line(&self, loc: Loc) -> Option<usize> {
        line_in(&self.sources, self.file, loc)
    }

    /// The generated functions and lambdas, with their first lines.
    pub fn functions(&self) -> impl Iterator<Item = (FunId, usize)> {
        let program = &self.program;
        let is_generated = |&id: &FunId| !program[id].is_native && program.function_name(id).starts_with(ADDRESS);
        program.function_ids().filter(is_generated).filter_map(|id| Some((id, self.line(program[id].loc)?)))
    }

    /// A function that is not a lambda, with its first line.
    pub fn function(&self, name: &str) -> Option<(FunId, usize)> {
        self.functions().find(|&(id, _)| self.program[id].name == name)
    }

    /// As a generated module spells it, which imports each struct by name.
    pub fn type_name(&self, ty: &move_model::Type, within: FunId) -> String {
        let qualified = self.program.type_name(ty, &self.program[within].scope.type_params);
        let pieces = qualified.split_inclusive("::");
        let unqualified = |piece: &str| match piece.strip_suffix("::") {
            Some(qualifier) => qualifier.trim_end_matches(char::is_alphanumeric).to_owned(),
            None => piece.to_owned(),
        };
        pieces.map(unqualified).collect()
    }
}
