//! The contract of a walk along a sequence of states, as text.

use super::clauses::taken_names;
use crate::invariants::{Abort, Length, Output, Walk};
use crate::logic::{Op, Term, Terms};
use crate::text::{Lowering, Names, Printer};
use move_model::{Exp, ExpKind, FunId, Type};
use move_stackless_bytecode::Footprint;

struct Speller<'a> {
    t: &'a Terms<'a>,
    names: &'a Names<'a>,
    function: FunId,
    walk: &'a Walk,
    lowering: Lowering<'a>,
}

/// The `let`s and the clauses. `footprint` is the function's.
pub(super) fn walk_clauses<'a>(
    t: &'a Terms<'a>,
    names: &'a Names<'a>,
    function: FunId,
    walk: &'a Walk,
    footprint: Footprint,
) -> Option<Vec<String>> {
    let mut lowering = Lowering::new(t, function, t.program[function].loc);
    (lowering.shared, lowering.taken, lowering.footprint) =
        (Some(Default::default()), taken_names(t.program, function), footprint);
    let mut speller = Speller { t, names, function, walk, lowering };
    let (mut aborts, ensures) = match walk.length {
        Length::Known(length) => speller.of_known_length(length)?,
        Length::While(repeats) => speller.of_open_length(repeats)?,
    };
    aborts.extend(aborts.is_empty().then(|| "false".to_owned()));
    let printer = Printer { names, function, locals: &speller.lowering.new_names, labels: &[], is_in_code: false };
    let lets = speller.lowering.lets.iter().map(|(pattern, value)| {
        let mut has_label = false;
        value.visit(&mut |part| has_label |= matches!(part.kind, ExpKind::InState(..)));
        (!has_label).then(|| printer.lets(pattern, value))
    });
    let clauses = aborts.iter().map(|text| ("aborts_if", text)).chain(ensures.iter().map(|text| ("ensures", text)));
    let clauses = clauses.map(|(keyword, text)| format!("{keyword} [inferred] {text};"));
    Some(lets.collect::<Option<Vec<_>>>()?.into_iter().flatten().chain(clauses).collect())
}

