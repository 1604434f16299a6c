//! What one function touches, and where it sends function values, given the footprints found so far.

use super::{Key, Reads, View, specs};
use crate::variants::is_function;
use crate::{Body, Exit, Footprint, Instruction, Op, Temp, Variant, Variants};
use move_model::{ConditionKind, Exp, ExpKind, FunId, LocalId, Memory, Spec, Type};
use std::collections::BTreeSet;

/// A body, for asking what its function values touch.
pub(crate) struct Code<'a> {
    pub view: &'a View<'a>,
    pub body: &'a Body,
    pub variants: &'a Variants,
}

/// What of a function value goes into a footprint.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Counted {
    Code,
    /// For a value that is passed on: `requires_of` may depend on its footprint alone.
    WithPreconditions,
}

/// What the function adds to its own footprints, and to those of parameters and fields.
pub(super) fn flows(view: &View, function: FunId, body: Option<&Body>, variants: &Variants) -> Vec<(Key, Footprint)> {
    let (program, item) = (view.program, &view.program[function]);
    let mut own = Footprint::default();
    let mut flows = Vec::new();
    let native = aptos_framework::native(program, function);
    if native == Some(aptos_framework::Native::Dispatch) {
        own = Footprint::any();
    } else if item.is_native {
        aptos_framework::native_memory(program, function).into_iter().for_each(|memory| own.write(memory));
        let params = item.scope.params().iter().zip(0..).filter(|(param, _)| is_function(&param.ty));
        own.invoked.extend(params.map(|(_, index)| LocalId(index)));
    } else if native.is_some() {
        return flows;
    } else if let Some(body) = body {
        let code = Code { view, body, variants };
        for instruction in body.instructions() {
            code.add_effect(instruction, &mut own);
            code.add_flows(instruction, &mut flows);
        }
        code.add_results(&mut flows);
        body.specs().for_each(|spec| add_stated_writes(view, Some(body), function, spec, &mut own));
    } else {
        own = Footprint::any();
    }
    add_stated_writes(view, None, function, &item.spec, &mut own);
    // No code stands behind these conditions, so for callers the outcome depends on what they read.
    let promised =
        specs::of_contract(view, function, |condition| item.is_native || condition.properties.is_set("abstract"));
    own.include(&promised);
    own.invoked.extend(promised.invoked.into_iter().filter(|local| local.index() < item.scope.param_count));
    flows.push((Key::Function(function), own));
    flows
}

/// Adds the targets of `modifies` and `update`, and what the new values of ghost variables depend on.
fn add_stated_writes(view: &View, body: Option<&Body>, function: FunId, spec: &Spec, footprint: &mut Footprint) {
    for condition in &spec.conditions {
        match &condition.kind {
            ConditionKind::Modifies(target) => memory_of(target).into_iter().for_each(|memory| footprint.write(memory)),
            ConditionKind::Update { target, value } => {
                memory_of(target).into_iter().for_each(|memory| footprint.write(memory));
                let mut reads = Reads::new(view);
                reads.add_with_lets(spec, [target, value]);
                let read = reads.finish_in(function, body);
                footprint.include(&read);
                footprint.invoked.extend(read.invoked);
            }
            _ => {}
        }
    }
}

fn memory_of(target: &Exp) -> Option<Memory> {
    match &target.kind {
        ExpKind::Global(_) => Some(Memory::Resource(target.ty.dereferenced().clone())),
        ExpKind::Ghost(id, args) => Some(Memory::Ghost(*id, args.as_slice().into())),
        _ => target.children().into_iter().next().and_then(memory_of),
    }
}

