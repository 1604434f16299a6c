//! Behavioral predicates.

use super::{Checker, ERROR};
use crate::env::{Item, Space};
use crate::passes::{OVER_ELEMENTS, OVER_INDICES};
use crate::*;
use move_syntax::{Loc, ast};

impl<'a> Checker<'_, 'a> {
    pub(super) fn behavior(
        &mut self,
        kind: ast::Behavior,
        subject: &'a ast::Exp,
        args: &'a [ast::Exp],
        loc: Loc,
    ) -> Exp {
        let (kind, name) = match kind {
            ast::Behavior::RequiresOf => (BehaviorKind::Requires, "requires_of"),
            ast::Behavior::AbortsOf => (BehaviorKind::Aborts, "aborts_of"),
            ast::Behavior::EnsuresOf => (BehaviorKind::Ensures, "ensures_of"),
            ast::Behavior::ResultOf => (BehaviorKind::Result, "result_of"),
            ast::Behavior::UnchangedOf => (BehaviorKind::Unchanged, "unchanged_of"),
            ast::Behavior::FoldsOf => (BehaviorKind::Folds, "folds_of"),
        };
        self.require_version(4, "behavioral predicates", loc);
        let Some((subject, params, result)) = self.subject(subject, name) else { return self.check_in_vain(args, loc) };
        if kind == BehaviorKind::Folds {
            return self.folds_of(subject, &params, args, loc);
        }
        let result = self.value_of(&result);
        if kind == BehaviorKind::Result && result == Type::unit() {
            let message = "`result_of` cannot be used with functions that have no return value; use `ensures_of` to \
                           constrain the post-state of `&mut` arguments instead";
            return self.fail(loc, message);
        }
        let mut types = params.clone();
        if kind == BehaviorKind::Ensures {
            types.extend_from_slice(result.flattened());
        }
        let required = types.len();
        if kind == BehaviorKind::Ensures && args.len() > required {
            types.extend(params.iter().map(|param| self.head(param)).filter(Type::is_mut_ref));
        }
        if args.len() != types.len() {
            self.error(loc, format!("expected {required} argument(s) for {name} but {} were provided", args.len()));
            return self.check_in_vain(args, loc);
        }
        let mut args = self.arguments(args, &types);
        let final_values = args.split_off(required);
        let results = args.split_off(params.len());
        let ty = if kind == BehaviorKind::Result { result } else { Type::Bool };
        ExpKind::Behavior(Box::new(Behavior { kind, subject, args, results, final_values, inline: None })).at(ty, loc)
    }

    fn folds_of(&mut self, subject: Subject, params: &[Type], args: &'a [ast::Exp], loc: Loc) -> Exp {
        let ([source, count], Subject::Value(_)) = (args, &subject) else {
            self.error(
                loc,
                "`folds_of` needs a function value, its arguments for each round, and the number of rounds",
            );
            return self.check_in_vain(args, loc);
        };
        let mut params: Vec<Type> = params.iter().map(|param| self.head(param)).collect();
        if params.iter().any(Type::is_mut_ref) {
            return self.fail(loc, "`folds_of` cannot be used with a function that has `&mut` parameters");
        }
        params = params.iter().map(|param| self.value_of(param)).collect();
        let wanted = match (&source.kind, &params[..]) {
            (ast::ExpKind::Lambda(_), _) => {
                let result = if let [one] = &params[..] { one.clone() } else { Type::Tuple(params.into()) };
                Type::Function(FunctionType { params: vec![Type::U64], result, abilities: Abilities::NONE }.into())
            }
            (_, [element]) => Type::Vector(element.clone().into()),
            _ => return self.fail(source.loc, "expected a lambda from the number of a round to its arguments"),
        };
        let args = vec![self.check(source, &wanted), self.check(count, &Type::Num)];
        let module = self.frame.module;
        for module in self.env.std_module(self.env.package(module), "vector").into_iter().chain([module]) {
            for fold in [OVER_ELEMENTS, OVER_INDICES] {
                self.env.item(module, Space::SpecFunction, fold);
            }
        }
        let (kind, results, final_values) = (BehaviorKind::Folds, Vec::new(), Vec::new());
        ExpKind::Behavior(Box::new(Behavior { kind, subject, args, results, final_values, inline: None }))
            .at(Type::Bool, loc)
    }

    /// With the types of its parameters and its result.
    fn subject(&mut self, subject: &'a ast::Exp, predicate: &str) -> Option<(Subject, Vec<Type>, Type)> {
        if let ast::ExpKind::Name(path, type_args) = &subject.kind {
            let local = path.as_single().and_then(|name| self.bound_value(name));
            if !local.is_some_and(|local| self.is_callable(&local.ty) || self.types.is_open(&local.ty))
                && let Some((item @ Item::Function(id), _)) = self.find(path, &[Space::Function])
            {
                let callee = self.callee(item, type_args, subject.loc);
                return Some((Subject::Named(id, callee.type_args), callee.params, callee.result));
            }
        }
        let value = self.exp(subject, None);
        if self.decided_type(&value).is_none() {
            self.postponed(&value, value.loc);
            return None;
        }
        let value = self.unwrap_function(value);
        let Some(function) = self.types.function_type(&value.ty) else {
            if self.head(&value.ty) != ERROR {
                self.error(value.loc, format!("`{predicate}` needs a function but found `{}`", self.show(&value.ty)));
            }
            return None;
        };
        Some((Subject::Value(value), function.params.clone(), function.result.clone()))
    }
}
