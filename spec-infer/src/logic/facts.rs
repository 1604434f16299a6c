//! What is known at some point of a formula, and what follows from it.
//!
//! It knows propositions, variants and linear arithmetic. That is enough to tidy a contract, and takes no solver.

use super::inequalities::{bounds, contradict, out_of_range};
use super::{Linear, Op, Term, Terms};
use move_model::{BinaryOp, Type};
use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many case distinctions one question may take.
const FUEL: usize = 24;
/// How many of the newest disjunctions and inequations are looked at.
const RECENT: usize = 12;

#[derive(Clone)]
pub(crate) struct Facts<'a> {
    pub t: &'a Terms<'a>,
    true_atoms: FxHashSet<Term>,
    variants: FxHashMap<Term, Vec<usize>>,
    at_least_zero: Vec<Rc<Linear>>,
    not_zero: Vec<Rc<Linear>>,
    /// Disjunctions that hold.
    choices: Vec<Term>,
    pub is_contradictory: bool,
}

impl<'a> Facts<'a> {
    pub fn new(t: &'a Terms<'a>) -> Facts<'a> {
        let (true_atoms, variants, at_least_zero, not_zero, choices) = Default::default();
        Facts { t, true_atoms, variants, at_least_zero, not_zero, choices, is_contradictory: false }
    }

    pub fn with(&self, formula: Term) -> Facts<'a> {
        self.t.spend(1 + self.true_atoms.len() / 16);
        let mut more = self.clone();
        more.assume(formula);
        more
    }

    pub fn assume(&mut self, formula: Term) {
        let t = self.t;
        for part in t.conjuncts(formula) {
            let node = t.node(part);
            match self.value_of(part) {
                Some(holds) => {
                    self.is_contradictory |= !holds;
                    continue;
                }
                None => self.true_atoms.insert(self.key(part)),
            };
            match &node.op {
                Op::Or => self.choices.push(part),
                Op::Ite => {
                    self.choices.extend([t.implies(node.args[0], node.args[1]), t.or(node.args[0], node.args[2])])
                }
                Op::Is(variants) => {
                    let possible = self.variants.entry(node.args[0]).or_insert_with(|| variants.clone());
                    possible.retain(|variant| variants.contains(variant));
                }
                Op::Binary(BinaryOp::Ne) if t.is_number(node.args[0]) => {
                    self.not_zero.push(Rc::new(t.difference(node.args[0], node.args[1])))
                }
                _ => t.inequalities(part).into_iter().flatten().for_each(|row| self.add_row(row)),
            }
        }
        self.propagate();
    }

    /// A row makes way for a tighter one of the same atoms.
    fn add_row(&mut self, row: Linear) {
        self.at_least_zero.retain(|other| other.factors != row.factors || other.constant < row.constant);
        self.at_least_zero.push(Rc::new(row));
    }

    /// Assumes the last option of each disjunction whose other options are plainly false.
    fn propagate(&mut self) {
        let t = self.t;
        let open_options = |this: &Self, choice: Term| -> Vec<Term> {
            let is_open =
                |&option: &Term| !t.conjuncts(option).into_iter().any(|part| this.looked_up(part) == Some(false));
            t.disjuncts(choice).into_iter().filter(is_open).collect()
        };
        if let Some(position) = (0..self.choices.len())
            .rev()
            .take(RECENT)
            .find(|&at| !t.is_exhausted() && open_options(self, self.choices[at]).len() <= 1)
        {
            let choice = self.choices.remove(position);
            self.assume(t.any(open_options(self, choice)));
        }
    }

    /// One term for the spellings of an atom.
    pub fn key(&self, atom: Term) -> Term {
        let (t, node) = (self.t, self.t.node(atom));
        match (&node.op, &node.args[..]) {
            (Op::Binary(BinaryOp::Eq | BinaryOp::Ne), &[a, b]) if a > b => t.raw(node.op.clone(), vec![b, a], &node.ty),
            (Op::Forall | Op::Some, &[variable, ..])
                if !t.mentions_op(node.args[1], |op| matches!(op, Op::Forall | Op::Some)) =>
            {
                let ty = if node.args.len() > 2 { Type::Num } else { t.ty(variable) };
                t.substitute(atom, &[(variable, t.leaf(Op::Var(usize::MAX), &ty))])
            }
            _ => atom,
        }
    }

    fn looked_up(&self, atom: Term) -> Option<bool> {
        let (t, node) = (self.t, self.t.node(atom));
        if let (Op::Is(variants), Some(possible)) =
            (&node.op, node.args.first().and_then(|value| self.variants.get(value)))
        {
            let matching = possible.iter().filter(|variant| variants.contains(variant)).count();
            return (matching == 0 || matching == possible.len()).then_some(matching > 0);
        }
        let is_known = |atom: Term| self.true_atoms.contains(&self.key(atom));
        t.as_bool(atom).or_else(|| is_known(atom).then_some(true)).or_else(|| is_known(t.not(atom)).then_some(false))
    }

    /// The value of an atom, as far as it follows without case distinctions.
    pub fn value_of(&self, atom: Term) -> Option<bool> {
        let (t, node) = (self.t, self.t.node(atom));
        self.looked_up(atom).or_else(|| {
            if node.op == Op::Binary(BinaryOp::Ne) && t.is_number(node.args[0]) {
                return self.value_of(t.not(atom)).map(|equal| !equal);
            }
            let rows = t.inequalities(atom)?;
            if rows.iter().all(|row| self.excludes(vec![row.negated().offset(-1)])) {
                return Some(true);
            }
            self.excludes(rows).then_some(false)
        })
    }

    fn excludes(&self, rows: Vec<Linear>) -> bool {
        if self.t.is_exhausted() {
            return out_of_range(self.t, &rows);
        }
        let shares_atom = |other: &&Rc<Linear>| {
            rows.iter().any(|row| row.factors.keys().any(|atom| other.factors.contains_key(atom)))
        };
        let with = |side: Linear| contradict(self.t, [&rows[..], &[side.offset(-1)]].concat(), &self.at_least_zero);
        contradict(self.t, rows.clone(), &self.at_least_zero)
            || self
                .not_zero
                .iter()
                .rev()
                .filter(shares_atom)
                .take(RECENT / 4)
                .any(|other| with(Linear::clone(other)) && with(other.negated()))
    }

    /// The variants that the value may have.
    pub(super) fn possible_variants(&self, value: Term) -> Option<&[usize]> {
        self.variants.get(&value).map(Vec::as_slice)
    }

    pub fn range_of(&self, term: Term) -> Option<(BigInt, BigInt)> {
        bounds(self.t, term)
    }

    pub fn proves(&self, formula: Term) -> bool {
        self.refutes(self.t.not(formula))
    }

    pub fn refutes(&self, formula: Term) -> bool {
        let assumed = self.with(formula);
        assumed.leads_to_contradiction(&self.t.subterms([formula]), &mut FUEL.clone())
    }

    /// Splits on the disjunctions that have to do with the question, newest first.
    fn leads_to_contradiction(mut self, question: &[Term], fuel: &mut usize) -> bool {
        let t = self.t;
        while !self.is_contradictory && *fuel > 0 && !t.is_exhausted() {
            let Some(choice) = self.choices.pop() else { break };
            let is_shared =
                |part: &Term| question.binary_search(part).is_ok() && t.size(*part) > 0 && t.as_int(*part).is_none();
            let options = t.disjuncts(choice);
            if options.iter().any(|&option| self.looked_up(option) == Some(true))
                || !t.subterms([choice]).iter().any(is_shared)
            {
                continue;
            }
            *fuel -= 1;
            return options.into_iter().all(|option| self.with(option).leads_to_contradiction(question, fuel));
        }
        self.is_contradictory
    }
}
