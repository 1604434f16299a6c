//! `proof` blocks and lemmas: their assertions, and the requirements of the lemmas they apply.

use crate::machine::{Flow, Machine};
use crate::spec::{Env, all};
use crate::{ClaimKind, Input};
use move_model::{ConditionKind, LemmaId, ProofKind, ProofStep};

impl<'a> Machine<'a, '_> {
    pub fn check_lemma(&mut self, lemma: LemmaId, input: &Input) -> Flow<()> {
        let item = &self.program[lemma];
        let entry = self.assume_entry(&item.scope, &item.spec, input)?;
        let env = self.with_lets_at(&item.spec, &entry);
        self.run_proof(&item.spec.proof, env.clone(), None)?;
        for condition in &item.spec.conditions {
            if let ConditionKind::Ensures(exp) = &condition.kind {
                self.check(ClaimKind::Ensures, condition.loc, &env, exp);
            }
        }
        Ok(())
    }

    /// Without `exit`, the steps outside `post`; with it, those inside as well.
    pub(super) fn run_proof(
        &mut self,
        steps: &'a [ProofStep],
        mut env: Env<'a>,
        mut exit: Option<Env<'a>>,
    ) -> Flow<()> {
        for step in steps {
            match &step.kind {
                ProofKind::Assert(exp) => self.check(ClaimKind::Assert, step.loc, &env, exp),
                ProofKind::Assume(exp) => self.assume_exp(step.loc, &env, exp)?,
                ProofKind::Let(pattern, value) => {
                    let value = self.eval(&env, value);
                    exit.iter_mut().chain([&mut env]).for_each(|env| env.bind_all(pattern, value.clone()));
                }
                ProofKind::If { condition, then, otherwise } => {
                    if let Ok(holds) = self.holds(&env, condition) {
                        self.run_proof(if holds { then } else { otherwise }, env.clone(), exit.clone())?;
                    }
                }
                ProofKind::Block(inner) => self.run_proof(inner, env.clone(), exit.clone())?,
                ProofKind::Post(inner) => {
                    if let Some(exit) = &exit {
                        self.run_proof(inner, exit.clone(), Some(exit.clone()))?;
                    }
                }
                ProofKind::Apply(call) => {
                    let lemma = &self.program[call.lemma];
                    let Ok(args) = self.eval_all(&env, &call.args) else { continue };
                    let entry = Env::of_contract(&lemma.scope, &env.types(&call.type_args), &args, &env.state());
                    let required = self.preconditions(&lemma.spec, &entry).into_iter().map(|(_, holds)| holds);
                    self.claim(ClaimKind::Requires, step.loc, all(required));
                }
                ProofKind::Split(_) | ProofKind::ForallApply { .. } => {}
            }
        }
        Ok(())
    }
}
