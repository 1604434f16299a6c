//! Procedures with known verdicts, for any back end. The Boogie back end's tests use them too.

mod cases;
mod collections;

use move_prover_ivl::{
    Axiom, Backend, Binding, Budget, Constructor, Datatype, Procedure, Sort, SortKind, Statement, Symbol, Term, Terms,
    Verdict,
};
use num_bigint::BigInt;
use std::cell::RefCell;
use std::ops::Deref;
use std::time::Duration;

/// A procedure under construction, and which of its goals are true.
#[derive(Default)]
pub struct Case {
    pub terms: Terms,
    pub procedure: RefCell<Procedure>,
    pub truths: RefCell<Vec<bool>>,
}

impl Deref for Case {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

pub fn budget() -> Budget {
    Budget { timeout: Duration::from_secs(300), seed: 1, error_limit: usize::MAX, is_probe: false }
}

pub type Build = fn(&Case);

pub fn all() -> impl Iterator<Item = (&'static str, Build)> {
    cases::ALL.iter().chain(collections::ALL).copied()
}

/// Whether a tool is there. Its absence skips a test, but is a failure in CI.
pub fn is_installed<T>(tool: Result<T, String>) -> bool {
    if let Err(reason) = &tool {
        assert!(std::env::var_os("CI").is_none(), "{reason}");
        // Past the test harness, which hides what a passing test prints.
        let _ = std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {reason}\n").as_bytes());
    }
    tool.is_ok()
}

impl Case {
    pub fn new(name: &str, build: Build) -> Case {
        let case = Case::default();
        case.procedure.borrow_mut().name = name.to_owned();
        build(&case);
        case
    }

    pub fn decide(&self, backend: &dyn Backend, budget: &Budget) -> Vec<Verdict> {
        let (goals, verdicts): (Vec<_>, Vec<_>) =
            backend.decide(self, &self.procedure.borrow(), budget).into_iter().unzip();
        assert_eq!(goals, (0..self.truths.borrow().len()).collect::<Vec<_>>());
        verdicts
    }

    /// The goals whose verdicts are wrong. True and false goals go apart, since a refutation ends a search early.
    pub fn mistakes(&self, backend: &dyn Backend) -> Vec<String> {
        let (mut mistakes, truths) = (Vec::new(), self.truths.borrow());
        let all_true = (0..truths.len()).filter(|goal| truths[*goal]).collect();
        let each_false = (0..truths.len()).filter(|goal| !truths[*goal]).map(|goal| vec![goal]);
        for goals in each_false.chain([all_true]) {
            let mut procedure = self.procedure.borrow().clone();
            procedure.statements.retain(|statement| statement.goal().is_none_or(|goal| goals.contains(&goal)));
            for (goal, verdict) in backend.decide(self, &procedure, &budget()) {
                if !matches!((truths[goal], &verdict), (true, Verdict::Proved) | (false, Verdict::Refuted(_))) {
                    mistakes.push(format!("{} #{goal} is {}, but got {verdict:?}", procedure.name, truths[goal]));
                }
            }
        }
        mistakes
    }

    pub fn assume(&self, formula: Term) {
        self.procedure.borrow_mut().statements.push(Statement::Assume(formula));
    }

    pub fn goal(&self, statement: fn(usize, Term) -> Statement, formula: Term, is_true: bool) {
        self.procedure.borrow_mut().statements.push(statement(self.truths.borrow().len(), formula));
        self.truths.borrow_mut().push(is_true);
    }

    pub fn holds(&self, formula: Term) {
        self.goal(Statement::Check, formula, true);
    }

    pub fn fails(&self, formula: Term) {
        self.goal(Statement::Check, formula, false);
    }

    pub fn number(&self, name: &str) -> Term {
        self.fresh(name, Sort::INT)
    }

    pub fn unsigned(&self, name: &str, width: u16) -> Term {
        let value = self.number(name);
        self.assume(self.fits(value, width));
        value
    }

    pub fn fits(&self, value: Term, width: u16) -> Term {
        self.and(self.le(self.int(0), value), self.lt(value, self.int(BigInt::from(1) << width)))
    }

    pub fn vector(&self, name: &str) -> Term {
        self.fresh(name, self.sort(SortKind::Seq(Sort::INT)))
    }

    pub fn is_index(&self, seq: Term, index: Term) -> Term {
        self.and(self.le(self.int(0), index), self.lt(index, self.seq_len(seq)))
    }

    pub fn every(&self, body: impl FnOnce(Term) -> Term) -> Term {
        let var = self.bound("i", Sort::INT);
        self.forall(Binding { vars: vec![var], ..Binding::default() }, body(var))
    }

    pub fn some(&self, body: impl FnOnce(Term) -> Term) -> Term {
        let var = self.bound("i", Sort::INT);
        self.exists(Binding { vars: vec![var], ..Binding::default() }, body(var))
    }

    /// A function of integers, with an axiom that gives its body.
    pub fn define(&self, name: &str, arity: usize, body: impl FnOnce(Symbol, &[Term]) -> Term) -> Symbol {
        let symbol = self.declare(name, &vec![Sort::INT; arity], Sort::INT);
        let vars: Vec<Term> = (0..arity).map(|_| self.bound("x", Sort::INT)).collect();
        let (head, body) = (self.apply(symbol, &vars), body(symbol, &vars));
        let formula = self.forall(Binding { vars, triggers: vec![vec![head]], weight: None }, self.eq(head, body));
        self.procedure.borrow_mut().axioms.push(Axiom { formula, about: vec![symbol] });
        symbol
    }

    pub fn datatype(&self, name: &str, constructors: &[&[Sort]]) -> Sort {
        let constructor = |fields: &&[Sort]| Constructor {
            name: name.to_owned(),
            fields: fields.iter().map(|sort| ("field".to_owned(), *sort)).collect(),
        };
        let constructors = constructors.iter().map(constructor).collect();
        self.sort(SortKind::Data(Datatype { name: name.to_owned(), constructors }))
    }
}
