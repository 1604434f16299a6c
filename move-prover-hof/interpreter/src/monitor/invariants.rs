//! Data and global invariants: assumed of the input, and checked where a value is packed and where a borrow ends.

use crate::machine::{Flow, Frame, Machine};
use crate::spec::{Env, Known, Snapshot, moment};
use crate::value::{Place, Root, Step};
use crate::{ClaimKind, Interpreter, State, Value};
use move_model::{ConditionKind, FunId, InvariantId, LocalId, Memory, Type};
use move_stackless_bytecode::Temp;
use move_syntax::Loc;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

pub(super) type Instance = (InvariantId, Vec<Type>);

/// Whether `ty` is an instance of `pattern`, whose parameters are filled in.
fn matches(pattern: &Type, ty: &Type, args: &mut [Option<Type>]) -> bool {
    if let Type::Param(index) = pattern {
        return args[usize::from(*index)].get_or_insert_with(|| ty.clone()) == ty;
    }
    let shape = |ty: &Type| ty.map_parts(&mut |_| Type::Bool);
    shape(pattern) == shape(ty) && pattern.parts().into_iter().zip(ty.parts()).all(|(p, ty)| matches(p, ty, args))
}

fn matches_memory(pattern: &Memory, memory: &Memory, args: &mut [Option<Type>]) -> bool {
    match (pattern, memory) {
        (Memory::Resource(pattern), Memory::Resource(ty)) => matches(pattern, ty, args),
        (Memory::Ghost(a, patterns), Memory::Ghost(b, types)) => {
            a == b && patterns.iter().zip(types.iter()).all(|(pattern, ty)| matches(pattern, ty, args))
        }
        _ => false,
    }
}

impl Interpreter<'_> {
    /// The global invariants that speak of these memories. A type parameter that they leave open is `u64`.
    fn invariants_on(&self, memories: &BTreeSet<Memory>) -> BTreeSet<Instance> {
        let mut instances = BTreeSet::new();
        for (id, patterns) in self.program.invariant_ids().zip(&self.invariant_memory) {
            for (pattern, memory) in patterns.iter().flat_map(|pattern| memories.iter().map(move |it| (pattern, it))) {
                let mut args = vec![None; self.program[id].scope.type_params.len()];
                if matches_memory(pattern, memory, &mut args) {
                    instances.insert((id, args.into_iter().map(|arg| arg.unwrap_or(Type::U64)).collect()));
                }
            }
        }
        instances
    }

    fn touched_by(&self, function: FunId, type_args: &[Type]) -> BTreeSet<Memory> {
        let mut footprint = self.bytecode.footprint(function).clone();
        footprint.include(self.bytecode.contract_footprint(function));
        for spec in self.bytecode.body(function).into_iter().flat_map(|body| body.specs()) {
            spec.exps().into_iter().for_each(|exp| footprint.include(&self.bytecode.exp_footprint(self.program, exp)));
        }
        footprint.instantiate(type_args).accessed
    }

    pub(super) fn invariants_on_entry(&self, function: FunId, type_args: &[Type]) -> BTreeSet<Instance> {
        match self.program.invariants.is_empty() {
            true => BTreeSet::new(),
            false => self.invariants_on(&self.touched_by(function, type_args)),
        }
    }

    /// The global invariants on these memories, on all that those invariants read, and so on.
    pub(super) fn invariants_around(&self, mut memories: BTreeSet<Memory>) -> BTreeSet<Instance> {
        // A generic invariant may lead to ever larger types.
        const MAX_ROUNDS: usize = 4;
        let mut instances = self.invariants_on(&memories);
        for _ in 0..MAX_ROUNDS {
            let known = memories.len();
            for (id, args) in &instances {
                memories.extend(self.invariant_memory[id.index()].iter().map(|memory| memory.instantiate(args)));
            }
            if memories.len() == known {
                break;
            }
            instances = self.invariants_on(&memories);
        }
        instances
    }

    /// The memory that an input of [`Interpreter::check`] has to speak of: what the function and its specifications
    /// touch, what the global invariants on that read, and the ghost variables in the contracts of its callees.
    pub fn relevant_memory(&self, function: FunId, type_args: &[Type]) -> BTreeSet<Memory> {
        let mut memories = self.touched_by(function, type_args);
        for (id, args) in self.invariants_on(&memories) {
            memories.extend(self.invariant_memory[id.index()].iter().map(|memory| memory.instantiate(&args)));
        }
        for &callee in self.bytecode.callees(function) {
            let read = self.bytecode.contract_footprint(callee).accessed.iter();
            memories.extend(read.filter(|memory| matches!(memory, Memory::Ghost(_, args) if args.is_empty())).cloned());
        }
        memories
    }
}

