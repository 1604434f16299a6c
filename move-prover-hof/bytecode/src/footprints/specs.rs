//! What specification expressions read, given the footprints found so far.

use super::{Key, View};
use crate::variants::is_function;
use crate::{Body, Footprint, Op, Temp, Variant};
use move_model::{
    Builtin, Condition, Exp, ExpKind, FunId, LocalId, Memory, Pattern, PatternKind, Spec, SpecFunId, Statement,
    Subject, Type,
};
use std::collections::{BTreeMap, BTreeSet};

pub(super) fn of_spec_function(view: &View, id: SpecFunId) -> Footprint {
    let mut reads = Reads::new(view);
    view.program[id].body.iter().for_each(|body| reads.add(body));
    reads.finish()
}

/// What the chosen conditions of a contract read, with its `let`s.
pub(super) fn of_contract(view: &View, id: FunId, is_chosen: impl Fn(&Condition) -> bool) -> Footprint {
    let spec = &view.program[id].spec;
    let mut reads = Reads::new(view);
    reads.add_with_lets(spec, spec.with_label_definitions(is_chosen));
    reads.finish()
}

/// What the proof of the function reads, apart from what its function-typed parameters touch.
pub(super) fn of_proof(view: &View, id: FunId, body: Option<&Body>) -> Footprint {
    let mut reads = Reads::new(view);
    for spec in body.into_iter().flat_map(Body::specs).chain([&view.program[id].spec]) {
        reads.add_with_lets(spec, spec.exps());
    }
    reads.footprint.include(view.get(Key::Function(id)));
    for at in body.into_iter().flat_map(Body::instructions) {
        if let Op::Call { function, type_args } | Op::Closure { function, type_args, .. } = &at.op {
            view.add_instance(Key::Proof(*function), type_args, &mut reads.footprint);
        }
    }
    Footprint { invoked: BTreeSet::new(), ..reads.finish_in(id, body) }
}

pub(crate) struct Reads<'a> {
    view: &'a View<'a>,
    footprint: Footprint,
    /// The function-typed locals that the expressions bind themselves.
    bound: BTreeMap<LocalId, Source<'a>>,
    /// The bound locals whose call is counted already.
    called: BTreeSet<LocalId>,
}

#[derive(Clone)]
enum Source<'a> {
    Exp(&'a Exp),
    Variant(Variant),
}

