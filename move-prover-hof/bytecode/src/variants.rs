//! Variants: for each temporary that holds or points to a function value, the values that may reach it.

use crate::{Body, Instruction, Op, Temp};
use move_model::{FunId, LocalId, Program, StructId, Type};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variant {
    /// `args` has the captured value of each parameter that has one.
    Closure {
        function: FunId,
        type_args: Vec<Type>,
        args: Vec<Option<Temp>>,
    },
    Param(LocalId),
    /// A field that is declared with a function type, of a struct with these type arguments.
    Field(FieldId, Arc<[Type]>),
    /// One of the results of a call whose body is known.
    Result {
        function: FunId,
        type_args: Vec<Type>,
        args: Vec<Temp>,
        position: usize,
    },
    /// A vector's element, the result of an opaque call, and the like.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldId {
    pub holder: StructId,
    pub variant: usize,
    pub position: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Variants(BTreeMap<Temp, BTreeSet<Variant>>);

/// Whether this is a function type, or a reference to one.
pub(crate) fn is_function(ty: &Type) -> bool {
    matches!(ty.dereferenced(), Type::Function(_))
}

impl Variant {
    /// What reading a field of a value of type `holder` gives.
    pub(crate) fn of_field(program: &Program, holder: &Type, variant: usize, position: usize) -> Variant {
        match holder.dereferenced() {
            Type::Struct(id, args) if is_function(&program[*id].variants[variant].fields[position].ty) => {
                Variant::Field(FieldId { holder: *id, variant, position }, args.clone())
            }
            _ => Variant::Unknown,
        }
    }
}

impl Variants {
    pub(crate) fn new(program: &Program, body: &Body) -> Variants {
        let mut pending = Vec::new();
        for (index, param) in program[body.function].scope.params().iter().enumerate() {
            if is_function(&param.ty) {
                let local = LocalId(index as u32);
                pending
                    .push((local.into(), if param.ty.is_mut_ref() { Variant::Unknown } else { Variant::Param(local) }));
            }
        }
        let mut copies: BTreeMap<Temp, Vec<Temp>> = BTreeMap::new();
        for at in body.instructions() {
            for (position, &dest) in at.dests.iter().enumerate() {
                let ty = &body.temps[dest.index()];
                match at.op {
                    _ if !is_function(ty) => {}
                    Op::Assign(_) | Op::Freeze | Op::ReadRef | Op::BorrowLocal => {
                        copies.entry(at.args[0]).or_default().push(dest);
                        // Anything may be written through the reference.
                        if matches!(at.op, Op::BorrowLocal) && ty.is_mut_ref() {
                            pending.push((at.args[0], Variant::Unknown));
                        }
                    }
                    _ => pending.extend(made_by(program, body, at, position).into_iter().map(|made| (dest, made))),
                }
            }
        }
        let mut variants = Variants::default();
        while let Some((temp, variant)) = pending.pop() {
            if variants.0.entry(temp).or_default().insert(variant.clone()) {
                pending.extend(copies.get(&temp).into_iter().flatten().map(|&copy| (copy, variant.clone())));
            }
        }
        variants
    }

    pub fn of(&self, temp: Temp) -> impl Iterator<Item = &Variant> {
        self.0.get(&temp).into_iter().flatten()
    }
}

/// The variants of an instruction's result at `position`.
fn made_by(program: &Program, body: &Body, at: &Instruction, position: usize) -> Vec<Variant> {
    let field = |variant, position| Variant::of_field(program, &body.temps[at.args[0].index()], variant, position);
    match &at.op {
        Op::Closure { function, type_args, mask } => {
            let mut captured = at.args.iter().copied();
            let args = mask.iter().map(|&is_captured| if is_captured { captured.next() } else { None }).collect();
            vec![Variant::Closure { function: *function, type_args: type_args.clone(), args }]
        }
        Op::Unpack { variant } => vec![field(*variant, position)],
        Op::BorrowField(places) => places.0.iter().map(|&(variant, position)| field(variant, position)).collect(),
        Op::Call { function, type_args } if returns_known_function(program, *function, position) => {
            vec![Variant::Result { function: *function, type_args: type_args.clone(), args: at.args.clone(), position }]
        }
        _ => vec![Variant::Unknown],
    }
}

fn returns_known_function(program: &Program, function: FunId, position: usize) -> bool {
    let item = &program[function];
    item.body.is_some()
        && !program.pragma_is_set(function, "opaque")
        && item.result.flattened().get(position).is_some_and(|ty| is_function(ty) && !ty.is_mut_ref())
}
