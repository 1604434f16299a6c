//! What may be true of a contract's sequences: guesses at the invariants of a loop that walks along them, and claims
//! that a caller may get by induction. None of it is taken without a proof.

use super::env::Env;
use super::sequences::Sequence;
use super::{Specs, Which};
use crate::encode::error::Result;
use crate::encode::facts::{Arrival, Induction, for_all};
use crate::encode::values::Memories;
use move_model::{BinaryOp, Binder, Builtin, Exp, ExpKind, FunId, Memory, Quantifier, QuantifierKind, Round, Type};
use move_prover_ivl::{Sort, Term};
use std::rc::Rc;

/// Where a loop stands after a number of rounds.
pub struct Progress<'p> {
    pub rounds: Term,
    pub memory: &'p Memories,
    /// The values behind the target's `&mut` parameters.
    pub lent: Vec<Term>,
    pub variables: Vec<Variable>,
}

/// A local that rounds change.
pub struct Variable {
    pub ty: Type,
    pub initial: Term,
    pub now: Term,
}

impl<'a> Specs<'a> {
    /// `env` has the `let`s of the contract in scope.
    fn sequences(&self, env: &Env<'a>) -> Result<Vec<(Round<'a>, Rc<Sequence>)>> {
        let Some(block) = env.block else { return Ok(Vec::new()) };
        let rounds = self.blocks.borrow()[block].rounds.clone();
        rounds
            .iter()
            .enumerate()
            .map(|(position, round)| Ok((round.clone(), self.sequence(block, position, round.limit.loc)?)))
            .collect()
    }

    /// What the definitions say of the round after so many.
    pub fn next_rounds(&self, entry: &Env<'a>, rounds: Term) -> Result<Term> {
        Ok(self.t.all(self.sequences(entry)?.iter().map(|(_, sequence)| self.unfolded_at(sequence, rounds))))
    }

    /// Which guesses there are, and in which order, does not depend on the state. Some may have no formula.
    pub fn guesses_along(&self, function: FunId, entry: &Env<'a>, at: &Progress) -> Result<Vec<Option<Term>>> {
        let t = self.t;
        let (mut guesses, mut of_contract) = (vec![t.le(t.int(0), at.rounds)], Vec::new());
        let now = self.contract_state(function, &at.lent, at.memory.clone());
        for (round, sequence) in self.sequences(entry)? {
            let stage = self.stage_at(&sequence, at.rounds);
            of_contract.push(self.eval(entry, round.limit).ok().map(|limit| t.le(at.rounds, limit)));
            guesses.push(self.values.same_memories(at.memory, &stage.state.memory));
            guesses.extend(now.locals.values().zip(stage.state.locals.values()).map(|(&a, &b)| t.eq(a, b)));
            if let Some((is_given, last)) = stage.result {
                let alike = at.variables.iter().filter(|it| t.sort_of(it.now) == t.sort_of(last));
                guesses.extend(alike.map(|it| t.eq(it.now, t.ite(is_given, last, it.initial))));
            }
        }
        guesses.extend(at.variables.iter().flat_map(|variable| self.counting_guesses(variable, at.rounds)));
        let mut over_indices = Vec::new();
        for exp in self.program[function].spec.exps() {
            let is_indexed = |kind: &ExpKind| matches!(kind, ExpKind::Builtin(Builtin::Indexed { .. }, _));
            exp.visit(&mut |part| over_indices.extend(has_part(part, is_indexed).then_some(part)));
        }
        for exp in over_indices {
            match &exp.kind {
                ExpKind::Quantifier(quantifier) => {
                    of_contract.extend(self.prefix_guesses(function, entry, quantifier, at))
                }
                ExpKind::Builtin(Builtin::Sum, args) if args[0].ty == Type::Range => {
                    let ExpKind::Lambda(summand) = &args[1].kind else { continue };
                    let sum = self.sum_over_range(entry, self.values.tuple(vec![t.int(0), at.rounds]), summand).ok();
                    let numbers = at.variables.iter().filter(|it| matches!(it.ty, Type::Int(_)));
                    of_contract.extend(numbers.map(|it| sum.map(|sum| t.eq(it.now, t.add(it.initial, sum)))));
                }
                _ => {}
            }
        }
        Ok(guesses.into_iter().map(Some).chain(of_contract).collect())
    }

    /// That a number or a length goes up or down with the rounds, and that a vector keeps the elements that it had.
    fn counting_guesses(&self, variable: &Variable, rounds: Term) -> Vec<Term> {
        let (t, &Variable { initial, now, .. }) = (self.t, variable);
        let counts =
            |now: Term, initial: Term| vec![t.eq(now, t.add(initial, rounds)), t.eq(now, t.sub(initial, rounds))];
        match variable.ty {
            Type::Int(_) => counts(now, initial),
            Type::Vector(_) => {
                let j = t.bound("j", Sort::INT);
                let in_both = t.and(self.values.in_bounds(now, j), self.values.in_bounds(initial, j));
                let keeps =
                    for_all(t, vec![j], Vec::new(), t.implies(in_both, t.eq(t.seq_at(now, j), t.seq_at(initial, j))));
                [counts(t.seq_len(now), t.seq_len(initial)), vec![keeps]].concat()
            }
            _ => Vec::new(),
        }
    }

