//! The members of one module by name, still as syntax, with its aliases and friends.

use super::Env;
use crate::*;
use move_syntax::{Diagnostic, Loc, ast};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// The kinds of member. The place where a name is used decides in which it is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Struct,
    Function,
    Constant,
    SpecFunction,
    Ghost,
    Lemma,
    Schema,
}

impl Space {
    pub const ALL: [Space; 7] =
        [Self::Struct, Self::Function, Self::Constant, Self::SpecFunction, Self::Ghost, Self::Lemma, Self::Schema];
}

#[derive(Clone, Copy)]
pub(crate) enum Decl<'a> {
    Struct(&'a ast::Member, &'a ast::Struct),
    Function(&'a ast::Member, &'a ast::Function),
    Constant(&'a ast::Member, &'a ast::Constant),
    /// A spec function, ghost variable or lemma, with the block whose `use`s it sees.
    InSpec(&'a ast::SpecBlock, &'a ast::SpecMember),
    Schema(&'a ast::SpecBlock),
}

#[derive(Default)]
pub(crate) struct Members<'a> {
    pub decls: FxHashMap<(Space, &'a str), Decl<'a>>,
    /// In the order of the source.
    pub order: Vec<(Space, &'a ast::Name)>,
    /// The blocks about each function and struct.
    pub specs: FxHashMap<&'a str, Vec<&'a ast::SpecBlock>>,
    pub module_specs: Vec<&'a ast::SpecBlock>,
    pub aliases: Aliases<'a>,
    pub friends: Vec<ModuleId>,
}

/// What `use` declarations bring into scope.
#[derive(Clone, Default)]
pub(crate) struct Aliases<'a> {
    pub modules: FxHashMap<&'a str, &'a ast::Use>,
    pub members: FxHashMap<&'a str, (&'a ast::Use, &'a ast::Name)>,
}

impl<'a> Aliases<'a> {
    /// Gives the aliases that were taken already, and which keep their meaning.
    pub fn add(&mut self, declaration: &'a ast::Use) -> Vec<&'a ast::Name> {
        let mut taken = Vec::new();
        for item in &declaration.items {
            let alias = item.alias.as_str();
            match &item.member {
                None if !self.modules.contains_key(alias) => drop(self.modules.insert(alias, declaration)),
                Some(member) if !self.members.contains_key(alias) => {
                    self.members.insert(alias, (declaration, member));
                }
                _ => taken.push(&item.alias),
            }
        }
        taken
    }
}

impl<'a> Env<'a> {
    pub(super) fn index_members(&mut self, id: ModuleId) -> Members<'a> {
        let source = &self.modules[id.index()];
        let trees: Vec<_> = [source.tree].into_iter().chain(source.spec_modules.iter().copied()).collect();
        let is_target = self.program[id].is_target;
        let mut members = Members::default();
        let mut disabled = FxHashSet::default();
        for (position, tree) in trees.into_iter().enumerate() {
            for member in &tree.members {
                let (space, name, decl) = match &member.kind {
                    ast::MemberKind::Struct(it) => (Space::Struct, &it.name, Decl::Struct(member, it)),
                    ast::MemberKind::Function(it) => (Space::Function, &it.name, Decl::Function(member, it)),
                    ast::MemberKind::Constant(it) => (Space::Constant, &it.name, Decl::Constant(member, it)),
                    _ if !self.is_enabled(&member.attributes) => continue,
                    ast::MemberKind::Use(declaration) => {
                        // A spec module may repeat the aliases of its module.
                        for alias in members.aliases.add(declaration).into_iter().filter(|_| is_target && position == 0)
                        {
                            self.error(alias.loc, format!("duplicate alias `{alias}`"));
                        }
                        continue;
                    }
                    ast::MemberKind::Friend(path) => {
                        self.add_friend(id, path, &mut members);
                        continue;
                    }
                    ast::MemberKind::Spec(block) => {
                        self.index_spec_block(block, &mut members);
                        continue;
                    }
                };
                if self.is_enabled(&member.attributes) {
                    self.add_decl(&mut members, space, name, decl);
                } else {
                    disabled.insert(name.as_str());
                }
            }
        }
        if is_target {
            self.check_spec_targets(&members, &disabled);
            self.check_declarations(id, &members);
        }
        members
    }

