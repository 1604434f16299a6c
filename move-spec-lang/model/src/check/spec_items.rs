//! The specification of each kind of item: which names its blocks see.

use super::conditions::{Draft, Site};
use super::{Binding, Checker};
use crate::*;
use move_syntax::{Loc, ast};
use std::rc::Rc;

const RESULT_NAMES: [&str; 16] = [
    "result_1",
    "result_2",
    "result_3",
    "result_4",
    "result_5",
    "result_6",
    "result_7",
    "result_8",
    "result_9",
    "result_10",
    "result_11",
    "result_12",
    "result_13",
    "result_14",
    "result_15",
    "result_16",
];

impl<'a> Checker<'_, 'a> {
    pub(super) fn bind_value(&mut self, name: &'a str, value: Exp) {
        self.frame.names.push((name, Binding::Value(Rc::new(value))));
    }

    fn name_results(&mut self, result: &Type, loc: Loc) {
        let result = self.value_of(result);
        let parts = result.flattened().iter().enumerate();
        let mut parts: Vec<_> = parts.map(|(index, ty)| ExpKind::Result(index).at(ty.clone(), loc)).collect();
        RESULT_NAMES.into_iter().zip(&parts).for_each(|(name, part)| self.bind_value(name, part.clone()));
        match parts.len() {
            0 => {}
            1 => self.bind_value("result", parts.remove(0)),
            _ => self.bind_value("result", super::coerce::tuple(parts, loc)),
        }
    }

    pub fn function_spec(&mut self, function: &'a ast::Function, result: &Type) -> Spec {
        self.in_spec = true;
        self.name_results(result, function.name.loc);
        let members = self.env.members(self.frame.module);
        let blocks = members.specs.get(function.name.as_str()).map_or(&[][..], |blocks| blocks);
        let mut draft = Draft::new(Site::Function);
        for block in blocks {
            if let ast::SpecTarget::Member(_, Some(repeated)) = &block.target {
                self.repeated_signature(repeated, &function.signature);
            }
        }
        let (params, first_use) = (self.frame.names.len(), self.labels.of_sequences.len());
        self.spec_blocks(blocks, &mut draft);
        self.frame.names.truncate(params);
        if !function.is_inline {
            members.module_specs.iter().for_each(|block| self.apply_schemas(block, function, &mut draft));
        }
        self.check_sequences(&draft.spec, first_use);
        draft.spec
    }

    /// A block may repeat its function's signature. Where it renames a parameter, both names are in force.
    fn repeated_signature(&mut self, repeated: &'a ast::Signature, declared: &ast::Signature) {
        if repeated.params.len() != declared.params.len() || repeated.type_params.len() != declared.type_params.len() {
            return self.error(repeated.loc, "this signature does not match the declaration of the function");
        }
        for (param, index) in repeated.type_params.iter().zip(0..) {
            self.frame.type_names.insert(0, (param.name.as_str(), Type::Param(index)));
        }
        for (param, index) in repeated.params.iter().zip(0..) {
            self.frame.names.insert(0, (param.name.as_str(), Binding::Local(LocalId(index))));
        }
    }

    pub(super) fn lambda_spec(&mut self, block: &'a ast::SpecBlock, result: &Type) -> Spec {
        let (outer_labels, first_use) = (std::mem::take(&mut self.labels.free), self.labels.of_sequences.len());
        let spec = self.specifying(|checker| {
            checker.name_results(result, block.loc);
            checker.single_block(block, Site::Function)
        });
        self.check_sequences(&spec, first_use);
        self.labels.free = outer_labels;
        spec
    }

    pub(super) fn code_spec(&mut self, block: &'a ast::SpecBlock) -> Spec {
        self.specifying(|checker| checker.single_block(block, Site::Code))
    }

    pub fn lemma_spec(&mut self, block: &'a ast::SpecBlock) -> Spec {
        self.require_version(4, "lemmas", block.loc);
        self.single_block(block, Site::Lemma)
    }

    fn single_block(&mut self, block: &'a ast::SpecBlock, site: Site) -> Spec {
        let mut draft = Draft::new(site);
        self.spec_blocks(&[block], &mut draft);
        draft.spec
    }

    pub fn ghost_field_type(&mut self, written: &'a ast::Type) -> Type {
        fn is_plain(ty: &Type) -> bool {
            match ty {
                Type::Vector(element) => is_plain(element),
                _ => matches!(ty, Type::Bool | Type::Int(_) | Type::Num | Type::Address),
            }
        }
        self.in_spec = true;
        let ty = self.value_type(written);
        if !is_plain(&ty) && ty != super::ERROR {
            self.error(
                written.loc,
                "a ghost field that is not a number, a `bool`, an address or a vector of these is not supported",
            );
        }
        ty
    }

    pub fn struct_spec(&mut self, id: StructId, tree: &'a ast::Struct, blocks: &[&'a ast::SpecBlock]) -> Spec {
        self.in_spec = true;
        self.name_type_params(&tree.type_params);
        let ty = self.scope.locals[0].ty.clone();
        let fields: Vec<&'a ast::TypedName> = match &tree.layout {
            ast::Layout::Native => Vec::new(),
            ast::Layout::Struct(fields) => fields.list.iter().collect(),
            ast::Layout::Enum(variants) => variants.iter().flat_map(|variant| &variant.fields.list).collect(),
        };
        let ghosts = blocks.iter().flat_map(|block| &block.members).filter_map(|member| match &member.kind {
            ast::SpecMemberKind::GhostField { field, .. } => Some(field),
            _ => None,
        });
        for ast::TypedName { name, .. } in fields.into_iter().chain(ghosts) {
            let (places, types): (Vec<_>, Vec<_>) = self.fields_named(&ty, name.as_str()).into_iter().unzip();
            if let Some(first) = types.first().filter(|first| types.iter().all(|other| other == *first)) {
                let base = Box::new(Exp::of_local(LocalId(0), ty.clone(), name.loc));
                self.bind_value(
                    name.as_str(),
                    ExpKind::Select { base, field: FieldRef(places) }.at(first.clone(), name.loc),
                );
            }
        }
        self.frame.names.push(("self", Binding::Local(LocalId(0))));
        let mut draft = Draft::new(Site::Struct(id));
        self.spec_blocks(blocks, &mut draft);
        let is_map = draft.spec.pragmas.get("intrinsic") == Some(&PropertyValue::Name("map".into()));
        for invariant in
            draft.spec.conditions.iter().filter(|_| is_map && self.env.program[self.frame.module].is_target)
        {
            self.diagnostics.push(move_syntax::Diagnostic::warning(
                invariant.loc,
                "an invariant of an intrinsic map is neither proved nor used",
            ));
        }
        draft.spec
    }

    pub fn spec_function_body(&mut self, function: &'a ast::SpecFunction, result: &Type) -> Option<Exp> {
        // What it reads and writes follows from its body, so these clauses are checked and not kept.
        function.reads.iter().for_each(|resources| _ = self.resources(resources));
        function.modifies.iter().for_each(|target| _ = self.modified(target));
        function.body.as_ref().map(|body| self.with_old(true, |checker| checker.check(body, result)))
    }

    /// One member of a `spec module` block, with the block's `let`s. Among the conditions, an `Ensures` is an
    /// `invariant update` and an `Assume` is an axiom.
    pub fn module_member(&mut self, block: &'a ast::SpecBlock, member: &'a ast::SpecMember) -> Spec {
        let mut draft = Draft::new(Site::Module);
        self.spec_lets(block, &mut draft);
        self.spec_member(member, &mut draft);
        draft.spec
    }
}
