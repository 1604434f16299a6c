//! Tells the user what a run finds: diagnostics and verdicts go in; text, JSON lines and a SARIF file come out.

mod human;
mod json;
mod sarif;
mod summary;

use crate::console::lock;
use crate::flags::{MessageFormat, SeverityLevel, Verbosity};
use crate::load::shown_path;
use crate::{Console, Outcome, ProverFlags, process};
use move_prover_hof::Report;
use move_prover_smt_backend::Statistics;
use move_syntax::{Diagnostic, Severity, SourceMap};
use serde_json::Value;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use summary::Summary;

pub(crate) use json::location;
pub(crate) use summary::{count, status_name};

/// The output of one run, in the form that its flags ask for.
pub struct Reporter<'a> {
    console: &'a Console,
    flags: &'a ProverFlags,
    started: Instant,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    warnings: usize,
    phases: Vec<(&'static str, Duration)>,
    sarif_results: Vec<Value>,
    default_place: sarif::Line,
}

impl<'a> Reporter<'a> {
    /// Runs `work` on threads with large stacks. Then writes the SARIF file, and applies `--fail-on-warning`.
    pub fn around<T: Send>(
        console: &'a Console,
        flags: &'a ProverFlags,
        work: impl FnOnce(&Reporter) -> Outcome<T> + Send,
    ) -> Outcome<T> {
        if let Some(verbosity) = flags.verbosity {
            process::set_log_level(verbosity);
        }
        let reporter = Reporter { console, flags, started: Instant::now(), record: Mutex::default() };
        let outcome = process::on_large_stacks(flags.threads(), || Ok(work(&reporter)));
        let outcome = outcome.unwrap_or_else(|error| Err(reporter.fail(error)));
        let warnings = lock(&reporter.record).warnings;
        if let Some(path) = &flags.sarif {
            let log = sarif::log(&lock(&reporter.record).sarif_results);
            write_whole(path, &format!("{log:#}\n")).map_err(|error| reporter.fail(error))?;
        }
        match outcome {
            Ok(_) if flags.fail_on_warning && warnings > 0 => {
                Err(reporter.fail(format!("{}, and `--fail-on-warning` is set", count(warnings, "warning"))))
            }
            outcome => outcome,
        }
    }

    pub(crate) fn flags(&self) -> &'a ProverFlags {
        self.flags
    }

    pub(crate) fn console(&self) -> &'a Console {
        self.console
    }

    /// Shows the diagnostics. It is an error if one of them is.
    pub fn diagnostics(&self, sources: &SourceMap, diagnostics: &[Diagnostic]) -> Outcome {
        diagnostics.iter().for_each(|diagnostic| self.diagnostic(sources, diagnostic, None));
        let mut errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        match (errors.next(), errors.count()) {
            (None, _) => Ok(()),
            (Some(only), 0) => Err(format!("stopped by an error: {}", only.message)),
            (Some(first), others) => Err(format!("stopped by {} errors; the first: {}", others + 1, first.message)),
        }
    }

    /// Shows an error that has no place in a source, and gives it back for the [`Outcome`].
    pub(crate) fn fail(&self, message: String) -> String {
        self.diagnostic(&SourceMap::default(), &Diagnostic::new(Severity::Error, None, &message), None);
        message
    }

    /// Where SARIF puts the diagnostics that have no place in a source, from now on.
    pub(crate) fn set_default_place(&self, file: &Path, line: usize) {
        lock(&self.record).default_place = sarif::Line { file: shown_path(file), number: line };
    }

    /// A line that low verbosity drops.
    pub(crate) fn inform(&self, line: &str) {
        if self.flags.verbosity.unwrap_or_default() >= Verbosity::Info {
            self.console.err(&format!("{line}\n"));
        }
    }

    pub(crate) fn timed<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.add_time(phase, started.elapsed());
        result
    }

    fn add_time(&self, phase: &'static str, time: Duration) {
        let phases = &mut lock(&self.record).phases;
        match phases.iter_mut().find(|(name, _)| *name == phase) {
            Some((_, total)) => *total += time,
            None => phases.push((phase, time)),
        }
    }

    pub(crate) fn function(&self, sources: &SourceMap, report: &Report, had_no_condition: bool) {
        let timed = !self.flags.stable_test_output;
        match self.flags.message_format {
            MessageFormat::Human => self.inform(&human::function(report, timed, self.console.has_color())),
            MessageFormat::Json => self.object(&json::function(sources, report, had_no_condition, timed)),
        }
        report.diagnostics.iter().for_each(|diagnostic| self.diagnostic(sources, diagnostic, Some(report)));
    }

    /// Ends the report on some proofs. It is an error if one of them failed or ran out of resources.
    pub(crate) fn conclude(
        &self,
        sources: &SourceMap,
        reports: &[Report],
        without_conditions: usize,
        statistics: Statistics,
    ) -> Outcome {
        let phases = lock(&self.record).phases.clone();
        let summary = Summary { reports, without_conditions, statistics, phases, time: self.started.elapsed() };
        let timed = !self.flags.stable_test_output;
        let trusted = if self.flags.trust_report { summary.trusted() } else { Vec::new() };
        if self.flags.message_format == MessageFormat::Json {
            trusted.iter().for_each(|(trust, users)| self.object(&json::trust(sources, trust, users)));
            self.object(&json::summary(&summary, timed));
        } else {
            if self.flags.trust_report {
                self.console.err(&human::trust_report(sources, &trusted));
            }
            if self.flags.benchmark {
                self.console.err(&human::benchmark(&summary));
            }
            // The count moves with the simplifier, which is what stable output must not do.
            if let Some(caveat) = summary.caveat().filter(|_| timed) {
                self.console.err(&format!("{caveat}\n"));
            }
            self.console.err(&format!("{}\n", human::summary(&summary, timed)));
        }
        if summary.is_success() { Ok(()) } else { Err(summary.verdicts()) }
    }

    fn diagnostic(&self, sources: &SourceMap, diagnostic: &Diagnostic, proof: Option<&Report>) {
        let function = proof.map(|report| report.name.as_str());
        lock(&self.record).warnings += usize::from(diagnostic.severity == Severity::Warning);
        // A note on a proof says what it rests on.
        let default = if function.is_some() { SeverityLevel::Note } else { SeverityLevel::default() };
        if diagnostic.severity < self.flags.severity.unwrap_or(default).into() {
            return;
        }
        if self.flags.sarif.is_some() {
            let record = &mut *lock(&self.record);
            record.sarif_results.push(sarif::result(sources, diagnostic, proof, &record.default_place));
        }
        match self.flags.message_format {
            MessageFormat::Human => self.console.err(&diagnostic.render(sources, self.console.has_color())),
            MessageFormat::Json => self.object(&json::diagnostic(sources, diagnostic, function)),
        }
    }

    pub(crate) fn object(&self, object: &Value) {
        self.console.out(&format!("{object}\n"));
    }
}

/// Makes the folders above `path`. A reader sees the old file or the new one, never a part.
pub(crate) fn write_whole(path: &Path, text: &str) -> Outcome {
    let write = || {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // A device or a link, such as /dev/stdout, must be written through and not replaced.
        if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return std::fs::write(path, text);
        }
        let mut draft = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        draft.write_all(text.as_bytes())?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}
