//! `proof` blocks.

use super::Contracts;
use crate::TrustKind;
use crate::encode::error::{Result, unsupported};
use crate::encode::specifications::{Domain, Env};
use move_model::{ProofKind, ProofStep};
use move_prover_ivl::{SortKind, Term};
use move_syntax::Diagnostic;

/// Where the steps of a proof are run. Those outside `post` run on entry; on exit they only set the scene.
#[derive(Clone)]
pub struct Stage<'a> {
    pub entry: Env<'a>,
    pub exit: Option<Env<'a>>,
    pub is_inside_post: bool,
    pub reached: Term,
}

impl<'a> Contracts<'_, 'a> {
    /// In the proof of a lemma, an application that leads back to it must decrease `measure`.
    pub fn run_proof(&self, mut stage: Stage<'a>, steps: &'a [ProofStep], measure: &[Term]) -> Result<()> {
        let t = self.t;
        for step in steps {
            let env = stage.exit.as_ref().filter(|_| stage.is_inside_post).unwrap_or(&stage.entry).clone();
            let is_due = stage.is_inside_post == stage.exit.is_some();
            match &step.kind {
                ProofKind::Let(pattern, value) => {
                    let value = self.specs.eval(&env, value)?;
                    for env in stage.exit.iter_mut().chain([&mut stage.entry]) {
                        self.specs.bind_pattern(env, pattern, value)?;
                    }
                }
                ProofKind::If { condition, then, otherwise } => {
                    let condition = self.specs.eval(&env, condition)?;

                    for (taken, steps) in [(condition, then), (t.not(condition), otherwise)] {
                        self.run_proof(
                            Stage { reached: t.and(stage.reached, taken), ..stage.clone() },
                            steps,
                            measure,
                        )?;
                    }
                }
                ProofKind::Block(steps) => self.run_proof(stage.clone(), steps, measure)?,
                ProofKind::Post(steps) if stage.exit.is_some() => {
                    self.run_proof(Stage { is_inside_post: true, ..stage.clone() }, steps, measure)?;
                }
                ProofKind::Post(_) => {}
                _ if !is_due => {}
                ProofKind::Assert(exp) => {
                    let claim = self.specs.eval(&env, exp)?;
                    self.facts.establish(stage.reached, claim, step.loc, "proof assertion not satisfied");
                }
                ProofKind::Assume(exp) => {
                    let fact = self.specs.eval(&env, exp)?;
                    self.facts.trusted(TrustKind::Assumption.at(step.loc), stage.reached, fact);
                    self.values
                        .log
                        .found()
                        .warnings
                        .push(Diagnostic::warning(step.loc, "proof uses trusted assumption"));
                }
                ProofKind::Split(exp) => {
                    let value = self.specs.eval(&env, exp)?;
                    let cases = match &*t.sort_kind(t.sort_of(value)) {
                        SortKind::Bool => vec![value, t.not(value)],
                        SortKind::Data(data) => {
                            (0..data.constructors.len()).map(|variant| t.is(value, variant)).collect()
                        }
                        _ => return unsupported(step.loc, "`split` on what is neither a boolean nor an enum"),
                    };
                    self.values.log.out().splits.push(cases);
                }
                ProofKind::Apply(call) => {
                    let instance = self.lemma_instance(&env, call, measure, step.loc)?;
                    self.facts.establish(stage.reached, instance.required, step.loc, "lemma requirement not satisfied");
                    let message = "recursive application of a lemma does not decrease its arguments";
                    self.facts.establish(stage.reached, instance.decreases, step.loc, message);
                    self.facts.take(
                        &self.proof_of_lemma(call.lemma, instance.is_typed),
                        stage.reached,
                        instance.ensured,
                    );
                }
                ProofKind::ForallApply { binders, triggers, weight, call } => {
                    let binders: Vec<_> = binders.iter().collect();
                    let fact = self.specs.over_binders(&env, &binders, true, Domain::default(), &|env, domain| {
                        let instance = self.lemma_instance(env, call, measure, step.loc)?;
                        let applies = t.all([instance.is_typed, instance.required, instance.decreases]);
                        self.specs.close(env, true, domain, (triggers, *weight), t.implies(applies, instance.ensured))
                    })?;
                    // The premises are inside the quantifier.
                    self.facts.take(&self.proof_of_lemma(call.lemma, t.bool(true)), stage.reached, fact);
                }
            }
        }
        Ok(())
    }
}
