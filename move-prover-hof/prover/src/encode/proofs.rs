//! `proof` blocks and lemmas.

use super::contracts::View;
use super::measure::{guess_measure, is_below, measure_at};
use super::output::{Boundary, Shown};
use super::spec::{Domain, Env};
use super::validity::Validity;
use super::{Encoder, GoalKind, Result, unsupported};
use crate::context::{applied_lemmas, reachable};
use crate::{Target, TrustKind};
use move_model::{LemmaCall, LemmaId, LocalId, ProofKind, ProofStep, Type};
use move_prover_ivl::{SortKind, Term};
use move_syntax::{Diagnostic, Loc};

/// Where the steps of a proof are run. Those outside `post` run on entry; on exit they only set the scene.
#[derive(Clone)]
pub(super) struct Stage<'a> {
    pub entry: Env<'a>,
    pub exit: Option<Env<'a>>,
    pub is_inside_post: bool,
    pub reached: Term,
}

/// The proof of a lemma that may apply itself, directly or through others.
#[derive(Default)]
pub(super) struct Induction {
    /// What such applications must decrease. Absent in the trial run from which that is guessed.
    measure: Option<Vec<Term>>,
    calls: Vec<Vec<Term>>,
    conditions: Vec<Term>,
}

impl<'a> Encoder<'a> {
    pub(super) fn run_proof(
        &mut self,
        mut stage: Stage<'a>,
        steps: &'a [ProofStep],
        induction: &mut Induction,
    ) -> Result<()> {
        let t = self.t;
        for step in steps {
            let env = stage.exit.as_ref().filter(|_| stage.is_inside_post).unwrap_or(&stage.entry).clone();
            let is_due = stage.is_inside_post == stage.exit.is_some();
            match &step.kind {
                ProofKind::Let(pattern, value) => {
                    let value = self.eval(&env, value)?;
                    for env in stage.exit.iter_mut().chain([&mut stage.entry]) {
                        self.bind_pattern(env, pattern, value)?;
                    }
                }
                ProofKind::If { condition, then, otherwise } => {
                    let condition = self.eval(&env, condition)?;
                    induction.conditions.push(condition);
                    for (taken, steps) in [(condition, then), (t.not(condition), otherwise)] {
                        self.run_proof(
                            Stage { reached: t.and(stage.reached, taken), ..stage.clone() },
                            steps,
                            induction,
                        )?;
                    }
                }
                ProofKind::Block(steps) => self.run_proof(stage.clone(), steps, induction)?,
                ProofKind::Post(steps) if stage.exit.is_some() => {
                    self.run_proof(Stage { is_inside_post: true, ..stage.clone() }, steps, induction)?;
                }
                ProofKind::Post(_) => {}
                _ if !is_due => {}
                ProofKind::Assert(exp) => {
                    let claim = self.eval(&env, exp)?;
                    self.assert(stage.reached, claim, step.loc, "proof assertion not satisfied");
                }
                ProofKind::Assume(exp) => {
                    let fact = self.eval(&env, exp)?;
                    self.assume(stage.reached, fact);
                    self.trust(TrustKind::Assumption, step.loc, String::new());
                    self.found.warnings.push(Diagnostic::warning(step.loc, "proof uses trusted assumption"));
                }
                ProofKind::Split(exp) => {
                    let value = self.eval(&env, exp)?;
                    let cases = match &*t.sort_kind(t.sort_of(value)) {
                        SortKind::Bool => vec![value, t.not(value)],
                        SortKind::Data(data) => {
                            (0..data.constructors.len()).map(|variant| t.is(value, variant)).collect()
                        }
                        _ => return unsupported(step.loc, "`split` on what is neither a boolean nor an enum"),
                    };
                    self.out.splits.push(cases);
                }
                ProofKind::Apply(call) => {
                    let instance = self.lemma_instance(&env, call, induction, step.loc)?;
                    self.assert(stage.reached, instance.required, step.loc, "lemma requirement not satisfied");
                    let message = "recursive application of a lemma does not decrease its arguments";
                    self.check(GoalKind::Condition, stage.reached, instance.decreases, step.loc, message);
                    self.assume(stage.reached, t.implies(instance.is_typed, instance.ensured));
                }
                ProofKind::ForallApply { binders, triggers, weight, call } => {
                    let induction = std::cell::RefCell::new(&mut *induction);
                    let binders: Vec<_> = binders.iter().collect();
                    let fact = self.over_binders(&env, &binders, true, Domain::default(), &|this, env, domain| {
                        let instance = this.lemma_instance(env, call, &mut induction.borrow_mut(), step.loc)?;
                        let applies = t.all([instance.is_typed, instance.required, instance.decreases]);
                        this.close_universal(env, domain, triggers, *weight, t.implies(applies, instance.ensured))
                    })?;
                    self.assume(stage.reached, fact);
                }
            }
        }
        Ok(())
    }

