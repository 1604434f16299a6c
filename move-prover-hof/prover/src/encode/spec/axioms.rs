//! The user's axioms, at the instances that the proof comes across.

use super::functions::depth;
use crate::TrustKind;
use crate::encode::Encoder;
use crate::instances::{Partial, match_type};
use move_model::{AxiomId, Binder, Exp, ExpKind, Program, SpecFunId, Type};
use move_prover_ivl::Axiom;
use std::collections::BTreeSet;

/// Leaving out an instance is sound, and this stops axioms that lead to ever larger types.
const MAX_TYPE_DEPTH: usize = 6;

#[derive(Default)]
pub(super) struct Tables {
    uses: BTreeSet<(SpecFunId, Vec<Type>)>,
    stated: BTreeSet<(AxiomId, Vec<Type>)>,
}

impl Encoder<'_> {
    pub(in crate::encode) fn note_spec_function_use(&mut self, function: SpecFunId, type_args: &[Type]) {
        self.specs.axioms.uses.insert((function, type_args.to_vec()));
    }

    /// Whether the proof has come across every struct that the expression quantifies over.
    fn has_met_structs_of(&self, exp: &Exp) -> bool {
        let mut has_met = true;
        exp.visit(&mut |exp| {
            let ExpKind::Quantifier(quantifier) = &exp.kind else { return };
            for binder in &quantifier.binders {
                if let Binder::Typed(_, ty @ Type::Struct(..)) = binder {
                    has_met &= self.has_sort(ty);
                }
            }
        });
        has_met
    }

    /// States each axiom that speaks of a function without a body that is in use, or else of types in use.
    pub(in crate::encode) fn instantiate_user_axioms(&mut self) {
        let program = self.program;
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
                    for (_, actuals) in self.specs.axioms.uses.iter().filter(|(used, _)| used == function) {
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
                    && self.specs.axioms.stated.insert((id, type_args.clone()))
                {
                    self.later(move |this| {
                        let env = this.env_at(&axiom.scope, &type_args, Default::default());
                        let formula = this.eval(&env, &axiom.exp)?;
                        this.axioms.push(Axiom { formula, about: Vec::new() });
                        this.trust(TrustKind::Axiom, axiom.loc, String::new());
                        Ok(())
                    });
                }
            }
        }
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
