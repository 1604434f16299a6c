//! One run of inference: a checked program goes in, the new texts of its files come out.

mod clauses;
mod draft;
mod folds;
mod footprints;
mod sharing;
mod verify;
mod walk_clauses;
mod walks;

use crate::context::Context;
use crate::invariants::InvariantGuesser;
use crate::logic::Terms;
use crate::text::{Placement, Trees};
use draft::Draft;
use move_model::{ConditionKind, FunId, Program, PropertyValue};
use move_prover_hof::{Options, Prover, Target};
use move_prover_ivl::{Backend, Budget, GoalId, Procedure, Verdict};
use move_stackless_bytecode::Bytecode;
use move_syntax::{Diagnostic, FileId, Severity, SourceMap};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// File contents, by the names that the [`SourceMap`] gives the files.
pub type Texts = BTreeMap<String, String>;

/// A program without errors.
pub struct Checked {
    pub sources: SourceMap,
    pub program: Program,
    pub bytecode: Bytecode,
    /// The files of the target modules and of their specifications.
    pub targets: Vec<FileId>,
}

/// Errors, with the sources that they point into.
pub struct Failure {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn without_place(message: String) -> Failure {
        Failure { sources: SourceMap::default(), diagnostics: vec![Diagnostic::new(Severity::Error, None, message)] }
    }
}

/// The front end and the solver.
pub trait Host: Sync {
    /// Checks the program with these texts in place of its files. A name that is new is a new file of the targets.
    fn check(&self, texts: &Texts) -> Result<Checked, Failure>;

    /// Is called only if there is something to prove.
    fn backend(&self) -> Result<&dyn Backend, String>;

    /// Is told of each round of proofs, and then of each function in it that is done.
    fn start_proofs(&self, _count: usize) {}

    fn finish_proof(&self, _function: &str) {}
}

pub struct Settings {
    pub placement: Placement,
    /// Whether exact contracts get `pragma opaque`.
    pub make_opaque: bool,
    /// Whether to prove every contract. Those that rest on a guess, as about a loop, always are, and so are the
    /// user's own conditions that they may disturb.
    pub verify_all: bool,
    /// These also choose the functions.
    pub prover: Options,
}

#[derive(Default)]
pub struct Inference {
    /// The files that change.
    pub texts: Texts,
    pub exact: usize,
    pub partial: usize,
    pub warnings: Vec<Diagnostic>,
    /// What the warnings point into.
    pub sources: SourceMap,
}

struct Session<'a> {
    host: &'a dyn Host,
    settings: &'a Settings,
    options: Options,
    /// The changes so far.
    texts: Texts,
}

/// For asking the prover about its targets, which must not start a solver.
struct NoSolver;

impl Backend for NoSolver {
    fn decide(&self, _: &move_prover_ivl::Terms, _: &Procedure, _: &Budget) -> Vec<(GoalId, Verdict)> {
        Vec::new()
    }
}

pub fn infer(host: &dyn Host, given: &Checked, settings: &Settings) -> Result<Inference, Failure> {
    let options = Options {
        error_limit: 64,
        stable_output: true,
        emit_tests: None,
        generate_only: false,
        loop_unroll: None,
        dump: None,
        ..settings.prover.clone()
    };
    let mut session = Session { host, settings, options, texts: Texts::new() };
    let named = [("--filter", &settings.prover.filter), ("--only", &settings.prover.only)];
    let named: Vec<String> =
        named.iter().filter_map(|(flag, text)| Some(format!("`{flag} {}`", text.as_ref()?))).collect();
    if !named.is_empty() && session.targets(given).is_empty() {
        return Err(Failure::without_place(format!("no function matches {}", named.join(" and "))));
    }
    let files =
        given.targets.iter().map(|&file| (given.sources.name(file).to_owned(), given.sources.text(file).to_owned()));
    session.texts = without_inferred(&files.collect(), &settings.prover);
    let refreshed = (!session.texts.is_empty()).then(|| host.check(&session.texts)).transpose()?;
    let current = refreshed.as_ref().unwrap_or(given);
    let declared = session.declare_footprints(current)?;
    let current = declared.as_ref().unwrap_or(current);
    let walks = session.declare_walks(current)?;
    let current = walks.as_ref().map_or(current, |(checked, _)| checked);
    let defined = session.declare_folds(current);
    let current = defined.as_ref().unwrap_or(current);
    let mut inference = session.write_contracts(current)?;
    inference.exact += walks.as_ref().map_or(0, |(_, count)| *count);
    let before = |name: &str| {
        given.targets.iter().find(|&&file| given.sources.name(file) == name).map(|&file| given.sources.text(file))
    };
    inference.texts.retain(|name, text| before(name).is_none_or(|before| !is_reordering(before, text)));
    Ok(inference)
}

