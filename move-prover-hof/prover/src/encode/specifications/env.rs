//! The environment in which an expression is evaluated: its states, locals, `let`s and labels.

use super::Specs;
use super::labels::{Site, sites_of_spec};
use super::literals::Literal;
use super::sequences::{OpenRound, Sequence, Stage};
use super::signs::is_unsigned;
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Memories;
use move_model::{FunId, LabelId, LocalId, Round, Scope, Spec, SpecLet, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A state as specifications see it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Snapshot {
    pub memory: Memories,
    /// The locals whose value depends on the state: in a contract, the `&mut` parameters.
    pub locals: BTreeMap<LocalId, Term>,
}

impl Snapshot {
    pub fn of_memory(memory: Memories) -> Rc<Snapshot> {
        Rc::new(Snapshot { memory, locals: BTreeMap::new() })
    }
}

/// A defined label is worked out only when something looks at it: its definition may stand inside its use.
#[derive(Clone)]
pub(super) enum Moment {
    Known(Rc<Snapshot>),
    Defined { block: usize, label: LabelId, loc: Loc },
    InSequence(Rc<Stage>),
}

/// The value of a local, with what the text says of it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Operand {
    pub value: Term,
    /// For a function value, the footprint that is declared for it.
    pub declared: Option<Rc<Footprint>>,
    /// Whether its unsigned parts are evidently not negative.
    pub is_natural: bool,
    /// For a lambda that is no value. `value` then has what it captures.
    pub literal: Option<Rc<Literal>>,
}

impl Operand {
    pub fn of(value: Term) -> Operand {
        Operand { value, declared: None, is_natural: false, literal: None }
    }
}

pub(super) struct Bound {
    local: LocalId,
    operand: Operand,
    outer: Option<Rc<Bound>>,
}

#[derive(Clone)]
pub struct Env<'a> {
    pub(super) scope: &'a Scope,
    pub(super) type_args: Rc<[Type]>,
    pub(super) bound: Option<Rc<Bound>>,
    pub(super) results: Rc<[Term]>,
    pub(super) now: Moment,
    /// What `old` refers to.
    pub(super) old: Moment,
    /// Where the calls of behavioral predicates start.
    pub(super) start: Moment,
    /// Whether `now` is where those calls end.
    pub(super) is_two_state: bool,
    pub(super) entry: Moment,
    pub(super) exit: Option<Moment>,
    pub(super) labels: Vec<(LabelId, Moment)>,
    /// Inside the steps that define a sequence.
    pub(super) round: Option<Rc<OpenRound>>,
    pub(super) block: Option<usize>,
    /// For a point in code, the function.
    pub(super) code: Option<FunId>,
    /// For a point in code, the memory at the blocks that gave these locals their values.
    pub(super) remembered: Vec<(LocalId, Memories)>,
    /// Whether the locals of its states are in the range of their types, as those of code are.
    pub(super) is_typed: bool,
}

/// The `let`s and defined labels of one specification or quantifier, evaluated on demand.
pub(super) struct Block<'a> {
    outer: Option<usize>,
    pub before: Env<'a>,
    pub after: Env<'a>,
    lets: &'a [SpecLet],
    values: FxHashMap<LocalId, Operand>,
    pub sites: Vec<Rc<Site<'a>>>,
    /// Holds `None` while the label is being worked out.
    pub states: FxHashMap<LabelId, Option<Rc<Snapshot>>>,
    pub rounds: Rc<[Round<'a>]>,
    /// By the position of its round, and in the same way.
    pub sequences: FxHashMap<usize, Option<Rc<Sequence>>>,
}

impl<'a> Env<'a> {
    pub(super) fn bind(&mut self, local: LocalId, value: Term) {
        self.bind_operand(local, Operand::of(value));
    }

    /// For a value that is in the range of the local's type.
    pub fn bind_typed(&mut self, local: LocalId, value: Term) {
        let is_natural = self.scope.locals.get(local.index()).is_some_and(|it| is_unsigned(&self.ty(&it.ty)));
        self.bind_operand(local, Operand { is_natural, ..Operand::of(value) });
    }

    pub(super) fn bind_operand(&mut self, local: LocalId, operand: Operand) {
        self.bound = Some(Rc::new(Bound { local, operand, outer: self.bound.take() }));
    }

