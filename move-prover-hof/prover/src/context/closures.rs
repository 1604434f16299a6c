//! Where closures are made, and whether they leave the function that makes them.

use super::specs::all_spec_exps;
use super::types::{closure_type, is_function};
use move_model::{ConditionKind, ExpKind, FunId, Program, Type};
use move_stackless_bytecode::{Body, Bytecode, Op as Instr, Temp, Variant};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Default)]
pub(crate) struct ClosureSites {
    /// For each lambda, the functions that make it, with the mask.
    makers: FxHashMap<FunId, Vec<(FunId, Vec<bool>)>>,
    /// A function, and one of which it lets a closure escape.
    escapes: FxHashSet<(FunId, FunId)>,
    parts_of_owners: FxHashSet<FunId>,
    /// The functions of which a closure may be made that does not escape from code.
    made_in_private: FxHashSet<FunId>,
    /// The types of the closures with a `requires` that may turn up as unknown values.
    with_preconditions: Vec<Type>,
}

impl ClosureSites {
    pub fn new(program: &Program, bytecode: &Bytecode) -> ClosureSites {
        let mut sites = ClosureSites::default();
        for body in program.function_ids().filter_map(|function| bytecode.body(function)) {
            let escaping = escaping(program, bytecode, body);
            sites.escapes.extend(escaping.iter().map(|&function| (body.function, function)));
            for at in body.instructions() {
                let Instr::Closure { function, type_args, mask } = &at.op else { continue };
                if program[*function].lambda_of.is_some() {
                    sites.makers.entry(*function).or_default().push((body.function, mask.clone()));
                }
                if escaping.contains(function) {
                    sites.note_precondition(program, *function, type_args, mask);
                } else {
                    sites.made_in_private.insert(*function);
                }
            }
        }
        for exp in all_spec_exps(program, bytecode) {
            exp.visit(&mut |exp| {
                if let ExpKind::Closure { function, type_args, mask, .. } = &exp.kind {
                    sites.note_precondition(program, *function, type_args, mask);
                    sites.made_in_private.insert(*function);
                }
            });
        }
        let is_part = |lambda: &FunId| {
            let is_copy = program[*lambda].is_inline && program[*lambda].lambda_of.is_some();
            (is_copy || sites.only_site(*lambda).is_some_and(|(maker, _)| !sites.escapes(maker, *lambda)))
                && program[*lambda].spec.conditions.is_empty()
                && program[*lambda].spec.proof.is_empty()
                && !program[*lambda].spec.pragmas.is_set("opaque")
        };
        ClosureSites { parts_of_owners: program.function_ids().filter(is_part).collect(), ..sites }
    }

    fn note_precondition(&mut self, program: &Program, function: FunId, type_args: &[Type], mask: &[bool]) {
        self.with_preconditions
            .extend(has_precondition(program, function).then(|| closure_type(program, function, type_args, mask)));
    }

    pub fn only_site(&self, lambda: FunId) -> Option<(FunId, &[bool])> {
        let [(maker, mask)] = &self.makers.get(&lambda)?[..] else { return None };
        Some((*maker, mask))
    }

    /// Each function that lets a closure escape, with the function of that closure.
    pub fn escaping(&self) -> impl Iterator<Item = (FunId, FunId)> {
        self.escapes.iter().copied()
    }

    /// Whether code lets a closure of the function escape.
    pub fn is_handed_out(&self, function: FunId) -> bool {
        self.escapes.iter().any(|&(_, other)| other == function)
    }

    pub fn escapes(&self, maker: FunId, function: FunId) -> bool {
        self.escapes.contains(&(maker, function))
    }

    /// Whether each closure of the function escapes from the code that makes it, and so is checked there.
    pub fn always_escapes(&self, function: FunId) -> bool {
        !self.made_in_private.contains(&function)
    }

    /// Whether this is a lambda without a contract that its maker only calls or expands. It is proved there.
    pub fn is_part_of_owner(&self, function: FunId) -> bool {
        self.parts_of_owners.contains(&function)
    }

    /// Whether an unknown value of the type may be a closure with a `requires`.
    pub fn may_have_precondition(&self, ty: &Type) -> bool {
        self.with_preconditions.iter().any(|other| may_be_alike(ty.dereferenced(), other))
    }

    pub fn has_preconditions(&self) -> bool {
        !self.with_preconditions.is_empty()
    }
}

pub(crate) fn has_precondition(program: &Program, function: FunId) -> bool {
    program[function].spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Requires(_)))
}

/// The functions of the closures that the body does more with than copy and call.
fn escaping(program: &Program, bytecode: &Bytecode, body: &Body) -> BTreeSet<FunId> {
    let used = body.instructions().flat_map(|at| match at.op {
        Instr::Assign(_) => &[][..],
        Instr::Invoke => &at.args[1..],
        _ => &at.args[..],
    });
    // The head of a loop forgets which closure a variable has that a round changes.
    let definitions = |temp: &Temp| body.instructions().filter(|at| at.dests.contains(temp)).count();
    let rounds = body.loops.iter().flat_map(|it| &body.blocks[it.header..it.end]).flat_map(|block| &block.instructions);
    let forgotten = rounds.flat_map(|at| &at.dests).filter(|&temp| {
        is_function(body.temps[temp.index()].dereferenced())
            && (definitions(temp) > 1 || temp.index() < program[body.function].scope.param_count)
    });
    let variants = used
        .chain(forgotten)
        .chain(body.blocks.iter().flat_map(|block| block.exit.args()))
        .flat_map(|&temp| bytecode.variants(body.function).of(temp));
    variants
        .filter_map(|variant| if let Variant::Closure { function, .. } = variant { Some(*function) } else { None })
        .collect()
}

/// Takes each type parameter for any type, and `&T` for `&mut T`.
fn may_be_alike(a: &Type, b: &Type) -> bool {
    let (parts_a, parts_b) = (a.parts(), b.parts());
    let parts_are_alike =
        || parts_a.len() == parts_b.len() && parts_a.iter().zip(&parts_b).all(|(a, b)| may_be_alike(a, b));
    match (a, b) {
        (Type::Param(_), _) | (_, Type::Param(_)) => true,
        (Type::Struct(a, _), Type::Struct(b, _)) => a == b && parts_are_alike(),
        _ if parts_a.is_empty() => a == b,
        _ => std::mem::discriminant(a) == std::mem::discriminant(b) && parts_are_alike(),
    }
}
