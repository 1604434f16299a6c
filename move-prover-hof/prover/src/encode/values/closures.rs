//! Function values: each closure is a constructor applied to its captures, and any other term is unknown.

use super::Values;
use super::footprints::Footprints;
use crate::context::{closure_type, is_generic};
use crate::encode::log::{MadeClosure, Shown};
use move_model::{FunId, Type};
use move_prover_ivl::{Op, Sort, Symbol, Term};
use move_stackless_bytecode::{Body, Op as Instr};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(PartialEq, Eq, Hash)]
pub struct Closure {
    pub function: FunId,
    pub type_args: Vec<Type>,
    pub mask: Vec<bool>,
}

impl Closure {
    /// The arguments of the underlying function.
    pub fn all_args<T: Clone>(&self, captured: &[T], given: &[T]) -> Vec<T> {
        let (mut captured, mut given) = (captured.iter(), given.iter());
        self.mask
            .iter()
            .filter_map(|&is_captured| if is_captured { captured.next() } else { given.next() })
            .cloned()
            .collect()
    }
}

/// A lambda written in a specification.
pub struct SpecLambda {
    /// What `body` has in place of the constructor's arguments, and then of the lambda's own.
    pub vars: Vec<Term>,
    pub body: Term,
}

#[derive(Clone)]
pub struct Constructor {
    pub symbol: Symbol,
    pub ty: Type,
    /// The inverse of each argument.
    pub selectors: Vec<Symbol>,
}

#[derive(Default)]
pub(super) struct Closures {
    symbols: FxHashMap<Rc<Closure>, Symbol>,
    closures: FxHashMap<Symbol, Rc<Closure>>,
    lambdas: FxHashMap<Symbol, Rc<SpecLambda>>,
    constructors: Vec<Constructor>,
    names: Vec<(FunId, Vec<bool>)>,
    pub(super) footprints: Footprints,
    /// The predicate that says whether one can be serialized, if it is in use.
    pub(super) serializable: Option<Symbol>,
}