impl<'a> Reads<'a> {
    pub(crate) fn new(view: &'a View<'a>) -> Reads<'a> {
        Reads { view, footprint: Footprint::default(), bound: BTreeMap::new(), called: BTreeSet::new() }
    }

    pub(crate) fn finish(self) -> Footprint {
        Footprint { written: BTreeSet::new(), writes_any: false, ..self.footprint }
    }

    /// What is passed for a function-typed parameter is added at each call. Any other local may read anything.
    pub(super) fn finish_in(self, function: FunId, body: Option<&Body>) -> Footprint {
        let params = self.view.program[function].scope.params();
        let is_changed = |temp: Temp| {
            body.is_some_and(|body| {
                body.instructions().any(|at| {
                    let lends = !matches!(at.op, Op::Invoke)
                        && at.dests.iter().any(|dest| body.temps[dest.index()].is_mut_ref());
                    at.dests.contains(&temp) || lends && at.args == [temp]
                })
            })
        };
        let is_declared = |local: &LocalId| {
            params.get(local.index()).is_some_and(|it| matches!(it.ty, Type::Function(_))) && !is_changed(Temp(local.0))
        };
        let (invoked, others): (BTreeSet<LocalId>, BTreeSet<LocalId>) =
            self.footprint.invoked.iter().copied().partition(is_declared);
        Footprint { reads_any: self.footprint.reads_any || !others.is_empty(), invoked, ..self.finish() }
    }

    /// Adds the expressions, and the `let`s of `spec` unless there are no expressions.
    pub(super) fn add_with_lets(&mut self, spec: &'a Spec, exps: impl IntoIterator<Item = &'a Exp>) {
        let mut exps = exps.into_iter().peekable();
        if exps.peek().is_some() {
            spec.lets.iter().for_each(|binding| self.bind(&binding.pattern, Some(&binding.value)));
            spec.lets.iter().map(|binding| &binding.value).chain(exps).for_each(|exp| self.add(exp));
        }
    }

    pub(crate) fn add(&mut self, exp: &'a Exp) {
        exp.visit(&mut |exp| self.add_node(exp));
    }

    fn add_node(&mut self, exp: &'a Exp) {
        let program = self.view.program;
        match &exp.kind {
            ExpKind::Global(_) => self.footprint.read(Memory::Resource(exp.ty.dereferenced().clone())),
            ExpKind::Exists(ty, _)
            | ExpKind::Builtin(Builtin::Publish(ty) | Builtin::Remove(ty) | Builtin::UpdateResource(ty), _) => {
                self.footprint.read(Memory::Resource(ty.clone()));
            }
            ExpKind::Ghost(id, args) => self.footprint.read(Memory::Ghost(*id, args.as_slice().into())),
            ExpKind::SpecCall { function, type_args, args } => {
                self.add_call(Key::SpecFunction(*function), type_args, |param| args.get(param));
            }
            ExpKind::Call { function, type_args, args } => {
                self.add_call(Key::Function(*function), type_args, |param| args.get(param));
                if program.pragma_is_set(*function, "opaque") {
                    self.add_call(Key::Contract(*function), type_args, |param| args.get(param));
                }
            }
            ExpKind::Invoke { callee, args } => self.add_invocation(callee, args),
            ExpKind::Behavior(behavior) => match &behavior.subject {
                Subject::Named(function, type_args) => {
                    self.add_behavior(*function, type_args, |param| behavior.args.get(param));
                }
                Subject::Value(value) => self.add_invocation(value, &behavior.args),
            },

            ExpKind::Block { statements, .. } => {
                for statement in statements {
                    if let Statement::Let(pattern, value) = statement {
                        self.bind(pattern, value.as_ref());
                    }
                }
            }
            ExpKind::Match { subject, arms } => arms.iter().for_each(|arm| self.bind(&arm.pattern, Some(subject))),
            ExpKind::Lambda(lambda) => lambda.params.iter().for_each(|param| self.bind(param, None)),
            ExpKind::Quantifier(quantifier) => {
                let locals = quantifier.binders.iter().filter_map(|binder| binder.local());
                self.bound.extend(locals.map(|local| (local, Source::Variant(Variant::Unknown))));
            }
            _ => {}
        }
    }

    fn bind(&mut self, pattern: &Pattern, value: Option<&'a Exp>) {
        match &pattern.kind {
            PatternKind::Bind(local) if is_function(&pattern.ty) => {
                self.bound.insert(*local, value.map_or(Source::Variant(Variant::Unknown), Source::Exp));
            }
            PatternKind::Tuple(parts) => parts.iter().for_each(|part| self.bind(part, None)),
            PatternKind::Struct { variant, fields } => {
                for (position, field) in fields.iter().enumerate() {
                    if let PatternKind::Bind(local) = field.kind {
                        let source = Variant::of_field(self.view.program, &pattern.ty, *variant, position);
                        self.bound.insert(local, Source::Variant(source));
                    } else {
                        self.bind(field, None);
                    }
                }
            }
            _ => {}
        }
    }

    /// `arg` gives the argument for a parameter, where that is known.
    fn add_call(&mut self, callee: Key, type_args: &[Type], arg: impl Fn(usize) -> Option<&'a Exp>) {
        let invoked = self.view.add_instance(callee, type_args, &mut self.footprint);
        invoked.iter().filter_map(|param| arg(param.index())).for_each(|value| self.add_call_of(value));
    }

    fn add_behavior(&mut self, function: FunId, type_args: &[Type], arg: impl Fn(usize) -> Option<&'a Exp> + Copy) {
        self.add_call(Key::Function(function), type_args, arg);
        self.add_call(Key::Contract(function), type_args, arg);
    }

    fn add_invocation(&mut self, callee: &'a Exp, args: &'a [Exp]) {
        self.add_call_of(callee);
        args.iter().filter(|arg| is_function(&arg.ty)).for_each(|arg| self.add_call_of(arg));
    }

    /// Adds what calling the value may touch.
    fn add_call_of(&mut self, value: &'a Exp) {
        match &value.kind {
            ExpKind::Local(local, _) => match self.bound.get(local).cloned() {
                None => self.footprint.invoked.extend([*local]),
                Some(_) if !self.called.insert(*local) => {}
                Some(Source::Exp(value)) => self.add_call_of(value),
                Some(Source::Variant(variant)) => self.add_variant(&variant),
            },
            ExpKind::Closure { function, type_args, mask, captured } => {
                let rank = |param: usize| mask[..param].iter().filter(|&&is_captured| is_captured).count();
                self.add_behavior(*function, type_args, |param| captured.get(rank(param)).filter(|_| mask[param]));
            }
            ExpKind::Select { base, field } => {
                for &(variant, position) in &field.0 {
                    self.add_variant(&Variant::of_field(self.view.program, &base.ty, variant, position));
                }
            }
            ExpKind::Old(inner)
            | ExpKind::InState(_, inner)
            | ExpKind::Deref(inner)
            | ExpKind::Freeze(inner)
            | ExpKind::Borrow { place: inner, .. } => self.add_call_of(inner),
            ExpKind::If { then, otherwise: Some(otherwise), .. } => {
                self.add_call_of(then);
                self.add_call_of(otherwise);
            }
            // Its body is visited like any other expression.
            ExpKind::Lambda(_) => {}
            _ => self.footprint.reads_any = true,
        }
    }

    fn add_variant(&mut self, variant: &Variant) {
        match variant {
            Variant::Field(field, args) => self.footprint.include_instance(self.view.get(Key::Field(*field)), args),
            _ => self.footprint.reads_any = true,
        }
    }
}
