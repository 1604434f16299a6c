//! Checks that the arms of each `match` cover every value, and names one that they miss.
//!
//! The method is that of Maranget, "Warnings for pattern matching" (2007).

use move_model::{ExpKind, Function, IntType, Literal, Pattern, PatternKind, Program, Type};
use move_syntax::Diagnostic;
use num_bigint::BigInt;
use std::collections::BTreeSet;

/// The problem is NP-hard, so a `match` that takes more rows than this is accepted.
const MAX_ROWS_VISITED: usize = 200_000;

pub(super) fn check(program: &Program, function: &Function) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    let Some(body) = &function.body else { return errors };
    body.visit(&mut |exp| {
        let ExpKind::Match { subject, arms } = &exp.kind else { return };
        let unguarded = arms.iter().filter(|arm| arm.guard.is_none());
        let rows = unguarded.map(|arm| vec![Some(&arm.pattern)]).collect();
        let ty = arms.first().map_or(&subject.ty, |arm| &arm.pattern.ty);
        if let Some(missed) = (Search { program, budget: MAX_ROWS_VISITED }).missed(vec![ty.clone()], rows) {
            errors.push(Diagnostic::error(subject.loc, format!("this `match` does not cover `{}`", missed.concat())));
        }
    });
    errors
}

/// What an arm still asks of each column, with the first column last. `None` asks nothing.
type Row<'a> = Vec<Option<&'a Pattern>>;

/// Values of one type that the patterns of a column treat alike, up to their parts.
enum Case {
    Variant(usize),
    Tuple,
    Bool(bool),
    /// The integers from this one up to the next case.
    Int(BigInt),
    /// Those that no pattern names.
    Other,
}

struct Search<'a> {
    program: &'a Program,
    budget: usize,
}

impl Search<'_> {
    /// A value for each column, first column last, that no row matches.
    fn missed(&mut self, mut types: Vec<Type>, mut rows: Vec<Row>) -> Option<Vec<String>> {
        self.budget = self.budget.checked_sub(rows.len() + 1)?;
        if rows.iter().any(|row| row.iter().all(|pattern| pattern.is_none())) {
            return None;
        }
        let Some(ty) = types.pop() else { return Some(Vec::new()) };
        let ty = ty.dereferenced();
        let is_test = |pattern: &&Pattern| !matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Bind(_));
        let heads: Vec<_> = rows.iter_mut().map(|row| row.pop().flatten().filter(is_test)).collect();
        self.cases(ty, &heads).into_iter().find_map(|case| {
            let parts = match (&case, ty) {
                (Case::Variant(variant), Type::Struct(id, args)) => self.program.field_types(*id, *variant, args),
                (Case::Tuple, _) => ty.flattened().to_vec(),
                _ => Vec::new(),
            };
            let narrowed = rows.iter().zip(&heads).filter_map(|(rest, head)| {
                let inner = head.map_or(Some(&[][..]), |head| parts_if_matched(head, &case))?;
                Some(rest.iter().copied().chain((0..parts.len()).rev().map(|index| inner.get(index))).collect())
            });
            let columns = types.iter().chain(parts.iter().rev()).cloned().collect();
            let mut values = self.missed(columns, narrowed.collect())?;
            let inner: Vec<String> = values.drain(types.len()..).rev().collect();
            values.push(self.show(ty, &case, inner));
            Some(values)
        })
    }

    fn cases(&self, ty: &Type, heads: &[Option<&Pattern>]) -> Vec<Case> {
        match ty {
            _ if heads.iter().all(Option::is_none) => vec![Case::Other],
            Type::Struct(id, _) => (0..self.program[*id].variants.len()).map(Case::Variant).collect(),
            Type::Tuple(_) => vec![Case::Tuple],
            Type::Bool => vec![Case::Bool(false), Case::Bool(true)],
            Type::Int(int) => interval_starts(*int, heads).into_iter().map(Case::Int).collect(),
            _ => vec![Case::Other],
        }
    }

    fn show(&self, ty: &Type, case: &Case, parts: Vec<String>) -> String {
        match (case, ty) {
            (Case::Variant(index), Type::Struct(id, _)) => {
                let (holder, variant) = (&self.program[*id], &self.program[*id].variants[*index]);
                let name =
                    if holder.is_enum { format!("{}::{}", holder.name, variant.name) } else { holder.name.clone() };
                let fields = variant.fields.iter().zip(&parts).map(|(field, part)| format!("{}: {part}", field.name));
                match variant.is_positional {
                    _ if parts.is_empty() => name,
                    true => format!("{name}({})", parts.join(", ")),
                    false => format!("{name} {{ {} }}", fields.collect::<Vec<_>>().join(", ")),
                }
            }
            (Case::Tuple, _) => format!("({})", parts.join(", ")),
            (Case::Bool(value), _) => value.to_string(),
            (Case::Int(value), _) => value.to_string(),
            _ => "_".to_owned(),
        }
    }
}

/// The least and the greatest integer that the pattern takes, where it has such a bound.
fn bounds(pattern: &Pattern) -> (Option<&BigInt>, Option<&BigInt>) {
    match &pattern.kind {
        PatternKind::Literal(Literal::Int(value)) => (Some(value), Some(value)),
        PatternKind::Range { low, high } => (low.as_ref(), high.as_ref()),
        _ => (None, None),
    }
}

fn interval_starts(int: IntType, heads: &[Option<&Pattern>]) -> BTreeSet<BigInt> {
    let edges =
        heads.iter().flatten().map(|head| bounds(head)).flat_map(|(low, high)| [low.cloned(), high.map(|it| it + 1)]);
    let range = int.min_value()..=int.max_value();
    edges.flatten().chain([int.min_value()]).filter(|start| range.contains(start)).collect()
}

fn parts_if_matched<'a>(pattern: &'a Pattern, case: &Case) -> Option<&'a [Pattern]> {
    match (&pattern.kind, case) {
        (PatternKind::Struct { variant, fields }, Case::Variant(wanted)) if variant == wanted => Some(fields),
        (PatternKind::Tuple(parts), Case::Tuple) => Some(parts),
        (PatternKind::Literal(Literal::Bool(value)), Case::Bool(wanted)) if value == wanted => Some(&[]),
        (_, Case::Int(value)) => {
            let (low, high) = bounds(pattern);
            (low.is_none_or(|low| low <= value) && high.is_none_or(|high| value <= high)).then_some(&[])
        }
        _ => None,
    }
}
