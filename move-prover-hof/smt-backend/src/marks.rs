//! Finds assumptions that only put a mark on an array which nothing asks about. They prove nothing, and would bring
//! every version of every memory into a query.

use move_prover_ivl::{Op, Procedure, SortKind, Statement, Symbol, Term, Terms};
use rustc_hash::FxHashSet;

/// The procedure's statements without those assumptions.
pub(crate) fn useful_statements(terms: &Terms, procedure: &Procedure) -> Vec<Statement> {
    let mut uses = Uses { terms, seen: FxHashSet::default(), asked: FxHashSet::default() };
    for axiom in &procedure.axioms {
        uses.asked.extend(&axiom.about);
        uses.assume(axiom.formula);
    }
    for statement in &procedure.statements {
        match statement {
            Statement::Assume(formula) => uses.assume(*formula),
            goal => uses.ask(goal.formula()),
        }
    }
    procedure.watched.iter().chain(procedure.splits.iter().flatten()).for_each(|term| uses.ask(*term));
    let is_idle = |formula| uses.mark(formula).is_some_and(|symbol| !uses.asked.contains(&symbol));
    let is_useful = |statement: &Statement| !matches!(statement, Statement::Assume(formula) if is_idle(*formula));
    procedure.statements.iter().copied().filter(is_useful).collect()
}

struct Uses<'a> {
    terms: &'a Terms,
    seen: FxHashSet<Term>,
    /// The symbols that occur other than as the conclusion of an assumption.
    asked: FxHashSet<Symbol>,
}

impl Uses<'_> {
    /// The predicate on an array that the formula concludes.
    fn mark(&self, formula: Term) -> Option<Symbol> {
        let node = self.terms.node(formula);
        let is_array = |term| matches!(*self.terms.sort_kind(self.terms.sort_of(term)), SortKind::Array(..));
        match (&node.op, &node.args[..]) {
            (Op::Implies, &[_, conclusion]) => self.mark(conclusion),
            (Op::Apply(symbol), &[array]) if is_array(array) => Some(*symbol),
            _ => None,
        }
    }

    fn assume(&mut self, formula: Term) {
        let conjuncts = self.terms.matching(formula, &Op::And).map_or(vec![formula], |node| node.args.clone());
        for mut conjunct in conjuncts {
            while let Some(implication) = self.terms.matching(conjunct, &Op::Implies) {
                self.ask(implication.args[0]);
                conjunct = implication.args[1];
            }
            self.ask(self.mark(conjunct).map_or(conjunct, |_| self.terms.node(conjunct).args[0]));
        }
    }

    fn ask(&mut self, term: Term) {
        self.terms.visit_unseen(term, &mut self.seen, &mut |part| {
            if let Op::Apply(symbol) = self.terms.node(part).op {
                self.asked.insert(symbol);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use move_prover_ivl::Sort;

    #[test]
    fn only_marks_that_nothing_asks_about_are_dropped() {
        let t = Terms::default();
        let sort = t.sort(SortKind::Array(Sort::INT, Sort::INT));
        let memory = t.fresh("memory", sort);
        let [idle, premise, wanted] =
            ["a", "b", "c"].map(|name| t.apply(t.declare(name, &[sort], Sort::BOOL), &[memory]));
        let assumptions = [t.implies(wanted, idle), premise, t.implies(premise, wanted)].map(Statement::Assume);
        let statements = [&assumptions[..], &[Statement::Check(0, wanted)]].concat();
        let kept = useful_statements(&t, &Procedure { statements, ..Procedure::default() });
        assert_eq!(kept.iter().map(|s| s.formula()).collect::<Vec<_>>(), [premise, t.implies(premise, wanted), wanted]);
    }
}