    /// That the body of a `forall` held in each round so far, or that of an `exists` in none. A local stands for `result`.
    fn prefix_guesses(
        &self,
        function: FunId,
        entry: &Env<'a>,
        quantifier: &'a Quantifier,
        at: &Progress,
    ) -> Vec<Option<Term>> {
        let (t, result) = (self.t, entry.ty(&self.program[function].result));
        let counter = match &quantifier.binders[..] {
            [Binder::In(counter, Exp { ty: Type::Range, .. }) | Binder::Typed(counter, Type::Int(_) | Type::Num)] => {
                *counter
            }
            _ => return Vec::new(),
        };
        // It speaks of the end of the loop.
        if quantifier.kind == QuantifierKind::Exists
            && has_part(&quantifier.body, |kind| {
                matches!(kind, ExpKind::Result(_) | ExpKind::Builtin(Builtin::SameMemory, _))
            })
        {
            return Vec::new();
        }
        let results: Vec<Vec<Term>> = match has_part(&quantifier.body, |kind| matches!(kind, ExpKind::Result(_))) {
            true => at.variables.iter().filter(|it| it.ty == result).map(|it| vec![it.now]).collect(),
            false => vec![Vec::new()],
        };
        let guess = |results: &[Term]| -> Result<Term> {
            let (j, mut env) =
                (t.bound("j", Sort::INT), self.exit_env(function, entry, results, &at.lent, at.memory.clone()));
            env.bind(counter, j);
            let conditions = quantifier.condition.iter().map(|it| self.eval(&env, it)).collect::<Result<Vec<_>>>()?;
            let is_past = t.all(conditions.into_iter().chain([t.le(t.int(0), j), t.lt(j, at.rounds)]));
            let body = match quantifier.kind {
                QuantifierKind::Forall => self.eval(&env, &quantifier.body)?,
                _ => t.not(
                    t.all(
                        unquantified_conjuncts(&quantifier.body)
                            .into_iter()
                            .map(|it| self.eval(&env, it))
                            .collect::<Result<Vec<_>>>()?,
                    ),
                ),
            };
            Ok(for_all(t, vec![j], Vec::new(), t.implies(is_past, body)))
        };
        results.iter().map(|results| guess(results).ok()).collect()
    }

    /// After a call by contract that starts in `entry` and, if it returns, leaves `after`.
    pub fn offer_inductions(&self, entry: &Env<'a>, after: Option<&Memories>) -> Result<()> {
        let t = self.t;
        for (round, sequence) in self.sequences(entry)? {
            let (index, limit) = (t.bound("i", Sort::INT), self.eval(entry, round.limit).ok());
            if limit.is_some_and(|limit| t.as_int(limit).is_some()) {
                continue;
            }
            let induction = Induction { index, limit, trigger: self.whole_at(&sequence, index) };
            let stage = self.stage_at(&sequence, index);
            let in_place_of = |memory: &Memories| -> Vec<(Term, Term)> {
                let pair = |&id: &_| (self.values.content(memory, id), self.values.content(&stage.state.memory, id));
                sequence.memories.iter().map(pair).collect()
            };
            if let Some(after) = after {
                self.facts.note_arrival(Arrival { induction, contents: in_place_of(after) });
                continue;
            }
            let on_entry = in_place_of(&Memories::default());
            let mut claims: Vec<Term> =
                self.facts.known().into_iter().map(|known| t.substitute(known, &on_entry)).collect();
            claims.push(self.invariants_hold(&sequence.memories, Which::in_force(false), &stage.state.memory)?);
            for &id in &sequence.memories {
                let (first, content) = (
                    self.values.content(&sequence.first.state.memory, id),
                    self.values.content(&stage.state.memory, id),
                );
                claims.push(self.is_valid_memory(id, content));
                if let Memory::Resource(_) = self.values.memory_kind(id) {
                    let address = t.bound("a", Sort::INT);
                    let [existed, exists] = [first, content].map(|it| t.field(t.select(it, address), 0, 0));
                    claims.push(for_all(t, vec![address], vec![t.select(content, address)], t.eq(exists, existed)));
                }
            }
            for (local, &value) in &stage.state.locals {
                claims.push(self.valid(value, &entry.ty(entry.scope.locals[local.index()].ty.dereferenced()))?);
            }
            if let Some(((is_given, last), ty)) = stage.result.zip(round.carried_type()) {
                claims.push(t.implies(is_given, self.valid(last, &entry.ty(ty))?));
            }
            claims.into_iter().for_each(|claim| self.facts.offer_induction(&induction, claim));
        }
        Ok(())
    }
}

/// A `forall` among them says that the round is reached, which a past one was.
fn unquantified_conjuncts(exp: &Exp) -> Vec<&Exp> {
    match &exp.kind {
        ExpKind::Binary(BinaryOp::And, left, right) => {
            [unquantified_conjuncts(left), unquantified_conjuncts(right)].concat()
        }
        ExpKind::Quantifier(inner) if inner.kind == QuantifierKind::Forall => Vec::new(),
        _ => vec![exp],
    }
}

fn has_part(exp: &Exp, is_sought: fn(&ExpKind) -> bool) -> bool {
    let mut found = false;
    exp.visit(&mut |part| found |= is_sought(&part.kind));
    found
}
