//! Schemas. One is checked anew wherever it is included, with its variables standing for the arguments.

use super::conditions::{Draft, Site};
use super::{Binding, Checker, ERROR, Frame, broken, type_params};
use crate::env::{Item, Space};
use crate::*;
use move_syntax::{Diagnostic, Loc, ast};

/// The most conditions in one specification, and parts in one argument. Schemas that include each other twice over grow exponentially.
const MAX_SPEC_SIZE: usize = 20_000;

/// `Schema<T> { name: argument }`.
struct Instance<'a> {
    path: &'a ast::Path,
    type_args: &'a ast::TypeArgs,
    arguments: &'a [(ast::Name, ast::Exp)],
    loc: Loc,
}

impl<'a> Instance<'a> {
    fn of(exp: &'a ast::Exp) -> Option<Self> {
        match &exp.kind {
            ast::ExpKind::Name(path, type_args) => Some(Instance { path, type_args, arguments: &[], loc: exp.loc }),
            ast::ExpKind::Pack(path, type_args, arguments) => {
                Some(Instance { path, type_args, arguments, loc: exp.loc })
            }
            _ => None,
        }
    }

    /// Those in a schema expression.
    fn all(exp: &'a ast::Exp) -> Vec<Self> {
        match &exp.kind {
            ast::ExpKind::Binary(ast::BinaryOp::Implies, _, schema) | ast::ExpKind::If(_, schema, None) => {
                Self::all(schema)
            }
            ast::ExpKind::Binary(_, first, second) | ast::ExpKind::If(_, first, Some(second)) => {
                [first, second].into_iter().flat_map(|schema| Self::all(schema)).collect()
            }
            ast::ExpKind::Block(block) => block.result.iter().flat_map(Self::all).collect(),
            _ => Self::of(exp).into_iter().collect(),
        }
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn include(&mut self, schema: &'a ast::Exp, properties: &Properties, draft: &mut Draft) {
        match &schema.kind {
            ast::ExpKind::Binary(ast::BinaryOp::And, first, second) => {
                self.include(first, properties, draft);
                self.include(second, properties, draft);
            }
            ast::ExpKind::Binary(ast::BinaryOp::Implies, guard, schema) => {
                self.include_either(guard, schema, None, properties, draft)
            }
            ast::ExpKind::If(guard, then, otherwise) => {
                self.include_either(guard, then, otherwise.as_deref(), properties, draft)
            }
            ast::ExpKind::Block(block) if let (true, Some(inner)) = (block.statements.is_empty(), &block.result) => {
                self.include(inner, properties, draft)
            }
            _ => {
                let Some(instance) = Instance::of(schema) else {
                    return self.error(schema.loc, "expression construct not supported for schemas");
                };
                let first = draft.spec.conditions.len();
                self.include_instance(&instance, draft);
                for condition in &mut draft.spec.conditions[first..] {
                    for (name, value) in &properties.0 {
                        condition.properties.0.entry(name.clone()).or_insert_with(|| value.clone());
                    }
                }
            }
        }
    }

    fn include_either(
        &mut self,
        guard: &'a ast::Exp,
        then: &'a ast::Exp,
        otherwise: Option<&'a ast::Exp>,
        properties: &Properties,
        draft: &mut Draft,
    ) {
        let guard = self.with_old(true, |checker| checker.check(guard, &Type::Bool));
        let negated = ExpKind::Unary(UnaryOp::Not, Box::new(guard.clone())).at(Type::Bool, guard.loc);
        for (guard, schema) in [(guard, then)].into_iter().chain(otherwise.map(|schema| (negated, schema))) {
            let first = draft.spec.conditions.len();
            self.include(schema, properties, draft);
            for condition in &mut draft.spec.conditions[first..] {
                if let ConditionKind::Requires(_) | ConditionKind::AbortsIf { .. } = condition.kind {
                    self.require_pre_state(&guard);
                }
                restrict(condition, &guard);
            }
        }
    }

    fn include_instance(&mut self, instance: &Instance<'a>, draft: &mut Draft) {
        let Instance { path, loc, .. } = *instance;
        let Some((Item::Schema(module, block), _)) = self.find(path, &[Space::Schema]) else {
            self.undeclared(path, "schema");
            return;
        };
        let ast::SpecTarget::Schema(_, params) = &block.target else { return };
        self.env.used_schemas.insert(block.loc);
        if self.including.contains(&block.loc) {
            return self.error(loc, format!("cyclic schema dependency: `{path}` includes itself"));
        }
        self.inclusions += 1;
        if self.inclusions + draft.spec.conditions.len() + draft.spec.lets.len() > MAX_SPEC_SIZE {
            let outermost = self.including.first().copied().unwrap_or(loc);
            return self.error(outermost, format!("schemas expand to more than {MAX_SPEC_SIZE} conditions"));
        }
        let declared_params = type_params(self.env, params);
        let type_args = self.type_arguments(instance.type_args.as_deref(), &declared_params, loc);
        let variables = self.schema_variables(module, block, &mut Vec::new());
        let arguments = self.schema_arguments(instance, &variables, block, draft.site);

        let outer = std::mem::replace(&mut self.frame, Frame::new(module));
        self.including.push(block.loc);
        self.frame.type_names = params.iter().map(|param| param.name.as_str()).zip(type_args).collect();
        // A schema may speak of the results without declaring them.
        self.frame.names.extend(outer.names.iter().filter(|(_, it)| is_result(it)).cloned());
        self.add_uses(&block.uses);
        for (name, mut argument) in variables.into_iter().zip(arguments) {
            if let Some(variable) = declared_variables(block).find(|variable| variable.name.as_str() == name) {
                let ty = self.ty(&variable.ty);
                argument = self.coerce(argument, &ty);
            }
            self.bind_value(name, argument);
        }
        self.spec_blocks(&[block], draft);
        self.including.pop();
        self.frame = outer;
    }

    /// For each variable, the written argument, or else what its name means here.
    fn schema_arguments(
        &mut self,
        instance: &Instance<'a>,
        variables: &[&'a str],
        block: &ast::SpecBlock,
        site: Site,
    ) -> Vec<Exp> {
        self.env.check_distinct(instance.arguments.iter().map(|(name, _)| name));
        for (name, _) in instance.arguments.iter().filter(|(name, _)| !variables.contains(&name.as_str())) {
            self.error(name.loc, format!("`{name}` not declared in schema `{}`", instance.path));
        }
        let mut arguments = Vec::new();
        for &variable in variables {
            let name = ast::Name { text: variable.into(), loc: instance.loc };
            arguments.push(match instance.arguments.iter().find(|(name, _)| name.as_str() == variable) {
                Some((_, written)) => {
                    let argument = self.with_old(true, |checker| checker.exp(written, None));
                    self.check_let_conflict(&argument, block);
                    let mut size = 0;
                    argument.visit(&mut |_| size += 1);
                    match size > MAX_SPEC_SIZE {
                        true => {
                            self.fail(written.loc, format!("this argument grows to more than {MAX_SPEC_SIZE} parts"))
                        }
                        false => argument,
                    }
                }
                None if let Some(value) = self.bound_value(&name) => value,
                None if site == Site::Schema => broken(instance.loc),
                None => self
                    .fail(instance.loc, format!("`{name}` cannot be matched to an existing name in inclusion context")),
            });
        }
        arguments
    }

    /// The Aptos prover rejects an argument that names a `let` which the schema has too, so we do.
    fn check_let_conflict(&mut self, argument: &Exp, block: &ast::SpecBlock) {
        let ast::SpecTarget::Schema(schema, _) = &block.target else { return };
        let named = argument.free_locals().into_iter().filter(|local| self.spec_lets.contains_key(local));
        let named = named.map(|local| &self.scope.locals[local.index()]).filter(|local| !local.is_generated);
        let conflict = named.into_iter().find_map(|local| let_names(block).find(|(name, _)| *name == local.name));
        if let Some((name, loc)) = conflict.filter(|_| self.program()[self.frame.module].is_target) {
            let module = &self.program()[self.frame.module].name;
            let message = format!("A specification variable in the schema {module}::{schema} conflicts with...");
            let label = format!("...variable {name} defined here");
            self.diagnostics.push(Diagnostic::error(argument.loc, message).with_label(loc, label));
        }
    }

    /// Those that the schema declares, then those of the schemas it includes to which it gives no meaning.
    fn schema_variables(&mut self, module: ModuleId, block: &'a ast::SpecBlock, open: &mut Vec<Loc>) -> Vec<&'a str> {
        if let Some(known) = self.env.schema_variables.get(&block.loc) {
            return known.clone();
        }
        self.env.check_distinct(declared_variables(block).map(|variable| &variable.name));
        let mut variables: Vec<_> = declared_variables(block).map(|variable| variable.name.as_str()).collect();
        let outer = std::mem::replace(&mut self.frame, Frame::new(module));
        self.add_uses(&block.uses);
        open.push(block.loc);
        for member in &block.members {
            let ast::SpecMemberKind::Include { schema, .. } = &member.kind else { continue };
            for instance in Instance::all(schema) {
                let Some((Item::Schema(module, inner), _)) = self.find(instance.path, &[Space::Schema]) else {
                    continue;
                };
                if open.contains(&inner.loc) {
                    continue;
                }
                for name in self.schema_variables(module, inner, open) {
                    let is_given = instance.arguments.iter().any(|(given, _)| given.as_str() == name);
                    if !is_given && !variables.contains(&name) && !let_names(block).any(|(own, _)| own == name) {
                        variables.push(name);
                    }
                }
            }
        }
        open.pop();
        self.frame = outer;
        self.env.schema_variables.insert(block.loc, variables.clone());
        variables
    }

    pub fn lone_schema(&mut self, block: &'a ast::SpecBlock, type_params: &'a [ast::TypeParam]) {
        self.enter_spec_item(block, type_params);
        for name in ["result"].into_iter().chain(self.schema_variables(self.frame.module, block, &mut Vec::new())) {
            self.bind_value(name, Exp { ty: ERROR, ..Exp::unit(block.loc) });
        }
        for variable in declared_variables(block) {
            let ty = self.ty(&variable.ty);
            self.declare_local(&variable.name, ty);
        }
        self.including.push(block.loc);
        self.spec_blocks(&[block], &mut Draft::new(Site::Schema));
        // The function that includes it may be the one to define the states.
        self.labels.of_sequences.clear();
    }

    /// Includes the schemas that a `spec module` block applies to the function.
    pub(super) fn apply_schemas(&mut self, block: &'a ast::SpecBlock, function: &ast::Function, draft: &mut Draft) {
        for member in &block.members {
            let ast::SpecMemberKind::Apply { schema, to, except } = &member.kind else { continue };
            let Some(pattern) = to.iter().find(|pattern| matches_function(pattern, function)) else { continue };
            if except.iter().any(|pattern| matches_function(pattern, function)) {
                continue;
            }
            let outer_types = std::mem::take(&mut self.frame.type_names);
            self.scoped(|checker| {
                checker.name_type_params(&pattern.type_params);
                checker.add_uses(&block.uses);
                checker.include(schema, &Properties::default(), draft);
            });
            self.frame.type_names = outer_types;
        }
    }
}

fn is_result(binding: &Binding) -> bool {
    matches!(binding, Binding::Value(value) if matches!(value.kind, ExpKind::Result(_)))
}

fn declared_variables(block: &ast::SpecBlock) -> impl Iterator<Item = &ast::TypedName> {
    block.members.iter().filter_map(|it| if let ast::SpecMemberKind::Variable(it) = &it.kind { Some(it) } else { None })
}

fn let_names(block: &ast::SpecBlock) -> impl Iterator<Item = (&str, Loc)> {
    block.members.iter().filter_map(|member| match &member.kind {
        ast::SpecMemberKind::Let { pattern: ast::Pattern { kind: ast::PatternKind::Name(path, _), .. }, .. } => {
            Some((path.last().as_str(), member.loc))
        }
        _ => None,
    })
}

/// Makes a condition apply only where the guard holds. Permissions and abort codes stay as they are.
fn restrict(condition: &mut Condition, guard: &Exp) {
    use ConditionKind::*;
    let guarded = |op, exp: &mut Exp| *exp = Exp::predicate(op, guard.clone(), exp.take(), exp.loc);
    match &mut condition.kind {
        Requires(exp) | Ensures(exp) | Invariant(exp) | Assert(exp) | Assume(exp) => guarded(BinaryOp::Implies, exp),
        AbortsIf { condition, .. } | Emits { condition: Some(condition), .. } => guarded(BinaryOp::And, condition),
        Emits { condition, .. } => *condition = Some(guard.clone()),
        Update { target, value } => *value = Exp::if_else(guard.clone(), value.take(), target.clone(), value.loc),
        AbortsWith(_) | Modifies(_) | Decreases(_) => {}
    }
}

fn matches_function(pattern: &ast::FunctionPattern, function: &ast::Function) -> bool {
    let is_public = function.visibility == ast::Visibility::Public;
    pattern.is_public.is_none_or(|wanted| wanted == is_public)
        && (pattern.type_params.is_empty() || pattern.type_params.len() == function.signature.type_params.len())
        && matches_name(pattern.name.as_str(), function.name.as_str())
}

/// A `*` stands for any characters.
fn matches_name(pattern: &str, name: &str) -> bool {
    let Some((prefix, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, suffix) = rest.rsplit_once('*').unwrap_or(("", rest));
    let Some(name) = name.strip_prefix(prefix).and_then(|name| name.strip_suffix(suffix)) else { return false };
    middle.split('*').try_fold(name, |name, part| name.find(part).map(|at| &name[at + part.len()..])).is_some()
}
