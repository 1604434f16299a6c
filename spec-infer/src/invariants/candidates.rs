//! The kinds of invariants that are tried, from the loop's test, its body and the function's postcondition.

use super::rounds::{Quantity, Rounds};
use crate::logic::{Facts, Op, Term};
use crate::wp::{Analysis, Exit, Symbol};
use move_model::{BinaryOp, ConditionKind, Type};
use num_bigint::BigInt;
use num_traits::Signed;

/// What the function has to establish, in terms of the values on leaving its loops.
pub(super) fn goals(analysis: &mut Analysis, exit: &Exit) -> Vec<Term> {
    let (t, scene) = (analysis.t, analysis.exit_scene(exit));
    let conditions = &analysis.cx.program[analysis.function].spec.conditions;
    let ensured = conditions
        .iter()
        .filter_map(|condition| if let ConditionKind::Ensures(exp) = &condition.kind { Some(exp) } else { None });
    let mut goals: Vec<Term> =
        ensured.filter_map(|exp| analysis.translate(&scene, exp)).flat_map(|goal| t.conjuncts(goal)).collect();
    // A precondition may be all that says what a parameter stands for.
    let required = conditions.iter().filter(|condition| matches!(condition.kind, ConditionKind::Requires(_)));
    let premises = required.filter_map(|it| analysis.translate(&scene, it.exps()[0])).flat_map(|it| t.conjuncts(it));
    let meaning = |premise: Term| {
        let (Op::Binary(BinaryOp::Eq), &[a, b]) = (&t.node(premise).op, &t.node(premise).args[..]) else { return None };
        [(a, b), (b, a)]
            .into_iter()
            .find(|&(name, value)| !t.mentions(value, name) && matches!(t.node(value).op, Op::Apply(..)))
    };
    let meanings: Vec<(Term, Term)> = premises.filter_map(meaning).collect();
    let restated = goals.iter().map(|&goal| t.substitute(goal, &meanings)).filter(|goal| !goals.contains(goal));
    goals.extend(restated.collect::<Vec<_>>());
    goals
}

/// Adds the goals with the variables of this loop for those of the loops around it.
pub(super) fn restated_inside(analysis: &Analysis, id: usize, mut goals: Vec<Term>) -> Vec<Term> {
    let enclosing = analysis.loops[..id].iter().filter(|outer| outer.inner_end > id);
    let own = |outer: &Symbol| {
        let inner = analysis.loops[id].symbols.iter().find(|inner| inner.place == outer.place)?;
        Some((outer.variable, inner.variable))
    };
    let renamed: Vec<(Term, Term)> = enclosing.flat_map(|outer| &outer.symbols).filter_map(own).collect();
    let restated = goals.iter().map(|&goal| analysis.t.substitute(goal, &renamed));
    goals.extend(restated.filter(|goal| !goals.contains(goal)).collect::<Vec<_>>());
    goals
}

/// Each comes with whether it only rules out aborts. The plainest come first. `context` holds at the loop.
pub(super) fn propose(rounds: &Rounds, context: &Facts, goals: &[Term]) -> Vec<(Term, bool)> {
    let t = rounds.t;
    let mut facts = bounds_from_test(rounds);
    facts.extend(rounds.solutions().into_iter().flat_map(|(quantity, value)| equations(rounds, quantity, value)));
    // These are as good as certain, so the quantified ones are simplified with them.
    let known = context.with(t.all(facts.iter().copied()));
    let simplified = |fact: Term| if known.is_contradictory { fact } else { known.simplify(fact) };
    facts.extend(rounds.quantities.iter().flat_map(|&quantity| growth(rounds, quantity)));
    let steps: Vec<Term> = rounds.quantities.iter().flat_map(|&quantity| step_bounds(rounds, quantity)).collect();
    let bounded = known.with(t.all(steps.iter().copied()));
    facts.extend(steps);
    facts.extend(
        passed_tests(rounds)
            .into_iter()
            .chain(rounds.symbols.iter().flat_map(|symbol| contents(rounds, symbol)))
            .map(simplified),
    );
    let folded = |variable: Term| Some(t.eq(variable, rounds.folded(variable, rounds.count()?)?));
    facts.extend(rounds.folds.iter().filter_map(|fold| folded(fold.variable)));
    let mut all: Vec<(Term, bool)> = facts.into_iter().map(|fact| (context.simplify(fact), false)).collect();
    all.extend(survived(rounds, &bounded).into_iter().map(|fact| (simplified(fact), true)));
    all.extend(goals.iter().flat_map(|&goal| generalized(rounds, goal)).map(|fact| (fact, false)));
    all.extend(super::progress::propose(rounds, goals).into_iter().map(|fact| (fact, false)));
    all.retain(|&(fact, _)| !rounds.is_fixed(fact) && !Facts::new(t).proves(fact));
    all
}

