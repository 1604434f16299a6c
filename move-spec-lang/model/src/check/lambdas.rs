//! Lambdas and the names of functions, as values. They become closures when inline functions are expanded.

use super::finish::Obligation;
use super::unify::Bound;
use super::{Checker, abilities};
use crate::env::Item;
use crate::*;
use move_syntax::{Loc, ast};
use std::sync::Arc;

impl<'a> Checker<'_, 'a> {
    /// The function type that the context wants, also inside a wrapper.
    fn wanted_function(&self, hint: Option<&Type>) -> Option<Arc<FunctionType>> {
        let hint = hint?;
        self.types.function_type(&self.wrapped(hint).unwrap_or_else(|| hint.clone()))
    }

    pub(super) fn lambda(&mut self, lambda: &'a ast::Lambda, hint: Option<&Type>, loc: Loc) -> Exp {
        let wanted = self.wanted_function(hint).filter(|wanted| wanted.params.len() == lambda.params.len());
        let is_in_vain = hint.is_some_and(|hint| self.head(hint) == super::ERROR);
        let (mut types, mut frozen) = (Vec::new(), Vec::new());
        for (index, (pattern, written)) in lambda.params.iter().enumerate() {
            let wanted = wanted.as_ref().map(|wanted| wanted.params[index].clone());
            let mut ty = written.as_ref().map(|ty| self.ty(ty));
            // A lambda for an inline function may take `&` where it is given `&mut`.
            if let Some(Type::Ref { mutable: mutable @ false, .. }) = &mut ty
                && wanted.as_ref().is_some_and(|wanted| self.head(wanted).is_mut_ref())
            {
                *mutable = true;
                frozen.push(index);
            }
            if let (Some(ty), Some(wanted)) = (&ty, &wanted) {
                self.unify(ty, wanted);
            }
            types
                .push(ty.or(wanted).unwrap_or_else(|| if is_in_vain { super::ERROR } else { self.fresh(pattern.loc) }));
        }
        let result = match &wanted {
            Some(wanted) => wanted.result.clone(),
            None => self.types.fresh(Bound::Diverges, lambda.body.loc, self.in_spec),
        };
        let outer = (self.return_type.replace(result.clone()), std::mem::take(&mut self.loops));
        let typed = self.scoped(|checker| {
            let mut params = Vec::new();
            for (index, ((pattern, _), ty)) in lambda.params.iter().zip(&types).enumerate() {
                let declared = frozen.contains(&index).then(|| Type::reference(false, ty.dereferenced().clone()));
                params.push(checker.lambda_param(pattern, declared.as_ref().unwrap_or(ty)));
            }
            checker.check_bound_once(&Pattern { kind: PatternKind::Tuple(params.clone()), ty: Type::unit(), loc });
            let body = checker.check(&lambda.body, &result);
            let spec = lambda.spec.as_ref().map(|block| checker.lambda_spec(block, &result));
            Lambda { params, body, spec }
        });
        (self.return_type, self.loops) = outer;
        let function = FunctionType { params: types, result, abilities: abilities(self.env, &lambda.abilities) };
        self.closure(typed, function, loc)
    }

    fn lambda_param(&mut self, pattern: &'a ast::Pattern, ty: &Type) -> Pattern {
        // A struct pattern matches a value or a reference, so it cannot tell which the parameter is.
        if self.types.is_open(ty) && !matches!(pattern.kind, ast::PatternKind::Name(..) | ast::PatternKind::Wildcard) {
            self.try_decide(&Exp { ty: ty.clone(), ..Exp::unit(pattern.loc) });
        }
        self.declare_pattern(pattern, ty, false)
    }

    /// `f` stands for `|x, y| f(x, y)`.
    pub(super) fn function_value(
        &mut self,
        item: Item<'a>,
        type_args: &'a ast::TypeArgs,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let callee = self.callee(item, type_args, loc);
        let function =
            FunctionType { params: callee.params.clone(), result: callee.result.clone(), abilities: Abilities::NONE };
        let (params, args): (_, Vec<_>) =
            function.params.iter().map(|ty| self.scope.temporary("argument", ty, loc)).unzip();
        let args = args.into_iter().map(|arg| Exp { ty: self.value_of(&arg.ty), ..arg }).collect();
        let body = callee.applied(args, self.value_of(&function.result), loc);
        if let Some(wanted) = self.wanted_function(hint) {
            self.types.unify_signatures(&function, &wanted, self.in_spec);
        }
        self.closure(Lambda { params, body, spec: None }, function, loc)
    }

    /// Unless they are written, the abilities are left for the context to decide.
    fn closure(&mut self, lambda: Lambda, function: FunctionType, loc: Loc) -> Exp {
        let ty = match function.abilities.is_empty() {
            true => self.types.fresh(Bound::Function(Arc::new(function)), loc, self.in_spec),
            false => Type::Function(Arc::new(function)),
        };
        let exp = ExpKind::Lambda(Box::new(lambda)).at(ty, loc);
        self.obligations.push(Obligation::Closure(exp.clone()));
        exp
    }
}
