//! Ends the inference of an item: decides the open types, writes them into the result, and checks what had to wait.

use super::unify::{Bound, variable_index};
use super::{Checker, ERROR};
use crate::*;
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) enum Obligation {
    /// A type argument in code: a type of values, with these abilities.
    Argument { ty: Type, abilities: Abilities, loc: Loc },
    /// A lambda, which can have no ability that a captured value lacks.
    Closure(Exp),
    /// An operand of `-` in code.
    Signed(Type, Loc),
    /// An operand of a bitwise operator in code.
    Unsigned(Type, Loc),
    /// An integer literal in code.
    Fits(num_bigint::BigInt, Type, Loc),
    /// What is borrowed or compared, or the type of a local.
    Single { ty: Type, allows_reference: bool, loc: Loc },
}

impl Checker<'_, '_> {
    pub(super) fn finish<T: Rewrite>(mut self, mut result: T) -> (T, Scope) {
        self.check_label_graph();
        if let Some(loc) = self.types.overflow {
            self.diagnostics = vec![Diagnostic::error(loc, "this item, or a type in it, is too large to infer types")];
        }
        let obligations = std::mem::take(&mut self.obligations);
        if !self.types.variables.is_empty() {
            self.decide_open_types(&obligations);
            result.rewrite(&mut self);
            for index in 0..self.scope.locals.len() {
                self.scope.locals[index].ty = self.types.resolve(&self.scope.locals[index].ty);
            }
        }
        obligations.iter().for_each(|obligation| self.discharge(obligation));
        self.env.diagnostics.append(&mut self.diagnostics);
        (result, self.scope)
    }

    fn decide_open_types(&mut self, obligations: &[Obligation]) {
        // After an error, types are open because of it.
        let mut is_reported = self.diagnostics.iter().any(Diagnostic::is_error) || self.env.has_errors();
        let undecided = self.first_postponed;
        let mut functions = Vec::new();
        for (index, variable) in self.types.variables.iter_mut().enumerate().filter(|(_, it)| it.value.is_none()) {
            variable.value = Some(match &variable.bound {
                Bound::Integer(Some(default)) => default.clone(),
                Bound::Integer(None) if variable.in_spec => Type::Num,
                Bound::Integer(None) => Type::U64,
                Bound::Diverges => Type::unit(),
                Bound::Function(function) => {
                    functions.push((index, function.clone()));
                    continue;
                }
                Bound::Any => {
                    if !std::mem::replace(&mut is_reported, true) {
                        self.diagnostics.push(unknown_type(undecided.unwrap_or(variable.loc)));
                    }
                    ERROR
                }
            });
        }
        self.diagnostics.extend(undecided.filter(|_| !is_reported).map(unknown_type));
        // In the order of the source, so that a captured closure has its abilities before the one that captures it.
        let mut abilities: FxHashMap<usize, Abilities> = FxHashMap::default();
        for obligation in obligations {
            let Obligation::Closure(lambda) = obligation else { continue };
            let Some(index) = variable_index(&self.head(&lambda.ty)) else { continue };
            let (captured, is_storable) = self.captures(lambda.clone());
            let own = Abilities { store: is_storable, ..Abilities::PRIMITIVE };
            let of_captured = |ty| match variable_index(&self.head(ty)) {
                Some(closure) => abilities.get(&closure).copied().unwrap_or(own),
                None => self.program().abilities(&self.types.resolve(ty), &self.scope.type_params),
            };
            let most = captured.iter().map(of_captured).fold(own, Abilities::intersection);
            abilities.entry(index).and_modify(|all| *all = all.intersection(most)).or_insert(most);
        }
        for (index, function) in functions {
            let abilities =
                abilities.get(&index).copied().unwrap_or(Abilities { store: false, ..Abilities::PRIMITIVE });
            let function = FunctionType { abilities, ..(*function).clone() };
            self.types.variables[index].value = Some(Type::Function(Arc::new(function)));
        }
    }

    /// The types of the values that a lambda captures, and whether its function is storable.
    fn captures(&mut self, mut exp: Exp) -> (Vec<Type>, bool) {
        exp.rewrite(self);
        if let ExpKind::Lambda(lambda) = &exp.kind
            && let Some(ExpKind::Closure { function, captured, .. }) = lambda.curried(self.program())
        {
            return (captured.into_iter().map(|value| value.ty).collect(), self.program()[function].is_storable());
        }
        (exp.free_locals().into_iter().map(|local| self.scope.locals[local.index()].ty.clone()).collect(), false)
    }

    fn discharge(&mut self, obligation: &Obligation) {
        let (loc, problem) = match obligation {
            Obligation::Closure(_) => return,
            Obligation::Argument { ty, abilities, loc } => match self.types.resolve(ty) {
                Type::Ref { .. } | Type::Tuple(_) => (loc, format!("`{}` cannot be a type argument", self.show(ty))),
                _ if abilities.is_empty() => return,
                ty => match abilities.without(self.program().abilities(&ty, &self.scope.type_params)) {
                    Abilities::NONE => return,
                    missing => (loc, format!("type `{}` is missing required ability `{missing}`", self.show(&ty))),
                },
            },
            Obligation::Signed(ty, loc) => match self.head(ty) {
                Type::Int(int) if !int.signed => (loc, format!("cannot negate a value of the unsigned type `{int}`")),
                _ => return,
            },
            Obligation::Unsigned(ty, loc) => match self.head(ty) {
                Type::Int(int) if int.signed => {
                    (loc, format!("bit operations do not apply to the signed type `{int}`"))
                }
                _ => return,
            },
            Obligation::Fits(value, ty, loc) => match self.head(ty) {
                Type::Int(int) if !int.contains(value) => (loc, format!("constant does not fit into `{int}`")),
                _ => return,
            },
            Obligation::Single { ty, allows_reference, loc } => match self.head(ty) {
                Type::Tuple(_) => (loc, format!("expected a single value but found `{}`", self.show(ty))),
                Type::Ref { .. } if !allows_reference => (loc, "cannot borrow from a reference".into()),
                _ => return,
            },
        };
        self.error(*loc, problem);
    }
}

fn unknown_type(loc: Loc) -> Diagnostic {
    Diagnostic::error(loc, "unable to infer this type").with_note("give type arguments, or annotate the type")
}

impl Rewriter for Checker<'_, '_> {
    fn ty(&mut self, ty: &mut Type) {
        fn has_variable(ty: &Type) -> bool {
            match ty {
                Type::Vector(inner) | Type::Ref { target: inner, .. } => has_variable(inner),
                Type::Struct(_, parts) | Type::Tuple(parts) => parts.iter().any(has_variable),
                Type::Function(function) => function.params.iter().chain([&function.result]).any(has_variable),
                _ => variable_index(ty).is_some(),
            }
        }
        if has_variable(ty) {
            *ty = self.types.resolve(ty);
        }
    }
}
