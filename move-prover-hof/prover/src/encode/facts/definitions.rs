//! Turns definitions into axioms that cannot contradict each other.
//!
//! The equation of a recursive function is stated only where its calls decrease a measure, those inside a choice or a
//! lambda too. That is consistent whatever the function and the measure, so one that does not end proves nothing.

use super::measure::{is_below, measure_at};
use crate::context::reachable;
use move_prover_ivl::{Binding, Op, Symbol, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Definition {
    pub symbol: Symbol,
    pub vars: Vec<Term>,
    pub meaning: Meaning,
}

pub enum Meaning {
    /// A call of a function of lesser `height` may leave the measure as it is. Every proof must give the same measures
    /// and heights. Symbols of one height are instances of one function, which a use of the proof may make the same.
    Equals { body: Term, measure: Vec<Term>, height: usize },
    /// Some `var` for which `holds`, if there is one. `rank` is to be least: always, or if it has a lower bound.
    Chosen { var: Term, holds: Term, rank: Option<Rank> },
    /// Depends only on what `body` is for all `params`, as a function value or a sum does. Laws say how.
    Computes { params: Vec<Term>, body: Term },
}

impl Meaning {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Meaning::Equals { body, .. } | Meaning::Computes { body, .. } => vec![*body],
            Meaning::Chosen { holds, rank, .. } => {
                [*holds].into_iter().chain(rank.as_ref().map(|rank| rank.term)).collect()
            }
        }
    }
}

pub struct Rank {
    pub term: Term,
    pub is_bounded: bool,
}

pub fn for_all(t: &Terms, vars: Vec<Term>, trigger: Vec<Term>, body: Term) -> Term {
    if vars.is_empty() {
        return body;
    }
    let triggers = if trigger.is_empty() { Vec::new() } else { vec![trigger] };
    t.forall(Binding { vars, triggers, weight: None }, body)
}

pub(super) fn for_applications(t: &Terms, symbol: Symbol, vars: &[Term], fact: Term) -> Term {
    for_all(t, vars.to_vec(), vec![t.apply(symbol, vars)], fact)
}

/// `inductive` laws take all other symbols for given, so each is stated only where none of these leads back to its own.
pub(super) fn axioms(
    t: &Terms,
    definitions: &[Definition],
    inductive: &[(Symbol, Term)],
) -> std::result::Result<Vec<(Symbol, Term)>, &'static str> {
    let positions: FxHashMap<Symbol, usize> = definitions.iter().map(|it| it.symbol).zip(0..).collect();
    if positions.len() < definitions.len() {
        return Err("defining one symbol twice");
    }
    let mut system = System { t, definitions, positions, below: Vec::new() };
    let direct: Vec<Vec<usize>> = definitions
        .iter()
        .map(|it| it.meaning.terms().into_iter().flat_map(|term| system.used_in(term)).collect())
        .collect();
    system.below = direct.iter().map(|used| reachable(used.iter().copied(), |next| direct[next].clone())).collect();
    // A choice or a lambda is made from terms that are older than its symbol, so every cycle has an equation.
    let is_equation = |position: usize| matches!(definitions[position].meaning, Meaning::Equals { .. });
    if (0..definitions.len())
        .any(|own| !is_equation(own) && direct[own].iter().any(|&used| used >= own && !is_equation(used)))
    {
        return Err("a choice or a lambda that is defined by itself");
    }
    let measures = system.independent_measures(&direct);
    let axiom = |(position, Definition { symbol, vars, meaning }): (usize, &Definition)| {
        let value = t.apply(*symbol, vars);
        let fact = match meaning {
            Meaning::Equals { body, .. } => {
                t.implies(system.decreases(position, *body, &measures, &mut FxHashMap::default()), t.eq(value, *body))
            }
            Meaning::Chosen { var, holds, rank } => choice(t, value, *var, *holds, rank.as_ref()),
            Meaning::Computes { .. } => t.bool(true),
        };
        (*symbol, for_applications(t, *symbol, vars, fact))
    };
    let is_alone = |own: &usize| system.below[*own].iter().all(|other| other == own || !system.leads_to(*other, *own));
    let laws = inductive.iter().copied().filter(|(symbol, _)| system.positions.get(symbol).is_some_and(is_alone));
    Ok(laws.chain(definitions.iter().enumerate().map(axiom)).collect())
}

fn choice(t: &Terms, chosen: Term, var: Term, holds: Term, rank: Option<&Rank>) -> Term {
    let at_choice = |term: Term| t.substitute(term, &[(var, chosen)]);
    let for_others = |claim: Term| for_all(t, vec![var], Vec::new(), t.implies(holds, claim));
    let is_least = rank.map(|rank| {
        let has_least = t.or(t.bool(rank.is_bounded), for_others(t.le(t.int(0), rank.term)));
        t.implies(has_least, for_others(t.le(at_choice(rank.term), rank.term)))
    });
    t.implies(
        t.exists(Binding { vars: vec![var], ..Binding::default() }, holds),
        t.and(at_choice(holds), t.all(is_least)),
    )
}

impl Definition {
    fn measure(&self) -> Vec<Term> {
        if let Meaning::Equals { measure, .. } = &self.meaning { measure.clone() } else { Vec::new() }
    }

