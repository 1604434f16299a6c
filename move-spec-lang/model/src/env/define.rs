//! Checks the body and the specification of an item that is declared, and the invariants and axioms of a module.

use super::{Decl, Env, Item};
use crate::check::{Checker, type_params};
use crate::*;
use move_syntax::ast;

impl<'a> Env<'a> {
    pub(super) fn define(&mut self, module: ModuleId, decl: Decl<'a>, item: Item<'a>) {
        match (item, decl) {
            (Item::Function(id), Decl::Function(member, tree)) => self.define_function(id, member, tree),
            (Item::Struct(id), Decl::Struct(_, tree)) => {
                let members = self.members(module);
                let Some(blocks) = members.specs.get(tree.name.as_str()) else { return };
                let scope = self.program[id].scope.clone();
                let (spec, scope) = Checker::run(self, module, &scope, |it| it.struct_spec(id, tree, blocks));
                let defined = &mut self.program.structs[id.index()];
                (defined.spec, defined.scope) = (spec, scope);
            }
            (_, Decl::InSpec(block, member)) => self.define_in_spec(module, item, block, member),
            _ => {}
        }
    }

    fn define_function(&mut self, id: FunId, member: &'a ast::Member, tree: &'a ast::Function) {
        let Function { module, scope, result, .. } = self.program[id].clone();
        let mut acquires = None;
        let ((body, spec), scope) = Checker::run(self, module, &scope, |checker| {
            checker.name_type_params(&tree.signature.type_params);
            checker.name_params(&tree.signature);
            // With `reads`, `writes` or a wildcard, the list does not name all that is acquired.
            let is_named = |it: &ast::AccessSpecifier| {
                it.kind == ast::AccessKind::Acquires && !it.is_negated && it.resource.last().as_str() != "*"
            };
            acquires = tree.access.as_ref().map(|specifiers| checker.acquired(specifiers));
            acquires.take_if(|_| !tree.access.iter().flatten().all(is_named));
            let body = tree.body.as_ref().map(|body| checker.function_body(body, &result));
            (body, checker.function_spec(tree, &result))
        });
        let test = self.unit_test(module, &member.attributes, &tree.signature);
        let function = &mut self.program.functions[id.index()];
        (function.body, function.spec, function.scope) = (body, spec, scope);
        (function.acquires, function.test) = (acquires, test);
    }

    fn define_in_spec(&mut self, module: ModuleId, item: Item, block: &'a ast::SpecBlock, member: &'a ast::SpecMember) {
        match (item, &member.kind) {
            (Item::SpecFunction(id), ast::SpecMemberKind::Function(tree)) => {
                let SpecFunction { scope, result, .. } = self.program[id].clone();
                let (body, scope) = Checker::run(self, module, &scope, |checker| {
                    checker.enter_spec_item(block, &tree.signature.type_params);
                    checker.name_params(&tree.signature);
                    checker.spec_function_body(tree, &result)
                });
                let body = body.or_else(|| self.library_definition(id));
                let function = &mut self.program.spec_functions[id.index()];
                (function.body, function.scope) = (body, scope);
            }
            (Item::Lemma(id), ast::SpecMemberKind::Lemma(tree)) => {
                let scope = self.program[id].scope.clone();
                let (spec, scope) = Checker::run(self, module, &scope, |checker| {
                    checker.enter_spec_item(block, &tree.signature.type_params);
                    checker.name_params(&tree.signature);
                    checker.lemma_spec(&tree.spec)
                });
                let lemma = &mut self.program.lemmas[id.index()];
                (lemma.spec, lemma.scope) = (spec, scope);
            }
            (Item::Ghost(id), ast::SpecMemberKind::Ghost { type_params, initial: Some(initial), .. }) => {
                let Ghost { scope, ty, .. } = self.program[id].clone();
                let (initial, scope) = Checker::run(self, module, &scope, |checker| {
                    checker.enter_spec_item(block, type_params);
                    checker.check(initial, &ty)
                });
                let ghost = &mut self.program.ghosts[id.index()];
                (ghost.initial, ghost.scope) = (Some(initial), scope);
            }
            _ => {}
        }
    }

    /// The framework leaves `object::spec_exists_at` uninterpreted, which would make it the same in every state.
    fn library_definition(&self, id: SpecFunId) -> Option<Exp> {
        let SpecFunction { module, name, scope, loc, .. } = &self.program[id];
        let has_shape = scope.type_params.len() == 1 && matches!(scope.params(), [Local { ty: Type::Address, .. }]);
        (has_shape && name == "spec_exists_at" && self.program.module_name(*module) == "0x1::object").then(|| {
            ExpKind::Exists(Type::Param(0), Box::new(Exp::of_local(LocalId(0), Type::Address, *loc)))
                .at(Type::Bool, *loc)
        })
    }

    /// The pragmas, invariants and axioms in the `spec module` blocks.
    pub(super) fn define_module(&mut self, module: ModuleId) {
        for &block in &self.members(module).module_specs {
            for member in &block.members {
                let params = match &member.kind {
                    ast::SpecMemberKind::Condition(condition) => &condition.type_params[..],
                    ast::SpecMemberKind::Function(_)
                    | ast::SpecMemberKind::Lemma(_)
                    | ast::SpecMemberKind::Ghost { .. }
                    | ast::SpecMemberKind::Let { .. } => continue,
                    _ => &[],
                };
                let scope = Scope { type_params: type_params(self, params), ..Scope::default() };
                let (spec, scope) = Checker::run(self, module, &scope, |checker| {
                    checker.enter_spec_item(block, params);
                    checker.module_member(block, member)
                });
                self.add_module_spec(module, spec, &scope);
            }
        }
    }

    /// `spec` is as [`Checker::module_member`] gives it.
    fn add_module_spec(&mut self, module: ModuleId, spec: Spec, scope: &Scope) {
        self.program.modules[module.index()].pragmas.0.extend(spec.pragmas.0);
        for Condition { kind, properties, loc } in spec.conditions {
            let with_lets = |exp: Exp| {
                let lets = spec.lets.iter().map(|it| Statement::Let(it.pattern.clone(), Some(it.value.clone())));
                if spec.lets.is_empty() { exp } else { Exp::block(lets.collect(), exp, loc) }
            };
            let (scope, is_update) = (scope.clone(), matches!(kind, ConditionKind::Ensures(_)));
            match kind {
                ConditionKind::Assume(exp) => {
                    self.program.axioms.push(Axiom { module, loc, scope, exp: with_lets(exp) })
                }
                ConditionKind::Invariant(exp) | ConditionKind::Ensures(exp) => {
                    let exp = with_lets(exp);
                    self.program.invariants.push(GlobalInvariant { module, loc, scope, is_update, properties, exp })
                }
                _ => {}
            }
        }
    }
}
