//! Expands the calls of inline functions in one item, substituting their lambda arguments.

use super::captures::changed_captures;
use super::predicates::Expansion;
use super::{Body, access, purity};
use crate::env::Env;
use crate::*;
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashMap;

/// The most expressions that expansion may add to one item. Each level of nesting can double their number.
const MAX_GROWTH: usize = 250_000;

/// The inline functions as they were typed.
pub(super) struct Templates(FxHashMap<FunId, (Scope, Exp)>);

impl Templates {
    pub fn of(program: &Program) -> Templates {
        let expanded = program.function_ids().filter(|&id| is_expanded(program, id));
        Templates(
            expanded.filter_map(|id| Some((id, (program[id].scope.clone(), program[id].body.clone()?)))).collect(),
        )
    }
}

/// Whether an inline function is also verified on its own.
pub(super) fn has_contract(function: &Function) -> bool {
    !function.spec_blocks.is_empty() && !function.scope.params().iter().any(|it| matches!(it.ty, Type::Function(_)))
}

pub(super) fn is_expanded(program: &Program, id: FunId) -> bool {
    program[id].is_inline && !(has_contract(&program[id]) && program.pragma_is_set(id, "opaque"))
}

pub(super) struct Expander<'x, 'a> {
    pub env: &'x mut Env<'a>,
    templates: &'x Templates,
    pub module: ModuleId,
    pub function: Option<FunId>,
    pub scope: &'x mut Scope,
    pub lambda_count: usize,
    loop_count: u32,
    growth: usize,
}

/// A lambda that is given to an inline function.
pub(super) struct Argument {
    pub lambda: Exp,
    /// Whether the call is in a specification.
    pub in_spec: bool,
    /// Remembers the state in which its code starts.
    pub before_call: Option<SpecLet>,
    /// The closure that specifications name in its place.
    lifted: Option<Exp>,
}

pub(super) fn expand(env: &mut Env, templates: &Templates, body: Body) {
    let Body { module, function, scope, code, specs } = body;
    let mut expander = Expander { env, templates, module, function, scope, lambda_count: 0, loop_count: 0, growth: 0 };
    if let (Some(code), Some(function)) = (code, function) {
        code.visit_code(&mut |exp| {
            if let ExpKind::Loop(repeat) = &exp.kind {
                expander.loop_count = expander.loop_count.max(repeat.id.0 + 1);
            }
        });
        expander.expand(code, false);
        access::check_expanded(expander.env, function, code);
        expander.lift_lambdas(code, false);
    }
    for exp in specs {
        expander.expand(exp, true);
        expander.lift_lambdas(exp, true);
    }
}

