//! What the Aptos compiler refuses of the specifications that we read. It type-checks those in `sources/`.

use move_model::{Builtin, Exp, ExpKind, Function, LabelId, StateRange};
use std::collections::BTreeSet;

/// In a loop invariant it takes `old` only of a `&mut` parameter as a whole.
pub(crate) fn takes_invariant(function: &Function, invariant: &Exp) -> bool {
    let is_lent = |exp: &Exp| matches!(exp.kind, ExpKind::Local(local, _) if function.scope.params().get(local.index()).is_some_and(|param| param.ty.is_mut_ref()));
    let mut is_taken = true;
    invariant.visit(&mut |part| is_taken &= !matches!(&part.kind, ExpKind::Old(inner) if !is_lent(inner)));
    is_taken
}

/// It wants each label that is defined to be the state in which memory is read or a call starts.
pub(crate) fn takes_labels<'e>(clauses: impl IntoIterator<Item = &'e Exp>) -> bool {
    let (mut defined, mut used) = (BTreeSet::<LabelId>::new(), BTreeSet::new());
    for clause in clauses {
        clause.visit(&mut |part| {
            let ExpKind::InState(range, inner) = &part.kind else { return };
            let (start, end) = match *range {
                StateRange::At(label) => (Some(label), None),
                StateRange::Between(start, end) => (start, end),
            };
            defined.extend(end);
            used.extend(start.filter(|_| needs_a_state(inner)));
        });
    }
    defined.is_subset(&used)
}

fn needs_a_state(exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::Global(_) | ExpKind::Exists(..) | ExpKind::Behavior(_) => true,
        ExpKind::Builtin(Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_), _) => true,
        ExpKind::InState(..) => false,
        _ => exp.children().into_iter().any(needs_a_state),
    }
}
