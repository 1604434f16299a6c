//! The clauses of a function's contract as terms, for its own proof and for its callers.

use super::memory::{Memories, MemoryId};
use super::spec::{Env, Snapshot};
use super::state::State;
use super::{Encoder, GoalKind, Mode, Result};
use crate::TrustKind;
use move_model::{Condition, ConditionKind, Exp, ExpKind, FunId, LocalId, Spec, Type};
use move_prover_ivl::{Op, Term};
use move_syntax::Loc;
use std::collections::BTreeMap;
use std::rc::Rc;

/// `[abstract]` clauses are for callers only, and `[concrete]` ones for the body only.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum View {
    Body,
    Caller,
}

pub(super) fn visible(spec: &Spec, view: View) -> impl Iterator<Item = &Condition> {
    let (hidden, shown) = if view == View::Body { ("abstract", "concrete") } else { ("concrete", "abstract") };
    spec.conditions.iter().filter(move |c| !c.properties.is_set(hidden) || c.properties.is_set(shown))
}

/// The addresses of `modifies`, for each memory that has such a clause.
pub(super) type Permissions = BTreeMap<MemoryId, Vec<Term>>;

pub(super) struct AbortClause<'a> {
    pub source: &'a Condition,
    pub holds: Term,
    code: Option<Term>,
}

pub(super) struct AbortContract<'a> {
    pub clauses: Vec<AbortClause<'a>>,
    other_codes: Vec<Term>,
    /// Whether the function aborts only if a clause holds.
    pub is_complete: bool,
}