    fn lemma_instance(
        &mut self,
        env: &Env<'a>,
        call: &'a LemmaCall,
        induction: &mut Induction,
        loc: Loc,
    ) -> Result<Instance> {
        let t = self.t;
        let lemma = &self.program[call.lemma];
        let (type_args, args) = (env.types(&call.type_args), self.eval_all(env, &call.args)?);
        let mut decreases = t.bool(true);
        if let Target::Lemma(target) = self.target
            && self.applied_by(call.lemma).contains(&target)
        {
            if !type_args.iter().all(|ty| matches!(ty, Type::Param(_))) {
                return unsupported(loc, "a lemma that applies itself at other types");
            }
            induction.calls.push(args.clone());
            if let Some(before) = &induction.measure {
                // A lemma that comes later may be applied to the same measure.
                decreases =
                    is_below(t, &self.lemma_measure(call.lemma, &type_args, &args)?, before, call.lemma > target);
            }
        }
        let memory = self.memory_now(env)?;
        let (inner, is_typed) = self.lemma_env(call.lemma, &type_args, &args, memory)?;
        let required = t.all(self.preconditions(&lemma.spec, &inner)?.into_iter().map(|(_, holds)| holds));
        let ensured = t.all(self.ensured(&lemma.spec, inner, View::Caller)?.into_iter().map(|(_, holds)| holds));
        if !self.cx.is_lemma_verified(call.lemma) {
            self.trust(TrustKind::UnverifiedContract, lemma.loc, Target::Lemma(call.lemma).name(self.program));
        }
        Ok(Instance { is_typed, required, decreases, ensured })
    }

    /// Also gives that the arguments are of the kind that the lemma is proved for.
    fn lemma_env(
        &mut self,
        id: LemmaId,
        type_args: &[Type],
        args: &[Term],
        memory: super::memory::Memories,
    ) -> Result<(Env<'a>, Term)> {
        let scope = &self.program[id].scope;
        let mut env = self.env_at(scope, type_args, super::spec::Snapshot::of_memory(memory));
        let mut typed = Vec::new();
        for ((local, param), &arg) in (0..).map(LocalId).zip(scope.params()).zip(args) {
            env.bind(local, arg);
            typed.push(self.valid(arg, &param.ty.instantiate(type_args), Validity::RangesAndInvariants)?);
        }
        Ok((env, self.t.all(typed)))
    }

    /// The lemmas that the proof of this one applies, directly or not.
    fn applied_by(&self, id: LemmaId) -> rustc_hash::FxHashSet<LemmaId> {
        let direct = |id: LemmaId| applied_lemmas(&self.program[id].spec.proof);
        reachable(direct(id), direct)
    }

    fn run_lemma_proof(&mut self, id: LemmaId, env: Env<'a>, induction: &mut Induction) -> Result<()> {
        let spec = &self.program[id].spec;
        let stage =
            Stage { entry: self.with_lets(env, spec), exit: None, is_inside_post: false, reached: self.t.bool(true) };
        self.run_proof(stage, &spec.proof, induction)
    }

    /// Guessed from a trial run of the lemma's proof on variables, so that every proof in a cycle has the same.
    fn lemma_measure(&mut self, id: LemmaId, type_args: &[Type], args: &[Term]) -> Result<Vec<Term>> {
        let t = self.t;
        let params: Vec<Term> = args.iter().map(|&arg| t.bound("x", t.sort_of(arg))).collect();
        let (env, _) = self.lemma_env(id, type_args, &params, Default::default())?;
        let (checkpoint, mut trial) = (self.out.checkpoint(), Induction::default());
        self.run_lemma_proof(id, env.clone(), &mut trial)?;
        self.out.roll_back(&checkpoint);
        trial.conditions.extend(self.preconditions(&self.program[id].spec, &env)?.into_iter().map(|(_, holds)| holds));
        let measure = guess_measure(t, &params, &trial.calls, &trial.conditions);
        Ok(measure_at(t, &measure, &params, args))
    }

    pub(super) fn encode_lemma(&mut self, id: LemmaId, type_args: &[Type]) -> Result<Boundary> {
        let (t, lemma) = (self.t, &self.program[id]);
        let always = t.bool(true);
        let mut params = Vec::new();
        for param in lemma.scope.params() {
            let ty = param.ty.instantiate(type_args);
            params.push(Shown { name: param.name.clone(), term: t.fresh(&param.name, self.sort(&ty)), ty });
        }
        let args: Vec<Term> = params.iter().map(|param| param.term).collect();
        let (env, is_typed) = self.lemma_env(id, type_args, &args, Default::default())?;
        self.assume(always, is_typed);
        self.trace(always, lemma.loc, &lemma.name, None, params.clone());
        let required: Vec<Term> = self.preconditions(&lemma.spec, &env)?.into_iter().map(|(_, holds)| holds).collect();
        required.iter().for_each(|&holds| self.assume(always, holds));
        let preconditions = (!required.is_empty()).then_some(self.out.statements.len());

        let measure =
            self.applied_by(id).contains(&id).then(|| self.lemma_measure(id, type_args, &args)).transpose()?;
        self.run_lemma_proof(id, env.clone(), &mut Induction { measure, ..Induction::default() })?;
        for (condition, holds) in self.ensured(&lemma.spec, env, View::Body)? {
            self.assert(always, holds, condition.loc, "post-condition does not hold");
        }
        Ok(Boundary { params, preconditions, returns: always })
    }
}

struct Instance {
    is_typed: Term,
    required: Term,
    decreases: Term,
    ensured: Term,
}
