//! The clauses of a function's contract as terms, for its own proof and for its callers.

use super::env::{Env, Operand, Snapshot};
use super::labels::free_labels;
use super::signs::is_unsigned;
use super::{Application, Specs};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::{Memories, MemoryId};
use crate::intrinsics::never_aborts;
use move_model::{Condition, ConditionKind, Exp, ExpKind, FunId, LabelId, LocalId, Spec, Type};
use move_prover_ivl::Term;
use std::collections::BTreeMap;
use std::rc::Rc;

/// `[abstract]` clauses are for callers only, and `[concrete]` ones for the body only.
#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Body,
    Caller,
    /// What is proved of a lemma, which has no body.
    Whole,
}

pub fn visible(spec: &Spec, view: View) -> impl Iterator<Item = &Condition> {
    let (hidden, shown) = if view == View::Body { ("abstract", "concrete") } else { ("concrete", "abstract") };
    spec.conditions
        .iter()
        .filter(move |c| view == View::Whole || !c.properties.is_set(hidden) || c.properties.is_set(shown))
}

/// The addresses of `modifies`, for each memory that has such a clause.
pub type Permissions = BTreeMap<MemoryId, Vec<Term>>;

pub struct AbortClause<'a> {
    pub source: &'a Condition,
    pub holds: Term,
    code: Option<Term>,
}

pub struct AbortContract<'a> {
    pub clauses: Vec<AbortClause<'a>>,
    other_codes: Vec<Term>,
    /// Whether the function aborts only if a clause holds.
    pub is_complete: bool,
}

