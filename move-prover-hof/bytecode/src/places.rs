//! Places: for each reference of a body, the roots that it may borrow from, anywhere in the body.

use crate::{Body, Op, Temp};
use move_model::Type;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Root {
    Local(Temp),
    /// What a reference parameter pointed to on entry.
    Param(Temp),
    /// A resource of this type.
    Global(Type),
}

#[derive(Clone, Debug, Default)]
pub struct Places(BTreeMap<Temp, BTreeSet<Root>>);

impl Places {
    pub fn new(body: &Body, param_count: usize) -> Places {
        let ty = |temp: Temp| &body.temps[temp.index()];
        let is_ref = |temp: &Temp| matches!(ty(*temp), Type::Ref { .. });
        let params = (0..param_count as u32).map(Temp).filter(is_ref);
        let mut pending: Vec<(Temp, Root)> = params.map(|param| (param, Root::Param(param))).collect();
        let mut derived: BTreeMap<Temp, Vec<Temp>> = BTreeMap::new();
        for instruction in body.instructions() {
            for dest in instruction.dests.iter().copied().filter(is_ref) {
                match instruction.op {
                    Op::BorrowLocal => pending.push((dest, Root::Local(instruction.args[0]))),
                    Op::BorrowGlobal => pending.push((dest, Root::Global(ty(dest).dereferenced().clone()))),
                    // What a call returns comes from one of its arguments, and a `&mut` from a `&mut`.
                    _ => (instruction.args.iter().copied().filter(is_ref))
                        .filter(|&arg| ty(arg).is_mut_ref() || !ty(dest).is_mut_ref())
                        .for_each(|arg| derived.entry(arg).or_default().push(dest)),
                }
            }
        }
        let mut places = Places::default();
        while let Some((reference, root)) = pending.pop() {
            if places.0.entry(reference).or_default().insert(root.clone()) {
                pending.extend(derived.get(&reference).into_iter().flatten().map(|&next| (next, root.clone())));
            }
        }
        places
    }

    pub fn roots(&self, reference: Temp) -> impl Iterator<Item = &Root> {
        self.0.get(&reference).into_iter().flatten()
    }
}