/// That the earlier rounds left by no early exit.
fn passed_tests(rounds: &Rounds) -> Vec<Term> {
    let tests = rounds.t.conjuncts(rounds.summary.repeats).into_iter().filter(|&test| !is_linear(rounds, test));
    let tests = tests.chain(rounds.inner.iter().flat_map(|inner| at_limit(inner, passed_tests(inner))));
    tests.filter_map(|test| rounds.in_every_round(&[], &|before| rounds.in_round(test, before))).collect()
}

/// That the earlier rounds did not abort.
fn survived(rounds: &Rounds, known: &Facts) -> Vec<Term> {
    let t = rounds.t;
    let causes = rounds.summary.aborts.iter().filter_map(|&aborts| {
        let is_folded = |part: Term| rounds.folds.iter().any(|fold| t.mentions(part, fold.variable));
        let open = known
            .with(t.all(t.conjuncts(aborts).into_iter().filter(|&part| is_linear(rounds, part) && !is_folded(part))));
        let rest = open.simplify(aborts);
        let is_test = |part: &Term| *part != rest && t.conjuncts(rounds.summary.repeats).contains(part);
        let is_needed = !open.is_contradictory
            && t.as_bool(rest).is_none()
            && (!is_polynomial(rounds, rest) || rounds.is_fixed(rest));
        is_needed.then(|| t.not(t.all(t.conjuncts(aborts).into_iter().filter(|part| !is_test(part)))))
    });
    let of_inner =
        rounds.inner.iter().flat_map(|inner| at_limit(inner, survived(inner, &known.with(rounds.summary.repeats))));
    causes
        .chain(of_inner)
        .filter_map(|fact| rounds.in_every_round(&[], &|before| rounds.in_round(fact, before)))
        .collect()
}

/// What the facts say once the loop has run to its limit.
fn at_limit(rounds: &Rounds, facts: Vec<Term>) -> Vec<Term> {
    let Some((counter, limit)) = rounds.counter.zip(rounds.limit()) else { return Vec::new() };
    facts.into_iter().map(|fact| rounds.t.substitute(fact, &[(counter.now, limit)])).collect()
}

/// Whether the variables of the loop take part only as summands.
fn is_linear(rounds: &Rounds, formula: Term) -> bool {
    let t = rounds.t;
    let is_simple =
        |atom: &Term| rounds.is_fixed(*atom) || rounds.quantities.iter().any(|quantity| quantity.now == *atom);
    let rows = t.inequalities(formula).or_else(|| t.inequalities(t.not(formula)));
    rows.is_some_and(|rows| rows.iter().all(|row| row.factors.keys().all(is_simple))) && !rounds.is_fixed(formula)
}

/// Whether nothing is looked up or called with the variables of the loop. Then the last round speaks for all.
fn is_polynomial(rounds: &Rounds, formula: Term) -> bool {
    let t = rounds.t;
    let is_lookup = |part: Term| {
        matches!(t.node(part).op, Op::At | Op::Call(_) | Op::Apply(..) | Op::Global | Op::Exists(_) | Op::Contains)
    };
    let is_folded = |part: Term| rounds.folded(part, part).is_some();
    !t.subterms([formula]).into_iter().any(|part| is_lookup(part) && !rounds.is_fixed(part) || is_folded(part))
}

fn equations(rounds: &Rounds, quantity: Term, value: Term) -> Vec<Term> {
    rounds
        .t
        .cases(value)
        .into_iter()
        .map(|(guard, value)| rounds.t.implies(guard, rounds.t.eq(quantity, value)))
        .collect()
}

