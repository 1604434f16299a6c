//! Footprints: the least solution, over the whole program, of what code and specifications may touch.

mod code;
mod declared;
mod generics;
mod refills;
mod specs;

use crate::{Body, FieldId, Footprint, Variants};
use move_model::{Condition, ConditionKind, FunId, LocalId, Memory, Program, SpecFunId, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::BTreeSet;

pub(crate) use code::{Code, Counted};
pub(crate) use specs::Reads;

/// What has a footprint, in terms of its own type parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Function(FunId),
    Contract(FunId),
    Precondition(FunId),
    /// All that the function's proof speaks of: its code and specifications, and those of its callees.
    Proof(FunId),
    SpecFunction(SpecFunId),
    /// Calling the function value that a function returns at this position.
    Result(FunId, usize),
    /// Calling any of the values that are passed for this parameter.
    Argument(FunId, LocalId),
    Field(FieldId),
}

#[derive(Default)]
pub(crate) struct Footprints {
    table: FxHashMap<Key, Footprint>,
    declared: FxHashMap<Key, Footprint>,
    passers: generics::GenericPassers,
    pub refillers: refills::Refillers,
    /// The functions that touch more, or larger, types than a footprint lists.
    pub overflowed: FxHashSet<FunId>,
    empty: Footprint,
}

/// The footprints found so far. It remembers which were asked for.
pub(crate) struct View<'a> {
    pub program: &'a Program,
    footprints: &'a Footprints,
    asked: RefCell<Vec<Key>>,
}

/// What is looked at in one step of the fixpoint.
#[derive(Clone, Copy)]
enum Item {
    Function(FunId),
    SpecFunction(SpecFunId),
    Contract(FunId),
    Proof(FunId),
}

impl Footprints {
    pub(crate) fn new(
        program: &Program,
        bodies: &[Option<Body>],
        variants: &[Variants],
        order: &[FunId],
    ) -> Footprints {
        let declared = declared::collect(program);
        let mut table = declared.clone();
        for field in declared::open_fields(program) {
            table.entry(Key::Field(field)).or_insert_with(Footprint::any);
        }
        let passers = generics::GenericPassers::new(program, bodies, order);
        let mut footprints = Footprints {
            table,
            declared,
            passers,
            refillers: refills::Refillers::new(program, bodies, variants, order),
            overflowed: FxHashSet::default(),
            empty: Footprint::default(),
        };
        let map_functions = declared::map_functions(program);
        let items: Vec<Item> = (order.iter().map(|&function| Item::Function(function)))
            .chain(program.spec_function_ids().map(Item::SpecFunction))
            .chain(order.iter().map(|&function| Item::Contract(function)))
            .chain(order.iter().map(|&function| Item::Proof(function)))
            .collect();
        let mut pending: BTreeSet<usize> = (0..items.len()).collect();
        let mut readers: FxHashMap<Key, BTreeSet<usize>> = FxHashMap::default();
        while let Some(index) = pending.pop_first() {
            let view = footprints.view(program);
            let found = match items[index] {
                Item::Function(id) if map_functions.contains_key(&id) => {
                    vec![(Key::Function(id), map_functions[&id].clone())]
                }
                Item::Function(id) => code::flows(&view, id, bodies[id.index()].as_ref(), &variants[id.index()]),
                Item::SpecFunction(id) => vec![(Key::SpecFunction(id), specs::of_spec_function(&view, id))],
                Item::Contract(id) => {
                    let is_required = |c: &Condition| matches!(c.kind, ConditionKind::Requires(_));
                    vec![
                        (Key::Contract(id), specs::of_contract(&view, id, |_| true)),
                        (Key::Precondition(id), specs::of_contract(&view, id, is_required)),
                    ]
                }
                Item::Proof(id) => vec![(Key::Proof(id), specs::of_proof(&view, id, bodies[id.index()].as_ref()))],
            };
            for key in view.asked.into_inner() {
                readers.entry(key).or_default().insert(index);
            }
            for (key, footprint) in found {
                if footprints.grow(key, footprint) {
                    pending.extend(readers.get(&key).into_iter().flatten());
                }
            }
        }
        footprints
    }

    pub(crate) fn view<'a>(&'a self, program: &'a Program) -> View<'a> {
        View { program, footprints: self, asked: RefCell::default() }
    }

    pub(crate) fn get(&self, key: Key) -> &Footprint {
        self.table.get(&key).unwrap_or(&self.empty)
    }

