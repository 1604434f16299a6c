//! The front end in one call: names of files go in, a checked program with its bytecode comes out.

use crate::{Outcome, ProverFlags, Reporter};
use move_model::{Input, Program, Role, SourceFile};
use move_stackless_bytecode::Bytecode;
use move_syntax::{Diagnostic, FileId, Severity, SourceMap};
use num_bigint::BigUint;
use rayon::prelude::*;
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

/// The name of the standard library's package, which no manifest can take.
const BUILT_IN: &str = "<built-in>";

/// The files of a run.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// A file that is in several groups belongs to the first.
    pub groups: Vec<FileGroup>,
    /// Texts to take instead of what is on disk, by the path that a group gives. The file need not exist.
    pub overrides: HashMap<PathBuf, String>,
    /// Takes the `#[test]` and `#[test_only]` items in place of the `#[verify_only]` ones.
    pub with_tests: bool,
}

impl Inputs {
    /// The path of the file that has this name in messages.
    pub(crate) fn path_of(&self, name: &str) -> PathBuf {
        let mut files = self.groups.iter().flat_map(|group| &group.files);
        files.find(|path| shown_path(path) == name).cloned().unwrap_or_else(|| name.into())
    }

    pub(crate) fn text_of(&self, path: &Path) -> Outcome<String> {
        self.overrides.get(path).cloned().map_or_else(|| read_text(path), Ok)
    }
}

/// Files that share their named addresses, as those of one package do.
#[derive(Clone, Debug, Default)]
pub struct FileGroup {
    /// Empty for loose files.
    pub package: String,
    pub files: Vec<PathBuf>,
    pub addresses: BTreeMap<String, BigUint>,
    /// Whether they are to be proved, as opposed to only used.
    pub is_target: bool,
}

pub struct Loaded {
    pub sources: SourceMap,
    pub program: Program,
    pub bytecode: Bytecode,
    /// The files that are to be proved.
    pub targets: Vec<FileId>,
}

/// Is told what the front end finds.
pub(crate) trait Listener {
    fn flags(&self) -> &ProverFlags;

    fn timed<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T;

    /// It is an error if one of them is.
    fn diagnostics(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Outcome;

    /// Gives back an error that has no place in a source.
    fn fail(&self, message: String) -> String;
}

impl Listener for Reporter<'_> {
    fn flags(&self) -> &ProverFlags {
        Reporter::flags(self)
    }

    fn timed<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        Reporter::timed(self, phase, work)
    }

    fn diagnostics(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Outcome {
        Reporter::diagnostics(self, sources, diagnostics)
    }

    fn fail(&self, message: String) -> String {
        Reporter::fail(self, message)
    }
}

/// Shows what the front end finds, and stops at the first phase that has an error.
pub fn load(inputs: &Inputs, reporter: &Reporter) -> Outcome<Loaded> {
    load_for(inputs, reporter, Gaps::AreErrors)
}

/// Gives the warnings with the program, or all diagnostics with their sources, and shows nothing.
pub(crate) fn load_quietly(
    inputs: &Inputs,
    flags: &ProverFlags,
    gaps: Gaps,
) -> Result<(Loaded, Vec<Diagnostic>), (SourceMap, Vec<Diagnostic>)> {
    let keeper = Keeper { flags, diagnostics: RefCell::default(), failed_sources: RefCell::default() };
    match load_for(inputs, &keeper, gaps) {
        Ok(loaded) => Ok((loaded, keeper.diagnostics.take())),
        Err(_) => Err((keeper.failed_sources.take(), keeper.diagnostics.take())),
    }
}

struct Keeper<'a> {
    flags: &'a ProverFlags,
    diagnostics: RefCell<Vec<Diagnostic>>,
    failed_sources: RefCell<SourceMap>,
}

impl Listener for Keeper<'_> {
    fn flags(&self) -> &ProverFlags {
        self.flags
    }

    fn timed<T>(&self, _: &'static str, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn diagnostics(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Outcome {
        self.diagnostics.borrow_mut().extend_from_slice(diagnostics);
        let Some(error) = diagnostics.iter().find(|one| one.is_error()) else { return Ok(()) };
        self.failed_sources.replace(sources.clone());
        Err(error.message.clone())
    }

    fn fail(&self, message: String) -> String {
        self.diagnostics.borrow_mut().push(Diagnostic::new(Severity::Error, None, &message));
        message
    }
}

