//! The front end in one call: names of files go in, a checked program with its bytecode comes out.

use crate::{Outcome, Reporter};
use move_model::{Program, Unit};
use move_stackless_bytecode::Bytecode;
use move_syntax::SourceMap;
use num_bigint::BigUint;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

/// The files of a run.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    /// A file that is in several groups belongs to the first.
    pub groups: Vec<FileGroup>,
    /// Texts to take instead of what is on disk, by the path that a group gives. The file need not exist.
    pub overrides: HashMap<PathBuf, String>,
}

/// Files that share their named addresses, as those of one package do.
#[derive(Clone, Debug, Default)]
pub struct FileGroup {
    pub files: Vec<PathBuf>,
    pub addresses: BTreeMap<String, BigUint>,
    /// Whether they are to be proved, as opposed to only used.
    pub is_target: bool,
}

pub struct Loaded {
    pub sources: SourceMap,
    pub program: Program,
    pub bytecode: Bytecode,
}

/// Shows what the front end finds, and stops at the first phase that has an error.
pub fn load(inputs: &Inputs, reporter: &Reporter) -> Outcome<Loaded> {
    let mut sources = SourceMap::default();
    let units = reporter.timed("parse", || parse(inputs, &mut sources, reporter))?;
    let (program, diagnostics) = reporter.timed("check", || move_model::build(&sources, &units));
    reporter.diagnostics(&sources, &diagnostics)?;
    let (bytecode, diagnostics) = reporter.timed("bytecode", || {
        let bytecode = Bytecode::new(&program);
        let diagnostics = move_stackless_bytecode::check_specs(&program, &bytecode);
        (bytecode, diagnostics)
    });
    reporter.diagnostics(&sources, &diagnostics)?;
    Ok(Loaded { sources, program, bytecode })
}

fn parse(inputs: &Inputs, sources: &mut SourceMap, reporter: &Reporter) -> Outcome<Vec<Unit>> {
    let mut seen = HashSet::new();
    let files = inputs.groups.iter().flat_map(|group| group.files.iter().map(move |path| (path, group)));
    let files: Vec<_> = files.filter(|(path, _)| seen.insert(path.canonicalize().unwrap_or(path.into()))).collect();
    let read = |path: &PathBuf| inputs.overrides.get(path).cloned().map_or_else(|| read_text(path), Ok);
    let texts: Vec<_> = files.par_iter().map(|(path, _)| read(path)).collect();

    let (mut added, mut failure) = (Vec::new(), None);
    for ((path, group), text) in files.into_iter().zip(texts) {
        match text {
            Ok(text) => added.push((sources.add(&shown_path(path), text), group, false)),
            Err(error) => drop(failure.get_or_insert(reporter.fail(error))),
        }
    }
    failure.map_or(Ok(()), Err)?;

    let addresses = BTreeMap::from([("std".to_owned(), 1u8.into())]);
    let builtin = FileGroup { addresses, ..FileGroup::default() };
    let library = aptos_framework::builtin_sources().iter();
    added.extend(library.map(|(name, text)| (sources.add(name, (*text).to_owned()), &builtin, true)));

    let (units, diagnostics): (Vec<_>, Vec<_>) = added
        .into_par_iter()
        .map(|(file, group, is_builtin)| {
            let (syntax, diagnostics) = move_syntax::parse(file, sources.text(file));
            let mut addresses = builtin.addresses.clone();
            addresses.extend(group.addresses.clone());
            (Unit { syntax, addresses, is_target: group.is_target, is_builtin }, diagnostics)
        })
        .unzip();
    reporter.diagnostics(sources, &diagnostics.concat())?;
    Ok(units)
}

pub(crate) fn read_text(path: &Path) -> Outcome<String> {
    let text = std::fs::read(path).map_err(|error| error.to_string()).and_then(|bytes| move_syntax::decode(&bytes));
    text.map_err(|reason| format!("cannot read {}: {reason}", shown_path(path)))
}

/// Without a leading `./`.
pub(crate) fn shown_path(path: &Path) -> String {
    path.strip_prefix(".").unwrap_or(path).display().to_string()
}