impl Expander<'_, '_> {
    fn expand(&mut self, exp: &mut Exp, in_spec: bool) {
        exp.children_by_mode().into_iter().for_each(|(child, is_spec)| self.expand(child, in_spec || is_spec));
        self.fold_without_captures(exp);
        let ExpKind::Call { function, type_args, args } = &mut exp.kind else { return };
        let library = self.env.program[*function].module;
        let Some((scope, template)) = self.templates.0.get(function) else { return };
        if type_args.iter().any(Type::is_too_large) {
            return self.env.error(exp.loc, "a type argument grows too large as inline functions are expanded");
        }
        if !self.grow_by(template, exp.loc) {
            return;
        }
        let mut body = template.clone();
        self.check_no_return(&body, "an inline function");
        let first_local = self.scope.locals.len() as u32;
        let first_label = self.scope.labels.len() as u32;
        let instantiated = |it: &Local| Local { ty: it.ty.instantiate(type_args), is_generated: true, ..it.clone() };
        self.scope.locals.extend(scope.locals.iter().map(instantiated));
        self.scope.labels.extend(scope.labels.iter().cloned());
        let params = (first_local..).map(LocalId).zip(std::mem::take(args).into_iter().map(unbraced_function));
        let (lambdas, values): (Vec<_>, Vec<_>) = params.partition(|(_, arg)| is_lambda(&self.env.program, arg));
        let substituted = lambdas.iter().map(|(param, _)| *param).collect();
        let is_function = |(_, arg): &&(LocalId, Exp)| matches!(arg.ty, Type::Function(_));
        let function_params =
            lambdas.iter().chain(values.iter().filter(is_function)).map(|(param, _)| *param).collect();
        let first_loop = self.loop_count;
        let loop_count = &mut self.loop_count;
        body.rewrite(&mut Instantiation { type_args, first_local, first_label, first_loop, loop_count, substituted });

        let mut statements = Vec::new();
        let params: Vec<_> = values.iter().map(|(param, _)| *param).collect();
        for (param, value) in values {
            // A function value keeps the abilities it has beyond those of the parameter.
            if let Type::Function(_) = value.ty {
                self.scope.locals[param.index()].ty = value.ty.clone();
            }
            statements.push(Statement::Let(Pattern::bind(param, value.ty.clone(), value.loc), Some(value)));
        }
        statements.extend(self.remember_entry_values(&mut body, &params));
        let mut lambdas = lambdas.into_iter().map(|(param, lambda)| (param, self.argument(lambda, in_spec))).collect();
        if !in_spec {
            let mut expansion = Expansion::new(&body, &mut lambdas, function_params, library);
            self.resolve_predicates(&mut body, &mut expansion, false);
            statements.extend(remembering(expansion.remembered, exp.loc));
        }
        self.substitute(&mut body, &mut lambdas, in_spec);
        if in_spec {
            purity::read_as_spec(&mut body);
        }
        self.expand(&mut body, in_spec);
        exp.kind = expansion(statements, body, in_spec, exp.loc);
    }

    fn grow_by(&mut self, added: &Exp, loc: Loc) -> bool {
        if self.growth > MAX_GROWTH {
            return false;
        }
        added.visit(&mut |_| self.growth += 1);
        if self.growth > MAX_GROWTH {
            let loc = self.function.map_or(loc, |function| self.env.program[function].name_loc);
            self.env.error(loc, format!("inline functions expand to more than {MAX_GROWTH} expressions here"));
        }
        self.growth <= MAX_GROWTH
    }

    fn check_no_return(&mut self, exp: &Exp, place: &str) {
        match exp.kind {
            ExpKind::Return(_) => self.env.error(exp.loc, format!("`return` is not allowed in {place}")),
            ExpKind::Lambda(_) => {}
            _ => exp.children().into_iter().for_each(|child| self.check_no_return(child, place)),
        }
    }

    /// Its code is expanded where it is called, so its own specification is verified on a lifted copy.
    fn argument(&mut self, mut lambda: Exp, in_spec: bool) -> Argument {
        if let ExpKind::Pack { fields, .. } = &mut lambda.kind {
            lambda = fields.remove(0);
        }
        let mut lifted = None;
        if let ExpKind::Lambda(inner) = &lambda.kind {
            self.check_no_return(&inner.body, "a lambda that is given to an inline function");
            if let Some(spec) = inner.spec.as_ref().filter(|_| !in_spec) {
                lifted = self.lift_for_specs(&lambda);
                let changed = changed_captures(&lambda);
                let names_changed = |exp: &&Exp| lifted.is_none() && !exp.free_locals().is_disjoint(&changed);
                if lifted.is_none() {
                    self.lift_with_own_captures(&lambda);
                }
                if let Some(condition) = spec.exps().into_iter().find(names_changed) {
                    let message =
                        "the specification of a lambda that names a capture which it modifies is not supported";
                    self.env.diagnostics.push(Diagnostic::error(condition.loc, message));
                }
            }
        }
        if let (ExpKind::Lambda(inner), false) = (&mut lambda.kind, in_spec) {
            inner.spec = None;
        }
        Argument { lambda, in_spec, before_call: None, lifted }
    }

