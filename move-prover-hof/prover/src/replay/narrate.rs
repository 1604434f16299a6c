//! A run in words: an input and its outcome go in, lines in Move syntax come out.

use crate::Target;
use crate::context::Context;
use move_interpreter::{Function, Input, Printer, Returned, Run, Stop, Value};
use move_model::{FunctionType, Memory};
use move_syntax::Loc;

const MAX_ANSWERS: usize = 8;

pub(crate) struct Narrator<'a> {
    pub cx: &'a Context<'a>,
    pub target: Target,
}

impl Narrator<'_> {
    pub fn place(&self, loc: Loc) -> String {
        format!("{}:{}", self.cx.sources.name(loc.file), self.cx.sources.position(loc).line)
    }

    /// The input, what external functions did, and the outcome.
    pub fn run_lines(&self, input: &Input, run: &Run) -> Vec<String> {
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
}
