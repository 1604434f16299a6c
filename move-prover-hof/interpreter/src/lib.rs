//! Runs bytecode, and evaluates specifications, on concrete values: an [`Input`] goes in, a [`Run`] comes out.
//!
//! A condition is true, false, or unknown with a reason. Nothing is shared with the prover's encoding, so each
//! checks the other.

mod arithmetic;
mod display;
mod instructions;
mod invocation;
mod machine;
mod monitor;
mod natives;
mod run;
mod spec;
mod unit_tests;
mod value;

pub use display::Printer;
pub use run::*;
pub use value::{Function, Place, State, Value};

use machine::Machine;
use move_model::{AxiomId, FunId, LemmaId, MapBindings, Memory, Program, StructId};
use move_stackless_bytecode::Bytecode;

pub struct Interpreter<'a> {
    program: &'a Program,
    bytecode: &'a Bytecode,
    maps: MapBindings,
    /// What each global invariant reads.
    invariant_memory: Vec<Vec<Memory>>,
    checks_reentrancy: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program, bytecode: &'a Bytecode) -> Interpreter<'a> {
        let memory_of = |exp| bytecode.exp_footprint(program, exp).accessed.into_iter().collect();
        let invariant_memory = program.invariants.iter().map(|invariant| memory_of(&invariant.exp)).collect();
        Interpreter { program, bytecode, maps: MapBindings::new(program), invariant_memory, checks_reentrancy: false }
    }

    /// Aborts where the VM refuses to re-enter a module.
    #[must_use]
    pub fn with_vm_reentrancy(self) -> Interpreter<'a> {
        Interpreter { checks_reentrancy: true, ..self }
    }

    /// Runs the code alone, for at most `steps` instructions.
    pub fn run(&self, function: FunId, input: &Input, steps: u64) -> Run {
        let mut no_oracle = |_: &_| None;
        let mut machine = Machine::new(self, input, &mut no_oracle, steps);
        let outcome = machine.call_on_values(function, &input.type_args, &input.args, self.program[function].loc);
        machine.finish(outcome)
    }

    /// Runs the code, and checks the function's contract and every other condition that the run comes across.
    pub fn check(&self, function: FunId, input: &Input, oracle: &mut Oracle, steps: u64) -> Run {
        let mut machine = Machine::new(self, input, oracle, steps);
        let outcome = machine.check_function(function, input);
        machine.finish(outcome)
    }

    /// As [`Interpreter::check`], but also checks the contracts that stand for callees, and tells whose each fault is.
    pub fn audit(&self, function: FunId, input: &Input, oracle: &mut Oracle, steps: u64) -> Audit {
        Machine::new(self, input, oracle, steps).audit(function, input)
    }

    /// Whether the axiom is false in the state, with `u64` for its type parameters.
    pub fn refutes_axiom(&self, axiom: AxiomId, state: &State, steps: u64) -> bool {
        let (input, mut no_oracle) = (Input { state: state.clone(), ..Input::default() }, |_: &_| None);
        Machine::new(self, &input, &mut no_oracle, steps).axiom(axiom) == Ok(false)
    }

    pub fn check_lemma(&self, lemma: LemmaId, input: &Input, oracle: &mut Oracle, steps: u64) -> Run {
        let mut machine = Machine::new(self, input, oracle, steps);
        let outcome = machine.check_lemma(lemma, input).map(|()| Returned::default());
        machine.finish(outcome)
    }

    /// Whether values of the struct are [`Value::Map`]s.
    pub fn is_map(&self, id: StructId) -> bool {
        natives::is_map(&self.program[id])
    }
}
