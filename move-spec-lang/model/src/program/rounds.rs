//! How a contract defines its sequences of states: by a `forall i in 0..n` that leads from `S[i]` to `S[i + 1]`.

use super::{
    BehaviorKind, BinaryOp, Binder, Builtin, ConditionKind, Exp, ExpKind, LabelId, Literal, LocalId, QuantifierKind,
    Spec, StateRange, Type,
};

/// The steps from one state of a sequence to the next, in the order written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Round<'a> {
    pub sequence: LabelId,
    pub counter: LocalId,
    /// How many rounds the contract speaks of. The sequence goes on beyond it.
    pub limit: &'a Exp,
    pub steps: Vec<RoundStep<'a>>,
    /// Whether an operation ends at `S[0]`. That state then has the plain label `S`, and is otherwise the entry.
    pub has_own_start: bool,
}

/// A step whose guards do not hold, or whose call aborts, leaves the state as it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RoundStep<'a> {
    /// Each with the truth that it must have.
    pub guards: Vec<(&'a Exp, bool)>,
    pub operation: &'a Exp,
    /// The sequence at whose state it ends: the round's own, or one of the states within a round.
    pub to: LabelId,
    /// Whether its result becomes the `last_result`.
    pub is_carried: bool,
}

impl Round<'_> {
    pub fn defines(&self, sequence: LabelId) -> bool {
        self.steps.iter().any(|step| step.to == sequence)
    }

    /// The type of `last_result`.
    pub fn carried_type(&self) -> Option<&Type> {
        self.steps.iter().find_map(|step| single_result(step.operation))
    }
}

impl Spec {
    /// Where several define one sequence, the first counts.
    pub fn rounds(&self) -> Vec<Round<'_>> {
        let mut rounds: Vec<Round> = Vec::new();
        for condition in &self.conditions {
            let ConditionKind::Ensures(clause) = &condition.kind else { continue };
            clause.visit(&mut |exp| {
                let is_new =
                    |new: &Round| !rounds.iter().any(|known| new.steps.iter().any(|step| known.defines(step.to)));
                let round = self.as_round(exp).filter(is_new);
                rounds.extend(round);
            });
        }
        rounds
    }

    fn as_round<'a>(&self, exp: &'a Exp) -> Option<Round<'a>> {
        let ExpKind::Quantifier(quantifier) = &exp.kind else { return None };
        let (QuantifierKind::Forall, [Binder::In(counter, range)]) = (quantifier.kind, &quantifier.binders[..]) else {
            return None;
        };
        let ExpKind::Binary(BinaryOp::Range, first, limit) = &range.kind else { return None };
        let mut search = Search {
            counter: *counter,
            guards: quantifier.condition.iter().map(|it| (it, true)).collect(),
            steps: Vec::new(),
            sequence: None,
        };
        search.visit(&quantifier.body);
        let sequence = search.sequence.filter(|_| is_number(first, 0))?;
        let is_start = &mut |exp: &Exp| matches!(exp.kind, ExpKind::InState(StateRange::Between(_, Some(end)), _) if end == sequence);
        let has_own_start = self.exps().into_iter().any(|exp| exp.find(is_start).is_some());
        let mut round = Round { sequence, counter: *counter, limit, steps: search.steps, has_own_start };
        let carried = round.carried_type().cloned();
        round
            .steps
            .iter_mut()
            .for_each(|step| step.is_carried = carried.is_some() && single_result(step.operation) == carried.as_ref());
        Some(round)
    }
}

struct Search<'a> {
    counter: LocalId,
    guards: Vec<(&'a Exp, bool)>,
    steps: Vec<RoundStep<'a>>,
    sequence: Option<LabelId>,
}

impl<'a> Search<'a> {
    fn guarded(&mut self, guard: &'a Exp, holds: bool, exp: &'a Exp) {
        self.guards.push((guard, holds));
        self.visit(exp);
        self.guards.pop();
    }

    fn visit(&mut self, exp: &'a Exp) {
        match &exp.unbraced().kind {
            ExpKind::Binary(BinaryOp::And, left, right) => [left, right].into_iter().for_each(|part| self.visit(part)),
            ExpKind::Binary(BinaryOp::Implies, guard, inner) => self.guarded(guard, true, inner),
            ExpKind::If { condition, then, otherwise } => {
                self.guarded(condition, true, then);
                otherwise.iter().for_each(|exp| self.guarded(condition, false, exp));
            }
            _ => _ = self.add_step(exp.unbraced()),
        }
    }

    fn add_step(&mut self, exp: &'a Exp) -> Option<()> {
        let (_, start, inner) = indexed(exp)?;
        let (to, end, inner) = indexed(inner)?;
        let ExpKind::InState(_, inner) = &inner.kind else { return None };
        let operation = operation_in(inner).filter(|_| self.is_counter(start))?;
        let is_last =
            matches!(&end.kind, ExpKind::Binary(BinaryOp::Add, i, one) if self.is_counter(i) && is_number(one, 1));
        if is_last && *self.sequence.get_or_insert(to) == to || self.is_counter(end) {
            self.steps.push(RoundStep { guards: self.guards.clone(), operation, to, is_carried: false });
        }
        Some(())
    }

    fn is_counter(&self, exp: &Exp) -> bool {
        matches!(exp.kind, ExpKind::Local(local, _) if local == self.counter)
    }
}

/// The sequence, the index and the body.
fn indexed(exp: &Exp) -> Option<(LabelId, &Exp, &Exp)> {
    let ExpKind::Builtin(Builtin::Indexed { sequence, .. }, args) = &exp.kind else { return None };
    Some((*sequence, args.first()?, args.last()?))
}

/// The first conjunct that leads to a state.
fn operation_in(exp: &Exp) -> Option<&Exp> {
    let exp = exp.unbraced();
    match &exp.kind {
        ExpKind::Binary(BinaryOp::And, left, right) => operation_in(left).or_else(|| operation_in(right)),
        ExpKind::Behavior(behavior) if behavior.kind == BehaviorKind::Ensures => Some(exp),
        ExpKind::Builtin(
            Builtin::Publish(_) | Builtin::Remove(_) | Builtin::UpdateResource(_) | Builtin::SameMemory,
            _,
        ) => Some(exp),
        _ => None,
    }
}

fn single_result(operation: &Exp) -> Option<&Type> {
    let ExpKind::Behavior(behavior) = &operation.kind else { return None };
    if let [result] = &behavior.results[..] { Some(result.ty.dereferenced()) } else { None }
}

fn is_number(exp: &Exp, number: u8) -> bool {
    matches!(&exp.kind, ExpKind::Literal(Literal::Int(value)) if *value == number.into())
}
