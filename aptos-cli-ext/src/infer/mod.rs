//! `aptos move infer-spec` and `move-prover --inference`: files go in, contracts for their functions come out.

mod files;
mod host;

use crate::load::{is_spec_file, read_text, shown_path};
use crate::package::{OpenPackage, PackageFlags};
use crate::{Console, Inputs, Outcome, ProverFlags, Reporter};
use clap::{Args, ValueEnum};
pub(crate) use files::Change;
use move_prover_hof::Selection;
use spec_infer::{Host, Placement, Settings, Texts};
use std::path::PathBuf;
use std::time::Duration;

/// A contract that takes longer to prove would be a burden on every later run.
const TIME_PER_PROOF: Duration = Duration::from_secs(3);

/// Infer contracts and loop invariants for a package's functions
///
/// Prints the changes as a diff, and makes them only with `--write`. What is inferred has been verified, and what
/// you wrote stays.
#[derive(Args, Debug)]
pub struct InferSpec {
    /// Update the .spec.move files and the loops instead of printing a diff
    #[arg(long)]
    write: bool,

    /// Do not mark the inferred contracts `opaque`
    #[arg(long)]
    no_inference_opaque: bool,

    /// Changes nothing, as inference keeps no proofs; lets a script pass the flags of `prove`
    #[arg(long)]
    no_cache: bool,

    #[command(flatten)]
    package: PackageFlags,

    #[command(flatten)]
    prover: ProverFlags,
}

impl InferSpec {
    pub fn run(&self, console: &Console) -> Outcome {
        self.package.open(&self.prover, console, &mut Vec::new(), |OpenPackage { inputs, .. }, reporter| {
            let changes = infer(&inputs, reporter, Placement::SpecFilesAndLoops, !self.no_inference_opaque, true)?;
            if self.write {
                files::write_all(&changes).map_err(|error| reporter.fail(error))?;
                changes.iter().for_each(|change| reporter.inform(&format!("Wrote {}", shown_path(&change.path))));
            } else if !changes.is_empty() {
                changes.iter().for_each(|change| console.out(&change.diff()));
                reporter.inform("Nothing is written; `--write` makes these changes.");
            }
            Ok(())
        })
    }
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Inference")]
pub(crate) struct InferenceFlags {
    /// Infer contracts and loop invariants instead of proving
    #[arg(long, short)]
    pub inference: bool,

    /// Where the inferred specifications go
    #[arg(long, value_name = "FORM", default_value = "stdout")]
    inference_output: Form,

    /// The folder for the files that are written [default: that of each source]
    #[arg(long, value_name = "DIR")]
    inference_output_dir: Option<PathBuf>,

    /// Do not mark the inferred contracts `opaque`
    #[arg(long)]
    no_inference_opaque: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Form {
    /// Print each source with its specifications
    Stdout,
    /// Write the contracts for x.move to x.spec.move
    File,
    /// Write x.move with its specifications to x.enriched.move
    Unified,
}

impl InferenceFlags {
    pub fn run(&self, inputs: &Inputs, reporter: &Reporter) -> Outcome {
        let placement =
            if self.inference_output == Form::File { Placement::SpecFilesOnly } else { Placement::BesideCode };
        let mut changes = infer(inputs, reporter, placement, !self.no_inference_opaque, false)?;
        if placement == Placement::BesideCode {
            changes = with_unchanged_sources(inputs, changes).map_err(|error| reporter.fail(error))?;
        }
        if self.inference_output == Form::Stdout {
            changes.iter().for_each(|change| reporter.console().out(&change.after));
            return Ok(());
        }
        let outputs: Vec<Change> = changes.into_iter().map(|change| self.redirected(change)).collect();
        files::write_all(&outputs).map_err(|error| reporter.fail(error))?;
        outputs.iter().for_each(|output| reporter.inform(&format!("Wrote {}", shown_path(&output.path))));
        Ok(())
    }

