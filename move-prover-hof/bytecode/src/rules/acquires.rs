//! Infers the resources that each function acquires, and compares them with its `acquires` clause.

use super::Subject;
use crate::{Body, Op};
use move_model::{ExpKind, FunId, Program, StructId, Type};
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashMap;
use std::collections::btree_map::{BTreeMap, Entry};

/// For each function, resources with a place that brings them in.
type Resources = FxHashMap<FunId, BTreeMap<StructId, Loc>>;

pub(super) struct Acquires {
    /// What a function borrows or removes, itself or through calls within its module.
    certain: Resources,
    /// Also what its closures and its unreachable code do, which a clause may list and need not.
    allowed: Resources,
}

impl Acquires {
    pub fn new(program: &Program, bodies: &[&Body]) -> Acquires {
        let (mut certain, mut allowed) = (Spread::default(), Spread::default());
        for body in bodies {
            let user = body.function;
            for it in body.instructions() {
                match it.op {
                    Op::Call { function, .. } => certain.add_call(program, user, function, it.loc),
                    Op::BorrowGlobal | Op::MoveFrom => {
                        certain.add_access(user, &body.temps[it.dests[0].index()], it.loc)
                    }
                    _ => {}
                }
            }
            let Some(code) = &program[user].body else { continue };
            code.visit(&mut |exp| match exp.kind {
                ExpKind::Call { function, .. } | ExpKind::Closure { function, .. } => {
                    allowed.add_call(program, user, function, exp.loc);
                    let declared = program[function].acquires.iter().flatten().filter(|_| program[function].is_native);
                    allowed.pending.extend(declared.map(|&id| (user, id, exp.loc)));
                }
                ExpKind::Global(_) | ExpKind::MoveFrom(_) => allowed.add_access(user, &exp.ty, exp.loc),
                _ => {}
            });
        }
        Acquires { certain: certain.finish(), allowed: allowed.finish() }
    }

    pub fn of(&self, function: FunId) -> impl Iterator<Item = StructId> {
        self.certain.get(&function).into_iter().flat_map(BTreeMap::keys).copied()
    }

    /// The clause is optional, but one that is written must be exact.
    pub fn check(&self, subject: &Subject) -> Vec<Diagnostic> {
        let (program, function, id) = (subject.program, subject.function, subject.body.function);
        let Some(declared) = &function.acquires else { return Vec::new() };
        let missing = self.certain.get(&id).into_iter().flatten().filter(|(it, _)| !declared.contains(it));
        let missing = missing.map(|(&resource, &loc)| {
            let message = format!("the `acquires` clause of `{}` lacks `{}`", function.name, program[resource].name);
            Diagnostic::error(function.name_loc, message).with_label(loc, "acquired here")
        });
        let extra = declared.iter().filter(|it| !self.allowed.get(&id).is_some_and(|allowed| allowed.contains_key(it)));
        let extra = extra.map(|&resource| {
            let message =
                format!("`{}` never acquires `{}`, which its clause lists", function.name, program[resource].name);
            Diagnostic::error(function.name_loc, message)
        });
        missing.chain(extra).collect()
    }
}

/// Spreads accesses from callees to their callers in the same module.
#[derive(Default)]
struct Spread {
    callers: FxHashMap<FunId, Vec<(FunId, Loc)>>,
    pending: Vec<(FunId, StructId, Loc)>,
}

impl Spread {
    fn add_call(&mut self, program: &Program, caller: FunId, callee: FunId, loc: Loc) {
        if program[caller].module == program[callee].module {
            self.callers.entry(callee).or_default().push((caller, loc));
        }
    }

    fn add_access(&mut self, function: FunId, ty: &Type, loc: Loc) {
        if let Type::Struct(id, _) = ty.dereferenced() {
            self.pending.push((function, *id, loc));
        }
    }

    fn finish(mut self) -> Resources {
        let mut resources = Resources::default();
        while let Some((function, resource, loc)) = self.pending.pop() {
            let known = resources.entry(function).or_default();
            if let Entry::Vacant(entry) = known.entry(resource) {
                entry.insert(loc);
                let callers = self.callers.get(&function).into_iter().flatten();
                self.pending.extend(callers.map(|&(caller, call)| (caller, resource, call)));
            }
        }
        resources
    }
}
