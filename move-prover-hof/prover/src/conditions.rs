//! Whether a target's source gives it something to prove. Its encoding does not tell, since that drops each goal that
//! simplifies to `true`.

use crate::Target;
use crate::context::{Context, has_precondition};
use move_model::{ConditionKind, Spec, Type};
use move_stackless_bytecode::{Instruction, Op};

pub(crate) fn are_written(cx: &Context, target: Target) -> bool {
    let program = cx.program;
    let function = match target {
        Target::Function(id) => id,
        Target::Lemma(id) => return claims(&program[id].spec),
    };
    let Some(body) = cx.bytecode.body(function) else { return false };
    let owes = |at: &Instruction| match &at.op {
        Op::Spec(spec) => claims(spec),
        Op::Call { function, .. } => has_precondition(program, *function),
        Op::Pack { .. } => {
            matches!(&body.temps[at.dests[0].index()], Type::Struct(id, _) if claims(&program[*id].spec))
        }
        _ => false,
    };
    claims(&program[function].spec)
        || program.pragma_is_set(function, "aborts_if_is_strict")
        || body.loops.iter().any(|it| claims(&it.spec))
        || body.instructions().any(owes)
}

/// What is only assumed, here or by callers, is no claim.
fn claims(spec: &Spec) -> bool {
    spec.conditions.iter().any(|condition| {
        !matches!(condition.kind, ConditionKind::Requires(_) | ConditionKind::Assume(_) | ConditionKind::Update { .. })
            && !condition.properties.is_set("abstract")
    })
}
