//! Which lambdas the compiler turns into a closure of an existing function. That decides whether two lambdas are equal,
//! and whether one can be stored, so the rules are the compiler's to the letter.

use super::{BinaryOp, Exp, ExpKind, FunId, Lambda, LocalUse, Pattern, PatternKind, Program, Type, UnaryOp};

impl Lambda {
    /// The closure that it equals, where it only passes its parameters on, in order, to a Move function whose other
    /// arguments can be computed when the closure is made.
    pub(crate) fn curried(&self, program: &Program) -> Option<ExpKind> {
        let ExpKind::Call { function, type_args, args } = &self.body.unbraced().kind else { return None };
        if !is_compiled(program, *function) {
            return None;
        }
        let own: Vec<_> = self.params.iter().flat_map(Pattern::bound_locals).collect();
        let mut params = self.params.iter().peekable();
        let (mut mask, mut captured) = (Vec::new(), Vec::new());
        for arg in args {
            let is_captured = params.next_if(|param| passes(param, arg)).is_none();
            if is_captured && (!is_capturable(arg) || own.iter().any(|param| arg.free_locals().contains(param))) {
                return None;
            }
            mask.push(is_captured);
            captured.extend(is_captured.then(|| arg.clone()));
        }
        let closure = ExpKind::Closure { function: *function, type_args: type_args.clone(), mask, captured };
        params.next().is_none().then_some(closure)
    }
}

/// Whether the VM knows the function. The natives of `vector`, but for one, are instructions.
fn is_compiled(program: &Program, id: FunId) -> bool {
    let (function, module) = (&program[id], &program[program[id].module]);
    let is_vector = module.name == "vector" && module.address == 1u8.into();
    let is_instruction = is_vector && function.is_native && function.name != "move_range";
    !function.is_inline && !is_instruction
}

fn passes(param: &Pattern, arg: &Exp) -> bool {
    matches!((&param.kind, &arg.kind), (PatternKind::Bind(param), ExpKind::Local(arg, LocalUse::Implicit)) if param == arg)
}

/// `&&` is missing in the compiler too.
fn is_capturable(exp: &Exp) -> bool {
    use BinaryOp::*;
    let exp = exp.unbraced();
    let is_allowed = match &exp.kind {
        ExpKind::Local(_, LocalUse::Implicit) | ExpKind::Literal(_) | ExpKind::Constant(_) => true,
        ExpKind::Unary(UnaryOp::Not, _) | ExpKind::Is { .. } | ExpKind::If { .. } => true,
        ExpKind::Binary(BitAnd | BitOr | BitXor | Or | Eq | Ne, ..) => true,
        // On other types these are calls of `cmp::compare`.
        ExpKind::Binary(Lt | Le | Gt | Ge, left, _) => matches!(left.ty, Type::Int(_) | Type::Num),
        _ => false,
    };
    is_allowed && exp.children().into_iter().all(is_capturable)
}
