//! A function's bytecode and the result of each pass, as text for `--dump`.

use crate::{Body, Bytecode, Exit, Footprint, Instruction, Op, Places, Root, Temp, Variant};
use move_model::{FunId, Literal, LocalUse, Memory, Program, Scope, Type};

pub(crate) fn dump(program: &Program, bytecode: &Bytecode, function: FunId) -> String {
    let printer = Printer { program, scope: &program[function].scope };
    let mut sections = Vec::new();
    if let Some(body) = bytecode.body(function) {
        sections.push(("bytecode", printer.code(body)));
        sections.push(("liveness", printer.liveness(body)));
        sections.push(("places", printer.places(body)));
        sections.push(("loops", printer.loops(body)));
        sections.push(("variants", printer.variants(body, bytecode)));
    }
    let footprints = [("code", bytecode.footprint(function)), ("contract", bytecode.contract_footprint(function))];
    sections.push(("footprints", footprints.map(|(of, it)| format!("{of}: {}", printer.footprint(it))).into()));
    let mut text = format!("fun {}\n", program.function_name(function));
    for (pass, lines) in sections {
        text += &format!("== {pass}\n");
        text.extend(lines.iter().map(|line| format!("  {line}\n")));
    }
    text
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn literal(value: &Literal) -> String {
    match value {
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => value.to_string(),
        Literal::Address(value) => format!("@{value:#x}"),
        Literal::Bytes(bytes) => format!("b\"{}\"", bytes.escape_ascii()),
        Literal::Vector(elements) => format!("vector[{}]", list(elements.iter().map(literal))),
    }
}

struct Printer<'a> {
    program: &'a Program,
    scope: &'a Scope,
}

