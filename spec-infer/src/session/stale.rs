//! Removes inferred clauses that the code no longer meets, so that they are inferred anew. Those that hold stay.

use super::verify::holder_name;
use super::{Checked, Failure, Session, has_inferred_contract, with_callers};
use crate::text::{Edits, Trees};
use move_model::{Condition, ExpKind, FunId, SpecFunId};
use move_syntax::{Diagnostic, Loc, SourceMap, ast};
use std::collections::BTreeSet;

/// A pragma has no place for `[inferred]`.
pub(super) const PARTIAL_PRAGMA: &str = "pragma aborts_if_is_partial; // inferred";

fn is_inferred(condition: &Condition) -> bool {
    condition.properties.get("inferred").is_some()
}

impl Session<'_> {
    /// Returns the program without them, if there are any.
    pub(super) fn remove_stale(&mut self, checked: &Checked) -> Result<Option<Checked>, Failure> {
        let program = &checked.program;
        let inferred: BTreeSet<FunId> =
            self.chosen(checked).into_iter().filter(|&id| has_inferred_contract(program, id)).collect();
        let loop_conditions = |id: FunId| {
            checked.bytecode.body(id).into_iter().flat_map(|body| &body.loops).flat_map(|info| &info.spec.conditions)
        };
        let is_stale = |id: FunId, error: &Diagnostic| {
            let mut own = program[id]
                .spec
                .conditions
                .iter()
                .chain(loop_conditions(id))
                .filter(|condition| is_inferred(condition));
            let is_gap = ["abort not covered", "permission to modify", "precondition does not hold"]
                .iter()
                .any(|words| error.message.contains(words));
            is_gap || own.any(|condition| error.loc.is_some_and(|loc| condition.loc.contains(loc)))
        };
        let failures = self.failures(checked, &inferred.iter().map(|&id| holder_name(program, id)).collect(), true)?;
        let stale = failures
            .into_iter()
            .filter(|(id, report)| report.diagnostics.iter().any(|error| is_stale(*id, error)))
            .map(|(id, _)| id);
        // A caller's clauses lean on the callee's `modifies`, and on whether it aborts.
        let stale = &with_callers(checked, stale.collect()) & &inferred;
        if stale.is_empty() {
            return Ok(None);
        }
        let (trees, mut edits) = (Trees::new(&checked.sources, program), Edits::<()>::new());
        for id in stale {
            let blocks = program[id].spec_blocks.iter().filter(|block| checked.targets.contains(&block.file));
            let loops =
                checked.bytecode.body(id).into_iter().flat_map(|body| &body.loops).filter(|info| !info.is_inlined);
            let places = blocks
                .flat_map(|&block| inferred_members(&trees, block))
                .chain(loops.flat_map(|info| inferred_invariants(&checked.sources, &info.spec.conditions)));
            for loc in places.chain(inferred_folds(checked, &trees, id)) {
                let text = checked.sources.text(loc.file);
                // The white space before goes too, unless a comment ends there.
                let before = text[..loc.start as usize].trim_end();
                let follows_comment = before.lines().last().is_some_and(|line| line.contains("//"))
                    && !text[loc.end as usize..].starts_with(['\r', '\n']);
                let start = if follows_comment { loc.start as usize } else { before.len() };
                edits.replace(checked.sources.name(loc.file), text, start..loc.end as usize, Vec::new());
            }
        }
        self.texts = edits.apply().texts;
        self.host.check(&self.texts).map(Some)
    }
}