impl<'a> Machine<'a, '_> {
    /// The values directly inside one, with their types.
    pub fn typed_parts(&self, value: &Value, ty: &Type) -> Vec<(Value, Type)> {
        match (value, ty.dereferenced()) {
            (Value::Vector(elements), Type::Vector(ty)) => {
                elements.iter().map(|it| (it.clone(), Type::clone(ty))).collect()
            }
            (Value::Struct(variant, fields), Type::Struct(id, args)) => {
                fields.iter().cloned().zip(self.program.field_types(*id, *variant, args)).collect()
            }
            (Value::Map(entries), Type::Struct(_, args)) => entries
                .iter()
                .flat_map(|(key, value)| [key.clone(), value.clone()].into_iter().zip(args.to_vec()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// The invariants of the struct itself.
    fn data_invariants(&mut self, value: &Value, ty: &Type) -> Vec<(Loc, Known<bool>)> {
        let (Value::Struct(..), Type::Struct(id, args)) = (value, ty.dereferenced()) else { return Vec::new() };
        let item = &self.program[*id];
        if item.spec.conditions.is_empty() {
            return Vec::new();
        }
        let mut env =
            Env::new(&item.scope, args, moment(Snapshot { state: self.state.clone(), locals: BTreeMap::new() }));
        env.bind(LocalId(0), Ok(value.clone()));
        let env = self.with_lets_at(&item.spec, &env);
        let invariants = item.spec.conditions.iter().filter_map(|condition| match &condition.kind {
            ConditionKind::Invariant(exp) => Some((condition.loc, self.nested(exp.loc, |this| this.holds(&env, exp)))),
            _ => None,
        });
        invariants.collect()
    }

    pub fn assume_valid(&mut self, value: &Value, ty: &Type) -> Flow<()> {
        self.typed_parts(value, ty).iter().try_for_each(|(part, ty)| self.assume_valid(part, ty))?;
        self.data_invariants(value, ty).into_iter().try_for_each(|(loc, holds)| self.assume(loc, holds))
    }

    pub fn check_data_invariants(&mut self, value: &Value, ty: &Type) {
        if self.is_checking {
            for (loc, holds) in self.data_invariants(value, ty) {
                self.claim(ClaimKind::DataInvariant, loc, holds);
            }
        }
    }

    pub fn note_write(&mut self, place: &Place) {
        if self.is_checking && !place.path.is_empty() {
            self.monitor.written.insert(place.clone());
        }
    }

    /// Ends the borrows of all roots but those of `live` and of the callers.
    pub fn end_borrows(&mut self, frame: &Frame, live: &[Temp]) {
        if self.is_checking && !(self.monitor.written.is_empty() && is_same(&self.monitor.settled, &self.state)) {
            self.settle(&[self.roots(frame, live), self.monitor.held.clone()].concat());
        }
    }

    pub(super) fn settle(&mut self, borrowed: &[Root]) {
        let released: Vec<Place> =
            self.monitor.written.extract_if(.., |place| !borrowed.contains(&place.root)).collect();
        released.iter().for_each(|place| self.check_around(place));

        // A resource type settles when none of its resources is borrowed.
        let mut after = self.state.clone();
        let before = self.monitor.settled.clone();
        for root in borrowed {
            if let Root::Global(ty, _) = root {
                let resources = Rc::make_mut(&mut after.resources);
                resources.retain(|(other, _), _| other != ty);
                resources.extend(
                    before.resources.iter().filter(|((other, _), _)| other == ty).map(|(k, v)| (k.clone(), v.clone())),
                );
            }
        }
        let is_suspended = self.monitor.is_suspended;
        self.check_global_invariants(&before, &after, |is_suspendable| !(is_suspendable && is_suspended));
        self.monitor.settled = after;
    }

    /// Checks the structs that enclose a place.
    fn check_around(&mut self, place: &Place) {
        let mut current = self.root_value(&place.root).cloned().zip(Some(place.root_type.clone()));
        for step in &place.path {
            let Some((value, ty)) = current else { return };
            self.check_data_invariants(&value, &ty);
            let part_type = match (&ty, step) {
                (Type::Struct(id, args), Step::Field { variant, position }) => {
                    Some(self.program[*id].variants[*variant].fields[*position].ty.instantiate(args))
                }
                // The element of a vector, or the value of a map.
                _ => ty.parts().pop().cloned(),
            };
            current = value.part(step).cloned().zip(part_type);
        }
    }

    /// Whether a caller keeps a resource of the type borrowed.
    pub fn is_held(&self, ty: Type) -> bool {
        self.monitor.held.iter().any(|root| matches!(root, Root::Global(other, _) if *other == ty))
    }

    pub(super) fn check_suspendable(&mut self, before: &State) {
        self.settle(&self.monitor.held.clone());
        self.check_global_invariants(before, &self.monitor.settled.clone(), |is_suspendable| is_suspendable);
    }

    /// Checks those on memory that has changed, and that `is_due` picks by whether they are suspendable.
    fn check_global_invariants(&mut self, before: &State, after: &State, is_due: impl Fn(bool) -> bool) {
        if self.program.invariants.is_empty() {
            return;
        }
        let mut changed = BTreeSet::new();
        for (a, b) in [(before, after), (after, before)] {
            let resources = a.resources.iter().filter(|(key, value)| b.resources.get(key) != Some(value));
            changed.extend(resources.map(|((ty, _), _)| Memory::Resource(ty.clone())));
            changed.extend(
                a.ghosts.iter().filter(|(key, value)| b.ghosts.get(key) != Some(value)).map(|(key, _)| key.clone()),
            );
        }
        for instance in self.shared.invariants_on(&changed) {
            let invariant = &self.program[instance.0];
            if is_due(invariant.properties.is_set("suspendable")) {
                let holds = self.global_invariant(&instance, before, after);
                self.claim(ClaimKind::GlobalInvariant, invariant.loc, holds);
            }
        }
    }

    pub(super) fn assume_global_invariants(
        &mut self,
        function: FunId,
        instances: &BTreeSet<Instance>,
        state: &State,
    ) -> Flow<()> {
        let is_suspended = self.shared.bytecode.suspends_invariants(function);
        for instance in instances {
            let invariant = &self.program[instance.0];
            if !(invariant.is_update || is_suspended && invariant.properties.is_set("suspendable")) {
                let holds = self.global_invariant(instance, state, state);
                self.assume(invariant.loc, holds)?;
            }
        }
        Ok(())
    }

    fn global_invariant(&mut self, (id, type_args): &Instance, before: &State, after: &State) -> Known<bool> {
        let invariant = &self.program[*id];
        let at = |state: &State| moment(Snapshot { state: state.clone(), locals: BTreeMap::new() });
        let env = match invariant.is_update {
            true => Env::new(&invariant.scope, type_args, at(before)).until(at(after)),
            false => Env::new(&invariant.scope, type_args, at(after)),
        };
        self.holds(&env, &invariant.exp)
    }
}

fn is_same(a: &State, b: &State) -> bool {
    Rc::ptr_eq(&a.resources, &b.resources) && Rc::ptr_eq(&a.ghosts, &b.ghosts)
}
