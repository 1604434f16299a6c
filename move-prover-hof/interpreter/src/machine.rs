//! The state of one run, and calls: frames, blocks and references.

use crate::monitor::Monitor;
use crate::natives::{Issued, MapCallee};
use crate::spec::Env;
use crate::value::{Place, Root, Step};
use crate::{AbortCode, Answers, Input, Interpreter, Oracle, Returned, Run, State, Stop, Unknown, Value};
use move_model::{FunId, Lambda, Program, Type};
use move_stackless_bytecode::{ActiveModules, Body, Exit, Temp, UNSPECIFIED_CODE};
use move_syntax::Loc;
use num_bigint::BigUint;
use std::collections::BTreeSet;
use std::rc::Rc;

/// As in the VM.
const MAX_DEPTH: usize = 1024;

pub(crate) type Flow<T> = Result<T, Stop>;

pub(crate) struct Machine<'a, 'o> {
    pub shared: &'a Interpreter<'a>,
    pub program: &'a Program,
    pub state: State,
    /// The temporaries of all frames.
    pub slots: Vec<Option<Value>>,
    steps: u64,
    max_steps: u64,
    is_rationed: bool,
    depth: usize,
    /// Empty unless reentrancy is checked.
    pub active: ActiveModules,
    pub given_answers: &'a Answers,
    pub answers: Answers,
    pub oracle: &'a mut Oracle<'o>,
    pub lambdas: Vec<(&'a Lambda, Env<'a>)>,
    /// Every address that the run has come across.
    pub addresses: BTreeSet<BigUint>,
    /// Counts the operations that tell addresses apart by more than equality.
    pub inspections: u64,
    /// Whether code or a specification has removed a resource.
    pub has_removed: bool,
    /// Whether specifications are being checked. They are not in code that a specification calls.
    pub is_checking: bool,
    pub monitor: Monitor,
    pub map_iterators: Issued,
}

/// One activation of a function.
pub(crate) struct Frame<'a> {
    pub body: &'a Body,
    pub type_args: Rc<[Type]>,
    /// The slot of the first temporary.
    pub base: usize,
    /// The environment of the contract, if specifications are being checked.
    pub entry: Option<Env<'a>>,
}

impl Frame<'_> {
    pub fn ty(&self, temp: Temp) -> Type {
        self.body.temps[temp.index()].instantiate(&self.type_args)
    }
}

pub(crate) fn failure(loc: Loc) -> Stop {
    Stop::Abort(AbortCode::ExecutionFailure, loc)
}

impl<'a, 'o> Machine<'a, 'o> {
    pub fn new(shared: &'a Interpreter<'a>, input: &'a Input, oracle: &'a mut Oracle<'o>, max_steps: u64) -> Self {
        let mut machine = Machine {
            shared,
            program: shared.program,
            state: input.state.clone(),
            slots: Vec::new(),
            steps: 0,
            max_steps,
            is_rationed: false,
            depth: 0,
            active: ActiveModules::default(),
            given_answers: &input.answers,
            answers: Answers::new(),
            oracle,
            lambdas: Vec::new(),
            addresses: input.state.resources.keys().map(|(_, address)| address.clone()).collect(),
            inspections: 0,
            has_removed: false,
            is_checking: false,
            monitor: Monitor::default(),
            map_iterators: Issued::default(),
        };
        let stored = input.state.resources.values().chain(input.state.ghosts.values());
        input.args.iter().chain(stored).for_each(|value| machine.note_addresses(value));
        machine
    }

    pub fn finish(self, outcome: Flow<Returned>) -> Run {
        Run { outcome, state: self.state, steps: self.steps, answers: self.answers, findings: self.monitor.findings }
    }

    pub fn note_addresses(&mut self, value: &Value) {
        value.visit(&mut |part| self.addresses.extend(part.as_address().cloned()));
    }

    pub fn spend(&mut self, steps: usize, loc: Loc) -> Result<(), Unknown> {
        self.steps = self.steps.saturating_add(steps as u64).min(self.max_steps.saturating_add(1));
        if self.steps > self.max_steps { Err(Unknown::new(loc, "the run reaches its limit of steps")) } else { Ok(()) }
    }

