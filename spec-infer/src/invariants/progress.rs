//! Guesses at how far a loop has come: the part of a goal that is done, the part that is untouched, and what is left.

use super::rounds::{Quantity, Rounds};
use crate::logic::{Op, Term};
use crate::wp::Symbol;
use move_model::{BinaryOp, Type};
use num_traits::{One, Signed};

pub(super) fn propose(rounds: &Rounds, goals: &[Term]) -> Vec<Term> {
    let t = rounds.t;
    let calls = t.subterms(goals.iter().copied()).into_iter().filter(|&part| matches!(t.node(part).op, Op::Apply(..)));
    let mut facts: Vec<Term> = rounds.symbols.iter().flat_map(|symbol| brackets(rounds, symbol)).collect();
    facts.extend(goals.iter().flat_map(|&goal| parts_of_range(rounds, goal)));
    facts.extend(middles(rounds));
    facts.extend(calls.flat_map(|call| [remainders(rounds, call), running_values(rounds, call)].concat()));
    facts
}

/// The quantities that go up by one, or else down.
fn walkers(rounds: &Rounds, go_up: bool) -> Vec<Quantity> {
    let is_unit = |step: num_bigint::BigInt| step.abs().is_one() && step.is_positive() == go_up;
    rounds.quantities.iter().copied().filter(|it| rounds.t.as_int(it.step).is_some_and(is_unit)).collect()
}

/// A variable that a test moves to the point tested, as in a bisection, keeps the outcome of that test. So does all
/// that it has passed over.
fn brackets(rounds: &Rounds, symbol: &Symbol) -> Vec<Term> {
    let (t, &Symbol { variable, initial, next, .. }) = (rounds.t, symbol);
    let moves: Vec<(Term, Term)> = t.cases(next).into_iter().filter(|(_, value)| *value != variable).collect();
    let ([(guard, value)], true) = (&moves[..], t.is_number(variable)) else { return Vec::new() };
    let offset = |part: Term| t.is_number(part).then(|| t.as_int(t.sum(&t.difference(*value, part))))?;
    let mut facts = Vec::new();
    // The side of a comparison that the variable selects only gets better.
    for side in t
        .node(*guard)
        .args
        .iter()
        .copied()
        .filter(|&side| side != variable && t.is_number(side) && t.mentions(side, variable))
    {
        let at_first = Some(t.substitute(side, &[(variable, initial)])).filter(|&it| rounds.is_fixed(it));
        facts.extend(at_first.into_iter().flat_map(|first| [t.le(side, first), t.le(first, side)]));
    }
    let is_probe =
        |part: &Term| !matches!(t.node(*part).op, Op::Var(_)) && !rounds.is_fixed(*part) && offset(*part).is_some();
    let Some(probe) = t.subterms([*guard]).into_iter().find(is_probe) else { return facts };
    let tests = t.conjuncts(rounds.summary.repeats).into_iter().filter(|&test| t.mentions(test, probe));
    let outcome = t.all(tests.chain([*guard]));
    let at = |point: Term| t.substitute(outcome, &[(probe, point)]);
    let here = at(t.sub(variable, t.int(offset(probe).unwrap_or_default())));
    facts.extend([here, t.or(t.eq(variable, initial), here)]);
    let j = t.variable("j", &Type::Num);
    if t.mentions_op(at(j), |op| *op == Op::At) {
        facts.extend([t.forall_in(j, initial, variable, at(j)), t.forall_in(j, variable, initial, at(j))]);
    }
    facts
}

/// A goal about a range holds where an index has passed, and what it speaks of is as it was where none has.
fn parts_of_range(rounds: &Rounds, goal: Term) -> Vec<Term> {
    let (t, node) = (rounds.t, rounds.t.node(goal));
    let (Op::Forall, &[j, body, low, high]) = (&node.op, &node.args[..]) else { return Vec::new() };
    let (up, down) = (walkers(rounds, true), walkers(rounds, false));
    let mut facts: Vec<Term> = up.iter().map(|index| t.forall_in(j, low, index.now, body)).collect();
    for index in &down {
        facts.extend([index.now, t.add(index.now, t.int(1))].map(|first| t.forall_in(j, first, high, body)));
    }
    let before = |state: Term| t.effect_of(state).filter(|_| !rounds.is_fixed(state)).map(|(_, effect)| effect.before);
    for cell in t.subterms([body]).into_iter().filter(|&part| t.node(part).op == Op::Global && t.mentions(part, j)) {
        let (state, address) = (t.node(cell).args[0], t.node(cell).args[1]);
        let is_untouched = before(state).map(|before| t.eq(cell, t.global(before, &t.ty(cell), address)));
        facts.extend(
            is_untouched.iter().flat_map(|&fact| up.iter().map(move |index| t.forall_in(j, index.now, high, fact))),
        );
    }
    facts
}

/// Two indices that walk towards each other have not touched what lies between them.
fn middles(rounds: &Rounds) -> Vec<Term> {
    let (t, mut facts) = (rounds.t, Vec::new());
    for symbol in rounds.symbols.iter().filter(|symbol| matches!(t.ty(symbol.variable), Type::Vector(_))) {
        let j = t.variable("j", &Type::Num);
        let is_untouched = t.eq(t.at(symbol.variable, j), t.at(symbol.initial, j));
        for (low, high) in walkers(rounds, true)
            .into_iter()
            .flat_map(|low| walkers(rounds, false).into_iter().map(move |high| (low, high)))
        {
            facts.extend([high.now, t.add(high.now, t.int(1))].map(|end| t.forall_in(j, low.now, end, is_untouched)));
        }
    }
    facts
}

/// A call on the values from before the loop is the same on the current ones, but for what an accumulator has taken.
fn remainders(rounds: &Rounds, call: Term) -> Vec<Term> {
    let t = rounds.t;
    let is_counter = |symbol: &Symbol| rounds.counter.is_some_and(|counter| counter.now == symbol.variable);
    let current = |arg: Term| {
        let starts_as = |symbol: &&Symbol| symbol.initial == arg && (t.as_int(arg).is_none() || is_counter(symbol));
        rounds.symbols.iter().find(starts_as).map_or(arg, |symbol| symbol.variable)
    };
    let rest = t.map_args(call, current);
    if rest == call || !rounds.is_fixed(call) {
        return Vec::new();
    }
    let mut facts = vec![t.eq(rest, call)];
    for taken in accumulators(rounds).filter(|it| t.is_number(call) && !t.mentions(rest, it.now)) {
        facts.push(t.eq(t.add(taken.now, rest), t.add(taken.initial, call)));
        let product = t.binary(BinaryOp::Mul, taken.now, rest, &Type::Num);
        facts.extend((taken.initial == t.int(1)).then(|| t.eq(product, call)));
    }
    facts
}

/// A call under a quantifier may say what an accumulator holds in each round.
fn running_values(rounds: &Rounds, call: Term) -> Vec<Term> {
    let (t, Some(counter)) = (rounds.t, rounds.counter) else { return Vec::new() };
    let is_bound = |variable: &Term| rounds.symbols.iter().all(|symbol| symbol.variable != *variable);
    let now = t.map_args(call, |arg| {
        if t.is_number(arg) && t.free_variables(arg).iter().any(is_bound) { counter.now } else { arg }
    });
    accumulators(rounds).filter(|_| now != call && t.is_number(call)).map(|taken| t.eq(taken.now, now)).collect()
}

fn accumulators<'r>(rounds: &'r Rounds) -> impl Iterator<Item = Quantity> + 'r {
    rounds.quantities.iter().copied().filter(|quantity| !rounds.is_fixed(quantity.step))
}
