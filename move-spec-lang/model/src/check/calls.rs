//! Calls of Move functions, spec functions, methods and function values.

use super::unify::Bound;
use super::{Checker, ERROR, counted};
use crate::env::{Item, Space};
use crate::*;
use move_syntax::{Diagnostic, Loc, ast};
use std::sync::Arc;

/// A Move function or a spec function, at type arguments.
pub(super) struct Callee<'a> {
    pub item: Item<'a>,
    pub type_args: Vec<Type>,
    pub params: Vec<Type>,
    pub result: Type,
}

impl Callee<'_> {
    pub fn applied(self, args: Vec<Exp>, ty: Type, loc: Loc) -> Exp {
        let type_args = self.type_args;
        match self.item {
            Item::Function(function) => ExpKind::Call { function, type_args, args }.at(ty, loc),
            Item::SpecFunction(function) => ExpKind::SpecCall { function, type_args, args }.at(ty, loc),
            _ => super::broken(loc),
        }
    }
}

impl<'a> Checker<'_, 'a> {
    fn function_spaces(&self) -> &'static [Space] {
        if self.in_spec { &[Space::SpecFunction, Space::Function] } else { &[Space::Function] }
    }

    fn declared_signature(&self, item: Item) -> Option<(&Scope, &Type)> {
        match item {
            Item::Function(id) => Some((&self.program()[id].scope, &self.program()[id].result)),
            Item::SpecFunction(id) => Some((&self.program()[id].scope, &self.program()[id].result)),
            _ => None,
        }
    }

    pub(super) fn callee(&mut self, item: Item<'a>, written: &'a ast::TypeArgs, loc: Loc) -> Callee<'a> {
        if matches!(item, Item::SpecFunction(id) if self.env.stateful_uninterpreted.contains(&id)) {
            self.error(loc, "calling a spec function that has `reads` or `modifies` and no body is not supported");
        }
        let type_params = self.declared_signature(item).map(|(scope, _)| scope.type_params.clone()).unwrap_or_default();
        let type_args = self.type_arguments(written.as_deref(), &type_params, loc);
        let (params, result) = self.declared_signature(item).map_or((Vec::new(), ERROR), |(scope, result)| {
            (scope.params().iter().map(|it| it.ty.instantiate(&type_args)).collect(), result.instantiate(&type_args))
        });
        Callee { item, type_args, params, result }
    }

    pub(super) fn call(
        &mut self,
        path: &'a ast::Path,
        type_args: &'a ast::TypeArgs,
        args: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let local = path.as_single().and_then(|name| self.bound_value(name));
        let name = if path.names.len() == 1 { path.last().as_str() } else { "" };
        let is_builtin = self.is_builtin(name);
        let function = self.find(path, self.function_spaces()).map(|(item, _)| item);
        if let Some(local) = local.clone().filter(|local| self.is_callable(&local.ty) && type_args.is_none()) {
            if function.is_none() {
                return self.invoke(local, args, loc);
            }
            // The compiler decides so, and it is the compiled code that must be verified.
            if self.program()[self.frame.module].is_target {
                let message = format!("this calls the function `{name}`, not the variable of the same name");
                self.diagnostics.push(Diagnostic::warning(path.loc, message));
            }
        }
        match function {
            Some(item) if is_builtin && self.in_spec => {
                // The module's own function hides the built-in only where its parameters suit the arguments.
                let (types, labels, reported) = (self.types.clone(), self.labels.clone(), self.diagnostics.len());
                let call = self.call_function(item, type_args, None, args, hint, loc);
                let errors = self.diagnostics.split_off(reported);
                if errors.is_empty() {
                    return call;
                }
                self.types.variables[..types.variables.len()].clone_from_slice(&types.variables);
                self.labels = labels;
                let builtin = self.builtin(name, type_args, args, hint, loc);
                if self.diagnostics.len() > reported {
                    self.diagnostics.splice(reported.., errors);
                }
                builtin
            }
            Some(item) => self.call_function(item, type_args, None, args, hint, loc),
            None if is_builtin => self.builtin(name, type_args, args, hint, loc),
            None if self.find(path, &[Space::Struct]).is_some() || self.is_variant_of(hint, path) => {
                self.pack_positional(path, type_args, args, hint, loc)
            }
            None => match local {
                Some(local) if type_args.is_none() => self.invoke(local, args, loc),
                _ => {
                    self.undeclared(path, "function");
                    self.check_in_vain(args, loc)
                }
            },
        }
    }

    pub(super) fn is_callable(&self, ty: &Type) -> bool {
        self.types.function_type(ty).is_some() || self.wrapped(self.head(ty).dereferenced()).is_some()
    }

    fn call_function(
        &mut self,
        item: Item<'a>,
        type_args: &'a ast::TypeArgs,
        receiver: Option<Exp>,
        args: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let callee = self.callee(item, type_args, loc);
        let (own, others) = callee.params.split_at(usize::from(receiver.is_some()));
        if others.len() != args.len() {
            let takes = counted(others.len(), "argument");
            self.error(loc, format!("the function takes {takes} but was given {}", args.len()));
            return self.check_in_vain(args, loc);
        }
        let mut typed: Vec<_> = receiver.into_iter().map(|receiver| self.receiver(receiver, &own[0])).collect();
        let result = self.value_of(&callee.result);
        // In specifications the arguments decide first: there, a hint of another integer type would be accepted.
        if !self.in_spec {
            self.take_hint(&result, hint);
        }
        typed.extend(self.arguments(args, others));
        callee.applied(typed, result, loc)
    }

    /// Lambdas are checked last, when the other arguments have decided the types of their parameters.
    pub(super) fn arguments(&mut self, args: &'a [ast::Exp], params: &[Type]) -> Vec<Exp> {
        let is_lambda = |arg: &ast::Exp| matches!(arg.kind, ast::ExpKind::Lambda(_));
        let pairs = args.iter().zip(params);
        let plain: Vec<_> = pairs.clone().map(|(arg, ty)| (!is_lambda(arg)).then(|| self.check(arg, ty))).collect();
        plain.into_iter().zip(pairs).map(|(done, (arg, ty))| done.unwrap_or_else(|| self.check(arg, ty))).collect()
    }

    fn receiver(&mut self, mut receiver: Exp, param: &Type) -> Exp {
        if let (false, Type::Ref { mutable, .. }) = (self.in_spec, param)
            && !matches!(self.head(&receiver.ty), Type::Ref { .. })
        {
            let loc = receiver.loc;
            receiver = self.borrow(receiver, *mutable, loc);
        }
        self.coerce(receiver, param)
    }

    pub(super) fn method_call(
        &mut self,
        receiver: &'a ast::Exp,
        name: &'a ast::Name,
        type_args: &'a ast::TypeArgs,
        args: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let receiver = self.exp(receiver, None);
        let Some(ty) = self.decided_type(&receiver) else { return self.postponed(&receiver, loc) };
        let package = self.env.package(self.frame.module);
        let module = match &ty {
            Type::Struct(id, _) => Some(self.program()[*id].module),
            Type::Vector(_) => self.env.std_module(package, "vector"),
            Type::Signer => self.env.std_module(package, "signer"),
            _ => None,
        };
        let spaces = self.function_spaces().iter();
        let method =
            module.and_then(|module| spaces.into_iter().find_map(|it| self.env.item(module, *it, name.as_str())));
        let first = method.and_then(|method| self.declared_signature(method)?.0.params().first());
        match method.filter(|_| first.is_some_and(|first| first.name == "self")) {
            Some(method) => self.call_function(method, type_args, Some(receiver), args, hint, loc),
            None if self.fields_named(&ty, name.as_str()).iter().any(|(_, field)| self.is_callable(field)) => {
                let field = self.select(receiver, name, None, None, loc.to(name.loc));
                self.invoke(field, args, loc)
            }
            None => {
                self.error(name.loc, format!("undeclared receiver function `{name}` for type `{}`", self.show(&ty)));
                self.check_in_vain(args, loc)
            }
        }
    }

    pub(super) fn invoke(&mut self, callee: Exp, args: &'a [ast::Exp], loc: Loc) -> Exp {
        if self.types.is_open(&callee.ty) {
            self.try_decide(&callee);
        }
        if self.types.is_open(&callee.ty) {
            let params = args.iter().map(|arg| self.fresh(arg.loc)).collect();
            let result = self.types.fresh(Bound::Diverges, loc, self.in_spec);
            let function = Arc::new(FunctionType { params, result, abilities: Abilities::NONE });
            let ty = self.types.fresh(Bound::Function(function), loc, self.in_spec);
            self.unify(&callee.ty, &ty);
        }
        let callee = self.unwrap_function(callee);
        let Some(function) = self.types.function_type(&callee.ty) else {
            if self.head(&callee.ty) != ERROR {
                self.error(callee.loc, format!("expected a function but found `{}`", self.show(&callee.ty)));
            }
            return self.check_in_vain(args, loc);
        };
        if function.params.len() != args.len() {
            let takes = counted(function.params.len(), "argument");
            self.error(loc, format!("the function value takes {takes} but was given {}", args.len()));
            return self.check_in_vain(args, loc);
        }
        let args = self.arguments(args, &function.params);
        ExpKind::Invoke { callee: Box::new(callee), args }.at(self.value_of(&function.result), loc)
    }
}
