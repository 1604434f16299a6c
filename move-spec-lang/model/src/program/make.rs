//! Shorthands for building and inspecting expressions.

use super::{BinaryOp, Exp, ExpKind, Literal, Local, LocalId, LocalUse, Pattern, PatternKind, Scope, Statement, Type};
use move_syntax::Loc;

impl ExpKind {
    pub(crate) fn at(self, ty: Type, loc: Loc) -> Exp {
        Exp { kind: self, ty, loc }
    }
}

impl Exp {
    pub(crate) fn unit(loc: Loc) -> Exp {
        ExpKind::Tuple(Vec::new()).at(Type::unit(), loc)
    }

    pub(crate) fn literal(literal: Literal, ty: Type, loc: Loc) -> Exp {
        ExpKind::Literal(literal).at(ty, loc)
    }

    pub(crate) fn of_local(local: LocalId, ty: Type, loc: Loc) -> Exp {
        ExpKind::Local(local, LocalUse::Implicit).at(ty, loc)
    }

    pub(crate) fn block(statements: Vec<Statement>, result: Exp, loc: Loc) -> Exp {
        let ty = result.ty.clone();
        ExpKind::Block { statements, result: Some(Box::new(result)) }.at(ty, loc)
    }

    /// For the operators that give a `bool`.
    pub(crate) fn predicate(op: BinaryOp, left: Exp, right: Exp, loc: Loc) -> Exp {
        ExpKind::Binary(op, Box::new(left), Box::new(right)).at(Type::Bool, loc)
    }

    pub(crate) fn if_else(condition: Exp, then: Exp, otherwise: Exp, loc: Loc) -> Exp {
        let ty = then.ty.clone();
        let (condition, then) = (Box::new(condition), Box::new(then));
        ExpKind::If { condition, then, otherwise: Some(Box::new(otherwise)) }.at(ty, loc)
    }

    /// Leaves `()` in its place.
    pub(crate) fn take(&mut self) -> Exp {
        std::mem::replace(self, Exp::unit(self.loc))
    }

    /// What stands inside any braces that hold nothing else.
    pub(crate) fn unbraced(&self) -> &Exp {
        match &self.kind {
            ExpKind::Block { statements, result: Some(result) } if statements.is_empty() => result.unbraced(),
            _ => self,
        }
    }

    /// The first expression, in pre-order, that passes the test.
    pub(crate) fn find(&self, test: &mut impl FnMut(&Exp) -> bool) -> Option<&Exp> {
        if test(self) { Some(self) } else { self.children().into_iter().find_map(|child| child.find(test)) }
    }

    /// Like [`Exp::visit`], but stays out of specifications.
    pub(crate) fn visit_code<'a>(&'a self, visitor: &mut impl FnMut(&'a Exp)) {
        visitor(self);
        let children = match &self.kind {
            ExpKind::Spec(_) => Vec::new(),
            ExpKind::Loop(repeat) => [&repeat.body].into_iter().chain(&repeat.step).collect(),
            ExpKind::Lambda(lambda) => vec![&lambda.body],
            _ => self.children(),
        };
        children.into_iter().for_each(|child| child.visit_code(visitor));
    }

    /// The direct sub-expressions, each with whether it belongs to a specification attached here.
    pub(crate) fn children_by_mode(&mut self) -> Vec<(&mut Exp, bool)> {
        let in_spec = match &self.kind {
            ExpKind::Spec(_) => 0..usize::MAX,
            ExpKind::Loop(repeat) => 0..repeat.spec.exps().len(),
            ExpKind::Lambda(_) => 1..usize::MAX,
            _ => 0..0,
        };
        self.children_mut().into_iter().enumerate().map(|(index, child)| (child, in_spec.contains(&index))).collect()
    }
}

impl Type {
    /// The most nodes in one type. The Move VM allows far fewer.
    pub(crate) const MAX_SIZE: usize = 4096;

    pub(crate) fn is_too_large(&self) -> bool {
        let (mut pending, mut size) = (vec![self], 0);
        while let Some(ty) = pending.pop().filter(|_| size < Type::MAX_SIZE) {
            pending.extend(ty.parts());
            size += 1;
        }
        size == Type::MAX_SIZE
    }
}

impl Pattern {
    pub(crate) fn bind(local: LocalId, ty: Type, loc: Loc) -> Pattern {
        Pattern { kind: PatternKind::Bind(local), ty, loc }
    }
}

impl Scope {
    pub(crate) fn add(&mut self, local: Local) -> LocalId {
        self.locals.push(local);
        LocalId(self.locals.len() as u32 - 1)
    }

    /// A generated local, as a pattern that binds it and an expression that reads it.
    pub(crate) fn temporary(&mut self, name: &str, ty: &Type, loc: Loc) -> (Pattern, Exp) {
        let local = self.add(Local { name: name.into(), ty: ty.clone(), loc, is_generated: true });
        (Pattern::bind(local, ty.clone(), loc), Exp::of_local(local, ty.clone(), loc))
    }
}

impl super::Struct {
    /// The type of the only field, where that is positional and a function. Such a struct converts to and from it.
    pub(crate) fn wrapped_function(&self) -> Option<&Type> {
        let variant = self.variants.first().filter(|variant| !self.is_enum && variant.is_positional)?;
        match variant.fields.as_slice() {
            [field] if matches!(field.ty, Type::Function(_)) => Some(&field.ty),
            _ => None,
        }
    }
}

impl super::Function {
    /// Whether a closure of it may have the `store` ability: no upgrade can take the function away.
    pub(crate) fn is_storable(&self) -> bool {
        self.visibility == super::Visibility::Public || self.is_entry || self.is_persistent
    }
}

impl super::Lambda {
    /// The closure that it equals, where it only passes its parameters on, in order, to a Move function whose other
    /// arguments are plain values.
    pub(crate) fn curried(&self) -> Option<ExpKind> {
        let ExpKind::Call { function, type_args, args } = &self.body.unbraced().kind else { return None };
        let own: Vec<_> = self.params.iter().flat_map(Pattern::bound_locals).collect();
        let mut params = self.params.iter().peekable();
        let (mut mask, mut captured) = (Vec::new(), Vec::new());
        for arg in args {
            let passes = |param: &&Pattern| matches!((&param.kind, &arg.kind), (PatternKind::Bind(param), ExpKind::Local(arg, _)) if param == arg);
            let is_captured = params.next_if(passes).is_none();
            if is_captured && (!arg.is_plain() || own.iter().any(|param| arg.free_locals().contains(param))) {
                return None;
            }
            mask.push(is_captured);
            captured.extend(is_captured.then(|| arg.clone()));
        }
        let closure = ExpKind::Closure { function: *function, type_args: type_args.clone(), mask, captured };
        (self.spec.is_none() && params.next().is_none()).then_some(closure)
    }
}

impl Exp {
    /// Whether it has no effect, cannot abort, and is the same when a closure is made as when it is called.
    fn is_plain(&self) -> bool {
        match &self.kind {
            ExpKind::Local(..) | ExpKind::Literal(_) | ExpKind::Constant(_) => true,
            ExpKind::Vector(parts) | ExpKind::Closure { captured: parts, .. } => parts.iter().all(Exp::is_plain),
            ExpKind::Lambda(lambda) => lambda.curried().is_some(),
            _ => false,
        }
    }
}