/// The inferred conditions of the block, with the `let`s and pragmas that came with them.
fn inferred_members(trees: &Trees, block: Loc) -> Vec<Loc> {
    let (sources, tree) = (trees.sources, trees.of(block.file));
    let members = tree.modules.iter().flat_map(|module| &module.members).find_map(|member| match &member.kind {
        ast::MemberKind::Spec(own) if member.loc.contains(block) || block.contains(own.loc) => {
            Some((&own.members, own.proof.as_ref().map(|proof| proof.loc)))
        }
        _ => None,
    });
    let Some((members, proof)) = members else { return Vec::new() };
    let (mut removed, mut kept): (Vec<Loc>, Vec<Loc>) = (Vec::new(), proof.into_iter().collect());
    let mentions =
        |places: &[Loc], name: &str| places.iter().any(|&loc| words(sources.snippet(loc)).any(|word| word == name));
    for member in members.iter().rev() {
        let pragma_end = member.loc.start + PARTIAL_PRAGMA.len() as u32;
        match &member.kind {
            ast::SpecMemberKind::Condition(condition)
                if condition.properties.iter().any(|property| &*property.name.text == "inferred") =>
            {
                removed.push(member.loc)
            }
            ast::SpecMemberKind::Let { pattern, .. }
                if words(sources.snippet(pattern.loc)).any(|name| mentions(&removed, name))
                    && !words(sources.snippet(pattern.loc)).any(|name| mentions(&kept, name)) =>
            {
                removed.push(member.loc)
            }
            ast::SpecMemberKind::Pragma(_)
                if sources.snippet(Loc { end: pragma_end, ..member.loc }) == PARTIAL_PRAGMA =>
            {
                removed.push(Loc { end: pragma_end, ..member.loc })
            }
            ast::SpecMemberKind::Pragma(_) if sources.snippet(member.loc) == "pragma opaque;" && kept.is_empty() => {
                removed.push(member.loc)
            }
            _ => kept.push(member.loc),
        }
    }
    removed
}

/// The spec functions that were inferred for the function's loops, with their comments, unless the user calls them.
fn inferred_folds(checked: &Checked, trees: &Trees, function: FunId) -> Vec<Loc> {
    let (program, item) = (&checked.program, &checked.program[function]);
    let is_called = |id: SpecFunId| {
        let conditions = program
            .functions
            .iter()
            .flat_map(|other| &other.spec.conditions)
            .filter(|condition| !is_inferred(condition));
        let bodies =
            program.spec_function_ids().filter(|&other| other != id).filter_map(|other| program[other].body.as_ref());
        let mut is_called = false;
        for exp in conditions.flat_map(Condition::exps).chain(bodies) {
            exp.visit(&mut |part| {
                is_called |= matches!(part.kind, ExpKind::SpecCall { function, .. } if function == id)
            });
        }
        is_called
    };
    let with_comment = |id: SpecFunId| {
        let (loc, tree) = (program[id].loc, trees.of(program[id].loc.file));
        let member =
            tree.modules.iter().flat_map(|module| &module.members).find(|member| member.loc.contains(loc))?.loc;
        let before = checked.sources.text(loc.file)[..member.start as usize].trim_end();
        let comment = before.lines().last()?.trim_start();
        let is_inferred = comment.starts_with(super::folds::MARK) && comment.contains(&format!("`{}`", item.name));
        (is_inferred && !is_called(id)).then(|| Loc { start: (before.len() - comment.len()) as u32, ..member })
    };
    program.spec_function_ids().filter(|&id| program[id].module == item.module).filter_map(with_comment).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// The loop's whole `spec` block if it holds nothing else.
fn inferred_invariants(sources: &SourceMap, conditions: &[Condition]) -> Vec<Loc> {
    let places: Vec<Loc> =
        conditions.iter().filter(|condition| is_inferred(condition)).map(|condition| condition.loc).collect();
    let whole = || {
        let (first, last) = (*places.first()?, *places.last().filter(|_| places.len() == conditions.len())?);
        let text = sources.text(first.file);
        let before = text[..first.start as usize].trim_end().strip_suffix('{')?.trim_end().strip_suffix("spec")?;
        let after = text[last.end as usize..].trim_start().strip_prefix('}')?;
        let whole = Loc { start: before.len() as u32, end: (text.len() - after.len()) as u32, ..first };
        (!before.trim_end().ends_with(['{', '(', ';']) && !sources.snippet(whole).contains("//")).then_some(whole)
    };
    whole().map_or_else(|| places.clone(), |whole| vec![whole])
}
