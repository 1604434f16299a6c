//! Solves the invariants of loops for their variables.

use super::{Builder, Clause};
use crate::logic::{Facts, Op, Term, Terms};
use crate::wp::{Event, LoopSummary};
use move_model::{BinaryOp, Type};
use move_syntax::Loc;

/// How many conditions deep a solution may distinguish cases.
const MAX_SPLITS: usize = 3;

pub(super) struct Loop {
    pub summary: LoopSummary,
    /// That the loop is reached.
    pub guard: Term,
    /// What holds of the variables that are left, at the header of any round.
    pub in_round: Vec<Term>,
    /// The same for the round in which the loop ends, but for the variables that are solved.
    pub at_end: Vec<Term>,
}

pub(super) struct Loops<'a> {
    pub t: &'a Terms<'a>,
    pub all: Vec<Loop>,
    /// Stands in where no loop is to blame.
    pub function_loc: Loc,
}

impl<'a> Builder<'a> {
    /// Replaces each variable that has one possible value at its loop's end, in all that comes after the loop.
    pub(super) fn solve_loops(&mut self, ensures: &mut [Clause]) -> Loops<'a> {
        let t = self.t;
        let guard_of = |id: usize| {
            self.claims
                .iter()
                .find(|claim| matches!(claim.event, Event::Loop(own) if own == id))
                .map(|claim| claim.guard)
        };
        let start = |(id, summary): (usize, &LoopSummary)| Loop {
            summary: summary.clone(),
            guard: guard_of(id).unwrap_or(t.bool(false)),
            in_round: summary.invariants.clone(),
            at_end: summary.invariants.iter().copied().chain([t.not(summary.repeats)]).collect(),
        };
        let mut all: Vec<Loop> = self.analysis.loops.iter().enumerate().map(start).collect();
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|&id| (all[id].summary.inner_end, std::cmp::Reverse(id)));
        for id in order {
            let unknowns = unknowns_of(t, &all[id].summary);
            let known = Facts::new(t).with(all[id].guard);
            // An output keeps its variable if that is a fold, so that the bounds on it are not lost.
            let is_fold = |variable: Term| {
                all[id].in_round.iter().any(|&fact| matches!(t.node(fact).args[..], [left, right] if left == variable && matches!(t.node(right).op, Op::Apply(..))))
            };
            let kept: Vec<Term> = self
                .outputs
                .iter()
                .map(|output| output.value)
                .filter(|&value| is_fold(value))
                .flat_map(|value| [value, t.len(value)])
                .collect();
            let unknowns: Vec<Term> = unknowns.into_iter().filter(|unknown| !kept.contains(unknown)).collect();
            let (solutions, rest) = solve(&known, t.all(all[id].at_end.iter().copied()), &unknowns, &[]);
            let change = |term: Term| solutions.iter().fold(term, |term, &pair| t.substitute(term, &[pair]));
            self.rewrite(ensures, &|claim| !claim.inside.contains(&id), &change);
            let inner_end = all[id].summary.inner_end;
            for (_, other) in all.iter_mut().enumerate().filter(|(other, _)| !(id..inner_end).contains(other)) {
                other
                    .in_round
                    .iter_mut()
                    .chain(&mut other.at_end)
                    .chain([&mut other.guard])
                    .for_each(|term| *term = change(*term));
            }
            all[id].at_end = t.conjuncts(rest);
        }
        Loops { t, all, function_loc: t.program[self.analysis.function].name_loc }
    }
}

/// The variables of a loop, and the lengths of those that are vectors.
pub(super) fn unknowns_of(t: &Terms, summary: &LoopSummary) -> Vec<Term> {
    let variables = summary.symbols.iter().map(|symbol| symbol.variable);
    variables
        .flat_map(|variable| {
            [variable].into_iter().chain(matches!(t.ty(variable), Type::Vector(_)).then(|| t.len(variable)))
        })
        .collect()
}