impl Values<'_> {
    pub fn closure(&self, function: FunId, type_args: Vec<Type>, mask: &[bool], captured: &[Term]) -> Term {
        let closure = Rc::new(Closure { function, type_args, mask: mask.to_vec() });
        let known = self.closures.borrow().symbols.get(&closure).copied();
        let term = self.t.apply(known.unwrap_or_else(|| self.declare_closure(&closure, captured)), captured);
        let made = &mut self.log.out().closures;
        if self.facts.is_proving() && self.t.is_closed(term) && !made.iter().any(|made| made.term == term) {
            let params =
                self.program[function].scope.params().iter().zip(mask).filter(|(_, is_captured)| **is_captured);
            let shown = params.zip(captured).map(|((p, _), &term)| Shown {
                name: p.name.clone(),
                term,
                ty: p.ty.instantiate(&closure.type_args),
            });
            made.push(MadeClosure { term, function, mask: mask.to_vec(), captured: shown.collect() });
        }
        term
    }

    fn declare_closure(&self, closure: &Rc<Closure>, captured: &[Term]) -> Symbol {
        let t = self.t;
        let sorts: Vec<Sort> = captured.iter().map(|&value| t.sort_of(value)).collect();
        let symbol =
            t.declare(&format!("closure {}", self.program[closure.function].name), &sorts, self.function_sort());
        self.add_constructor(symbol, closure_type(self.program, closure.function, &closure.type_args, &closure.mask));
        let (vars, general) = self.generic_application(symbol);
        self.facts.law("equality of closures", symbol, &vars, self.identity_of(closure, general));
        let mut table = self.closures.borrow_mut();
        table.symbols.insert(closure.clone(), symbol);
        table.closures.insert(symbol, closure.clone());
        drop(table);
        self.note_serializable(symbol);
        symbol
    }

    /// What tells the closure apart from others, besides its captures.
    fn identity_of(&self, closure: &Closure, value: Term) -> Term {
        let t = self.t;
        let tagged = |name: &'static str, number: i64| t.eq(self.model(name, &[], &[value], Sort::INT), t.int(number));
        if self.program[closure.function].lambda_of.is_some() {
            // The compiler is free to share code between lambdas, and to curry one that only makes a call.
            let mut instructions = self.cx.bytecode.body(closure.function).into_iter().flat_map(Body::instructions);
            let may_be_curried = instructions.any(|at| matches!(at.op, Instr::Call { .. }));
            return if may_be_curried { t.bool(true) } else { tagged("function tag", -1) };
        }
        let (name, mut table) = ((closure.function, closure.mask.clone()), self.closures.borrow_mut());
        if !table.names.contains(&name) {
            table.names.push(name.clone());
        }
        let number = table.names.iter().position(|known| *known == name).unwrap_or_default();
        let is_instance = !closure.type_args.is_empty() && !closure.type_args.iter().any(is_generic);
        let instance = is_instance.then(|| tagged("instance tag", table.constructors.len() as i64));
        t.and(tagged("function tag", number as i64), t.all(instance))
    }

    fn add_constructor(&self, symbol: Symbol, ty: Type) {
        let t = self.t;
        let (vars, general) = self.generic_application(symbol);
        let selectors: Vec<Symbol> =
            vars.iter().map(|&var| t.declare("captured", &[self.function_sort()], t.sort_of(var))).collect();
        let inverts =
            t.all(selectors.iter().zip(&vars).map(|(&selector, &var)| t.eq(t.apply(selector, &[general]), var)));
        self.facts.law("equality of closures", symbol, &vars, inverts);
        self.closures.borrow_mut().constructors.push(Constructor { symbol, ty, selectors });
    }

    pub fn add_spec_lambda(&self, symbol: Symbol, ty: Type, lambda: SpecLambda) {
        self.add_constructor(symbol, ty);
        self.closures.borrow_mut().lambdas.insert(symbol, Rc::new(lambda));
    }

    pub fn constructors(&self) -> Vec<Constructor> {
        self.closures.borrow().constructors.clone()
    }

    pub fn as_closure(&self, value: Term) -> Option<Rc<Closure>> {
        self.closures.borrow().closures.get(&self.symbol_of(value)?).cloned()
    }

    pub fn as_spec_lambda(&self, value: Term) -> Option<Rc<SpecLambda>> {
        self.closures.borrow().lambdas.get(&self.symbol_of(value)?).cloned()
    }

    pub fn is_function(&self, value: Term) -> bool {
        self.t.sort_of(value) == self.function_sort()
    }

    /// The values that `value` chooses between, each once, with the condition for it.
    pub fn variants_of(&self, value: Term) -> Vec<(Term, Term)> {
        let (t, mut variants) = (self.t, Vec::new());
        // Newer terms come first, so every condition is complete before it is passed on.
        let mut pending = BTreeMap::from([(value, t.bool(true))]);
        while let Some((value, condition)) = pending.pop_last() {
            let node = t.node(value);
            if node.op != Op::Ite {
                variants.push((condition, value));
                continue;
            }
            for (branch, taken) in [(node.args[1], node.args[0]), (node.args[2], t.not(node.args[0]))] {
                let known = pending.entry(branch).or_insert(t.bool(false));
                *known = t.or(*known, t.and(condition, taken));
            }
        }
        variants
    }

    /// That `claim` holds of whichever variant the value is.
    pub fn of_each_variant(&self, value: Term, claim: impl Fn(Term) -> Term) -> Term {
        self.t.all(
            self.variants_of(value).into_iter().map(|(condition, variant)| self.t.implies(condition, claim(variant))),
        )
    }

    /// The value with each of its variants replaced by its image, which is also given the condition for it.
    pub fn map_variants(&self, value: Term, image: impl Fn(Term, Term) -> Term) -> Term {
        let variants = self.variants_of(value);
        let images: Vec<(Term, Term)> =
            variants.iter().map(|&(condition, variant)| (condition, image(condition, variant))).collect();
        if images == variants { value } else { self.first_of(images).unwrap_or(value) }
    }
}