    pub(crate) fn declared(&self, key: Key) -> Option<&Footprint> {
        self.declared.get(&key)
    }

    pub(crate) fn hides_function(&self, key: Key, type_args: &[Type]) -> bool {
        self.passers.hides_function(key, type_args)
    }

    /// Says whether anything was new.
    fn grow(&mut self, key: Key, more: Footprint) -> bool {
        // Recursion at ever larger types would never end.
        const MAX_MEMORIES: usize = 2000;
        const MAX_TYPE_SIZE: usize = 64;
        if more == self.empty || self.declared.contains_key(&key) {
            return false;
        }
        let known = self.table.entry(key).or_default();
        let size = |f: &Footprint| (f.accessed.len() + f.written.len() + f.invoked.len(), f.reads_any, f.writes_any);
        let before = size(known);
        let has_room = known.accessed.len() < MAX_MEMORIES;
        let listed = more.mapped(|ty| (has_room && type_size(ty) <= MAX_TYPE_SIZE).then(|| ty.clone()));
        if let Key::Function(function) | Key::Proof(function) = key
            && listed.accessed.len() < more.accessed.len()
        {
            self.overflowed.insert(function);
        }
        known.include(&listed);
        known.invoked.extend(more.invoked);
        size(known) != before
    }
}

impl<'a> View<'a> {
    fn get(&self, key: Key) -> &'a Footprint {
        self.asked.borrow_mut().push(key);
        self.footprints.get(key)
    }

    /// Adds what the item touches at an instance, and gives the parameters that it may call.
    fn add_instance(&self, key: Key, type_args: &[Type], footprint: &mut Footprint) -> &'a BTreeSet<LocalId> {
        let callee = self.get(key);
        footprint.include_instance(callee, type_args);
        let refills = matches!(key, Key::Result(function, _) if self.footprints.refillers.has_by_instance(self.program, function, type_args));
        if refills || self.footprints.hides_function(key, type_args) {
            footprint.reads_any = true;
            footprint.writes_any |= matches!(key, Key::Function(_) | Key::Result(..));
        }
        &callee.invoked
    }
}

fn type_size(ty: &Type) -> usize {
    1 + ty.parts().into_iter().map(type_size).sum::<usize>()
}

impl Footprint {
    fn read(&mut self, memory: Memory) {
        self.accessed.insert(memory);
    }

    fn write(&mut self, memory: Memory) {
        self.accessed.insert(memory.clone());
        self.written.insert(memory);
    }

    fn include_instance(&mut self, other: &Footprint, type_args: &[Type]) {
        if type_args.is_empty() { self.include(other) } else { self.include(&other.instantiate(type_args)) }
    }

    /// Replaces the types of each memory. One with a type that has no image becomes "any".
    fn mapped(&self, image: impl Fn(&Type) -> Option<Type>) -> Footprint {
        let mut mapped = Footprint { accessed: BTreeSet::new(), written: BTreeSet::new(), ..self.clone() };
        for memory in &self.accessed {
            let new = match memory {
                Memory::Resource(ty) => image(ty).map(Memory::Resource),
                Memory::Ghost(id, args) => {
                    args.iter().map(&image).collect::<Option<_>>().map(|a| Memory::Ghost(*id, a))
                }
                other => Some(other.clone()),
            };
            match (new, self.written.contains(memory)) {
                (Some(new), true) => mapped.write(new),
                (Some(new), false) => mapped.read(new),
                (None, is_written) => {
                    mapped.reads_any = true;
                    mapped.writes_any |= is_written;
                }
            }
        }
        mapped
    }

    /// In terms of the type parameters of an item that is used with `type_args`.
    fn generalized(&self, type_args: &[Type]) -> Footprint {
        self.mapped(|ty| generalized(ty, type_args))
    }
}

fn generalized(ty: &Type, type_args: &[Type]) -> Option<Type> {
    fn is_generic(ty: &Type) -> bool {
        matches!(ty, Type::Param(_)) || ty.parts().into_iter().any(is_generic)
    }
    if !is_generic(ty) {
        return Some(ty.clone());
    }
    if let Some(position) = type_args.iter().position(|arg| arg == ty) {
        return Some(Type::Param(position as u16));
    }
    let mut is_expressible = !matches!(ty, Type::Param(_));
    let image = ty.map_parts(&mut |part| {
        generalized(part, type_args).unwrap_or_else(|| {
            is_expressible = false;
            part.clone()
        })
    });
    is_expressible.then_some(image)
}
