//! Who may call a function, and who may pack, unpack, select from and store a struct. Specifications may do anything.

use crate::env::Env;
use crate::*;
use move_syntax::{Diagnostic, Loc};

/// Checks the calls as they are written, before inline functions are expanded.
pub(super) fn check_calls(env: &mut Env) {
    let mut errors = Vec::new();
    for function in env.program.functions.iter().filter(|function| env.program[function.module].is_target) {
        let mut access = Access { env, from: function.module, errors: &mut errors, user: function };
        function.body.iter().for_each(|body| body.visit_code(&mut |exp| access.call(exp)));
    }
    env.diagnostics.append(&mut errors);
}

/// Checks code in which inline functions are expanded: what they do counts as done by their caller.
pub(super) fn check_expanded(env: &mut Env, function: FunId, code: &Exp) {
    let (user, mut errors) = (&env.program[function], Vec::new());
    // What an inline function may do depends on where it is expanded.
    if env.program[user.module].is_target && !user.is_inline {
        let mut access = Access { env, from: user.module, errors: &mut errors, user };
        code.visit_code(&mut |exp| {
            access.call(exp);
            access.struct_operation(exp);
        });
    }
    env.diagnostics.append(&mut errors);
}

struct Access<'e, 'a> {
    env: &'e Env<'a>,
    from: ModuleId,
    user: &'e Function,
    errors: &'e mut Vec<Diagnostic>,
}

impl Access<'_, '_> {
    fn report(&mut self, loc: Loc, message: String) {
        self.errors.push(match self.user.loc.contains(loc) {
            true => Diagnostic::error(loc, message),
            false => Diagnostic::error(self.user.name_loc, message).with_label(loc, "in this expanded inline function"),
        });
    }

    fn call(&mut self, exp: &Exp) {
        let (ExpKind::Call { function, .. } | ExpKind::Closure { function, .. }) = exp.kind else { return };
        let program = &self.env.program;
        let Function { module, visibility, .. } = program[function];
        if self.env.is_visible(visibility, module, self.from) {
            return;
        }
        let (owner, from) = (program.module_name(module), &program[self.from].name);
        let reason = match visibility {
            _ if program[self.from].is_script => "it is not public".into(),
            Visibility::Friend => format!("module `{from}` is not a `friend` of `{owner}`"),
            Visibility::Package => "they are from different packages or addresses".into(),
            _ => format!("it is private to module `{owner}`"),
        };
        let (callee, user) = (program.function_name(function), &self.user.name);
        self.report(exp.loc, format!("function `{callee}` cannot be called from `{user}` because {reason}"));
    }

    fn struct_operation(&mut self, exp: &Exp) {
        match &exp.kind {
            ExpKind::Pack { .. } => self.contents("pack of", &exp.ty, exp.loc),
            ExpKind::Select { base, .. } => self.contents("access of a field of", &base.ty, exp.loc),
            ExpKind::Is { value, .. } => self.contents("variant test of", &value.ty, exp.loc),
            ExpKind::Global(_) | ExpKind::MoveFrom(_) => self.storage(&exp.ty, exp.loc),
            ExpKind::Exists(ty, _) => self.storage(ty, exp.loc),
            ExpKind::MoveTo { value, .. } => self.storage(&value.ty, exp.loc),
            ExpKind::AssignPattern(pattern, _) => self.pattern(pattern),
            ExpKind::Match { arms, .. } => arms.iter().for_each(|arm| self.pattern(&arm.pattern)),
            ExpKind::Lambda(lambda) => lambda.params.iter().for_each(|param| self.pattern(param)),
            ExpKind::Block { statements, .. } => {
                for statement in statements {
                    if let Statement::Let(pattern, _) = statement {
                        self.pattern(pattern);
                    }
                }
            }
            _ => {}
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        if let PatternKind::Struct { .. } = pattern.kind {
            self.contents("unpack of", &pattern.ty, pattern.loc);
        }
        if let PatternKind::Tuple(parts) | PatternKind::Struct { fields: parts, .. } = &pattern.kind {
            parts.iter().for_each(|part| self.pattern(part));
        }
    }

    fn contents(&mut self, operation: &str, ty: &Type, loc: Loc) {
        let Type::Struct(id, _) = ty.dereferenced() else { return };
        let declared = &self.env.program[*id];
        if !self.env.is_visible(declared.visibility, declared.module, self.from)
            && declared.wrapped_function().is_none()
        {
            self.outside(operation, declared, loc);
        }
    }

    fn storage(&mut self, ty: &Type, loc: Loc) {
        match ty {
            Type::Struct(id, _) if self.env.program[*id].module == self.from => {}
            Type::Struct(id, _) => self.outside("storage operation on", &self.env.program[*id], loc),
            _ => self.report(loc, "a storage operation needs a struct of the current module".into()),
        }
    }

    fn outside(&mut self, operation: &str, declared: &Struct, loc: Loc) {
        let (name, owner) = (&declared.name, self.env.program.module_name(declared.module));
        let rule = format!("can only be done within the defining module `{owner}`");
        self.report(loc, format!("invalid operation: {operation} `{name}` {rule}"));
    }
}
