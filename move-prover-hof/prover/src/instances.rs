//! Unification of memories: where generic invariants apply, and where type parameters may coincide.
//!
//! A generic function is verified with its type parameters taken as distinct, unknown types. That misses
//! the cases where two of its memories are one, so it is also verified at each such instance.

use crate::Target;
use crate::context::Context;
use crate::encode::Findings;
use move_model::{Memory, Type};
use move_stackless_bytecode::Footprint;
use std::collections::BTreeSet;

/// More instances than this are refused rather than left out.
pub(crate) const MAX_INSTANCES: usize = 256;

/// Keeps the variables of two items apart.
const APART: u16 = 1 << 12;

/// A value for some of the type parameters of a pattern.
pub(crate) type Partial = Vec<Option<Type>>;

/// Extends `partial` so that `pattern` becomes `actual`.
pub(crate) fn match_type(pattern: &Type, actual: &Type, partial: &mut Partial) -> bool {
    if let Type::Param(index) = pattern {
        return partial.get_mut(usize::from(*index)).is_some_and(|slot| slot.get_or_insert(actual.clone()) == actual);
    }
    same_head(pattern, actual) && pattern.parts().iter().zip(actual.parts()).all(|(p, a)| match_type(p, a, partial))
}

pub(crate) fn match_memory(pattern: &Memory, actual: &Memory, partial: &mut Partial) -> bool {
    paired_types(pattern, actual).is_some_and(|pairs| pairs.iter().all(|(p, a)| match_type(p, a, partial)))
}

/// Whether the memories of two different items have a common instance.
pub(crate) fn may_coincide(a: &Memory, b: &Memory) -> bool {
    unify_memory(a, &renamed_apart(b, APART)).is_some()
}

pub(crate) fn may_read_at_some_instance(read: &Footprint, memory: &Memory) -> bool {
    read.reads_any || read.accessed.iter().any(|other| may_coincide(memory, other))
}

/// Whether, at some instance, a global invariant may be about the memory.
pub(crate) fn may_have_invariant(cx: &Context, memory: &Memory) -> bool {
    cx.program.invariant_ids().any(|id| may_read_at_some_instance(cx.invariant_footprint(id), memory))
}

/// The most general instances of `type_args` at which a written memory coincides with another of the encoding, or with
/// one of an invariant.
pub(crate) fn below(cx: &Context, target: Target, type_args: &[Type], found: &Findings) -> Vec<Vec<Type>> {
    let (mut used, mut written) = (BTreeSet::from_iter(found.memories.iter().cloned()), found.written.clone());
    // A path that is dead while the type parameters differ may be taken where they do not.
    let own = if let Target::Function(function) = target { Some(function) } else { None };
    for function in std::iter::successors(own, |&lambda| Some(cx.context_of(lambda)?.0)) {
        used.extend(cx.proof_footprint(function, type_args).accessed);
        written.extend(cx.code_footprint(function, type_args).written);
    }
    used.extend(
        cx.program
            .invariant_ids()
            .flat_map(|id| &cx.invariant_footprint(id).accessed)
            .map(|memory| renamed_apart(memory, APART)),
    );
    let unifiers = written.iter().flat_map(|changed| used.iter().filter_map(move |other| unify_memory(changed, other)));
    let instances: BTreeSet<Vec<Type>> =
        unifiers.map(|unifier| renumbered(type_args.iter().map(|ty| unifier.apply(ty)).collect())).collect();
    instances.into_iter().collect()
}

#[derive(Default)]
struct Unifier(Vec<(u16, Type)>);

impl Unifier {
    fn apply(&self, ty: &Type) -> Type {
        match ty {
            Type::Param(index) => match self.0.iter().find(|(bound, _)| bound == index) {
                Some((_, value)) => self.apply(value),
                None => ty.clone(),
            },
            other => other.map_parts(&mut |part| self.apply(part)),
        }
    }

    fn unify(&mut self, a: &Type, b: &Type) -> bool {
        match (self.apply(a), self.apply(b)) {
            (a, b) if a == b => true,
            (Type::Param(index), other) | (other, Type::Param(index)) => {
                let is_finite = !mentions(&other, index);
                if is_finite {
                    self.0.push((index, other));
                }
                is_finite
            }
            (a, b) => same_head(&a, &b) && a.parts().iter().zip(b.parts()).all(|(a, b)| self.unify(a, b)),
        }
    }
}

fn unify_memory(a: &Memory, b: &Memory) -> Option<Unifier> {
    let mut unifier = Unifier::default();
    paired_types(a, b)?.iter().all(|(a, b)| unifier.unify(a, b)).then_some(unifier)
}

fn paired_types<'t>(a: &'t Memory, b: &'t Memory) -> Option<Vec<(&'t Type, &'t Type)>> {
    match (a, b) {
        (Memory::Resource(a), Memory::Resource(b)) => Some(vec![(a, b)]),
        (Memory::Ghost(a, a_args), Memory::Ghost(b, b_args)) if a == b => Some(a_args.iter().zip(&**b_args).collect()),
        _ => None,
    }
}

fn same_head(a: &Type, b: &Type) -> bool {
    let head = |ty: &Type| ty.map_parts(&mut |_| Type::Bool);
    match (a, b) {
        (Type::Struct(a, _), Type::Struct(b, _)) => a == b,
        _ => head(a) == head(b),
    }
}

fn mentions(ty: &Type, param: u16) -> bool {
    *ty == Type::Param(param) || ty.parts().iter().any(|part| mentions(part, param))
}

fn renamed_apart(memory: &Memory, offset: u16) -> Memory {
    // No item has anywhere near this many type parameters.
    let fresh: Vec<Type> = (0..64).map(|index| Type::Param(offset + index)).collect();
    memory.instantiate(&fresh)
}

/// Numbers the parameters by first occurrence, so that equal instances look the same.
fn renumbered(types: Vec<Type>) -> Vec<Type> {
    fn visit(ty: &Type, seen: &mut Vec<u16>) -> Type {
        let Type::Param(index) = ty else { return ty.map_parts(&mut |part| visit(part, seen)) };
        if !seen.contains(index) {
            seen.push(*index);
        }
        Type::Param(seen.iter().position(|other| other == index).unwrap_or_default() as u16)
    }
    let mut seen = Vec::new();
    types.iter().map(|ty| visit(ty, &mut seen)).collect()
}