    fn height(&self) -> Option<usize> {
        if let Meaning::Equals { height, .. } = self.meaning { Some(height) } else { None }
    }

    /// A term whose value depends on all that the meaning does.
    fn body(&self, t: &Terms) -> Term {
        match &self.meaning {
            Meaning::Chosen { holds, rank: Some(rank), .. } => t.ite(*holds, rank.term, t.int(0)),
            Meaning::Equals { body, .. } | Meaning::Chosen { holds: body, .. } | Meaning::Computes { body, .. } => {
                *body
            }
        }
    }
}

struct System<'a> {
    t: &'a Terms,
    definitions: &'a [Definition],
    positions: FxHashMap<Symbol, usize>,
    /// For each definition, those that it uses, directly or not.
    below: Vec<FxHashSet<usize>>,
}

/// An application of a symbol that leads back to the one being defined.
enum Cyclic {
    Call(usize),
    /// Of a choice, a lambda or a sum: its own variables, and its body at these arguments.
    Inner(Vec<Term>, Term),
}

impl System<'_> {
    fn position_of(&self, term: Term) -> Option<usize> {
        let Op::Apply(symbol) = self.t.node(term).op else { return None };
        self.positions.get(&symbol).copied()
    }

    fn may_be(&self, one: usize, equation: usize) -> bool {
        self.definitions[one].height() == self.definitions[equation].height()
    }

    fn leads_to(&self, from: usize, equation: usize) -> bool {
        self.below[from].iter().any(|&used| self.may_be(used, equation))
    }

    fn used_in(&self, body: Term) -> Vec<usize> {
        let mut used = Vec::new();
        self.t.visit(body, &mut |term| used.extend(self.position_of(term)));
        used
    }

    /// A part of a measure that depends on the function which it measures orders nothing, and counts as 0.
    fn independent_measures(&self, direct: &[Vec<usize>]) -> Vec<Vec<Term>> {
        let measure = |position: usize| self.definitions[position].measure();
        let uses = |next: usize| {
            [direct[next].clone(), measure(next).into_iter().flat_map(|part| self.used_in(part)).collect()].concat()
        };
        let kept = |own: usize, part: Term| {
            if reachable(self.used_in(part), uses).iter().any(|&used| self.may_be(used, own)) {
                self.t.int(0)
            } else {
                part
            }
        };
        (0..direct.len()).map(|own| measure(own).into_iter().map(|part| kept(own, part)).collect()).collect()
    }

    fn cyclic(&self, caller: usize, term: Term) -> Option<Cyclic> {
        let callee = self.position_of(term).filter(|&callee| self.leads_to(callee, caller))?;
        let definition = &self.definitions[callee];
        let own = match &definition.meaning {
            Meaning::Equals { .. } => return Some(Cyclic::Call(callee)),
            Meaning::Chosen { var, .. } => std::slice::from_ref(var),
            Meaning::Computes { params, .. } => params,
        };
        let renamed: Vec<Term> = own.iter().map(|&var| self.t.bound("x", self.t.sort_of(var))).collect();
        let actuals = [&self.t.node(term).args[..], &renamed].concat();
        let pairs: Vec<(Term, Term)> = definition.vars.iter().chain(own).copied().zip(actuals).collect();
        Some(Cyclic::Inner(renamed, self.t.substitute(definition.body(self.t), &pairs)))
    }

    /// That each cyclic call on which the value of `term` depends is below the caller.
    fn decreases(&self, caller: usize, term: Term, measures: &[Vec<Term>], known: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&answer) = known.get(&term) {
            return answer;
        }
        let (t, node) = (self.t, self.t.node(term));
        let of_args: Vec<Term> = node.args.iter().map(|&arg| self.decreases(caller, arg, measures, known)).collect();
        let is_free = |position: &usize| t.as_bool(of_args[*position]) == Some(true);
        let answer = match &node.op {
            Op::Ite => t.and(of_args[0], t.ite(node.args[0], of_args[1], of_args[2])),
            Op::Implies => t.and(of_args[0], t.implies(node.args[0], of_args[1])),
            Op::And | Op::Or => {
                let goes_on = |position: usize| t.eq(node.args[position], t.bool(node.op == Op::And));
                t.implies(t.all((0..node.args.len()).filter(is_free).map(goes_on)), t.all(of_args.iter().copied()))
            }
            Op::Forall(binding) | Op::Exists(binding) => for_all(t, binding.vars.clone(), Vec::new(), of_args[0]),
            _ => {
                let own = self.cyclic(caller, term).map(|cyclic| match cyclic {
                    Cyclic::Call(callee) => {
                        let after = measure_at(t, &measures[callee], &self.definitions[callee].vars, &node.args);
                        is_below(
                            t,
                            &after,
                            &measures[caller],
                            self.definitions[callee].height() < self.definitions[caller].height(),
                        )
                    }
                    Cyclic::Inner(vars, body) => {
                        for_all(t, vars, Vec::new(), self.decreases(caller, body, measures, known))
                    }
                });
                t.all(of_args.iter().copied().chain(own))
            }
        };
        known.insert(term, answer);
        answer
    }
}
