//! Simplifies a term under facts, and writes a condition as a short list of alternatives.

use super::{Facts, Op, Term};
use move_model::Type;

/// A larger term has shared parts, which simplifying in each context would copy.
const MAX_SIZE: usize = 400;
const MAX_ALTERNATIVES: usize = 24;

impl Facts<'_> {
    /// A term that is equal to this one wherever the facts hold.
    pub fn simplify(&self, term: Term) -> Term {
        let (t, node) = (self.t, self.t.node(term));
        if node.ty == Type::Bool
            && let Some(value) = self.value_of(term)
        {
            return t.bool(value);
        }
        let simpler = match node.op {
            _ if t.size(term) > MAX_SIZE || self.is_contradictory => term,
            Op::And if t.is_exhausted() => {
                t.all(node.args.iter().map(|&arg| self.value_of(arg).map_or(arg, |value| t.bool(value))))
            }
            _ if t.is_exhausted() => term,
            Op::And => t.all(self.simplify_together(&node.args, true)),
            Op::Or => t.any(self.simplify_together(&node.args, false)),
            Op::Ite => {
                let condition = self.simplify(node.args[0]);
                let (holds, fails) = (self.with(condition), self.with(t.not(condition)));
                match (holds.is_contradictory, fails.is_contradictory) {
                    (true, _) => fails.simplify(node.args[2]),
                    (_, true) => holds.simplify(node.args[1]),
                    _ => t.ite(condition, holds.simplify(node.args[1]), fails.simplify(node.args[2])),
                }
            }
            Op::Forall | Op::Some if node.args.len() == 4 => {
                let (variable, low, high) = (node.args[0], self.simplify(node.args[2]), self.simplify(node.args[3]));
                let inside = self.with(t.and(t.le(low, variable), t.lt(variable, high)));
                let body =
                    if inside.is_contradictory { t.bool(node.op == Op::Forall) } else { inside.simplify(node.args[1]) };
                t.make(node.op.clone(), vec![variable, body, low, high], &Type::Bool)
            }
            Op::Is(ref variants) if self.possible_variants(node.args[0]).is_some() => {
                let is_possible =
                    |variant: &usize| self.possible_variants(node.args[0]).is_some_and(|all| all.contains(variant));
                t.is(node.args[0], variants.iter().copied().filter(is_possible).collect())
            }
            _ => t.map_args(term, |arg| self.simplify(arg)),
        };
        let value = (simpler != term && node.ty == Type::Bool).then(|| self.value_of(simpler)).flatten();
        value.map_or(simpler, |value| t.bool(value))
    }

    /// Simplifies each operand given that the others are true, or false.
    fn simplify_together(&self, operands: &[Term], others_are: bool) -> Vec<Term> {
        let t = self.t;
        let signed = |term: Term| if others_are { term } else { t.not(term) };
        let mut operands = operands.to_vec();
        // Earlier operands often say that later ones are defined, so they are tried first and changed last.
        for position in (0..operands.len()).rev() {
            let others = operands.iter().enumerate().filter(|(other, _)| *other != position);
            let context = self.with(t.all(others.map(|(_, &other)| signed(other))));
            if context.is_contradictory {
                return vec![t.bool(!others_are)];
            }
            operands[position] = context.simplify(operands[position]);
        }
        operands
    }

    /// Conjunctions whose disjunction is the formula, as few and as short as can be found. Each may grow into
    /// `also_allowed`.
    pub fn alternatives(&self, formula: Term, also_allowed: Term) -> Vec<Term> {
        let t = self.t;
        let formula = self.simplify(formula);
        let Some(mut cubes) = self.cubes(formula) else { return t.disjuncts(formula) };
        let outside = self.with(t.not(t.or(formula, also_allowed)));
        for cube in &mut cubes {
            let mut literals = t.conjuncts(*cube);
            for position in
                (0..literals.len()).rev().filter(|_| t.disjuncts(formula).len() > 1 || t.node(formula).op == Op::Ite)
            {
                let literal = literals.remove(position);
                if !outside.refutes(t.all(literals.iter().copied())) {
                    literals.insert(position, literal);
                }
            }
            *cube = t.all(literals);
        }
        let cubes = self.without_subsumed(self.joined(cubes));
        let total = |terms: &[Term]| terms.iter().map(|&term| t.size(term)).sum::<usize>();
        if total(&cubes) <= t.size(formula) + 2 { cubes } else { t.disjuncts(formula) }
    }

    /// The shortest form of a condition that can be found.
    pub fn shortest(&self, formula: Term) -> Term {
        self.t.any(self.alternatives(formula, self.t.bool(false)))
    }

    fn cubes(&self, formula: Term) -> Option<Vec<Term>> {
        let (t, node) = (self.t, self.t.node(formula));
        let cubes = match node.op {
            _ if t.size(formula) > MAX_SIZE || t.is_exhausted() => return None,
            Op::Ite => self.cubes(t.or(t.and(node.args[0], node.args[1]), t.and(t.not(node.args[0]), node.args[2])))?,
            Op::Or => node.args.iter().map(|&arg| self.cubes(arg)).collect::<Option<Vec<_>>>()?.concat(),
            Op::And => node.args.iter().try_fold(vec![t.bool(true)], |cubes, &arg| {
                let options = self.cubes(arg)?;
                let both = cubes.iter().flat_map(|&cube| options.iter().map(move |&option| t.and(cube, option)));
                Some(both.filter(|&cube| !self.with(cube).is_contradictory).collect())
                    .filter(|all: &Vec<_>| all.len() <= MAX_ALTERNATIVES)
            })?,
            _ => t.disjuncts(formula),
        };
        (cubes.len() <= MAX_ALTERNATIVES).then_some(cubes)
    }

    /// Joins conjunctions that differ in one literal, where one literal or none can stand for both.
    fn joined(&self, cubes: Vec<Term>) -> Vec<Term> {
        let t = self.t;
        let join = |a: Term, b: Term| {
            let (first, second) = (t.conjuncts(a), t.conjuncts(b));
            let only_in = |own: &[Term], other: &[Term]| {
                own.iter().copied().filter(|part| !other.contains(part)).collect::<Vec<_>>()
            };
            let (&[x], &[y]) = (&only_in(&first, &second)[..], &only_in(&second, &first)[..]) else { return None };
            let either = t.or(x, y);
            (t.node(either).op != Op::Or)
                .then(|| t.all(first.iter().map(|&part| if part == x { either } else { part })))
        };
        let mut kept: Vec<Term> = Vec::new();
        for cube in cubes {
            match kept.iter().enumerate().find_map(|(at, &other)| Some((at, join(other, cube)?))) {
                Some((at, both)) => kept[at] = both,
                None => kept.push(cube),
            }
        }
        kept
    }

    /// Leaves out each alternative that the others cover.
    pub fn without_subsumed(&self, mut alternatives: Vec<Term>) -> Vec<Term> {
        let t = self.t;
        for position in (0..alternatives.len()).rev().take_while(|_| !t.is_exhausted()) {
            let own = alternatives.remove(position);
            let parts = t.subterms([own]);
            let is_shared =
                |part: &Term| parts.binary_search(part).is_ok() && t.size(*part) > 0 && t.as_int(*part).is_none();
            let related = alternatives
                .iter()
                .filter(|&&other| t.as_bool(other).is_some() || t.subterms([other]).iter().any(is_shared));
            if !self.with(t.all(related.map(|&other| t.not(other)))).refutes(own) {
                alternatives.insert(position, own);
            }
        }
        alternatives
    }
}