    /// Lets the work spend a part of the steps that are left, so that the run can go on if that is too little.
    pub fn rationed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if std::mem::replace(&mut self.is_rationed, true) {
            return work(self);
        }
        let max_steps = self.max_steps;
        self.max_steps = self.steps + max_steps.saturating_sub(self.steps) / 4;
        let result = work(self);
        (self.max_steps, self.is_rationed) = (max_steps, false);
        result
    }

    /// Runs one level deeper, with enough stack.
    pub fn nested<T, E: From<Unknown>>(
        &mut self,
        loc: Loc,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.depth == MAX_DEPTH {
            return Err(Unknown::new(loc, "calls nest too deeply").into());
        }
        self.depth += 1;
        let result = with_stack(|| work(self));
        self.depth -= 1;
        result
    }

    /// Calls with plain values, also for the `&mut` parameters.
    pub fn call_on_values(&mut self, function: FunId, type_args: &[Type], args: &[Value], loc: Loc) -> Flow<Returned> {
        let params = self.program[function].scope.params().iter().map(|param| param.ty.instantiate(type_args));
        self.on_values(params.collect(), args, loc, |this, args| this.call(function, type_args, args, loc))
    }

    pub fn on_values(
        &mut self,
        params: Vec<Type>,
        args: &[Value],
        loc: Loc,
        call: impl FnOnce(&mut Self, Vec<Value>) -> Flow<Vec<Value>>,
    ) -> Flow<Returned> {
        let base = self.slots.len();
        let mut lend = |(ty, arg): (Type, &Value)| {
            if !ty.is_mut_ref() {
                return arg.clone();
            }
            self.slots.push(Some(arg.clone()));
            reference(Root::Slot(self.slots.len() - 1), ty.dereferenced().clone())
        };
        let args: Vec<Value> = params.into_iter().zip(args).map(&mut lend).collect();
        let returned = call(self, args.clone()).and_then(|results| Ok(self.returned(&results, &args, loc)?));
        self.slots.truncate(base);
        returned
    }

    pub fn returned(&self, results: &[Value], args: &[Value], loc: Loc) -> Result<Returned, Unknown> {
        let mutable = args.iter().filter(|arg| matches!(arg, Value::Place(_)));
        Ok(Returned { results: self.contents(results, loc)?, finals: self.contents(mutable, loc)? })
    }

    pub fn call(&mut self, function: FunId, type_args: &[Type], args: Vec<Value>, loc: Loc) -> Flow<Vec<Value>> {
        self.enter((function, type_args), args, false, loc)
    }

    /// A call by name, or of a function value.
    pub fn enter(
        &mut self,
        (function, type_args): (FunId, &[Type]),
        args: Vec<Value>,
        is_of_value: bool,
        loc: Loc,
    ) -> Flow<Vec<Value>> {
        if self.active.refuses(self.program, function) {
            return Err(failure(loc));
        }
        let outer = self.active.clone();
        if self.shared.checks_reentrancy {
            self.active = outer.after_call(self.program, function, is_of_value);
        }
        let results = self.nested(loc, |this| match this.is_checking {
            true => this.checked_call(function, type_args, args, loc),
            false => this.execute(function, type_args, args, None, loc),
        });
        self.active = outer;
        results
    }

    /// Runs the function's code, or what stands for it.
    pub fn execute(
        &mut self,
        function: FunId,
        type_args: &[Type],
        args: Vec<Value>,
        entry: Option<Env<'a>>,
        loc: Loc,
    ) -> Flow<Vec<Value>> {
        if let Some(binding) = self.shared.maps.of_function(function) {
            let (scope, result) = (&self.program[function].scope, &self.program[function].result);
            return self.run_map_operation(&MapCallee { binding, scope, result, type_args }, &args, loc);
        }
        let Some(body) = self.shared.bytecode.body(function) else {
            return self.run_native(function, type_args, &args, loc);
        };
        let frame = Frame { body, type_args: type_args.into(), base: self.slots.len(), entry };
        self.slots.extend(args.into_iter().map(Some));
        self.slots.resize(frame.base + body.temps.len(), None);
        let results = self.run_blocks(&frame);
        self.slots.truncate(frame.base);
        results
    }

    fn run_blocks(&mut self, frame: &Frame<'a>) -> Flow<Vec<Value>> {
        let mut id = 0;
        loop {
            let block = &frame.body.blocks[id];
            let loc = block.exit_loc;
            self.spend(block.instructions.len() + 1, loc)?;
            for instruction in &block.instructions {
                self.run_instruction(frame, instruction)?;
                self.end_borrows(frame, &instruction.live_refs);
            }
            let mut args = self.temps(frame, block.exit.args(), loc)?;
            let next = match block.exit {
                Exit::Jump(next) => next,
                Exit::Branch { then, otherwise, .. } => [otherwise, then][usize::from(args[0] == Value::Bool(true))],
                Exit::Return(ref results) => {
                    self.end_borrows(frame, results);
                    return Ok(args);
                }
                Exit::Abort(_) => {
                    let code = args.pop().and_then(|code| code.as_int()?.try_into().ok());
                    return Err(Stop::Abort(AbortCode::Code(code.unwrap_or(UNSPECIFIED_CODE)), loc));
                }
            };
            self.end_borrows(frame, &frame.body.blocks[next].live_refs);
            self.check_loop(frame, id, next);
            id = next;
        }
    }

    pub fn temps(&self, frame: &Frame, temps: &[Temp], loc: Loc) -> Result<Vec<Value>, Unknown> {
        let values = temps.iter().map(|temp| self.slots[frame.base + temp.index()].clone());
        values.collect::<Option<_>>().ok_or_else(|| Unknown::new(loc, "a local has no value"))
    }

    pub fn root_value(&self, root: &Root) -> Option<&Value> {
        match root {
            Root::Slot(slot) => self.slots.get(*slot)?.as_ref(),
            Root::Global(ty, address) => self.state.resource(ty, address),
        }
    }

    /// The value itself, or the one behind a mutable reference.
    pub fn content<'v>(&'v self, value: &'v Value, loc: Loc) -> Result<&'v Value, Unknown> {
        let Value::Place(place) = value else { return Ok(value) };
        let found = self.root_value(&place.root).and_then(|root| place.path.iter().try_fold(root, Value::part));
        found.ok_or_else(|| dangling(loc))
    }

    pub fn contents<'v>(&self, values: impl IntoIterator<Item = &'v Value>, loc: Loc) -> Result<Vec<Value>, Unknown> {
        values.into_iter().map(|value| self.content(value, loc).cloned()).collect()
    }

    /// The value behind a mutable reference, to be changed.
    pub fn content_mut(&mut self, reference: &Value, loc: Loc) -> Result<&mut Value, Unknown> {
        let Value::Place(place) = reference else { return Err(Unknown::ill_typed(loc)) };
        self.note_write(place);
        let root = match &place.root {
            Root::Slot(slot) => self.slots.get_mut(*slot).and_then(Option::as_mut),
            Root::Global(ty, address) => {
                Rc::make_mut(&mut self.state.resources).get_mut(&(ty.clone(), address.clone()))
            }
        };
        root.and_then(|root| place.path.iter().try_fold(root, Value::part_mut)).ok_or_else(|| dangling(loc))
    }

    /// A reference to a part, if the part is there.
    pub fn borrow_part(&self, base: &Value, step: Step, mutable: bool, loc: Loc) -> Result<Option<Value>, Unknown> {
        let Some(part) = self.content(base, loc)?.part(&step) else { return Ok(None) };
        Ok(Some(match base {
            Value::Place(place) if mutable => {
                let mut longer = Place::clone(place);
                longer.path.push(step);
                Value::Place(Rc::new(longer))
            }
            _ => part.clone(),
        }))
    }
}

pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

pub(crate) fn reference(root: Root, root_type: Type) -> Value {
    Value::Place(Rc::new(Place { root, root_type, path: Vec::new() }))
}

fn dangling(loc: Loc) -> Unknown {
    Unknown::new(loc, "a reference outlives what it points to")
}
