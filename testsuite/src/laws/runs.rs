//! A compiled function goes in, and out come its runs on inputs that meet its premises, with what each one breaks.

use super::compile::Compiled;
use super::inputs::Maker;
use move_interpreter::{Audit, Claim, ClaimKind, Input, Interpreter, Stop, Summary};
use move_model::{FunId, StructId};
use move_stackless_bytecode::{Instruction, Op};

const WANTED_RUNS: usize = 20;
const MAX_INPUTS: u64 = 60;
const MAX_STEPS: u64 = 3_000;
/// A run that does not end costs as much as all others.
const MAX_UNFINISHED: usize = 4;

pub(super) struct Trial {
    pub input: Input,
    pub audit: Audit,
}

impl Trial {
    pub fn returns(&self) -> bool {
        self.audit.run.outcome.is_ok()
    }

    pub fn aborts(&self) -> bool {
        matches!(self.audit.run.outcome, Err(Stop::Abort(..)))
    }
}

pub(super) struct Runner<'a> {
    compiled: &'a Compiled,
    interpreter: Interpreter<'a>,
    seed: u64,
}

impl<'a> Runner<'a> {
    pub fn new(compiled: &'a Compiled, seed: u64) -> Runner<'a> {
        Runner { compiled, interpreter: Interpreter::new(&compiled.program, &compiled.bytecode), seed }
    }

    pub fn trials(&self, function: FunId) -> Vec<Trial> {
        let (mut trials, mut unfinished) = (Vec::new(), 0);
        let inputs = Maker::new(&self.compiled.program, &self.interpreter, function);
        for number in 0..MAX_INPUTS {
            let seed = self.seed.wrapping_mul(MAX_INPUTS).wrapping_add(number);
            let (input, answers) = (inputs.input(seed), inputs.answers(seed));
            let mut oracle = |signature: &_| Some(answers.answer(signature));
            let audit = self.interpreter.audit(function, &input, &mut oracle, MAX_STEPS);
            unfinished += usize::from(audit.run.steps > MAX_STEPS);
            let meets_premises =
                audit.run.findings.unchecked.is_empty() && !matches!(audit.run.outcome, Err(Stop::Excluded(_)));
            if meets_premises && !self.may_alias_a_borrow(function, &input, &audit) {
                trials.push(Trial { input, audit });
            }
            if trials.len() == WANTED_RUNS || unfinished == MAX_UNFINISHED {
                break;
            }
        }
        trials
    }

    /// Whether a function value may have touched a resource that is borrowed across its call. The VM aborts such a
    /// run, and proofs count on that.
    fn may_alias_a_borrow(&self, function: FunId, input: &Input, audit: &Audit) -> bool {
        let Compiled { program, bytecode, .. } = self.compiled;
        let lends_resource = |&id: &FunId| {
            bytecode.body(id).is_some_and(|body| {
                let is_lending = |at: &Instruction| {
                    let mut refs = at
                        .live_refs
                        .iter()
                        .filter(|it| !at.dests.contains(it))
                        .copied()
                        .chain(at.written_refs(&body.temps));
                    matches!(at.op, Op::Call { .. } | Op::Invoke) && refs.next().is_some()
                };
                let is_borrow = |at: &Instruction| {
                    matches!(at.op, Op::BorrowGlobal) && body.temps[at.dests[0].index()].is_mut_ref()
                };
                body.instructions().any(is_borrow) && body.instructions().any(is_lending)
            })
        };
        let is_locked_out = || {
            let input = Input { answers: audit.run.answers.clone(), ..input.clone() };
            let run = Interpreter::new(program, bytecode).with_vm_reentrancy().run(function, &input, MAX_STEPS);
            matches!(run.outcome, Err(Stop::Abort(..))) && run.outcome != audit.run.outcome
        };
        audit.called.iter().chain([&function]).any(lends_resource) && is_locked_out()
    }

    /// What the run breaks of all that "verified" promises.
    pub fn breaches(&self, trial: &Trial) -> Vec<Claim> {
        let mut breaches = Vec::new();
        let mut is_excused = self.may_summarize_outside_premises(trial);
        for &claim in &trial.audit.run.findings.broken {
            // Nobody has to meet the precondition of an unknown function value.
            let is_not_owed = claim.kind == ClaimKind::Requires && self.is_of_function_value(claim);
            is_excused |= is_not_owed;
            let counts = match claim.kind {
                // An abort undoes the write.
                ClaimKind::DataInvariant | ClaimKind::GlobalInvariant | ClaimKind::Modifies => trial.returns(),
                // A callee that is entered outside its premises may fail its own conditions.
                ClaimKind::Requires | ClaimKind::Assert | ClaimKind::LoopEntry | ClaimKind::LoopRound => {
                    !is_excused || !is_not_owed && trial.audit.breach == Some(claim)
                }
                _ => true,
            };
            breaches.extend(counts.then_some(claim));
        }
        breaches
    }

    /// A caller need not restore an invariant before it calls by contract: it then just learns nothing.
    fn may_summarize_outside_premises(&self, trial: &Trial) -> bool {
        let program = &self.compiled.program;
        let is_constrained = |id: StructId| !program[id].spec.conditions.is_empty();
        let has_invariant = !program.invariants.is_empty() || program.struct_ids().any(is_constrained);
        has_invariant && trial.audit.run.findings.summaries.iter().any(|(_, it)| matches!(it, Summary::Contract(_)))
    }

    fn is_of_function_value(&self, claim: Claim) -> bool {
        let Compiled { program, bytecode, .. } = self.compiled;
        let mut code = program.function_ids().filter_map(|id| bytecode.body(id)).flat_map(|body| body.instructions());
        code.any(|at| {
            matches!(at.op, Op::Closure { function, .. }
                if program[function].spec.conditions.iter().any(|condition| condition.loc == claim.loc))
        })
    }

    /// For each function that a run contradicts, its first line, that run, and what it breaks first. A lambda is only
    /// proved for what it can capture, so it is not run on its own.
    pub fn contradictions(&self) -> impl Iterator<Item = Contradiction> {
        let declared = self.compiled.functions().filter(|&(id, _)| self.compiled.program[id].lambda_of.is_none());
        declared.filter_map(|(function, line)| {
            let breach = |trial: Trial| Some((*self.breaches(&trial).first()?, trial));
            let (claim, trial) = self.trials(function).into_iter().find_map(breach)?;
            Some(Contradiction { function, line, claim, trial })
        })
    }
}

pub(super) struct Contradiction {
    pub function: FunId,
    pub line: usize,
    pub claim: Claim,
    pub trial: Trial,
}
