//! Has the prover check the new text, and takes back whatever it does not accept, until it accepts what is left.

use super::draft::{Draft, Part, Tag};
use super::{Checked, Failure, Session, Texts, with_callers, without_unrolling};
use crate::invariants::InvariantGuesser;
use crate::text::{Edited, Layout, Trees};
use move_model::{FunId, ModuleId, Program, PropertyValue};
use move_prover_hof::{Options, Prover, Report, Status, Target};
use move_syntax::{Diagnostic, SourceMap};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// After this many turns, a contract that still fails is given up.
const MAX_TURNS: usize = 5;
/// For a function with `pragma verify = false`, which is often there because its proof is slow.
const SECONDS_IF_UNVERIFIED: u32 = 3;

/// The name of the declared function that holds this one. Unlike an id, it stays the same from check to check.
pub(super) fn holder_name(program: &Program, function: FunId) -> String {
    program.function_name(program[function].lambda_of.unwrap_or(function))
}

impl Session<'_> {
    /// Proves the named functions, whatever their `verify` pragma, and returns the reports of those that fail.
    pub(super) fn failures(
        &self,
        checked: &Checked,
        names: &BTreeSet<String>,
        is_bounded: bool,
    ) -> Result<Vec<(FunId, Report)>, Failure> {
        let mut program = if is_bounded { checked.program.clone() } else { without_unrolling(&checked.program) };
        let is_wanted = |id: &FunId| {
            checked.bytecode.body(*id).is_some()
                && program[*id].test.is_none()
                && names.contains(&holder_name(&program, *id))
        };
        let functions: Vec<FunId> = program.function_ids().filter(is_wanted).collect();
        if functions.is_empty() {
            return Ok(Vec::new());
        }
        let is_inferred = |id: FunId| super::has_inferred_contract(&checked.program, id);
        for id in functions.iter().copied().filter(|&id| is_inferred(id)) {
            let is_off = program.pragma(id, "verify") == Some(&PropertyValue::Bool(false));
            let pragmas = &mut program.functions[id.index()].spec.pragmas.0;
            pragmas.insert("verify".to_owned(), PropertyValue::Bool(true));
            pragmas.insert("verify_duration_estimate".to_owned(), PropertyValue::Int(0.into()));
            pragmas.extend(is_off.then(|| ("timeout".to_owned(), PropertyValue::Int(SECONDS_IF_UNVERIFIED.into()))));
        }
        let options = Options { filter: None, only: None, ..self.options.clone() };
        let guesser = InvariantGuesser::new(&program, &checked.bytecode);
        let prover =
            Prover::new(&checked.sources, &program, &checked.bytecode, &options, self.backend()?, Some(&guesser));
        self.host.start_proofs(functions.len());
        let reports = prover.prove(&functions.iter().copied().map(Target::Function).collect::<Vec<_>>(), &|report| {
            self.host.finish_proof(&report.name)
        });
        let is_fault = |diagnostic: &&Diagnostic| diagnostic.message.starts_with("the solver failed");
        if let Some(fault) = reports.iter().flat_map(|report| &report.diagnostics).find(is_fault) {
            return Err(Failure { sources: checked.sources.clone(), diagnostics: vec![fault.clone()] });
        }
        let is_unproved = |(id, report): &(FunId, Report)| {
            report.status > Status::Verified || report.status == Status::Skipped && is_inferred(*id)
        };
        Ok(functions.into_iter().zip(reports).filter(is_unproved).collect())
    }

    /// Returns all changed texts, and warnings about functions that fail for reasons of their own.
    pub(super) fn verify_and_repair(
        &self,
        base: &Checked,
        trees: &Trees,
        drafts: &mut [Draft],
    ) -> Result<(Texts, Vec<Diagnostic>), Failure> {
        let affected = with_callers(base, drafts.iter().map(|draft| draft.function).collect());
        let is_guessed = |id: FunId| drafts.iter().any(|draft| draft.function == id && draft.needs_proof());
        let may_break = |id: FunId| {
            base.bytecode.callees(id).iter().any(|callee| affected.contains(callee)) && has_obligations(base, id)
        };
        let mut pending: BTreeSet<FunId> = affected
            .iter()
            .copied()
            .filter(|&id| self.settings.verify_all || is_guessed(id) || may_break(id))
            .collect();
        let (mut failing_anyway, mut known_exact) = (BTreeSet::new(), BTreeSet::new());
        loop {
            let mut layout = Layout::new(trees, self.settings.placement, &base.targets);
            drafts.iter().for_each(|draft| draft.write(trees, self.settings, &mut layout));
            let edited = layout.finish();
            let texts = self.with_texts(&edited.texts);
            if edited.texts.is_empty() {
                return Ok((texts, Vec::new()));
            }
            let rejections = match self.host.check(&texts) {
                Ok(checked) => {
                    let names =
                        std::mem::take(&mut pending).into_iter().map(|id| holder_name(&base.program, id)).collect();
                    let mut tags = self.rejections(base, drafts, (&checked, &edited), &names, &mut failing_anyway)?;
                    if tags.is_empty() {
                        tags = self.inexact(base, drafts, &checked, &mut known_exact)?;
                    }
                    tags
                }
                Err(failure) => {
                    let errors = failure
                        .diagnostics
                        .iter()
                        .inspect(|error| log::debug!("{}", error.render(&failure.sources, false)));
                    let tags: Vec<Tag> = errors
                        .filter_map(|error| {
                            tag_of(&edited, &failure.sources, error)
                                .or_else(|| edited.tag_within(&failure.sources, error.loc?))
                        })
                        .collect();
                    if tags.is_empty() {
                        return Err(failure);
                    }
                    tags
                }
            };
            if rejections.is_empty() {
                let warning = |id: FunId| {
                    Diagnostic::warning(
                        base.program[id].name_loc,
                        format!("`{}` does not verify, with or without inferred clauses", base.program[id].name),
                    )
                };
                return Ok((
                    texts,
                    failing_anyway
                        .into_iter()
                        .filter(|&id| drafts.iter().all(|draft| draft.function != id))
                        .map(warning)
                        .collect(),
                ));
            }
            for draft in drafts.iter_mut() {
                let parts: BTreeSet<Part> = rejections
                    .iter()
                    .filter(|(function, _)| *function == draft.function)
                    .map(|(_, part)| *part)
                    .collect();
                parts
                    .iter()
                    .for_each(|part| log::debug!("taking back {part:?} from `{}`", base.program[draft.function].name));
                let is_hopeless = !parts.is_empty() && (draft.turns >= MAX_TURNS || parts.is_subset(&draft.rejected));
                draft.turns += usize::from(!parts.is_empty());
                draft.rejected.extend(parts.into_iter().chain(is_hopeless.then_some(Part::Everything)));
            }
            // A contract that only stops being opaque is as true as it was, and so are those of its callers.
            let changed = rejections.into_iter().filter(|(_, part)| !matches!(part, Part::Exactness | Part::Written));
            let changed: BTreeSet<FunId> = changed.map(|(function, _)| function).collect();
            known_exact.retain(|function| !changed.contains(function));
            let is_bare =
                |id: &FunId| drafts.iter().any(|draft| draft.function == *id && !draft.claims(Part::Everything));
            pending.extend(
                with_callers(base, changed).into_iter().filter(|id| !is_bare(id) || has_obligations(base, *id)),
            );
        }
    }

    /// The contracts that pass for exact, and are not proved to allow only one outcome. Adds the others to `known`.
    fn inexact(
        &self,
        base: &Checked,
        drafts: &[Draft],
        checked: &Checked,
        known: &mut BTreeSet<FunId>,
    ) -> Result<Vec<Tag>, Failure> {
        let is_open = |draft: &&Draft| !known.contains(&draft.function) && draft.is_exact();
        let open: Vec<FunId> = drafts.iter().filter(is_open).map(|draft| draft.function).collect();
        let inexact = self.not_proved_exact(base, checked, open.clone())?;
        known.extend(open.into_iter().filter(|function| !inexact.contains(function)));
        Ok(inexact.into_iter().map(|function| (function, Part::Exactness)).collect())
    }

    /// Those of the functions of `base` whose contracts in `checked` may allow several outcomes.
    pub(super) fn not_proved_exact(
        &self,
        base: &Checked,
        checked: &Checked,
        functions: Vec<FunId>,
    ) -> Result<Vec<FunId>, Failure> {
        if functions.is_empty() {
            return Ok(functions);
        }
        let program = &checked.program;
        let ids: BTreeMap<String, FunId> = program.function_ids().map(|id| (program.function_name(id), id)).collect();
        let prover = Prover::new(&checked.sources, program, &checked.bytecode, &self.options, self.backend()?, None);
        let is_exact = |id: &FunId| {
            ids.get(&base.program.function_name(*id)).is_some_and(|&own| prover.contract_fixes_outcome(own))
        };
        Ok(functions.into_par_iter().filter(|id| !is_exact(id)).collect())
    }

    /// The parts to take back. A proof that held before and fails now is blamed on what it no longer sees.
    fn rejections(
        &self,
        base: &Checked,
        drafts: &[Draft],
        (checked, edited): (&Checked, &Edited<Tag>),
        names: &BTreeSet<String>,
        failing_anyway: &mut BTreeSet<FunId>,
    ) -> Result<Vec<Tag>, Failure> {
        let mut tags = Vec::new();
        let is_new = |&(id, part): &Tag| drafts.iter().any(|draft| draft.function == id && draft.claims(part));
        // A contract must hold of all runs, and pass the bounded proof that `prove` will make.
        let is_unrolled = |id: &FunId| checked.program.pragma(*id, "unroll").is_some();
        let unrolled = checked.program.function_ids().filter(is_unrolled).map(|id| holder_name(&checked.program, id));
        let bounded = self.failures(checked, &unrolled.filter(|name| names.contains(name)).collect(), true)?;
        for (failed, report) in self.failures(checked, names, false)?.into_iter().chain(bounded) {
            let name = holder_name(&checked.program, failed);
            let Some(function) = base.program.function_ids().find(|&id| base.program.function_name(id) == name) else {
                continue;
            };
            let errors = report
                .diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.is_error())
                .inspect(|error| log::debug!("{name}: {}", error.render(&checked.sources, false)));
            // Another try at a smaller contract would mostly take as long, unless a loop is to blame.
            let is_slow = report.status == Status::Timeout;
            let has_loops = base.bytecode.body(function).is_some_and(|body| !body.loops.is_empty());
            let is_slow_to_cover = |error: &Diagnostic| is_slow && error.loc == Some(checked.program[failed].loc);
            let blamed = |error: &Diagnostic| match tag_of(edited, &checked.sources, error) {
                _ if is_slow && !has_loops => Some((function, Part::Everything)),
                _ if error.message.starts_with("abort not covered") || is_slow_to_cover(error) => {
                    Some((function, Part::NoOtherAborts))
                }
                _ if error.message.starts_with("abort code not covered") => Some((function, Part::AbortCodes)),
                _ if error.message.starts_with("emitted event not covered") => Some((function, Part::Emits)),
                _ if error.message.contains("permission to modify") => Some((function, Part::Modifies)),
                tag => tag,
            };

            let own: Vec<Tag> = errors.filter_map(blamed).filter(is_new).collect();
            if !own.is_empty() {
                tags.extend(own);
            } else if failing_anyway.contains(&function)
                || !self.failures(base, &[name.clone()].into(), true)?.is_empty()
            {
                failing_anyway.insert(function);
                tags.extend(Some((function, Part::Written)).filter(is_new));
            } else if !self.failures(checked, &[name].into(), true)?.is_empty() {
                let callees = super::callees_first(&base.bytecode, &[function].into())
                    .into_iter()
                    .filter(|&callee| callee != function);
                let hidden: Vec<Tag> = callees.map(|callee| (callee, Part::Opaque)).filter(is_new).collect();
                let is_stuck = hidden.is_empty();
                tags.extend(
                    hidden.into_iter().chain(Some((function, Part::Everything)).filter(|tag| is_stuck && is_new(tag))),
                );
            }
        }
        Ok(tags)
    }
}

fn tag_of(edited: &Edited<Tag>, sources: &SourceMap, error: &Diagnostic) -> Option<Tag> {
    error.loc.iter().chain(error.labels.iter().map(|(loc, _)| loc)).find_map(|&loc| edited.tag_at(sources, loc))
}

/// Whether the function has something to prove that was there before inference.
pub(super) fn has_obligations(checked: &Checked, function: FunId) -> bool {
    let program = &checked.program;
    let is_own = |module: ModuleId| program[module].is_target;
    !program[function].spec.conditions.is_empty()
        || checked.bytecode.body(function).is_some_and(|body| body.specs().next().is_some())
        || program.invariants.iter().any(|invariant| is_own(invariant.module))
        || program.structs.iter().any(|item| is_own(item.module) && !item.spec.conditions.is_empty())
}
