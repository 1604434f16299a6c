//! Removes the variables of loops from postconditions: by the outputs that hold them, by cases, or by `exists`.

use super::finals::locate;
use super::solving::{Loops, solve, split_condition};
use super::{Clause, Output};
use crate::logic::{Facts, Op, Term};
use move_model::{BinaryOp, Type};
use move_syntax::Loc;

const MAX_SPLITS: usize = 4;

impl Loops<'_> {
    /// The places whose variables the clauses need, and of which the invariants give bounds at most.
    pub fn undescribed(&self, clauses: &[Clause]) -> Vec<Loc> {
        let t = self.t;
        let is_described = |variable: Term| {
            let Some(info) = self.owner(variable).map(|id| &self.all[id]) else { return false };
            let facts = t.all(info.in_round.iter().copied());
            let apart_from_length = t.substitute(facts, &[(t.len(variable), t.leaf(Op::Result(0), &Type::U64))]);
            let equates = |part: Term| {
                matches!(t.node(part).op, Op::Binary(BinaryOp::Eq) | Op::Ensures) && t.mentions(part, variable)
            };
            // Where a loop may end early, its counter is known only if something says that no earlier round did.
            let is_bound = |test: Term| {
                t.free_variables(test).iter().all(|&other| other == variable)
                    && !t.mentions_op(test, |op| matches!(op, Op::At | Op::Call(_)))
            };
            let has_history = t.conjuncts(info.summary.repeats).into_iter().all(is_bound)
                || t.mentions_op(facts, |op| matches!(op, Op::Forall | Op::Some | Op::Apply(..)));
            self.counters(info).iter().any(|&counter| t.mentions(counter, variable))
                && t.mentions(facts, variable)
                && has_history
                || t.subterms([apart_from_length]).into_iter().any(equates)
        };
        let variables = t.free_variables(t.all(clauses.iter().map(|clause| t.implies(clause.guard, clause.body))));
        variables
            .into_iter()
            .filter(|&variable| !is_described(variable))
            .map(|variable| self.blamed(variable))
            .collect()
    }

    /// Clauses without the variables, that follow from these and the invariants.
    pub fn project(&self, known: &Facts, clauses: &[Clause], outputs: &[Output]) -> Vec<Clause> {
        let t = self.t;
        let claimed = t.all(clauses.iter().map(|clause| t.implies(clause.guard, clause.body)));
        let facts = self.facts_about(claimed, &[]).into_iter().map(|(_, facts)| facts);
        let mut projected = Vec::new();
        self.split_into(
            &mut projected,
            t.bool(true),
            self.without_variables(known, t.all(facts.chain([claimed])), outputs, MAX_SPLITS),
        );
        projected
    }

    fn without_variables(&self, known: &Facts, formula: Term, outputs: &[Output], splits: usize) -> Term {
        let t = self.t;
        let formula = t.all(t.conjuncts(formula).into_iter().map(|part| known.simplify(part)));
        let (variables, facts) = (t.free_variables(formula), known.with(formula));
        if variables.is_empty() || facts.is_contradictory {
            return if facts.is_contradictory { t.bool(false) } else { known.simplify(formula) };
        }
        let held = variables.iter().find_map(|&variable| {
            let is_always =
                |place: &Term| t.is_number(variable) && t.is_number(*place) && facts.proves(t.eq(*place, variable));
            let located = outputs
                .iter()
                .find_map(|output| locate(t, Output { value: facts.simplify(output.value), ..*output }, variable));
            Some((variable, located.or_else(|| outputs.iter().map(|output| output.place).find(is_always))?))
        });
        let (solutions, rest) = held.map_or_else(
            || solve(known, formula, &variables, &[]),
            |pair| (vec![pair], t.substitute(formula, &[pair])),
        );
        if !solutions.is_empty() {
            let solved = |output: &Output| Output { value: t.substitute(output.value, &solutions), ..*output };
            return self.without_variables(known, rest, &outputs.iter().map(solved).collect::<Vec<_>>(), splits);
        }
        let is_open = |term: Term| !t.free_variables(term).is_empty();
        let parts = t.conjuncts(formula);
        let about_outputs = || parts.iter().copied().filter(|&part| is_open(part) && self.is_about_outputs(part));
        let is_readable = |&condition: &Term| {
            !self.is_about_outputs(condition)
                || t.node(condition).op != Op::Binary(BinaryOp::Eq) && t.node(condition).op != Op::Binary(BinaryOp::Ne)
        };
        if let Some(condition) = about_outputs()
            .filter_map(|part| split_condition(t, part, &is_open))
            .find(is_readable)
            .filter(|_| splits > 0)
        {
            let [then, otherwise] = [condition, t.not(condition)]
                .map(|case| self.without_variables(&known.with(case), formula, outputs, splits - 1));
            return t.and(t.implies(condition, then), t.or(condition, otherwise));
        }
        let tests = about_outputs().filter(|&part| t.node(part).op == Op::Or).flat_map(|part| t.disjuncts(part));
        if let Some(test) = tests
            .filter(|&test| !self.is_about_outputs(test))
            .flat_map(|test| t.conjuncts(test))
            .next()
            .filter(|_| splits > 0)
        {
            let narrowed = |case: Term| t.and(case, t.all(parts.iter().map(|&part| known.with(case).simplify(part))));
            let [a, b] =
                [test, t.not(test)].map(|case| self.without_variables(known, narrowed(case), outputs, splits - 1));
            return self.told_apart(a, b).or_else(|| self.told_apart(b, a)).unwrap_or_else(|| t.or(a, b));
        }
        let is_counter =
            |variable: &Term| self.owner(*variable).is_some_and(|id| self.counters(&self.all[id]).contains(variable));
        let (counters, others): (Vec<Term>, Vec<Term>) = variables.into_iter().partition(is_counter);
        let apart_from = |formula: Term, variables: &[Term]| {
            t.all(t.conjuncts(formula).into_iter().filter(|&part| !variables.iter().any(|&v| t.mentions(part, v))))
        };
        let quantified = |formula: Term, &counter: &Term| {
            self.for_some(counter, formula).unwrap_or_else(|| apart_from(formula, &[counter]))
        };
        counters.iter().rev().fold(apart_from(formula, &others), quantified)
    }

    /// `found || exhausted` as two implications, if `exhausted` says of every element what `found` denies of one.
    fn told_apart(&self, found: Term, exhausted: Term) -> Option<Term> {
        let t = self.t;
        let (Op::Some, &[witness, body, low, high]) = (&t.node(found).op, &t.node(found).args[..]) else { return None };
        let is_denied = |&part: &Term| {
            let (Op::Forall, &[j, every, from, to]) = (&t.node(part).op, &t.node(part).args[..]) else { return false };
            (from, to) == (low, high)
                && !self.is_about_outputs(part)
                && Facts::new(t).with(body).refutes(t.substitute(every, &[(j, witness)]))
        };
        let none = t.conjuncts(exhausted).into_iter().find(is_denied)?;
        let rest = t.all(t.conjuncts(exhausted).into_iter().filter(|&part| part != none));
        Some(t.and(t.implies(none, rest), t.or(none, found)))
    }

    fn is_about_outputs(&self, term: Term) -> bool {
        self.t.mentions_op(term, |op| matches!(op, Op::Result(_) | Op::Exit))
    }

    /// What is not about the outputs only repeats that the function returns.
    fn split_into(&self, clauses: &mut Vec<Clause>, guard: Term, formula: Term) {
        let t = self.t;
        for part in t.conjuncts(formula) {
            let options = t.disjuncts(part);
            match options.split_last() {
                Some((&last, others))
                    if !others.is_empty()
                        && others
                            .iter()
                            .all(|&other| t.size(other) <= t.size(last).max(8) || !self.is_about_outputs(other)) =>
                {
                    self.split_into(clauses, t.and(guard, t.not(t.any(others.iter().copied()))), last);
                }
                _ => clauses.extend(self.is_about_outputs(t.and(guard, part)).then_some(Clause { guard, body: part })),
            }
        }
    }
}
