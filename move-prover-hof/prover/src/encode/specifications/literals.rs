//! A lambda that is written as an argument of a spec function, and that the function only applies. It is a function of
//! mathematics and no value: its results are unbounded, and it is the same wherever it is written.

use super::Specs;
use super::env::{Env, Operand};
use crate::encode::error::Result;
use move_model::{Exp, ExpKind, Type};
use move_prover_ivl::{Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The body over variables that all lambdas share, so that equal texts give equal terms.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub params: Vec<Term>,
    /// For the parts that do not depend on the parameters. Their values are the operand's.
    captures: Vec<Term>,
    pub body: Term,
}

impl Literal {
    pub fn at(&self, t: &Terms, args: &[Term], captured: &[Term]) -> Term {
        let pairs = self.params.iter().zip(args).chain(self.captures.iter().zip(captured));
        t.substitute(self.body, &pairs.map(|(&var, &actual)| (var, actual)).collect::<Vec<_>>())
    }
}

/// The shared variables, by position and sort.
pub(super) type Variables = FxHashMap<(usize, Sort), Term>;

impl<'a> Specs<'a> {
    /// For a parameter that is only applied. A predicate has no range to leave, and so may stay a value.
    pub(super) fn applied_operand(&self, env: &Env<'a>, exp: &'a Exp) -> Result<Operand> {
        match (&exp.kind, env.ty(&exp.ty)) {
            (ExpKind::Lambda(lambda), Type::Function(ty))
                if ty.result != Type::Bool && !ty.params.iter().any(Type::is_mut_ref) =>
            {
                let params: Vec<Term> = ty.params.iter().map(|ty| self.t.bound("x", self.values.sort(ty))).collect();
                let (literal, captured) = self.shape_of(&params, self.apply_lambda(env, lambda, &params)?);
                Ok(Operand { literal: Some(literal), ..Operand::of(self.values.tuple(captured)) })
            }
            _ => self.literal_in(env, exp)?.map_or_else(|| self.operand(env, exp), Ok),
        }
    }

    fn literal_in(&self, env: &Env<'a>, exp: &Exp) -> Result<Option<Operand>> {
        let ExpKind::Local(local, _) = exp.kind else { return Ok(None) };
        Ok(self.lookup(env, local)?.filter(|operand| operand.literal.is_some()))
    }

    /// The result of a call, if `callee` names such a lambda.
    pub(super) fn apply_literal(&self, env: &Env<'a>, callee: &Exp, args: &'a [Exp]) -> Result<Option<Term>> {
        let Some(Operand { value, literal: Some(literal), .. }) = self.literal_in(env, callee)? else {
            return Ok(None);
        };
        let captured = (0..literal.captures.len())
            .map(|position| if literal.captures.len() == 1 { value } else { self.t.field(value, 0, position) });
        Ok(Some(literal.at(self.t, &self.eval_all(env, args)?, &captured.collect::<Vec<_>>())))
    }

    /// Also gives what it captures.
    pub(super) fn shape_of(&self, params: &[Term], body: Term) -> (Rc<Literal>, Vec<Term>) {
        let own: FxHashSet<Term> = params.iter().copied().collect();
        let shared: Vec<Term> = params.iter().enumerate().map(|(at, &param)| self.shared_variable(at, param)).collect();
        let mut shape =
            Shape { own, images: params.iter().copied().zip(shared.iter().copied()).collect(), captured: Vec::new() };
        let body = self.generalized(body, params.len(), &mut shape);
        let captures = shape.captured.iter().map(|part| shape.images[part]).collect();
        (Rc::new(Literal { params: shared, captures, body }), shape.captured)
    }

    /// Constants stay, or a product with one would no longer be linear.
    fn generalized(&self, term: Term, first_capture: usize, shape: &mut Shape) -> Term {
        let t = self.t;
        if let Some(&image) = shape.images.get(&term) {
            return image;
        }
        let is_constant = t.as_int(term).is_some() || t.as_bool(term).is_some();
        let image = if is_constant || t.free_vars(term).iter().any(|var| shape.own.contains(var)) {
            let term = self.with_own_variables(term, shape);
            t.map_children(term, &mut |part| self.generalized(part, first_capture, shape))
        } else {
            shape.captured.push(term);
            self.shared_variable(first_capture + shape.captured.len() - 1, term)
        };
        shape.images.insert(term, image);
        image
    }

    /// Quantifiers share their variables, also with those around the lambda and around its calls.
    fn with_own_variables(&self, term: Term, shape: &mut Shape) -> Term {
        let (t, node) = (self.t, self.t.node(term));
        let Some(binding) = node.op.binding() else { return term };
        let renamed: Vec<(Term, Term)> = binding.vars.iter().map(|&var| (var, t.bound("x", t.sort_of(var)))).collect();
        let vars: Vec<Term> = renamed.iter().map(|&(_, new)| new).collect();
        shape.own.extend(&vars);
        t.requantify(&node, vars, t.substitute(node.args[0], &renamed), &mut |part| t.substitute(part, &renamed))
    }

    fn shared_variable(&self, position: usize, like: Term) -> Term {
        let sort = self.t.sort_of(like);
        *self.literal_variables.borrow_mut().entry((position, sort)).or_insert_with(|| self.t.bound("x", sort))
    }
}

struct Shape {
    /// The parameters, and what the body's quantifiers bind.
    own: FxHashSet<Term>,
    images: FxHashMap<Term, Term>,
    captured: Vec<Term>,
}
