//! Sums over the first indices, and over the entries of a map, with laws that each follow by induction.
//!
//! A law that needs all terms to be of some kind names a witness: it holds, or else that term is not.

use super::Specs;
use super::literals::Literal;
use crate::encode::facts::{Meaning, for_all};
use move_prover_ivl::{Binding, Op, Sort, Symbol, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// By what is added up, and for a map by its sort.
pub(super) type Sums = FxHashMap<(Rc<Literal>, Option<Sort>), Symbol>;

/// These laws have many instances, so they are kept from the sums that unfolding makes.
const PAIR_WEIGHT: u32 = 60;
const SIGN_WEIGHT: u32 = 40;

/// One sum, over variables.
struct Sum<'s, 'a> {
    specs: &'s Specs<'a>,
    symbol: Symbol,
    summand: &'s Literal,
    /// What the summand captures, and last the number of terms or the map.
    vars: Vec<Term>,
}

impl Specs<'_> {
    /// Of `summand` for each `index` from 0 up to but without `end`.
    pub(super) fn sum_below(&self, index: Term, summand: Term, end: Term) -> Term {
        self.sum(&[index], summand, end, None)
    }

    pub(super) fn sum_of_entries(&self, [key, value]: [Term; 2], summand: Term, entries: Term) -> Term {
        self.sum(&[key, value], summand, entries, Some(self.t.sort_of(entries)))
    }

    fn sum(&self, params: &[Term], summand: Term, domain: Term, map: Option<Sort>) -> Term {
        let (t, (summand, mut args)) = (self.t, self.shape_of(params, summand));
        args.push(domain);
        let known = self.sums.borrow().get(&(summand.clone(), map)).copied();
        let symbol = known.unwrap_or_else(|| {
            let symbol = t.declare("sum", &args.iter().map(|&arg| t.sort_of(arg)).collect::<Vec<_>>(), Sort::INT);
            self.sums.borrow_mut().insert((summand.clone(), map), symbol);
            let sum = Sum { specs: self, symbol, summand: &summand, vars: self.values.generic_application(symbol).0 };
            let place = sum.variable(sum.place_sort());
            self.facts.define(
                symbol,
                sum.vars.clone(),
                Meaning::Computes { params: vec![place], body: sum.share(&sum.vars, place) },
            );
            if map.is_some() {
                sum.describe_over_map()
            } else {
                sum.describe_over_indices()
            }
            symbol
        });
        t.apply(symbol, &args)
    }
}

impl Sum<'_, '_> {
    fn law(&self, vars: &[Term], trigger: &[Term], weight: Option<u32>, fact: Term) {
        let binding = Binding { vars: vars.to_vec(), triggers: vec![trigger.to_vec()], weight };
        self.specs.facts.general_law("sum", self.symbol, self.specs.t.forall(binding, fact));
    }

    fn of(&self, args: &[Term]) -> Term {
        self.specs.t.apply(self.symbol, args)
    }

    fn with(&self, changes: &[(usize, Term)]) -> Vec<Term> {
        let mut args = self.vars.clone();
        changes.iter().for_each(|&(position, arg)| args[position] = arg);
        args
    }

    fn last(&self) -> usize {
        self.vars.len() - 1
    }

    fn is_over_map(&self) -> bool {
        self.specs.t.sort_of(self.vars[self.last()]) != Sort::INT
    }

    fn variable(&self, sort: Sort) -> Term {
        self.specs.t.bound("x", sort)
    }

    fn place_sort(&self) -> Sort {
        self.specs.t.sort_of(self.summand.params[0])
    }

    /// A place is an index or a key.
    fn has(&self, args: &[Term], place: Term) -> Term {
        let (t, domain) = (self.specs.t, args[self.last()]);
        if self.is_over_map() { t.map_has(domain, place) } else { t.and(t.le(t.int(0), place), t.lt(place, domain)) }
    }

    fn term(&self, args: &[Term], place: Term) -> Term {
        let t = self.specs.t;
        let value = self.is_over_map().then(|| t.map_get(args[self.last()], place));
        self.summand.at(t, &[place].into_iter().chain(value).collect::<Vec<_>>(), &args[..self.last()])
    }

    fn share(&self, args: &[Term], place: Term) -> Term {
        self.specs.t.ite(self.has(args, place), self.term(args, place), self.specs.t.int(0))
    }