impl Printer<'_> {
    fn temp(&self, temp: Temp) -> String {
        match self.scope.locals.get(temp.index()) {
            Some(local) if self.scope.locals[..temp.index()].iter().all(|other| other.name != local.name) => {
                local.name.clone()
            }
            Some(local) => format!("{}${}", local.name, temp.0),
            None => format!("${}", temp.0),
        }
    }

    fn temps(&self, temps: &[Temp]) -> String {
        list(temps.iter().map(|&temp| self.temp(temp)))
    }

    fn ty(&self, ty: &Type) -> String {
        self.program.type_name(ty, &self.scope.type_params)
    }

    fn function(&self, function: FunId, type_args: &[Type]) -> String {
        let item = &self.program[function];
        let type_args = self.program.type_arguments(type_args, &self.scope.type_params);
        format!("{}::{}{type_args}", self.program[item.module].name, item.name)
    }

    fn code(&self, body: &Body) -> Vec<String> {
        let mut lines = Vec::new();
        for (id, block) in body.blocks.iter().enumerate() {
            lines.push(format!("b{id}:"));
            lines.extend(block.instructions.iter().map(|at| format!("  {}", self.instruction(body, at))));
            lines.push(match &block.exit {
                Exit::Jump(next) => format!("  goto b{next}"),
                Exit::Branch { condition, then, otherwise } => {
                    format!("  if {} goto b{then} else b{otherwise}", self.temp(*condition))
                }
                Exit::Return(results) => format!("  return {}", self.temps(results)).trim_end().to_owned(),
                Exit::Abort(code) => format!("  abort {}", self.temp(*code)),
            });
        }
        lines
    }

    fn instruction(&self, body: &Body, at: &Instruction) -> String {
        let args = self.temps(&at.args);
        let variant = |of: Temp, variant: usize| match body.temps[of.index()].dereferenced() {
            Type::Struct(id, _) => &self.program[*id].variants[variant],
            _ => unreachable!("only structs have variants"),
        };
        let operation = match &at.op {
            Op::Assign(LocalUse::Implicit) => args,
            Op::Assign(LocalUse::Copy) => format!("copy {args}"),
            Op::Assign(LocalUse::Move) => format!("move {args}"),
            Op::Load(value, _) => literal(value),
            Op::Unary(op) => format!("{op:?}({args})"),
            Op::Binary(op) => format!("{op:?}({args})"),
            Op::Pack { variant: index } => format!("Pack {}({args})", variant(at.dests[0], *index).name),
            Op::Unpack { variant: index } => format!("Unpack {}({args})", variant(at.args[0], *index).name),
            Op::Is { variants } => {
                format!("Is {}({args})", list(variants.iter().map(|&index| variant(at.args[0], index).name.clone())))
            }
            Op::BorrowField(field) => {
                format!("BorrowField {}({args})", variant(at.args[0], field.0[0].0).fields[field.0[0].1].name)
            }
            Op::Exists(ty) => format!("Exists {}({args})", self.ty(ty)),
            Op::Call { function, type_args } => format!("{}({args})", self.function(*function, type_args)),
            Op::Closure { function, type_args, .. } => {
                format!("Closure {}({args})", self.function(*function, type_args))
            }
            Op::Spec(spec) => format!("Spec ({} conditions)", spec.conditions.len()),
            plain => format!("{plain:?}({args})"),
        };
        let dests = at.dests.iter().map(|&dest| format!("{}: {}", self.temp(dest), self.ty(&body.temps[dest.index()])));
        if at.dests.is_empty() { operation } else { format!("{} = {operation}", list(dests)) }
    }

    /// A line for each point at which some `&mut` is live: `b1` is the entry of a block, `b1.0` after its first
    /// instruction.
    fn liveness(&self, body: &Body) -> Vec<String> {
        let mut points = Vec::new();
        for (id, block) in body.blocks.iter().enumerate() {
            points.push((format!("b{id}"), &block.live_refs));
            points.extend(block.instructions.iter().enumerate().map(|(i, at)| (format!("b{id}.{i}"), &at.live_refs)));
        }
        points.retain(|(_, live)| !live.is_empty());
        points.iter().map(|(point, live)| format!("{point}: {}", self.temps(live))).collect()
    }

    /// A line for each temporary that has some facts.
    fn per_temp(&self, body: &Body, facts: impl Fn(Temp) -> String) -> Vec<String> {
        let all = (0..body.temps.len() as u32).map(Temp).map(|temp| (temp, facts(temp)));
        all.filter(|(_, facts)| !facts.is_empty())
            .map(|(temp, facts)| format!("{}: {facts}", self.temp(temp)))
            .collect()
    }

    fn places(&self, body: &Body) -> Vec<String> {
        let places = Places::new(body, self.scope.param_count);
        let root = |root: &Root| match root {
            Root::Local(temp) => self.temp(*temp),
            Root::Param(temp) => format!("*{}", self.temp(*temp)),
            Root::Global(ty) => format!("global {}", self.ty(ty)),
        };
        self.per_temp(body, |temp| list(places.roots(temp).map(root)))
    }

    fn loops(&self, body: &Body) -> Vec<String> {
        body.loops
            .iter()
            .map(|it| format!("b{}..b{} modifies {}", it.header, it.end, self.temps(&it.modified)))
            .collect()
    }

    fn variants(&self, body: &Body, bytecode: &Bytecode) -> Vec<String> {
        let variant = |variant: &Variant| match variant {
            Variant::Closure { function, type_args, args } => {
                let args = list(args.iter().map(|arg| arg.map_or("_".into(), |arg| self.temp(arg))));
                format!("closure {}({args})", self.function(*function, type_args))
            }
            Variant::Param(param) => format!("parameter {}", self.temp(Temp::from(*param))),
            Variant::Field(field, _) => {
                let variant = &self.program[field.holder].variants[field.variant];
                format!("field {}.{}", variant.name, variant.fields[field.position].name)
            }
            Variant::Result { function, type_args, .. } => format!("result of {}", self.function(*function, type_args)),
            Variant::Unknown => "unknown".into(),
        };
        self.per_temp(body, |temp| list(bytecode.variants(body.function).of(temp).map(variant)))
    }

    fn footprint(&self, footprint: &Footprint) -> String {
        let name = |memory: &Memory| self.program.memory_name(memory, &self.scope.type_params);
        let star = |is_any: bool| is_any.then(|| "*".to_owned());
        let read = footprint.accessed.difference(&footprint.written).map(name);
        let parts = [
            ("reads", list(read.chain(star(footprint.reads_any && !footprint.writes_any)))),
            ("writes", list(footprint.written.iter().map(name).chain(star(footprint.writes_any)))),
            ("calls", list(footprint.invoked.iter().map(|&param| self.temp(param.into())))),
        ];
        let parts: Vec<String> =
            parts.iter().filter(|(_, what)| !what.is_empty()).map(|(verb, what)| format!("{verb} {what}")).collect();
        if parts.is_empty() { "nothing".into() } else { parts.join("; ") }
    }
}
