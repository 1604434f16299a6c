//! When something happens in some round of a loop: solves for the variables, and takes the last round or `exists`.

use super::solving::{Loop, Loops, solve, unknowns_of};
use crate::logic::{Facts, Linear, Op, Term};
use move_model::{BinaryOp, Type};
use move_syntax::Loc;
use num_traits::{One, Signed};

impl Loops<'_> {
    pub(super) fn owner(&self, variable: Term) -> Option<usize> {
        self.all.iter().position(|info| info.summary.symbols.iter().any(|symbol| symbol.variable == variable))
    }

    /// The loop of which the term needs to know more.
    pub fn blamed(&self, term: Term) -> Loc {
        let owner = self.t.free_variables(term).into_iter().rev().find_map(|variable| self.owner(variable));
        owner.map_or(self.function_loc, |id| self.all[id].summary.loc)
    }

    /// The loops that the formula speaks of, directly or through their invariants, with what holds of each.
    pub(super) fn facts_about(&self, formula: Term, inside: &[usize]) -> Vec<(&Loop, Term)> {
        let t = self.t;
        let (mut found, mut pending): (Vec<(usize, Term)>, _) = (Vec::new(), vec![formula]);
        while let Some(term) = pending.pop() {
            for id in t.free_variables(term).into_iter().filter_map(|variable| self.owner(variable)) {
                if found.iter().all(|(known, _)| *known != id) {
                    let info = &self.all[id];
                    let reached = Facts::new(t).with(formula).simplify(info.guard);
                    let facts = if inside.contains(&id) { &info.in_round } else { &info.at_end };
                    found.push((id, t.all(facts.iter().map(|&fact| t.implies(reached, fact)))));
                    pending.push(found[found.len() - 1].1);
                }
            }
        }
        found.into_iter().map(|(id, facts)| (&self.all[id], facts)).collect()
    }

    /// The unknowns that step through a range.
    pub(super) fn counters(&self, info: &Loop) -> Vec<Term> {
        let t = self.t;
        let measure = |value: Term| if let Type::Vector(_) = t.ty(value) { t.len(value) } else { value };
        let symbols = info.summary.symbols.iter().map(|symbol| (measure(symbol.variable), measure(symbol.next)));
        let steps =
            |&(now, next): &(Term, Term)| t.is_number(now) && t.difference(next, now).factors.is_empty() && now != next;
        symbols.filter(steps).map(|(now, _)| now).filter(|&now| t.mentions(info.summary.repeats, now)).take(1).collect()
    }

    /// When the formula holds in some round of the loops that it stands `inside`, if the invariants tell.
    pub fn is_possible(&self, formula: Term, inside: &[usize]) -> Option<Term> {
        let (t, nothing) = (self.t, Facts::new(self.t));
        if t.free_variables(formula).is_empty() {
            return Some(formula);
        }
        let loops = self.facts_about(formula, inside);
        let facts = t.all(loops.iter().map(|(_, facts)| *facts));
        if nothing.with(facts).refutes(formula) {
            return Some(t.bool(false));
        }
        let unknowns: Vec<Term> = loops.iter().flat_map(|(info, _)| unknowns_of(t, &info.summary)).collect();
        let counters: Vec<Term> = loops.iter().flat_map(|(info, _)| self.counters(info)).collect();
        let formula = self.with_known_elements(formula, facts);
        let (solutions, facts) = solve(&nothing, facts, &unknowns, &counters);
        let is_natural = |(unknown, _): &&(Term, Term)| matches!(t.ty(*unknown), Type::Int(int) if !int.signed);
        let facts = t.all(
            [facts].into_iter().chain(solutions.iter().filter(is_natural).map(|&(_, value)| t.le(t.int(0), value))),
        );
        let numbers: Vec<(Term, Term)> =
            counters.iter().map(|&counter| (counter, t.variable("i", &t.ty(counter)))).collect();
        let solved = |term: Term| solutions.iter().fold(term, |term, &pair| t.substitute(term, &[pair]));
        let numbered = |term: Term| t.substitute(term, &numbers);
        let is_counted =
            |term: &Term| t.free_variables(*term).iter().all(|variable| numbers.iter().any(|(_, own)| own == variable));
        let formula = Some(numbered(solved(formula))).filter(is_counted)?;
        // The other variables have some value in every round, so what is said of them alone holds.
        let folds: Vec<Term> = solutions
            .iter()
            .map(|(_, value)| *value)
            .filter(|&value| matches!(t.node(value).op, Op::Apply(..)))
            .collect();
        let is_bound_on_fold =
            |fact: &Term| t.inequalities(*fact).is_some() && t.node(*fact).args.iter().any(|side| folds.contains(side));
        let is_test = |fact: &Term| loops.iter().any(|(info, _)| solved(t.not(info.summary.repeats)) == *fact);
        let whole = t.all(
            t.conjuncts(facts)
                .into_iter()
                .filter(|fact| !is_bound_on_fold(fact) || is_test(fact))
                .map(numbered)
                .filter(is_counted)
                .chain([formula]),
        );
        numbers.iter().rev().try_fold(whole, |whole, &(_, variable)| self.for_some(variable, whole))
    }

    /// Replaces the elements of which an invariant says `forall j in a..b: v[j] == e`.
    fn with_known_elements(&self, formula: Term, facts: Term) -> Term {
        let t = self.t;
        let known = Facts::new(t).with(facts).with(formula);
        t.replace(formula, &|part| {
            let read = Some(t.node(part)).filter(|node| node.op == Op::At && self.owner(node.args[0]).is_some())?;
            t.conjuncts(facts).into_iter().find_map(|fact| {
                let (Op::Forall, &[j, body, low, high]) = (&t.node(fact).op, &t.node(fact).args[..]) else {
                    return None;
                };
                let equation = Some(t.node(body))
                    .filter(|node| node.op == Op::Binary(BinaryOp::Eq) && node.args[0] == t.at(read.args[0], j))?;
                let index = read.args[1];
                known
                    .proves(t.and(t.le(low, index), t.lt(index, high)))
                    .then(|| t.substitute(equation.args[1], &[(j, index)]))
            })
        })
    }

    /// `exists variable: formula`, for an integer that the formula bounds.
    pub(super) fn for_some(&self, variable: Term, formula: Term) -> Option<Term> {
        let t = self.t;
        let formula = Facts::new(t).simplify(formula);
        let (mut parts, outside): (Vec<Term>, Vec<Term>) =
            t.conjuncts(formula).into_iter().partition(|&part| t.mentions(part, variable));
        if parts.is_empty() {
            return Some(formula);
        }
        let Type::Int(int) = t.ty(variable) else { return None };
        let number = t.variable("i", &Type::Num);
        parts = parts
            .into_iter()
            .chain([t.le(t.int(int.min_value()), variable)])
            .map(|part| t.substitute(part, &[(variable, number)]))
            .collect();
        let parts = t.conjuncts(Facts::new(t).with(t.all(outside.iter().copied())).simplify(t.all(parts)));
        let strict = |part: Term| {
            let (Op::Binary(BinaryOp::Ne), &[a, b]) = (&t.node(part).op, &t.node(part).args[..]) else { return part };
            let known = Facts::new(t).with(t.all(parts.iter().copied()));
            [t.lt(a, b), t.lt(b, a)].into_iter().find(|&side| t.is_number(a) && known.proves(side)).unwrap_or(part)
        };
        let parts = t.conjuncts(Facts::new(t).simplify(t.all(parts.iter().map(|&part| strict(part)))));
        let bound = |part: Term, is_upper: bool| match t.inequalities(part).as_deref() {
            Some(rows) => rows
                .iter()
                .filter(|row| row.factors.get(&number).is_some_and(|factor| factor.is_negative() == is_upper))
                .find_map(|row| Some(t.sum(&row.solved_for(number)?)).filter(|&bound| !t.mentions(bound, number))),
            None => None,
        };
        let without = |own: Term| parts.iter().copied().filter(move |&part| part != own);
        for (is_upper, &part) in
            [true, false].into_iter().flat_map(|is_upper| parts.iter().map(move |part| (is_upper, part)))
        {
            let is_exact = t.node(part).op == Op::Binary(BinaryOp::Eq);
            if let Some(extreme) = bound(part, is_upper)
                .filter(|_| is_exact || without(part).all(|other| self.favours(other, number, is_upper)))
            {
                return Some(t.all(
                    outside.into_iter().chain(without(part).map(|other| t.substitute(other, &[(number, extreme)]))),
                ));
            }
        }
        let lower = parts.iter().rev().find_map(|&part| Some((part, bound(part, false)?)))?;
        let upper = parts.iter().find_map(|&part| Some((part, bound(part, true)?)))?;
        let body = t.all(without(lower.0).filter(|&part| part != upper.0));
        Some(t.all(outside.into_iter().chain([self.some_index(number, lower.1, upper.1, body)])))
    }

    /// `exists` over the closed range, with the variable that makes an index plainest. A first witness is a witness.
    fn some_index(&self, number: Term, first: Term, last: Term, body: Term) -> Term {
        let t = self.t;
        let parts = t.conjuncts(body);
        let is_about_first = |&part: &Term| {
            let (Op::Forall, &[j, earlier, _, high]) = (&t.node(part).op, &t.node(part).args[..]) else { return false };
            let rest = t.all(parts.iter().copied().filter(|&other| other != part));
            high == number && !t.mentions(earlier, number) && rest == t.not(t.substitute(earlier, &[(j, number)]))
        };
        let body = t.all(parts.iter().copied().filter(|part| !is_about_first(part)));
        let mut indices = t
            .subterms([body])
            .into_iter()
            .filter(|&part| matches!(t.node(part).op, Op::At | Op::Apply(..)))
            .rev()
            .filter_map(|part| t.node(part).args.last().copied());
        let index = indices.find(|&index| t.linear(index).solved_for(number).is_some()).unwrap_or(number);
        let plain = t.variable("i", &Type::Num);
        let inverse = t.difference(index, plain).solved_for(number).map_or(plain, |inverse| t.sum(&inverse));
        let [from, to] = [first, last].map(|end| t.substitute(index, &[(number, end)]));
        let (low, high) = if t.linear(index).factors[&number].is_one() { (from, to) } else { (to, from) };
        t.some_in(plain, low, t.add(high, t.int(1)), t.substitute(body, &[(number, inverse)]))
    }

    /// Whether the atom can only become true as the natural number goes up, or down.
    fn favours(&self, atom: Term, number: Term, up: bool) -> bool {
        let t = self.t;
        let is_helped = |row: &Linear| {
            row.factors.iter().all(|(&part, factor)| {
                !t.mentions(part, number) || factor.is_positive() == up && self.grows(part, number)
            })
        };
        !t.mentions(atom, number) || matches!(t.inequalities(atom).as_deref(), Some([row]) if is_helped(row))
    }

    fn grows(&self, term: Term, number: Term) -> bool {
        let (t, node) = (self.t, self.t.node(term));
        match node.op {
            _ if term == number => true,
            _ if !t.mentions(term, number) => Facts::new(t).range_of(term).is_some_and(|(low, _)| !low.is_negative()),
            Op::Binary(BinaryOp::Add | BinaryOp::Mul) | Op::Cast => {
                node.args.iter().all(|&arg| self.grows(arg, number))
            }
            Op::Binary(BinaryOp::Div) => {
                !t.mentions(node.args[1], number) && node.args.iter().all(|&arg| self.grows(arg, number))
            }
            _ => false,
        }
    }
}
