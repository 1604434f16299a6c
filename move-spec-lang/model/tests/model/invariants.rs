//! What the later stages rely on, checked on every program that a test accepts.

use move_model::*;

pub fn check(program: &Program) {
    for function in &program.functions {
        let checker = Invariants { program, function };
        function.scope.locals.iter().for_each(|local| checker.ty(&local.ty));
        function.spec.exps().into_iter().for_each(|exp| checker.exp(exp, true));
        if let Some(body) = &function.body {
            checker.exp(body, false);
            checker.same(&body.ty, &function.result);
            let unbound = body.free_locals().into_iter().find(|local| local.index() >= function.scope.param_count);
            assert_eq!(unbound, None, "in {}", function.name);
        }
    }
}

struct Invariants<'p> {
    program: &'p Program,
    function: &'p Function,
}

/// A function value may have more abilities than the type that it flows into.
fn without_abilities(ty: &Type) -> Type {
    match ty.map_parts(&mut without_abilities) {
        Type::Function(it) => Type::Function(FunctionType { abilities: Abilities::NONE, ..(*it).clone() }.into()),
        other => other,
    }
}

impl Invariants<'_> {
    fn ty(&self, ty: &Type) {
        let is_open = matches!(ty, Type::Param(index) if usize::from(*index) >= self.function.scope.type_params.len());
        assert!(!is_open, "an open type in {}", self.function.name);
        ty.parts().into_iter().for_each(|part| self.ty(part));
    }

    fn same(&self, left: &Type, right: &Type) {
        assert_eq!(without_abilities(left), without_abilities(right), "in {}", self.function.name);
    }

    fn all_same<'t>(&self, exps: &[Exp], types: impl IntoIterator<Item = &'t Type>) {
        let types: Vec<_> = types.into_iter().collect();
        assert_eq!(exps.len(), types.len(), "in {}", self.function.name);
        exps.iter().zip(types).for_each(|(exp, ty)| self.same(&exp.ty, ty));
    }

    fn params(&self, function: FunId, type_args: &[Type]) -> Vec<Type> {
        self.program[function].scope.params().iter().map(|param| param.ty.instantiate(type_args)).collect()
    }

    fn exp(&self, exp: &Exp, in_spec: bool) {
        self.ty(&exp.ty);
        let specs = match &exp.kind {
            ExpKind::Spec(spec) => spec.exps().len(),
            ExpKind::Loop(repeat) => repeat.spec.exps().len(),
            _ => 0,
        };
        exp.children().into_iter().enumerate().for_each(|(index, child)| self.exp(child, in_spec || index < specs));
        if !in_spec {
            self.code(exp);
        }
    }

    fn code(&self, exp: &Exp) {
        match (&exp.kind, &exp.ty) {
            (ExpKind::Lambda(_), _) => panic!("a lambda in the code of {}", self.function.name),
            (ExpKind::Local(local, _), ty) => self.same(ty, &self.function.scope.locals[local.index()].ty),
            (ExpKind::Call { function, type_args, args }, ty) => {
                let callee = &self.program[*function];
                assert!(!callee.is_inline || self.program.pragma_is_set(*function, "opaque"), "{}", callee.name);
                self.all_same(args, &self.params(*function, type_args));
                self.same(ty, &callee.result.instantiate(type_args));
            }
            (ExpKind::Closure { function, type_args, mask, captured }, Type::Function(ty)) => {
                let params = self.params(*function, type_args);
                let (bound, open): (Vec<_>, Vec<_>) = params.iter().zip(mask).partition(|(_, captures)| **captures);
                self.all_same(captured, bound.into_iter().map(|(param, _)| param));
                assert_eq!(open.len(), ty.params.len());
                open.into_iter().zip(&ty.params).for_each(|((param, _), ty)| self.same(param, ty));
            }
            (ExpKind::Invoke { callee, args }, ty) => {
                let Type::Function(function) = &callee.ty else { panic!("a call of {:?}", callee.ty) };
                self.all_same(args, &function.params);
                self.same(ty, &function.result);
            }
            (ExpKind::Pack { variant, fields }, Type::Struct(id, args)) => {
                self.all_same(fields, &self.program.field_types(*id, *variant, args))
            }
            (ExpKind::Assign { place, op: None, value }, _) => self.same(&place.ty, &value.ty),
            (ExpKind::If { then, otherwise, .. }, ty) => {
                [then].into_iter().chain(otherwise).for_each(|branch| self.same(&branch.ty, ty))
            }
            (ExpKind::Match { arms, .. }, ty) => arms.iter().for_each(|arm| self.same(&arm.body.ty, ty)),
            (ExpKind::Block { statements, result }, ty) => {
                self.same(ty, &result.as_ref().map_or_else(Type::unit, |result| result.ty.clone()));
                for statement in statements {
                    if let Statement::Let(pattern, Some(value)) = statement {
                        self.same(&pattern.ty, &value.ty);
                    }
                }
            }
            _ => {}
        }
    }
}
