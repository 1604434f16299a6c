//! Blocks, branches, loops and jumps.

use super::unify::Bound;
use super::{Checker, broken};
use crate::*;
use move_syntax::{Loc, ast};

pub(super) struct OpenLoop<'a> {
    id: LoopId,
    label: Option<&'a str>,
    has_break: bool,
}

impl<'a> Checker<'_, 'a> {
    pub fn function_body(&mut self, body: &'a ast::Exp, result: &Type) -> Exp {
        self.return_type = Some(result.clone());
        self.check(body, result)
    }

    pub(super) fn block(&mut self, block: &'a ast::Block, hint: Option<&Type>, loc: Loc) -> Exp {
        self.add_uses(&block.uses);
        let mut statements: Vec<_> = block.statements.iter().map(|statement| self.statement(statement)).collect();
        let mut result = block.result.as_ref().map(|result| self.exp(result, hint));
        // `{ return x; }` has any type, like `{ return x }`.
        if result.is_none()
            && hint.is_none_or(|hint| self.head(hint) != Type::unit())
            && let Some(Statement::Exp(last)) = statements.pop_if(|it| matches!(it, Statement::Exp(it) if jumps(it)))
        {
            result = Some(Exp { ty: self.diverging(hint, loc), ..last });
        }
        // To the compiler `r.Variant.f` is a field of a field, so braces around it make a copy.
        if let (Some(ast::ExpKind::Field(written, _)), Some(ExpKind::Select { base, .. })) =
            (block.result.as_ref().map(|it| &it.kind), result.as_ref().map(|it| &it.kind))
            && matches!(&written.kind, ast::ExpKind::Field(whole, _) if whole.loc == base.loc)
            && !self.in_spec
        {
            statements.push(Statement::binding_nothing(loc));
        }
        let ty = result.as_ref().map_or_else(Type::unit, |result| result.ty.clone());
        ExpKind::Block { statements, result: result.map(Box::new) }.at(ty, loc)
    }

    fn statement(&mut self, statement: &'a ast::Statement) -> Statement {
        match statement {
            ast::Statement::Exp(exp) => {
                let is_jump = matches!(exp.kind, ast::ExpKind::Abort(_) | ast::ExpKind::Return(_));
                Statement::Exp(self.exp(exp, is_jump.then(Type::unit).as_ref()))
            }
            ast::Statement::Let(binding) => {
                if self.in_spec && binding.value.is_none() {
                    self.error(binding.loc, "a `let` in a specification needs a value");
                }
                let (pattern, value) = self.let_binding(&binding.pattern, binding.ty.as_ref(), binding.value.as_ref());
                Statement::Let(pattern, value)
            }
        }
    }

    pub(super) fn let_binding(
        &mut self,
        pattern: &'a ast::Pattern,
        ty: Option<&'a ast::Type>,
        value: Option<&'a ast::Exp>,
    ) -> (Pattern, Option<Exp>) {
        let ty = ty.map(|ty| self.ty(ty));
        let value = value.map(|value| match &ty {
            Some(ty) => self.check(value, ty),
            None => self.exp(value, None),
        });
        let ty = ty.or_else(|| value.as_ref().map(|value| value.ty.clone())).unwrap_or_else(|| self.fresh(pattern.loc));
        (self.declare_pattern(pattern, &self.value_of(&ty), false), value)
    }

    /// Checks a branch. `earlier` is the type of the one before it.
    fn branch(&mut self, exp: &'a ast::Exp, hint: Option<&Type>, earlier: Option<&Type>) -> Exp {
        let hint = hint.filter(|hint| !self.types.is_open(hint)).or(earlier).or(hint);
        self.exp(exp, hint)
    }

    pub(super) fn conditional(
        &mut self,
        condition: &'a ast::Exp,
        then: &'a ast::Exp,
        otherwise: Option<&'a ast::Exp>,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let condition = self.check(condition, &Type::Bool);
        let Some(otherwise) = otherwise else {
            let (condition, then) = (Box::new(condition), Box::new(self.check(then, &Type::unit())));
            return ExpKind::If { condition, then, otherwise: None }.at(Type::unit(), loc);
        };
        let mut then = self.branch(then, hint, None);
        let mut otherwise = self.branch(otherwise, hint, Some(&then.ty));
        let ty = self.join(&mut [&mut then, &mut otherwise], hint);
        Exp { ty, ..Exp::if_else(condition, then, otherwise, loc) }
    }

    pub(super) fn match_exp(
        &mut self,
        subject: &'a ast::Exp,
        arms: &'a [ast::Arm],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let subject = self.exp(subject, None);
        if self.types.is_open(&subject.ty) {
            self.try_decide(&subject);
        }
        let mut typed: Vec<Arm> = Vec::new();
        for arm in arms {
            let earlier = typed.first().map(|first| first.body.ty.clone());
            typed.push(self.scoped(|checker| {
                let pattern = checker.declare_pattern(&arm.pattern, &subject.ty, true);
                let guard = arm.guard.as_ref().map(|guard| checker.check(guard, &Type::Bool));
                Arm { pattern, guard, body: checker.branch(&arm.body, hint, earlier.as_ref()) }
            }));
        }
        let ty = match typed.is_empty() {
            true => self.diverging(hint, loc),
            false => self.join(&mut typed.iter_mut().map(|arm| &mut arm.body).collect::<Vec<_>>(), hint),
        };
        ExpKind::Match { subject: Box::new(subject), arms: typed }.at(ty, loc)
    }

    pub(super) fn loop_exp(&mut self, repeat: &'a ast::Loop, hint: Option<&Type>, loc: Loc) -> Exp {
        let id = LoopId(self.loop_count);
        self.loop_count += 1;
        let mut setup = Vec::new();
        let (mut condition, mut step) = (None, None);
        if let ast::LoopKind::For { variable, from, to } = &repeat.kind {
            let from = self.integer(from, None);
            let ty = from.ty.clone();
            // Before Move 2.5, the counter is in scope in the upper bound.
            let early = (self.env.input.language_version >= LanguageVersion(2, 5)).then(|| self.check(to, &ty));
            let counter = self.declare_local(variable, ty.clone());
            let to = early.unwrap_or_else(|| self.check(to, &ty));
            let (limit_pattern, limit) = self.scope.temporary("limit", &ty, to.loc);
            let read = Exp::of_local(counter, ty.clone(), variable.loc);
            condition = Some(Exp::predicate(BinaryOp::Lt, read.clone(), limit, variable.loc.to(to.loc)));
            let value = Box::new(Exp::literal(Literal::Int(1.into()), ty.clone(), variable.loc));
            let increment = ExpKind::Assign { place: Box::new(read), op: Some(BinaryOp::Add), value };
            step = Some(increment.at(Type::unit(), variable.loc));
            let first = Statement::Let(Pattern::bind(counter, ty, variable.loc), Some(from));
            setup = vec![first, Statement::Let(limit_pattern, Some(to))];
        }
        let label = repeat.label.as_ref().map(ast::Name::as_str);
        if let Some(name) = repeat.label.as_ref().filter(|_| self.loops.iter().any(|outer| outer.label == label)) {
            self.error(name.loc, format!("label `'{name}` is already used by an outer loop"));
        }
        self.loops.push(OpenLoop { id, label, has_break: false });
        if let ast::LoopKind::While(test) = &repeat.kind {
            condition = Some(self.check(test, &Type::Bool));
        }
        let mut body = self.check(&repeat.body, &Type::unit());
        let ends = self.loops.pop().is_some_and(|open| open.has_break) || condition.is_some();
        if let Some(condition) = condition {
            let exit = ExpKind::Break(id).at(Type::unit(), condition.loc);
            body = Exp::if_else(condition, body, exit, loc);
        }
        let spec = repeat.spec.as_ref().map_or_else(Spec::default, |block| self.code_spec(block));
        let ty = if ends { Type::unit() } else { self.diverging(hint, loc) };
        let repeat = Loop { id, spec, body, step, visible: self.visible_locals(), is_inlined: false };
        let repeat = ExpKind::Loop(Box::new(repeat)).at(ty, loc);
        if setup.is_empty() { repeat } else { Exp::block(setup, repeat, loc) }
    }

    pub(super) fn jump(&mut self, label: Option<&ast::Name>, is_break: bool, hint: Option<&Type>, loc: Loc) -> Exp {
        let target = self.loops.iter_mut().rev().find(|open| label.is_none_or(|it| open.label == Some(it.as_str())));
        let Some(target) = target else {
            return match label {
                Some(label) => self.fail(label.loc, format!("label `'{label}` undefined")),
                None => self.fail(loc, "missing enclosing loop statement"),
            };
        };
        target.has_break |= is_break;
        let kind = if is_break { ExpKind::Break(target.id) } else { ExpKind::Continue(target.id) };
        kind.at(self.diverging(hint, loc), loc)
    }

    pub(super) fn return_exp(&mut self, value: Option<&'a ast::Exp>, hint: Option<&Type>, loc: Loc) -> Exp {
        let Some(result) = self.return_type.clone() else { return self.fail(loc, "`return` outside of a function") };
        let value = match value {
            Some(value) => self.check(value, &result),
            None => self.coerce(Exp::unit(loc), &result),
        };
        ExpKind::Return(Box::new(value)).at(self.diverging(hint, loc), loc)
    }

    pub(super) fn abort(&mut self, code: &'a ast::Exp, hint: Option<&Type>, loc: Loc) -> Exp {
        let code = self.abort_code(code);
        ExpKind::Abort(Box::new(code)).at(self.diverging(hint, loc), loc)
    }

    /// A `u64`, or a message.
    pub(super) fn abort_code(&mut self, code: &'a ast::Exp) -> Exp {
        let code = self.exp(code, Some(&Type::U64));
        if !matches!(self.head(&code.ty), Type::Vector(_)) {
            return self.coerce(code, &Type::U64);
        }
        self.require_version(4, "abort messages", code.loc);
        self.coerce(code, &Type::vector(Type::U8))
    }

    /// The type of an expression that gives no value.
    fn diverging(&mut self, hint: Option<&Type>, loc: Loc) -> Type {
        match hint.filter(|hint| !self.types.is_open(hint)) {
            Some(hint) => hint.clone(),
            None => self.types.fresh(Bound::Diverges, loc, self.in_spec),
        }
    }

    /// Checks the arguments of something that had an error, for the errors in them.
    pub(super) fn check_in_vain(&mut self, args: impl IntoIterator<Item = &'a ast::Exp>, loc: Loc) -> Exp {
        args.into_iter().for_each(|arg| _ = self.check(arg, &super::ERROR));
        broken(loc)
    }
}

fn jumps(exp: &Exp) -> bool {
    matches!(exp.kind, ExpKind::Return(_) | ExpKind::Abort(_) | ExpKind::Break(_) | ExpKind::Continue(_))
}
