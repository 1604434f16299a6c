//! Specification expressions, turned into terms. This file holds the environment they are evaluated in.

mod axioms;
mod builtins;
mod eval;
mod functions;
mod labels;
mod predicates;
mod quantifiers;

use super::execute::Frame;
use super::memory::Memories;
use super::state::State;
use super::{Encoder, Result, unsupported};
use move_model::{Exp, LabelId, LocalId, Scope, Spec, SpecLet, Type};
use move_prover_ivl::{Sort, Term};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) use labels::{free_labels, mentions_label};
pub(super) use quantifiers::Domain;

/// A state as specifications see it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Snapshot {
    pub(super) memory: Memories,
    /// The locals whose value depends on the state: in a contract, the `&mut` parameters.
    pub(super) locals: BTreeMap<LocalId, Term>,
}

impl Snapshot {
    pub(super) fn of_memory(memory: Memories) -> Rc<Snapshot> {
        Rc::new(Snapshot { memory, locals: BTreeMap::new() })
    }
}

/// A defined label is worked out only when something looks at it: its definition may stand inside its use.
#[derive(Clone)]
enum Moment {
    Known(Rc<Snapshot>),
    Defined { block: usize, label: LabelId, loc: Loc },
}

struct Bound {
    local: LocalId,
    value: Term,
    /// For a function value, the footprint that the text declares for it.
    declared: Option<Rc<Footprint>>,
    outer: Option<Rc<Bound>>,
}

#[derive(Clone)]
pub(super) struct Env<'a> {
    scope: &'a Scope,
    type_args: Rc<[Type]>,
    bound: Option<Rc<Bound>>,
    results: Rc<[Term]>,
    now: Moment,
    /// What `old` refers to.
    old: Moment,
    /// Where the calls of behavioral predicates start.
    start: Moment,
    /// Whether `now` is where those calls end.
    is_two_state: bool,
    entry: Moment,
    exit: Option<Moment>,
    labels: Vec<(LabelId, Rc<Snapshot>)>,
    block: Option<usize>,
}

/// The `let`s and defined labels of one specification or quantifier, evaluated on demand.
struct Block<'a> {
    outer: Option<usize>,
    before: Env<'a>,
    after: Env<'a>,
    lets: &'a [SpecLet],
    values: FxHashMap<LocalId, Rc<Bound>>,
    sites: Vec<Rc<labels::Site<'a>>>,
    /// Holds `None` while the label is being worked out.
    states: FxHashMap<LabelId, Option<Rc<Snapshot>>>,
}

#[derive(Default)]
pub(super) struct Tables<'a> {
    blocks: Vec<Block<'a>>,
    /// Reusing variables by depth makes equal quantified formulas one term.
    variables: FxHashMap<(Sort, usize), Term>,
    depth: usize,
    functions: functions::Tables,
    axioms: axioms::Tables,
}

impl<'a> Env<'a> {
    pub(super) fn bind(&mut self, local: LocalId, value: Term) {
        self.bind_declared(local, value, None);
    }

    pub(super) fn bind_declared(&mut self, local: LocalId, value: Term, declared: Option<Rc<Footprint>>) {
        self.bound = Some(Rc::new(Bound { local, value, declared, outer: self.bound.take() }));
    }

    pub(super) fn with_labels(mut self, labels: Vec<(LabelId, Rc<Snapshot>)>) -> Env<'a> {
        self.labels.extend(labels);
        self
    }

    pub(super) fn with_results(self, results: &[Term]) -> Env<'a> {
        Env { results: results.into(), ..self }
    }

    /// For conditions that relate the entry to this exit.
    pub(super) fn until(self, exit: Rc<Snapshot>) -> Env<'a> {
        let exit = Moment::Known(exit);
        Env { now: exit.clone(), exit: Some(exit), is_two_state: true, ..self }
    }

    /// Makes the current state the only one.
    pub(super) fn in_one_state(self) -> Env<'a> {
        let now = self.now.clone();
        Env { old: now.clone(), entry: now.clone(), exit: None, ..self.at(now) }
    }

    /// The same parameters, in another memory.
    pub(super) fn in_memory(self, memory: Memories) -> Env<'a> {
        let locals = match &self.now {
            Moment::Known(state) => state.locals.clone(),
            Moment::Defined { .. } => BTreeMap::new(),
        };
        self.at(Moment::Known(Rc::new(Snapshot { memory, locals }))).in_one_state()
    }

    pub(super) fn ty(&self, ty: &Type) -> Type {
        ty.instantiate(&self.type_args)
    }

    pub(super) fn types(&self, types: &[Type]) -> Vec<Type> {
        Type::instantiate_all(types, &self.type_args)
    }

    fn at(self, moment: Moment) -> Env<'a> {
        Env { now: moment.clone(), start: moment, is_two_state: false, ..self }
    }

    fn at_start(&self) -> Env<'a> {
        self.clone().at(self.start.clone())
    }

    fn find(&self, local: LocalId) -> Option<Rc<Bound>> {
        std::iter::successors(self.bound.as_ref(), |bound| bound.outer.as_ref())
            .find(|bound| bound.local == local)
            .cloned()
    }

    fn name(&self, local: LocalId) -> &'a str {
        self.scope.locals.get(local.index()).map_or("j", |local| &local.name)
    }
}