/// The values that the formula forces on unknowns, in terms of nothing but those `kept`, and what is left of it.
pub(super) fn solve(known: &Facts, mut formula: Term, unknowns: &[Term], kept: &[Term]) -> (Vec<(Term, Term)>, Term) {
    let t = known.t;
    let mut open: Vec<Term> = unknowns.iter().copied().filter(|unknown| !kept.contains(unknown)).collect();
    let (mut solutions, mut lengths) = (Vec::new(), Vec::new());
    loop {
        let is_open = |term: Term| {
            open.iter().any(|&unknown| {
                t.mentions(t.substitute(term, &kept.iter().map(|&k| (k, t.int(0))).collect::<Vec<_>>()), unknown)
            })
        };
        let found =
            open.iter().find_map(|&unknown| Some((unknown, solution(known, formula, unknown, &is_open, MAX_SPLITS)?)));
        let Some((unknown, value)) = found else { return (solutions, t.all(lengths.into_iter().chain([formula]))) };
        formula = t.substitute(formula, &[(unknown, value)]);
        open.retain(|&other| other != unknown);
        // The vector itself is still unknown, and this is a fact about it.
        lengths.extend((t.node(unknown).op == Op::Len).then(|| t.eq(unknown, value)));
        solutions.push((unknown, value));
    }
}

fn solution(
    known: &Facts,
    formula: Term,
    unknown: Term,
    is_open: &dyn Fn(Term) -> bool,
    splits: usize,
) -> Option<Term> {
    let t = known.t;
    let parts: Vec<Term> = t
        .conjuncts(formula)
        .into_iter()
        .filter(|&part| t.mentions(part, unknown))
        .map(|part| known.simplify(part))
        .collect();
    let parts = t.conjuncts(t.all(parts));
    let facts = known.with(formula);
    let proposed = parts.iter().flat_map(|&part| proposals(t, part, unknown));
    if let Some(value) = proposed
        .filter(|&value| !is_open(value) && !t.mentions(value, unknown))
        .find(|&value| facts.proves(t.eq(unknown, value)))
    {
        return Some(value);
    }
    let condition = parts.iter().find_map(|&part| split_condition(t, part, is_open)).filter(|_| splits > 0)?;
    let [then, otherwise] =
        [condition, t.not(condition)].map(|case| solution(&known.with(case), formula, unknown, is_open, splits - 1));
    Some(t.ite(condition, then?, otherwise?))
}

/// The values of the unknown at which the atom is only just true.
fn proposals(t: &Terms, atom: Term, unknown: Term) -> Vec<Term> {
    let node = t.node(atom);
    match (&node.op, &node.args[..]) {
        _ if atom == unknown || t.not(atom) == unknown => vec![t.bool(atom == unknown)],
        (Op::Binary(BinaryOp::Eq), &[a, b]) if a == unknown || b == unknown => vec![if a == unknown { b } else { a }],
        _ => t
            .inequalities(atom)
            .into_iter()
            .flatten()
            .filter_map(|row| Some(t.sum(&row.solved_for(unknown)?)))
            .collect(),
    }
}

/// A condition without unknowns on which the meaning of the formula turns.
pub(super) fn split_condition(t: &Terms, formula: Term, is_open: &dyn Fn(Term) -> bool) -> Option<Term> {
    let node = t.node(formula);
    match node.op {
        _ if !is_open(formula) => None,
        Op::Or | Op::And | Op::Ite | Op::Binary(BinaryOp::Eq) => {
            let is_condition = |arg: &&Term| t.ty(**arg) == Type::Bool && !is_open(**arg) && t.as_bool(**arg).is_none();
            let closed =
                node.args.iter().find(is_condition).map(|&arg| if node.op == Op::Or { t.not(arg) } else { arg });
            closed.or_else(|| node.args.iter().find_map(|&arg| split_condition(t, arg, is_open)))
        }
        _ => None,
    }
}
