//! Chooses the terms of a contract that get a `let`, and their names.

use crate::logic::{Op, Term, Terms};
use crate::text::name_for;
use move_model::{FunId, Type};
use rustc_hash::FxHashMap;

/// A term of this size is hard to read in place.
const LARGE: usize = 24;

/// Words that a `let` must not hide.
pub(super) const RESERVED: &[&str] = &[
    "result",
    "old",
    "len",
    "update",
    "remove",
    "publish",
    "exists",
    "forall",
    "choose",
    "global",
    "vector",
    "vec",
    "concat",
    "contains",
    "range",
    "post",
    "where",
    "with",
    "spec",
    "self",
    "address",
    "module",
    "struct",
    "enum",
    "match",
    "loop",
    "move",
    "copy",
    "const",
    "use",
    "fun",
    "friend",
    "script",
    "public",
    "native",
    "invariant",
    "abort",
    "return",
    "break",
    "continue",
    "let",
    "as",
    "if",
    "else",
    "while",
];

/// A term is worth a `let` if it repeats and naming it saves enough, or it is large and the code named it.
pub(super) fn shared_terms(
    t: &Terms,
    function: FunId,
    roots: &[Term],
    names: &FxHashMap<Term, String>,
) -> FxHashMap<Term, String> {
    let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
    roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);
    let (mut shared, lent) = (FxHashMap::default(), lent_places(t, roots));
    // A term comes before its arguments, so its count is complete when it is passed on.
    for term in t.subterms(roots.iter().copied()).into_iter().rev() {
        let (node, count, size) = (t.node(term), uses.get(&term).copied().unwrap_or(0), weight(t, term));
        let is_value = node.ty != Type::unit() && !matches!(node.ty, Type::Function(_)) && !node.args.is_empty();
        let is_worth_it = match names.get(&term) {
            _ if node.ty == Type::Bool => count > 1 && size >= 16,
            Some(_) => count > 1 && size >= 4 || size >= LARGE && !roots.contains(&term),
            None if matches!(node.op, Op::Binary(_)) => {
                count > 1 && size >= 5 && (count - 1).saturating_mul(size) >= 14
            }
            None => count > 1 && size >= 4 && (count - 1).saturating_mul(size) >= 10,
        };
        let is_shared = is_value
            && !lent.contains(&term)
            && is_worth_it
            && t.free_variables(term).is_empty()
            && !t.mentions_op(term, |op| matches!(op, Op::Exit | Op::Result(_) | Op::Mutation(..)));
        if is_shared || matches!(node.op, Op::Nth(_)) {
            shared.insert(
                term,
                names
                    .get(&term)
                    .map_or_else(|| name_for(t, function, term), |name| name.trim_start_matches('_').to_owned()),
            );
        }
        node.args.iter().for_each(|&arg| *uses.entry(arg).or_default() += if is_shared { 1 } else { count.min(64) });
    }
    shared
}

/// The places by which an `ensures_of` defines its label. They have to stand there as they are.
fn lent_places(t: &Terms, roots: &[Term]) -> Vec<Term> {
    let calls = t.subterms(roots.iter().copied()).into_iter().filter(|&term| t.node(term).op == Op::Ensures);
    let of_call = |ensures: Term| {
        let after = t.node(ensures).args[1];
        t.subterms([ensures]).into_iter().filter(move |&part| t.effect_of(after).is_some() && t.mentions(part, after))
    };
    calls.flat_map(of_call).collect()
}

/// About how much room the term takes.
fn weight(t: &Terms, term: Term) -> usize {
    if t.size(term) >= LARGE {
        return t.size(term);
    }
    let is_wordy = |part: &Term| {
        matches!(t.node(*part).op, Op::AddressOf | Op::Apply(..) | Op::Results | Op::After(_) | Op::Choose)
    };
    t.size(term).saturating_add(2 * t.subterms([term]).iter().filter(|part| is_wordy(part)).count())
}
