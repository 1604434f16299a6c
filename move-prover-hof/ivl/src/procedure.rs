//! What a back end is asked to decide.

use crate::{Symbol, Term};

/// Chosen by the procedure's author; distinct within it.
pub type GoalId = usize;

#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub name: String,
    pub axioms: Vec<Axiom>,
    pub statements: Vec<Statement>,
    /// Closed terms whose values a counterexample should give.
    pub watched: Vec<Term>,
    /// Case distinctions that may help. Each is a list of formulas of which one always holds.
    pub splits: Vec<Vec<Term>>,
}

impl Procedure {
    /// The same with each axiom and statement rewritten, and with nothing watched.
    #[must_use]
    pub fn map_formulas(&self, mut rewrite: impl FnMut(Term) -> Term) -> Procedure {
        let axioms = self
            .axioms
            .iter()
            .map(|axiom| Axiom { formula: rewrite(axiom.formula), about: axiom.about.clone() })
            .collect();
        let statements = self.statements.iter().map(|&statement| match statement {
            Statement::Assume(formula) => Statement::Assume(rewrite(formula)),
            Statement::Assert(goal, formula) => Statement::Assert(goal, rewrite(formula)),
            Statement::Check(goal, formula) => Statement::Check(goal, rewrite(formula)),
        });
        Procedure { name: self.name.clone(), axioms, statements: statements.collect(), ..Procedure::default() }
    }
}

/// A closed formula that every goal may use.
#[derive(Clone, Debug)]
pub struct Axiom {
    pub formula: Term,
    /// The axiom matters only to a query that reaches one of these; to every query if there are none.
    pub about: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug)]
pub enum Statement {
    Assume(Term),
    /// Must follow from the statements before it. Later goals may use it, whatever its own verdict.
    Assert(GoalId, Term),
    /// Must follow from the statements before it. Later goals do not use it.
    Check(GoalId, Term),
}

impl Statement {
    pub fn formula(self) -> Term {
        match self {
            Statement::Assume(formula) | Statement::Assert(_, formula) | Statement::Check(_, formula) => formula,
        }
    }

    pub fn goal(self) -> Option<GoalId> {
        match self {
            Statement::Assume(_) => None,
            Statement::Assert(goal, _) | Statement::Check(goal, _) => Some(goal),
        }
    }
}
