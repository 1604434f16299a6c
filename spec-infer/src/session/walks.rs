//! Gives a function whose loop has effects on memory a contract over a sequence of states, if that is proved exact.
//!
//! This comes before the other contracts, which could only be partial for such a function.

use super::verify::{has_obligations, holder_name};
use super::walk_clauses::walk_clauses;
use super::{Checked, Failure, Session, has_written_aborts, with_callers};
use crate::context::Context;
use crate::invariants::as_walk;
use crate::logic::Terms;
use crate::text::{Layout, Line, MEMBER_MARK, Names, Trees};
use move_model::FunId;
use std::collections::{BTreeMap, BTreeSet};

impl Session<'_> {
    /// Returns the program with these contracts, if there are any, and their number.
    pub(super) fn declare_walks(&mut self, base: &Checked) -> Result<Option<(Checked, usize)>, Failure> {
        let (program, trees) = (&base.program, Trees::new(&base.sources, &base.program));
        let mut contracts = self.walks(base, &trees);
        let mut opaque: BTreeSet<FunId> = contracts
            .keys()
            .copied()
            .filter(|&id| self.settings.make_opaque && program.pragma(id, "opaque").is_none())
            .collect();
        while !contracts.is_empty() {
            let mut layout = Layout::new(&trees, self.settings.placement, &base.targets);
            for (&id, clauses) in &contracts {
                let mut texts: Vec<String> = opaque
                    .contains(&id)
                    .then(|| "pragma opaque;".to_owned())
                    .into_iter()
                    .chain(clauses.clone())
                    .collect();
                // With no mark in the block, the next run would take the user's own pragma for one that inference wrote.
                let marked = if opaque.contains(&id) {
                    texts.first_mut()
                } else {
                    texts.last_mut().filter(|_| program[id].spec.pragmas.is_set("opaque"))
                };
                marked.into_iter().for_each(|text| *text += MEMBER_MARK);
                layout.add_to_contract(id, texts.into_iter().map(|text| Line { text, tag: Some(id) }).collect(), false);
            }
            let edited = layout.finish();
            let (checked, functions) =
                (self.host.check(&self.with_texts(&edited.texts)), BTreeSet::from_iter(contracts.keys().copied()));
            let checked = match checked {
                Ok(checked) => checked,
                Err(failure) => {
                    let errors = failure
                        .diagnostics
                        .iter()
                        .inspect(|error| log::debug!("{}", error.render(&failure.sources, false)));
                    let blamed: BTreeSet<FunId> =
                        errors.filter_map(|error| edited.tag_at(&failure.sources, error.loc?)).collect();
                    contracts.retain(|id, _| !blamed.is_empty() && !blamed.contains(id));
                    continue;
                }
            };
            let mut rejected = self.failing(base, &checked, &functions)?;
            rejected.extend(self.not_proved_exact(base, &checked, (&functions - &rejected).into_iter().collect())?);
            if !rejected.is_empty() {
                contracts.retain(|id, _| !rejected.contains(id));
                continue;
            }
            let callers = with_callers(base, functions)
                .into_iter()
                .filter(|&id| has_obligations(base, id) && !contracts.contains_key(&id));
            let failing = self.failing(base, &checked, &callers.collect())?;
            let broken = &failing - &self.failing(base, base, &failing)?;
            let is_to_blame = |id: &FunId| !with_callers(base, [*id].into()).is_disjoint(&broken);
            let blamed: Vec<FunId> = contracts.keys().copied().filter(is_to_blame).collect();
            if blamed.is_empty() {
                self.texts.extend(edited.texts);
                return Ok(Some((checked, contracts.len())));
            }
            for id in blamed.into_iter().filter(|id| !opaque.remove(id)) {
                contracts.remove(&id);
            }
        }
        Ok(None)
    }

    fn walks(&self, base: &Checked, trees: &Trees) -> BTreeMap<FunId, Vec<String>> {
        let (program, cx) = (&base.program, Context::new(Some(&base.sources), &base.program, &base.bytecode));
        let is_open = |&id: &FunId| {
            let is_restricted =
                ["inference", "unroll", "aborts_if_is_partial"].iter().any(|name| program.pragma(id, name).is_some());
            !is_restricted && !has_written_aborts(program, id) && program[id].scope.labels.is_empty()
        };
        let contract = |id: FunId| {
            let (t, body) = (Terms::new(program), base.bytecode.body(id).filter(|body| body.loops.len() == 1)?);
            let (walk, names) = (as_walk(&t, &cx, body)?, Names::new(trees, program[id].module));
            Some((id, walk_clauses(&t, &names, id, &walk, cx.footprint_of_call(id))?))
        };
        self.to_infer(base).into_iter().filter(is_open).filter_map(contract).collect()
    }

    /// Those of the functions of `base` whose proofs fail in `checked`.
    fn failing(
        &self,
        base: &Checked,
        checked: &Checked,
        functions: &BTreeSet<FunId>,
    ) -> Result<BTreeSet<FunId>, Failure> {
        let name = |id: &FunId| holder_name(&base.program, *id);
        let failures = self.failures(checked, &functions.iter().map(name).collect(), true)?;
        failures
            .iter()
            .flat_map(|(_, report)| &report.diagnostics)
            .for_each(|error| log::debug!("{}", error.render(&checked.sources, false)));
        let failed: BTreeSet<String> = failures.iter().map(|(id, _)| holder_name(&checked.program, *id)).collect();
        Ok(functions.iter().copied().filter(|id| failed.contains(&name(id))).collect())
    }
}
