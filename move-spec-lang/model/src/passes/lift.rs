//! Turns lambdas into closures: of the function that they only curry, or else of a new function that holds their body.

use super::captures::modified_capture;
use super::inline::Expander;
use crate::*;
use move_syntax::Diagnostic;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

impl Expander<'_, '_> {
    pub fn lift_lambdas(&mut self, exp: &mut Exp, in_spec: bool) {
        // Taken first, since an inner lambda that is curried loses its specification and what that names.
        let named = matches!(exp.kind, ExpKind::Lambda(_)).then(|| exp.free_locals()).unwrap_or_default();
        exp.children_by_mode().into_iter().for_each(|(child, is_spec)| self.lift_lambdas(child, in_spec || is_spec));
        let ExpKind::Lambda(lambda) = &exp.kind else { return };
        let (curried, has_spec) = (lambda.curried(&self.env.program), lambda.spec.is_some());
        if in_spec {
            if let Some(closure) = curried.filter(|_| !has_spec) {
                exp.kind = closure;
            }
            return;
        }
        let given = if let Type::Function(ty) = &exp.ty { &ty.params[..] } else { &[] };
        if let Some((param, _)) =
            lambda.params.iter().zip(given).find(|(it, ty)| ty.is_mut_ref() && !it.ty.is_mut_ref())
        {
            self.env.error(param.loc, "only a lambda for an inline function may take `&` where it is given `&mut`");
        }
        if let Some((local, loc)) = modified_capture(exp) {
            let name = &self.scope.locals[local.index()].name;
            self.env.error(loc, format!("captured variable `{name}` cannot be modified inside of a lambda"));
        }
        // A specification does not change what the compiler makes of a lambda, so it is verified on a copy.
        if curried.is_some() && has_spec {
            self.lift(exp, true);
        }
        if let Some(closure) = curried.or_else(|| self.lift_capturing(exp, named, false)) {
            exp.kind = closure;
            self.check_closure(exp);
        }
    }

    /// A closure that does what a lambda argument of an inline function does, unless that modifies what it captures.
    pub fn lift_for_specs(&mut self, lambda: &Exp) -> Option<Exp> {
        if modified_capture(lambda).is_some() {
            return None;
        }
        let mut lambda = lambda.clone();
        lambda.children_by_mode().into_iter().for_each(|(child, is_spec)| self.lift_lambdas(child, is_spec));
        let curried = match &lambda.kind {
            ExpKind::Lambda(inner) if inner.spec.is_none() => inner.curried(&self.env.program),
            _ => None,
        };
        Some(curried.or_else(|| self.lift(&lambda, true))?.at(lambda.ty, lambda.loc))
    }

    /// A closure that runs the lambda's code on its own copies of what it captures.
    pub fn lift_with_own_captures(&mut self, lambda: &Exp) -> Option<Exp> {
        let mut lambda = lambda.clone();
        lambda.children_by_mode().into_iter().for_each(|(child, is_spec)| self.lift_lambdas(child, is_spec));
        Some(self.lift(&lambda, true)?.at(lambda.ty, lambda.loc))
    }

    /// A closure that takes the `changed` captures before the lambda's arguments, and gives their new values.
    pub fn lift_as_step(&mut self, lambda: &Exp, changed: &[LocalId]) -> Option<Exp> {
        let (ExpKind::Lambda(inner), Type::Function(ty), loc) = (&lambda.kind, &lambda.ty, lambda.loc) else {
            return None;
        };
        let (mut params, mut values, mut statements) = (Vec::new(), Vec::new(), Vec::new());
        for &local in changed {
            let ty = self.scope.locals[local.index()].ty.clone();
            let own = (Pattern::bind(local, ty.clone(), loc), Exp::of_local(local, ty.clone(), loc));
            let (param, value) =
                if ty.is_mut_ref() { self.scope.temporary("referent", ty.dereferenced(), loc) } else { own.clone() };
            if ty.is_mut_ref() {
                let borrow = ExpKind::Borrow { mutable: true, place: Box::new(value.clone()) }.at(ty, loc);
                statements.push(Statement::Let(own.0, Some(borrow)));
            }
            params.push(param);
            values.push(value);
        }
        statements.push(Statement::Exp(inner.body.clone()));
        let types = values.iter().map(|value| value.ty.clone()).chain(ty.params.iter().cloned()).collect();
        let body = Exp::block(statements, Exp::tuple(values, loc), loc);
        let ty = FunctionType { params: types, result: body.ty.clone(), abilities: Abilities::NONE };
        params.extend(inner.params.iter().cloned());
        let step = ExpKind::Lambda(Box::new(Lambda { params, body, spec: None }));
        self.lift_with_own_captures(&step.at(Type::Function(ty.into()), loc))
    }

    /// `is_copy` says that no code calls the function, because the lambda is curried or expanded in place.
    fn lift(&mut self, exp: &Exp, is_copy: bool) -> Option<ExpKind> {
        self.lift_capturing(exp, exp.free_locals(), is_copy)
    }

