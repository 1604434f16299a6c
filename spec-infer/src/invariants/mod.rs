//! Guesses at loop invariants. The prover keeps those that it can prove.

mod candidates;
mod folds;
mod progress;
mod rounds;
mod spelling;
mod walks;

pub(crate) use folds::Fold;
pub(crate) use walks::{Abort, Length, Output, Walk, as_walk};

use crate::context::{Context, Invariant};
use crate::logic::{Facts, Op, Term, Terms};
use crate::text::Lowering;
use crate::wp::{Analysis, Claim, Event};
use move_model::{Exp, FunId, Program};
use move_prover_hof::LoopHints;
use move_stackless_bytecode::{Body, Bytecode};
use move_syntax::{Loc, SourceMap};
use rounds::Rounds;
use spelling::Spelling;
use std::collections::BTreeSet;

/// A larger guess is no help to a reader or to the solver.
const MAX_SIZE: usize = 150;

/// Proposes invariants to the prover, for loops that have none.
pub struct InvariantGuesser<'a> {
    cx: Context<'a>,
}

impl<'a> InvariantGuesser<'a> {
    pub fn new(program: &'a Program, bytecode: &'a Bytecode) -> InvariantGuesser<'a> {
        InvariantGuesser { cx: Context::new(None, program, bytecode) }
    }

    /// Its guesses are such that they can be written into the source.
    pub(crate) fn for_source(
        sources: &'a SourceMap,
        program: &'a Program,
        bytecode: &'a Bytecode,
    ) -> InvariantGuesser<'a> {
        InvariantGuesser { cx: Context::new(Some(sources), program, bytecode) }
    }

    /// The guesses at these positions, without those that earlier ones imply.
    pub(crate) fn distilled(&self, function: FunId, loop_index: usize, proved: &[usize]) -> Vec<Invariant> {
        let t = Terms::new(self.cx.program);
        let guesses = self.guesses(&t, function, loop_index);
        let mut kept: Vec<&(Term, Invariant)> = proved.iter().filter_map(|&position| guesses.get(position)).collect();
        let mut known = Facts::new(&t);
        kept.retain(|(term, _)| {
            let is_new = !known.proves(*term);
            known.assume(*term);
            is_new
        });
        kept.into_iter().map(|(_, invariant)| invariant.clone()).collect()
    }

    /// What an exact `aborts_if` needs besides the loop's written invariants. These are not proved yet.
    pub(crate) fn about_aborts(&self, function: FunId, loop_index: usize) -> Vec<Invariant> {
        let guesses = self.guesses(&Terms::new(self.cx.program), function, loop_index).into_iter();
        guesses.map(|(_, invariant)| invariant).filter(|invariant| invariant.only_rules_out_aborts).collect()
    }

    fn guesses(&self, t: &Terms, function: FunId, loop_index: usize) -> Vec<(Term, Invariant)> {
        let Some(body) = self.cx.bytecode.body(function) else { return Vec::new() };
        let opened = calls_to_open(&self.cx, body);
        let mut analysis = Analysis::new(t, &self.cx, function, &opened);
        let behavior = analysis.run(body);
        let is_wanted =
            |id: &usize| (analysis.loops[*id].function, analysis.loops[*id].index) == (function, loop_index);
        let Some(id) = (0..analysis.loops.len()).find(is_wanted) else { return Vec::new() };
        let context = context_of(t, &behavior.claims, id);
        let goals = behavior.exit.map_or_else(Vec::new, |exit| candidates::goals(&mut analysis, &exit));
        let goals = candidates::restated_inside(&analysis, id, goals);
        let info = &body.loops[loop_index];
        let spelling =
            Spelling::new(&analysis, id, (self.cx.sources.is_some() && !info.is_inlined).then_some(&info.visible));
        let mut guesses: Vec<(Term, Invariant)> = Vec::new();
        let written = Facts::new(t).with(t.all(analysis.loops[id].invariants.iter().copied()));
        for (term, only_rules_out_aborts) in candidates::propose(&Rounds::new(&analysis, id), &context, &goals) {
            let mut lowering = Lowering::new(t, function, info.loc);
            let spelled = spelling.spell(term).filter(|&spelled| t.size(spelled) <= MAX_SIZE);
            if let Some(exp) = spelled.and_then(|spelled| lowering.invariant(spelled))
                && !written.proves(term)
                && guesses.iter().all(|(known, _)| written.key(*known) != written.key(term))
            {
                guesses.push((term, Invariant { exp, bound_names: lowering.new_names, only_rules_out_aborts }));
            }
        }
        guesses
    }
}

impl LoopHints for InvariantGuesser<'_> {
    fn candidates(&self, function: FunId, loop_index: usize) -> Vec<Exp> {
        let t = Terms::new(self.cx.program);
        self.guesses(&t, function, loop_index).into_iter().map(|(_, invariant)| invariant.exp).collect()
    }
}

/// What holds where the loop is reached.
fn context_of<'t>(t: &'t Terms<'t>, claims: &[Claim], id: usize) -> Facts<'t> {
    let position = claims.iter().position(|claim| matches!(claim.event, Event::Loop(own) if own == id));
    let Some(position) = position else { return Facts::new(t) };
    let survived = claims[..position].iter().filter_map(|claim| claim.abort_condition(t)).map(|aborts| t.not(aborts));
    let context = Facts::new(t).with(t.all(survived.chain([claims[position].guard])));
    if context.is_contradictory { Facts::new(t) } else { context }
}

/// The folds of the loops that have no invariants.
pub(crate) fn undeclared_folds(t: &Terms, cx: &Context, body: &Body) -> Vec<Fold> {
    if body.loops.is_empty() {
        return Vec::new();
    }
    let opened = calls_to_open(cx, body);
    let mut analysis = Analysis::new(t, cx, body.function, &opened);
    analysis.run(body);
    let is_bare = |id: &usize| {
        analysis.loops[*id].function == body.function
            && body.loops[analysis.loops[*id].index].spec.conditions.is_empty()
    };
    let folds = (0..analysis.loops.len()).filter(is_bare).flat_map(|id| Rounds::new(&analysis, id).folds);
    folds.filter(|fold| fold.declared.is_none()).collect()
}

/// The calls by which a round changes something through a `&mut` argument. Their bodies tell how.
pub(crate) fn calls_to_open(cx: &Context, body: &Body) -> BTreeSet<Loc> {
    let mut opened = BTreeSet::new();
    if body.loops.is_empty() {
        return opened;
    }
    loop {
        let (t, known) = (Terms::new(cx.program), opened.clone());
        let mut analysis = Analysis::new(&t, cx, body.function, &known);
        analysis.run(body);
        let changed = analysis
            .loops
            .iter()
            .flat_map(|summary| summary.symbols.iter().map(move |symbol| (summary.first_term, symbol.next)));
        for (first_term, next) in changed {
            let effects = t.subterms([next]).into_iter().filter(|&part| part >= first_term).filter_map(|part| match t
                .node(part)
                .op
            {
                Op::Final { effect, .. } => Some(effect),
                _ => None,
            });
            opened.extend(effects.filter_map(|effect| analysis.site_to_open(effect)));
        }
        if opened == known {
            return opened;
        }
    }
}
