//! Function values: each closure is a constructor applied to its captures, and any other term is unknown.

use super::conformance::Origin;
use super::output::{MadeClosure, Shown};
use super::spec::Env;
use super::{Encoder, Mode};
use move_model::{Abilities, FunId, FunctionType, Lambda, LocalId, Type};
use move_prover_ivl::{Op, Sort, Symbol, Term};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

pub(super) struct Closure {
    pub function: FunId,
    pub type_args: Vec<Type>,
    pub mask: Vec<bool>,
}

impl Closure {
    /// The arguments of the underlying function.
    pub(super) fn all_args<T: Clone>(&self, captured: &[T], given: &[T]) -> Vec<T> {
        let (mut captured, mut given) = (captured.iter(), given.iter());
        self.mask
            .iter()
            .filter_map(|&is_captured| if is_captured { captured.next() } else { given.next() })
            .cloned()
            .collect()
    }
}

/// A lambda written in a specification.
pub(super) struct SpecLambda<'a> {
    pub lambda: &'a Lambda,
    /// What `env` has in place of the constructor's arguments.
    pub vars: Vec<Term>,
    pub env: Env<'a>,
}

#[derive(Clone)]
pub(super) struct Constructor {
    pub symbol: Symbol,
    pub ty: Type,
    /// The inverse of each argument.
    pub selectors: Vec<Symbol>,
}

#[derive(Default)]
pub(super) struct Closures<'a> {
    symbols: FxHashMap<(FunId, Vec<Type>, Vec<bool>), Symbol>,
    closures: FxHashMap<Symbol, Rc<Closure>>,
    lambdas: FxHashMap<Symbol, Rc<SpecLambda<'a>>>,
    pub constructors: Vec<Constructor>,
    /// The unknown values whose footprint is declared.
    pub origins: FxHashMap<Term, Rc<Origin<'a>>>,
    tags: Vec<(FunId, Vec<bool>)>,
}

impl<'a> Encoder<'a> {
    pub(super) fn closure(&mut self, function: FunId, type_args: Vec<Type>, mask: &[bool], captured: &[Term]) -> Term {
        let t = self.t;
        let params = self.program[function].scope.params().iter().zip(mask).filter(|(_, is_captured)| **is_captured);
        let shown: Vec<Shown> = params
            .zip(captured)
            .map(|((p, _), &term)| Shown { name: p.name.clone(), term, ty: p.ty.instantiate(&type_args) })
            .collect();
        let key = (function, type_args, mask.to_vec());
        let symbol = self.closures.symbols.get(&key).copied().unwrap_or_else(|| self.declare_closure(key, captured));
        let term = t.apply(symbol, captured);
        if self.mode == Mode::Verify && t.is_closed(term) && !self.out.closures.iter().any(|made| made.term == term) {
            self.out.closures.push(MadeClosure { term, function, mask: mask.to_vec(), captured: shown });
        }
        term
    }

    fn declare_closure(&mut self, key: (FunId, Vec<Type>, Vec<bool>), captured: &[Term]) -> Symbol {
        let t = self.t;
        let (function, type_args, mask) = key.clone();
        let sorts: Vec<Sort> = captured.iter().map(|&value| t.sort_of(value)).collect();
        let symbol = t.declare(&format!("closure {}", self.program[function].name), &sorts, self.function_sort());
        self.add_constructor(symbol, self.closure_type(function, &type_args, &mask));
        // The compiler is free to share code between lambdas, so only named functions are known to differ.
        if self.program[function].lambda_of.is_none() {
            let name = (function, mask.clone());
            if !self.closures.tags.contains(&name) {
                self.closures.tags.push(name.clone());
            }
            let number = self.closures.tags.iter().position(|known| *known == name).unwrap_or_default();
            let (vars, general) = self.generic_application(symbol);
            let (tag, _) = self.uninterpreted("function tag", &[], &[general], Sort::INT);
            self.define(symbol, &vars, t.eq(tag, t.int(number)));
        }
        self.closures.symbols.insert(key, symbol);
        self.closures.closures.insert(symbol, Rc::new(Closure { function, type_args, mask }));
        symbol
    }

