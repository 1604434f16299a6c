//! The front end and the solver, as inference uses them on texts that are not on disk.

use crate::console::lock;
use crate::load::{Listener, load_for, shown_path};
use crate::prove::ChosenBackend;
use crate::{Console, Inputs, Loaded, Outcome, ProverFlags};
use move_prover_ivl::Backend;
use move_syntax::{Diagnostic, SourceMap};
use spec_infer::{Checked, Failure, Host, Texts};
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock};

pub(super) struct FrontEnd<'a> {
    inputs: &'a Inputs,
    flags: &'a ProverFlags,
    console: &'a Console,
    /// What stands in for the files on disk.
    base: Texts,
    backend: OnceLock<Outcome<ChosenBackend>>,
}

impl<'a> FrontEnd<'a> {
    pub fn new(inputs: &'a Inputs, flags: &'a ProverFlags, console: &'a Console) -> FrontEnd<'a> {
        FrontEnd { inputs, flags, console, base: Texts::new(), backend: OnceLock::new() }
    }

    pub fn start_from(&mut self, texts: Texts) {
        self.base = texts;
    }

    /// The path of the file that has this name in messages.
    pub fn path_of(&self, name: &str) -> PathBuf {
        let mut files = self.inputs.groups.iter().flat_map(|group| &group.files);
        files.find(|path| shown_path(path) == name).cloned().unwrap_or_else(|| name.into())
    }
}

pub(super) fn checked(Loaded { sources, program, bytecode, targets }: Loaded) -> Checked {
    Checked { sources, program, bytecode, targets }
}

impl Host for FrontEnd<'_> {
    fn check(&self, texts: &Texts) -> Result<Checked, Failure> {
        let mut inputs = self.inputs.clone();
        for (name, text) in self.base.iter().chain(texts) {
            let path = self.path_of(name);
            if let Some(group) = inputs.groups.iter_mut().find(|group| group.is_target) {
                group.files.push(path.clone());
            }
            inputs.overrides.insert(path, text.clone());
        }
        let errors = Errors { flags: self.flags, failure: Mutex::default() };
        load_for(&inputs, &errors, crate::load::Gaps::AreErrors)
            .map(checked)
            .map_err(|message| lock(&errors.failure).take().unwrap_or(Failure::without_place(message)))
    }

    fn backend(&self) -> Outcome<&dyn Backend> {
        let backend = self.backend.get_or_init(|| ChosenBackend::new(self.flags, None, None));
        backend.as_ref().map(ChosenBackend::get).map_err(String::clone)
    }

    fn start_proofs(&self, count: usize) {
        self.console.end_progress();
        self.console.start_progress(count);
    }

    fn finish_proof(&self, function: &str) {
        self.console.advance_progress(function);
    }
}

/// Keeps the errors and shows nothing: inference may yet take back what caused them.
struct Errors<'a> {
    flags: &'a ProverFlags,
    failure: Mutex<Option<Failure>>,
}

impl Listener for Errors<'_> {
    fn flags(&self) -> &ProverFlags {
        self.flags
    }

    fn timed<T>(&self, _: &'static str, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn diagnostics(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Outcome {
        let diagnostics: Vec<Diagnostic> = diagnostics.iter().filter(|one| one.is_error()).cloned().collect();
        let Some(message) = diagnostics.first().map(|first| first.message.clone()) else { return Ok(()) };
        *lock(&self.failure) = Some(Failure { sources: sources.clone(), diagnostics });
        Err(message)
    }

    fn fail(&self, message: String) -> String {
        message
    }
}
