//! Guesses what a recursion decreases. Any guess is sound, since the decrease is then demanded, as long as every proof
//! makes the same. So it is made from the text, and knows nothing of instances or values.

use super::{Context, applied_lemmas, reachable, spec_calls};
use move_model::{
    BinaryOp, ConditionKind, Exp, ExpKind, LemmaId, LocalId, Pattern, PatternKind, ProofKind, ProofStep, Scope,
    SpecFunId, Statement, Type,
};
use rustc_hash::FxHashMap;

/// An integer over the parameters.
#[derive(Clone, Copy)]
pub(crate) enum Quantity<'a> {
    Zero,
    Param(LocalId),
    Length(LocalId),
    Exp(&'a Exp),
}

/// Differences, most significant first.
pub(crate) type Measure<'a> = Vec<(Quantity<'a>, Quantity<'a>)>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Direction {
    Up,
    Down,
}

#[derive(Default)]
struct Recursion<'a> {
    /// The arguments of each call that leads back.
    calls: Vec<&'a [Exp]>,
    /// The two sides of each comparison, both ways round.
    comparisons: Vec<(&'a Exp, &'a Exp)>,
    lets: FxHashMap<LocalId, &'a Exp>,
    /// The spec functions that lead back.
    cycle: Vec<SpecFunId>,
}

impl<'a> Context<'a> {
    pub fn measure_of_function(&self, id: SpecFunId) -> Measure<'a> {
        let (program, mut recursion) = (self.program, Recursion::default());
        if let Some(body) = &program[id].body {
            recursion.read(body);
            body.visit(&mut |exp| {
                if let ExpKind::SpecCall { function, args, .. } = &exp.kind
                    && self.spec_callees(*function).contains(&id)
                {
                    recursion.calls.push(args);
                    recursion.cycle.push(*function);
                }
            });
        }
        recursion.guess(&program[id].scope)
    }

    pub fn measure_of_lemma(&self, id: LemmaId) -> Measure<'a> {
        let (program, mut recursion) = (self.program, Recursion::default());
        let spec = &program[id].spec;
        for condition in &spec.conditions {
            if let ConditionKind::Decreases(parts) = &condition.kind {
                return parts.iter().map(|part| (Quantity::Exp(part), Quantity::Zero)).collect();
            }
        }
        spec.lets.iter().for_each(|item| recursion.bind(&item.pattern, &item.value));
        recursion.read_proof(&spec.proof, &|lemma| self.lemmas_below(lemma).contains(&id));
        let required = spec.conditions.iter().filter(|it| matches!(it.kind, ConditionKind::Requires(_)));
        required.flat_map(|it| it.exps()).for_each(|exp| recursion.read(exp));
        recursion.guess(&program[id].scope)
    }

    /// Those that its proof applies, directly or not.
    pub fn lemmas_below(&self, id: LemmaId) -> rustc_hash::FxHashSet<LemmaId> {
        let direct = |id: LemmaId| applied_lemmas(&self.program[id].spec.proof);
        reachable(direct(id), direct)
    }
}

impl<'a> Recursion<'a> {
    fn bind(&mut self, pattern: &Pattern, value: &'a Exp) {
        if let PatternKind::Bind(local) = pattern.kind {
            self.lets.insert(local, value);
        }
    }