    fn substitute(&mut self, exp: &mut Exp, lambdas: &mut FxHashMap<LocalId, Argument>, in_spec: bool) {
        let named = |exp: &Exp| function_in_local(exp).filter(|local| lambdas.contains_key(local));
        let called = if let ExpKind::Invoke { callee, .. } = &exp.kind { named(callee) } else { None };
        // Imperative code cannot stand in a specification, which calls its closure instead.
        let needs_closure =
            |it: &Argument| !it.in_spec && purity::is_pure_but_imperative(&self.env.program, &it.lambda);
        let called = called.filter(|param| !(in_spec && needs_closure(&lambdas[param])));
        if let Some(argument) = named(exp).and_then(|param| lambdas.get_mut(&param)) {
            let value =
                if in_spec && !argument.in_spec { self.lifted(argument, exp.loc) } else { self.copy(&argument.lambda) };
            match exp.ty {
                Type::Struct(..) => exp.kind = ExpKind::Pack { variant: 0, fields: vec![value] },
                _ => *exp = value,
            }
            return;
        }
        for (child, is_spec) in exp.children_by_mode().into_iter().skip(usize::from(called.is_some())) {
            self.substitute(child, lambdas, in_spec || is_spec);
        }
        if let (Some(param), ExpKind::Invoke { args, .. }) = (called, &mut exp.kind)
            && let ExpKind::Lambda(lambda) = self.copy(&lambdas[&param].lambda).kind
        {
            let bindings = lambda.params.into_iter().zip(std::mem::take(args));
            let mut statements: Vec<_> = bindings.map(|(param, arg)| Statement::Let(param, Some(arg))).collect();
            statements
                .extend(remembering(Vec::from_iter(lambdas[&param].before_call.clone().filter(|_| !in_spec)), exp.loc));
            exp.kind = expansion(statements, lambda.body, in_spec, exp.loc);
            if in_spec {
                purity::read_as_spec(exp);
            }
        }
    }

    pub(super) fn lifted(&mut self, argument: &mut Argument, named_at: Loc) -> Exp {
        argument.lifted = argument.lifted.take().or_else(|| self.lift_for_specs(&argument.lambda));
        argument.lifted.clone().unwrap_or_else(|| {
            let message = "a specification cannot name a lambda that modifies what it captures, except in `folds_of`, \
                           `ensures_of`, `requires_of` and `unchanged_of`";
            self.env
                .diagnostics
                .push(Diagnostic::error(argument.lambda.loc, message).with_label(named_at, "named here"));
            Exp::unit(named_at)
        })
    }

    /// With locals and loops of its own.
    fn copy(&mut self, original: &Exp) -> Exp {
        if !self.grow_by(original, original.loc) {
            return Exp::unit(original.loc);
        }
        let mut renaming = Renaming::default();
        let mut bound = Vec::new();
        original.visit(&mut |exp| {
            exp.own_binders(&mut bound);
            if let ExpKind::Loop(repeat) = &exp.kind {
                renaming.loops.insert(repeat.id, LoopId(self.loop_count));
                self.loop_count += 1;
            }
        });
        for local in bound {
            renaming.locals.insert(local, self.scope.add(self.scope.locals[local.index()].clone()));
        }
        let mut copy = original.clone();
        copy.rewrite(&mut renaming);
        copy
    }

    /// `old(parameter)` in an inline function is its value where the expansion starts. Gives the block that keeps them.
    fn remember_entry_values(&mut self, body: &mut Exp, params: &[LocalId]) -> Option<Statement> {
        let mut lets = Vec::new();
        let mut renaming = Renaming::default();
        body.visit(&mut |exp| {
            let ExpKind::Old(inner) = &exp.kind else { return };
            for param in inner.free_locals().into_iter().filter(|local| params.contains(local)) {
                renaming.locals.entry(param).or_insert_with(|| {
                    let Local { name, ty, .. } = self.scope.locals[param.index()].clone();
                    let (pattern, _) = self.scope.temporary(&name, ty.dereferenced(), exp.loc);
                    let value = Exp::of_local(param, pattern.ty.clone(), exp.loc);
                    lets.push(SpecLet { pattern, value, is_post: false });
                    LocalId(self.scope.locals.len() as u32 - 1)
                });
            }
        });
        if !lets.is_empty() {
            body.rewrite(&mut EntryValues(renaming));
        }
        remembering(lets, body.loc)
    }
}