/// Those of the files that hold inferred clauses of the chosen functions, without them. The files need not compile.
pub fn without_inferred(files: &Texts, options: &Options) -> Texts {
    crate::text::without_inferred(files, &|path, module, function| {
        let is_named = |only: &String| only.rsplit("::").zip([function, module]).all(|(given, own)| given == own);
        options.filter.as_ref().is_none_or(|text| module.contains(text) || path.contains(text))
            && options.only.as_ref().is_none_or(is_named)
    })
}

/// Whether the two texts differ only in white space, or in the order of whole items, as when a definition that was
/// taken out comes back elsewhere.
pub fn is_reordering(before: &str, after: &str) -> bool {
    crate::text::items(before) == crate::text::items(after)
}

impl Session<'_> {
    fn backend(&self) -> Result<&dyn Backend, Failure> {
        self.host.backend().map_err(Failure::without_place)
    }

    fn targets(&self, checked: &Checked) -> Vec<Target> {
        Prover::new(&checked.sources, &checked.program, &checked.bytecode, &self.options, &NoSolver, None).targets()
    }

    fn with_texts(&self, more: &Texts) -> Texts {
        self.texts.iter().chain(more).map(|(name, text)| (name.clone(), text.clone())).collect()
    }

    /// The functions that the options choose and whose contracts inference may touch.
    fn chosen(&self, checked: &Checked) -> Vec<FunId> {
        let program = &checked.program;
        let is_open = |&id: &FunId| {
            let item = &program[id];
            let is_abstract = item.spec.conditions.iter().any(|condition| condition.properties.is_set("abstract"));
            let is_off = program.pragma(id, "inference") == Some(&PropertyValue::Name("none".to_owned()));
            program[item.module].is_target
                && item.lambda_of.is_none()
                && !item.is_inline
                && !is_abstract
                && !is_off
                && !program.pragma_is_set(id, "intrinsic")
        };
        let functions = self.targets(checked).into_iter();
        functions
            .filter_map(|target| if let Target::Function(id) = target { Some(id) } else { None })
            .filter(is_open)
            .collect()
    }

    /// The chosen functions that have no inferred contract yet, callees first.
    fn to_infer(&self, checked: &Checked) -> Vec<FunId> {
        let wanted: BTreeSet<FunId> =
            self.chosen(checked).into_iter().filter(|&id| !has_inferred_contract(&checked.program, id)).collect();
        callees_first(&checked.bytecode, &wanted).into_iter().filter(|id| wanted.contains(id)).collect()
    }

    fn write_contracts(&mut self, checked: &Checked) -> Result<Inference, Failure> {
        let functions = self.to_infer(checked);
        let mut cx = Context::new(Some(&checked.sources), &checked.program, &checked.bytecode);
        self.find_invariants(checked, &functions, &mut cx)?;
        let arenas: Vec<Terms> = functions.iter().map(|_| Terms::new(&checked.program)).collect();
        let mut drafts = draft_all(&mut cx, &functions, &arenas);
        let trees = Trees::new(&checked.sources, &checked.program);
        let (texts, mut warnings) = self.verify_and_repair(checked, &trees, &mut drafts)?;
        drafts.sort_by_key(|draft| checked.program[draft.function].loc);
        let incomplete: Vec<Diagnostic> = drafts.iter().filter_map(Draft::warning).collect();
        let (exact, partial) = (drafts.len() - incomplete.len(), incomplete.len());
        warnings.extend(incomplete);
        Ok(Inference { texts, exact, partial, warnings, sources: checked.sources.clone() })
    }

    fn find_invariants(&self, checked: &Checked, functions: &[FunId], cx: &mut Context) -> Result<(), Failure> {
        let loops = |id: FunId| checked.bytecode.body(id).into_iter().flat_map(|body| &body.loops);
        let supplier = InvariantGuesser::for_source(&checked.sources, &checked.program, &checked.bytecode);
        for &id in functions.iter().filter(|&&id| !has_written_aborts(&checked.program, id)) {
            let written =
                loops(id).enumerate().filter(|(_, info)| !info.spec.conditions.is_empty() && !info.is_inlined);
            cx.invariants.extend(written.map(|(index, _)| ((id, index), supplier.about_aborts(id, index))));
        }
        let has_bare_loop = |id: &FunId| loops(*id).any(|info| info.spec.conditions.is_empty());
        let functions: Vec<FunId> = functions.iter().copied().filter(has_bare_loop).collect();
        if functions.is_empty() {
            return Ok(());
        }
        let program = without_unrolling(&checked.program);
        let guesser = InvariantGuesser::for_source(&checked.sources, &program, &checked.bytecode);
        let prover =
            Prover::new(&checked.sources, &program, &checked.bytecode, &self.options, self.backend()?, Some(&guesser));
        let of_function = |&id: &FunId| {
            let loops =
                prover.inductive_invariants(id).into_iter().enumerate().filter(|(_, proved)| !proved.is_empty());
            loops.map(|(index, proved)| ((id, index), guesser.distilled(id, index, &proved))).collect::<Vec<_>>()
        };
        cx.invariants.extend(functions.par_iter().flat_map_iter(of_function).collect::<Vec<_>>());
        Ok(())
    }
}

