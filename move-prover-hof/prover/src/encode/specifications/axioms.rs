//! The user's axioms, at the instances that the proof comes across.

use super::Specs;
use super::functions::depth;
use crate::TrustKind;
use crate::encode::error::Result;
use crate::instances::{Partial, match_type};
use move_model::{AxiomId, Binder, Exp, ExpKind, Program, SpecFunId, Type};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Leaving out an instance is sound, and this stops axioms that lead to ever larger types.
const MAX_TYPE_DEPTH: usize = 6;

#[derive(Default)]
pub(super) struct Axioms {
    uses: BTreeSet<(SpecFunId, Vec<Type>)>,
    stated: BTreeSet<(AxiomId, Vec<Type>)>,
}

impl Specs<'_> {
    pub(super) fn note_spec_function_use(&self, function: SpecFunId, type_args: &[Type]) {
        self.axioms.borrow_mut().uses.insert((function, type_args.to_vec()));
    }

    /// Whether the proof has come across every struct that the expression quantifies over.
    fn has_met_structs_of(&self, exp: &Exp) -> bool {
        let mut has_met = true;
        exp.visit(&mut |exp| {
            let ExpKind::Quantifier(quantifier) = &exp.kind else { return };
            for binder in &quantifier.binders {
                if let Binder::Typed(_, ty @ Type::Struct(..)) = binder {
                    has_met &= self.values.has_sort(ty);
                }
            }
        });
        has_met
    }

    /// States each axiom that speaks of a function without a body that is in use, or else of types in use.
    /// Returns whether any is new.
    pub fn state_user_axioms(&self) -> Result<bool> {
        let (program, stated) = (self.program, self.axioms.borrow().stated.len());
        for id in program.axiom_ids() {
            let axiom = &program[id];
            let mut calls = Vec::new();
            bodiless_calls(program, &axiom.exp, &[], &mut Vec::new(), &mut calls);
            let unbound: Partial = vec![None; axiom.scope.type_params.len()];
            let mut matched: BTreeSet<Partial> = (calls.is_empty() && self.has_met_structs_of(&axiom.exp))
                .then(|| unbound.clone())
                .into_iter()
                .collect();
            for (function, patterns) in &calls {
                for start in matched.clone().into_iter().chain([unbound.clone()]) {
                    for (_, actuals) in self.axioms.borrow().uses.iter().filter(|(used, _)| used == function) {
                        let mut partial = start.clone();
                        if patterns
                            .iter()
                            .zip(actuals)
                            .all(|(pattern, actual)| match_type(pattern, actual, &mut partial))
                        {
                            matched.insert(partial);
                        }
                    }
                }
            }
            for type_args in
                matched.into_iter().filter_map(|partial| partial.into_iter().collect::<Option<Vec<Type>>>())
            {
                if type_args.iter().all(|ty| depth(ty) <= MAX_TYPE_DEPTH)
                    && self.axioms.borrow_mut().stated.insert((id, type_args.clone()))
                {
                    let formula = self.eval(&self.env_at(&axiom.scope, &type_args, Rc::default()), &axiom.exp)?;
                    self.facts.trusted_axiom(TrustKind::Axiom.at(axiom.loc), formula);
                }
            }
        }
        Ok(self.axioms.borrow().stated.len() > stated)
    }
}

fn bodiless_calls(
    program: &Program,
    exp: &Exp,
    args: &[Type],
    open: &mut Vec<SpecFunId>,
    calls: &mut Vec<(SpecFunId, Vec<Type>)>,
) {
    exp.visit(&mut |exp| {
        let ExpKind::SpecCall { function, type_args, .. } = &exp.kind else { return };
        let type_args = Type::instantiate_all(type_args, args);
        match &program[*function].body {
            None => calls.push((*function, type_args)),
            Some(_) if open.contains(function) => {}
            Some(body) => {
                open.push(*function);
                bodiless_calls(program, body, &type_args, open, calls);
                open.pop();
            }
        }
    });
}
