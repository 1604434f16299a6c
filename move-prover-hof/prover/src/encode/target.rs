//! The proof of one function: what holds on entry, its body, and what must hold where it ends.

use super::calls::{Call, outside_code};
use super::contracts::View;
use super::execute::Frame;
use super::global_invariants::Which;
use super::output::{Boundary, Shown};
use super::proofs::Stage;
use super::spec::{Env, Snapshot, free_labels, mentions_label};
use super::state::{State, Value};
use super::{Encoder, GoalKind, Mode, Result, unsupported};
use crate::{Target, TrustKind};
use move_model::{Condition, FunId, Holder, LabelId, LocalId, Type, Visibility};
use move_prover_ivl::Term;
use std::rc::Rc;

/// The most ways tried of choosing the target's own states for the labels that its contract leaves free.
const MAX_LABEL_CHOICES: usize = 512;

impl<'a> Encoder<'a> {
    pub(super) fn encode_target(&mut self, type_args: &[Type]) -> Result<Boundary> {
        self.prepare_memories();
        let boundary = match self.target {
            Target::Function(function) => self.encode_function(function, type_args)?,
            Target::Lemma(lemma) => self.encode_lemma(lemma, type_args)?,
        };
        self.finish_axioms()?;
        Ok(boundary)
    }

    fn encode_function(&mut self, function: FunId, type_args: &[Type]) -> Result<Boundary> {
        let (t, item) = (self.t, &self.program[function]);
        let always = t.bool(true);
        let Some(body) = self.cx.bytecode.body(function) else {
            return unsupported(item.loc, "a function without a body");
        };
        let mut state = self.initial_state(Default::default());
        let params = item.scope.params().iter();
        let args: Vec<Term> =
            params.map(|p| self.fresh_valid(&p.name, &p.ty.instantiate(type_args), always)).collect::<Result<_>>()?;
        let values = self.lend_args(&mut state, function, type_args, &args);
        let call = Call { function, type_args: type_args.to_vec(), args: values, at: &outside_code(item.loc) };
        let frame = self.enter(None, &state, &call, body, Vec::new())?;
        let entry = self.contract_env(function, type_args, &args, Default::default());
        let preconditions = self.assume_entry(function, type_args, &args, &entry)?;
        self.permissions = self.permissions_of(function, &entry)?;
        self.target_args = call.args.clone();
        self.note_witness(&frame, &state)?;

        let proof_entry = self.with_lets(entry.clone(), &item.spec);
        let stage = Stage { entry: proof_entry, exit: None, is_inside_post: false, reached: always };
        self.run_proof(stage.clone(), &item.spec.proof, &mut Default::default())?;
        let results = self.run_body(&frame, &mut state, call.args.clone())?;
        let outcome = self.outcome_to_link(&call, &args, &Default::default());
        let mut exit = None;
        if !self.is_dead(&state) {
            let env = self.leave(&frame, &mut state, &entry, &results)?;
            let stage =
                Stage { exit: Some(self.with_lets(env.clone(), &item.spec)), reached: state.reached(), ..stage };
            self.run_proof(stage, &item.spec.proof, &mut Default::default())?;
            exit = Some(env);
        }
        if let Some(outcome) = outcome {
            self.link_call(&state, &call, &results, 0, &outcome)?;
        }
        self.check_contract(function, &state, &entry, exit)?;
        Ok(Boundary { params: self.shown_params(function, type_args, &args), preconditions, returns: state.reached() })
    }

    /// Returns the number of statements so far, if there are preconditions among them.
    fn assume_entry(
        &mut self,
        function: FunId,
        type_args: &[Type],
        args: &[Term],
        entry: &Env<'a>,
    ) -> Result<Option<usize>> {
        let item = &self.program[function];
        let mut facts = vec![self.declare_params(function, type_args, args, entry, &Vec::new())?];
        let which = Which::in_force(self.cx.bytecode.suspends_invariants(function));
        facts.extend(self.invariants_at(&Default::default(), which, |_| true)?);
        let mut footprint = self.cx.bytecode.footprint(function).clone();
        footprint.include(self.cx.bytecode.contract_footprint(function));
        let named: Vec<_> = footprint
            .instantiate(type_args)
            .accessed
            .into_iter()
            .filter(|m| matches!(m, move_model::Memory::Ghost(..)))
            .collect();
        let mut ids: Vec<_> = named.iter().map(|memory| self.memory_id(memory)).collect();
        ids.extend(self.invariant_memories());
        facts.push(self.initial_ghosts(function, &ids, &Default::default())?);
        for (_, &signer) in
            item.scope.params().iter().zip(args).filter(|(param, _)| *param.ty.dereferenced() == Type::Signer)
        {
            facts.push(self.is_transaction_signer(self.signer_address(signer)));
        }
        let required = self.preconditions(&item.spec, entry)?;
        for fact in facts.into_iter().chain(required.iter().map(|(_, holds)| *holds)) {
            self.assume(self.t.bool(true), fact);
        }
        for (local, param) in (0..).map(LocalId).zip(item.scope.params()) {
            let is_declared = item.spec.footprints.iter().any(|footprint| footprint.holder == Holder::Param(local));
            if matches!(param.ty, Type::Function(_)) && item.visibility == Visibility::Public && !is_declared {
                self.trust(TrustKind::UndeclaredFootprint, param.loc, param.name.clone());
            }
        }
        Ok((!required.is_empty()).then_some(self.out.statements.len()))
    }