impl Speller<'_> {
    /// The conditions of aborts, and the postconditions.
    fn of_known_length(&mut self, length: Term) -> Option<(Vec<String>, Vec<String>)> {
        let (t, walk) = (self.t, self.walk);
        let (i, index) = self.new_index("i");
        let count = self.spell(length, length)?;
        let mut aborts = Vec::new();
        for &abort in &walk.other_aborts {
            let condition = self.on_entry(abort.condition).or_else(|| self.spell(abort.condition, length))?;
            aborts.push(condition + &self.code(abort)?);
        }
        for &abort in &walk.aborts_in_round {
            aborts.push(format!(
                "exists {i} in 0..{count}: {}{}",
                self.spell(abort.condition, index)?,
                self.code(abort)?
            ));
        }
        let mut ensures =
            vec![format!("forall {i} in 0..{count}: {}", self.steps(index)?), format!("S[{count}].. |~ same_memory()")];
        for (place, output) in &walk.outputs {
            match *output {
                Output::Value(value) => ensures.push(self.equation(*place, value, length)?),
                Output::Collected(element) => {
                    ensures.push(self.equation(t.len(*place), length, length)?);
                    ensures.push(format!(
                        "forall {i} in 0..{count}: {}",
                        self.equation(t.at(*place, index), element, index)?
                    ));
                }
            }
        }
        Some((aborts, ensures))
    }

    /// The round in which the loop is left may have made some of its steps.
    fn of_open_length(&mut self, repeats: Term) -> Option<(Vec<String>, Vec<String>)> {
        let (t, walk) = (self.t, self.walk);
        let ((n, last), (i, index)) = (self.new_index("n"), self.new_index("i"));
        let reached = format!("exists {n}: num: {n} >= 0 && (forall {i} in 0..{n}: {})", self.spell(repeats, index)?);
        let mut aborts = Vec::new();
        for &abort @ Abort { condition, .. } in &walk.other_aborts {
            let at_end = |this: &mut Self| {
                Some(format!("{reached} && ({})", this.spell(t.and(t.not(repeats), condition), last)?))
            };
            aborts.push(self.on_entry(condition).or_else(|| at_end(self))? + &self.code(abort)?);
        }
        for &abort in &walk.aborts_in_round {
            aborts.push(format!("{reached} && ({}){}", self.spell(abort.condition, last)?, self.code(abort)?));
        }
        let mut parts = vec![
            self.spell(t.not(repeats), last)?,
            format!("forall {i} in 0..{n} + 1: {}", self.steps(index)?),
            format!("S[{n} + 1].. |~ same_memory()"),
        ];
        for (place, output) in &walk.outputs {
            let Output::Value(value) = *output else { return None };
            parts.push(self.equation(*place, value, last)?);
        }
        Some((aborts, vec![format!("{reached} && ({})", parts.join(") && ("))]))
    }

    /// For a condition that no round bears on.
    fn on_entry(&mut self, term: Term) -> Option<String> {
        let is_of_round =
            !self.t.free_variables(term).is_empty() || self.t.mentions_op(term, |op| matches!(op, Op::After(_)));
        let exp = self.lowering.on_entry(Some(term).filter(|_| !is_of_round)?)?;
        Some(self.printed(&exp, &[]))
    }

    fn printed(&self, exp: &Exp, labels: &[String]) -> String {
        Printer {
            names: self.names,
            function: self.function,
            locals: &self.lowering.new_names,
            labels,
            is_in_code: false,
        }
        .exp(exp)
    }

    fn code(&mut self, abort: Abort) -> Option<String> {
        abort.code.map_or(Some(String::new()), |code| Some(format!(" with {}", self.spell(code, self.t.int(0))?)))
    }

    fn new_index(&mut self, name: &str) -> (String, Term) {
        let variable = self.t.variable(name, &Type::Num);
        (self.lowering.declare(variable, name), variable)
    }

    fn steps(&mut self, index: Term) -> Option<String> {
        let walk = self.walk;
        let step = |&(guard, operation): &(Term, Term)| match self.t.as_bool(guard) {
            Some(true) => self.spell(operation, index),
            _ => Some(format!("({}) ==> ({})", self.spell(guard, index)?, self.spell(operation, index)?)),
        };
        let steps: Vec<String> = walk.steps.iter().map(step).collect::<Option<_>>()?;
        Some(if let [only] = &steps[..] { only.clone() } else { format!("({})", steps.join(") && (")) })
    }

    fn equation(&mut self, place: Term, value: Term, index: Term) -> Option<String> {
        self.spell(self.t.raw(Op::Binary(move_model::BinaryOp::Eq), vec![place, value], &Type::Bool), index)
    }

    /// The term in the round after `index` others.
    fn spell(&mut self, term: Term, index: Term) -> Option<String> {
        let (t, walk) = (self.t, self.walk);
        let term = t.substitute(term, &[(walk.index, index)]);
        let is_of_round = t.mentions_op(term, |op| matches!(op, Op::After(_)))
            || t.free_variables(term).iter().any(|&it| it != index);
        let number = if is_of_round { self.spell(index, index)? } else { String::new() };
        let mut values = Vec::new();
        for sum in walk.sums.iter().filter(|sum| t.mentions(term, sum.variable)) {
            let (j, earlier) = self.new_index("j");
            let summand =
                Some(sum.summand).filter(|&it| walk.sums.iter().all(|other| !t.mentions(it, other.variable)))?;
            let added = format!("sum_of(0..{number}, |{j}| {})", self.spell(summand, earlier)?);
            self.lowering.taken.retain(|name| *name != j);
            let is_from_zero = sum.initial == t.int(0);
            values.push((
                sum.variable,
                if is_from_zero { added } else { format!("(({}) + {added})", self.spell(sum.initial, index)?) },
            ));
        }
        if let Some((variable, initial)) = walk.carried.filter(|&(variable, _)| t.mentions(term, variable)) {
            let last = format!("last_result({})", self.spell(initial, index)?);
            let is_in_state = matches!(t.node(term).op, Op::Ensures | Op::Aborts);
            values.push((variable, if is_in_state { last } else { format!("(S[{number}] |~ {last})") }));
        }
        values.into_iter().for_each(|(variable, text)| self.lowering.spell_as(variable, text));
        let exp = if t.mentions_op(term, |op| matches!(op, Op::Exit | Op::Result(_))) {
            self.lowering.on_exit(term)?
        } else {
            self.lowering.in_any_clause(term)?
        };
        let mut within =
            ["T", "U", "V", "W"].map(str::to_owned).into_iter().chain((1..).map(|number| format!("T{number}")));
        let label = |effect: &usize| match () {
            _ if *effect == walk.earlier => format!("S[{number}]"),
            _ if walk.last_effects.contains(effect) => format!("S[{number} + 1]"),
            _ => format!("{}[{number}]", within.next().unwrap_or_default()),
        };
        let labels: Vec<String> = self.lowering.labels.iter().map(label).collect();
        Some(self.printed(&exp, &labels))
    }
}
