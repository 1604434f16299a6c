//! Removes the variables of loops from conditions: by solving for them, by taking the last round, or by `exists`.

use super::finals::locate;
use super::solving::{Loop, Loops, solve, split_condition, unknowns_of};
use super::{Clause, Output};
use crate::logic::{Facts, Linear, Op, Term};
use move_model::{BinaryOp, Type};
use move_syntax::Loc;
use num_traits::{One, Signed};

const MAX_SPLITS: usize = 4;

impl Loops<'_> {
    fn owner(&self, variable: Term) -> Option<usize> {
        self.all.iter().position(|info| info.summary.symbols.iter().any(|symbol| symbol.variable == variable))
    }

    /// The loop of which the term needs to know more.
    pub fn blamed(&self, term: Term) -> Loc {
        let owner = self.t.free_variables(term).into_iter().rev().find_map(|variable| self.owner(variable));
        owner.map_or(self.function_loc, |id| self.all[id].summary.loc)
    }

    /// The loops that the formula speaks of, directly or through their invariants, with what holds of each.
    fn facts_about(&self, formula: Term, inside: &[usize]) -> Vec<(&Loop, Term)> {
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
    fn counters(&self, info: &Loop) -> Vec<Term> {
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
    fn for_some(&self, variable: Term, formula: Term) -> Option<Term> {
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
        let mut indices =
            t.subterms([body]).into_iter().filter(|&part| t.node(part).op == Op::At).map(|part| t.node(part).args[1]);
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
            self.counters(info).iter().any(|&counter| t.mentions(counter, variable)) && t.mentions(facts, variable)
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
            return if facts.is_contradictory { t.bool(false) } else { formula };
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
        if let Some(condition) =
            about_outputs().find_map(|part| split_condition(t, part, &is_open)).filter(|_| splits > 0)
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
            return t.any(
                [test, t.not(test)].map(|case| self.without_variables(known, narrowed(case), outputs, splits - 1)),
            );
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
                    if !others.is_empty() && others.iter().all(|&other| t.size(other) <= t.size(last).max(8)) =>
                {
                    self.split_into(clauses, t.and(guard, t.not(t.any(others.iter().copied()))), last);
                }
                _ => clauses.extend(self.is_about_outputs(t.and(guard, part)).then_some(Clause { guard, body: part })),
            }
        }
    }
}
