//! The built-in functions: those on global storage, and those of specifications.

use super::finish::Obligation;
use super::{Checker, ERROR, counted};
use crate::*;
use move_syntax::{Loc, ast};

const KEY: Abilities = Abilities { key: true, ..Abilities::NONE };

const IN_CODE: [&str; 6] = ["exists", "borrow_global", "borrow_global_mut", "move_to", "move_from", "freeze"];

#[rustfmt::skip]
const IN_SPECS: [&str; 26] = [
    "global", "old", "TRACE", "len", "vec", "concat", "contains", "index_of", "in_range", "range", "update",
    "update_field", "publish", "remove", "int2bv", "bv2int",
    "max_u8", "max_u16", "max_u32", "max_u64", "max_u128", "max_u256", "sum_of", "count_of",
    "same_memory", "last_result",
];

impl<'a> Checker<'_, 'a> {
    pub(super) fn is_builtin(&self, name: &str) -> bool {
        IN_CODE.contains(&name) || (self.in_spec && IN_SPECS.contains(&name))
    }

    pub(super) fn require_resource(&mut self, ty: &Type, loc: Loc) {
        if !self.in_spec {
            self.obligations.push(Obligation::Argument { ty: ty.clone(), abilities: KEY, loc });
        } else if !matches!(self.head(ty), Type::Struct(..) | Type::Param(_)) {
            self.error(loc, format!("expected a resource but found `{}`", self.show(ty)));
        }
    }

    fn resource_argument(&mut self, written: &'a ast::TypeArgs, loc: Loc) -> Type {
        let ty = self.type_argument(written.as_deref(), Abilities::NONE, loc);
        self.require_resource(&ty, loc);
        ty
    }

    fn address(&mut self, exp: &'a ast::Exp) -> Box<Exp> {
        Box::new(self.check(exp, &Type::Address))
    }

    pub(super) fn builtin(
        &mut self,
        name: &str,
        type_args: &'a ast::TypeArgs,
        args: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        match (name, args) {
            ("move_to" | "move_from", _) if self.in_spec => {
                self.fail(loc, format!("specification expression cannot use impure construct `{name}`"))
            }
            ("exists", [address]) => {
                ExpKind::Exists(self.resource_argument(type_args, loc), self.address(address)).at(Type::Bool, loc)
            }
            ("global" | "borrow_global" | "borrow_global_mut", [address]) => {
                let ty = self.resource_argument(type_args, loc);
                let resource = ExpKind::Global(self.address(address)).at(ty, loc);
                if self.in_spec { resource } else { self.borrow(resource, name.ends_with("mut"), loc) }
            }
            ("move_from", [address]) => {
                let ty = self.resource_argument(type_args, loc);
                ExpKind::MoveFrom(self.address(address)).at(ty, loc)
            }
            ("move_to", [signer, value]) => {
                let ty = self.resource_argument(type_args, loc);
                let signer = Box::new(self.check(signer, &Type::reference(false, Type::Signer)));
                ExpKind::MoveTo { signer, value: Box::new(self.check(value, &ty)) }.at(Type::unit(), loc)
            }
            ("freeze", [reference]) => {
                let ty = self.type_argument(type_args.as_deref(), Abilities::NONE, loc);
                let reference = self.check(reference, &Type::reference(true, ty.clone()));
                self.coerce(reference, &Type::reference(false, ty))
            }
            ("old", [value]) => {
                if !self.allows_old {
                    self.error(loc, "`old(..)` expression not allowed in this context");
                }
                let value = self.exp(value, hint);
                let ty = value.ty.clone();
                ExpKind::Old(Box::new(value)).at(ty, loc)
            }
            ("vec", _) => self.vector(type_args, args, hint, loc),
            ("sum_of" | "count_of", [collection, each]) => self.sum(name == "count_of", collection, each, loc),
            ("update_field", [value, field, new]) => self.update_field(value, field, new, loc),
            (_, []) if let Some(limit) = self.builtin_constant(&name.to_uppercase(), loc) => limit,
            _ => match self.spec_builtin(name, type_args, args, hint, loc) {
                Some((builtin, args, ty)) => ExpKind::Builtin(builtin, args).at(ty, loc),
                None => {
                    self.error(loc, format!("`{name}` does not take {}", counted(args.len(), "argument")));
                    self.check_in_vain(args, loc)
                }
            },
        }
    }

    fn spec_builtin(
        &mut self,
        name: &str,
        type_args: &'a ast::TypeArgs,
        args: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Option<(Builtin, Vec<Exp>, Type)> {
        match (name, args) {
            ("TRACE", [value]) => {
                let value = self.exp(value, hint);
                return Some((Builtin::Trace, vec![value.clone()], value.ty));
            }
            ("same_memory", []) => {
                self.labels.of_sequences.push((None, loc));
                return Some((Builtin::SameMemory, Vec::new(), Type::Bool));
            }
            ("last_result", [otherwise]) => {
                let otherwise = self.exp(otherwise, hint);
                self.labels.of_sequences.push((None, loc));
                return Some((Builtin::LastResult, vec![otherwise.clone()], otherwise.ty));
            }
            ("int2bv" | "bv2int", [value]) => {
                let value = self.integer(value, None);
                let ty = self.concrete_integer(&value).unwrap_or(Type::Num);
                return Some((if name == "int2bv" { Builtin::Int2Bv } else { Builtin::Bv2Int }, vec![value], ty));
            }
            ("in_range", [domain, index]) => {
                let (domain, _) = self.domain(domain);
                return Some((Builtin::InRange, vec![domain, self.integer(index, None)], Type::Bool));
            }
            _ => {}
        }
        let element = self.type_argument(type_args.as_deref(), Abilities::NONE, loc);
        let vector = Type::vector(element.clone());
        let (builtin, params, result) = match (name, args.len()) {
            ("len", 1) => (Builtin::Len, vec![vector], Type::Num),
            ("range", 1) => (Builtin::IndexRange, vec![vector], Type::Range),
            ("concat", 2) => (Builtin::Concat, vec![vector.clone(), vector.clone()], vector),
            ("contains", 2) => (Builtin::Contains, vec![vector, element.clone()], Type::Bool),
            ("index_of", 2) => (Builtin::IndexOf, vec![vector, element.clone()], Type::Num),
            ("update", 3) => (Builtin::UpdateElement, vec![vector.clone(), Type::Num, element.clone()], vector),
            ("update", 2) => {
                (Builtin::UpdateResource(element.clone()), vec![Type::Address, element.clone()], Type::Bool)
            }
            ("publish", 2) => (Builtin::Publish(element.clone()), vec![Type::Address, element.clone()], Type::Bool),
            ("remove", 1) => (Builtin::Remove(element.clone()), vec![Type::Address], Type::Bool),
            _ => return None,
        };
        let args = self.arguments(args, &params);
        if params[0] == Type::Address {
            self.require_resource(&element, loc);
        }
        Some((builtin, args, result))
    }

    fn sum(&mut self, counts: bool, collection: &'a ast::Exp, each: &'a ast::Exp, loc: Loc) -> Exp {
        let collection = self.exp(collection, None);
        let params = match self.decided_type(&collection) {
            Some(Type::Vector(element)) => vec![(*element).clone()],
            Some(Type::Range) => vec![Type::Num],
            Some(Type::Struct(_, args)) if args.len() == 2 => args.to_vec(),
            Some(ty) if ty == ERROR => return collection,
            Some(ty) => {
                return self.fail(
                    collection.loc,
                    format!("expected a vector, a range or a map but found `{}`", self.show(&ty)),
                );
            }
            None => return self.postponed(&collection, loc),
        };
        let ty =
            |result| Type::Function(FunctionType { params: params.clone(), result, abilities: Abilities::NONE }.into());
        let mut each = self.check(each, &ty(if counts { Type::Bool } else { Type::Num }));
        let ExpKind::Lambda(lambda) = &mut each.kind else { return self.fail(each.loc, "expected a lambda") };
        let (body, number) = (lambda.body.take(), |value: u8| Exp::literal(Literal::Int(value.into()), Type::Num, loc));
        let body = if counts { Exp::if_else(body, number(1), number(0), loc) } else { body };
        // With a binding, the lambda is not taken for a closure of the function that it calls.
        lambda.body = Exp::block(vec![Statement::binding_nothing(loc)], body, loc);
        each.ty = ty(Type::Num);
        ExpKind::Builtin(Builtin::Sum, vec![collection, each]).at(Type::Num, loc)
    }

    /// A range or a vector, with the type of its elements.
    pub(super) fn domain(&mut self, domain: &'a ast::Exp) -> (Exp, Type) {
        let domain = self.exp(domain, None);
        let element = match self.decided_type(&domain) {
            Some(Type::Range) => Type::Num,
            Some(Type::Vector(element)) => (*element).clone(),
            Some(ty) => {
                self.fail(domain.loc, format!("expected a range or a vector but found `{}`", self.show(&ty))).ty
            }
            None => self.postponed(&domain, domain.loc).ty,
        };
        (domain, element)
    }

    fn update_field(&mut self, value: &'a ast::Exp, field: &'a ast::Exp, new: &'a ast::Exp, loc: Loc) -> Exp {
        let value = self.exp(value, None);
        let Some(ty) = self.decided_type(&value) else { return self.postponed(&value, loc) };
        let name = match &field.kind {
            ast::ExpKind::Name(path, None) => path.as_single().cloned(),
            ast::ExpKind::Literal(ast::Literal::Int(position, None)) => {
                Some(ast::Name { text: position.to_string().into(), loc: field.loc })
            }
            _ => None,
        };
        let Some(name) = name else { return self.fail(field.loc, "expected the name of a field") };
        let (field, field_type) = self.field_of(&ty, &name, None, None).unwrap_or((FieldRef(Vec::new()), ERROR));
        ExpKind::Builtin(Builtin::UpdateField(field), vec![value, self.check(new, &field_type)]).at(ty, loc)
    }
}