    /// Ends all borrows, checks the invariants that are due, and gives the environment of `ensures`.
    fn leave(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &mut State,
        entry: &Env<'a>,
        results: &[Value],
    ) -> Result<Env<'a>> {
        let (function, item) = (frame.function, &self.program[frame.function]);
        let (results, finals) =
            (self.currents(state, results, item.loc)?, self.finals(state, &self.target_args.clone(), item.loc)?);
        let name =
            |position: usize| if results.len() == 1 { "result".to_owned() } else { format!("result_{}", position + 1) };
        let typed_results =
            results.iter().zip(item.result.flattened()).enumerate().map(|(n, (&term, ty))| (name(n), term, ty));
        let mutable = item.scope.params().iter().filter(|param| param.ty.is_mut_ref());
        let typed_finals = mutable.zip(&finals).map(|(param, &term)| (param.name.clone(), term, &param.ty));
        let shown = typed_results.chain(typed_finals).map(|(name, term, ty)| Shown {
            name,
            term,
            ty: ty.instantiate(&frame.type_args),
        });
        let end = move_syntax::Loc { start: item.loc.end.saturating_sub(1), ..item.loc };
        self.trace(state.reached(), end, &item.name, Some("on return".to_owned()), shown.collect());

        self.run_updates(function, entry, &results, &finals, state)?;
        self.settle(frame, state, &[], item.loc)?;
        if frame.is_suspended && !self.cx.bytecode.suspends_invariants(function) {
            self.check_invariants(frame.duty, Which::Suspendable, state, &Default::default())?;
        }
        self.note_witness(frame, state)?;
        Ok(self.exit_env(function, entry, &results, &finals, state.memory.clone()))
    }

    /// Keeps the states of a target whose specification has labels: they may be what a label stands for.
    pub(super) fn note_witness(&mut self, frame: &Frame, state: &State) -> Result<()> {
        let item = &self.program[frame.function];
        if self.mode == Mode::Verify && frame.parent.is_none() && !item.scope.labels.is_empty() {
            let values = self.finals(state, &self.target_args.clone(), item.loc)?;
            let witness = self.contract_state(frame.function, &values, state.memory.clone());
            if !self.out.witnesses.contains(&witness) {
                self.out.witnesses.push(witness);
            }
        }
        Ok(())
    }

    fn check_contract(&mut self, function: FunId, state: &State, entry: &Env<'a>, exit: Option<Env<'a>>) -> Result<()> {
        let (t, item) = (self.t, &self.program[function]);
        let free = free_labels(&item.spec);
        let (mut on_return, mut covers, mut allows_codes) = (Vec::new(), Vec::new(), Vec::new());
        let sites = self.out.aborts.clone();
        for labels in self.label_choices(&free) {
            let contract = self.abort_contract(function, &entry.clone().with_labels(labels.clone()), View::Body)?;
            let may_abort = self.may_abort(&contract);
            covers.push(may_abort);
            allows_codes.push(
                sites
                    .iter()
                    .map(|site| t.implies(may_abort, self.allows_code(&contract, site.code)))
                    .collect::<Vec<_>>(),
            );
            let not_aborting = contract
                .clauses
                .iter()
                .map(|c| (c.source, t.not(c.holds), "function does not abort under this condition"));
            let mut claims: Vec<(&Condition, Term, &str)> = not_aborting.collect();
            if let Some(exit) = &exit {
                let ensured = self.postconditions(function, exit.clone().with_labels(labels), View::Body)?;
                claims.extend(
                    ensured.into_iter().map(|(condition, holds)| (condition, holds, "post-condition does not hold")),
                );
            }
            on_return.push(claims);
        }

        let covered = t.any(covers.iter().copied());
        let message = "abort not covered by any of the `aborts_if` clauses";
        self.check(
            GoalKind::Aborts,
            t.bool(true),
            t.all(sites.iter().map(|site| t.implies(site.reached, covered))),
            item.loc,
            message,
        );
        let has_code = |position: usize| {
            t.any(covers.iter().zip(&allows_codes).map(|(&covers, allows)| t.and(covers, allows[position])))
        };
        let with_codes = sites
            .iter()
            .enumerate()
            .map(|(position, site)| t.implies(t.and(site.reached, covered), has_code(position)));
        if allows_codes.iter().flatten().any(|&allows| t.as_bool(allows) != Some(true)) {
            let message = "abort code not covered by any of the `aborts_if` or `aborts_with` clauses";
            self.check(GoalKind::Aborts, t.bool(true), t.all(with_codes), item.loc, message);
        }

        // The clauses that share free labels hold together, for one choice of them.
        let is_joint = |condition: &Condition| {
            !free.is_empty() && condition.exps().iter().any(|exp| mentions_label(&item.spec, exp))
        };
        for &(condition, holds, message) in on_return[0].iter().filter(|(condition, ..)| !is_joint(condition)) {
            self.assert(state.reached(), holds, condition.loc, message);
        }
        if let Some(&(condition, _, message)) = on_return[0].iter().rfind(|(condition, ..)| is_joint(condition)) {
            let jointly = on_return
                .iter()
                .map(|claims| t.all(claims.iter().filter(|(c, ..)| is_joint(c)).map(|(_, holds, _)| *holds)));
            self.assert(state.reached(), t.any(jointly), condition.loc, message);
        }
        exit.map_or(Ok(()), |exit| self.check_events(state, function, exit))
    }

    fn label_choices(&self, labels: &[LabelId]) -> Vec<Vec<(LabelId, Rc<Snapshot>)>> {
        labels.iter().fold(vec![Vec::new()], |choices, &label| {
            let extend = |choice: Vec<_>| {
                self.out.witnesses.iter().map(move |state| [&choice[..], &[(label, state.clone())]].concat())
            };
            choices.into_iter().flat_map(extend).take(MAX_LABEL_CHOICES).collect()
        })
    }
}
