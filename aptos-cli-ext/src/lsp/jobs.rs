//! The work behind the server: a package with its unsaved texts goes in, and findings or edits come out.

use super::{Setup, protocol};
use crate::load::{Gaps, load_quietly};
use crate::package::OpenPackage;
use crate::prove::{self, ChosenBackend};
use crate::report::status_name;
use crate::{Console, Inputs, Loaded, Outcome, Reporter, infer};
use move_prover_hof::{Prover, Report, Status, Target};
use move_syntax::{Diagnostic, Loc, SourceMap};
use serde_json::{Value, json};
use spec_infer::{InvariantGuesser, Placement};
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A package as the editor has it.
pub(super) struct Job {
    pub setup: Setup,
    pub root: PathBuf,
    pub texts: HashMap<PathBuf, String>,
    /// The file and the offset of the last edit.
    pub focus: (PathBuf, usize),
    pub is_cancelled: Arc<AtomicBool>,
}

/// What is known of one function.
pub(super) struct Verdict {
    pub name: String,
    pub path: PathBuf,
    /// Of its name.
    pub range: Value,
    /// Counted from 0.
    pub lines: RangeInclusive<u64>,
    pub title: String,
    /// In Markdown.
    pub details: String,
    pub is_declared: bool,
}

/// Diagnostics come with their files.
pub(super) enum Finding {
    OfFrontEnd(Vec<(PathBuf, Value)>),
    OfProof(Verdict, Vec<(PathBuf, Value)>),
    /// The verdicts again, now with the failed proofs that they use.
    End(Vec<Verdict>),
}

impl Job {
    fn open<T: Send>(&self, work: impl FnOnce(&Inputs, &Reporter) -> Outcome<T> + Send) -> Outcome<T> {
        let (mut package, mut outcome) = (self.setup.package.clone(), None);
        package.package_dir = Some(self.root.clone());
        // A fetch at each key would be slow. A dependency that was never fetched still is.
        package.skip_fetch_latest_git_deps = true;
        let opened = package.open(
            &self.setup.flags,
            &Console::in_memory(),
            &mut Vec::new(),
            |OpenPackage { mut inputs, .. }, reporter| {
                let is_source = |path: &&PathBuf| {
                    ["sources", "specs"].iter().any(|folder| path.starts_with(self.root.join(folder)))
                };
                let unsaved = self.texts.keys().filter(is_source).filter(|path| !path.exists());
                inputs.groups.iter_mut().take(1).for_each(|own| own.files.extend(unsaved.clone().cloned()));
                inputs.overrides.clone_from(&self.texts);
                outcome = Some(work(&inputs, reporter));
                Ok(())
            },
        );
        outcome.unwrap_or_else(|| Err(opened.err().unwrap_or_default()))
    }

    pub fn prove(&self, tell: &(dyn Fn(Finding) + Sync)) {
        let proved = self.open(|inputs, reporter| match load_quietly(inputs, reporter.flags(), Gaps::FailTheirUsers) {
            Ok((loaded, warnings)) => {
                tell(Finding::OfFrontEnd(self.placed(&loaded.sources, &warnings, None)));
                self.prove_loaded(&loaded, reporter, tell)
            }
            Err((sources, errors)) => {
                tell(Finding::OfFrontEnd(self.placed(&sources, &errors, None)));
                Ok(Vec::new())
            }
        });
        if let Err(message) = &proved {
            let error = Diagnostic::new(move_syntax::Severity::Error, None, message);
            tell(Finding::OfFrontEnd(self.placed(&SourceMap::default(), &[error], None)));
        }
        tell(Finding::End(proved.unwrap_or_default()));
    }

    fn prove_loaded(
        &self,
        loaded: &Loaded,
        reporter: &Reporter,
        tell: &(dyn Fn(Finding) + Sync),
    ) -> Outcome<Vec<Verdict>> {
        let (flags, cache) =
            (reporter.flags(), self.setup.uses_cache.then(|| self.root.join("build").join("prover-cache")));
        let backend = ChosenBackend::new(flags, None, cache.as_deref())?.with_cancellation(self.is_cancelled.clone());
        let options = move_prover_hof::Options { emit_tests: None, ..prove::options(flags, None) };
        let guesser = InvariantGuesser::new(&loaded.program, &loaded.bytecode);
        let prover = prove::prover(loaded, flags, &options, backend.get(), &guesser)?
            .with_cancellation(self.is_cancelled.clone());
        let mut targets = prover.targets();
        targets.sort_by_key(|&target| self.distance(loaded, target));
        let reports = prover.prove(&targets, &|report| {
            let diagnostics = self.placed(&loaded.sources, &report.diagnostics, Some(name_of(loaded, report)));
            tell(Finding::OfProof(verdict(loaded, &prover, report), diagnostics));
        });
        Ok(reports.iter().map(|report| verdict(loaded, &prover, report)).collect())
    }