    fn index_spec_block(&mut self, block: &'a ast::SpecBlock, members: &mut Members<'a>) {
        match &block.target {
            ast::SpecTarget::Member(name, _) => members.specs.entry(name.as_str()).or_default().push(block),
            ast::SpecTarget::Schema(name, _) => self.add_decl(members, Space::Schema, name, Decl::Schema(block)),
            ast::SpecTarget::Module | ast::SpecTarget::Code => members.module_specs.push(block),
        }
        for member in &block.members {
            let (space, name) = match &member.kind {
                ast::SpecMemberKind::Function(function) => (Space::SpecFunction, &function.name),
                ast::SpecMemberKind::Lemma(lemma) => (Space::Lemma, &lemma.name),
                ast::SpecMemberKind::Ghost { name, .. } => (Space::Ghost, name),
                _ => continue,
            };
            self.add_decl(members, space, name, Decl::InSpec(block, member));
        }
    }

    fn add_decl(&mut self, members: &mut Members<'a>, space: Space, name: &'a ast::Name, decl: Decl<'a>) {
        if let Entry::Vacant(entry) = members.decls.entry((space, name.as_str())) {
            entry.insert(decl);
            members.order.push((space, name));
        } else {
            let first = members.order.iter().find(|(other, it)| *other == space && it.text == name.text);
            self.duplicate(name, first.map(|(_, it)| it.loc));
        }
    }

    pub(super) fn duplicate(&mut self, name: &ast::Name, first: Option<Loc>) {
        let mut error = Diagnostic::error(name.loc, format!("duplicate declaration of `{name}`"));
        error.labels.extend(first.map(|loc| (loc, "also declared here".into())));
        self.diagnostics.push(error);
    }

    /// Reports each name that an earlier one repeats. `_` may be repeated.
    pub fn check_distinct<'n>(&mut self, names: impl IntoIterator<Item = &'n ast::Name>) {
        let mut seen = FxHashMap::default();
        for name in names.into_iter().filter(|name| name.as_str() != "_") {
            if let Some(first) = seen.insert(name.as_str(), name.loc) {
                self.duplicate(name, Some(first));
            }
        }
    }

    /// A friend that is not among the files is left out: one file of a package may be checked alone.
    fn add_friend(&mut self, id: ModuleId, path: &'a ast::Path, members: &mut Members<'a>) {
        let package = self.package(id);
        let friend = match (&path.root, path.names.as_slice()) {
            (ast::PathRoot::Address(address), [name]) => self.module_at((**address).clone(), name.as_str()),
            (_, [address, name]) => {
                self.named_address(package, address.as_str()).and_then(|it| self.module_at(it, name.as_str()))
            }
            (_, [alias]) => {
                members.aliases.modules.get(alias.as_str()).and_then(|it| self.module(package, &it.module).ok())
            }
            _ => None,
        };
        let problem = match friend {
            _ if !self.program[id].is_target => None,
            Some(friend) if friend == id => Some("a module cannot be its own friend"),
            Some(friend) if self.program[friend].address != self.program[id].address => {
                Some("a friend must have the same address as the module")
            }
            Some(friend) if members.friends.contains(&friend) => Some("duplicate friend declaration"),
            Some(_) => None,
            None => {
                let message = format!("unbound module `{path}` in friend declaration");
                return self.diagnostics.push(Diagnostic::warning(path.loc, message));
            }
        };
        self.diagnostics.extend(problem.map(|problem| Diagnostic::error(path.loc, problem)));
        members.friends.extend(friend);
    }

    fn check_spec_targets(&mut self, members: &Members<'a>, disabled: &FxHashSet<&str>) {
        for (&name, blocks) in &members.specs {
            let exists = [Space::Function, Space::Struct].iter().any(|&it| members.decls.contains_key(&(it, name)));
            for block in blocks.iter().filter(|_| !exists && !disabled.contains(name)) {
                if let ast::SpecTarget::Member(name, _) = &block.target {
                    self.error(name.loc, format!("unresolved spec target: there is no function or struct `{name}`"));
                }
            }
        }
    }

    /// Reports the modules and members that a `use` names in vain.
    pub fn check_use(&mut self, within: ModuleId, declaration: &'a ast::Use) {
        let module = match self.module(self.package(within), &declaration.module) {
            Ok(module) => module,
            Err(error) => return self.diagnostics.push(error),
        };
        for member in declaration.items.iter().filter_map(|item| item.member.as_ref()) {
            if !Space::ALL.iter().any(|&space| self.has_member(module, space, member.as_str())) {
                self.error(member.loc, format!("module `{}` has no member `{member}`", self.program[module].name));
            }
        }
    }
}