    fn witness(&self, args: &[Term]) -> Term {
        let t = self.specs.t;
        t.apply(
            t.declare("witness", &args.iter().map(|&arg| t.sort_of(arg)).collect::<Vec<_>>(), self.place_sort()),
            args,
        )
    }

    /// The laws of signs and of pairs. Gives that some term is negative.
    fn describe_any(&self, count: Term) -> Term {
        let (t, vars, whole) = (self.specs.t, &self.vars, self.of(&self.vars));
        let zero = t.int(0);
        let has_negative = t.lt(self.share(vars, self.witness(vars)), zero);
        let has_nonzero = t.not(t.eq(self.share(vars, self.witness(vars)), zero));
        let mut facts = vec![t.or(t.le(zero, whole), has_negative), t.or(t.eq(whole, zero), has_nonzero)];
        let body = t.node(self.summand.body);
        if let (Op::Ite, [_, a, b]) = (&body.op, &body.args[..])
            && let (Some(a), Some(b)) = (t.as_int(*a), t.as_int(*b))
        {
            let [least, most] = [(&a).min(&b), (&a).max(&b)].map(|each| t.mul(count, t.int(each.clone())));
            facts.push(t.implies(t.le(zero, count), t.and(t.le(least, whole), t.le(whole, most))));
        }
        self.law(vars, &[whole], Some(SIGN_WEIGHT), t.all(facts));
        self.describe_pairs();
        has_negative
    }

    /// Two sums differ by what they do at two places, unless they differ at three.
    fn describe_pairs(&self) {
        let t = self.specs.t;
        let own = if self.is_over_map() { self.vars.len() } else { self.last() };
        let others = self.with(&(0..own).map(|at| (at, self.variable(t.sort_of(self.vars[at])))).collect::<Vec<_>>());
        let vars = [&self.vars[..], &others[..own]].concat();
        let [first, second, third] = [(); 3].map(|()| self.witness(&vars));
        let gap = |place: Term| t.sub(self.share(&self.vars, place), self.share(&others, place));
        let (a, b, differ) = (self.of(&self.vars), self.of(&others), |a, b| t.not(t.eq(a, b)));
        let at_two = t.eq(t.sub(a, b), t.add(gap(first), t.ite(t.eq(first, second), t.int(0), gap(second))));
        let at_three = [(first, second), (second, third), (third, first)]
            .map(|(place, next)| t.and(differ(place, next), differ(gap(place), t.int(0))));
        let other = self.variable(self.place_sort());
        let nowhere_else = t.any([t.eq(other, first), t.eq(other, second), t.eq(gap(other), t.int(0))]);
        let at_two = t.and(at_two, for_all(t, vec![other], Vec::new(), nowhere_else));
        let is_one = t.all(self.vars.iter().zip(&others).map(|(&a, &b)| t.eq(a, b)));
        if own > 0 {
            self.law(&vars, &[a, b], Some(PAIR_WEIGHT), t.any([is_one, at_two, t.all(at_three)]));
        }
    }

    /// No term, and no two, exceed the sum. `read` is what shows that a place matters.
    fn describe_parts(&self, has_negative: Term, read: impl Fn(Term) -> Term) {
        let (t, vars, whole) = (self.specs.t, &self.vars, self.of(&self.vars));
        let [i, j] = [(); 2].map(|()| self.variable(self.place_sort()));
        let one = t.or(has_negative, t.le(self.share(vars, i), whole));
        self.law(&[&vars[..], &[i]].concat(), &[whole, read(i)], Some(PAIR_WEIGHT), one);
        let two = t.any([has_negative, t.eq(i, j), t.le(t.add(self.share(vars, i), self.share(vars, j)), whole)]);
        self.law(&[&vars[..], &[i, j]].concat(), &[whole, read(i), read(j)], Some(PAIR_WEIGHT), two);
    }