    fn read(&mut self, exp: &'a Exp) {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        exp.visit(&mut |exp| match &exp.kind {
            ExpKind::Binary(Eq | Ne | Lt | Le | Gt | Ge, a, b) if is_integer(&a.ty) => {
                self.comparisons.extend([(&**a, &**b), (b, a)]);
            }
            ExpKind::Block { statements, .. } => {
                for statement in statements {
                    if let Statement::Let(pattern, Some(value)) = statement {
                        self.bind(pattern, value);
                    }
                }
            }
            _ => {}
        });
    }

    fn read_proof(&mut self, steps: &'a [ProofStep], leads_back: &dyn Fn(LemmaId) -> bool) {
        for step in steps {
            match &step.kind {
                ProofKind::Let(pattern, value) => self.bind(pattern, value),
                ProofKind::If { condition, then, otherwise } => {
                    self.read(condition);
                    self.read_proof(then, leads_back);
                    self.read_proof(otherwise, leads_back);
                }
                ProofKind::Block(steps) | ProofKind::Post(steps) => self.read_proof(steps, leads_back),
                ProofKind::Apply(call) | ProofKind::ForallApply { call, .. } if leads_back(call.lemma) => {
                    self.calls.push(&call.args)
                }
                _ => {}
            }
        }
    }

    /// Without what changes no value: casts, braces and the names of `let`s.
    fn bare(&self, exp: &'a Exp) -> &'a Exp {
        match &exp.kind {
            ExpKind::Cast(inner) | ExpKind::Deref(inner) | ExpKind::Block { result: Some(inner), .. } => {
                self.bare(inner)
            }
            ExpKind::Local(local, _) => self.lets.get(local).map_or(exp, |value| self.bare(value)),
            _ => exp,
        }
    }

    fn is(&self, exp: &'a Exp, param: LocalId) -> bool {
        matches!(self.bare(exp).kind, ExpKind::Local(local, _) if local == param)
    }

    fn direction(&self, arg: &'a Exp, param: LocalId) -> Option<Direction> {
        match &self.bare(arg).kind {
            ExpKind::Binary(BinaryOp::Sub | BinaryOp::Div | BinaryOp::Shr, own, _)
            | ExpKind::Binary(BinaryOp::Mod, _, own)
                if self.is(own, param) =>
            {
                Some(Direction::Down)
            }
            ExpKind::Binary(BinaryOp::Add | BinaryOp::Mul | BinaryOp::Shl, a, b)
                if self.is(a, param) || self.is(b, param) =>
            {
                Some(Direction::Up)
            }
            ExpKind::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Div, first, _)
            | ExpKind::If { then: first, .. } => self.direction(first, param),
            _ => None,
        }
    }

    /// What the parameter is compared with, if possible not a mere number.
    fn bound(&self, param: LocalId, scope: &Scope) -> Option<&'a Exp> {
        let is_about = |side: &'a Exp| {
            self.is(side, param)
                || matches!(&self.bare(side).kind, ExpKind::Binary(_, a, b) if self.is(a, param) || self.is(b, param))
        };
        // A measure that called the recursion would be defined by it.
        let is_fixed = |exp: &&Exp| {
            !spec_calls(exp).iter().any(|called| self.cycle.contains(called))
                && exp.free_locals().iter().all(|&local| local != param && local.index() < scope.param_count)
        };
        let others = self.comparisons.iter().filter(|(side, _)| is_about(side)).map(|(_, other)| self.bare(other));
        others.filter(is_fixed).min_by_key(|exp| matches!(exp.kind, ExpKind::Literal(_) | ExpKind::Constant(_)))
    }

    fn guess(&self, scope: &Scope) -> Measure<'a> {
        let params = || (0..).map(LocalId).zip(scope.params());
        let changes = |param: LocalId| {
            self.calls.iter().filter_map(move |args| args.get(param.index())).filter(move |arg| !self.is(arg, param))
        };
        // Where the test is out of sight, a counter is likely to run up to one of the other parameters.
        let likely_limit = params().filter(|&(other, _)| changes(other).next().is_none()).find_map(|(other, it)| {
            match it.ty.dereferenced() {
                Type::Vector(_) => Some(Quantity::Length(other)),
                ty => is_integer(ty).then_some(Quantity::Param(other)),
            }
        });
        let (mut counters, mut others) = (Measure::new(), Measure::new());
        for (param, declared) in params().filter(|&(param, _)| changes(param).next().is_some()) {
            let is_slice =
                |arg: &'a Exp| matches!(&self.bare(arg).kind, ExpKind::Index { index, .. } if index.ty == Type::Range);
            if matches!(declared.ty.dereferenced(), Type::Vector(_)) && changes(param).any(is_slice) {
                counters.push((Quantity::Length(param), Quantity::Zero));
            } else if is_integer(&declared.ty) {
                let (own, bound) = (Quantity::Param(param), self.bound(param, scope));
                let is_earlier = |exp: &Exp| matches!(exp.kind, ExpKind::Local(other, _) if other < param);
                match (changes(param).filter_map(|arg| self.direction(arg, param)).max(), bound) {
                    (Some(Direction::Down), Some(_)) => counters.push((own, Quantity::Zero)),
                    (Some(Direction::Up), Some(bound)) => counters.push((Quantity::Exp(bound), own)),
                    (Some(Direction::Down), None) => others.push((own, Quantity::Zero)),
                    (Some(Direction::Up), None) => others.extend(likely_limit.map(|limit| (limit, own))),
                    (None, Some(bound)) if is_earlier(bound) => others.push((own, Quantity::Exp(bound))),
                    (None, _) => {}
                }
            }
        }
        let integers =
            params().filter(|(_, it)| is_integer(&it.ty)).map(|(param, _)| (Quantity::Param(param), Quantity::Zero));
        [counters, others].into_iter().find(|measure| !measure.is_empty()).unwrap_or_else(|| integers.collect())
    }
}

fn is_integer(ty: &Type) -> bool {
    matches!(ty.dereferenced(), Type::Int(_) | Type::Num)
}