    /// The function whose code or contract was edited comes first, and then the others of its file.
    fn distance(&self, loaded: &Loaded, target: Target) -> u8 {
        let places = match target {
            Target::Function(id) => [&[loaded.program[id].loc][..], &loaded.program[id].spec_blocks].concat(),
            Target::Lemma(id) => vec![loaded.program[id].loc],
        };
        let in_file = places.iter().filter(|loc| Path::new(loaded.sources.name(loc.file)) == self.focus.0);
        in_file.map(|loc| u8::from(!(loc.start as usize..=loc.end as usize).contains(&self.focus.1))).min().unwrap_or(2)
    }

    /// What has no place in the package goes to the `function` that it is about, or to the file that was edited.
    fn placed(&self, sources: &SourceMap, diagnostics: &[Diagnostic], function: Option<Loc>) -> Vec<(PathBuf, Value)> {
        let path = |loc: Loc| PathBuf::from(sources.name(loc.file));
        let is_own = |loc: &Loc| path(*loc).starts_with(&self.root) && !path(*loc).starts_with(self.root.join(".."));
        let place = |diagnostic: &Diagnostic| {
            let loc = diagnostic.loc.filter(is_own).or(function.filter(is_own));
            (loc.is_some() || diagnostic.is_error()).then(|| {
                (loc.map_or_else(|| self.focus.0.clone(), path), protocol::diagnostic(sources, diagnostic, loc))
            })
        };
        diagnostics.iter().filter_map(place).collect()
    }

    /// The edit that gives the function its inferred contract. `setup` must choose that function alone.
    pub fn infer(&self) -> Outcome<Value> {
        let changes =
            self.open(|inputs, reporter| infer::infer(inputs, reporter, Placement::BesideCode, true, true))?;
        let edit = |change: &infer::Change| {
            (
                protocol::uri_of(&change.path),
                json!([protocol::edit(change.before.as_deref().unwrap_or_default(), &change.after)]),
            )
        };
        match changes.is_empty() {
            true => Err("there is nothing to add to its contract".to_owned()),
            false => Ok(json!({ "changes": changes.iter().map(edit).collect::<serde_json::Map<_, _>>() })),
        }
    }
}

fn name_of(loaded: &Loaded, report: &Report) -> Loc {
    if let Target::Function(id) = report.target { loaded.program[id].name_loc } else { report.loc }
}

fn verdict(loaded: &Loaded, prover: &Prover, report: &Report) -> Verdict {
    let (sources, loc) = (&loaded.sources, report.loc);
    let title = match report.status {
        Status::Verified if prover.had_no_condition(report.target) => "no condition to prove",
        Status::Timeout => "out of resources",
        status => status_name(status),
    };
    let mut details = format!("`{}`: **{title}**", report.name);
    if report.status == Status::Verified {
        details +=
            if report.trusted.is_empty() { "\n\nIt rests on no unproved assumption." } else { "\n\nIt rests on:\n" };
        for trust in &report.trusted {
            let file = Path::new(sources.name(trust.loc.file)).file_name().unwrap_or_default().display();
            let subject = if trust.subject.is_empty() { String::new() } else { format!(" `{}`", trust.subject) };
            details +=
                &format!("\n- {}{subject} ({file}:{})", trust.kind.description(), sources.position(trust.loc).line);
        }
    }
    let line = |start: u32| sources.position(Loc { start, ..loc }).line as u64 - 1;
    Verdict {
        name: report.name.clone(),
        path: sources.name(loc.file).into(),
        range: protocol::range(sources, name_of(loaded, report)),
        lines: line(loc.start)..=line(loc.end),
        title: title.to_owned(),
        details,
        is_declared: matches!(report.target, Target::Function(id) if loaded.program[id].lambda_of.is_none()),
    }
}
