//! Starts from the target modules and checks whatever they reach, until nothing is left.

use super::{Decl, Env, Part, Space};
use crate::check::{Checker, type_params};
use crate::*;
use move_syntax::{Diagnostic, Severity, ast};

impl<'a> Env<'a> {
    pub fn check_targets(&mut self) {
        if self.lacks_target {
            return;
        }
        let targets: Vec<_> = self.program.module_ids().filter(|&id| self.program[id].is_target).collect();
        for &module in &targets {
            self.reach_module(module);
            self.check_uses(module);
            // In this order, so that ids follow the source.
            for space in Space::ALL {
                self.reach_all(module, space);
            }
        }
        let mut known = None;
        self.drain();
        while known.replace(self.declared.len()) != Some(self.declared.len()) {
            self.reach_bystanders();
            self.drain();
        }
        targets.into_iter().for_each(|module| self.check_unused_schemas(module));
        self.drain();
    }

    pub(super) fn reach_module(&mut self, module: ModuleId) {
        if !std::mem::replace(&mut self.modules[module.index()].is_reached, true) {
            self.reached_modules.push(module);
        }
    }

    pub(super) fn reach_all(&mut self, module: ModuleId, space: Space) {
        for (_, name) in self.members(module).order.iter().filter(|(other, _)| *other == space) {
            self.item(module, space, name.as_str());
        }
    }

    fn drain(&mut self) {
        loop {
            if let Some((module, part, decl, item)) = self.queue.pop_front() {
                self.tolerating(part, |env| env.define(module, decl, item));
            } else if self.reached_modules.is_empty() {
                return;
            } else {
                for module in std::mem::take(&mut self.reached_modules) {
                    self.tolerating(Part::Module(module), |env| env.define_module(module));
                }
            }
        }
    }

    fn check_uses(&mut self, module: ModuleId) {
        let source = &self.modules[module.index()];
        let trees: Vec<_> = [source.tree].into_iter().chain(source.spec_modules.iter().copied()).collect();
        for member in trees.into_iter().flat_map(|tree| &tree.members) {
            match &member.kind {
                ast::MemberKind::Use(it) if self.is_enabled(&member.attributes) => self.check_use(module, it),
                _ => {}
            }
        }
    }

    /// A schema is checked where it is included, so those that never are get a check of their own.
    fn check_unused_schemas(&mut self, module: ModuleId) {
        let members = self.members(module);
        let schemas = members.order.iter().map(|(space, name)| members.decls[&(*space, name.as_str())]);
        let unused: Vec<_> = schemas
            .filter_map(|decl| if let Decl::Schema(block) = decl { Some(block) } else { None })
            .filter(|block| !self.used_schemas.contains(&block.loc))
            .collect();
        for block in unused {
            let ast::SpecTarget::Schema(name, params) = &block.target else { continue };
            let scope = Scope { type_params: type_params(self, params), ..Scope::default() };
            Checker::run(self, module, &scope, |checker| checker.lone_schema(block, params));
            if !name.as_str().starts_with("UNUSED") {
                let message = format!("unused schema {}::{name}", self.program[module].name);
                self.diagnostics.push(Diagnostic::new(Severity::Note, Some(block.loc), message));
            }
        }
    }
}
