//! The `ensures` clauses, in the form that reads best.

use super::solving::Loops;
use super::{Builder, Clause, MAX_CASES, MAX_SPLIT_SIZE, Output, Written};
use crate::logic::{Facts, Op, Term, Terms};
use move_model::{BinaryOp, Type};

const EQUALS: Op = Op::Binary(BinaryOp::Eq);

impl Builder<'_> {
    pub(super) fn output_clauses(&self) -> Vec<Clause> {
        let t = self.t;
        let equation = |output: &Output| Clause {
            guard: t.bool(true),
            body: t.raw(EQUALS, vec![output.place, output.value], &Type::Bool),
        };
        self.outputs.iter().map(equation).flat_map(|clause| by_cases(t, clause)).collect()
    }

    pub(super) fn find_ensures(&mut self, loops: &Loops, clauses: Vec<Clause>, returned: &Facts, written: &Written) {
        let t = self.t;
        if returned.is_contradictory {
            return;
        }
        let clauses = clauses.into_iter().map(|clause| self.with_results(self.as_mutation(returned, clause)));
        let (closed, open): (Vec<Clause>, Vec<Clause>) =
            clauses.partition(|clause| t.free_variables(t.and(clause.guard, clause.body)).is_empty());
        self.contract.gaps.extend(
            loops.undescribed(&open).into_iter().map(|loc| (loc, "the invariants do not say what this computes")),
        );
        let clauses = closed
            .into_iter()
            .chain(loops.project(returned, &open, &self.outputs))
            .filter_map(|clause| simplified(returned, clause));
        let clauses = clauses.flat_map(|clause| by_cases(t, clause)).flat_map(|clause| by_fields(t, clause));
        let known = returned.with(t.all(written.ensures.iter().copied()));
        let is_written = |clause: &Clause| {
            !written.ensures.is_empty() && !known.is_contradictory && known.with(clause.guard).proves(clause.body)
        };
        let mut ensures: Vec<Clause> = Vec::new();
        for clause in clauses.filter_map(|clause| simplified(returned, clause)).filter(|clause| !is_written(clause)) {
            match ensures.iter().enumerate().find_map(|(at, &other)| Some((at, joined(returned, other, clause)?))) {
                Some((at, both)) => ensures[at] = both,
                None => ensures.push(clause),
            }
        }
        ensures.extend(converse(t, &ensures).filter(|_| !loops.all.is_empty()));
        self.contract.ensures = ensures;
        for clause in self.contract.labels.values_mut().flatten() {
            clause.guard = Facts::new(t).shortest(clause.guard);
        }
    }

    /// Says `result` in the `ensures_of` of a last call whose result that is.
    fn with_results(&self, clause: Clause) -> Clause {
        let (t, node) = (self.t, self.t.node(clause.body));
        if node.op != Op::Ensures {
            return clause;
        }
        let is_result = |output: &&Output| matches!(t.node(output.place).op, Op::Result(_));
        let spelled = |&arg: &Term| {
            self.outputs.iter().filter(is_result).find(|output| output.value == arg).map_or(arg, |output| output.place)
        };
        Clause { body: t.raw(Op::Ensures, node.args.iter().map(spelled).collect(), &Type::Bool), ..clause }
    }
}

/// If the clauses only say what follows from one answer of a test, the guess that all of that leads to the answer.
fn converse(t: &Terms, clauses: &[Clause]) -> Option<Clause> {
    let (answer, result) = (clauses.first()?.guard, t.leaf(Op::Result(0), &Type::Bool));
    let is_one_sided = clauses.iter().all(|clause| clause.guard == answer && !t.mentions(clause.body, result));
    (is_one_sided && [result, t.not(result)].contains(&answer))
        .then(|| Clause { guard: t.all(clauses.iter().map(|clause| clause.body)), body: answer })
}

/// A clause for each value that an output or a resource may get, if they are few.
fn by_cases(t: &Terms, clause: Clause) -> Vec<Clause> {
    let node = t.node(clause.body);
    let Some((&value, others)) = node.args.split_last().filter(|_| matches!(node.op, EQUALS | Op::Mutation(..))) else {
        return vec![clause];
    };
    let is_split = t.size(value) <= MAX_SPLIT_SIZE
        && t.ty(value) != Type::Bool
        && !matches!(node.op, Op::Mutation(..) if others.len() < 3);
    let Some(cases) = is_split.then(|| t.cases(value)).filter(|cases| cases.len() <= MAX_CASES) else {
        return vec![clause];
    };
    let case = |(guard, value): (Term, Term)| Clause {
        guard: t.and(clause.guard, guard),
        body: t.raw(node.op.clone(), [others, &[value]].concat(), &Type::Bool),
    };
    cases.into_iter().map(case).collect()
}

/// `p == update_field(old(p), x, p.x)` only says that the other fields stay.
fn by_fields(t: &Terms, clause: Clause) -> Vec<Clause> {
    let node = t.node(clause.body);
    let (&EQUALS, &[place, value]) = (&node.op, &node.args[..]) else { return vec![clause] };
    let is_struct = matches!(t.node(value).op, Op::Pack(_) | Op::WithField(_)) && t.variant_count(value) == 1;
    if !is_struct || !t.mentions(value, place) {
        return vec![clause];
    }
    let field = |field| Clause {
        body: t.raw(EQUALS, vec![t.field(place, &field), t.field(value, &field)], &Type::Bool),
        ..clause
    };
    t.fields_of(&t.ty(value), 0).into_iter().flat_map(|own| by_fields(t, field(own))).collect()
}

/// One clause that says what two do.
fn joined(facts: &Facts, a: Clause, b: Clause) -> Option<Clause> {
    let t = facts.t;
    if a.body == b.body {
        return Some(Clause { guard: facts.shortest(t.or(a.guard, b.guard)), ..a });
    }
    let (yes, no) = if t.node(a.guard).op == Op::Not { (b, a) } else { (a, b) };
    let is_equivalence = matches!(t.node(yes.guard).op, Op::Result(_))
        && no.guard == t.not(yes.guard)
        && facts.with(yes.body).value_of(no.body) == Some(false);
    is_equivalence.then(|| Clause { guard: t.bool(true), body: t.eq(yes.guard, yes.body) })
}

/// The clause in its shortest form; nothing if it is always true.
pub(super) fn simplified(facts: &Facts, clause: Clause) -> Option<Clause> {
    let t = facts.t;
    let guard = facts.shortest(clause.guard);
    let (inside, node) = (facts.with(guard), t.node(clause.body));
    let body = match node.args[..] {
        // An output stays alone on the left.
        [output, value]
            if node.op == EQUALS
                && t.is_number(output)
                && t.mentions_op(output, |op| matches!(op, Op::Result(_) | Op::Exit))
                && output != value =>
        {
            t.raw(EQUALS, vec![output, inside.simplify(value)], &Type::Bool)
        }
        _ => inside.simplify(t.make(node.op.clone(), node.args.clone(), &node.ty)),
    };
    (!inside.is_contradictory && t.as_bool(body) != Some(true)).then_some(Clause { guard, body })
}
