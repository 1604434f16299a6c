//! Gives a member its id and its signature when it is first named, and queues the rest of it.

use super::{Decl, Env, Item, Part, Space};
use crate::check::{Checker, ERROR, abilities, type_params};
use crate::*;
use move_syntax::{Diagnostic, Loc, ast};

impl<'a> Env<'a> {
    pub fn item(&mut self, module: ModuleId, space: Space, name: &'a str) -> Option<Item<'a>> {
        let part = Part::Member(module, space, name);
        if self.has_member(module, space, name) {
            self.note_named(part);
        }
        if let Some(item) = self.declared.get(&(module, space, name)) {
            return Some(*item);
        }
        let first = self.diagnostics.len();
        let item = self.within(part, |env| env.declare(module, space, name));
        // Without its signature an item cannot even stand as a gap.
        self.gaps.is_tolerant &= !self.diagnostics[first..].iter().any(Diagnostic::is_error);
        item
    }

    fn declare(&mut self, module: ModuleId, space: Space, name: &'a str) -> Option<Item<'a>> {
        let decl = *self.modules[module.index()].members.decls.get(&(space, name))?;
        let next = |count: usize| count as u32;
        let item = match (space, decl) {
            (_, Decl::Schema(block)) => return Some(Item::Schema(module, block)),
            (_, Decl::Struct(member, tree)) => Item::Struct(self.declare_struct(module, member.loc, tree)),
            (_, Decl::Constant(member, _)) => {
                let id = ConstId(next(self.program.constants.len()));
                let value = Literal::Bool(false);
                self.program.constants.push(Constant { module, name: name.into(), loc: member.loc, ty: ERROR, value });
                Item::Constant(id)
            }
            (_, Decl::Function(member, tree)) => Item::Function(self.declare_function(module, member, tree)),
            (_, Decl::InSpec(block, member)) => self.declare_in_spec(module, block, member)?,
        };
        // Registered before fields and values are looked at, since these may lead back here.
        self.declared.insert((module, space, name), item);
        self.queue.push_back((module, Part::Member(module, space, name), decl, item));
        self.reach_module(module);
        match (item, decl) {
            (Item::Struct(id), Decl::Struct(_, tree)) => self.declare_fields(id, tree),
            (Item::Constant(id), Decl::Constant(_, tree)) => self.define_constant(id, tree),
            _ => {}
        }
        Some(item)
    }

    fn declare_struct(&mut self, module: ModuleId, loc: Loc, tree: &'a ast::Struct) -> StructId {
        let id = StructId(self.program.structs.len() as u32);
        let mut visibility = visibility(tree.visibility);
        if visibility != Visibility::Private && self.predates(module, 4) {
            let message = "visibility modifiers on structs have no effect before language version 2.4";
            self.diagnostics.push(Diagnostic::warning(tree.name.loc, message));
            visibility = Visibility::Private;
        }
        let type_params = type_params(self, &tree.type_params);
        let ty = Type::Struct(id, (0..type_params.len() as u16).map(Type::Param).collect());
        let locals = vec![Local { name: "self".into(), ty, loc: tree.name.loc, is_generated: false }];
        let abilities = abilities(self, &tree.abilities);
        self.program.structs.push(Struct {
            module,
            name: tree.name.to_string(),
            loc,
            visibility,
            abilities,
            is_enum: matches!(tree.layout, ast::Layout::Enum(_)),
            is_native: matches!(tree.layout, ast::Layout::Native),
            scope: Scope { type_params, locals, param_count: 1, labels: Vec::new() },
            variants: Vec::new(),
            ghost_fields: Vec::new(),
            spec: Spec::default(),
        });
        id
    }

    fn declare_fields(&mut self, id: StructId, tree: &'a ast::Struct) {
        let layouts: Vec<(&ast::Name, Option<&'a ast::Fields>)> = match &tree.layout {
            ast::Layout::Native => vec![(&tree.name, None)],
            ast::Layout::Struct(fields) => vec![(&tree.name, Some(fields))],
            ast::Layout::Enum(variants) => {
                let enabled = variants.iter().filter(|variant| self.is_enabled(&variant.attributes));
                enabled.map(|variant| (&variant.name, Some(&variant.fields))).collect()
            }
        };
        if layouts.is_empty() {
            self.error(tree.name.loc, format!("enum `{}` must have at least one variant", tree.name));
        }
        self.check_distinct(layouts.iter().map(|(name, _)| *name));
        for (name, fields) in layouts {
            let list = fields.map_or(&[][..], |fields| &fields.list);
            self.check_distinct(list.iter().map(|field| &field.name));
            let (module, scope) = (self.program[id].module, self.program[id].scope.clone());
            let (types, _) = Checker::run(self, module, &scope, |checker| {
                checker.name_type_params(&tree.type_params);
                list.iter().map(|field| checker.field_type(id, &field.ty)).collect::<Vec<_>>()
            });
            let is_positional = fields.is_some_and(|fields| fields.is_positional);
            let fields = list.iter().zip(types).map(|(field, ty)| Field { name: field.name.to_string(), ty }).collect();
            self.program.structs[id.index()].variants.push(Variant { name: name.to_string(), is_positional, fields });
        }
        self.declare_ghost_fields(id, tree);
    }

    fn declare_ghost_fields(&mut self, id: StructId, tree: &'a ast::Struct) {
        let (module, members) = (self.program[id].module, self.members(self.program[id].module));
        for member in members.specs.get(tree.name.as_str()).into_iter().flatten().flat_map(|block| &block.members) {
            let ast::SpecMemberKind::GhostField { field, .. } = &member.kind else { continue };
            let (ty, _) = Checker::run(self, module, &Scope::default(), |checker| checker.ghost_field_type(&field.ty));
            let item = &mut self.program.structs[id.index()];
            let mut known = item.variants.iter().flat_map(|variant| &variant.fields).chain(&item.ghost_fields);
            match known.any(|other| other.name == field.name.as_str()) {
                true => self.duplicate(&field.name, None),
                false => item.ghost_fields.push(Field { name: field.name.to_string(), ty }),
            }
        }
    }

    fn declare_function(&mut self, module: ModuleId, member: &'a ast::Member, tree: &'a ast::Function) -> FunId {
        let (result, scope) = self.signature(module, &tree.signature, None);
        if tree.is_inline && (tree.is_entry || tree.body.is_none()) {
            self.error(tree.name.loc, "an entry or native function cannot be inline");
        }
        let blocks = self.modules[module.index()].members.specs.get(tree.name.as_str());
        self.program.functions.push(Function {
            module,
            name: tree.name.to_string(),
            loc: member.loc,
            name_loc: tree.name.loc,
            visibility: visibility(tree.visibility),
            is_entry: tree.is_entry,
            is_native: tree.body.is_none(),
            is_inline: tree.is_inline,
            is_persistent: member.attributes.iter().any(|attribute| attribute.name.as_str() == "persistent"),
            has_module_lock: member.attributes.iter().any(|attribute| attribute.name.as_str() == "module_lock"),
            lambda_of: None,
            test: None,
            scope,
            result,
            acquires: None,
            body: None,
            spec: Spec::default(),
            spec_blocks: blocks.into_iter().flatten().map(|block| block.loc).collect(),
        });
        FunId(self.program.functions.len() as u32 - 1)
    }

    fn declare_in_spec(
        &mut self,
        module: ModuleId,
        block: &'a ast::SpecBlock,
        member: &'a ast::SpecMember,
    ) -> Option<Item<'a>> {
        let loc = member.loc;
        Some(match &member.kind {
            ast::SpecMemberKind::Function(tree) => {
                let (result, scope) = self.signature(module, &tree.signature, Some(block));
                let (name, is_native) = (tree.name.to_string(), tree.is_native);
                let functions = &mut self.program.spec_functions;
                functions.push(SpecFunction { module, name, loc, scope, result, body: None, is_native });
                let id = SpecFunId(functions.len() as u32 - 1);
                if tree.body.is_none() && (tree.reads.is_some() || tree.modifies_any || !tree.modifies.is_empty()) {
                    self.stateful_uninterpreted.insert(id);
                }
                Item::SpecFunction(id)
            }
            ast::SpecMemberKind::Lemma(tree) => {
                let (_, scope) = self.signature(module, &tree.signature, Some(block));
                let name = tree.name.to_string();
                self.program.lemmas.push(Lemma { module, name, loc, scope, spec: Spec::default() });
                Item::Lemma(LemmaId(self.program.lemmas.len() as u32 - 1))
            }
            ast::SpecMemberKind::Ghost { name, type_params: params, ty, .. } => {
                let scope = Scope { type_params: type_params(self, params), ..Scope::default() };
                let (ty, scope) = Checker::run(self, module, &scope, |checker| {
                    checker.enter_spec_item(block, params);
                    checker.value_type(ty)
                });
                self.program.ghosts.push(Ghost { module, name: name.to_string(), loc, scope, ty, initial: None });
                Item::Ghost(GhostId(self.program.ghosts.len() as u32 - 1))
            }
            _ => return None,
        })
    }

    /// The result type, and a scope with the parameters. `block` is the one around an item of specifications.
    fn signature(
        &mut self,
        module: ModuleId,
        signature: &'a ast::Signature,
        block: Option<&'a ast::SpecBlock>,
    ) -> (Type, Scope) {
        self.check_distinct(signature.params.iter().map(|param| &param.name));
        let scope = Scope { type_params: type_params(self, &signature.type_params), ..Scope::default() };
        Checker::run(self, module, &scope, |checker| {
            match block {
                Some(block) => checker.enter_spec_item(block, &signature.type_params),
                None => checker.name_type_params(&signature.type_params),
            }
            checker.signature(signature)
        })
    }
}

pub(super) fn visibility(written: ast::Visibility) -> Visibility {
    match written {
        ast::Visibility::Private => Visibility::Private,
        ast::Visibility::Public => Visibility::Public,
        ast::Visibility::Friend => Visibility::Friend,
        ast::Visibility::Package => Visibility::Package,
    }
}
