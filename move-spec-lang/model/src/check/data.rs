//! Structs, enums and vectors: packing, selecting, indexing and testing for variants.

use super::{Checker, ERROR, broken, counted};
use crate::env::{Item, Space};
use crate::*;
use move_syntax::{Loc, ast};

/// A struct or a variant, at type arguments.
pub(super) struct Constructor {
    pub id: StructId,
    pub ty: Type,
    pub variant: usize,
    pub fields: Vec<Type>,
}

impl<'a> Checker<'_, 'a> {
    fn variant_index(&self, id: StructId, name: &ast::Name) -> Option<usize> {
        let declared = &self.program()[id];
        declared.variants.iter().position(|variant| declared.is_enum && variant.name == name.as_str())
    }

    /// The enum and the variant, where `path` is the bare name of a variant of `ty`.
    fn bare_variant(&self, ty: Option<&Type>, path: &ast::Path) -> Option<(StructId, usize)> {
        let Type::Struct(id, _) = self.head(self.head(ty?).dereferenced()) else { return None };
        Some((id, self.variant_index(id, path.as_single()?)?))
    }

    pub(super) fn is_variant_of(&self, ty: Option<&Type>, path: &ast::Path) -> bool {
        self.bare_variant(ty, path).is_some()
    }

    /// `context` is the type in which a variant needs no `Enum::`.
    pub(super) fn constructor(
        &mut self,
        path: &'a ast::Path,
        type_args: Option<&'a [ast::Type]>,
        context: Option<&Type>,
        loc: Loc,
    ) -> Option<Constructor> {
        let (id, variant) = match self.bare_variant(context, path) {
            Some(found) => found,
            None => self.named_constructor(path, context)?,
        };
        let params = self.program()[id].scope.type_params.clone();
        let args = self.type_arguments(type_args, &params, loc);
        // While a struct's own fields are being declared it has no variants yet.
        self.program()[id].variants.get(variant)?;
        let fields = self.program().field_types(id, variant, &args);
        Some(Constructor { id, ty: Type::Struct(id, args.into()), variant, fields })
    }

    fn named_constructor(&mut self, path: &'a ast::Path, context: Option<&Type>) -> Option<(StructId, usize)> {
        let Some((Item::Struct(id), variant)) = self.find(path, &[Space::Struct]) else {
            if context.is_none_or(|ty| self.head(ty) != ERROR) {
                self.undeclared(path, "struct or variant");
            }
            return None;
        };
        let Struct { name, is_enum, is_native, .. } = &self.program()[id];
        let problem = match variant.map(|variant| (variant, self.variant_index(id, variant))) {
            Some((_, Some(index))) => return Some((id, index)),
            Some((variant, None)) => format!("variant `{variant}` not declared in `{name}`"),
            None if *is_enum => format!("expected a variant of the enum `{name}`"),
            None if *is_native => format!("native struct `{name}` has no fields"),
            None => return Some((id, 0)),
        };
        self.error(path.loc, problem);
        None
    }

    /// The position of each named field. Reports unknown and repeated ones, and missing ones unless `has_rest`.
    pub(super) fn field_positions(
        &mut self,
        constructor: &Constructor,
        names: &[&ast::Name],
        has_rest: bool,
        loc: Loc,
    ) -> Vec<Option<usize>> {
        let variant = self.program()[constructor.id].variants[constructor.variant].clone();
        let mut positions = Vec::new();
        for name in names {
            let position = variant.fields.iter().position(|field| field.name == name.as_str());
            if position.is_none() {
                self.error(name.loc, format!("field `{name}` not declared in `{}`", variant.name));
            } else if positions.contains(&position) {
                self.error(name.loc, format!("duplicate field `{name}`"));
            }
            positions.push(position);
        }
        let missing = variant.fields.iter().enumerate().filter(|(position, _)| !positions.contains(&Some(*position)));
        let missing: Vec<_> = missing.map(|(_, field)| format!("`{}`", field.name)).collect();
        if !has_rest && !missing.is_empty() && !positions.contains(&None) {
            self.error(loc, format!("missing field {} of `{}`", missing.join(", "), variant.name));
        }
        positions
    }

    /// Whether `count` values in parentheses suit the constructor.
    pub(super) fn check_positional(&mut self, constructor: &Constructor, count: usize, loc: Loc) -> bool {
        let Variant { name, is_positional, fields } = &self.program()[constructor.id].variants[constructor.variant];
        let problem = match fields.len() {
            1.. if !is_positional => format!("`{name}` has named fields, which go in braces"),
            declared if declared != count => format!("`{name}` has {} but found {count}", counted(declared, "field")),
            _ => return true,
        };
        self.error(loc, problem);
        false
    }

    /// A struct of that name comes before a variant of the expected enum.
    fn packed(
        &mut self,
        path: &'a ast::Path,
        args: &'a ast::TypeArgs,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Option<Constructor> {
        let context =
            hint.filter(|hint| self.head(hint) != ERROR).filter(|_| self.find(path, &[Space::Struct]).is_none());
        let constructor = self.constructor(path, args.as_deref(), context, loc)?;
        self.take_hint(&constructor.ty, hint);
        Some(constructor)
    }

    pub(super) fn pack_named(
        &mut self,
        path: &'a ast::Path,
        type_args: &'a ast::TypeArgs,
        fields: &'a [(ast::Name, ast::Exp)],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let Some(constructor) = self.packed(path, type_args, hint, loc) else {
            return self.check_in_vain(fields.iter().map(|(_, value)| value), loc);
        };
        let names: Vec<_> = fields.iter().map(|(name, _)| name).collect();
        let positions = self.field_positions(&constructor, &names, false, loc);
        let mut values = Vec::new();
        for (position, (_, value)) in positions.into_iter().zip(fields) {
            let value = self.check(value, position.map_or(&ERROR, |position| &constructor.fields[position]));
            values.extend(position.map(|position| (position, value)));
        }
        // The values are computed in the order in which they are written.
        let mut statements = Vec::new();
        let is_inert = |value: &Exp| matches!(value.kind, ExpKind::Literal(_) | ExpKind::Local(_, LocalUse::Implicit));
        if !self.in_spec
            && !values.is_sorted_by_key(|(position, _)| position)
            && !values.iter().all(|it| is_inert(&it.1))
        {
            for (position, value) in &mut values {
                let name = self.program()[constructor.id].variants[constructor.variant].fields[*position].name.clone();
                let (pattern, read) = self.scope.temporary(&name, &value.ty, value.loc);
                statements.push(Statement::Let(pattern, Some(std::mem::replace(value, read))));
            }
        }
        values.sort_by_key(|(position, _)| *position);
        let fields = values.into_iter().map(|(_, value)| value).collect();
        let pack = ExpKind::Pack { variant: constructor.variant, fields }.at(constructor.ty, loc);
        if statements.is_empty() { pack } else { Exp::block(statements, pack, loc) }
    }

    pub(super) fn pack_positional(
        &mut self,
        path: &'a ast::Path,
        type_args: &'a ast::TypeArgs,
        args: &'a [ast::Exp],
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        match self.packed(path, type_args, hint, loc) {
            Some(constructor) if self.check_positional(&constructor, args.len(), loc) => {
                let fields = self.arguments(args, &constructor.fields);
                ExpKind::Pack { variant: constructor.variant, fields }.at(constructor.ty, loc)
            }
            _ => self.check_in_vain(args, loc),
        }
    }

    /// The field of that name in each variant that has one, with its type.
    pub(super) fn fields_named(&self, ty: &Type, name: &str) -> Vec<((usize, usize), Type)> {
        let Type::Struct(id, args) = ty else { return Vec::new() };
        let in_variant = |(index, variant): (usize, &Variant)| {
            let ghosts = self.program()[*id].ghost_fields.iter().filter(|_| self.in_spec);
            let (position, field) =
                variant.fields.iter().chain(ghosts).enumerate().find(|(_, field)| field.name == name)?;
            Some(((index, position), field.ty.instantiate(args)))
        };
        self.program()[*id].variants.iter().enumerate().filter_map(in_variant).collect()
    }

    pub(super) fn field(&mut self, base: &'a ast::Exp, name: &ast::Name, hint: Option<&Type>, loc: Loc) -> Exp {
        // `value.Variant.field`.
        if let ast::ExpKind::Field(inner, middle) = &base.kind {
            let inner = self.exp(inner, None);
            let Some(ty) = self.decided_type(&inner) else { return self.postponed(&inner, loc) };
            let variant = if let Type::Struct(id, _) = ty { self.variant_index(id, middle) } else { None };
            if variant.is_some() && self.fields_named(&ty, middle.as_str()).is_empty() {
                return self.select(inner, name, variant, hint, loc);
            }
            let base = self.select(inner, middle, None, None, base.loc);
            return self.select(base, name, None, hint, loc);
        }
        let base = self.exp(base, None);
        self.select(base, name, None, hint, loc)
    }

    pub(super) fn select(
        &mut self,
        base: Exp,
        name: &ast::Name,
        variant: Option<usize>,
        hint: Option<&Type>,
        loc: Loc,
    ) -> Exp {
        let Some(ty) = self.decided_type(&base) else { return self.postponed(&base, loc) };
        match self.field_of(&ty, name, variant, hint) {
            Some((field, ty)) => ExpKind::Select { base: Box::new(base), field }.at(ty, loc),
            None => broken(loc),
        }
    }

    pub(super) fn field_of(
        &mut self,
        ty: &Type,
        name: &ast::Name,
        variant: Option<usize>,
        hint: Option<&Type>,
    ) -> Option<(FieldRef, Type)> {
        let mut fields = self.fields_named(&self.types.resolve(ty), name.as_str());
        fields.retain(|((index, _), _)| variant.is_none_or(|variant| variant == *index));
        let Some((_, first)) = fields.first() else {
            self.error(name.loc, format!("field `{name}` not declared in `{}`", self.show(ty)));
            return None;
        };
        if fields.iter().any(|(_, other)| other != first) {
            // A specification may still mean the variants in which the field has the expected type.
            let expected = hint.filter(|_| self.in_spec).map(|hint| self.types.resolve(hint));
            fields.retain(|(_, ty)| Some(ty) == expected.as_ref());
        }
        let Some((_, field_type)) = fields.first().cloned() else {
            let message =
                format!("cannot select field `{name}`: its type differs between variants of `{}`", self.show(ty));
            self.error(name.loc, message);
            return None;
        };
        Some((FieldRef(fields.into_iter().map(|(place, _)| place).collect()), field_type))
    }

    pub(super) fn index(&mut self, base: &'a ast::Exp, index: &'a ast::Exp, loc: Loc) -> Exp {
        if let ast::ExpKind::Name(path, type_args) = &base.kind
            && path.as_single().is_none_or(|name| self.binding(name.as_str()).is_none())
            && let Some((Item::Struct(id), None)) = self.find(path, &[Space::Struct])
        {
            let params = self.program()[id].scope.type_params.clone();
            let ty = Type::Struct(id, self.type_arguments(type_args.as_deref(), &params, loc).into());
            self.require_resource(&ty, base.loc);
            return ExpKind::Global(Box::new(self.check(index, &Type::Address))).at(ty, loc);
        }
        let vector = self.exp(base, None);
        let index = if self.in_spec { self.exp(index, None) } else { self.check(index, &Type::U64) };
        let Some(ty) = self.decided_type(&vector) else { return self.postponed(&vector, loc) };
        let Type::Vector(element) = &ty else {
            return self.fail(base.loc, format!("expected a vector or a resource but found `{}`", self.show(&ty)));
        };
        let (index, ty) = match self.head(&index.ty) {
            Type::Range => (index, ty.clone()),
            _ => (self.coerce(index, &Type::U64), (**element).clone()),
        };
        ExpKind::Index { vector: Box::new(vector), index: Box::new(index) }.at(ty, loc)
    }

    pub(super) fn variant_test(&mut self, value: &'a ast::Exp, written: &'a [ast::Type], loc: Loc) -> Exp {
        let value = self.exp(value, None);
        let Some(ty) = self.decided_type(&value) else { return Exp { ty: Type::Bool, ..self.postponed(&value, loc) } };
        let mut variants = Vec::new();
        for variant in written {
            let ast::TypeKind::Named(path, args) = &variant.kind else {
                return self.fail(variant.loc, "expected a variant");
            };
            let args = Some(&args[..]).filter(|args| !args.is_empty());
            let Some(constructor) = self.constructor(path, args, Some(&ty), variant.loc) else { continue };
            if !self.program()[constructor.id].is_enum {
                self.error(variant.loc, format!("`{path}` is no variant of an enum"));
            }
            self.expect_type(value.loc, &constructor.ty, &ty);
            variants.push(constructor.variant);
        }
        ExpKind::Is { value: Box::new(value), variants }.at(Type::Bool, loc)
    }
}
