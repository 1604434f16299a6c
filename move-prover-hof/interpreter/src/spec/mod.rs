//! Specification expressions, evaluated to a value or to the reason why there is none. This file holds the
//! environment they are evaluated in.

mod builtins;
mod eval;
mod predicates;
mod quantifiers;
mod sequences;

use crate::machine::Machine;
use crate::{State, Unknown, Value};
use move_model::{LocalId, Pattern, PatternKind, Scope, Spec, StateRange, Type};
use move_syntax::Loc;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(crate) type Known<T> = Result<T, Unknown>;

/// A state as specifications see it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub state: State,
    /// The locals whose value depends on the state: in a contract, the `&mut` parameters.
    pub locals: BTreeMap<LocalId, Value>,
}

/// Empty for a label that is not defined yet, and for the exit of a function that did not return.
pub(crate) type Moment = Rc<OnceCell<Snapshot>>;

pub(crate) fn moment(snapshot: Snapshot) -> Moment {
    Rc::new(snapshot.into())
}

struct Bound {
    local: LocalId,
    value: Known<Value>,
    outer: Option<Rc<Bound>>,
}

#[derive(Clone)]
pub(crate) struct Env<'a> {
    pub scope: &'a Scope,
    pub type_args: Rc<[Type]>,
    bound: Option<Rc<Bound>>,
    results: Rc<[Value]>,
    now: Moment,
    /// What `old` refers to.
    old: Moment,
    /// Where the calls of behavioral predicates start. They end at `now`, unless that is the same moment.
    start: Moment,
    /// Whether `now` is a label, which such a call or a mutation defines.
    ends_at_label: bool,
    entry: Moment,
    exit: Option<Moment>,
    labels: Vec<Moment>,
    sequences: Option<Rc<sequences::Sequences<'a>>>,
    /// Inside the steps that define a sequence.
    round: Option<Rc<sequences::OpenRound>>,
}

impl<'a> Env<'a> {
    pub fn new(scope: &'a Scope, type_args: &[Type], entry: Moment) -> Env<'a> {
        Env {
            scope,
            type_args: type_args.into(),
            bound: None,
            results: Rc::new([]),
            now: entry.clone(),
            old: entry.clone(),
            start: entry.clone(),
            ends_at_label: false,
            entry,
            exit: None,
            labels: scope.labels.iter().map(|_| Moment::default()).collect(),
            sequences: None,
            round: None,
        }
    }

    /// On entry to a function or a lemma.
    pub fn of_contract(scope: &'a Scope, type_args: &[Type], args: &[Value], state: &State) -> Env<'a> {
        let params = || (0..).map(LocalId).zip(args.iter().cloned()).take(scope.param_count);
        let is_mutable = |local: &LocalId| scope.locals[local.index()].ty.is_mut_ref();
        let locals = params().filter(|(local, _)| is_mutable(local)).collect();
        let mut env = Env::new(scope, type_args, moment(Snapshot { state: state.clone(), locals }));
        params().filter(|(local, _)| !is_mutable(local)).for_each(|(local, arg)| env.bind(local, Ok(arg)));
        env
    }

    /// For conditions that relate the entry to this exit.
    pub fn until(&self, exit: Moment) -> Env<'a> {
        Env { now: exit.clone(), exit: Some(exit), ..self.clone() }
    }

    /// The same, for the return of the function whose entry this is.
    pub fn until_return(&self, returned: &crate::Returned, state: &State) -> Env<'a> {
        let mutable = (0..).map(LocalId).zip(self.scope.params()).filter(|(_, param)| param.ty.is_mut_ref());
        let locals = mutable.map(|(local, _)| local).zip(returned.finals.iter().cloned()).collect();
        Env {
            results: returned.results.as_slice().into(),
            ..self.until(moment(Snapshot { state: state.clone(), locals }))
        }
    }

