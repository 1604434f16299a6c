//! Resolves names and paths to locals, members of modules and variants.

use super::{Binding, Checker};
use crate::env::{Aliases, Item, Space};
use crate::*;
use move_syntax::{Diagnostic, ast};

/// A path, split at the member that it names.
pub(super) struct Resolved<'a> {
    pub module: ModuleId,
    pub member: &'a str,
    /// The `V` of `Enum::V`.
    pub variant: Option<&'a ast::Name>,
}

/// Modules of the standard library that need no `use`.
const IMPLICIT_MODULES: [&str; 2] = ["vector", "cmp"];

impl<'a> Checker<'_, 'a> {
    pub fn name_type_params(&mut self, params: &'a [ast::TypeParam]) {
        let numbered = params.iter().zip(0..).map(|(param, index)| (param.name.as_str(), Type::Param(index)));
        self.frame.type_names.extend(numbered);
    }

    pub fn name_params(&mut self, signature: &'a ast::Signature) {
        for (param, index) in signature.params.iter().zip(0..).filter(|(param, _)| param.name.as_str() != "_") {
            self.frame.names.push((param.name.as_str(), Binding::Local(LocalId(index))));
        }
    }

    pub fn enter_spec_item(&mut self, block: &'a ast::SpecBlock, type_params: &'a [ast::TypeParam]) {
        self.in_spec = true;
        self.add_uses(&block.uses);
        self.name_type_params(type_params);
    }

    pub(super) fn add_uses(&mut self, uses: &'a [ast::Use]) {
        if uses.is_empty() {
            return;
        }
        let mut aliases = Aliases::default();
        for declaration in uses {
            if self.program()[self.frame.module].is_target {
                self.env.check_use(self.frame.module, declaration);
            }
            for alias in aliases.add(declaration) {
                self.error(alias.loc, format!("duplicate alias `{alias}`"));
            }
        }
        self.frame.aliases.push(aliases);
    }

    pub(super) fn declare_local(&mut self, name: &'a ast::Name, ty: Type) -> LocalId {
        let is_generated = !self.including.is_empty();
        let local = self.scope.add(Local { name: name.to_string(), ty, loc: name.loc, is_generated });
        self.frame.names.push((name.as_str(), Binding::Local(local)));
        local
    }

    pub(super) fn binding(&self, name: &str) -> Option<Binding> {
        self.frame.names.iter().rev().find(|(other, _)| *other == name).map(|(_, binding)| binding.clone())
    }

    /// What a name of a local, or another bound name, stands for.
    pub(super) fn bound_value(&self, name: &ast::Name) -> Option<Exp> {
        Some(match self.binding(name.as_str())? {
            Binding::Local(local) => {
                Exp::of_local(local, self.value_of(&self.scope.locals[local.index()].ty), name.loc)
            }
            Binding::Value(value) => Exp { loc: name.loc, ..(*value).clone() },
        })
    }

    /// The locals that can be named here.
    pub(super) fn visible_locals(&self) -> Vec<LocalId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let unhidden = self.frame.names.iter().rev().filter(|(name, _)| seen.insert(*name));
        let mut locals: Vec<_> =
            unhidden.filter_map(|(_, it)| if let Binding::Local(local) = it { Some(*local) } else { None }).collect();
        locals.reverse();
        locals
    }

    fn alias<T>(&self, find: impl Fn(&Aliases<'a>) -> Option<T>) -> Option<T> {
        self.frame.aliases.iter().rev().find_map(&find).or_else(|| find(&self.env.members(self.frame.module).aliases))
    }

    fn module_named(&self, name: &'a str) -> Option<Result<ModuleId, Diagnostic>> {
        let package = self.env.package(self.frame.module);
        match self.alias(|aliases| aliases.modules.get(name).copied()) {
            Some(declaration) => Some(self.env.module(package, &declaration.module)),
            None if name == "Self" => Some(Ok(self.frame.module)),
            None if IMPLICIT_MODULES.contains(&name) => self.env.std_module(package, name).map(Ok),
            None => None,
        }
    }

    /// The module and member that a single name means, if it has one in `spaces`.
    fn member_named(&self, name: &'a str, spaces: &[Space]) -> Result<(ModuleId, &'a str), Diagnostic> {
        let own = self.frame.module;
        let has = |module, name| spaces.iter().any(|&space| self.env.has_member(module, space, name));
        let inner = self.frame.aliases.iter().rev().find_map(|aliases| aliases.members.get(name).copied());
        let outer = || self.env.members(own).aliases.members.get(name).copied().filter(|_| !has(own, name));
        match inner.or_else(outer) {
            Some((declaration, member)) => {
                let module = self.env.module(self.env.package(own), &declaration.module)?;
                Ok(if has(module, member.as_str()) { (module, member.as_str()) } else { (own, name) })
            }
            None => Ok((own, name)),
        }
    }

    /// Fails only on a module that does not exist. The member may not.
    pub(super) fn resolve(&self, path: &'a ast::Path, spaces: &[Space]) -> Result<Resolved<'a>, Diagnostic> {
        let unbound = |name: &ast::Name| Diagnostic::error(path.loc, format!("unbound module `{name}` in `{path}`"));
        let in_module = |module, rest: &'a [ast::Name]| match rest {
            [member] => Ok(Resolved { module, member: member.as_str(), variant: None }),
            [member, variant] => Ok(Resolved { module, member: member.as_str(), variant: Some(variant) }),
            _ => Err(Diagnostic::error(path.loc, format!("`{path}` does not name a member of a module"))),
        };
        match (&path.root, path.names.as_slice()) {
            (ast::PathRoot::Address(address), [module, rest @ ..]) => in_module(
                self.env.module_at((**address).clone(), module.as_str()).ok_or_else(|| unbound(module))?,
                rest,
            ),
            (_, [name]) => {
                let (module, member) = self.member_named(name.as_str(), spaces)?;
                Ok(Resolved { module, member, variant: None })
            }
            (_, [first, rest @ ..]) => {
                let address = self.env.named_address(self.env.package(self.frame.module), first.as_str());
                let addressed = address.and_then(|address| self.env.module_at(address, rest[0].as_str()));
                if let Some(module) = addressed.filter(|_| rest.len() > 1) {
                    return in_module(module, &rest[1..]);
                }
                let (module, member) = self.member_named(first.as_str(), &[Space::Struct])?;
                let is_type = rest.len() == 1 && self.env.has_member(module, Space::Struct, member);
                match self.module_named(first.as_str()) {
                    Some(Ok(named)) if !is_type || self.has_any(named, rest[0].as_str()) => in_module(named, rest),
                    _ if is_type => Ok(Resolved { module, member, variant: Some(&rest[0]) }),
                    Some(Err(error)) => Err(error),
                    _ => Err(unbound(if rest.len() > 1 { &rest[0] } else { first })),
                }
            }
            (_, []) => Err(Diagnostic::error(path.loc, "expected a name")),
        }
    }

    fn has_any(&self, module: ModuleId, name: &'a str) -> bool {
        Space::ALL.iter().any(|&space| self.env.has_member(module, space, name))
    }

    /// The first of `spaces` that has the member, which is then declared. Says nothing if there is none.
    pub(super) fn find(&mut self, path: &'a ast::Path, spaces: &[Space]) -> Option<(Item<'a>, Option<&'a ast::Name>)> {
        let found = self.resolve(path, spaces).ok().filter(|_| path.root != ast::PathRoot::Builtin)?;
        let mut spaces = spaces.iter().filter(|&&space| found.variant.is_none() || space == Space::Struct);
        let item = spaces.find_map(|&space| self.env.item(found.module, space, found.member))?;
        Some((item, found.variant))
    }

    /// Says why [`Self::find`] found no `what`.
    pub(super) fn undeclared(&mut self, path: &'a ast::Path, what: &str) -> Exp {
        match self.resolve(path, &Space::ALL) {
            Err(error) => self.diagnostics.push(error),
            Ok(_) => self.error(path.loc, format!("undeclared {what} `{path}`")),
        }
        super::broken(path.loc)
    }
}
