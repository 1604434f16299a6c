//! Chooses the modules of the program among the files, and gives them their ids and spec modules.

use super::{Env, ModuleSource};
use crate::*;
use move_syntax::{Diagnostic, ast};
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::rc::Rc;

impl<'a> Env<'a> {
    pub(super) fn index_modules(&mut self) {
        let files = self.distinct_files();
        // For a module that is left out or replaced: the roles and packages of the files that declare it.
        let mut left_out: FxHashMap<(BigUint, &str), Vec<&SourceFile>> = FxHashMap::default();
        for &file in &files {
            for tree in &file.tree.modules {
                match &tree.kind {
                    ast::ModuleKind::Code(path) => {
                        let Some(key) = self.module_key(file, path) else { continue };
                        if !self.is_enabled(&tree.attributes) || self.is_replaced(&key, file, path) {
                            left_out.entry(key).or_default().push(file);
                            continue;
                        }
                        let id = self.add_module(file, tree, key.0.clone(), key.1);
                        self.module_ids.insert(key, id);
                    }
                    ast::ModuleKind::Script if file.role == Role::Target && self.is_enabled(&tree.attributes) => {
                        self.add_module(file, tree, (BigUint::from(1u8) << 256) - 1u8, script_name(tree));
                    }
                    _ => {}
                }
            }
        }
        for &file in &files {
            for tree in &file.tree.modules {
                let ast::ModuleKind::Spec(path) = &tree.kind else { continue };
                let Some(key) = self.module_key(file, path).filter(|_| self.is_enabled(&tree.attributes)) else {
                    continue;
                };
                let went_with_its_module = left_out.get(&key).into_iter().flatten().any(|it| it.role == file.role);
                match self.module_ids.get(&key).map(|id| &mut self.modules[id.index()]) {
                    Some(module) if module.file.role == file.role || !went_with_its_module => {
                        module.spec_modules.push(tree);
                        let is_by_target = file.role == Role::Target && module.file.role != Role::Target;
                        self.program.modules[self.module_ids[&key].index()].has_foreign_specs |=
                            is_by_target || module.file.role != Role::Target && file.package != module.file.package;
                        if is_by_target {
                            let message = format!(
                                "this specification is taken on trust, because `{}` is a dependency",
                                path.name
                            );
                            self.diagnostics.push(Diagnostic::warning(path.loc, message));
                        }
                    }
                    None if file.role == Role::Target && !went_with_its_module => {
                        self.error(path.loc, format!("unbound module `{}` for this specification", path.name))
                    }
                    _ => {}
                }
            }
        }
        for id in self.program.module_ids() {
            self.modules[id.index()].members = Rc::new(self.index_members(id));
        }
    }

    /// Targets first. A file that is given twice, by any path, keeps its greatest role.
    fn distinct_files(&self) -> Vec<&'a SourceFile> {
        let mut files: Vec<&SourceFile> = self.input.files.iter().collect();
        files.sort_by_key(|file| Reverse(file.role));
        let mut seen = FxHashSet::default();
        files.retain(|file| {
            let addresses = self.input.package_addresses.get(&file.package);
            seen.insert((self.sources.text(file.file), addresses))
        });
        files
    }

    /// A dependency whose address has no value is of no use, and of no harm.
    fn module_key(&mut self, file: &SourceFile, path: &'a ast::ModulePath) -> Option<(BigUint, &'a str)> {
        match self.address(&file.package, &path.address) {
            Ok(address) => Some((address, path.name.as_str())),
            Err(error) => {
                let is_new = self.diagnostics.iter().all(|earlier| earlier.message != error.message);
                self.diagnostics.extend((file.role == Role::Target && is_new).then_some(error));
                self.lacks_target |= file.role == Role::Target;
                None
            }
        }
    }

    fn is_replaced(&mut self, key: &(BigUint, &'a str), file: &SourceFile, path: &ast::ModulePath) -> bool {
        let Some(&earlier) = self.module_ids.get(key) else { return false };
        if self.modules[earlier.index()].file.role == file.role {
            let message = format!("duplicate declaration of module `{}`", self.program.module_name(earlier));
            let first = self.program[earlier].loc;
            let first = move_syntax::Loc { end: first.start, ..first };
            self.diagnostics.push(Diagnostic::error(path.loc, message).with_label(first, "first declared here"));
        }
        true
    }

    fn add_module(&mut self, file: &'a SourceFile, tree: &'a ast::Module, address: BigUint, name: &str) -> ModuleId {
        self.program.modules.push(Module {
            name: name.into(),
            address,
            loc: tree.loc,
            is_target: file.role == Role::Target,
            has_foreign_specs: false,
            is_script: matches!(tree.kind, ast::ModuleKind::Script),
            pragmas: Properties::default(),
        });
        let members = Rc::default();
        self.modules.push(ModuleSource { tree, spec_modules: Vec::new(), file, members, is_reached: false });
        ModuleId(self.modules.len() as u32 - 1)
    }

    pub(super) fn is_enabled(&self, attributes: &[ast::Attribute]) -> bool {
        let left_out: &[&str] = if self.input.with_tests { &["verify_only"] } else { &["test", "test_only"] };
        !attributes.iter().any(|attribute| left_out.contains(&attribute.name.as_str()))
    }
}

fn script_name(tree: &ast::Module) -> &str {
    let function = tree.members.iter().find_map(|member| match &member.kind {
        ast::MemberKind::Function(function) => Some(function.name.as_str()),
        _ => None,
    });
    function.unwrap_or("script")
}