/// The test overshoots its bound by one step at most, unless it fails from the start.
fn bounds_from_test(rounds: &Rounds) -> Vec<Term> {
    let t = rounds.t;
    let steps: Vec<(Term, Term)> =
        rounds.quantities.iter().map(|quantity| (quantity.now, t.add(quantity.now, quantity.step))).collect();
    let initials: Vec<(Term, Term)> =
        rounds.quantities.iter().map(|quantity| (quantity.now, quantity.initial)).collect();
    let mut bounds = Vec::new();
    for test in t.conjuncts(rounds.summary.repeats).into_iter().filter(|&test| is_linear(rounds, test)) {
        let strict = t
            .inequalities(test)
            .unwrap_or_else(|| t.inequalities(t.not(test)).into_iter().flatten().map(|row| row.offset(-1)).collect());
        for row in strict {
            let slack = t.sum(&row);
            let change = t.as_int(t.sum(&t.difference(t.substitute(slack, &steps), slack))).unwrap_or((-1).into());
            let bound = t.le(t.int(change.clone()), slack);
            let at_first = Facts::new(t).simplify(t.substitute(bound, &initials));
            let moved = rounds.quantities.iter().filter(|quantity| row.factors.contains_key(&quantity.now));
            let unmoved = t.all(moved.map(|quantity| t.eq(quantity.now, quantity.initial)));
            bounds.extend(change.is_negative().then(|| t.ite(at_first, bound, unmoved)));
        }
    }
    bounds
}

/// A quantity whose step varies gets no further than its greatest steps take it.
fn step_bounds(rounds: &Rounds, quantity: Quantity) -> Vec<Term> {
    let (t, Quantity { now, initial, step }) = (rounds.t, quantity);
    let (Some(count), Some((low, high)), None) =
        (rounds.count(), rounds.completed.range_of(step), rounds.after(quantity, now))
    else {
        return Vec::new();
    };
    // A bound is of use if it leaves room for many rounds.
    let is_small = |bound: &BigInt| matches!(t.ty(now), Type::Int(int) if bound.bits() <= u64::from(int.bits / 2));
    let above = (high.is_positive() && is_small(&high)).then(|| t.le(now, t.add(initial, t.mul(count, t.int(high)))));
    let below = (low.is_negative() && is_small(&low)).then(|| t.le(t.sub(initial, t.mul(count, t.int(-low))), now));
    above.into_iter().chain(below).collect()
}

/// Bounds on a quantity, and its relation to the others.
fn growth(rounds: &Rounds, quantity: Quantity) -> Vec<Term> {
    let (t, Quantity { now, initial, step }) = (rounds.t, quantity);
    let range = rounds.completed.range_of(step);
    let may_be = |is_positive: bool| {
        range.as_ref().is_none_or(|(low, high)| if is_positive { high.is_positive() } else { low.is_negative() })
    };
    let mut facts = Vec::new();
    facts.extend(may_be(true).then(|| t.compare(BinaryOp::Ge, now, initial)));
    facts.extend(may_be(false).then(|| t.le(now, initial)));
    let grown = |quantity: Quantity| t.sub(quantity.now, quantity.initial);
    if let Some(stride) = t.as_int(step).filter(|stride| stride.abs() > 1.into() && rounds.counter.is_none()) {
        let distance = if stride.is_positive() { grown(quantity) } else { t.sub(initial, now) };
        facts.push(t.eq(t.binary(BinaryOp::Mod, distance, t.int(stride.abs()), &Type::Num), t.int(0)));
    }
    for &other in rounds.quantities.iter().filter(|other| other.now < now) {
        if rounds.counter.is_none() && rounds.is_fixed(step) && rounds.is_fixed(other.step) {
            facts.push(t.eq(t.mul(grown(quantity), other.step), t.mul(grown(other), step)));
        } else if !rounds.is_fixed(step) {
            // What one gains the other loses, or the two share out the rounds.
            let together = rounds
                .completed
                .simplify(t.map_cases(step, &mut |own| t.map_cases(other.step, &mut |theirs| t.add(own, theirs))));
            let per_round = t
                .as_int(together)
                .map(|sum| if sum == 0.into() { Some(together) } else { Some(t.mul(rounds.count()?, together)) });
            facts.extend(
                per_round.flatten().map(|sum| t.eq(t.add(now, other.now), t.add(t.add(initial, other.initial), sum))),
            );
        }
    }
    facts
}

