//! Lemmas: their proofs, and their instances.

use super::Contracts;
use super::proofs::Stage;
use crate::Target;

use crate::encode::error::{Result, unsupported};
use crate::encode::facts::{Proof, is_below};
use crate::encode::log::{Boundary, Shown};
use crate::encode::specifications::{Env, Snapshot, View};
use crate::encode::values::Memories;
use move_model::{LemmaCall, LemmaId, LocalId, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;

impl<'a> Contracts<'_, 'a> {
    pub(super) fn proof_of_lemma(&self, id: LemmaId, premises: Term) -> Proof {
        let target = Target::Lemma(id);
        if self.cx.is_verified(target) {
            Proof::of(target, premises)
        } else {
            Proof::trusted(self.missing_proof(target, self.program[id].loc), premises)
        }
    }

    pub(super) fn lemma_instance(
        &self,
        env: &Env<'a>,
        call: &'a LemmaCall,
        measure: &[Term],
        loc: Loc,
    ) -> Result<Instance> {
        let t = self.t;
        let lemma = &self.program[call.lemma];
        let (type_args, args) = (env.types(&call.type_args), self.specs.eval_all(env, &call.args)?);
        let mut decreases = t.bool(true);
        if let Target::Lemma(target) = self.job.target
            && self.cx.lemmas_below(call.lemma).contains(&target)
        {
            if !type_args.iter().all(|ty| matches!(ty, Type::Param(_))) {
                return unsupported(loc, "a lemma that applies itself at other types");
            }
            // A lemma that comes later may be applied to the same measure.
            decreases = is_below(t, &self.lemma_measure(call.lemma, &type_args, &args)?, measure, call.lemma > target);
        }
        let memory = self.specs.memory_now(env)?;
        let (inner, is_typed) = self.lemma_env(call.lemma, &type_args, &args, memory)?;
        let required = t.all(self.specs.preconditions(&lemma.spec, &inner)?.into_iter().map(|(_, holds)| holds));
        let ensured = t.all(self.specs.ensured(&lemma.spec, inner, View::Caller)?.into_iter().map(|(_, holds)| holds));

        let is_typed = t.and(
            is_typed,
            t.bool(
                self.are_ordinary(Target::Lemma(call.lemma), &type_args)
                    || !self.cx.asks_for_proof(Target::Lemma(call.lemma)),
            ),
        );
        Ok(Instance { is_typed, required, decreases, ensured })
    }

    /// Also gives that the arguments and the memory are of the kind that the lemma is proved for.
    fn lemma_env(&self, id: LemmaId, type_args: &[Type], args: &[Term], memory: Memories) -> Result<(Env<'a>, Term)> {
        let scope = &self.program[id].scope;
        let mut footprint = Footprint::default();
        self.program[id]
            .spec
            .exps()
            .into_iter()
            .for_each(|exp| footprint.include(&self.cx.bytecode.exp_footprint(self.program, exp)));
        let read = self.specs.with_related(&self.values.accessed_by(&footprint.instantiate(type_args)));
        let mut typed: Vec<Term> =
            read.into_iter().map(|id| self.specs.is_valid_memory(id, self.values.content(&memory, id))).collect();
        let mut env = self.specs.env_at(scope, type_args, Snapshot::of_memory(memory));
        for ((local, param), &arg) in (0..).map(LocalId).zip(scope.params()).zip(args) {
            env.bind_typed(local, arg);
            typed.push(self.specs.valid(arg, &param.ty.instantiate(type_args))?);
        }
        Ok((env, self.t.all(typed)))
    }

    fn lemma_measure(&self, id: LemmaId, type_args: &[Type], args: &[Term]) -> Result<Vec<Term>> {
        let (env, _) = self.lemma_env(id, type_args, args, Default::default())?;
        self.specs.eval_measure(&self.specs.with_lets(env, &self.program[id].spec), &self.cx.measure_of_lemma(id))
    }

    pub fn prove_lemma(&self, id: LemmaId, type_args: &[Type]) -> Result<Boundary> {
        let (t, lemma) = (self.t, &self.program[id]);
        let always = t.bool(true);
        let mut params = Vec::new();
        for param in lemma.scope.params() {
            let ty = param.ty.instantiate(type_args);
            params.push(Shown {
                name: param.name.clone(),
                term: self.facts.unknown(&param.name, self.values.sort(&ty)),
                ty,
            });
        }
        let args: Vec<Term> = params.iter().map(|param| param.term).collect();
        let (env, is_typed) = self.lemma_env(id, type_args, &args, Default::default())?;
        self.facts.entry(always, is_typed);
        self.values.log.trace(always, lemma.loc, &lemma.name, None, params.clone());
        let required: Vec<Term> =
            self.specs.preconditions(&lemma.spec, &env)?.into_iter().map(|(_, holds)| holds).collect();
        required.iter().for_each(|&holds| self.facts.entry(always, holds));
        let preconditions = (!required.is_empty()).then_some(self.facts.statement_count());

        let is_recursive = self.cx.lemmas_below(id).contains(&id);
        let measure = if is_recursive { self.lemma_measure(id, type_args, &args)? } else { Vec::new() };
        let entry = self.specs.with_lets(env.clone(), &lemma.spec);
        self.run_proof(
            Stage { entry, exit: None, is_inside_post: false, reached: always },
            &lemma.spec.proof,
            &measure,
        )?;
        for (condition, holds) in self.specs.ensured(&lemma.spec, env, View::Whole)? {
            self.facts.establish(always, holds, condition.loc, "post-condition does not hold");
        }
        Ok(Boundary { params, preconditions, returns: always })
    }
}

pub(super) struct Instance {
    pub is_typed: Term,
    pub required: Term,
    pub decreases: Term,
    pub ensured: Term,
}