    /// A source itself is never written to. A spec file that was read is, if it is the output.
    fn redirected(&self, change: Change) -> Change {
        let is_enriched = self.inference_output == Form::Unified || !is_spec_file(&change.path);
        let beside = if is_enriched { change.path.with_extension("enriched.move") } else { change.path.clone() };
        let path = self
            .inference_output_dir
            .as_ref()
            .map_or(beside.clone(), |folder| folder.join(beside.file_name().unwrap_or_default()));
        // An earlier output is replaced, but a spec file that was not among the sources may be the user's.
        let is_replaced = is_enriched || path != change.path;
        let before = if is_replaced && is_enriched {
            move_syntax::read_text(&path).ok()
        } else {
            change.before.filter(|_| !is_replaced)
        };
        Change { path, before, after: change.after }
    }
}

/// Every source has an output, whether or not there was anything to add.
fn with_unchanged_sources(inputs: &Inputs, mut changes: Vec<Change>) -> Outcome<Vec<Change>> {
    for path in inputs.groups.iter().filter(|group| group.is_target).flat_map(|group| &group.files) {
        if !is_spec_file(path) && changes.iter().all(|change| change.path != *path) {
            let text = read_text(path)?;
            changes.push(Change { path: path.clone(), before: Some(text.clone()), after: text });
        }
    }
    changes.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(changes)
}

pub(crate) fn infer(
    inputs: &Inputs,
    reporter: &Reporter,
    placement: Placement,
    make_opaque: bool,
    verify_all: bool,
) -> Outcome<Vec<Change>> {
    let (flags, mut host) = (reporter.flags(), host::FrontEnd::new(inputs, reporter.flags(), reporter.console()));
    if flags.vm_reentrancy {
        reporter.inform("Inference leaves out the VM's reentrancy locks, whatever `--vm-reentrancy` says.");
    }
    if flags.scope.as_ref().is_some_and(|scope| *scope != Selection::All) || !flags.excluded.is_empty() {
        reporter
            .inform("Inference follows `--only` and `--filter`, not `--verify`, `verify_scope` or `verify_exclude`.");
    }
    let mut settings = Settings { placement, make_opaque, verify_all, prover: crate::prove::options(flags, None) };
    if flags.vc_timeout.is_none() {
        settings.prover.timeout = TIME_PER_PROOF;
    }
    let targets = inputs.groups.iter().filter(|group| group.is_target).flat_map(|group| &group.files);
    let files: Texts = targets.filter_map(|path| Some((shown_path(path), inputs.text_of(path).ok()?))).collect();
    // Clauses of an earlier run may name what is gone. An error that stays without them is shown in the files as they are.
    let mut texts = spec_infer::without_inferred(&files, &settings.prover);
    let given = match Some(&texts).filter(|texts| !texts.is_empty()).and_then(|texts| host.check(texts).ok()) {
        Some(bare) => {
            host.start_from(texts.clone());
            bare
        }
        None => {
            texts.clear();
            host::checked(crate::load(inputs, reporter)?)
        }
    };
    let inference = reporter.timed("infer", || spec_infer::infer(&host, &given, &settings));
    reporter.console().end_progress();
    let inference = match inference {
        Ok(inference) => inference,
        Err(failure) => {
            return reporter
                .diagnostics(&failure.sources, &failure.diagnostics)
                .and(Err("inference failed".to_owned()));
        }
    };
    reporter.diagnostics(&inference.sources, &inference.warnings)?;
    if flags.fail_on_warning && !inference.warnings.is_empty() {
        return Err(reporter.fail("there are warnings, and `--fail-on-warning` is set".to_owned()));
    }
    texts.extend(inference.texts);
    texts.retain(|name, after| files.get(name).is_none_or(|before| !spec_infer::is_reordering(before, after)));
    reporter.inform(&match (inference.exact, inference.partial) {
        _ if texts.is_empty() => "There is nothing to infer.".to_owned(),
        (exact, partial) => format!("Inferred contracts: {exact} exact, {partial} partial."),
    });
    let change = |(name, after): (String, String)| Change {
        path: inputs.path_of(&name),
        before: files.get(&name).cloned(),
        after,
    };
    Ok(texts.into_iter().map(change).collect())
}
