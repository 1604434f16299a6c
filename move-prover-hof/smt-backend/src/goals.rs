//! Reshapes a formula that is to be proved: replaces its universal variables by new constants, and cuts it up.

use move_prover_ivl::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// A formula that is valid for all values of some new constants exactly if `goal` is.
pub fn skolemize(terms: &Terms, goal: Term) -> Term {
    skolemize_shared(terms, goal, &mut FxHashMap::default())
}

fn skolemize_shared(terms: &Terms, goal: Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if !terms.has_quantifier(goal) {
        return goal;
    }
    if let Some(known) = done.get(&goal) {
        return *known;
    }
    let node = terms.node(goal);
    let result = match &node.op {
        Op::Forall(binding) => {
            let constant = |var: &Term| (*var, terms.fresh(&terms.display(*var), terms.sort_of(*var)));
            let body = terms.substitute(node.args[0], &binding.vars.iter().map(constant).collect::<Vec<_>>());
            skolemize_shared(terms, body, done)
        }
        // Premises stay as they are: they are path conditions, which assumptions share.
        Op::And | Op::Or | Op::Implies | Op::Ite => {
            let mut args = node.args.clone();
            let first = usize::from(matches!(node.op, Op::Implies | Op::Ite));
            args[first..].iter_mut().for_each(|arg| *arg = skolemize_shared(terms, *arg, done));
            terms.make(node.op.clone(), Sort::BOOL, args)
        }
        _ => goal,
    };
    done.insert(goal, result);
    result
}

/// At most about `limit` formulas whose conjunction is `goal`.
pub fn conjuncts(terms: &Terms, goal: Term, limit: usize) -> Vec<Term> {
    let node = terms.node(goal);
    let under = |premise, conclusion, limit| -> Vec<Term> {
        conjuncts(terms, conclusion, limit).into_iter().map(|part| terms.implies(premise, part)).collect()
    };
    match (&node.op, &node.args[..]) {
        _ if limit < 2 => vec![goal],
        (Op::And, args) => args.iter().flat_map(|arg| conjuncts(terms, *arg, limit / args.len())).collect(),
        (Op::Implies, &[premise, conclusion]) => under(premise, conclusion, limit),
        (Op::Ite, &[test, a, b]) => [under(test, a, limit / 2), under(terms.not(test), b, limit / 2)].concat(),
        (Op::Eq, &[a, b]) if terms.sort_of(a) == Sort::BOOL => {
            [under(a, b, limit / 2), under(b, a, limit / 2)].concat()
        }
        _ => vec![goal],
    }
}