/// The `let`s of a `spec` block without conditions stay in force for the rest of the enclosing block.
fn remembering(lets: Vec<SpecLet>, loc: Loc) -> Option<Statement> {
    let spec = Some(Spec { lets, ..Spec::default() }).filter(|spec| !spec.lets.is_empty())?;
    Some(Statement::Exp(ExpKind::Spec(Box::new(spec)).at(Type::unit(), loc)))
}

/// In code it binds something even without parameters, since the compiler curries no lambda through an expansion.
fn expansion(mut bindings: Vec<Statement>, body: Exp, in_spec: bool, loc: Loc) -> ExpKind {
    if bindings.is_empty() && !in_spec {
        bindings.push(Statement::binding_nothing(loc));
    }
    Exp::block(bindings, body, loc).kind
}

/// The compiler expands a lambda in braces like any other.
fn unbraced_function(exp: Exp) -> Exp {
    match exp.kind {
        ExpKind::Block { statements, result: Some(result) }
            if statements.is_empty() && matches!(exp.ty, Type::Function(_)) =>
        {
            unbraced_function(*result)
        }
        kind => Exp { kind, ..exp },
    }
}

/// Also one in a wrapper struct.
fn is_lambda(program: &Program, exp: &Exp) -> bool {
    match (&exp.kind, &exp.ty) {
        (ExpKind::Pack { fields, .. }, Type::Struct(id, _)) if program[*id].wrapped_function().is_some() => {
            is_lambda(program, &fields[0])
        }
        (kind, _) => matches!(kind, ExpKind::Lambda(_)),
    }
}

/// The local that the expression reads, or whose only field it takes.
pub(super) fn function_in_local(exp: &Exp) -> Option<LocalId> {
    let whole = match &exp.unbraced().kind {
        ExpKind::Select { base, .. } => base,
        ExpKind::Block { statements, result: Some(result) } => match (statements.as_slice(), &result.kind) {
            ([Statement::Let(pattern, Some(value))], ExpKind::Local(part, _)) if pattern.bound_locals() == [*part] => {
                value
            }
            _ => return None,
        },
        _ => exp.unbraced(),
    };
    if let ExpKind::Local(local, _) = whole.kind { Some(local) } else { None }
}

/// Moves the body of an inline function into the scope of its caller.
struct Instantiation<'x> {
    type_args: &'x [Type],
    first_local: u32,
    first_label: u32,
    first_loop: u32,
    loop_count: &'x mut u32,
    substituted: Vec<LocalId>,
}

impl Rewriter for Instantiation<'_> {
    fn ty(&mut self, ty: &mut Type) {
        *ty = ty.instantiate(self.type_args);
    }

    fn local(&mut self, local: &mut LocalId) {
        local.0 += self.first_local;
    }

    fn label(&mut self, label: &mut LabelId) {
        label.0 += self.first_label;
    }

    fn loop_id(&mut self, id: &mut LoopId) {
        id.0 += self.first_loop;
        *self.loop_count = (*self.loop_count).max(id.0 + 1);
    }

    fn exp(&mut self, exp: &mut Exp) {
        if let ExpKind::Loop(repeat) = &mut exp.kind {
            repeat.is_inlined = true;
            repeat.visible.retain(|local| !self.substituted.contains(local));
        }
    }
}

#[derive(Default)]
struct Renaming {
    locals: FxHashMap<LocalId, LocalId>,
    loops: FxHashMap<LoopId, LoopId>,
}

impl Rewriter for Renaming {
    fn local(&mut self, local: &mut LocalId) {
        *local = *self.locals.get(local).unwrap_or(local);
    }

    fn loop_id(&mut self, id: &mut LoopId) {
        *id = *self.loops.get(id).unwrap_or(id);
    }
}

/// Renames locals under `old`, and drops an `old` that then has no meaning.
struct EntryValues(Renaming);

impl Rewriter for EntryValues {
    fn exp(&mut self, exp: &mut Exp) {
        if let ExpKind::Old(inner) = &mut exp.kind {
            inner.rewrite(&mut self.0);
            if super::olds::depends_on_locals_only(inner) {
                *exp = inner.take();
            }
        }
    }
}
