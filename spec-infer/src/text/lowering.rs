//! Terms become specification expressions: states turn into `old` and labels, and what repeats into `let`s.

use crate::logic::{Mutation, Op, Pure, Term, Terms};
use move_model::{
    Behavior, BehaviorKind, BinaryOp, Binder, Builtin, Exp, ExpKind, FunId, LabelId, LocalId, LocalUse, Memory,
    Pattern, PatternKind, Quantifier, QuantifierKind, StateRange, Statement, Subject, Type, UnaryOp,
};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The states that an expression can speak of without a label.
#[derive(Clone, Copy)]
struct View {
    now: Option<Term>,
    old: Option<Term>,
    /// Where the calls of behavioral predicates start.
    start: Term,
}

#[derive(Clone)]
pub(crate) struct Lowering<'a> {
    t: &'a Terms<'a>,
    function: FunId,
    loc: Loc,
    /// The names of the locals past the end of the function's scope.
    pub new_names: Vec<String>,
    /// The effect after which each label past the end of the function's scope stands.
    pub labels: Vec<usize>,
    pub lets: Vec<(Pattern, Exp)>,
    /// The terms that get a `let`, with the name to start from. Absent where there can be no `let`s.
    pub shared: Option<FxHashMap<Term, String>>,
    /// The names that are not free.
    pub taken: Vec<String>,
    /// What the function may write. The Aptos prover takes `old` of anything else for a write too.
    pub footprint: Footprint,
    locals: FxHashMap<Term, Vec<LocalId>>,
    is_in_loop: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(t: &'a Terms<'a>, function: FunId, loc: Loc) -> Lowering<'a> {
        let taken = t.program[function].scope.locals.iter().map(|local| local.name.clone()).collect();
        let (new_names, labels, lets, locals) = Default::default();
        Lowering {
            t,
            function,
            loc,
            new_names,
            labels,
            lets,
            shared: None,
            taken,
            footprint: Footprint::any(),
            locals,
            is_in_loop: false,
        }
    }

    /// Gives a free variable a name, and returns that.
    pub fn declare(&mut self, variable: Term, name: &str) -> String {
        let local = self.new_local(name);
        self.locals.insert(variable, vec![local]);
        self.new_names[self.new_names.len() - 1].clone()
    }

    /// Has a free variable printed as this text, which must bind as tightly as a name.
    pub fn spell_as(&mut self, variable: Term, text: String) {
        self.declare(variable, "_");
        self.new_names.pop();
        self.new_names.push(text);
    }

    /// For text that must mean the same on entry and on exit. What it reads of the entry goes into `let`s.
    pub fn in_any_clause(&mut self, term: Term) -> Option<Exp> {
        self.lower(term, View { now: None, old: None, start: self.t.state(Op::Exit) })
    }

    /// For `requires`, `modifies` and `aborts_if`.
    pub fn on_entry(&mut self, term: Term) -> Option<Exp> {
        self.lower(term, only(self.t.state(Op::Entry)))
    }

    /// The target of a `modifies`, no part of which may hide behind a `let`.
    pub fn resource(&mut self, global: Term) -> Option<Exp> {
        let (shared, locals) = (self.shared.take(), std::mem::take(&mut self.locals));
        let target = self.lower_here(global, only(self.t.state(Op::Entry)));
        (self.shared, self.locals) = (shared, locals);
        target
    }

    pub fn on_exit(&mut self, term: Term) -> Option<Exp> {
        let entry = self.t.state(Op::Entry);
        self.lower(term, View { now: Some(self.t.state(Op::Exit)), old: Some(entry), start: entry })
    }

    /// The loop's header stands for the exit.
    pub fn invariant(&mut self, term: Term) -> Option<Exp> {
        // The prover is handed this as it is, and not as text.
        if self.t.mentions_op(term, |op| *op == Op::AddressOf)
            && super::names::address_of(self.t.program) == super::ADDRESS_OF
        {
            return None;
        }
        self.is_in_loop = true;
        self.lower(term, View { old: Some(self.t.state(Op::Entry)), ..only(self.t.state(Op::Exit)) })
    }

    fn exp(&self, kind: ExpKind, ty: &Type) -> Exp {
        Exp { kind, ty: ty.clone(), loc: self.loc }
    }

    fn local(&self, local: LocalId, ty: &Type) -> Exp {
        self.exp(ExpKind::Local(local, LocalUse::Implicit), ty)
    }

    fn new_local(&mut self, name: &str) -> LocalId {
        let letters = ["i", "j", "k", "m"]
            .into_iter()
            .filter(|_| name == "i" || name == "j")
            .skip_while(|letter| *letter != name);
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let free = [name]
            .into_iter()
            .chain(letters)
            .map(str::to_owned)
            .chain(numbered)
            .find(|name| !self.taken.contains(name))
            .unwrap_or_default();
        self.taken.extend((free != "_").then(|| free.clone()));
        self.new_names.push(free);
        LocalId((self.t.program[self.function].scope.locals.len() + self.new_names.len() - 1) as u32)
    }

    /// `None` is the entry or the exit.
    fn label(&mut self, state: Term) -> Option<LabelId> {
        let (effect, _) = self.t.effect_of(state)?;
        let position = self.labels.iter().position(|&own| own == effect).unwrap_or_else(|| {
            self.labels.push(effect);
            self.labels.len() - 1
        });
        Some(LabelId((self.t.program[self.function].scope.labels.len() + position) as u32))
    }

    /// The state that the term's own operation reads.
    fn own_state(&self, term: Term) -> Option<Term> {
        let (t, node) = (self.t, self.t.node(term));
        let state = match node.op {
            Op::Param(local) if t.program[self.function].scope.locals[local.index()].ty.is_mut_ref() => {
                t.state(Op::Entry)
            }
            Op::Local { is_old: true, .. } => t.state(Op::Entry),
            Op::Result(_) | Op::Local { .. } => t.state(Op::Exit),
            Op::Global if !self.footprint.may_write(&Memory::Resource(node.ty.clone())) => return None,
            Op::Exists(ref ty) if !self.footprint.may_write(&Memory::Resource(ty.clone())) => return None,
            Op::ParamAt(_) | Op::Global | Op::Exists(_) | Op::Apply(..) | Op::Call(_) => node.args[0],
            _ => return None,
        };
        (state != t.state(Op::Anywhere)).then_some(state)
    }

    /// The states that the term reads, apart from those hidden in `let`s.
    fn states(&self, term: Term) -> BTreeSet<Term> {
        self.t.subterms([term]).into_iter().filter_map(|part| self.own_state(part)).collect()
    }

    fn can_be_let(&self, term: Term) -> bool {
        let t = self.t;
        let is_two_state = |op: &Op| {
            matches!(op, Op::Exit | Op::Result(_) | Op::Mutation(..))
                || *op == Op::Ensures && t.node(term).op != Op::Choose && t.ty(term) == Type::Bool
        };
        self.shared.is_some() && t.free_variables(term).is_empty() && !t.mentions_op(term, is_two_state)
    }

    fn bind(&mut self, term: Term, name: &str) -> Option<Vec<LocalId>> {
        if !self.locals.contains_key(&term) {
            let ty = self.t.ty(term);
            let value = self.lower_operation(term, only(self.t.state(Op::Entry)))?;
            let is_tuple = matches!(ty, Type::Tuple(_));
            let name_of = |this: &Self, position: usize, ty: &Type| {
                this.shared.as_ref()?.get(&this.t.raw(Op::Nth(position), vec![term], ty)).cloned()
            };
            let locals: Vec<LocalId> = (ty.flattened().iter().enumerate())
                .map(|(position, ty)| {
                    self.new_local(
                        &name_of(self, position, ty).unwrap_or_else(|| if is_tuple { "_" } else { name }.to_owned()),
                    )
                })
                .collect();
            self.lets.push((self.pattern(&locals, &ty), value));
            self.locals.insert(term, locals);
        }
        self.locals.get(&term).cloned()
    }

    fn pattern(&self, locals: &[LocalId], ty: &Type) -> Pattern {
        let kind = match locals {
            &[only] => PatternKind::Bind(only),
            _ => PatternKind::Tuple(
                locals.iter().zip(ty.flattened()).map(|(&local, ty)| self.pattern(&[local], ty)).collect(),
            ),
        };
        Pattern { kind, ty: ty.clone(), loc: self.loc }
    }

    fn lower(&mut self, term: Term, view: View) -> Option<Exp> {
        let (t, node) = (self.t, self.t.node(term));
        if let Some(&[local]) = self.locals.get(&term).map(Vec::as_slice) {
            return Some(self.local(local, &node.ty));
        }
        if let Op::Nth(position) = node.op {
            return self.lower_nth(node.args[0], position, view);
        }
        let entry = t.state(Op::Entry);
        // Under a label there is no other way to say what was on entry.
        let is_cut_off = view.now != Some(entry) && view.old != Some(entry) && self.states(term) == [entry].into();
        let name = self.shared.as_ref().and_then(|shared| shared.get(&term).cloned());
        if (name.is_some() || is_cut_off) && self.can_be_let(term) {
            let local = self.bind(term, &name.unwrap_or_else(|| super::names::name_for(t, self.function, term)))?[0];
            return Some(self.local(local, &node.ty));
        }
        self.lower_operation(term, view)
    }

    fn lower_nth(&mut self, tuple: Term, position: usize, view: View) -> Option<Exp> {
        let whole = self.t.ty(tuple);
        let ty = &whole.flattened()[position];
        if self.can_be_let(tuple) {
            let local = self.bind(tuple, &super::names::name_for(self.t, self.function, tuple))?[position];
            return Some(self.local(local, ty));
        }
        let value = self.lower_operation(tuple, view)?;
        let locals: Vec<LocalId> = whole.flattened().iter().map(|_| self.new_local("part")).collect();
        let statements = vec![Statement::Let(self.pattern(&locals, &whole), Some(value))];
        Some(self.exp(ExpKind::Block { statements, result: Some(Box::new(self.local(locals[position], ty))) }, ty))
    }

    /// Moves to the state that the term reads, if the view is elsewhere.
    fn lower_operation(&mut self, term: Term, view: View) -> Option<Exp> {
        let (t, node) = (self.t, self.t.node(term));
        let elsewhere = match node.op {
            Op::Result(_) | Op::Param(_) if self.own_state(term) != Some(t.state(Op::Entry)) => None,
            Op::Aborts | Op::Requires | Op::Results => {
                self.own_state(node.args[0]).filter(|&state| state != view.start)
            }
            // `old(r.f)` reads better than `old(r).f`, but the Aptos compiler takes only the latter in a loop.
            Op::Field(_) | Op::At if !self.is_in_loop && self.is_path(term) && self.states(term).len() == 1 => {
                self.states(term).pop_first().filter(|&state| Some(state) != view.now && t.node(state).op != Op::Exit)
            }
            _ => self.own_state(term).filter(|&state| Some(state) != view.now),
        };
        let kind = match elsewhere {
            None => return self.lower_here(term, view),
            Some(state) if Some(state) == view.old => ExpKind::Old(Box::new(self.lower_here(term, only(state))?)),
            Some(state) => {
                ExpKind::InState(StateRange::At(self.label(state)?), Box::new(self.lower_here(term, only(state))?))
            }
        };
        Some(self.exp(kind, &node.ty))
    }

    /// Whether the term selects from a parameter or a resource that has no `let`.
    fn is_path(&self, term: Term) -> bool {
        let node = self.t.node(term);
        let is_let = |part: Term| self.shared.as_ref().is_some_and(|shared| shared.contains_key(&part));
        match node.op {
            Op::Field(_) | Op::At => {
                !is_let(node.args[0]) && self.is_path(node.args[0]) && self.t.free_variables(term).is_empty()
            }
            _ => {
                matches!(node.op, Op::Param(_) | Op::ParamAt(_) | Op::Local { .. } | Op::Global)
                    && self.own_state(term).is_some()
            }
        }
    }

    fn lower_all(&mut self, terms: &[Term], view: View) -> Option<Vec<Exp>> {
        terms.iter().map(|&term| self.lower(term, view)).collect()
    }

    fn lower_here(&mut self, term: Term, view: View) -> Option<Exp> {
        let (t, node) = (self.t, self.t.node(term));
        let arg = |this: &mut Self, position: usize| this.lower(node.args[position], view).map(Box::new);
        let builtin =
            |this: &mut Self, builtin: Builtin| Some(ExpKind::Builtin(builtin, this.lower_all(&node.args, view)?));
        let kind = match &node.op {
            Op::Literal(literal) => ExpKind::Literal(literal.clone()),
            Op::Constant(id) => ExpKind::Constant(*id),
            Op::Address(name) => {
                let (value, loc) = t.named_address(name);
                return Some(Exp { loc, ..self.exp(ExpKind::Literal(value), &node.ty) });
            }
            Op::ExecutionFailure => ExpKind::Builtin(Builtin::ExecutionFailure, Vec::new()),
            Op::Pair => ExpKind::Tuple(self.lower_all(&node.args, view)?),
            Op::Param(local) | Op::ParamAt(local) if self.is_hidden(*local) => return None,
            Op::Param(local) | Op::ParamAt(local) | Op::Local { id: local, .. } => {
                ExpKind::Local(*local, LocalUse::Implicit)
            }
            Op::Result(position) => ExpKind::Result(*position),
            Op::Not => ExpKind::Unary(UnaryOp::Not, arg(self, 0)?),
            Op::And | Op::Or => {
                let op = if node.op == Op::And { BinaryOp::And } else { BinaryOp::Or };
                let operands = self.lower_all(&node.args, view)?.into_iter();
                return operands.reduce(|a, b| self.exp(ExpKind::Binary(op, Box::new(a), Box::new(b)), &Type::Bool));
            }
            Op::Ite => ExpKind::If { condition: arg(self, 0)?, then: arg(self, 1)?, otherwise: Some(arg(self, 2)?) },
            Op::Binary(BinaryOp::Sub)
                if node.args[0] == t.int(0) && matches!(t.ty(node.args[1]), Type::Int(int) if int.signed) =>
            {
                ExpKind::Unary(UnaryOp::Neg, arg(self, 1)?)
            }
            Op::Binary(BinaryOp::Le)
                if node.args[1] == t.int(0) && matches!(t.ty(node.args[0]), Type::Int(int) if !int.signed) =>
            {
                ExpKind::Binary(BinaryOp::Eq, arg(self, 0)?, arg(self, 1)?)
            }
            Op::Binary(op) => {
                // The width of the left operand decides what these give.
                let has_width = *op == BinaryOp::Shl || matches!(node.ty, Type::Int(int) if int.signed);
                let left = arg(self, 0)?;
                let left = if has_width && left.ty != node.ty {
                    Box::new(self.exp(ExpKind::Cast(left), &node.ty))
                } else {
                    left
                };
                ExpKind::Binary(*op, left, arg(self, 1)?)
            }
            Op::Cast => ExpKind::Cast(arg(self, 0)?),
            Op::Forall | Op::Some | Op::Choose => self.lower_quantifier(term, view)?,
            Op::Pack(variant) => ExpKind::Pack { variant: *variant, fields: self.lower_all(&node.args, view)? },
            Op::Field(field) => ExpKind::Select { base: arg(self, 0)?, field: field.clone() },
            Op::WithField(field) => builtin(self, Builtin::UpdateField(field.clone()))?,
            Op::Is(variants) => ExpKind::Is { value: arg(self, 0)?, variants: variants.clone() },
            Op::Vector => ExpKind::Vector(self.lower_all(&node.args, view)?),
            Op::Len => builtin(self, Builtin::Len)?,
            Op::At => ExpKind::Index { vector: arg(self, 0)?, index: arg(self, 1)? },
            Op::WithElement => builtin(self, Builtin::UpdateElement)?,
            Op::Concat => builtin(self, Builtin::Concat)?,
            Op::Slice => {
                ExpKind::Index { vector: arg(self, 0)?, index: Box::new(self.range(node.args[1], node.args[2], view)?) }
            }
            Op::Contains => builtin(self, Builtin::Contains)?,
            Op::IndexOf => builtin(self, Builtin::IndexOf)?,
            Op::AddressOf => ExpKind::Call {
                function: super::names::address_of(t.program),
                type_args: Vec::new(),
                args: self.lower_all(&node.args, view)?,
            },
            Op::Closure(function, type_args, mask) if t.program[*function].lambda_of.is_none() => ExpKind::Closure {
                function: *function,
                type_args: type_args.clone(),
                mask: mask.clone(),
                captured: self.lower_all(&node.args, view)?,
            },
            Op::Apply(pure, type_args) => match (*pure, type_args.clone(), self.lower_all(&node.args[1..], view)?) {
                (Pure::Spec(function), type_args, args) => ExpKind::SpecCall { function, type_args, args },
                (Pure::Move(function), type_args, args) => ExpKind::Call { function, type_args, args },
            },
            Op::Global => ExpKind::Global(arg(self, 1)?),
            Op::Exists(ty) => ExpKind::Exists(ty.clone(), arg(self, 1)?),
            Op::Aborts => ExpKind::Behavior(Box::new(self.behavior(BehaviorKind::Aborts, node.args[0], view)?)),
            Op::Requires => ExpKind::Behavior(Box::new(self.behavior(BehaviorKind::Requires, node.args[0], view)?)),
            Op::Results => ExpKind::Behavior(Box::new(self.behavior(BehaviorKind::Result, node.args[0], view)?)),
            Op::Ensures | Op::Mutation(..) => return self.lower_transition(term, view),
            _ => return None,
        };
        Some(self.exp(kind, &node.ty))
    }

    /// Whether the parameter's name means something else in the contract.
    fn is_hidden(&self, param: LocalId) -> bool {
        let item = &self.t.program[self.function];
        let name = |local: LocalId| &item.scope.locals[local.index()].name;
        let mut lets = item.spec.lets.iter().flat_map(|it| it.pattern.bound_locals());
        is_result(name(param), item.result.flattened().len())
            || !self.is_in_loop && lets.any(|local| name(local) == name(param) && !self.is_of_schema(local))
    }

    /// A `let` that came with a schema is out of sight.
    fn is_of_schema(&self, local: LocalId) -> bool {
        let item = &self.t.program[self.function];
        let binds = |it: &&move_model::SpecLet| it.pattern.bound_locals().contains(&local);
        item.spec
            .lets
            .iter()
            .find(binds)
            .is_some_and(|it| !item.spec_blocks.iter().any(|block| block.contains(it.pattern.loc)))
    }

    fn range(&mut self, low: Term, high: Term, view: View) -> Option<Exp> {
        let (low, high) = (Box::new(self.lower(low, view)?), Box::new(self.lower(high, view)?));
        Some(self.exp(ExpKind::Binary(BinaryOp::Range, low, high), &Type::Range))
    }

    fn lower_quantifier(&mut self, term: Term, view: View) -> Option<ExpKind> {
        let (t, node) = (self.t, self.t.node(term));
        let (variable, body) = (node.args[0], node.args[1]);
        let Op::Var(id) = t.node(variable).op else { return None };
        let range = if let [low, high] = node.args[2..] { Some(self.range(low, high, view)?) } else { None };
        let name = self.declare(variable, &t.variable_name(id));
        let local = self.locals[&variable][0];
        let options = t.disjuncts(body);
        let body = match options.split_last().filter(|(_, others)| node.op == Op::Forall && !others.is_empty()) {
            Some((&last, others)) => {
                let (guard, last) = (self.lower(t.not(t.any(others.iter().copied())), view)?, self.lower(last, view)?);
                self.exp(ExpKind::Binary(BinaryOp::Implies, Box::new(guard), Box::new(last)), &Type::Bool)
            }
            None => self.lower(body, view)?,
        };
        self.locals.remove(&variable);
        self.taken.retain(|taken| *taken != name);
        let kind = match node.op {
            Op::Forall => QuantifierKind::Forall,
            Op::Some => QuantifierKind::Exists,
            _ => QuantifierKind::Choose,
        };
        let binder = range.map_or(Binder::Typed(local, t.ty(variable)), |range| Binder::In(local, range));
        Some(ExpKind::Quantifier(Box::new(Quantifier {
            kind,
            binders: vec![binder],
            triggers: Vec::new(),
            weight: None,
            condition: None,
            body,
        })))
    }

    /// A `&mut` argument is read where the call starts, so the text must not leave its state to the view.
    fn behavior(&mut self, kind: BehaviorKind, call: Term, view: View) -> Option<Behavior> {
        let (callee, mut inputs) = (self.t.callee(call), self.t.node(call).args[1..].to_vec());
        let subject = match &callee.named {
            Some((function, type_args)) => Subject::Named(*function, type_args.clone()),
            None => Subject::Value(self.lower(inputs.remove(0), view)?),
        };
        let at_start = View { now: view.now.filter(|&now| now == view.start), ..view };
        let args = inputs
            .iter()
            .zip(&callee.params)
            .map(|(&arg, ty)| self.lower(arg, if ty.is_mut_ref() { at_start } else { view }));
        Some(Behavior {
            kind,
            subject,
            inline: None,
            args: args.collect::<Option<_>>()?,
            results: Vec::new(),
            final_values: Vec::new(),
        })
    }

    /// `ensures_of`, `publish`, `remove` or `update`, under the range of states that it spans.
    fn lower_transition(&mut self, term: Term, outer: View) -> Option<Exp> {
        let (t, node) = (self.t, self.t.node(term));
        let (before, after) =
            (if node.op == Op::Ensures { t.node(node.args[0]).args[0] } else { node.args[0] }, node.args[1]);
        let range = (self.label(before), self.label(after));
        let start = if range.0.is_some() { before } else { t.state(Op::Entry) };
        let at_end = if range == (None, None) { outer } else { View { now: Some(after), old: Some(start), start } };
        let inputs = View { now: at_end.now.filter(|_| range.1.is_none()), ..at_end };
        let kind = match &node.op {
            Op::Mutation(Mutation::Publish, ty) => {
                ExpKind::Builtin(Builtin::Publish(ty.clone()), self.lower_all(&node.args[2..], inputs)?)
            }
            Op::Mutation(Mutation::Remove, ty) => {
                ExpKind::Builtin(Builtin::Remove(ty.clone()), self.lower_all(&node.args[2..], inputs)?)
            }
            Op::Mutation(Mutation::Update, ty) => {
                ExpKind::Builtin(Builtin::UpdateResource(ty.clone()), self.lower_all(&node.args[2..], inputs)?)
            }
            _ => {
                let (results, finals) = node.args[2..].split_at(t.callee(node.args[0]).result.flattened().len());
                let mut behavior = self.behavior(BehaviorKind::Ensures, node.args[0], inputs)?;
                (behavior.results, behavior.final_values) =
                    (self.lower_all(results, inputs)?, self.lower_all(finals, at_end)?);
                ExpKind::Behavior(Box::new(behavior))
            }
        };
        let operation = self.exp(kind, &Type::Bool);
        Some(match range {
            (None, None) => operation,
            (from, to) => self.exp(ExpKind::InState(StateRange::Between(from, to), Box::new(operation)), &Type::Bool),
        })
    }
}

/// Whether a contract takes this name for a result.
fn is_result(name: &str, results: usize) -> bool {
    name == "result" && results > 0 || (1..=results).any(|number| name == format!("result_{number}"))
}

fn only(state: Term) -> View {
    View { now: Some(state), old: None, start: state }
}
