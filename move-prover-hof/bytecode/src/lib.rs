//! Stackless bytecode and its analyses: a typed program goes in, [`Bytecode`] comes out.
//!
//! Each body is lowered and then passes through `liveness`, `places`, `loops` and `variants`. The call graph and the
//! footprints are computed over all of them.

mod call_graph;
mod checks;
mod code;
mod dump;
mod footprint;
mod footprints;
mod liveness;
mod loops;
mod lower;
mod places;
mod reentrancy;
mod rules;
mod variants;

pub use checks::check_specs;
pub use code::*;
pub use footprint::Footprint;
pub use places::{Places, Root};
pub use reentrancy::ActiveModules;
pub use rules::check_rules;
pub use variants::{FieldId, Variant, Variants};

use call_graph::CallGraph;
use footprints::{Footprints, Key, Reads};
use move_model::{Behavior, Exp, ExpKind, FunId, LocalId, Memory, Program, SpecFunId, StructId, Subject, Type};
use rayon::prelude::*;

/// The code of a program that has no errors, and what is known about it.
pub struct Bytecode {
    bodies: Vec<Option<Body>>,
    variants: Vec<Variants>,
    calls: CallGraph,
    footprints: Footprints,
}

impl Bytecode {
    pub fn new(program: &Program) -> Bytecode {
        let (bodies, variants): (Vec<_>, Vec<_>) = (0..program.functions.len() as u32)
            .into_par_iter()
            .map(|index| {
                let Some(mut body) = lower::lower(program, FunId(index)) else { return (None, Variants::default()) };
                liveness::fill_live_refs(&mut body);
                loops::fill_modified(&mut body, program[FunId(index)].scope.param_count);
                let variants = Variants::new(program, &body);
                (Some(body), variants)
            })
            .unzip();
        let calls = CallGraph::new(program, &bodies);
        let footprints = Footprints::new(program, &bodies, &variants, &calls.bottom_up);
        Bytecode { bodies, variants, calls, footprints }
    }

    pub fn body(&self, function: FunId) -> Option<&Body> {
        self.bodies[function.index()].as_ref()
    }

    pub fn variants(&self, function: FunId) -> &Variants {
        &self.variants[function.index()]
    }

    /// What a call may touch: by its code and its callees, by `modifies` and by ghost updates. What the `[abstract]`
    /// conditions and the contracts of natives read counts as read.
    pub fn footprint(&self, function: FunId) -> &Footprint {
        self.footprints.get(Key::Function(function))
    }

    /// Whether it touches more, or larger, types than its footprints list. They then only say that it may touch anything.
    pub fn overflows_footprint(&self, function: FunId) -> bool {
        self.footprints.overflowed.contains(&function)
    }

    /// What the conditions of the function's specification read, with their `let`s.
    pub fn contract_footprint(&self, function: FunId) -> &Footprint {
        self.footprints.get(Key::Contract(function))
    }

    /// What the function's `requires` read.
    pub fn precondition_footprint(&self, function: FunId) -> &Footprint {
        self.footprints.get(Key::Precondition(function))
    }

    /// What its code, its specifications and those of its callees touch, all counted as read.
    pub fn proof_footprint(&self, function: FunId) -> &Footprint {
        self.footprints.get(Key::Proof(function))
    }

    /// Whether at this instance it may pass a function value on as a value of a type parameter. Then it may touch
    /// anything, whatever [`Bytecode::footprint`] says.
    pub fn hides_function(&self, function: FunId, type_args: &[Type]) -> bool {
        self.footprints.hides_function(Key::Function(function), type_args)
    }

    /// Whether the predicate names a lambda of an inline function that writes memory or what it captures. What it says
    /// then depends on the calls that the code around it has made.
    pub fn speaks_of_past_calls(&self, behavior: &Behavior) -> bool {
        let (Some(call), Subject::Value(Exp { kind: ExpKind::Closure { function, mask, .. }, .. })) =
            (&behavior.inline, &behavior.subject)
        else {
            return false;
        };
        let Footprint { written, writes_any, invoked, .. } = self.footprint(*function);
        call.changing.contains(&true)
            || invoked.iter().any(|param| mask[param.index()])
            || *writes_any
            || written.iter().any(|it| matches!(it, Memory::Resource(_) | Memory::Ghost(..)))
    }

    /// Whether it may call a function value that it has put into a field. A closure of it may touch anything.
    pub fn refills_fields(&self, program: &Program, function: FunId, type_args: &[Type]) -> bool {
        self.footprints.refillers.has(program, function, type_args)
    }

    /// Whether the type arguments alone make [`Bytecode::refills_fields`] hold.
    pub fn refills_by_instance(&self, program: &Program, function: FunId, type_args: &[Type]) -> bool {
        self.footprints.refillers.has_by_instance(program, function, type_args)
    }

    /// Whether its contract may pass a function value on as a value of a type parameter, which may then read anything.
    pub fn contract_hides_function(&self, function: FunId, type_args: &[Type]) -> bool {
        self.footprints.hides_function(Key::Contract(function), type_args)
    }

    /// What a specification expression reads. `invoked` has the free locals that it has predicates on.
    pub fn exp_footprint(&self, program: &Program, exp: &Exp) -> Footprint {
        let view = self.footprints.view(program);
        let mut reads = Reads::new(&view);
        reads.add(exp);
        reads.finish()
    }

    pub fn spec_function_footprint(&self, function: SpecFunId) -> &Footprint {
        self.footprints.get(Key::SpecFunction(function))
    }

    /// What `reads_of` and `modifies_of` declare for the parameter; empty if they do not.
    pub fn param_footprint(&self, function: FunId, param: LocalId) -> Footprint {
        self.footprints.declared(Key::Argument(function, param)).cloned().unwrap_or_default()
    }

    /// What is declared for the field, or else the union of what flows into it: anything, if code out
    /// of sight may fill it.
    pub fn field_footprint(&self, holder: StructId, variant: usize, position: usize) -> &Footprint {
        self.footprints.get(Key::Field(FieldId { holder, variant, position }))
    }

    /// What a call of the function value that it returns at this position may touch.
    pub fn result_footprint(&self, function: FunId, position: usize) -> &Footprint {
        self.footprints.get(Key::Result(function, position))
    }

    /// The functions that it calls or makes closures of, and those that its specifications name, also through spec
    /// functions.
    pub fn callees(&self, function: FunId) -> &[FunId] {
        &self.calls.callees[function.index()]
    }

    /// The same number for the members of a cycle of [`Bytecode::callees`].
    pub fn recursion_group(&self, function: FunId) -> Option<usize> {
        self.calls.groups[function.index()]
    }

    /// Whether its callers answer for the suspendable invariants: it delegates them, or is called, directly or not,
    /// by a function that delegates or disables them.
    pub fn suspends_invariants(&self, function: FunId) -> bool {
        self.calls.suspends[function.index()]
    }

    /// The function after each pass, as text.
    pub fn dump(&self, program: &Program, function: FunId) -> String {
        dump::dump(program, self, function)
    }
}