/// The functions must come callees first.
fn draft_all<'a>(cx: &mut Context, functions: &[FunId], arenas: &'a [Terms<'a>]) -> Vec<Draft<'a>> {
    let mut drafts = Vec::new();
    for (&function, t) in functions.iter().zip(arenas) {
        let Some(body) = cx.bytecode.body(function) else { continue };
        let draft = Draft::new(t, cx, body);
        cx.inferred.insert(function, draft.for_callers());
        drafts.push(draft);
    }
    drafts
}

/// A bounded proof says nothing of longer runs.
fn without_unrolling(program: &Program) -> Program {
    let mut program = program.clone();
    let of_modules = program.modules.iter_mut().map(|module| &mut module.pragmas);
    for pragmas in of_modules.chain(program.functions.iter_mut().map(|function| &mut function.spec.pragmas)) {
        pragmas.0.remove("unroll");
    }
    program
}

fn has_written_aborts(program: &Program, function: FunId) -> bool {
    program[function].spec.conditions.iter().any(|condition| matches!(condition.kind, ConditionKind::AbortsIf { .. }))
}

fn has_inferred_contract(program: &Program, function: FunId) -> bool {
    let mut conditions = program[function].spec.conditions.iter();
    conditions.any(|condition| {
        condition.properties.get("inferred").is_some() && !matches!(condition.kind, ConditionKind::Invariant(_))
    })
}

/// The functions and all that they call. In a cycle, one has to come first.
fn callees_first(bytecode: &Bytecode, roots: &BTreeSet<FunId>) -> Vec<FunId> {
    let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
    let mut pending: Vec<(FunId, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((function, is_finished)) = pending.pop() {
        if is_finished {
            order.push(function);
        } else if seen.insert(function) {
            pending.push((function, true));
            pending.extend(bytecode.callees(function).iter().map(|&callee| (callee, false)));
        }
    }
    order
}

/// The functions, and those of the targets that call one of them, directly or not.
fn with_callers(checked: &Checked, mut functions: BTreeSet<FunId>) -> BTreeSet<FunId> {
    let program = &checked.program;
    loop {
        let calls_one = |id: &FunId| checked.bytecode.callees(*id).iter().any(|callee| functions.contains(callee));
        let others =
            program.function_ids().filter(|id| program[program[*id].module].is_target && !functions.contains(id));
        let callers: Vec<FunId> = others.filter(calls_one).collect();
        if callers.is_empty() {
            return functions;
        }
        functions.extend(callers);
    }
}
