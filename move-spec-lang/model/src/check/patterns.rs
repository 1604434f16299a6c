//! Patterns, which declare locals in `let`, `match` and lambdas, and assign to them on the left of `=`.

use super::{Binding, Checker, ERROR};
use crate::env::Space;
use crate::*;
use move_syntax::{Loc, ast};
use num_bigint::BigInt;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Declare,
    /// Declares, and may test for values.
    Match,
    Assign,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn declare_pattern(&mut self, pattern: &'a ast::Pattern, ty: &Type, is_arm: bool) -> Pattern {
        let typed = self.pattern(pattern, ty, if is_arm { Mode::Match } else { Mode::Declare });
        self.check_bound_once(&typed);
        typed
    }

    pub(super) fn check_bound_once(&mut self, pattern: &Pattern) {
        let locals = pattern.bound_locals();
        let name = |local: &LocalId| &self.scope.locals[local.index()].name;
        let repeated =
            locals.iter().enumerate().find(|(index, it)| locals[..*index].iter().any(|x| name(x) == name(it)));
        if let Some((_, local)) = repeated {
            self.error(pattern.loc, format!("`{}` is bound twice in this pattern", name(local)));
        }
    }

    pub(super) fn assign_pattern(&mut self, pattern: &'a ast::Pattern, value: &'a ast::Exp, loc: Loc) -> Exp {
        let ty = self.assigned_type(pattern);
        let value = self.check(value, &ty);
        let pattern = self.pattern(pattern, &ty, Mode::Assign);
        self.check_bound_once(&pattern);
        let kind = match pattern.kind {
            PatternKind::Bind(local) => {
                let place = Box::new(Exp::of_local(local, pattern.ty, pattern.loc));
                ExpKind::Assign { place, op: None, value: Box::new(value) }
            }
            _ => ExpKind::AssignPattern(Box::new(pattern), Box::new(value)),
        };
        kind.at(Type::unit(), loc)
    }

    /// What the locals in a pattern say of the type of the assigned value.
    fn assigned_type(&mut self, pattern: &ast::Pattern) -> Type {
        match &pattern.kind {
            ast::PatternKind::Name(path, _)
                if let Some(local) = path.as_single().and_then(|it| self.bound_value(it)) =>
            {
                local.ty
            }
            ast::PatternKind::Tuple(parts) if !parts.iter().any(|it| matches!(it.kind, ast::PatternKind::Rest)) => {
                Type::Tuple(parts.iter().map(|part| self.assigned_type(part)).collect())
            }
            _ => self.types.fresh(super::unify::Bound::Diverges, pattern.loc, false),
        }
    }

    fn pattern(&mut self, pattern: &'a ast::Pattern, ty: &Type, mode: Mode) -> Pattern {
        use ast::PatternKind::*;
        let loc = pattern.loc;
        let kind = match &pattern.kind {
            Wildcard => Some(PatternKind::Wildcard),
            Name(path, type_args) => self.name_pattern(pattern, path, type_args, ty, mode),
            Fields { path, type_args, .. } | Positional { path, type_args, .. } => {
                self.struct_pattern(pattern, path, type_args, ty, mode)
            }
            Tuple(parts) => Some(self.tuple_pattern(parts, ty, mode, loc)),
            Literal(_) | Range { .. } if mode != Mode::Match => {
                self.error(loc, "a literal or a range is only allowed as a pattern in `match`");
                None
            }
            Literal(literal) => {
                let target = self.matched_value(ty);
                let value = self.literal(literal, Some(&target), loc);
                self.literal_value(value, &target).map(PatternKind::Literal)
            }
            Range { from, to, is_inclusive } => self.range_pattern([from, to], *is_inclusive, ty, loc),
            Rest => {
                self.error(loc, "`..` is not allowed here");
                None
            }
        };
        Pattern { kind: kind.unwrap_or(PatternKind::Wildcard), ty: ty.clone(), loc }
    }

    fn matched_value(&self, ty: &Type) -> Type {
        self.head(self.head(ty).dereferenced())
    }

    fn literal_value(&mut self, value: Exp, ty: &Type) -> Option<Literal> {
        let value = self.coerce(value, ty);
        match value.kind {
            _ if value.ty == ERROR => None,
            ExpKind::Literal(literal) => Some(literal),
            ExpKind::Constant(id) => Some(self.program()[id].value.clone()),
            _ => {
                self.error(value.loc, "expected a literal or a constant");
                None
            }
        }
    }

    fn range_pattern(
        &mut self,
        bounds: [&'a Option<Box<ast::Exp>>; 2],
        is_inclusive: bool,
        ty: &Type,
        loc: Loc,
    ) -> Option<PatternKind> {
        let target = self.matched_value(ty);
        if !self.types.require_integer(&target) {
            self.error(loc, format!("a range cannot match a value of type `{}`", self.show(&target)));
            return None;
        }
        let [low, high] = bounds.map(|bound| {
            let value = self.exp(bound.as_ref()?, Some(&target));
            if let Literal::Int(value) = self.literal_value(value, &target)? { Some(value) } else { None }
        });
        let high = high.map(|high| high - BigInt::from(!is_inclusive));
        if low.as_ref().zip(high.as_ref()).is_some_and(|(low, high)| low > high) {
            self.error(loc, "this range is empty");
        }
        Some(PatternKind::Range { low, high })
    }

    fn name_pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        path: &'a ast::Path,
        type_args: &'a ast::TypeArgs,
        ty: &Type,
        mode: Mode,
    ) -> Option<PatternKind> {
        let is_capital = path.last().as_str().starts_with(|first: char| first.is_ascii_uppercase());
        let is_free_in_spec = self.in_spec && mode == Mode::Declare;
        let variable = path.as_single().filter(|_| type_args.is_none());
        if let Some(name) = variable.filter(|_| is_free_in_spec || !(is_capital || self.is_variant_of(Some(ty), path)))
        {
            return self.variable_pattern(name, ty, mode).map(PatternKind::Bind);
        }
        let is_constant = mode == Mode::Match
            && !self.is_variant_of(Some(ty), path)
            && (self.find(path, &[Space::Constant]).is_some()
                || self.builtin_constant(path.last().as_str(), path.loc).is_some());
        if is_constant {
            let value = self.name(path, type_args, None, pattern.loc);
            return self.literal_value(value, &self.matched_value(ty)).map(PatternKind::Literal);
        }
        self.struct_pattern(pattern, path, type_args, ty, mode)
    }

    fn variable_pattern(&mut self, name: &'a ast::Name, ty: &Type, mode: Mode) -> Option<LocalId> {
        if mode != Mode::Assign {
            if !self.in_spec {
                self.require_single(ty, name.loc);
            }
            return Some(self.declare_local(name, ty.clone()));
        }
        let Some(Binding::Local(local)) = self.binding(name.as_str()) else {
            self.error(name.loc, format!("undeclared local `{name}`"));
            return None;
        };
        self.expect_type(name.loc, &self.scope.locals[local.index()].ty.clone(), ty);
        Some(local)
    }

    fn tuple_pattern(&mut self, parts: &'a [ast::Pattern], ty: &Type, mode: Mode, loc: Loc) -> PatternKind {
        let count = if let Type::Tuple(types) = self.head(ty) { types.len() } else { parts.len() };
        let parts = without_rest(parts, count);
        let mut types: Vec<_> = parts.iter().map(|part| self.fresh(part.map_or(loc, |part| part.loc))).collect();
        if !self.unify(&Type::Tuple(types.clone().into()), ty) {
            self.error(loc, format!("a tuple of {} cannot match a value of type `{}`", parts.len(), self.show(ty)));
            types.fill(ERROR);
        }
        PatternKind::Tuple(parts.into_iter().zip(&types).map(|(part, ty)| self.part(part, ty, mode, loc)).collect())
    }

    fn part(&mut self, pattern: Option<&'a ast::Pattern>, ty: &Type, mode: Mode, loc: Loc) -> Pattern {
        match pattern {
            Some(pattern) => self.pattern(pattern, ty, mode),
            None => Pattern { kind: PatternKind::Wildcard, ty: ty.clone(), loc },
        }
    }

    fn struct_pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        path: &'a ast::Path,
        type_args: &'a ast::TypeArgs,
        ty: &Type,
        mode: Mode,
    ) -> Option<PatternKind> {
        let loc = pattern.loc;
        let (named, has_rest, positional) = match &pattern.kind {
            ast::PatternKind::Fields { fields, has_rest, .. } => (&fields[..], *has_rest, None),
            ast::PatternKind::Positional { items, .. } => (&[][..], false, Some(items)),
            _ => (&[][..], false, None),
        };
        let Some(constructor) = self.constructor(path, type_args.as_deref(), Some(ty), loc) else {
            let parts = named
                .iter()
                .map(|(_, part)| part)
                .chain(without_rest(positional.map_or(&[], |it| it), 0).into_iter().flatten());
            parts.for_each(|part| _ = self.pattern(part, &ERROR, mode));
            return None;
        };
        self.expect_type(loc, &self.matched_value(ty), &constructor.ty);
        let written: Vec<(Option<usize>, &ast::Pattern)> = match positional {
            Some(items) => {
                let items = without_rest(items, constructor.fields.len());
                let is_only_rest = items.iter().all(Option::is_none) && items.len() == constructor.fields.len();
                let fits = is_only_rest || self.check_positional(&constructor, items.len(), loc);
                items.into_iter().enumerate().filter_map(|(index, item)| Some((fits.then_some(index), item?))).collect()
            }
            None => {
                let names: Vec<_> = named.iter().map(|(name, _)| name).collect();
                let positions = self.field_positions(&constructor, &names, has_rest, loc);
                positions.into_iter().zip(named.iter().map(|(_, part)| part)).collect()
            }
        };
        let as_matched = |field: &Type| match self.head(ty) {
            Type::Ref { mutable, .. } => Type::reference(mutable, field.clone()),
            _ => field.clone(),
        };
        let types: Vec<_> = constructor.fields.iter().map(as_matched).collect();
        let mut fields: Vec<_> = types.iter().map(|ty| self.part(None, ty, mode, loc)).collect();
        for (position, part) in written {
            let part = self.pattern(part, position.map_or(&ERROR, |position| &types[position]), mode);
            if let Some(position) = position {
                fields[position] = part;
            }
        }
        Some(PatternKind::Struct { variant: constructor.variant, fields })
    }
}

/// The patterns, with `None` for each of `count` parts that a `..` stands for.
fn without_rest(patterns: &[ast::Pattern], count: usize) -> Vec<Option<&ast::Pattern>> {
    let skipped = (count + 1).saturating_sub(patterns.len());
    let expand = |pattern| match pattern {
        &ast::Pattern { kind: ast::PatternKind::Rest, .. } => vec![None; skipped],
        _ => vec![Some(pattern)],
    };
    patterns.iter().flat_map(expand).collect()
}
