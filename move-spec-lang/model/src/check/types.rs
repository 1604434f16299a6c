//! Written types, type parameters and signatures become those of the program.

use super::finish::Obligation;
use super::unify::FIRST_VARIABLE;
use super::{Checker, ERROR, counted};
use crate::env::{Env, Item, Space};
use crate::*;
use move_syntax::{Loc, ast};
use std::sync::Arc;

pub(crate) fn abilities(env: &mut Env, written: &[ast::Ability]) -> Abilities {
    let mut all = Abilities::NONE;
    for ability in written {
        let has = match ability.kind {
            ast::AbilityKind::Copy => &mut all.copy,
            ast::AbilityKind::Drop => &mut all.drop,
            ast::AbilityKind::Store => &mut all.store,
            ast::AbilityKind::Key => &mut all.key,
        };
        if std::mem::replace(has, true) {
            env.error(ability.loc, "duplicate ability");
        }
    }
    all
}

pub(crate) fn type_params(env: &mut Env, written: &[ast::TypeParam]) -> Vec<TypeParam> {
    env.check_distinct(written.iter().map(|param| &param.name));
    if let Some(excess) = written.get(usize::from(FIRST_VARIABLE) - 1) {
        env.error(excess.name.loc, "too many type parameters");
    }
    let param = |param: &ast::TypeParam| TypeParam {
        name: param.name.to_string(),
        constraints: abilities(env, &param.constraints),
        is_phantom: param.is_phantom,
    };
    written.iter().take(usize::from(FIRST_VARIABLE)).map(param).collect()
}