/// What a variable holds, where that is more than a number of steps.
fn contents(rounds: &Rounds, symbol: &Symbol) -> Vec<Term> {
    match rounds.t.ty(symbol.variable) {
        Type::Vector(_) => elements(rounds, symbol),
        Type::Bool => flag(rounds, symbol).into_iter().collect(),
        _ => selection(rounds, symbol),
    }
}

fn elements(rounds: &Rounds, symbol: &Symbol) -> Vec<Term> {
    let (t, &Symbol { variable, initial, next, .. }) = (rounds.t, symbol);
    let unchanged = |low: Term, high: Term| {
        let j = t.variable("j", &Type::Num);
        t.forall_in(j, low, high, t.eq(t.at(variable, j), t.at(initial, j)))
    };
    if rounds.is_popped(symbol) {
        return vec![unchanged(t.int(0), t.len(variable))];
    }
    if let Some(index) = rounds.written_index(symbol) {
        let written = rounds.in_every_round(&[variable], &|before| {
            holds(rounds, t.at(variable, rounds.in_round(index, before)), t.at(next, index), before)
        });
        let first = rounds.in_round(index, t.int(0));
        let goes_up = t.as_int(t.sub(rounds.in_round(index, t.int(1)), first)).is_some_and(|step| step.is_positive());
        let beyond = |index: Term| t.add(index, t.int(1));
        let (low, high) = if goes_up { (first, index) } else { (beyond(index), beyond(first)) };
        return written.into_iter().chain([unchanged(high, t.len(variable)), unchanged(t.int(0), low)]).collect();
    }
    let mut facts = vec![unchanged(t.int(0), t.len(initial))];
    let pushed = |next: Term| {
        let node = t.node(next);
        (node.op == Op::Concat && node.args[0] == variable && t.node(node.args[1]).op == Op::Vector)
            .then(|| t.node(node.args[1]).args.clone())
    };
    let cases: Vec<(Term, Option<Vec<Term>>)> =
        t.cases(next).into_iter().map(|(guard, next)| (guard, pushed(next))).collect();
    if cases.iter().all(|(_, pushed)| pushed.as_ref().is_some_and(|pushed| pushed.len() == 1)) {
        let element = t.map_cases(next, &mut |next| pushed(next).map_or(next, |pushed| pushed[0]));
        facts.extend(rounds.in_every_round(&[variable], &|before| {
            holds(rounds, t.at(variable, t.add(t.len(initial), before)), element, before)
        }));
        return facts;
    }
    for (guard, element) in cases.into_iter().filter_map(|(guard, pushed)| Some((guard, *pushed?.first()?))) {
        let j = t.variable("j", &Type::Num);
        let (kept, source) = (t.at(variable, j), t.node(rounds.in_round(element, j)));
        let of_kept = |fact: Term| t.forall_in(j, t.len(initial), t.len(variable), fact);
        facts.push(of_kept(t.substitute(guard, &[(element, kept)])));
        // The spec function says the rest, at less cost to the solver.
        if rounds.folded(variable, j).is_some() {
            continue;
        }
        facts.extend((source.op == Op::At).then(|| of_kept(t.contains(source.args[0], kept))));
        let is_kept = |before: Term| {
            t.implies(rounds.in_round(guard, before), t.contains(variable, rounds.in_round(element, before)))
        };
        facts.extend(rounds.in_every_round(&[variable], &is_kept));
    }
    facts
}

/// That `place` holds the `value` of an earlier round, which may be what a call left behind a `&mut`.
fn holds(rounds: &Rounds, place: Term, value: Term, before: Term) -> Term {
    let t = rounds.t;
    if let Op::Final { effect, .. } = t.node(value).op {
        let anywhere = t.state(Op::Anywhere);
        if t.effect(effect).before == anywhere {
            return t.substitute(rounds.in_round(t.ensures(effect, anywhere, anywhere), before), &[(value, place)]);
        }
    }
    t.eq(place, rounds.in_round(value, before))
}

