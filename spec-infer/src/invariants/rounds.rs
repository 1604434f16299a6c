//! Solves the recurrences of a loop: what each variable holds after a number of rounds.

use super::Fold;
use crate::logic::{Facts, Op, Term, Terms};
use crate::wp::{Analysis, LoopSummary, Symbol};
use move_model::{BinaryOp, Type};
use num_traits::{One, Signed};

/// A number that rounds change: an integer variable, or the length of a vector.
#[derive(Clone, Copy)]
pub(super) struct Quantity {
    pub now: Term,
    pub initial: Term,
    /// What a round adds. It may depend on the round.
    pub step: Term,
}

pub(super) struct Rounds<'a> {
    pub t: &'a Terms<'a>,
    analysis: &'a Analysis<'a>,
    pub summary: &'a LoopSummary,
    /// With `next` simplified, given that the round is completed.
    pub symbols: Vec<Symbol>,
    pub quantities: Vec<Quantity>,
    /// A quantity that goes up or down by one.
    pub counter: Option<Quantity>,
    /// What holds in a round that is completed.
    pub completed: Facts<'a>,
    pub folds: Vec<Fold>,
    /// The loops directly inside.
    pub inner: Vec<Rounds<'a>>,
}

impl<'a> Rounds<'a> {
    pub fn new(analysis: &'a Analysis<'a>, id: usize) -> Rounds<'a> {
        let (t, summary) = (analysis.t, &analysis.loops[id]);
        let completed = Facts::new(t).with(summary.repeats);
        let ids = std::iter::successors(Some(id + 1), |&inner| Some(analysis.loops.get(inner)?.inner_end));
        let inner: Vec<Rounds> =
            ids.take_while(|&inner| inner < summary.inner_end).map(|inner| Rounds::new(analysis, inner)).collect();
        let after_inner: Vec<Vec<(Term, Term)>> = inner.iter().map(Rounds::final_values).collect();
        let next = |symbol: &Symbol| {
            completed.simplify(after_inner.iter().rev().fold(symbol.next, |next, values| t.substitute(next, values)))
        };
        let symbols: Vec<Symbol> =
            summary.symbols.iter().map(|symbol| Symbol { next: next(symbol), ..*symbol }).collect();
        let quantity = |symbol: &Symbol| {
            let measure = |value: Term| if let Type::Vector(_) = t.ty(symbol.variable) { t.len(value) } else { value };
            let now = Some(measure(symbol.variable)).filter(|&now| t.is_number(now))?;
            let step = t.map_cases(measure(symbol.next), &mut |next| t.sum(&t.difference(next, now)));
            Some(Quantity { now, initial: measure(symbol.initial), step })
        };
        let quantities: Vec<Quantity> = symbols.iter().filter_map(quantity).collect();
        let counters =
            quantities.iter().filter(|quantity| t.as_int(quantity.step).is_some_and(|step| step.abs().is_one()));
        let counter = counters.min_by_key(|quantity| !t.mentions(summary.repeats, quantity.now)).copied();
        let rounds = Rounds { t, analysis, summary, symbols, quantities, counter, completed, folds: Vec::new(), inner };
        let is_own = summary.function == analysis.function;
        Rounds { folds: if is_own { rounds.find_folds() } else { Vec::new() }, ..rounds }
    }

    pub fn loop_count(&self) -> usize {
        self.analysis.cx.bytecode.body(self.summary.function).map_or(0, |body| body.loops.len())
    }

    pub fn is_fixed(&self, term: Term) -> bool {
        !self.analysis.varies(term, self.summary.first_term)
    }

    fn counts_up(&self, counter: Quantity) -> bool {
        self.t.as_int(counter.step).is_some_and(|step| step.is_positive())
    }

    /// The number of completed rounds.
    pub fn count(&self) -> Option<Term> {
        let counter = self.counter?;
        Some(if self.counts_up(counter) {
            self.t.sub(counter.now, counter.initial)
        } else {
            self.t.sub(counter.initial, counter.now)
        })
    }

    /// The value of a quantity whose step is fixed, or grows by a fixed amount.
    pub fn after(&self, quantity: Quantity, rounds: Term) -> Option<Term> {
        let t = self.t;
        let grown = |step: Term| match t.as_int(step).filter(Signed::is_negative) {
            Some(negative) => t.sub(quantity.initial, t.mul(rounds, t.int(-negative))),
            None => t.add(quantity.initial, t.mul(rounds, step)),
        };
        if self.is_fixed(quantity.step) {
            return Some(t.map_cases(quantity.step, &mut |step| grown(step)));
        }
        let counter = self.counter.filter(|&counter| self.counts_up(counter))?;
        let slope =
            t.int(t.linear(quantity.step).factors.get(&counter.now).filter(|slope| slope.is_positive())?.clone());
        let offset = Some(t.sum(&t.difference(quantity.step, t.mul(slope, counter.now))))
            .filter(|&offset| self.is_fixed(offset))?;
        let first_step = t.add(offset, t.mul(slope, counter.initial));
        let triangle = |other: Term| t.mul(slope, t.binary(BinaryOp::Div, t.mul(rounds, other), t.int(2), &Type::Num));
        Some(match first_step == slope {
            true => t.add(quantity.initial, triangle(t.add(rounds, t.int(1)))),
            false => t.add(grown(first_step), triangle(t.sub(rounds, t.int(1)))),
        })
    }

    /// The index of the one element that a round writes.
    pub fn written_index(&self, symbol: &Symbol) -> Option<Term> {
        let t = self.t;
        let index_of = |(_, next): (Term, Term)| {
            let node = t.node(next);
            (node.op == Op::WithElement && node.args[0] == symbol.variable).then(|| node.args[1])
        };
        let indices: Vec<Option<Term>> =
            t.cases(symbol.next).into_iter().filter(|(_, next)| *next != symbol.variable).map(index_of).collect();
        indices.first().copied().flatten().filter(|&index| indices.iter().all(|&other| other == Some(index)))
    }

    pub fn is_popped(&self, symbol: &Symbol) -> bool {
        let node = self.t.node(symbol.next);
        node.op == Op::Slice && node.args[..2] == [symbol.variable, self.t.int(0)]
    }

    /// A term of the header, as it stood after `rounds` rounds. Variables without a solution stay.
    pub fn in_round(&self, term: Term, rounds: Term) -> Term {
        let t = self.t;
        t.replace(term, &|part| {
            if let Some(value) = self.folded(part, rounds) {
                return Some(value);
            }
            if let Some(&quantity) = self.quantities.iter().find(|quantity| quantity.now == part) {
                return self.after(quantity, rounds);
            }
            let node = t.node(part);
            let symbol = self.symbols.iter().find(|symbol| node.op == Op::At && symbol.variable == node.args[0])?;
            let is_untouched = self.is_popped(symbol) || self.written_index(symbol) == Some(node.args[1]);
            is_untouched.then(|| t.at(symbol.initial, self.in_round(node.args[1], rounds)))
        })
    }

    /// That `fact` held in every completed round. It is given the number of rounds before that one, and may also
    /// speak of the `current` terms as they are now.
    pub fn in_every_round(&self, current: &[Term], fact: &dyn Fn(Term) -> Term) -> Option<Term> {
        let (t, counter) = (self.t, self.counter?);
        let j = t.variable("j", &Type::Num);
        let by_counter = match self.counts_up(counter) {
            true => (t.sub(j, counter.initial), counter.initial, counter.now),
            false => (t.sub(t.sub(counter.initial, t.int(1)), j), counter.now, counter.initial),
        };
        let options = [by_counter, (j, t.int(0), self.count()?)].map(|(rounds, low, high)| (fact(rounds), low, high));
        let (body, low, high) = options.into_iter().min_by_key(|(body, ..)| t.size(*body))?;
        let ignored: Vec<(Term, Term)> =
            current.iter().chain([&j]).map(|&term| (term, t.leaf(Op::Result(0), &t.ty(term)))).collect();
        self.is_fixed(t.substitute(body, &ignored)).then(|| t.forall_in(j, low, high, body))
    }

    /// The value of the counter at which the loop's test fails.
    pub fn limit(&self) -> Option<Term> {
        let (t, counter) = (self.t, self.counter?);
        t.conjuncts(self.summary.repeats).into_iter().find_map(|test| {
            let slack = match t.inequalities(test).as_deref() {
                Some([row]) => row.clone().offset(1),
                _ => t.inequalities(t.not(test))?.pop()?,
            };
            Some(t.sum(&slack.solved_for(counter.now)?)).filter(|&limit| self.is_fixed(limit))
        })
    }

    /// The number of rounds of a loop that ends only when its counter reaches the limit.
    pub fn length(&self) -> Option<Term> {
        let t = self.t;
        let limit = self.limit().filter(|_| t.conjuncts(self.summary.repeats).len() == 1)?;
        let rounds = t.substitute(self.count()?, &[(self.counter?.now, limit)]);
        Some(Facts::new(t).simplify(t.ite(t.le(t.int(0), rounds), rounds, t.int(0))))
    }

    /// The values on leaving such a loop.
    fn final_values(&self) -> Vec<(Term, Term)> {
        let rounds = self.length();
        self.quantities.iter().filter_map(|&quantity| Some((quantity.now, self.after(quantity, rounds?)?))).collect()
    }

    /// The quantities other than the counter, in terms of it.
    pub fn solutions(&self) -> Vec<(Term, Term)> {
        let others =
            self.quantities.iter().filter(|quantity| self.counter.is_none_or(|counter| counter.now != quantity.now));
        let solved = |&quantity: &Quantity| match self.t.as_int(quantity.step) == Some(0.into()) {
            true => Some((quantity.now, quantity.initial)),
            false => Some((quantity.now, self.after(quantity, self.count()?)?)),
        };
        others.filter_map(solved).collect()
    }
}