    fn lift_capturing(&mut self, exp: &Exp, captured: BTreeSet<LocalId>, is_copy: bool) -> Option<ExpKind> {
        let (ExpKind::Lambda(lambda), Type::Function(ty)) = (&exp.kind, &exp.ty) else { return None };
        let Lambda { params, mut body, spec } = (**lambda).clone();
        let mut spec = spec.unwrap_or_default();
        let captured = Vec::from_iter(captured);
        let mut own = captured.clone();
        let mut statements = Vec::new();
        for (param, given) in params.into_iter().zip(&ty.params) {
            if let (PatternKind::Bind(local), true) = (&param.kind, param.ty.is_mut_ref() == given.is_mut_ref()) {
                own.push(*local);
                continue;
            }
            let (whole, value) = self.scope.temporary("argument", given, param.loc);
            own.extend(whole.bound_locals());
            if !spec.exps().is_empty() && !param.bound_locals().is_empty() {
                spec.lets.insert(0, SpecLet { pattern: param.clone(), value: value.clone(), is_post: false });
            }
            statements.push(Statement::Let(param, Some(value)));
        }
        if !statements.is_empty() {
            body = Exp::block(statements, body, exp.loc);
        }
        if is_copy {
            spec.pragmas.0.remove("opaque");
        }
        let param_count = own.len();
        spec.own_binders(&mut own);
        [&body].into_iter().chain(spec.exps()).for_each(|root| root.visit(&mut |part| part.own_binders(&mut own)));
        let mut scope = Scope { locals: Vec::new(), param_count, ..self.scope.clone() };
        let mut renumbering = Renumbering::default();
        for local in own {
            renumbering.0.entry(local).or_insert_with(|| scope.add(self.scope.locals[local.index()].clone()));
        }
        body.rewrite(&mut renumbering);
        spec.rewrite(&mut renumbering);

        let parent = self.function?;
        self.lambda_count += 1;
        let functions = &mut self.env.program.functions;
        let type_args = (0..scope.type_params.len() as u16).map(Type::Param).collect();
        functions.push(Function {
            module: self.module,
            name: format!("__lambda__{}__{}", self.lambda_count, functions[parent.index()].name),
            loc: exp.loc,
            name_loc: exp.loc,
            visibility: Visibility::Private,
            is_entry: false,
            is_native: false,
            is_inline: is_copy,
            is_persistent: false,
            has_module_lock: false,
            lambda_of: Some(parent),
            test: None,
            scope,
            result: ty.result.clone(),
            acquires: None,
            body: Some(body),
            spec,
            spec_blocks: Vec::new(),
        });
        let mask = (0..param_count).map(|position| position < captured.len()).collect();
        let read = |local: LocalId| Exp::of_local(local, self.scope.locals[local.index()].ty.clone(), exp.loc);
        let function = FunId(functions.len() as u32 - 1);
        Some(ExpKind::Closure { function, type_args, mask, captured: captured.into_iter().map(read).collect() })
    }

    /// A closure has no ability that a captured value lacks, and is stored only if its function stays.
    fn check_closure(&mut self, closure: &Exp) {
        let (ExpKind::Closure { function, captured, .. }, Type::Function(ty)) = (&closure.kind, &closure.ty) else {
            return;
        };
        let (program, params) = (&self.env.program, &self.scope.type_params);
        let mut problems = Vec::new();
        if ty.abilities.store && !program[*function].is_storable() {
            problems.push(match program[*function].lambda_of {
                Some(_) => "this lambda lacks the `store` ability: it must only pass arguments to a function".into(),
                None => format!(
                    "function `{}` lacks the `store` ability: it is neither public nor `#[persistent]`",
                    program[*function].name
                ),
            });
        }
        for value in captured {
            let (name, missing) =
                (program.type_name(&value.ty, params), ty.abilities.without(program.abilities(&value.ty, params)));
            if let Type::Ref { .. } = value.ty {
                problems.push(format!("a captured value cannot be a reference, but has type `{name}`"));
            } else if !missing.is_empty() {
                problems.push(format!("a captured value of type `{name}` is missing required ability `{missing}`"));
            }
        }
        if program[self.module].is_target {
            self.env.diagnostics.extend(problems.into_iter().map(|problem| Diagnostic::error(closure.loc, problem)));
            self.env.require_version(self.module, 2, "function values", closure.loc);
        }
    }
}

/// From the locals of the enclosing function to those of the lifted one.
#[derive(Default)]
struct Renumbering(FxHashMap<LocalId, LocalId>);

impl Rewriter for Renumbering {
    fn local(&mut self, local: &mut LocalId) {
        *local = *self.0.get(local).unwrap_or(local);
    }

    fn visible(&mut self, locals: &mut Vec<LocalId>) {
        *locals = locals.iter().filter_map(|local| self.0.get(local).copied()).collect();
    }
}