impl<'a> Specs<'a> {
    /// The environment on entry, before the contract's `let`s are in scope.
    pub fn contract_env(&self, call: &Application) -> Env<'a> {
        self.env_on_entry(call, true)
    }

    /// The same for a predicate, whose arguments need not be in range.
    pub(super) fn loose_contract_env(&self, call: &Application) -> Env<'a> {
        self.env_on_entry(call, false)
    }

    fn env_on_entry(&self, call: &Application, is_typed: bool) -> Env<'a> {
        let Application { function, ref type_args, ref args, .. } = *call;
        let scope = &self.program[function].scope;
        let params = || (0..).map(LocalId).zip(scope.params()).zip(args.iter().copied());
        let locals =
            params().filter(|((_, param), _)| param.ty.is_mut_ref()).map(|((local, _), arg)| (local, arg)).collect();
        let mut env = self.env_at(scope, type_args, Rc::new(Snapshot { memory: call.memory.clone(), locals }));
        for ((local, param), arg) in params().filter(|((_, param), _)| !param.ty.is_mut_ref()) {
            let is_function = matches!(param.ty, Type::Function(_));
            let declared =
                is_function.then(|| Rc::new(self.cx.bytecode.param_footprint(function, local).instantiate(type_args)));
            env.bind_operand(
                local,
                Operand {
                    value: arg,
                    declared,
                    is_natural: is_typed && is_unsigned(&env.ty(&param.ty)),
                    literal: None,
                },
            );
        }
        Env { is_typed, ..env }
    }

    pub fn exit_env(
        &self,
        function: FunId,
        entry: &Env<'a>,
        results: &[Term],
        finals: &[Term],
        memory: Memories,
    ) -> Env<'a> {
        entry.clone().with_results(results).until(self.contract_state(function, finals, memory))
    }

    /// A state of a contract, from the values behind the `&mut` parameters.
    pub fn contract_state(&self, function: FunId, values: &[Term], memory: Memories) -> Rc<Snapshot> {
        let params = (0..).map(LocalId).zip(self.program[function].scope.params());
        let mutable = params.filter(|(_, param)| param.ty.is_mut_ref()).map(|(local, _)| local);
        Rc::new(Snapshot { memory, locals: mutable.zip(values.iter().copied()).collect() })
    }

    fn clauses(
        &self,
        spec: &'a Spec,
        env: Env<'a>,
        view: View,
        pick: fn(&ConditionKind) -> Option<&Exp>,
    ) -> Result<Vec<(&'a Condition, Term)>> {
        let env = self.with_lets(env, spec);
        let picked = visible(spec, view).filter_map(|condition| Some((condition, pick(&condition.kind)?)));
        picked.map(|(condition, exp)| Ok((condition, self.eval(&env, exp)?))).collect()
    }

    /// The body may assume only what callers must establish.
    pub fn preconditions(&self, spec: &'a Spec, entry: &Env<'a>) -> Result<Vec<(&'a Condition, Term)>> {
        let env = self.with_lets(entry.clone(), spec);
        let mut required = Vec::new();
        for condition in &spec.conditions {
            if let ConditionKind::Requires(exp) = &condition.kind {
                required.push((condition, self.eval(&env, exp)?));
            }
        }
        Ok(required)
    }

    pub fn postconditions(&self, function: FunId, exit: Env<'a>, view: View) -> Result<Vec<(&'a Condition, Term)>> {
        self.ensured(&self.program[function].spec, exit, view)
    }

    pub fn ensured(&self, spec: &'a Spec, exit: Env<'a>, view: View) -> Result<Vec<(&'a Condition, Term)>> {
        self.clauses(spec, exit, view, |kind| if let ConditionKind::Ensures(exp) = kind { Some(exp) } else { None })
    }

    pub fn precondition(&self, call: &Application) -> Result<Term> {
        let required = self.preconditions(&self.program[call.function].spec, &self.loose_contract_env(call))?;
        Ok(self.t.all(required.into_iter().map(|(_, holds)| holds)))
    }

    pub fn abort_contract(&self, function: FunId, entry: &Env<'a>, view: View) -> Result<AbortContract<'a>> {
        let spec = &self.program[function].spec;
        let env = self.with_lets(entry.clone(), spec);
        let (mut clauses, mut other_codes) = (Vec::new(), Vec::new());
        for source in visible(spec, view) {
            match &source.kind {
                ConditionKind::AbortsIf { condition, code } => {
                    let code = code.as_ref().map(|code| self.eval(&env, code)).transpose()?;
                    clauses.push(AbortClause { source, holds: self.eval(&env, condition)?, code });
                }
                ConditionKind::AbortsWith(codes) => other_codes.extend(self.eval_all(&env, codes)?),
                _ => {}
            }
        }
        let pragma = |name| match self.program[function].lambda_of {
            Some(_) => spec.pragmas.is_set(name),
            None => self.program.pragma_is_set(function, name),
        };
        let is_about_aborts =
            |c: &&Condition| matches!(c.kind, ConditionKind::AbortsIf { .. } | ConditionKind::AbortsWith(_));
        let (all, seen) = (
            spec.conditions.iter().filter(is_about_aborts).count(),
            visible(spec, view).filter(is_about_aborts).count(),
        );
        // Unless an abstract clause takes its place, a concrete one is an abort that callers cannot see.
        let is_abstracted = spec.conditions.iter().filter(is_about_aborts).any(|c| c.properties.is_set("abstract"));
        let hides_some = view == View::Caller && seen < all && !is_abstracted;
        let is_complete = (!clauses.is_empty() || all == 0 && pragma("aborts_if_is_strict"))
            && !pragma("aborts_if_is_partial")
            && !hides_some
            || view == View::Caller && never_aborts(self.program, function);
        if hides_some {
            other_codes.clear();
            clauses.iter_mut().for_each(|clause| clause.code = None);
        }
        Ok(AbortContract { clauses, other_codes, is_complete })
    }

    pub fn must_abort(&self, contract: &AbortContract) -> Term {
        self.t.any(contract.clauses.iter().map(|clause| clause.holds))
    }

    /// Whether the contract lets the function abort at all.
    pub fn may_abort(&self, contract: &AbortContract) -> Term {
        self.t.or(self.t.bool(!contract.is_complete), self.must_abort(contract))
    }

    pub fn allows_code(&self, contract: &AbortContract, code: Term) -> Term {
        let t = self.t;
        if contract.other_codes.is_empty() && contract.clauses.iter().all(|clause| clause.code.is_none()) {
            return t.bool(true);
        }
        let by_clause = contract.clauses.iter().map(|c| t.and(c.holds, t.all(c.code.map(|own| t.eq(code, own)))));
        let listed = t.any(by_clause.chain(contract.other_codes.iter().map(|&other| t.eq(code, other))));
        if contract.other_codes.is_empty() { t.implies(self.must_abort(contract), listed) } else { listed }
    }

    pub fn permissions_of(&self, function: FunId, entry: &Env<'a>) -> Result<Permissions> {
        let spec = &self.program[function].spec;
        let env = self.with_lets(entry.clone(), spec);
        let mut permissions = Permissions::new();
        for condition in &spec.conditions {
            if let ConditionKind::Modifies(target) = &condition.kind
                && let ExpKind::Global(address) = &target.kind
            {
                let (id, address) =
                    (self.values.resource_id(&env.ty(target.ty.dereferenced())), self.eval(&env, address)?);
                let addresses = permissions.entry(id).or_default();
                if !addresses.contains(&address) {
                    addresses.push(address);
                }
            }
        }
        Ok(permissions)
    }

    /// That memories with a `modifies` clause are unchanged elsewhere.
    pub fn frame_condition(
        &self,
        function: FunId,
        entry: &Env<'a>,
        before: &Memories,
        after: &Memories,
    ) -> Result<Term> {
        let frames = self.permissions_of(function, entry)?.into_iter().map(|(id, addresses)| {
            self.values.same_elsewhere(self.values.content(before, id), self.values.content(after, id), &addresses)
        });
        Ok(self.t.all(frames))
    }

    /// Carries out the `update` clauses of a contract, which take effect as the function returns.
    pub fn run_updates(
        &self,
        function: FunId,
        entry: &Env<'a>,
        results: &[Term],
        finals: &[Term],
        memory: &mut Memories,
    ) -> Result<()> {
        let spec = &self.program[function].spec;
        for condition in &spec.conditions {
            if let ConditionKind::Update { target, value } = &condition.kind {
                let env = self.with_lets(self.exit_env(function, entry, results, finals, memory.clone()), spec);
                self.require_plain_update(spec, condition)?;
                let value = self.eval(&env, value)?;
                self.update_ghost(&env, memory, target, value)?;
            }
        }
        Ok(())
    }

    /// An update is a part of the function's outcome, so it must not depend on what calls do to ghosts.
    pub fn require_plain_update(&self, spec: &Spec, update: &Condition) -> Result<()> {
        let mut exps = update.exps();
        for item in spec.lets.iter().rev() {
            if exps.iter().any(|exp| item.pattern.bound_locals().iter().any(|local| exp.free_locals().contains(local)))
            {
                exps.push(&item.value);
            }
        }
        // The update may be a part of that very result.
        if exps.iter().any(|exp| self.cx.reads_ghosts_of_result(exp)) {
            return unsupported(update.loc, "an `update` that reads the result of a call with ghost fields");
        }
        match exps.iter().any(|exp| self.cx.looks_past_calls(exp)) {
            true => unsupported(update.loc, "an `update` with `ensures_of` or a state label"),
            false => Ok(()),
        }
    }

    pub fn update_ghost(&self, env: &Env<'a>, memory: &mut Memories, target: &'a Exp, value: Term) -> Result<()> {
        let mut after = Snapshot { memory: memory.clone(), ..Snapshot::default() };
        self.assign(env, &mut after, target, value)?;
        *memory = after.memory;
        Ok(())
    }

    /// A label that the contract leaves free is some state.
    pub fn with_unknown_labels(&self, call: &Application) -> Env<'a> {
        let (item, entry) = (&self.program[call.function], self.contract_env(call));
        if item.scope.labels.is_empty() {
            return entry;
        }
        let some_state = |label: LabelId| {
            let contents = self
                .values
                .all_memories()
                .into_iter()
                .map(|id| (id, self.facts.unknown("state", self.values.memory_sort(id))));
            let mutable = item.scope.params().iter().zip(&call.args).filter(|(param, _)| param.ty.is_mut_ref());
            let values: Vec<Term> =
                mutable.map(|(param, &arg)| self.facts.unknown(&param.name, self.t.sort_of(arg))).collect();
            (label, self.contract_state(call.function, &values, Memories::default().with(contents)))
        };
        entry.with_labels(free_labels(&item.spec).into_iter().map(some_state).collect())
    }
}
