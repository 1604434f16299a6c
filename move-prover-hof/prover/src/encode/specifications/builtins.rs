//! The built-in functions of specifications.

use super::Specs;
use super::env::{Env, Snapshot};
use crate::encode::error::{Result, unsupported};
use crate::encode::log::Shown;
use move_model::{Builtin, Exp, ExpKind, Lambda, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

impl<'a> Specs<'a> {
    pub(super) fn eval_builtin(&self, env: &Env<'a>, builtin: &Builtin, exps: &'a [Exp], loc: Loc) -> Result<Term> {
        let t = self.t;
        if let Builtin::Publish(ty) | Builtin::Remove(ty) | Builtin::UpdateResource(ty) = builtin {
            return self.eval_mutation(env, builtin, ty, exps);
        }
        if let (Builtin::Sum, [collection, Exp { kind: ExpKind::Lambda(summand), .. }]) = (builtin, exps) {
            return self.eval_sum(env, collection, summand);
        }
        if let (&Builtin::Indexed { sequence, label }, [index, body]) = (builtin, exps) {
            return self.eval(&self.with_indexed(env, sequence, label, index)?, body);
        }
        if matches!(builtin, Builtin::Contains | Builtin::IndexOf) {
            self.values.refuse_ghost_fields([&env.ty(&exps[0].ty)], "searching for", loc)?;
        }
        let args = self.eval_all(env, exps)?;
        Ok(match builtin {
            Builtin::Len => t.seq_len(args[0]),
            Builtin::Concat => t.seq_concat(args[0], args[1]),
            Builtin::Contains => t.seq_contains(args[0], args[1]),
            // The reference documents the length for an absent element.
            Builtin::IndexOf => {
                t.ite(t.seq_contains(args[0], args[1]), t.seq_index_of(args[0], args[1]), t.seq_len(args[0]))
            }
            Builtin::InRange if exps[0].ty == Type::Range => self.in_interval(args[0], args[1]),
            Builtin::InRange => self.values.in_bounds(args[0], args[1]),
            Builtin::IndexRange => self.values.tuple(vec![t.int(0), t.seq_len(args[0])]),
            Builtin::UpdateElement => t.seq_update(args[0], args[1], args[2]),
            Builtin::UpdateField(field) => {
                self.values.require_fields(&exps[0].ty, loc)?;
                for &place in &field.0 {
                    self.require_fit(args[1], &env.ty(&exps[0].ty), place, loc)?;
                }
                self.values.write_field(args[0], field, args[1])
            }
            Builtin::Int2Bv | Builtin::Bv2Int => args[0],
            Builtin::Trace => {
                if t.is_closed(args[0]) && self.facts.is_proving() {
                    let name = self.cx.sources.snippet(exps[0].loc).to_owned();
                    let shown = Shown { name, term: args[0], ty: env.ty(&exps[0].ty) };
                    self.values.log.trace(
                        t.bool(true),
                        loc,
                        self.job.target.short_name(self.program),
                        None,
                        vec![shown],
                    );
                }
                args[0]
            }
            Builtin::ExecutionFailure => self.values.execution_failure(),
            Builtin::SameMemory if !env.is_two_state => {
                return unsupported(loc, "`same_memory` where there is only one state");
            }
            Builtin::SameMemory => self.values.same_memories(&self.memory_at(&env.start)?, &self.memory_at(&env.now)?),
            Builtin::LastResult => self.last_result(env, args[0], loc)?,
            Builtin::Indexed { .. }
            | Builtin::Sum
            | Builtin::Publish(_)
            | Builtin::Remove(_)
            | Builtin::UpdateResource(_) => {
                unreachable!("handled above")
            }
        })
    }

    fn eval_sum(&self, env: &Env<'a>, collection: &'a Exp, summand: &'a Lambda) -> Result<Term> {
        let (t, whole) = (self.t, self.eval(env, collection)?);
        match env.ty(collection.ty.dereferenced()) {
            Type::Vector(_) => {
                let index = t.bound("i", Sort::INT);
                Ok(self.sum_below(index, self.apply_lambda(env, summand, &[t.seq_at(whole, index)])?, t.seq_len(whole)))
            }
            Type::Range => self.sum_over_range(env, whole, summand),
            Type::Struct(id, args) if self.cx.intrinsics.is_map(id) => {
                let entry = [0, 1].map(|part| t.bound("x", self.values.sort(&args[part])));
                Ok(self.sum_of_entries(entry, self.apply_lambda(env, summand, &entry)?, self.values.entries(whole)))
            }
            _ => unsupported(collection.loc, "a sum over what is not a vector, a range or an intrinsic map"),
        }
    }

    pub fn sum_over_range(&self, env: &Env<'a>, range: Term, summand: &'a Lambda) -> Result<Term> {
        let (t, index) = (self.t, self.t.bound("i", Sort::INT));
        if let Some(indices) = self.known_elements(range) {
            return indices
                .into_iter()
                .try_fold(t.int(0), |sum, at| Ok(t.add(sum, self.apply_lambda(env, summand, &[at])?)));
        }
        let (first, end) = (t.field(range, 0, 0), t.field(range, 0, 1));
        Ok(self.sum_below(index, self.apply_lambda(env, summand, &[t.add(index, first)])?, t.sub(end, first)))
    }

    pub(super) fn in_interval(&self, range: Term, value: Term) -> Term {
        let t = self.t;
        t.and(t.le(t.field(range, 0, 0), value), t.lt(value, t.field(range, 0, 1)))
    }

    /// Speaks of the one address only.
    fn eval_mutation(&self, env: &Env<'a>, builtin: &Builtin, ty: &Type, exps: &'a [Exp]) -> Result<Term> {
        let t = self.t;
        let (id, args) = (self.values.resource_id(&env.ty(ty)), self.eval_all(&env.for_inputs(), exps)?);
        let (before, after) = (self.snapshot(&env.start)?, self.snapshot(&env.now)?);
        let (existed, _) = self.values.resource(&before.memory, id, args[0]);
        let (exists, value) = self.values.resource(&after.memory, id, args[0]);
        let is_stored = || self.values.equal(value, args[1], &env.ty(ty), exps[1].loc);
        Ok(match builtin {
            Builtin::Remove(_) => t.and(existed, t.not(exists)),
            Builtin::Publish(_) => t.all([t.not(existed), exists, is_stored()?]),
            _ => t.all([existed, exists, is_stored()?]),
        })
    }

    /// The state that `publish`, `remove` or `update` leads to.
    pub(super) fn state_after_mutation(&self, env: &Env<'a>, ty: &Type, exps: &'a [Exp]) -> Result<Snapshot> {
        let (id, args) = (self.values.resource_id(&env.ty(ty)), self.eval_all(&env.for_inputs(), exps)?);
        let mut state = (*self.snapshot(&env.start)?).clone();
        let (_, old_value) = self.values.resource(&state.memory, id, args[0]);
        let cell = (self.t.bool(args.len() > 1), args.get(1).copied().unwrap_or(old_value));
        self.values.set_resource(&mut state.memory, id, args[0], cell);
        Ok(state)
    }
}
