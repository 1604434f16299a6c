//! Inference variables and their unification.
//!
//! A variable is written as a type parameter past [`FIRST_VARIABLE`], so that the finished program's `Type` needs no
//! case for it.

use crate::*;
use move_syntax::Loc;
use std::sync::Arc;

pub(super) const FIRST_VARIABLE: u16 = 1024;

/// The type of what had an error. It unifies with anything.
pub(crate) const ERROR: Type = Type::Param(u16::MAX);

/// What is known of a variable that has no value yet.
#[derive(Clone)]
pub(super) enum Bound {
    Any,
    /// The type of `abort` and the like: unit, unless the context wants another.
    Diverges,
    /// Some integer type, with the one to take if nothing decides.
    Integer(Option<Type>),
    /// This function type, with abilities that are still open.
    Function(Arc<FunctionType>),
}

#[derive(Clone)]
pub(super) struct Variable {
    pub value: Option<Type>,
    pub bound: Bound,
    pub loc: Loc,
    pub in_spec: bool,
}

#[derive(Clone, Default)]
pub(super) struct Unifier {
    pub variables: Vec<Variable>,
    /// Where variables ran out, or a type grew too large.
    pub overflow: Option<Loc>,
}

pub(super) fn variable_index(ty: &Type) -> Option<usize> {
    match ty {
        Type::Param(index @ FIRST_VARIABLE..) if *ty != ERROR => Some(usize::from(index - FIRST_VARIABLE)),
        _ => None,
    }
}

pub(super) fn is_integer(ty: &Type) -> bool {
    matches!(ty, Type::Int(_) | Type::Num)
}

impl Unifier {
    pub fn fresh(&mut self, bound: Bound, loc: Loc, in_spec: bool) -> Type {
        if self.variables.len() >= usize::from(u16::MAX - FIRST_VARIABLE) {
            self.overflow.get_or_insert(loc);
            return ERROR;
        }
        self.variables.push(Variable { value: None, bound, loc, in_spec });
        Type::Param(FIRST_VARIABLE + (self.variables.len() - 1) as u16)
    }

    /// A type of an earlier round, with new variables for those it had.
    pub fn renewed(&mut self, ty: &Type, loc: Loc, in_spec: bool) -> Type {
        match variable_index(ty) {
            Some(_) => self.fresh(Bound::Any, loc, in_spec),
            None => ty.map_parts(&mut |part| self.renewed(part, loc, in_spec)),
        }
    }

    /// Follows variables until the outermost form shows.
    pub fn head(&self, ty: &Type) -> Type {
        let mut ty = ty;
        while let Some(value) = variable_index(ty).and_then(|index| self.variables[index].value.as_ref()) {
            ty = value;
        }
        ty.clone()
    }

    pub fn resolve(&self, ty: &Type) -> Type {
        self.head(ty).map_parts(&mut |part| self.resolve(part))
    }

    /// The bound of a type that is a variable with no value.
    pub fn bound(&self, ty: &Type) -> Option<&Bound> {
        variable_index(&self.head(ty)).map(|index| &self.variables[index].bound)
    }

    /// Whether nothing is known of the type.
    pub fn is_open(&self, ty: &Type) -> bool {
        matches!(self.bound(ty), Some(Bound::Any | Bound::Diverges))
    }

    pub fn is_integer(&self, ty: &Type) -> bool {
        is_integer(&self.head(ty)) || matches!(self.bound(ty), Some(Bound::Integer(_)))
    }

    pub fn function_type(&self, ty: &Type) -> Option<Arc<FunctionType>> {
        match (self.head(ty), self.bound(ty)) {
            (Type::Function(function), _) => Some(function),
            (_, Some(Bound::Function(function))) => Some(function.clone()),
            _ => None,
        }
    }

    /// Whether the type is, or can be made, an integer type.
    pub fn require_integer(&mut self, ty: &Type) -> bool {
        if let Some(index) = variable_index(&self.head(ty)).filter(|_| self.is_open(ty)) {
            self.variables[index].bound = Bound::Integer(None);
        }
        self.is_integer(ty) || self.head(ty) == ERROR
    }