/// What becomes of that in a dependency which we cannot read.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gaps {
    AreErrors,
    FailTheirUsers,
}

pub(crate) fn load_for(inputs: &Inputs, reporter: &impl Listener, gaps: Gaps) -> Outcome<Loaded> {
    let mut sources = SourceMap::default();
    let (input, mut unparsed) = reporter.timed("parse", || parse(inputs, &mut sources, reporter))?;
    let targets: Vec<_> = input.files.iter().filter(|file| file.role == Role::Target).map(|file| file.file).collect();
    let is_gap = |it: &mut Diagnostic| it.is_error() && it.loc.is_some_and(|loc| !targets.contains(&loc.file));
    let in_dependencies = unparsed.extract_if(.., |it| gaps == Gaps::FailTheirUsers && is_gap(it)).collect();
    reporter.diagnostics(&sources, &unparsed)?;
    let (program, diagnostics) = reporter.timed("check", || match gaps {
        Gaps::AreErrors => move_model::build(&sources, input),
        Gaps::FailTheirUsers => move_model::build_with_gaps(&sources, input, in_dependencies),
    });
    reporter.diagnostics(&sources, &diagnostics)?;
    let (bytecode, diagnostics) = reporter.timed("bytecode", || {
        let bytecode = Bytecode::new(&program);
        let mut diagnostics = move_stackless_bytecode::check_rules(&program, &bytecode);
        diagnostics.extend(move_stackless_bytecode::check_specs(&program, &bytecode));
        (bytecode, diagnostics)
    });
    reporter.diagnostics(&sources, &diagnostics)?;
    Ok(Loaded { sources, program, bytecode, targets })
}

fn parse(inputs: &Inputs, sources: &mut SourceMap, reporter: &impl Listener) -> Outcome<(Input, Vec<Diagnostic>)> {
    let mut seen = HashSet::new();
    let files = inputs.groups.iter().flat_map(|group| group.files.iter().map(move |path| (path, group)));
    let files: Vec<_> = files.filter(|(path, _)| seen.insert(path.canonicalize().unwrap_or(path.into()))).collect();
    let texts: Vec<_> = files.par_iter().map(|(path, _)| inputs.text_of(path)).collect();

    let (mut added, mut failure) = (Vec::new(), None);
    for ((path, group), text) in files.into_iter().zip(texts) {
        match text {
            Ok(text) => {
                let role = if group.is_target { Role::Target } else { Role::Dependency };
                added.push((sources.add(&shown_path(path), text), role, group.package.as_str()));
            }
            Err(error) => drop(failure.get_or_insert(reporter.fail(error))),
        }
    }
    failure.map_or(Ok(()), Err)?;

    let library = aptos_framework::builtin_sources().iter();
    added.extend(library.map(|(name, text)| (sources.add(name, (*text).to_owned()), Role::BuiltIn, BUILT_IN)));

    let (files, diagnostics): (Vec<_>, Vec<_>) = added
        .into_par_iter()
        .map(|(file, role, package)| {
            let parse = if role == Role::Target { move_syntax::parse } else { move_syntax::parse_partly };
            let (tree, diagnostics) = parse(sources, file);
            (SourceFile { file, tree, role, package: package.to_owned() }, diagnostics)
        })
        .unzip();
    let input = Input {
        files,
        named_addresses: BTreeMap::from([("std".to_owned(), 1u8.into())]),
        package_addresses: inputs.groups.iter().map(|group| (group.package.clone(), group.addresses.clone())).collect(),
        language_version: reporter.flags().language_version.unwrap_or_default(),
        with_tests: inputs.with_tests,
    };
    Ok((input, diagnostics.concat()))
}

pub(crate) fn read_text(path: &Path) -> Outcome<String> {
    move_syntax::read_text(path).map_err(|reason| format!("cannot read {}: {reason}", shown_path(path)))
}

/// Without a leading `./`.
pub(crate) fn shown_path(path: &Path) -> String {
    path.strip_prefix(".").unwrap_or(path).display().to_string()
}

pub(crate) fn is_spec_file(path: &Path) -> bool {
    path.to_string_lossy().ends_with(".spec.move")
}
