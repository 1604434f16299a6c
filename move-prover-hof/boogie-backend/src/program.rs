//! A procedure and a choice of its goals go in, and a Boogie program comes out, with the line of each goal.

use crate::print::Printer;
use crate::tool::Dialect;
use move_prover_ivl::{GoalId, Procedure, Sort, Statement, Term};
use move_prover_smt_backend::lower::Lowering;
use move_prover_smt_backend::{Encoding, Query, Traits, skolemize};
use rustc_hash::FxHashMap;
use std::fmt::Write;

pub struct Program {
    pub text: String,
    /// By line, counted from one.
    pub goals: FxHashMap<usize, GoalId>,
    /// The constant that equals each watched number and truth value.
    pub watched: Vec<(String, Term)>,
    pub encoding: Encoding,
    pub traits: Traits,
}

const GOAL_MARK: &str = " // goal ";

impl Program {
    pub fn new(
        lowering: &Lowering,
        procedure: &Procedure,
        goals: &[GoalId],
        encoding: Encoding,
        dialect: Dialect,
    ) -> Self {
        let terms = lowering.vocabulary.terms;
        let mut steps: Vec<(Option<GoalId>, Term)> = Vec::new();
        for statement in &procedure.statements {
            if let Some(goal) = statement.goal().filter(|goal| goals.contains(goal)) {
                steps.push((Some(goal), lowering.lower(skolemize(terms, statement.formula()))));
            }
            if !matches!(statement, Statement::Check(..)) {
                steps.push((None, lowering.lower(statement.formula())));
            }
        }
        steps.truncate(steps.iter().rposition(|step| step.0.is_some()).map_or(0, |last| last + 1));
        let used: Vec<Term> = steps.iter().map(|&(goal, f)| if goal.is_some() { terms.not(f) } else { f }).collect();
        let Query { assertions: mut background, traits } = Query::background(lowering, &used, encoding);

        let is_scalar = |term: &&Term| [Sort::INT, Sort::BOOL].contains(&terms.sort_of(**term));
        let watched = procedure.watched.iter().filter(is_scalar).filter(|term| !terms.has_quantifier(**term));
        let watched: Vec<_> = watched.map(|term| (terms.fresh("watched", terms.sort_of(*term)), *term)).collect();
        background.extend(watched.iter().map(|(name, term)| terms.eq(*name, lowering.lower(*term))));

        let roots = background.iter().copied().chain(steps.iter().map(|step| step.1));
        let mut printer = Printer::new(&lowering.vocabulary, dialect, roots);
        printer.body += "  // Axioms, facts about collections and bits, and the terms that a counterexample shows.\n";
        background.iter().for_each(|fact| print_step(&mut printer, None, *fact));
        printer.body += "  // The procedure.\n";
        steps.iter().for_each(|(goal, formula)| print_step(&mut printer, *goal, *formula));
        let watched = watched.into_iter().map(|(name, term)| (printer.text(name), term)).collect();

        let Printer { declarations, locals, body, .. } = printer;
        let name = procedure.name.replace(|c: char| c.is_control() || !c.is_ascii(), "?");
        let text = format!("// {name}\n{declarations}\nprocedure verify() {{\n{locals}{body}}}\n");
        let goal_at = |(index, line): (usize, &str)| Some((index + 1, line.split_once(GOAL_MARK)?.1.parse().ok()?));
        Program { goals: text.lines().enumerate().filter_map(goal_at).collect(), text, watched, encoding, traits }
    }
}

fn print_step(printer: &mut Printer, goal: Option<GoalId>, formula: Term) {
    let text = printer.text(formula);
    let _ = match goal {
        // On a path that ends, so that nothing after it relies on it.
        Some(goal) => writeln!(printer.body, "  if (*) {{ assert {text}; assume false; }}{GOAL_MARK}{goal}"),
        None => writeln!(printer.body, "  assume {text};"),
    };
}
