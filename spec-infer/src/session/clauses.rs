//! The clauses of a contract as lines of text, with `let`s for what repeats and names for the labels.

use super::sharing::{RESERVED, shared_terms};
use crate::contract::{Clause, Contract};
use crate::logic::{Term, Terms};
use crate::text::{Lowering, MEMBER_MARK, Names, Printer, aptos};
use move_model::{Exp, ExpKind, FunId, Program};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Clauses as expressions. Each has its keyword, its guard if it has one, and its body.
pub(super) struct Lowered<'a> {
    function: FunId,
    lowering: Lowering<'a>,
    clauses: Vec<Option<(&'static str, Option<Exp>, Exp)>>,
}

/// Whether the clause is evaluated on return.
pub(super) fn is_post(keyword: &str) -> bool {
    matches!(keyword, "ensures" | "emits")
}

/// Those that a contract cannot give to a value. For the Aptos compiler a `let` hides a function of its name.
pub(super) fn taken_names(program: &Program, function: FunId) -> Vec<String> {
    let item = &program[function];
    let written_lets =
        item.spec.lets.iter().flat_map(|own| own.pattern.bound_locals()).map(|local| &item.scope.locals[local.index()]);
    let visible = item.scope.params().iter().chain(written_lets).map(|local| local.name.clone());
    let functions =
        program.functions.iter().filter(|other| other.module == item.module).map(|other| other.name.clone());
    visible.chain(functions).chain(RESERVED.iter().map(|&word| word.to_owned())).collect()
}

impl<'a> Lowered<'a> {
    pub fn new(
        t: &'a Terms<'a>,
        function: FunId,
        clauses: &[(&'static str, Clause)],
        contract: &Contract,
    ) -> Lowered<'a> {
        let item = &t.program[function];
        let mut lowering = Lowering::new(t, function, item.loc);
        let with_lets = clauses.iter().filter(|(keyword, _)| *keyword != "modifies");
        let roots: Vec<Term> = with_lets.flat_map(|(_, clause)| [clause.guard, clause.body]).collect();
        lowering.shared = Some(shared_terms(t, function, &roots, &contract.names));
        lowering.footprint = contract.footprint.clone();
        lowering.taken = taken_names(t.program, function);
        let lower = |&(keyword, Clause { guard, body }): &(&'static str, Clause)| {
            let mut side = |term: Term| if is_post(keyword) { lowering.on_exit(term) } else { lowering.on_entry(term) };
            let guard = if t.as_bool(guard) == Some(true) { None } else { Some(side(guard)?) };
            Some((keyword, guard, if keyword == "modifies" { lowering.resource(body)? } else { side(body)? }))
        };
        let clauses = clauses.iter().map(lower).collect();
        Lowered { function, lowering, clauses }
    }

    pub fn labels_suit_aptos(&self) -> bool {
        let clauses = self.clauses.iter().flatten().flat_map(|(_, guard, body)| guard.iter().chain([body]));
        aptos::takes_labels(clauses.chain(self.lowering.lets.iter().map(|(_, value)| value)))
    }

    /// The `let`s, and the text of each clause that has one.
    pub fn texts(&self, names: &Names) -> (Vec<String>, Vec<Option<String>>) {
        let (lowering, written) = (&self.lowering, &names.program()[self.function].scope.labels);
        let free_labels = (1..).map(|number| format!("S{number}")).filter(|name| !written.contains(name));
        let in_order: BTreeSet<usize> = lowering.labels.iter().copied().collect();
        let label_names: FxHashMap<usize, String> = in_order.into_iter().zip(free_labels).collect();
        let labels: Vec<String> = lowering.labels.iter().map(|effect| label_names[effect].clone()).collect();
        let printer =
            Printer { names, function: self.function, locals: &lowering.new_names, labels: &labels, is_in_code: false };
        let text = |(keyword, guard, body): &(&str, Option<Exp>, Exp)| match (*keyword, guard, &body.kind) {
            ("modifies", ..) => format!("modifies {};{MEMBER_MARK}", printer.exp(body)),
            ("aborts_if", _, ExpKind::Tuple(pair)) => {
                format!("aborts_if [inferred] {} with {};", printer.exp(&pair[0]), printer.exp(&pair[1]))
            }
            ("emits", _, ExpKind::Tuple(pair)) => {
                let (message, handle) = printer.implication(&pair[0], &pair[1]);
                let condition = guard.as_ref().map_or(String::new(), |guard| format!(" if {}", printer.exp(guard)));
                format!("emits [inferred] {message} to {handle}{condition};")
            }
            (_, None, _) => format!("{keyword} [inferred] {};", printer.exp(body)),
            (_, Some(guard), _) => {
                let (guard, body) = printer.implication(guard, body);
                format!("{keyword} [inferred] {guard} ==> {body};")
            }
        };
        let lets = lowering.lets.iter().flat_map(|(pattern, value)| printer.lets(pattern, value));
        (lets.collect(), self.clauses.iter().map(|clause| clause.as_ref().map(text)).collect())
    }
}