impl<'a> Encoder<'a> {
    /// The environment on entry, before the contract's `let`s are in scope.
    pub(super) fn contract_env(&self, function: FunId, type_args: &[Type], args: &[Term], memory: Memories) -> Env<'a> {
        let scope = &self.program[function].scope;
        let params = || (0..).map(LocalId).zip(scope.params()).zip(args.iter().copied());
        let locals =
            params().filter(|((_, param), _)| param.ty.is_mut_ref()).map(|((local, _), arg)| (local, arg)).collect();
        let mut env = self.env_at(scope, type_args, Rc::new(Snapshot { memory, locals }));
        for ((local, param), arg) in params().filter(|((_, param), _)| !param.ty.is_mut_ref()) {
            let is_function = matches!(param.ty, Type::Function(_));
            let declared =
                is_function.then(|| Rc::new(self.cx.bytecode.param_footprint(function, local).instantiate(type_args)));
            env.bind_declared(local, arg, declared);
        }
        env
    }

    pub(super) fn exit_env(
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
    pub(super) fn contract_state(&self, function: FunId, values: &[Term], memory: Memories) -> Rc<Snapshot> {
        let params = (0..).map(LocalId).zip(self.program[function].scope.params());
        let mutable = params.filter(|(_, param)| param.ty.is_mut_ref()).map(|(local, _)| local);
        Rc::new(Snapshot { memory, locals: mutable.zip(values.iter().copied()).collect() })
    }

    fn clauses(
        &mut self,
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
    pub(super) fn preconditions(&mut self, spec: &'a Spec, entry: &Env<'a>) -> Result<Vec<(&'a Condition, Term)>> {
        let env = self.with_lets(entry.clone(), spec);
        let mut required = Vec::new();
        for condition in &spec.conditions {
            if let ConditionKind::Requires(exp) = &condition.kind {
                required.push((condition, self.eval(&env, exp)?));
            }
        }
        Ok(required)
    }

    pub(super) fn postconditions(
        &mut self,
        function: FunId,
        exit: Env<'a>,
        view: View,
    ) -> Result<Vec<(&'a Condition, Term)>> {
        self.ensured(&self.program[function].spec, exit, view)
    }

    pub(super) fn ensured(&mut self, spec: &'a Spec, exit: Env<'a>, view: View) -> Result<Vec<(&'a Condition, Term)>> {
        self.clauses(spec, exit, view, |kind| if let ConditionKind::Ensures(exp) = kind { Some(exp) } else { None })
    }

    /// The precondition of a value that is a known closure on every path.
    pub(super) fn requires_of(&mut self, value: Term, args: &[Term], memory: &Memories) -> Result<Option<Term>> {
        let node = self.t.node(value);
        if node.op == Op::Ite {
            let branches =
                self.requires_of(node.args[1], args, memory)?.zip(self.requires_of(node.args[2], args, memory)?);
            return Ok(branches.map(|(then, otherwise)| self.t.ite(node.args[0], then, otherwise)));
        }
        let Some(closure) = self.as_closure(value).filter(|closure| !self.cx.is_recursive(closure.function)) else {
            return Ok(None);
        };
        let entry = self.contract_env(
            closure.function,
            &closure.type_args,
            &closure.all_args(&node.args, args),
            memory.clone(),
        );
        let required = self.preconditions(&self.program[closure.function].spec, &entry)?;
        Ok(Some(self.t.all(required.into_iter().map(|(_, holds)| holds))))
    }

    pub(super) fn abort_contract(&mut self, function: FunId, entry: &Env<'a>, view: View) -> Result<AbortContract<'a>> {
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
        let mut kinds = spec.conditions.iter().map(|condition| &condition.kind);
        let is_silent =
            !kinds.any(|kind| matches!(kind, ConditionKind::AbortsIf { .. } | ConditionKind::AbortsWith(_)));
        let is_complete =
            (!clauses.is_empty() || is_silent && pragma("aborts_if_is_strict")) && !pragma("aborts_if_is_partial");
        Ok(AbortContract { clauses, other_codes, is_complete })
    }

    pub(super) fn must_abort(&self, contract: &AbortContract) -> Term {
        self.t.any(contract.clauses.iter().map(|clause| clause.holds))
    }

    /// Whether the contract lets the function abort at all.
    pub(super) fn may_abort(&self, contract: &AbortContract) -> Term {
        self.t.or(self.t.bool(!contract.is_complete), self.must_abort(contract))
    }

    pub(super) fn allows_code(&self, contract: &AbortContract, code: Term) -> Term {
        let t = self.t;
        if contract.other_codes.is_empty() && contract.clauses.iter().all(|clause| clause.code.is_none()) {
            return t.bool(true);
        }
        let by_clause = contract.clauses.iter().map(|c| t.and(c.holds, t.all(c.code.map(|own| t.eq(code, own)))));
        let listed = t.any(by_clause.chain(contract.other_codes.iter().map(|&other| t.eq(code, other))));
        if contract.other_codes.is_empty() { t.implies(self.must_abort(contract), listed) } else { listed }
    }

    pub(super) fn permissions_of(&mut self, function: FunId, entry: &Env<'a>) -> Result<Permissions> {
        let spec = &self.program[function].spec;
        let env = self.with_lets(entry.clone(), spec);
        let mut permissions = Permissions::new();
        for condition in &spec.conditions {
            if let ConditionKind::Modifies(target) = &condition.kind
                && let ExpKind::Global(address) = &target.kind
            {
                let (id, address) = (self.resource_id(&env.ty(target.ty.dereferenced())), self.eval(&env, address)?);
                let addresses = permissions.entry(id).or_default();
                if !addresses.contains(&address) {
                    addresses.push(address);
                }
            }
        }
        Ok(permissions)
    }

    /// That memories with a `modifies` clause are unchanged elsewhere.
    pub(super) fn frame_condition(
        &mut self,
        function: FunId,
        entry: &Env<'a>,
        before: &Memories,
        after: &Memories,
    ) -> Result<Term> {
        let frames = self.permissions_of(function, entry)?.into_iter().map(|(id, addresses)| {
            let after = self.content(after, id);
            self.t.eq(after, self.overlaid(self.content(before, id), after, &addresses))
        });
        Ok(self.t.all(frames))
    }

    /// The addresses that the target may write, if it lists them.
    pub(super) fn permitted_addresses(&self, id: MemoryId) -> Option<Vec<Term>> {
        self.permissions.get(&id).filter(|_| self.mode == Mode::Verify).cloned()
    }

    pub(super) fn check_may_modify(&mut self, state: &State, id: MemoryId, address: Term, loc: Loc) {
        if let Some(permitted) = self.permitted_addresses(id) {
            self.check_permission(state, id, self.t.any(permitted.iter().map(|&other| self.t.eq(address, other))), loc);
        }
    }

    /// For a change of which only the contents before and after are known.
    pub(super) fn check_change_permitted(&mut self, state: &State, id: MemoryId, before: Term, loc: Loc) {
        if let Some(permitted) = self.permitted_addresses(id) {
            let after = self.content(&state.memory, id);
            self.check_permission(state, id, self.t.eq(after, self.overlaid(before, after, &permitted)), loc);
        }
    }

    fn check_permission(&mut self, state: &State, id: MemoryId, is_permitted: Term, loc: Loc) {
        let name = self.memory_name(self.memory_kind(id));
        let message = format!("caller does not have permission to modify `{name}` at given address");
        self.check(GoalKind::Condition, state.reached(), is_permitted, loc, message);
    }

    /// Carries out the `update` clauses of a contract, which take effect as the function returns.
    pub(super) fn run_updates(
        &mut self,
        function: FunId,
        entry: &Env<'a>,
        results: &[Term],
        finals: &[Term],
        state: &mut State,
    ) -> Result<()> {
        let spec = &self.program[function].spec;
        for condition in &spec.conditions {
            if let ConditionKind::Update { target, value } = &condition.kind {
                let env = self.with_lets(self.exit_env(function, entry, results, finals, state.memory.clone()), spec);
                let value = self.eval(&env, value)?;
                self.update_ghost(&env, state, target, value)?;
            }
        }
        Ok(())
    }

    pub(super) fn update_ghost(
        &mut self,
        env: &Env<'a>,
        state: &mut State,
        target: &'a Exp,
        value: Term,
    ) -> Result<()> {
        let mut after = Snapshot { memory: state.memory.clone(), ..Snapshot::default() };
        self.assign(env, &mut after, target, value)?;
        state.memory = after.memory;
        Ok(())
    }

    /// Records what using the function's contract takes on trust.
    pub(super) fn trust_contract(&mut self, function: FunId) {
        let item = &self.program[function];
        let name = self.program.function_name(function);
        if let Some(condition) = item.spec.conditions.iter().find(|c| c.properties.is_set("abstract")) {
            self.trust(TrustKind::AbstractContract, condition.loc, name);
        } else if !self.cx.is_verified(function)
            && (!item.spec.conditions.is_empty() || self.program.pragma_is_set(function, "aborts_if_is_strict"))
        {
            self.trust(TrustKind::UnverifiedContract, item.name_loc, name);
        }
    }

    /// That the ghosts among `ids` have their initial values, for a function whose proof may assume so.
    /// Callers of an opaque or recursive function rely on its contract whatever the ghosts hold by then.
    pub(super) fn initial_ghosts(&mut self, function: FunId, ids: &[MemoryId], memory: &Memories) -> Result<Term> {
        let mut facts = Vec::new();
        for &id in ids {
            let move_model::Memory::Ghost(ghost, type_args) = self.memory_kind(id).clone() else { continue };
            let Some(initial) = &self.program[ghost].initial else { continue };
            let is_ghost = |written: &move_model::Memory| matches!(written, move_model::Memory::Ghost(other, _) if *other == ghost);
            let is_constant =
                !self.program.function_ids().any(|f| self.cx.bytecode.footprint(f).written.iter().any(is_ghost));
            if is_constant || !self.cx.is_opaque(function) && !self.cx.is_recursive(function) {
                let env = self.env_at(&self.program[ghost].scope, &type_args, Rc::default());
                facts.push(self.t.eq(self.content(memory, id), self.eval(&env, initial)?));
            }
        }
        Ok(self.t.all(facts))
    }
}
