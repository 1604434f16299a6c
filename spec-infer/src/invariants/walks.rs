//! A function whose one loop has all its effects on memory, as a walk along a sequence of states.

use super::rounds::Rounds;
use crate::context::Context;
use crate::logic::{Change, Facts, Op, Term, Terms};
use crate::wp::{AbortCode, Analysis, Behavior, Event};
use move_model::Type;
use move_stackless_bytecode::Body;
use std::collections::BTreeSet;

/// Its terms speak of the round after `index` others. They may hold the variables of `carried` and `sums`.
pub(crate) struct Walk {
    pub index: Term,
    /// The effect that stands for all earlier rounds.
    pub earlier: usize,
    /// Each guard, with an operation that leads from one state to another.
    pub steps: Vec<(Term, Term)>,
    /// The effects with which a round may end.
    pub last_effects: Vec<usize>,
    pub length: Length,
    pub aborts_in_round: Vec<Abort>,
    /// These and the outputs speak of the round in which the loop is left.
    pub other_aborts: Vec<Abort>,
    /// Each result and `&mut` parameter, with its value.
    pub outputs: Vec<(Term, Output)>,
    /// A variable that holds the last result of the one step, with its first value.
    pub carried: Option<(Term, Term)>,
    pub sums: Vec<Sum>,
}

#[derive(Clone, Copy)]
pub(crate) struct Abort {
    pub condition: Term,
    pub code: Option<Term>,
}

pub(crate) enum Length {
    Known(Term),
    /// The loop ends in the first round of which this is false.
    While(Term),
}

pub(crate) enum Output {
    Value(Term),
    /// A vector with this element for each round.
    Collected(Term),
}

pub(crate) struct Sum {
    pub variable: Term,
    pub initial: Term,
    pub summand: Term,
}

pub(crate) fn as_walk<'a>(t: &'a Terms<'a>, cx: &Context, body: &Body) -> Option<Walk> {
    let opened = BTreeSet::new();
    let mut analysis = Analysis::new(t, cx, body.function, &opened);
    let Behavior { claims, exit } = analysis.run(body);
    let ([summary], Some(exit)) = (&analysis.loops[..], exit) else { return None };
    let (earlier, _) = t.effect_of(summary.memory).filter(|(_, it)| matches!(it.change, Change::Rounds(_)))?;
    let (rounds, index) = (Rounds::new(&analysis, 0), t.variable("i", &Type::Num));
    let known_length = rounds.length();
    let in_round = if known_length.is_some() { rounds.completed.clone() } else { Facts::new(t) };
    let at_index = |term: Term| Facts::new(t).simplify(rounds.in_round(term, index));

    let (mut steps, mut effects, mut aborts_in_round, mut other_aborts) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for claim in &claims {
        let code = match claim.code {
            AbortCode::Value(code) if rounds.is_fixed(code) && t.is_number(code) => Some(code),
            _ => None,
        };
        let abort = |condition: Term| Abort { condition: at_index(condition), code };
        match (&claim.event, claim.inside.is_empty()) {
            (Event::AbortsIf(_), true) => other_aborts.extend(claim.abort_condition(t).map(abort)),
            (Event::AbortsIf(_), false) => {
                aborts_in_round.extend(claim.abort_condition(t).map(|it| abort(in_round.simplify(it))))
            }
            (&Event::Effect(id), false) if !matches!(&t.effect(id).change, Change::Call { places, .. } if !places.is_empty()) =>
            {
                effects.push(id);
                for (case, before) in t.cases(t.effect(id).before) {
                    steps.push((
                        at_index(in_round.simplify(t.and(claim.guard, case))),
                        rounds.in_round(t.transition(id, before), index),
                    ));
                }
            }
            (Event::Loop(_), _) if t.as_bool(claim.guard) == Some(true) => {}
            (Event::Writes(..), _) => {}
            // As `for_each` does to consume a vector from the front.
            (&Event::Effect(id), true) if t.finals(id).first().is_some_and(|&it| t.reversal_of(it).is_some()) => {}
            _ => return None,
        }
    }
    let is_possible = |condition: &Term| t.as_bool(*condition) != Some(false);
    steps.retain(|(guard, _)| is_possible(guard));
    let at_end = |condition: Term| {
        known_length.map_or(condition, |length| Facts::new(t).simplify(t.substitute(condition, &[(index, length)])))
    };
    other_aborts.retain(|it| is_possible(&at_end(it.condition)));
    // What an earlier clause covers needs no clause of its own.
    let on_entry =
        other_aborts.iter().map(|it| it.condition).filter(|&it| !t.mentions(it, index) && rounds.is_fixed(it));
    let mut known =
        Facts::new(t).with(t.not(t.any(on_entry))).with(t.all(known_length.map(|length| t.lt(index, length))));
    aborts_in_round.retain(|it| {
        let is_new = !known.proves(t.not(it.condition));
        known.assume(t.not(it.condition));
        is_new
    });
    let is_followed = |id: &usize| {
        effects.iter().any(|&other| t.effects_between(summary.memory, t.effect(other).before).contains(id))
    };
    let last_effects = effects.iter().copied().filter(|id| !is_followed(id)).collect();

    let result = match effects[..] {
        [only] if let Change::Call { call, .. } = t.effect(only).change => t.results(call),
        _ => Vec::new(),
    };
    let carried =
        rounds.symbols.iter().find(|symbol| result == [symbol.next]).map(|symbol| (symbol.variable, symbol.initial));
    let is_sum = |quantity: &&super::rounds::Quantity| {
        matches!(t.node(quantity.now).op, Op::Var(_))
            && rounds.after(**quantity, index).is_none()
            && !t.mentions(quantity.step, quantity.now)
    };
    let sums = rounds.quantities.iter().filter(is_sum).map(|it| Sum {
        variable: it.now,
        initial: it.initial,
        summand: at_index(it.step),
    });
    let output = |value: Term| {
        let collected =
            rounds.symbols.iter().find(|symbol| symbol.variable == value && known_length.is_some()).and_then(
                |symbol| {
                    let (initial, next) = (t.node(symbol.initial), t.node(symbol.next));
                    let pushed = t.node(*next.args.last().filter(|_| next.op == Op::Concat && next.args[0] == value)?);
                    (initial.op == Op::Vector
                        && initial.args.is_empty()
                        && pushed.op == Op::Vector
                        && pushed.args.len() == 1)
                        .then(|| pushed.args[0])
                },
            );
        collected.map_or_else(|| Output::Value(at_index(value)), |element| Output::Collected(at_index(element)))
    };
    Some(Walk {
        index,
        earlier,
        steps,
        last_effects,
        length: known_length.map_or_else(|| Length::While(at_index(summary.repeats)), Length::Known),
        aborts_in_round,
        other_aborts,
        outputs: analysis.seen_by_caller(&exit).into_iter().map(|(place, value)| (place, output(value))).collect(),
        carried,
        sums: sums.collect(),
    })
}
