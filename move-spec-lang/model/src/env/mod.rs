//! The program under construction, with the index of all modules and the queue of items still to check.
//!
//! An item gets its id and signature when it is first named, and its body and specification are then queued. So the
//! program holds just what the targets reach.

mod bystanders;
mod constants;
mod declarations;
mod declare;
mod define;
mod gaps;
mod index;
mod members;
mod reach;
mod unit_tests;

pub(crate) use members::{Aliases, Decl, Members, Space};

use crate::*;
use gaps::{Gaps, Part};
use move_syntax::{Diagnostic, Loc, SourceMap, ast};
use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

pub(crate) struct Env<'a> {
    sources: &'a SourceMap,
    pub input: &'a Input,
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    /// By [`ModuleId`].
    modules: Vec<ModuleSource<'a>>,
    module_ids: FxHashMap<(BigUint, &'a str), ModuleId>,
    /// Whether a target was left out for want of its address.
    lacks_target: bool,
    declared: FxHashMap<(ModuleId, Space, &'a str), Item<'a>>,
    queue: VecDeque<(ModuleId, Part<'a>, Decl<'a>, Item<'a>)>,
    pub gaps: Gaps<'a>,
    /// Modules that hold something reached, and whose invariants and axioms are still to check.
    reached_modules: Vec<ModuleId>,
    /// The constants whose values are being computed.
    evaluating: Vec<ConstId>,
    /// Spec functions that have `reads` or `modifies` and no body. The program cannot say what they depend on.
    pub stateful_uninterpreted: FxHashSet<SpecFunId>,
    pub used_schemas: FxHashSet<Loc>,
    /// By the place of the schema.
    pub schema_variables: FxHashMap<Loc, Vec<&'a str>>,
}

struct ModuleSource<'a> {
    tree: &'a ast::Module,
    spec_modules: Vec<&'a ast::Module>,
    file: &'a SourceFile,
    members: Rc<Members<'a>>,
    is_reached: bool,
}

/// What a member's name stands for.
#[derive(Clone, Copy)]
pub(crate) enum Item<'a> {
    Struct(StructId),
    Function(FunId),
    Constant(ConstId),
    SpecFunction(SpecFunId),
    Ghost(GhostId),
    Lemma(LemmaId),
    Schema(ModuleId, &'a ast::SpecBlock),
}

impl<'a> Env<'a> {
    pub fn new(sources: &'a SourceMap, input: &'a Input) -> Self {
        let mut env = Env {
            sources,
            input,
            program: Program::default(),
            diagnostics: Vec::new(),
            modules: Vec::new(),
            module_ids: FxHashMap::default(),
            lacks_target: false,
            declared: FxHashMap::default(),
            queue: VecDeque::new(),
            gaps: Gaps::default(),
            reached_modules: Vec::new(),
            evaluating: Vec::new(),
            stateful_uninterpreted: FxHashSet::default(),
            used_schemas: FxHashSet::default(),
            schema_variables: FxHashMap::default(),
        };
        env.index_modules();
        env
    }

    /// The diagnostics come in the order of their places, each once.
    pub fn finish(mut self) -> (Program, Vec<Diagnostic>) {
        let mut seen = FxHashSet::default();
        self.diagnostics.retain(|diagnostic| seen.insert((diagnostic.loc, diagnostic.message.clone())));
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.loc);
        (self.program, self.diagnostics)
    }

    pub fn error(&mut self, loc: Loc, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(loc, message));
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn members(&self, module: ModuleId) -> Rc<Members<'a>> {
        self.modules[module.index()].members.clone()
    }

    pub fn has_member(&self, module: ModuleId, space: Space, name: &'a str) -> bool {
        self.modules[module.index()].members.decls.contains_key(&(space, name))
    }

    pub fn package(&self, module: ModuleId) -> &'a str {
        &self.modules[module.index()].file.package
    }

    pub fn module_at(&self, address: BigUint, name: &'a str) -> Option<ModuleId> {
        self.module_ids.get(&(address, name)).copied()
    }

    /// A module of the standard library, as `package` sees it.
    pub fn std_module(&self, package: &str, name: &'a str) -> Option<ModuleId> {
        let named = self.named_address(package, "std").and_then(|address| self.module_at(address, name));
        named.or_else(|| self.module_at(1u8.into(), name))
    }

    pub fn named_address(&self, package: &str, name: &str) -> Option<BigUint> {
        let own = self.input.package_addresses.get(package).and_then(|addresses| addresses.get(name));
        own.or_else(|| self.input.named_addresses.get(name)).cloned()
    }

    pub fn address(&self, package: &str, address: &ast::Address) -> Result<BigUint, Diagnostic> {
        match address {
            ast::Address::Number(number, _) => Ok(number.clone()),
            ast::Address::Named(name) => self.named_address(package, name.as_str()).ok_or_else(|| {
                Diagnostic::error(name.loc, format!("address `{name}` has no value"))
                    .with_note(format!("give it one in Move.toml, or with `--named-addresses {name}=0x..`"))
            }),
        }
    }

    pub fn module(&self, package: &str, path: &'a ast::ModulePath) -> Result<ModuleId, Diagnostic> {
        let address = self.address(package, &path.address)?;
        self.module_at(address, path.name.as_str())
            .ok_or_else(|| Diagnostic::error(path.loc, format!("unbound module `{}`", self.sources.snippet(path.loc))))
    }

    /// Whether code in `from` may use a member of `owner` that has this visibility.
    pub fn is_visible(&self, visibility: Visibility, owner: ModuleId, from: ModuleId) -> bool {
        let same_address = self.program[owner].address == self.program[from].address;
        owner == from
            || match visibility {
                Visibility::Public => true,
                Visibility::Private => false,
                Visibility::Friend => self.modules[owner.index()].members.friends.contains(&from),
                Visibility::Package => same_address && self.package(owner) == self.package(from),
            }
    }

    /// Reports a feature that the chosen version of Move lacks. Libraries are written for versions of their own.
    pub fn require_version(&mut self, module: ModuleId, minor: u8, feature: &str, loc: Loc) {
        if self.predates(module, minor) {
            self.error(loc, format!("{feature} need language version 2.{minor} or later"));
        }
    }

    /// Whether the module is held to a language version before 2.`minor`.
    fn predates(&self, module: ModuleId, minor: u8) -> bool {
        self.input.language_version < LanguageVersion(2, minor) && self.program[module].is_target
    }
}