    /// Makes the types equal. In specifications, integer types are all alike, and so are a type and a reference to it.
    pub fn unify(&mut self, left: &Type, right: &Type, in_spec: bool) -> bool {
        let (left, right) = (self.head(left), self.head(right));
        match (variable_index(&left), variable_index(&right)) {
            (Some(left), Some(right)) if left == right => return true,
            // A specification must not decide a type of the code.
            (Some(code), Some(spec)) if self.variables[spec].in_spec && !self.variables[code].in_spec => {
                return self.assign(spec, &left, in_spec);
            }
            (Some(index), _) => return self.assign(index, &right, in_spec),
            (_, Some(index)) => return self.assign(index, &left, in_spec),
            _ => {}
        }
        match (&left, &right) {
            (&Type::Param(u16::MAX), other) | (other, &Type::Param(u16::MAX)) => {
                other.parts().into_iter().for_each(|part| _ = self.unify(part, &ERROR, in_spec));
                true
            }
            (Type::Ref { target, .. }, other) | (other, Type::Ref { target, .. }) if in_spec => {
                self.unify(target, other, in_spec)
            }
            (Type::Ref { mutable, target }, Type::Ref { mutable: other_mutable, target: other }) => {
                self.unify(target, other, in_spec) && mutable == other_mutable
            }
            (Type::Vector(left), Type::Vector(right)) => self.unify(left, right, in_spec),
            (Type::Struct(id, left), Type::Struct(other, right)) => id == other && self.unify_all(left, right, in_spec),
            (Type::Tuple(left), Type::Tuple(right)) => self.unify_all(left, right, in_spec),
            (Type::Function(left), Type::Function(right)) => {
                self.unify_signatures(left, right, in_spec) && (in_spec || left.abilities == right.abilities)
            }
            _ => left == right || (in_spec && is_integer(&left) && is_integer(&right)),
        }
    }

    fn unify_all(&mut self, left: &[Type], right: &[Type], in_spec: bool) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(left, right)| self.unify(left, right, in_spec))
    }

    pub fn unify_signatures(&mut self, left: &FunctionType, right: &FunctionType, in_spec: bool) -> bool {
        self.unify_all(&left.params, &right.params, in_spec) && self.unify(&left.result, &right.result, in_spec)
    }

    fn assign(&mut self, index: usize, value: &Type, in_spec: bool) -> bool {
        let Variable { bound, loc, in_spec: is_spec_variable, .. } = self.variables[index].clone();
        let value = &if in_spec { self.head(value.dereferenced()) } else { value.clone() };
        if variable_index(value) == Some(index) {
            return true;
        }
        let mut budget = Type::MAX_SIZE;
        if self.occurs(index, value, &mut budget) {
            if budget > 0 {
                return false;
            }
            self.overflow.get_or_insert(loc);
            self.variables[index].value = Some(ERROR);
            return true;
        }
        if let Some(other) = variable_index(value) {
            let merged = match (bound, self.variables[other].bound.clone()) {
                (Bound::Any, bound) | (bound, Bound::Any) | (Bound::Diverges, bound) | (bound, Bound::Diverges) => {
                    bound
                }
                (Bound::Integer(_), kept @ Bound::Integer(_)) if !self.variables[other].in_spec && in_spec => kept,
                (Bound::Integer(left), Bound::Integer(right)) => Bound::Integer(roomier(left, right)),
                (Bound::Function(left), Bound::Function(right)) => {
                    if self.occurs(other, &Type::Function(left.clone()), &mut budget)
                        || !self.unify_signatures(&left, &right, in_spec)
                    {
                        return false;
                    }
                    Bound::Function(right)
                }
                _ => return false,
            };
            if matches!(&merged, Bound::Function(it) if self.occurs(other, &Type::Function(it.clone()), &mut budget)) {
                return false;
            }
            self.variables[other].bound = merged;
        } else {
            let fits = match (&bound, value) {
                (Bound::Any | Bound::Diverges, _) | (_, &Type::Param(u16::MAX)) => true,
                (Bound::Integer(_), _) => is_integer(value),
                (Bound::Function(left), Type::Function(right)) => self.unify_signatures(left, right, in_spec),
                (Bound::Function(_), _) => false,
            };
            if !fits {
                return false;
            }
            if in_spec && !is_spec_variable && is_integer(value) {
                self.variables[index].bound = if let Bound::Integer(_) = bound { bound } else { Bound::Integer(None) };
                return true;
            }
        }
        self.variables[index].value = Some(value.clone());
        true
    }

    /// Also true where the type has more nodes than `budget`, which is then zero.
    fn occurs(&self, index: usize, ty: &Type, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        let ty = self.head(ty);
        match (variable_index(&ty), self.bound(&ty)) {
            _ if *budget == 0 => true,
            (Some(other), _) if other == index => true,
            (_, Some(Bound::Function(function))) => self.occurs(index, &Type::Function(function.clone()), budget),
            _ => ty.parts().into_iter().any(|part| self.occurs(index, part, budget)),
        }
    }
}

/// Of two default integer types, one that holds the literals of both.
pub(super) fn roomier(left: Option<Type>, right: Option<Type>) -> Option<Type> {
    match (left, right) {
        (Some(Type::Int(left)), Some(Type::Int(right))) => {
            Some(Type::Int(IntType { signed: left.signed || right.signed, bits: left.bits.max(right.bits) }))
        }
        (left, right) => left.or(right),
    }
}