impl<'a> Encoder<'a> {
    pub(super) fn env_at(&self, scope: &'a Scope, type_args: &[Type], state: Rc<Snapshot>) -> Env<'a> {
        let state = Moment::Known(state);
        Env {
            scope,
            type_args: type_args.into(),
            bound: None,
            results: Rc::new([]),
            now: state.clone(),
            old: state.clone(),
            start: state.clone(),
            is_two_state: false,
            entry: state,
            exit: None,
            labels: Vec::new(),
            block: None,
        }
    }

    /// For `exps` at a point in code. `old` is the function's entry, and for other locals than parameters
    /// `earlier`, if that is given.
    pub(super) fn env_in_code(
        &mut self,
        frame: &Frame<'a, '_>,
        state: &State,
        exps: &[&Exp],
        earlier: Option<&State>,
        loc: Loc,
    ) -> Result<Env<'a>> {
        let scope = &self.program[frame.function].scope;
        let mut now = Snapshot { memory: state.memory.clone(), locals: BTreeMap::new() };
        let mut entry = (*frame.entry).clone();
        for local in exps.iter().flat_map(|exp| exp.free_locals()).filter(|local| local.index() < scope.locals.len()) {
            let slot = frame.slot(local.into());
            if let Some(value) = &state.slots[slot] {
                now.locals.insert(local, self.current(state, value, loc)?);
            }
            let earlier = earlier.unwrap_or(state);
            if let Some(value) = earlier.slots[slot].as_ref().filter(|_| local.index() >= scope.param_count) {
                entry.locals.insert(local, self.current(earlier, value, loc)?);
            }
        }
        Ok(self.env_at(scope, &frame.type_args, Rc::new(entry)).at(Moment::Known(Rc::new(now))))
    }

    /// Brings the `let`s and the defined labels of a specification into scope.
    pub(super) fn with_lets(&mut self, env: Env<'a>, spec: &'a Spec) -> Env<'a> {
        let sites = if env.scope.labels.is_empty() { Vec::new() } else { labels::sites_of_spec(spec) };
        self.with_block(env, &spec.lets, sites)
    }

    fn with_block(&mut self, mut env: Env<'a>, lets: &'a [SpecLet], sites: Vec<Rc<labels::Site<'a>>>) -> Env<'a> {
        if lets.is_empty() && sites.is_empty() {
            return env;
        }
        let outer = env.block.replace(self.specs.blocks.len());
        let before = if env.exit.is_some() { env.clone().at(env.entry.clone()) } else { env.clone() };
        let (values, states) = Default::default();
        self.specs.blocks.push(Block { outer, before, after: env.clone(), lets, values, sites, states });
        env
    }

    fn blocks_of(&self, env: &Env) -> impl Iterator<Item = usize> {
        std::iter::successors(env.block, |&block| self.specs.blocks[block].outer)
    }

    /// A local that has one value in all states.
    fn lookup(&mut self, env: &Env<'a>, local: LocalId) -> Result<Option<Rc<Bound>>> {
        if let Some(bound) = env.find(local) {
            return Ok(Some(bound));
        }
        let defines = |item: &&SpecLet| item.pattern.bound_locals().contains(&local);
        let found = self.blocks_of(env).find_map(|id| Some((id, self.specs.blocks[id].lets.iter().find(defines)?)));
        let Some((id, item)) = found else { return Ok(None) };
        let block = &self.specs.blocks[id];
        if let Some(bound) = block.values.get(&local) {
            return Ok(Some(bound.clone()));
        }
        let mut inner = if item.is_post { block.after.clone() } else { block.before.clone() };
        self.bind_let(&mut inner, &item.pattern, &item.value)?;
        let bound = inner.find(local);
        self.specs.blocks[id].values.extend(bound.clone().map(|bound| (local, bound)));
        Ok(bound)
    }

    fn local(&mut self, env: &Env<'a>, local: LocalId, loc: Loc) -> Result<Term> {
        if let Some(bound) = self.lookup(env, local)? {
            return Ok(bound.value);
        }
        match self.snapshot(&env.now)?.locals.get(&local) {
            Some(&value) => Ok(value),
            None => unsupported(loc, format!("naming `{}` where it has no value", env.name(local))),
        }
    }

    pub(super) fn memory_now(&mut self, env: &Env<'a>) -> Result<Memories> {
        self.memory_at(&env.now)
    }

    fn memory_at(&mut self, moment: &Moment) -> Result<Memories> {
        Ok(self.snapshot(moment)?.memory.clone())
    }

    /// Runs `build` with a variable that no enclosing quantifier binds.
    pub(super) fn with_variable<T>(&mut self, name: &str, sort: Sort, build: impl FnOnce(&mut Self, Term) -> T) -> T {
        let t = self.t;
        let variable = *self.specs.variables.entry((sort, self.specs.depth)).or_insert_with(|| t.bound(name, sort));
        self.specs.depth += 1;
        let built = build(self, variable);
        self.specs.depth -= 1;
        built
    }
}