    pub fn with_remembered(self, remembered: Vec<(LocalId, Memories)>) -> Env<'a> {
        Env { remembered, ..self }
    }

    pub fn with_labels(mut self, labels: Vec<(LabelId, Rc<Snapshot>)>) -> Env<'a> {
        self.labels.extend(labels.into_iter().map(|(label, state)| (label, Moment::Known(state))));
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
            Moment::InSequence(stage) => stage.state.locals.clone(),
            Moment::Defined { .. } => BTreeMap::new(),
        };
        self.at(Moment::Known(Rc::new(Snapshot { memory, locals }))).in_one_state()
    }

    pub fn ty(&self, ty: &Type) -> Type {
        ty.instantiate(&self.type_args)
    }

    pub fn types(&self, types: &[Type]) -> Vec<Type> {
        Type::instantiate_all(types, &self.type_args)
    }

    pub(super) fn at(self, moment: Moment) -> Env<'a> {
        Env { now: moment.clone(), start: moment, is_two_state: false, ..self }
    }

    pub(super) fn at_start(&self) -> Env<'a> {
        self.clone().at(self.start.clone())
    }

    fn find(&self, local: LocalId) -> Option<Operand> {
        std::iter::successors(self.bound.as_ref(), |bound| bound.outer.as_ref())
            .find(|bound| bound.local == local)
            .map(|bound| bound.operand.clone())
    }

    pub fn name(&self, local: LocalId) -> &'a str {
        self.scope.locals.get(local.index()).map_or("j", |local| &local.name)
    }
}

impl<'a> Specs<'a> {
    pub fn env_at(&self, scope: &'a Scope, type_args: &[Type], state: Rc<Snapshot>) -> Env<'a> {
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
            round: None,
            block: None,
            code: None,
            remembered: Vec::new(),
            is_typed: true,
        }
    }

    /// For a point in code, where `old` refers to `entry`.
    pub fn env_in_code(&self, function: FunId, type_args: &[Type], entry: Snapshot, now: Snapshot) -> Env<'a> {
        let env = self.env_at(&self.program[function].scope, type_args, Rc::new(entry));
        Env { code: Some(function), ..env.at(Moment::Known(Rc::new(now))) }
    }

    /// Brings the `let`s and the defined labels of a specification into scope.
    pub fn with_lets(&self, env: Env<'a>, spec: &'a Spec) -> Env<'a> {
        let (sites, rounds) =
            if env.scope.labels.is_empty() { Default::default() } else { (sites_of_spec(spec), spec.rounds()) };
        self.with_block(env, &spec.lets, sites, rounds)
    }

    pub(super) fn with_block(
        &self,
        mut env: Env<'a>,
        lets: &'a [SpecLet],
        sites: Vec<Rc<Site<'a>>>,
        rounds: Vec<Round<'a>>,
    ) -> Env<'a> {
        if lets.is_empty() && sites.is_empty() && rounds.is_empty() {
            return env;
        }
        let outer = env.block.replace(self.blocks.borrow().len());
        let before = if env.exit.is_some() { env.clone().at(env.entry.clone()) } else { env.clone() };
        let (values, states, sequences) = Default::default();
        self.blocks.borrow_mut().push(Block {
            outer,
            before,
            after: env.clone(),
            lets,
            values,
            sites,
            states,
            rounds: rounds.into(),
            sequences,
        });
        env
    }

    pub(super) fn blocks_of(&self, env: &Env) -> impl Iterator<Item = usize> {
        std::iter::successors(env.block, |&block| self.blocks.borrow()[block].outer)
    }

    /// A local that has one value in all states.
    pub(super) fn lookup(&self, env: &Env<'a>, local: LocalId) -> Result<Option<Operand>> {
        if let Some(operand) = env.find(local) {
            return Ok(Some(operand));
        }
        let defines = |item: &&SpecLet| item.pattern.bound_locals().contains(&local);
        let found = self.blocks_of(env).find_map(|id| Some((id, self.blocks.borrow()[id].lets.iter().find(defines)?)));
        let Some((id, item)) = found else { return Ok(None) };
        let mut inner = {
            let block = &self.blocks.borrow()[id];
            if let Some(operand) = block.values.get(&local) {
                return Ok(Some(operand.clone()));
            }
            if item.is_post { block.after.clone() } else { block.before.clone() }
        };
        self.bind_let(&mut inner, &item.pattern, &item.value)?;
        let operand = inner.find(local);
        self.blocks.borrow_mut()[id].values.extend(operand.clone().map(|operand| (local, operand)));
        Ok(operand)
    }

    pub(super) fn local(&self, env: &Env<'a>, local: LocalId, loc: Loc) -> Result<Term> {
        if let Some(bound) = self.lookup(env, local)? {
            return Ok(bound.value);
        }
        match self.snapshot(&env.now)?.locals.get(&local) {
            Some(&value) => Ok(value),
            None => unsupported(loc, format!("naming `{}` where it has no value", env.name(local))),
        }
    }

    pub fn memory_now(&self, env: &Env<'a>) -> Result<Memories> {
        self.memory_at(&env.now)
    }

    pub(super) fn memory_at(&self, moment: &Moment) -> Result<Memories> {
        Ok(self.snapshot(moment)?.memory.clone())
    }
}
