//! Turns a goal that was not proved into a message: the condition, the path to it, and values in Move syntax.

use crate::Target;
use crate::context::Context;
use crate::encode::{Conjunct, Encoded, Goal, GoalKind, Loss, Shown, TracePoint};
use crate::replay::Replay;
use move_model::{Memory, Type};
use move_prover_ivl::{Model, Op, Term, Value};
use move_syntax::{Diagnostic, Loc};
use std::time::Duration;

/// A goal that was not proved, at one instance of its target.
#[derive(Clone, Copy)]
pub(crate) struct Failure<'a> {
    pub cx: &'a Context<'a>,
    pub target: Target,
    pub type_args: &'a [Type],
    pub encoded: &'a Encoded,
    pub goal: &'a Goal,
    pub claim: Term,
}

impl Failure<'_> {
    pub fn refuted(self, model: &Model) -> Diagnostic {
        match self.cx.options.stable_output {
            true if self.cx.options.emit_tests.is_none() => self.untraced(),
            true => self.with_replay(self.untraced(), &Replay::new(self, Some(model))),
            false => {
                let replay = Replay::new(self, Some(model));
                let mut diagnostic = self.with_replay(traced(self, model), &replay);
                if !replay.has_witness() {
                    diagnostic
                        .notes
                        .extend(View { cx: self.cx, target: self.target, encoded: self.encoded, model }.losses());
                }
                diagnostic
            }
        }
    }

    /// Where the solver gave up, a concrete run may still break the goal.
    pub fn refuted_by_running(self) -> Option<Diagnostic> {
        let replay = Replay::new(self, None);
        replay.is_confirmed().then(|| self.with_replay(self.untraced(), &replay))
    }

    pub fn out_of_resources(self, timeout: Duration) -> Diagnostic {
        let message = format!("verification of `{}` ran out of resources", self.target.name(self.cx.program));
        let advice = format!(
            "try an `assert` or a `split` in a `proof` block, `pragma opaque` on callees, or a `--vc-timeout` above {} s",
            timeout.as_secs()
        );
        Diagnostic::error(self.goal.loc, message)
            .with_note("this condition is neither proved nor refuted")
            .with_note(advice)
    }

    fn untraced(self) -> Diagnostic {
        let Failure { cx, target, goal, .. } = self;
        Diagnostic::error(goal.loc, &goal.message).with_note(place(
            cx,
            target.loc(cx.program),
            target.short_name(cx.program),
        ))
    }

    fn with_replay(self, mut diagnostic: Diagnostic, replay: &Replay) -> Diagnostic {
        if !self.cx.options.stable_output {
            diagnostic.notes.extend(replay.notes());
        }
        if let Some(folder) = &self.cx.options.emit_tests {
            let cannot_write = |error| Some(format!("cannot write a test to {}: {error}", folder.display()));
            diagnostic.notes.extend(replay.write_test(folder).unwrap_or_else(cannot_write));
        }
        diagnostic
    }
}

fn traced(Failure { cx, target, encoded, goal, claim, .. }: Failure, model: &Model) -> Diagnostic {
    let view = View { cx, target, encoded, model };
    let mut diagnostic = Diagnostic::error(goal.loc, &goal.message);
    if let Some(site) = encoded.out.aborts.iter().find(|site| goal.kind == GoalKind::Aborts && view.holds(site.reached))
    {
        let how = match view.value(site.code) {
            Some(Value::Int(code)) if code == (-1).into() => " with execution failure".to_owned(),
            Some(Value::Int(code)) if encoded.terms.as_int(site.code).is_some() => format!(" with code {code:#x}"),
            _ => String::new(),
        };
        diagnostic = diagnostic.with_label(site.loc, format!("abort happened here{how}"));
    }
    if let Some(loc) = view.false_conjunct(goal, claim) {
        diagnostic = diagnostic.with_label(loc, "this part is false");
    }
    // The way through a dependency is seldom what the user has to change.
    let own_files: Vec<_> = cx.program.modules.iter().filter(|it| it.is_target).map(|it| it.loc.file).collect();
    let is_shown = |(position, point): &(usize, &TracePoint)| {
        *position == 0 || cx.options.trace || own_files.contains(&point.loc.file)
    };
    let points = encoded.out.trace[..goal.trace_length].iter().enumerate().filter(is_shown);
    let mut last_place = String::new();
    for (position, point) in points.filter(|(position, point)| *position == 0 || view.holds(point.reached)) {
        let remark = point.remark.as_ref().map_or(String::new(), |remark| format!(" ({remark})"));
        let place = place(cx, point.loc, &point.function) + &remark;
        if place != last_place {
            diagnostic.notes.push(place.clone());
            last_place = place;
        }
        diagnostic.notes.extend(
            point.values.iter().filter_map(|shown| Some(format!("        {} = {}", shown.name, view.show(shown)?))),
        );
        if position == 0 {
            diagnostic.notes.extend(view.resources());
        }
    }
    diagnostic.notes.extend(view.invocations());
    diagnostic
}