/// A flag that is only ever raised tells whether some round did so; likewise one that is only lowered.
fn flag(rounds: &Rounds, symbol: &Symbol) -> Option<Term> {
    let (t, &Symbol { variable, initial, next, .. }) = (rounds.t, symbol);
    let from = |value: bool| t.substitute(next, &[(variable, t.bool(value))]);
    let stays =
        |value: bool| t.as_bool(from(value)) == Some(value) || rounds.completed.value_of(variable) == Some(!value);
    let always = |fact: Term| rounds.in_every_round(&[], &|before| rounds.in_round(fact, before));
    match (stays(true), stays(false)) {
        (true, _) => Some(t.eq(variable, t.or(initial, t.not(always(t.not(from(false)))?)))),
        (_, true) => Some(t.eq(variable, t.and(initial, always(from(true))?))),
        _ => None,
    }
}

/// A variable that some rounds overwrite holds one of their values, and perhaps the greatest or the least.
fn selection(rounds: &Rounds, symbol: &Symbol) -> Vec<Term> {
    let (t, &Symbol { variable, initial, next, .. }) = (rounds.t, symbol);
    let cases: Vec<(Term, Term)> = t.cases(next).into_iter().filter(|(_, value)| *value != variable).collect();
    let [(guard, value)] = cases[..] else { return Vec::new() };
    if t.mentions(value, variable) {
        return Vec::new();
    }
    let is_compared = t.mentions(guard, variable);
    let condition = if is_compared { t.bool(true) } else { guard };
    let differs = |before: Term| {
        t.implies(rounds.in_round(condition, before), t.not(t.eq(variable, rounds.in_round(value, before))))
    };
    let mut facts: Vec<Term> = rounds
        .in_every_round(&[variable], &differs)
        .map(|never| t.or(t.eq(variable, initial), t.not(never)))
        .into_iter()
        .collect();
    facts.extend(latch(rounds, symbol, guard, value));
    let guard = t.conjuncts(guard).into_iter().rfind(|&test| t.mentions(test, variable)).unwrap_or(guard);
    let test = t.node(guard);
    if is_compared && t.inequalities(guard).is_some() {
        let weakened = t.or(t.not(guard), t.eq(test.args[0], test.args[1]));
        let weakest = [BinaryOp::Le, BinaryOp::Ge]
            .map(|op| t.compare(op, test.args[0], test.args[1]))
            .into_iter()
            .find(|&fact| Facts::new(t).with(weakened).proves(fact));
        facts.extend(
            weakest.and_then(|fact| rounds.in_every_round(&[variable], &|before| rounds.in_round(fact, before))),
        );
    }
    facts
}

/// A loop that ends once the variable is set has set it in its last round or not at all.
fn latch(rounds: &Rounds, &Symbol { variable, initial, .. }: &Symbol, guard: Term, value: Term) -> Vec<Term> {
    let t = rounds.t;
    let is_tested = t.mentions(rounds.summary.repeats, variable) && !t.mentions(guard, variable);
    let Some(count) = rounds.count().filter(|_| is_tested) else { return Vec::new() };
    let (last, j) = (t.sub(count, t.int(1)), t.variable("j", &Type::Num));
    let never_before = |end: Term| t.forall_in(j, t.int(0), end, t.not(rounds.in_round(guard, j)));
    let is_set = [
        t.lt(t.int(0), count),
        rounds.in_round(guard, last),
        t.eq(variable, rounds.in_round(value, last)),
        never_before(last),
    ];
    vec![t.or(t.and(t.eq(variable, initial), never_before(count)), t.all(is_set))]
}

/// A goal as it is, and with the counter for the limit that it reaches in the end.
fn generalized(rounds: &Rounds, goal: Term) -> Vec<Term> {
    let t = rounds.t;
    let tests = t.conjuncts(rounds.summary.repeats);
    let run_out = tests.iter().find(|&&test| is_linear(rounds, test)).map_or(t.bool(true), |&test| t.not(test));
    let goal = Facts::new(t).with(run_out).simplify(goal);
    let mut variants = vec![goal];
    if let (Some(counter), Some(limit), Some(count)) = (rounds.counter, rounds.limit(), rounds.count()) {
        for (bound, progress) in
            [(limit, counter.now), (counter.initial, count)].into_iter().filter(|(bound, _)| t.as_int(*bound).is_none())
        {
            let is_bound = |part: Term| part == bound || rounds.solutions().contains(&(part, bound));
            variants.push(t.replace(goal, &|part| is_bound(part).then_some(progress)));
        }
    }
    variants.into_iter().flat_map(|variant| t.conjuncts(variant)).collect()
}
