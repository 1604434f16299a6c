//! The result of a replay, as the last lines of a diagnostic.

use super::{Replay, Trial, is_same};
use crate::Target;
use move_interpreter::{Function, Printer, Returned, Stop, Summary, Value};
use move_model::{FunctionType, Memory};
use move_syntax::Loc;

const MAX_SUMMARIES: usize = 4;
const MAX_ANSWERS: usize = 8;

impl Replay<'_> {
    pub fn notes(&self) -> Vec<String> {
        let (headline, details) = match &self.witness {
            Some(witness) => (self.verdict_on(witness), self.run_lines(witness)),
            None => {
                let Some(trial) = &self.of_model else { return Vec::new() };
                let (reason, details) = self.obstacle(trial);
                (format!("not confirmed: {reason}"), details)
            }
        };
        [headline].into_iter().chain(details.into_iter().map(|line| format!("    {line}"))).collect()
    }

    fn place(&self, loc: Loc) -> String {
        format!("{}:{}", self.cx.sources.name(loc.file), self.cx.sources.position(loc).line)
    }

    fn verdict_on(&self, witness: &Trial) -> String {
        match witness.run.findings.unchecked.first() {
            None => "confirmed: this run breaks the condition".to_owned(),
            Some((loc, why)) => format!(
                "likely: this run breaks the condition, but may not meet the assumption at {} ({})",
                self.place(*loc),
                why.reason
            ),
        }
    }

    /// The input, what external functions did, and the outcome.
    fn run_lines(&self, Trial { input, run }: &Trial) -> Vec<String> {
        let (program, printer) = (self.cx.program, Printer(self.cx.program));
        let scope = self.target.scope(program);
        let params = || scope.params().iter().map(|param| (&param.name, param.ty.instantiate(&input.type_args)));
        let mut lines: Vec<String> = Vec::new();
        let is_external = |arg: &Value| matches!(arg, Value::Function(it) if matches!(**it, Function::External(_)));
        for ((name, ty), arg) in params().zip(&input.args).filter(|(_, arg)| !is_external(arg)) {
            lines.push(format!("{name} = {}", printer.value(arg, &ty)));
        }
        for ((ty, address), value) in input.state.resources.iter() {
            lines.push(format!(
                "{}[@{address:#x}] = {}",
                program.type_name(ty, &scope.type_params),
                printer.value(value, ty)
            ));
        }
        for (memory, value) in input.state.ghosts.iter() {
            if let Memory::Ghost(id, args) = memory {
                lines.push(format!(
                    "{} = {}",
                    program[*id].name,
                    printer.value(value, &program[*id].ty.instantiate(args))
                ));
            }
        }
        for ((number, args), answer) in input.answers.iter().take(MAX_ANSWERS) {
            let is_callee = |arg: &Value| matches!(arg, Value::Function(it) if **it == Function::External(*number));
            let param = params().zip(&input.args).find(|(_, arg)| is_callee(arg));
            let callee = param.map_or_else(|| format!("<function #{number}>"), |((name, _), _)| name.clone());
            let effect = answer.returned.as_ref().map_or("aborts".to_owned(), |it| self.effect(it, &answer.signature));
            lines.push(format!("{callee}({}) {effect}", printer.list(args, &answer.signature.params)));
        }
        if let Target::Function(function) = self.target {
            let result = program[function].result.instantiate(&input.type_args);
            let signature =
                FunctionType { params: params().map(|(_, ty)| ty).collect(), result, abilities: Default::default() };
            let name = &program[function].name;
            match &run.outcome {
                Ok(returned) => lines.push(format!("`{name}` {}", self.effect(returned, &signature))),
                Err(Stop::Abort(code, loc)) => lines.push(format!("`{name}` {code} ({})", self.place(*loc))),
                Err(_) => {}
            }
        }
        lines
    }

    fn effect(&self, returned: &Returned, signature: &FunctionType) -> String {
        let printer = Printer(self.cx.program);
        let mut text =
            format!("returns {}", printer.list(&returned.results, signature.result.flattened())).trim_end().to_owned();
        if !returned.finals.is_empty() {
            let types = signature.params.iter().filter(|ty| ty.is_mut_ref());
            text += &format!(" and leaves {} behind `&mut`", printer.list(&returned.finals, types));
        }
        text
    }

    /// Why the run on the solver's values shows nothing, and what the proof lost on its way.
    fn obstacle(&self, Trial { run, .. }: &Trial) -> (String, Vec<String>) {
        let undecided = run.findings.undecided.iter().find(|(claim, _)| is_same(self.cx.program, self.goal, claim));
        let reason = match (&run.outcome, undecided) {
            (Err(Stop::Excluded(loc)), _) => {
                format!("the solver's values break the assumption at {}", self.place(*loc))
            }
            (Err(Stop::Unknown(why)), _) => format!("the run stops at {}, where {}", self.place(why.loc), why.reason),
            (_, Some((_, why))) => {
                format!("the condition has no known value: at {}, {}", self.place(why.loc), why.reason)
            }
            _ => "no run that was tried breaks the condition".to_owned(),
        };
        let lost = run.findings.summaries.iter().take(MAX_SUMMARIES).map(|(loc, summary)| {
            let (place, name) = (self.place(*loc), |function: move_model::FunId| &self.cx.program[function].name);
            match *summary {
                Summary::Loop { has_invariant: false } => {
                    format!("the loop at {place} has no invariant, so the proof forgets what it changes")
                }
                Summary::Loop { has_invariant: true } => {
                    format!("the proof knows the loop at {place} only by its invariant, which may be too weak")
                }
                Summary::Contract(function) => {
                    let name = name(function);
                    format!(
                        "the proof knows the call of `{name}` at {place} only by its contract, which may be too weak"
                    )
                }
                Summary::Native(function) => {
                    format!("the proof has no exact model of the native `{}`, called at {place}", name(function))
                }
            }
        });
        (reason, lost.collect())
    }
}