    fn describe_over_map(&self) {
        let (t, vars, last) = (self.specs.t, &self.vars, self.last());
        let (map, whole) = (vars[last], self.of(vars));
        let has_negative = self.describe_any(t.map_len(map));
        self.describe_parts(has_negative, |key| t.map_get(map, key));
        let [key, value] = [0, 1].map(|at| self.variable(t.sort_of(self.summand.params[at])));
        let without = t.sub(whole, self.share(vars, key));
        let removed = self.of(&self.with(&[(last, t.map_remove(map, key))]));
        self.law(&[&vars[..], &[key]].concat(), &[removed], None, t.eq(removed, without));
        let (put, new) = (
            self.of(&self.with(&[(last, t.map_put(map, key, value))])),
            self.summand.at(t, &[key, value], &vars[..last]),
        );
        self.law(&[&vars[..], &[key, value]].concat(), &[put], None, t.eq(put, t.add(without, new)));
    }

    fn describe_over_indices(&self) {
        let (t, vars, last) = (self.specs.t, &self.vars, self.last());
        let (end, whole, below) = (vars[last], self.of(vars), |end: Term| self.of(&self.with(&[(last, end)])));
        let before = t.sub(end, t.int(1));
        let body = t.ite(t.le(end, t.int(0)), t.int(0), t.add(below(before), self.term(vars, before)));
        self.specs.facts.law("sum", self.symbol, vars, t.eq(whole, body));

        let (has_negative, earlier) = (self.describe_any(end), self.variable(Sort::INT));
        let grows = t.and(t.le(below(earlier), whole), t.le(t.add(below(earlier), self.term(vars, earlier)), whole));
        let fact = t.implies(self.has(vars, earlier), t.or(has_negative, grows));
        self.law(&[&vars[..], &[earlier]].concat(), &[below(earlier), whole], Some(PAIR_WEIGHT), fact);
        if let Some((position, element, value)) = (0..last).find_map(|position| self.as_of_element(position)) {
            self.describe_parts(has_negative, |index| t.seq_at(vars[position], index));
            self.describe_over_vector(position, &|of| t.substitute(value, &[(element, of)]));
        }
    }

    /// If each term depends on the vector at this position, and on its index, only through the element: a variable for
    /// that, and the term.
    fn as_of_element(&self, position: usize) -> Option<(usize, Term, Term)> {
        let (t, vector, index) = (self.specs.t, self.vars[position], self.variable(Sort::INT));
        let move_prover_ivl::SortKind::Seq(sort) = *t.sort_kind(t.sort_of(vector)) else { return None };
        let element = self.variable(sort);
        let value = t.substitute(self.term(&self.vars, index), &[(t.seq_at(vector, index), element)]);
        t.free_vars(value).iter().all(|&var| var != vector && var != index).then_some((position, element, value))
    }

    fn describe_over_vector(&self, position: usize, value: &dyn Fn(Term) -> Term) {
        let (t, last, zero) = (self.specs.t, self.last(), self.specs.t.int(0));
        let (v, n, w) = (self.vars[position], self.vars[last], self.variable(t.sort_of(self.vars[position])));
        let (length, [i, j]) = (t.seq_len(v), [(); 2].map(|()| self.variable(Sort::INT)));
        let x = self.variable(t.sort_of(t.seq_at(v, i)));
        let sum = |vector: Term, end: Term| self.of(&self.with(&[(position, vector), (last, end)]));
        let ascend = |bounds: &[Term]| t.all(bounds.windows(2).map(|pair| t.le(pair[0], pair[1])));
        let law = |own: &[Term], changed: Term, guard: Term, equals: Term| {
            let fact = t.implies(guard, t.eq(sum(changed, n), equals));
            self.law(&[&self.vars[..], own].concat(), &[sum(changed, n)], None, fact);
        };
        let beyond = |rest: Term| t.ite(t.le(n, length), sum(v, n), t.add(sum(v, length), rest));
        law(&[x], t.seq_push(v, x), t.le(n, t.add(length, t.int(1))), beyond(value(x)));
        law(&[w], t.seq_concat(v, w), t.le(n, t.add(length, t.seq_len(w))), beyond(sum(w, t.sub(n, length))));
        let change = t.ite(t.lt(i, n), t.sub(value(x), value(t.seq_at(v, i))), zero);
        law(&[i, x], t.seq_update(v, i, x), self.specs.values.in_bounds(v, i), t.add(sum(v, n), change));
        let end = t.add(i, n);
        law(&[i, j], t.seq_slice(v, i, j), ascend(&[zero, i, end, j, length]), t.sub(sum(v, end), sum(v, i)));
        law(&[], t.seq_reverse(v), ascend(&[zero, n, length]), t.sub(sum(v, length), sum(v, t.sub(length, n))));
    }
}