    /// At a point in the code of the function whose entry this is. `old` of a local is its value here.
    pub fn in_code(&self, here: Snapshot) -> Env<'a> {
        let mut entry = Snapshot { locals: here.locals.clone(), ..self.entry.get().cloned().unwrap_or_default() };
        let params = (0..self.scope.param_count as u32).map(LocalId);
        entry.locals.extend(params.filter_map(|param| Some((param, self.local(param)?.ok()?))));
        Env::new(self.scope, &self.type_args, moment(entry)).at(&moment(here))
    }

    /// At the same point in the code, after a change of ghost state.
    pub fn in_state(&self, state: &State) -> Env<'a> {
        self.at(&moment(Snapshot { state: state.clone(), ..self.now.get().cloned().unwrap_or_default() }))
    }

    pub fn bind(&mut self, local: LocalId, value: Known<Value>) {
        self.bound = Some(Rc::new(Bound { local, value, outer: self.bound.take() }));
    }

    /// Binds the locals of a pattern that is taken to match.
    pub fn bind_all(&mut self, pattern: &Pattern, value: Known<Value>) {
        let matched = value.and_then(|value| match self.matches(pattern, &value) {
            true => Ok(()),
            false => Err(Unknown::new(pattern.loc, "the value does not match the pattern")),
        });
        if let Err(unknown) = matched {
            pattern.bound_locals().into_iter().for_each(|local| self.bind(local, Err(unknown.clone())));
        }
    }

    /// Binds locals as it goes.
    fn matches(&mut self, pattern: &Pattern, value: &Value) -> bool {
        let (variant, parts) = match &pattern.kind {
            PatternKind::Wildcard => return true,
            PatternKind::Bind(local) => {
                self.bind(*local, Ok(value.clone()));
                return true;
            }
            PatternKind::Literal(literal) => return Value::of_literal(literal) == *value,
            PatternKind::Range { low, high } => {
                let within = |n| low.as_ref().is_none_or(|low| low <= n) && high.as_ref().is_none_or(|high| n <= high);
                return value.as_int().is_some_and(within);
            }
            PatternKind::Tuple(parts) => (0, parts),
            PatternKind::Struct { variant, fields } => (*variant, fields),
        };
        matches!(value, Value::Struct(actual, _) if *actual == variant)
            && parts.iter().zip(value.parts()).all(|(part, value)| self.matches(part, value))
    }

    fn find(&self, local: LocalId) -> Option<&Known<Value>> {
        let mut all = std::iter::successors(self.bound.as_deref(), |bound| bound.outer.as_deref());
        all.find(|bound| bound.local == local).map(|bound| &bound.value)
    }

    fn local(&self, local: LocalId) -> Option<Known<Value>> {
        self.find(local).cloned().or_else(|| self.now.get()?.locals.get(&local).cloned().map(Ok))
    }

    pub fn state(&self) -> State {
        self.now.get().map(|now| now.state.clone()).unwrap_or_default()
    }

    pub fn ty(&self, ty: &Type) -> Type {
        ty.dereferenced().instantiate(&self.type_args)
    }

    pub fn types(&self, types: &[Type]) -> Vec<Type> {
        Type::instantiate_all(types, &self.type_args)
    }

    fn is_two_state(&self) -> bool {
        !Rc::ptr_eq(&self.start, &self.now)
    }

    fn at(&self, moment: &Moment) -> Env<'a> {
        Env { now: moment.clone(), start: moment.clone(), ends_at_label: false, ..self.clone() }
    }

    /// The inputs of an operation that defines a label are read where it starts.
    fn for_inputs(&self) -> Env<'a> {
        if self.ends_at_label { self.at(&self.start) } else { self.clone() }
    }

    fn within(&self, range: StateRange) -> Env<'a> {
        let (start, end) = match range {
            StateRange::At(label) => return self.at(&self.labels[label.index()]),
            StateRange::Between(start, end) => (start, end),
        };
        let start = start.map_or(&self.entry, |label| &self.labels[label.index()]);
        let now = end.map(|label| &self.labels[label.index()]).or(self.exit.as_ref()).unwrap_or(start);
        Env { now: now.clone(), old: start.clone(), start: start.clone(), ends_at_label: end.is_some(), ..self.clone() }
    }
}

fn snapshot(moment: &Moment, loc: Loc) -> Known<&Snapshot> {
    moment.get().ok_or_else(|| Unknown::new(loc, "no call or mutation defines the state"))
}

impl<'a> Machine<'a, '_> {
    /// The two environments with the `let`s of `spec` in scope, and its labels defined.
    pub fn with_lets(&mut self, spec: &'a Spec, before: &Env<'a>, after: &Env<'a>) -> (Env<'a>, Env<'a>) {
        // Evaluating a definition fills its label in, so each round gets at least one label further.
        let defined = || before.labels.iter().filter(|label| label.get().is_some()).count();
        loop {
            let (mut before, mut after, known) = (before.clone(), after.clone(), defined());
            if !before.labels.is_empty() {
                before.sequences = Some(Rc::new(sequences::Sequences::of(spec)));
                after.sequences.clone_from(&before.sequences);
            }
            for binding in &spec.lets {
                let value = self.eval(if binding.is_post { &after } else { &before }, &binding.value);
                before.bind_all(&binding.pattern, value.clone());
                after.bind_all(&binding.pattern, value);
            }
            if known < before.labels.len() {
                for condition in &spec.conditions {
                    let is_post = matches!(condition.kind, move_model::ConditionKind::Ensures(_));
                    condition
                        .exps()
                        .into_iter()
                        .for_each(|exp| drop(self.eval(if is_post { &after } else { &before }, exp)));
                }
            }
            if defined() == known {
                return (before, after);
            }
        }
    }

    /// For a specification that speaks of one state.
    pub fn with_lets_at(&mut self, spec: &'a Spec, env: &Env<'a>) -> Env<'a> {
        self.with_lets(spec, env, env).0
    }
}

/// True if one is, false if all are, and else unknown. It stops at the first that is true.
pub(crate) fn any(truths: impl IntoIterator<Item = Known<bool>>) -> Known<bool> {
    let mut result = Ok(false);
    for truth in truths {
        match truth {
            Ok(true) => return Ok(true),
            Err(unknown) if result.is_ok() => result = Err(unknown),
            _ => {}
        }
    }
    result
}

pub(crate) fn not(truth: Known<bool>) -> Known<bool> {
    truth.map(|holds| !holds)
}

pub(crate) fn all(truths: impl IntoIterator<Item = Known<bool>>) -> Known<bool> {
    not(any(truths.into_iter().map(not)))
}
