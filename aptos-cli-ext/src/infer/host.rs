//! The front end and the solver, as inference uses them on texts that are not on disk.

use crate::load::{Gaps, load_quietly};
use crate::prove::ChosenBackend;
use crate::{Console, Inputs, Loaded, Outcome, ProverFlags};
use move_prover_ivl::Backend;
use move_syntax::Diagnostic;
use spec_infer::{Checked, Failure, Host, Texts};

use std::sync::OnceLock;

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
}

pub(super) fn checked(Loaded { sources, program, bytecode, targets }: Loaded) -> Checked {
    Checked { sources, program, bytecode, targets }
}

impl Host for FrontEnd<'_> {
    fn check(&self, texts: &Texts) -> Result<Checked, Failure> {
        let mut inputs = self.inputs.clone();
        for (name, text) in self.base.iter().chain(texts) {
            let path = self.inputs.path_of(name);
            if let Some(group) = inputs.groups.iter_mut().find(|group| group.is_target) {
                group.files.push(path.clone());
            }
            inputs.overrides.insert(path, text.clone());
        }
        load_quietly(&inputs, self.flags, Gaps::AreErrors).map(|(loaded, _)| checked(loaded)).map_err(
            |(sources, mut diagnostics)| {
                diagnostics.retain(Diagnostic::is_error);
                Failure { sources, diagnostics }
            },
        )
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