    fn add_constructor(&mut self, symbol: Symbol, ty: Type) {
        let t = self.t;
        let (vars, general) = self.generic_application(symbol);
        let selectors: Vec<Symbol> =
            vars.iter().map(|&var| t.declare("captured", &[self.function_sort()], t.sort_of(var))).collect();
        let inverts =
            t.all(selectors.iter().zip(&vars).map(|(&selector, &var)| t.eq(t.apply(selector, &[general]), var)));
        self.define(symbol, &vars, inverts);
        self.closures.constructors.push(Constructor { symbol, ty, selectors });
    }

    pub(super) fn add_spec_lambda(
        &mut self,
        symbol: Symbol,
        ty: Type,
        lambda: &'a Lambda,
        vars: Vec<Term>,
        env: Env<'a>,
    ) {
        self.add_constructor(symbol, ty);
        self.closures.lambdas.insert(symbol, Rc::new(SpecLambda { lambda, vars, env }));
    }

    pub(super) fn closure_type(&self, function: FunId, type_args: &[Type], mask: &[bool]) -> Type {
        let function = &self.program[function];
        let params = function.scope.params().iter().zip(mask).filter(|(_, is_captured)| !**is_captured);
        let params = params.map(|(param, _)| param.ty.clone()).collect();
        let signature = FunctionType { params, result: function.result.clone(), abilities: Abilities::default() };
        Type::Function(Arc::new(signature)).instantiate(type_args)
    }

    pub(super) fn as_closure(&self, value: Term) -> Option<Rc<Closure>> {
        self.closures.closures.get(&self.symbol_of(value)?).cloned()
    }

    pub(super) fn as_spec_lambda(&self, value: Term) -> Option<Rc<SpecLambda<'a>>> {
        self.closures.lambdas.get(&self.symbol_of(value)?).cloned()
    }

    /// What a call of the value may touch, apart from what the function values passed to it touch.
    pub(super) fn footprint_of_value(&mut self, value: Term) -> Footprint {
        let node = self.t.node(value);
        if node.op == Op::Ite {
            let mut footprint = self.footprint_of_value(node.args[1]);
            footprint.include(&self.footprint_of_value(node.args[2]));
            return footprint;
        }
        if let Some(closure) = self.as_closure(value) {
            let captured: Vec<Option<Term>> = node.args.iter().copied().map(Some).collect();
            let args = closure.all_args(&captured, &vec![None; closure.mask.len()]);
            return self.footprint_given(closure.function, &closure.type_args, &args);
        }
        if self.as_spec_lambda(value).is_some() {
            return Footprint::default();
        }
        self.origin_of(value).map_or_else(Footprint::any, |origin| origin.footprint.clone())
    }

    pub(super) fn footprint_of_call(&mut self, function: FunId, type_args: &[Type], args: &[Term]) -> Footprint {
        self.footprint_given(function, type_args, &args.iter().copied().map(Some).collect::<Vec<_>>())
    }

    fn footprint_given(&mut self, function: FunId, type_args: &[Type], args: &[Option<Term>]) -> Footprint {
        self.with_arguments(self.cx.bytecode.footprint(function).instantiate(type_args), args)
    }

    /// Puts the footprints of the given arguments in place of the parameters that may be called.
    pub(super) fn with_arguments(&mut self, mut footprint: Footprint, args: &[Option<Term>]) -> Footprint {
        for LocalId(param) in std::mem::take(&mut footprint.invoked) {
            match args.get(param as usize).copied().flatten() {
                Some(value) if self.t.sort_of(value) == self.function_sort() => {
                    footprint.include(&self.footprint_of_value(value))
                }
                Some(_) => footprint.include(&Footprint::any()),
                None => {}
            }
        }
        footprint
    }
}