fn place(cx: &Context, loc: Loc, function: &str) -> String {
    format!("    at {}:{}: {function}", cx.sources.name(loc.file), cx.sources.position(loc).line)
}

struct View<'a> {
    cx: &'a Context<'a>,
    target: Target,
    encoded: &'a Encoded,
    model: &'a Model,
}

impl View<'_> {
    fn value(&self, term: Term) -> Option<Value> {
        let terms = &self.encoded.terms;
        let constant = terms.as_bool(term).map(Value::Bool).or_else(|| terms.as_int(term).map(Value::Int));
        constant.or_else(|| self.model.values.get(&term).cloned()).filter(|value| *value != Value::Unknown)
    }

    fn holds(&self, condition: Term) -> bool {
        self.value(condition) == Some(Value::Bool(true))
    }

    fn type_name(&self, ty: &Type) -> String {
        self.cx.program.type_name(ty, &self.target.scope(self.cx.program).type_params)
    }

    /// The solver gives a quantified part no value, so one is marked only if it is the last that may be false.
    fn false_conjunct(&self, goal: &Goal, claim: Term) -> Option<Loc> {
        let (t, out) = (&self.encoded.terms, &self.encoded.out);
        let mut open = out.parts_of(t, claim);
        open.retain(|part| self.value(part.is_due) != Some(Value::Bool(false)) && !self.holds(part.holds));
        let is_false = |part: &&Conjunct| self.holds(part.is_due) && self.value(part.holds).is_some();
        let leaves: Vec<&Conjunct> = open.iter().filter(|part| t.node(part.holds).op != Op::And).collect();
        let part = open.iter().find(is_false).or(leaves.first().copied().filter(|_| leaves.len() == 1))?;
        let places = &out.conjuncts[&part.holds];
        // The same text in another clause is no part of this one.
        let is_in_definition = |loc: &&Loc| self.cx.program.spec_functions.iter().any(|it| it.loc.contains(**loc));
        places.iter().find(|&&loc| goal.loc.contains(loc)).or_else(|| places.iter().find(is_in_definition)).copied()
    }

    /// What the proof lost that no run shows.
    fn losses(&self) -> Vec<String> {
        let met = self.encoded.out.losses.iter().filter(|(reached, ..)| self.holds(*reached));
        let mut lines: Vec<String> = met.map(|&(_, loc, loss)| {
     let place = format!("{}:{}", self.cx.sources.name(loc.file), self.cx.sources.position(loc).line);
     match loss {
       Loss::Hook => format!("    the call at {place} may run an asset's hook, which may change any module that is not running; require that the asset has none, or read what you need after the call"),
       Loss::RecursiveFunction(id) => format!("    the recursive function `{}` at {place} is unfolded only a few times; what holds of all its arguments needs a lemma", self.cx.program[id].name),
     } }).collect();
        lines.dedup();
        lines
    }

    /// Among many, only those of the user's modules and those that the contract names.
    fn resources(&self) -> Vec<String> {
        const MANY: usize = 6;
        let (program, all) = (self.cx.program, &self.encoded.out.resources);
        let named =
            if let Target::Function(id) = self.target { Some(self.cx.bytecode.contract_footprint(id)) } else { None };
        let matters = |ty: &Type| {
            all.len() <= MANY
                || self.cx.options.trace
                || matches!(ty, Type::Struct(id, _) if program[program[*id].module].is_target)
                || named.is_some_and(|named| named.accessed.contains(&Memory::Resource(ty.clone())))
        };
        let mut lines = Vec::new();
        for resource in all.iter().filter(|resource| matters(&resource.ty)) {
            let Some((address, exists)) = self.value(resource.address).zip(self.value(resource.exists)) else {
                continue;
            };
            let place = format!("{}[{}]", self.type_name(&resource.ty), self.format(&address, &Type::Address, 0));
            let line = match (exists, self.value(resource.value)) {
                (Value::Bool(true), Some(value)) => {
                    format!("        {place} = {}", self.format(&value, &resource.ty, 0))
                }
                (Value::Bool(true), None) => format!("        {place} exists"),
                _ => format!("        {place} does not exist"),
            };
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        lines.extend(
            all.iter()
                .any(|it| !matters(&it.ty))
                .then(|| "        (`--trace` also shows the resources of dependencies)".to_owned()),
        );
        lines
    }

    fn invocations(&self) -> Vec<String> {
        let list = |values: &[Shown]| {
            values.iter().map(|v| self.show(v).unwrap_or("_".to_owned())).collect::<Vec<_>>().join(", ")
        };
        let calls = self.encoded.out.invocations.iter().filter(|call| self.holds(call.reached));
        calls
            .map(|call| {
                let params = &self.encoded.boundary.params;
                let callee = params
                    .iter()
                    .find(|param| param.term == call.callee)
                    .map_or("the function value", |param| &param.name);
                let line = self.cx.sources.position(call.loc).line;
                let mut effects = Vec::new();
                effects.extend((!call.results.is_empty()).then(|| format!("gave {}", list(&call.results))));
                effects.extend((!call.finals.is_empty()).then(|| format!("left {}", list(&call.finals))));
                let effect = match self.holds(call.aborts) {
                    true => "aborted".to_owned(),
                    false if effects.is_empty() => "returned".to_owned(),
                    false => effects.join(" and "),
                };
                format!("    on line {line}, {callee} was called with ({}) and {effect}", list(&call.args))
            })
            .collect()
    }

    fn show(&self, shown: &Shown) -> Option<String> {
        let made = self.encoded.out.closures.iter().find(|made| made.term == shown.term);
        made.map(|made| self.closure(made, 0)).or_else(|| Some(self.format(&self.value(shown.term)?, &shown.ty, 0)))
    }

    fn closure(&self, made: &crate::encode::MadeClosure, depth: usize) -> String {
        let function = &self.cx.program[made.function];
        let mut captured = made.captured.iter().map(|shown| {
            let inner = self
                .encoded
                .out
                .closures
                .iter()
                .find(|inner| inner.term == shown.term)
                .map(|inner| self.closure(inner, depth + 1));
            inner
                .or_else(|| Some(self.format(&self.value(shown.term)?, &shown.ty, depth + 1)))
                .unwrap_or("_".to_owned())
        });
        if function.lambda_of.is_some() {
            let captures: String = made
                .captured
                .iter()
                .zip(captured)
                .map(|(shown, value)| format!(", {} = {value}", shown.name))
                .collect();
            return format!("<lambda on line {}{captures}>", self.cx.sources.position(function.loc).line);
        }
        if made.captured.is_empty() {
            return function.name.clone();
        }
        let params = || function.scope.params().iter().zip(&made.mask);
        let open: Vec<&str> =
            params().filter(|(_, is_captured)| !**is_captured).map(|(param, _)| param.name.as_str()).collect();
        let args = params().map(
            |(param, &is_captured)| if is_captured { captured.next().unwrap_or_default() } else { param.name.clone() },
        );
        format!("|{}| {}({})", open.join(", "), function.name, args.collect::<Vec<_>>().join(", "))
    }

    fn format(&self, value: &Value, ty: &Type, depth: usize) -> String {
        // A model may let a closure capture itself.
        const MAX_DEPTH: usize = 12;
        let program = self.cx.program;
        let inner = |value: &Value, ty: &Type| self.format(value, ty, depth + 1);
        match (value, ty.dereferenced()) {
            _ if depth > MAX_DEPTH => "..".to_owned(),
            (Value::Bool(value), _) => value.to_string(),
            (Value::Int(value), Type::Address) => format!("@{value:#x}"),
            (Value::Int(value), _) => value.to_string(),
            (Value::Data(_, fields), Type::Signer) => format!("signer({})", inner(&fields[0], &Type::Address)),
            (Value::Seq(elements, length), Type::Vector(element)) => {
                let mut parts: Vec<String> = elements.iter().map(|value| inner(value, element)).collect();
                parts.extend((*length > elements.len().into()).then(|| format!(".. ({length} in all)")));
                format!("vector[{}]", parts.join(", "))
            }
            (Value::Data(_, parts), Type::Struct(id, _)) if self.cx.intrinsics.is_map(*id) => inner(&parts[0], ty),
            (Value::Map(entries), Type::Struct(id, args)) => {
                let entries: Vec<String> =
                    entries.iter().map(|(k, v)| format!("{} => {}", inner(k, &args[0]), inner(v, &args[1]))).collect();
                format!("{} {{ {} }}", program[*id].name, entries.join(", "))
            }
            (Value::Data(variant, fields), Type::Struct(id, args)) => {
                let (item, shape) = (&program[*id], &program[*id].variants[*variant]);
                let name = if item.is_enum { format!("{}::{}", item.name, shape.name) } else { item.name.clone() };
                let values =
                    fields.iter().zip(program.field_types(*id, *variant, args)).map(|(value, ty)| inner(value, &ty));
                match shape.is_positional {
                    _ if fields.is_empty() && item.is_enum => name,
                    true => format!("{name}({})", values.collect::<Vec<_>>().join(", ")),
                    false => {
                        let named: Vec<String> = shape
                            .fields
                            .iter()
                            .zip(values)
                            .map(|(field, value)| format!("{}: {value}", field.name))
                            .collect();
                        format!("{name} {{ {} }}", named.join(", "))
                    }
                }
            }
            (Value::Data(_, fields), Type::Tuple(types)) => {
                format!(
                    "({})",
                    fields.iter().zip(&**types).map(|(value, ty)| inner(value, ty)).collect::<Vec<_>>().join(", ")
                )
            }
            (Value::Opaque(number), Type::Function(_)) => {
                let made = self.encoded.out.closures.iter().find(|made| self.value(made.term).as_ref() == Some(value));
                made.map_or_else(|| format!("<function #{number}>"), |made| self.closure(made, depth))
            }
            (Value::Opaque(number), ty) => format!("<{} #{number}>", self.type_name(ty)),
            _ => "_".to_owned(),
        }
    }
}