impl Code<'_> {
    fn ty(&self, temp: Temp) -> &Type {
        &self.body.temps[temp.index()]
    }

    fn resource(&self, temp: Temp) -> Memory {
        Memory::Resource(self.ty(temp).dereferenced().clone())
    }

    fn add_effect(&self, at: &Instruction, footprint: &mut Footprint) {
        match &at.op {
            Op::Exists(ty) => footprint.read(Memory::Resource(ty.clone())),
            Op::BorrowGlobal if !self.ty(at.dests[0]).is_mut_ref() => footprint.read(self.resource(at.dests[0])),
            Op::BorrowGlobal | Op::MoveFrom => footprint.write(self.resource(at.dests[0])),
            Op::MoveTo => footprint.write(self.resource(at.args[1])),
            Op::Call { function, type_args } => {
                for param in self.view.add_instance(Key::Function(*function), type_args, footprint) {
                    self.add_call_of(at.args[param.index()], Counted::Code, footprint);
                }
            }
            // The callee may call the function values that it is given.
            Op::Invoke => self.function_args(at).for_each(|(_, arg)| self.add_call_of(arg, Counted::Code, footprint)),
            _ => {}
        }
    }

    fn function_args(&self, at: &Instruction) -> impl Iterator<Item = (usize, Temp)> {
        at.args.iter().copied().enumerate().filter(|(_, arg)| is_function(self.ty(*arg)))
    }

    /// Adds what calling the value may touch.
    fn add_call_of(&self, value: Temp, counted: Counted, footprint: &mut Footprint) {
        let mut pending = vec![value];
        let mut seen = BTreeSet::new();
        while let Some(value) = pending.pop() {
            if !seen.insert(value) {
                continue;
            }
            for variant in self.variants.of(value) {
                match variant {
                    Variant::Closure { function, type_args, args } => {
                        let invoked = self.view.add_instance(Key::Function(*function), type_args, footprint);
                        pending.extend(invoked.iter().filter_map(|param| args[param.index()]));
                        if self.view.footprints.refillers.has(self.view.program, *function, type_args) {
                            footprint.include(&Footprint::any());
                        }
                        if counted == Counted::WithPreconditions {
                            let invoked = self.view.add_instance(Key::Precondition(*function), type_args, footprint);
                            pending.extend(invoked.iter().filter_map(|param| *args.get(param.index())?));
                        }
                    }
                    Variant::Result { function, type_args, args, position } => {
                        let invoked = self.view.add_instance(Key::Result(*function, *position), type_args, footprint);
                        pending.extend(invoked.iter().map(|param| args[param.index()]));
                    }
                    Variant::Field(field, args) => footprint.include_instance(self.view.get(Key::Field(*field)), args),
                    Variant::Param(param) => footprint.invoked.extend([*param]),
                    Variant::Unknown => footprint.include(&Footprint::any()),
                }
            }
        }
    }

    /// What calling the value may touch, with `of_param` standing for each parameter of this body.
    pub(crate) fn footprint_of(&self, value: Temp, counted: Counted, of_param: impl Fn(Key) -> Footprint) -> Footprint {
        let mut footprint = Footprint::default();
        self.add_call_of(value, counted, &mut footprint);
        for param in std::mem::take(&mut footprint.invoked) {
            footprint.include(&of_param(Key::Argument(self.body.function, param)));
        }
        footprint
    }

    fn add_flows(&self, at: &Instruction, flows: &mut Vec<(Key, Footprint)>) {
        let program = self.view.program;
        let footprint_of =
            |value| self.footprint_of(value, Counted::WithPreconditions, |param| self.view.get(param).clone());
        let mut store = |place: &Variant, footprint: &Footprint| {
            if let Variant::Field(field, args) = place {
                flows.push((Key::Field(*field), footprint.generalized(args)));
            }
        };
        // A field that is lent to a callee may come back holding anything.
        for reference in at.written_refs(&self.body.temps).filter(|&reference| is_function(self.ty(reference))) {
            let new = if matches!(at.op, Op::WriteRef) { footprint_of(at.args[1]) } else { Footprint::any() };
            self.variants.of(reference).for_each(|place| store(place, &new));
        }
        for (position, arg) in self.function_args(at) {
            if let Op::Pack { variant } = at.op {
                store(&Variant::of_field(program, self.ty(at.dests[0]), variant, position), &footprint_of(arg));
            }
        }
        for (position, arg) in self.function_args(at) {
            let mut pass = |function: FunId, type_args: &[Type], param: Option<usize>| {
                // An opaque function is passed nothing but what it declares.
                if let Some(param) = param.filter(|_| !program.pragma_is_set(function, "opaque")) {
                    let key = Key::Argument(function, LocalId(param as u32));
                    flows.push((key, footprint_of(arg).generalized(type_args)));
                }
            };
            match &at.op {
                Op::Call { function, type_args } => pass(*function, type_args, Some(position)),
                Op::Closure { function, type_args, mask } => {
                    pass(*function, type_args, (0..mask.len()).filter(|&param| mask[param]).nth(position));
                }
                Op::Invoke if position > 0 => {
                    for variant in self.variants.of(at.args[0]) {
                        if let Variant::Closure { function, type_args, args } = variant {
                            pass(
                                *function,
                                type_args,
                                (0..args.len()).filter(|&p| args[p].is_none()).nth(position - 1),
                            );
                        }
                    }
                }
                _ => {}
            }
        }
    }

    fn add_results(&self, flows: &mut Vec<(Key, Footprint)>) {
        for block in &self.body.blocks {
            let Exit::Return(results) = &block.exit else { continue };
            for (position, &result) in results.iter().enumerate().filter(|(_, result)| is_function(self.ty(**result))) {
                let mut footprint = Footprint::default();
                self.add_call_of(result, Counted::WithPreconditions, &mut footprint);
                flows.push((Key::Result(self.body.function, position), footprint));
            }
        }
    }
}