/// The type that a name such as `u64` or `i8` stands for.
pub(super) fn integer_type(name: &str) -> Option<IntType> {
    let bits = [("8", 8), ("16", 16), ("32", 32), ("64", 64), ("128", 128), ("256", 256)];
    let (sign, digits) = name.split_at_checked(1)?;
    let (_, bits) = bits.into_iter().find(|(text, _)| *text == digits)?;
    matches!(sign, "u" | "i").then_some(IntType { signed: sign == "i", bits })
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn ty(&mut self, written: &'a ast::Type) -> Type {
        match &written.kind {
            ast::TypeKind::Named(path, args) => self.named_type(path, args, written.loc),
            ast::TypeKind::Reference { mutable, target } => Type::reference(*mutable, self.value_type(target)),
            ast::TypeKind::Tuple(elements) => Type::Tuple(elements.iter().map(|it| self.single_type(it)).collect()),
            ast::TypeKind::Function { params, result, abilities: written_abilities } => {
                let params = params.iter().map(|param| self.single_type(param)).collect();
                let (result, abilities) = (self.ty(result), abilities(self.env, written_abilities));
                if abilities.key {
                    self.error(written.loc, "a function type cannot have the `key` ability");
                }
                Type::Function(Arc::new(FunctionType { params, result, abilities }))
            }
        }
    }

    /// Any type but a tuple.
    fn single_type(&mut self, written: &'a ast::Type) -> Type {
        if let ast::TypeKind::Tuple(_) = written.kind {
            self.error(written.loc, "a tuple type is not allowed here");
            return ERROR;
        }
        self.ty(written)
    }

    /// Any type but a tuple or a reference.
    pub fn value_type(&mut self, written: &'a ast::Type) -> Type {
        if matches!(written.kind, ast::TypeKind::Reference { .. }) && !self.in_spec {
            self.error(written.loc, "a reference type is not allowed here");
            return ERROR;
        }
        let ty = self.single_type(written);
        self.value_of(&ty)
    }

    fn named_type(&mut self, path: &'a ast::Path, args: &'a [ast::Type], loc: Loc) -> Type {
        let name = path.as_single().map_or("", ast::Name::as_str);
        let param = self.frame.type_names.iter().rev().find(|(other, _)| *other == name).map(|(_, ty)| ty.clone());
        let simple = param.or_else(|| integer_type(name).map(Type::Int)).or_else(|| match name {
            "bool" => Some(Type::Bool),
            "address" => Some(Type::Address),
            "signer" => Some(Type::Signer),
            "num" if self.in_spec => Some(Type::Num),
            "range" if self.in_spec => Some(Type::Range),
            "_" => Some(self.fresh(loc)),
            _ => None,
        });
        if let Some(ty) = simple {
            if !args.is_empty() {
                self.error(loc, format!("the type `{name}` takes no type arguments"));
            }
            if matches!(ty, Type::Int(IntType { signed: true, .. })) {
                self.require_version(3, "signed integers", loc);
            }
            return ty;
        }
        if name == "vector" {
            return Type::vector(self.type_argument(Some(args), Abilities::NONE, loc));
        }
        match self.find(path, &[Space::Struct]) {
            Some((Item::Struct(id), None)) => {
                let params = self.program()[id].scope.type_params.clone();
                Type::Struct(id, self.type_arguments(Some(args), &params, loc).into())
            }
            Some(_) => self.fail(loc, format!("`{path}` is a variant, not a type")).ty,
            None => self.undeclared(path, "type").ty,
        }
    }

    /// The written arguments, or variables where none are.
    pub(super) fn type_arguments(
        &mut self,
        written: Option<&'a [ast::Type]>,
        params: &[TypeParam],
        loc: Loc,
    ) -> Vec<Type> {
        if let Some(written) = written.filter(|written| written.len() != params.len()) {
            let expected = counted(params.len(), "type argument");
            self.error(loc, format!("expected {expected} but found {}", written.len()));
            return vec![ERROR; params.len()];
        }
        let mut args = Vec::with_capacity(params.len());
        for (index, param) in params.iter().enumerate() {
            let (ty, loc) = match written {
                Some(written) => (self.value_type(&written[index]), written[index].loc),
                None => (self.fresh(loc), loc),
            };
            if !self.in_spec {
                self.obligations.push(Obligation::Argument { ty: ty.clone(), abilities: param.constraints, loc });
            }
            args.push(ty);
        }
        args
    }

    /// The one type argument of a built-in.
    pub(super) fn type_argument(&mut self, written: Option<&'a [ast::Type]>, constraints: Abilities, loc: Loc) -> Type {
        let param = TypeParam { name: String::new(), constraints, is_phantom: false };
        self.type_arguments(written, &[param], loc).remove(0)
    }

    /// Adds the parameters to the scope, and gives the result type.
    pub fn signature(&mut self, signature: &'a ast::Signature) -> Type {
        for param in &signature.params {
            let ty = self.single_type(&param.ty);
            self.scope.add(Local { name: param.name.to_string(), ty, loc: param.name.loc, is_generated: false });
        }
        self.scope.param_count = signature.params.len();
        let result = signature.result.as_ref().map_or_else(Type::unit, |result| self.ty(result));
        self.value_of(&result)
    }

    pub fn field_type(&mut self, owner: StructId, written: &'a ast::Type) -> Type {
        let ty = self.value_type(written);
        let declared = self.program()[owner].abilities;
        let needed = Abilities { store: declared.store || declared.key, key: false, ..declared };
        // A function has the abilities that its holder needs, without saying so.
        let ty = match ty {
            Type::Function(it) => {
                Type::Function(Arc::new(FunctionType { abilities: it.abilities.union(needed), ..(*it).clone() }))
            }
            other => other,
        };
        // The struct has an ability only at type arguments that have it too.
        let params = self.scope.type_params.iter();
        let params: Vec<_> = params.map(|param| TypeParam { constraints: Abilities::ALL, ..param.clone() }).collect();
        let missing = needed.without(self.program().abilities(&ty, &params));
        if !missing.is_empty() {
            let message = format!("type `{}` is missing required ability `{missing}` for this field", self.show(&ty));
            self.error(written.loc, message);
        }
        if let Some(name) = self.misplaced_phantom(&ty) {
            let message = format!("phantom type `{name}` can only be the argument for another phantom type parameter");
            self.error(written.loc, message);
        }
        ty
    }

    fn misplaced_phantom(&self, ty: &Type) -> Option<String> {
        match ty {
            Type::Param(index) => {
                self.scope.type_params.get(usize::from(*index)).filter(|it| it.is_phantom).map(|it| it.name.clone())
            }
            Type::Struct(id, args) => {
                let held = args.iter().zip(&self.program()[*id].scope.type_params).filter(|(_, it)| !it.is_phantom);
                held.into_iter().find_map(|(arg, _)| self.misplaced_phantom(arg))
            }
            other => other.parts().into_iter().find_map(|part| self.misplaced_phantom(part)),
        }
    }

    /// The resources that a function's `acquires` clauses name.
    pub fn acquired(&mut self, specifiers: &'a [ast::AccessSpecifier]) -> Vec<StructId> {
        let mut resources = Vec::new();
        for specifier in specifiers.iter().filter(|it| it.kind == ast::AccessKind::Acquires) {
            match self.find(&specifier.resource, &[Space::Struct]) {
                Some((Item::Struct(id), None)) => resources.push(id),
                _ if specifier.resource.last().as_str() == "*" => {}
                _ => _ = self.undeclared(&specifier.resource, "resource"),
            }
        }
        resources
    }
}
