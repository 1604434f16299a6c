//! Fits an expression to the type that its context wants: freezing, wrapping of functions, and the meeting of branches.

use super::unify::{Bound, is_integer, roomier, variable_index};
use super::{Checker, ERROR};
use crate::*;
use move_syntax::{Loc, ast};
use std::sync::Arc;

impl<'a> Checker<'_, 'a> {
    pub fn check(&mut self, exp: &'a ast::Exp, expected: &Type) -> Exp {
        let expected = self.value_of(expected);
        let exp = self.exp(exp, Some(&expected));
        self.coerce(exp, &expected)
    }

    /// In specifications, the type without its references; in code, the type itself.
    pub(super) fn value_of(&self, ty: &Type) -> Type {
        match self.head(ty) {
            Type::Ref { target, .. } if self.in_spec => self.head(&target),
            tuple @ Type::Tuple(_) if self.in_spec => tuple.map_parts(&mut |part| self.value_of(part)),
            other => other,
        }
    }

    pub(super) fn coerce(&mut self, mut exp: Exp, expected: &Type) -> Exp {
        let (actual, expected, loc) = (self.value_of(&exp.ty), self.value_of(expected), exp.loc);
        match (&mut exp.kind, &expected) {
            _ if actual == expected => return exp,
            (ExpKind::Block { result: Some(result), .. }, _) => {
                **result = self.coerce(result.take(), &expected);
                exp.ty = result.ty.clone();
                return exp;
            }
            (ExpKind::Tuple(elements), Type::Tuple(wanted)) if elements.len() == wanted.len() && actual != ERROR => {
                let elements = std::mem::take(elements).into_iter().zip(wanted.iter());
                return tuple(elements.map(|(element, ty)| self.coerce(element, ty)).collect(), loc);
            }
            _ => {}
        }
        if self.in_spec && self.accept_integer(&exp, &expected) {
            return exp;
        }
        let fits = match (&actual, &expected) {
            (Type::Ref { mutable, target }, Type::Ref { mutable: false, target: wanted }) => {
                let fits = match (self.head(target), self.head(wanted)) {
                    (Type::Function(function), Type::Function(wanted)) => self.stands_for(&function, &wanted),
                    _ => self.unify(target, wanted),
                };
                if fits && *mutable {
                    return ExpKind::Freeze(Box::new(exp)).at(expected, loc);
                }
                fits
            }
            (Type::Tuple(types), Type::Tuple(wanted)) if types.len() == wanted.len() && !self.in_spec => {
                if types.iter().zip(wanted.iter()).any(|(ty, wanted)| self.needs_conversion(ty, wanted)) {
                    let (parts, elements) = types.iter().map(|ty| self.scope.temporary("part", ty, loc)).unzip();
                    let pattern = Pattern { kind: PatternKind::Tuple(parts), ty: actual.clone(), loc };
                    let converted = self.coerce(tuple(elements, loc), &expected);
                    return Exp::block(vec![Statement::Let(pattern, Some(exp))], converted, loc);
                }
                self.unify(&actual, &expected)
            }
            (Type::Function(function), Type::Function(wanted)) => self.stands_for(function, wanted),
            (_, Type::Struct(..)) if self.types.function_type(&actual).is_some() => match self.wrapped(&expected) {
                Some(function) => {
                    let fields = vec![self.coerce(exp, &function)];
                    return ExpKind::Pack { variant: 0, fields }.at(expected, loc);
                }
                None => false,
            },
            (Type::Struct(..), Type::Function(_)) if self.wrapped(&actual).is_some() => {
                let function = self.unwrap_function(exp);
                return self.coerce(function, &expected);
            }
            _ => self.unify(&actual, &expected),
        };
        if !fits {
            self.mismatch(loc, &expected, &actual);
            exp.ty = ERROR;
        }
        exp
    }

    /// A function value may have more abilities than are wanted.
    fn stands_for(&mut self, function: &FunctionType, wanted: &FunctionType) -> bool {
        let missing = wanted.abilities.without(function.abilities);
        self.types.unify_signatures(function, wanted, self.in_spec) && (self.in_spec || missing.is_empty())
    }

    fn needs_conversion(&self, actual: &Type, expected: &Type) -> bool {
        match (self.head(actual), self.head(expected)) {
            (Type::Ref { mutable: true, .. }, Type::Ref { mutable: false, .. }) => true,
            (Type::Ref { target, .. }, Type::Ref { target: wanted, .. }) => self.abilities_differ(&target, &wanted),
            (actual, expected) => self.abilities_differ(&actual, &expected),
        }
    }

    fn abilities_differ(&self, left: &Type, right: &Type) -> bool {
        matches!((self.head(left), self.head(right)), (Type::Function(left), Type::Function(right)) if left.abilities != right.abilities)
    }

    /// In specifications any integer fits any integer type. So it does not decide an open type argument, but only
    /// proposes its own type: a vector or a struct that holds the argument may still decide otherwise.
    fn accept_integer(&mut self, exp: &Exp, expected: &Type) -> bool {
        let actual = self.value_of(&exp.ty);
        let (open, proposed) = match (self.types.is_integer(&actual), self.types.is_integer(expected)) {
            (true, _) if variable_index(expected).is_some() => (expected, self.concrete_integer(exp)),
            (_, true) if variable_index(&actual).is_some() => (&actual, Some(expected.clone()).filter(is_integer)),
            (is_actual, is_expected) => return is_actual && is_expected,
        };
        // The code may not have decided its type yet.
        let follows_code = variable_index(&actual).is_some_and(|index| !self.types.variables[index].in_spec);
        if follows_code && self.types.is_open(expected) {
            return self.unify(&actual, expected);
        }
        if !self.types.require_integer(open) {
            return false;
        }
        let variable = variable_index(open).map(|index| &mut self.types.variables[index]).filter(|it| it.in_spec);
        if let Some(Bound::Integer(default)) = variable.map(|variable| &mut variable.bound) {
            let proposed = proposed.filter(|ty| *ty != Type::Num);
            *default = if open == expected { roomier(default.take(), proposed) } else { default.take().or(proposed) };
        }
        true
    }

    /// The Move integer type of an expression of a specification, or of the operands that it is computed from.
    pub(super) fn concrete_integer(&self, exp: &Exp) -> Option<Type> {
        match (self.head(&exp.ty), self.types.bound(&exp.ty), &exp.unbraced().kind) {
            (ty @ Type::Int(_), ..) => Some(ty),
            (_, Some(Bound::Integer(Some(default))), _) => Some(default.clone()),
            (_, _, ExpKind::Binary(BinaryOp::Shl | BinaryOp::Shr, operand, _))
            | (_, _, ExpKind::Unary(_, operand) | ExpKind::Old(operand)) => self.concrete_integer(operand),
            (_, _, ExpKind::Binary(_, left, right)) => {
                roomier(self.concrete_integer(left), self.concrete_integer(right))
            }
            _ => None,
        }
    }

    /// Converts all the branches to one type, and gives it.
    pub(super) fn join(&mut self, branches: &mut [&mut Exp], hint: Option<&Type>) -> Type {
        let types: Vec<_> = branches.iter().map(|branch| self.value_of(&branch.ty)).collect();
        let wrapper = hint.filter(|hint| self.wrapped(hint).is_some()).cloned();
        let ty = wrapper.or_else(|| types.into_iter().reduce(|left, right| self.meet(&left, &right)));
        let ty = ty.unwrap_or_else(Type::unit);
        for branch in branches {
            **branch = self.coerce(branch.take(), &ty);
        }
        ty
    }

    /// The type to which both can be converted, if there is one.
    fn meet(&self, left: &Type, right: &Type) -> Type {
        match (self.head(left), self.head(right)) {
            (left, right) if self.types.is_open(&left) => right,
            (left, right) if self.in_spec && self.types.is_integer(&left) && self.types.is_integer(&right) => {
                if left == right { left } else { Type::Num }
            }
            (Type::Ref { target: left, .. }, Type::Ref { target: right, .. })
                if self.abilities_differ(&left, &right) =>
            {
                Type::reference(false, self.meet(&left, &right))
            }
            (Type::Ref { mutable: true, .. }, frozen @ Type::Ref { mutable: false, .. }) => frozen,
            (Type::Tuple(left), Type::Tuple(right)) if left.len() == right.len() => {
                Type::Tuple(left.iter().zip(right.iter()).map(|(left, right)| self.meet(left, right)).collect())
            }
            (Type::Function(left), Type::Function(right)) => {
                let abilities = left.abilities.intersection(right.abilities);
                Type::Function(Arc::new(FunctionType { abilities, ..(*left).clone() }))
            }
            (left, _) => left,
        }
    }

    /// For a struct whose only field is positional and a function: that field's type.
    pub(super) fn wrapped(&self, ty: &Type) -> Option<Type> {
        let Type::Struct(id, args) = self.head(ty) else { return None };
        self.program()[id].wrapped_function().map(|function| function.instantiate(&args))
    }

    /// The function inside a wrapper; any other expression itself.
    pub(super) fn unwrap_function(&mut self, exp: Exp) -> Exp {
        let (outer, loc) = (self.head(&exp.ty), exp.loc);
        let wrapper = self.head(outer.dereferenced());
        let (Some(function), Type::Struct(id, _)) = (self.wrapped(&wrapper), &wrapper) else { return exp };
        let abilities = self.program()[*id].abilities;
        if self.in_spec || outer != wrapper || (abilities.copy && abilities.drop) {
            return ExpKind::Select { base: Box::new(exp), field: FieldRef(vec![(0, 0)]) }.at(function, loc);
        }
        let (field, value) = self.scope.temporary("function", &function, loc);
        let pattern = Pattern { kind: PatternKind::Struct { variant: 0, fields: vec![field] }, ty: wrapper, loc };
        Exp::block(vec![Statement::Let(pattern, Some(exp))], value, loc)
    }

    pub(super) fn expect_type(&mut self, loc: Loc, expected: &Type, actual: &Type) {
        if !self.unify(expected, actual) {
            self.mismatch(loc, expected, actual);
        }
    }

    pub(super) fn mismatch(&mut self, loc: Loc, expected: &Type, actual: &Type) {
        let message = format!("expected `{}` but found a value of type `{}`", self.show(expected), self.show(actual));
        self.error(loc, message);
    }

    pub(super) fn show(&self, ty: &Type) -> String {
        let params = &self.scope.type_params;
        match self.types.bound(ty) {
            Some(Bound::Integer(_)) => "integer".into(),
            Some(Bound::Function(function)) => self.show(&Type::Function(function.clone())),
            _ => self.program().type_name(&self.types.resolve(ty), params),
        }
    }
}

pub(super) fn tuple(elements: Vec<Exp>, loc: Loc) -> Exp {
    let ty = Type::Tuple(elements.iter().map(|element| element.ty.clone()).collect());
    ExpKind::Tuple(elements).at(ty, loc)
}
