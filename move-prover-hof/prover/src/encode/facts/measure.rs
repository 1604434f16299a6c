//! Guesses what a recursion decreases. Any guess is sound, since the decrease is then demanded.

use move_prover_ivl::{Op, Sort, Term, Terms};

/// Integers over `params`, most significant first,
/// from the arguments of the recursive calls and the comparisons that guard them.
pub fn guess_measure(t: &Terms, params: &[Term], calls: &[Vec<Term>], conditions: &[Term]) -> Vec<Term> {
    let mentions = |term: Term, part: Term| {
        let mut found = false;
        t.visit(term, &mut |inner| found |= inner == part);
        found
    };
    let mut comparisons = Vec::new();
    for &condition in conditions {
        t.visit(condition, &mut |term| {
            let node = t.node(term);
            let is_arithmetic = matches!(node.op, Op::Le | Op::Lt | Op::Eq) && t.sort_of(node.args[0]) == Sort::INT;
            if is_arithmetic && t.free_vars(term).iter().all(|var| params.contains(var)) {
                comparisons.extend([(node.args[0], node.args[1]), (node.args[1], node.args[0])]);
            }
        });
    }
    let is_about = |side: Term, param: Term| {
        let node = t.node(side);
        side == param
            || matches!(node.op, Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod) && node.args.contains(&param)
    };
    let (mut counters, mut others) = (Vec::new(), Vec::new());
    for (position, &param) in params.iter().enumerate() {
        let args = calls.iter().filter_map(|call| call.get(position).copied());
        let changed: Vec<Term> = args.filter(|&arg| arg != param && t.sort_of(arg) == t.sort_of(param)).collect();
        if changed.iter().any(|&arg| t.node(arg).op == Op::SeqSlice) {
            counters.push(t.seq_len(param));
        } else if t.sort_of(param) == Sort::INT && !changed.is_empty() {
            let mut bounds =
                comparisons.iter().filter(|(side, other)| is_about(*side, param) && !mentions(*other, param));
            let first_bound = bounds.next().map(|(_, bound)| *bound);
            let bound =
                bounds.map(|(_, bound)| *bound).chain(first_bound).find(|&b| t.as_int(b).is_none()).or(first_bound);
            match (changed.iter().map(|&arg| direction(t, arg, param)).max().flatten(), bound) {
                (Some(Direction::Down), Some(_)) => counters.push(param),
                (Some(Direction::Up), Some(bound)) => counters.push(t.sub(bound, param)),
                (Some(Direction::Down), None) => others.push(param),
                (None, Some(bound)) if params[..position].contains(&bound) => others.push(t.sub(param, bound)),
                _ => {}
            }
        }
    }
    if counters.is_empty() { others } else { counters }
}

/// Whether a step from `before` to `after` is one that cannot go on for ever. With `may_stay`, something else
/// must decrease where the measure does not.
pub fn is_below(t: &Terms, after: &[Term], before: &[Term], may_stay: bool) -> Term {
    let part = |measure: &[Term], position: usize| measure.get(position).copied().unwrap_or(t.int(0));
    (0..after.len().max(before.len())).rev().fold(t.bool(may_stay), |later, position| {
        let (after, before) = (part(after, position), part(before, position));
        t.or(t.and(t.le(t.int(0), before), t.lt(after, before)), t.and(t.le(after, before), later))
    })
}

/// A measure over `params`, at `args`.
pub fn measure_at(t: &Terms, measure: &[Term], params: &[Term], args: &[Term]) -> Vec<Term> {
    let actuals: Vec<(Term, Term)> = params.iter().copied().zip(args.iter().copied()).collect();
    measure.iter().map(|&part| t.substitute(part, &actuals)).collect()
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Direction {
    Up,
    Down,
}

fn direction(t: &Terms, arg: Term, param: Term) -> Option<Direction> {
    let node = t.node(arg);
    let is_negative = |term: &Term| t.as_int(*term).is_some_and(|value| value < 0.into());
    match (&node.op, &node.args[..]) {
        (Op::Sub | Op::Div, [first, _]) | (Op::Mod, [_, first]) if *first == param => Some(Direction::Down),
        (Op::Add, parts) if parts.contains(&param) && parts.iter().any(is_negative) => Some(Direction::Down),
        (Op::Add | Op::Mul, parts) if parts.contains(&param) => Some(Direction::Up),
        // A quotient or a remainder whose sign is not known.
        (Op::Ite, &[_, then, _]) => direction(t, then, param),
        _ => None,
    }
}
