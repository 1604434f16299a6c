//! The entry for expressions, with literals, names and tuples.

use super::coerce::tuple;
use super::finish::Obligation;
use super::types::integer_type;
use super::unify::{Bound, roomier, variable_index};
use super::{Checker, ERROR, broken};
use crate::env::{Item, Space};
use crate::*;
use move_syntax::{Loc, ast};
use num_bigint::BigInt;

impl<'a> Checker<'_, 'a> {
    /// `hint` is the type that the context would like. It guides inference; [`Self::check`] enforces it.
    pub(super) fn exp(&mut self, exp: &'a ast::Exp, hint: Option<&Type>) -> Exp {
        use ast::ExpKind::*;
        let loc = exp.loc;
        match &exp.kind {
            Mutate(..) | Assign(..) | Compound(..) | Loop(_) | Break(_) | Continue(_) | Return(_) | Spec(_)
                if self.in_spec =>
            {
                self.fail(loc, "expression construct not supported in specifications")
            }
            Quantifier(_) | Behavior(..) | InState(..) if !self.in_spec => {
                self.fail(loc, "this construct is only allowed in specifications")
            }
            Literal(literal) => self.literal(literal, hint, loc),
            Name(path, type_args) => self.name(path, type_args, hint, loc),
            Copy(name) => self.used_local(name, LocalUse::Copy, loc),
            Move(name) => self.used_local(name, LocalUse::Move, loc),
            Call(path, type_args, args) => self.call(path, type_args, args, hint, loc),
            Macro(name, args) => self.macro_call(name, args, loc),
            MethodCall { receiver, name, type_args, args } => {
                self.method_call(receiver, name, type_args, args, hint, loc)
            }
            Invoke(callee, args) => {
                let callee = self.exp(callee, None);
                self.invoke(callee, args, loc)
            }
            Pack(path, type_args, fields) => self.pack_named(path, type_args, fields, hint, loc),
            Vector(type_args, elements) => self.vector(type_args, elements, hint, loc),
            Tuple(elements) => self.tuple(elements, hint, loc),
            Field(base, name) => self.field(base, name, hint, loc),
            Index(base, index) => self.index(base, index, loc),
            Unary(op, operand) => self.unary(*op, operand, hint, loc),
            Binary(op, left, right) => self.binary(*op, left, right, hint, loc),
            Cast(operand, ty) => self.cast(operand, ty, loc),
            Annotated(inner, ty) => {
                let ty = self.ty(ty);
                let inner = self.check(inner, &ty);
                // An annotation turns an element or a resource into its value, but leaves other places as they are.
                let is_read = !self.in_spec && matches!(inner.kind, ExpKind::Index { .. } | ExpKind::Global(_));
                if is_read { Exp::block(Vec::new(), inner, loc) } else { inner }
            }
            Is(value, variants) => self.variant_test(value, variants, loc),
            Mutate(target, value) => self.assign_place(target, None, value, loc),
            Compound(op, target, value) => self.assign_place(target, Some(*op), value, loc),
            Assign(pattern, value) => self.assign_pattern(pattern, value, loc),
            Block(block) => self.scoped(|checker| checker.block(block, hint, loc)),
            If(condition, then, otherwise) => self.conditional(condition, then, otherwise.as_deref(), hint, loc),
            Match(subject, arms) => self.match_exp(subject, arms, hint, loc),
            Loop(repeat) => self.scoped(|checker| checker.loop_exp(repeat, hint, loc)),
            Break(label) => self.jump(label.as_ref(), true, hint, loc),
            Continue(label) => self.jump(label.as_ref(), false, hint, loc),
            Return(value) => self.return_exp(value.as_deref(), hint, loc),
            Abort(code) => self.abort(code, hint, loc),
            Lambda(lambda) => self.lambda(lambda, hint, loc),
            Spec(block) => ExpKind::Spec(Box::new(self.code_spec(block))).at(Type::unit(), loc),
            Quantifier(quantifier) => self.scoped(|checker| checker.quantifier(quantifier, loc)),
            Behavior(kind, subject, args) => self.behavior(*kind, subject, args, loc),
            InState(range, body) => self.in_state(range, body, hint, loc),
        }
    }

    pub(super) fn literal(&mut self, literal: &ast::Literal, hint: Option<&Type>, loc: Loc) -> Exp {
        let (literal, ty) = match literal {
            ast::Literal::Bool(value) => (Literal::Bool(*value), Type::Bool),
            ast::Literal::Bytes(bytes) => (Literal::Bytes(bytes.clone()), Type::vector(Type::U8)),
            ast::Literal::Address(address) => match self.env.address(self.env.package(self.frame.module), address) {
                Ok(address) => (Literal::Address(address), Type::Address),
                Err(error) => {
                    self.diagnostics.push(error);
                    return broken(loc);
                }
            },
            ast::Literal::Int(value, suffix) => {
                let suffix = suffix.map(|suffix| Type::Int(IntType { signed: suffix.signed, bits: suffix.bits }));
                let is_checked = suffix.is_some() || !self.in_spec;
                let ty = suffix.unwrap_or_else(|| self.literal_type(value, hint, loc));
                if is_checked {
                    self.obligations.push(Obligation::Fits(value.clone(), ty.clone(), loc));
                }
                (Literal::Int(value.clone()), ty)
            }
        };
        Exp::literal(literal, ty, loc)
    }

    fn literal_type(&mut self, value: &BigInt, hint: Option<&Type>, loc: Loc) -> Type {
        let hint = hint.map(|hint| self.head(hint));
        match hint {
            Some(Type::Int(int)) if !self.in_spec || int.contains(value) => return Type::Int(int),
            _ if self.in_spec => return Type::Num,
            _ => {}
        }
        let signed = *value < BigInt::ZERO;
        let fitting = [64, 128].map(|bits| IntType { signed, bits }).into_iter().find(|int| int.contains(value));
        let default = Some(Type::Int(fitting.unwrap_or(IntType { signed, bits: 256 })));
        // Sharing the variable keeps long vectors and sums from using up all variables.
        if let Some(index) = hint.as_ref().and_then(variable_index)
            && let Bound::Integer(shared) = &mut self.types.variables[index].bound
        {
            *shared = roomier(shared.take(), default);
            return hint.unwrap_or(ERROR);
        }
        self.types.fresh(Bound::Integer(default), loc, false)
    }

    fn used_local(&mut self, name: &ast::Name, usage: LocalUse, loc: Loc) -> Exp {
        match self.bound_value(name) {
            Some(Exp { kind: ExpKind::Local(local, _), ty, .. }) if !self.in_spec => {
                ExpKind::Local(local, usage).at(ty, loc)
            }
            Some(value) => value,
            None => self.fail(name.loc, format!("undeclared local `{name}`")),
        }
    }

    pub(super) fn name(
        &mut self,
        path: &'a ast::Path,
        type_args: &'a ast::TypeArgs,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        if let Some(value) = path.as_single().and_then(|name| self.bound_value(name)) {
            if type_args.is_some() {
                self.error(loc, format!("the variable `{path}` takes no type arguments"));
            }
            return value;
        }
        let spaces = [Space::Ghost, Space::SpecFunction, Space::Constant, Space::Function, Space::Struct];
        match self.find(path, &spaces[if self.in_spec { 0 } else { 2 }..]) {
            Some((Item::Constant(id), _)) => {
                self.type_arguments(type_args.as_deref(), &[], loc);
                self.constant(id, loc)
            }
            Some((Item::Ghost(id), _)) => {
                let params = self.program()[id].scope.type_params.clone();
                let args = self.type_arguments(type_args.as_deref(), &params, loc);
                let ty = self.program()[id].ty.instantiate(&args);
                ExpKind::Ghost(id, args).at(ty, loc)
            }
            Some((item @ (Item::Function(_) | Item::SpecFunction(_)), _)) => {
                self.function_value(item, type_args, hint, loc)
            }
            Some(_) => self.pack_named(path, type_args, &[], hint, loc),
            None if self.is_variant_of(hint, path) => self.pack_named(path, type_args, &[], hint, loc),
            None => match self.builtin_constant(path.last().as_str(), loc).filter(|_| path.names.len() == 1) {
                Some(value) => value,
                None => self.undeclared(path, "name"),
            },
        }
    }

    pub(super) fn constant(&mut self, id: ConstId, loc: Loc) -> Exp {
        let Constant { module, name, ty, .. } = &self.program()[id];
        if self.env.is_being_evaluated(id) {
            return self.fail(loc, format!("the constant `{name}` is defined in terms of itself"));
        }
        let constant = ExpKind::Constant(id).at(ty.clone(), loc);
        if *module != self.frame.module && !self.in_spec && !self.env.is_constant_visible(id, self.frame.module) {
            let module = self.program().module_name(*module);
            self.error(loc, format!("constant `{name}` cannot be used here: it is private to the module `{module}`"));
        }
        constant
    }

    pub(super) fn builtin_constant(&self, name: &str, loc: Loc) -> Option<Exp> {
        match name {
            "__COMPILE_FOR_TESTING__" => Some(Exp::literal(Literal::Bool(self.env.input.with_tests), Type::Bool, loc)),
            "EXECUTION_FAILURE" if self.in_spec => {
                Some(ExpKind::Builtin(Builtin::ExecutionFailure, Vec::new()).at(Type::Num, loc))
            }
            _ => {
                let (extreme, ty) = name.split_once('_').filter(|(_, ty)| ty.starts_with(['U', 'I']))?;
                let int = integer_type(&ty.to_lowercase())?;
                let value = match extreme {
                    "MAX" => int.max_value(),
                    "MIN" => int.min_value(),
                    _ => return None,
                };
                Some(Exp::literal(Literal::Int(value), Type::Int(int), loc))
            }
        }
    }

    fn tuple(&mut self, elements: &'a [ast::Exp], hint: Option<&Type>, loc: Loc) -> Exp {
        let hint = hint.map(|hint| self.head(hint));
        let hints = hint.as_ref().map(Type::flattened).filter(|hints| hints.len() == elements.len());
        let mut typed = Vec::new();
        for (index, element) in elements.iter().enumerate() {
            let element = self.exp(element, hints.map(|hints| &hints[index]));
            self.require_single(&element.ty, element.loc);
            typed.push(element);
        }
        tuple(typed, loc)
    }

    pub(super) fn require_single(&mut self, ty: &Type, loc: Loc) {
        if matches!(self.head(ty), Type::Tuple(_)) || self.types.is_open(ty) {
            self.obligations.push(Obligation::Single { ty: ty.clone(), allows_reference: true, loc });
        }
    }

    pub(super) fn vector(
        &mut self,
        type_args: &'a ast::TypeArgs,
        elements: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let element = self.type_argument(type_args.as_deref(), Abilities::NONE, loc);
        let ty = Type::vector(element.clone());
        self.take_hint(&ty, hint);
        let elements = elements.iter().map(|it| self.check(it, &element)).collect();
        ExpKind::Vector(elements).at(ty, loc)
    }

    /// Lets the context decide the open type arguments of a vector or a struct, before its parts are checked.
    pub(super) fn take_hint(&mut self, ty: &Type, hint: Option<&Type>) {
        if let Some(hint) =
            hint.map(|hint| self.head(hint)).filter(|it| matches!(it, Type::Vector(_) | Type::Struct(..)))
            && matches!(ty, Type::Vector(_) | Type::Struct(..))
        {
            self.unify(ty, &hint);
        }
    }
}
