//! The rules on how a target's members are named and declared, which need no types.

use super::{Decl, Env, Members, Space};
use crate::*;
use move_syntax::ast;

impl<'a> Env<'a> {
    pub(super) fn check_declarations(&mut self, module: ModuleId, members: &Members<'a>) {
        self.check_member_names(members);
        let mut restricted = None;
        for (space, name) in &members.order {
            match members.decls[&(*space, name.as_str())] {
                Decl::Function(_, function) => {
                    if self.program[module].is_script {
                        self.check_script_function(function);
                    }
                    if matches!(function.visibility, ast::Visibility::Friend | ast::Visibility::Package)
                        && *restricted.get_or_insert(function.visibility) != function.visibility
                    {
                        self.error(name.loc, "cannot use both package and friend visibility in the same module");
                    }
                }
                Decl::Struct(_, ast::Struct { layout: ast::Layout::Enum(variants), .. }) => {
                    variants.iter().for_each(|variant| self.require_capital(&variant.name))
                }
                _ => {}
            }
        }
    }

    fn check_script_function(&mut self, function: &ast::Function) {
        let is_unit = |ty: &ast::Type| matches!(&ty.kind, ast::TypeKind::Tuple(elements) if elements.is_empty());
        if let Some(result) = function.signature.result.as_ref().filter(|result| !is_unit(result)) {
            self.error(result.loc, "the function of a script cannot return a value");
        }
        if function.body.is_none() || function.is_inline {
            self.error(function.name.loc, "the function of a script cannot be native or inline");
        }
    }

    fn require_capital(&mut self, name: &ast::Name) {
        if !name.as_str().starts_with(|first: char| first.is_ascii_uppercase()) {
            self.error(name.loc, format!("invalid name `{name}`: it must start with a capital letter"));
        }
    }

    fn check_member_names(&mut self, members: &Members<'a>) {
        for &(space, name) in &members.order {
            if matches!(space, Space::Struct | Space::Constant | Space::Schema) {
                self.require_capital(name);
            }
            let clashes = |other| members.decls.contains_key(&(other, name.as_str()));
            match space {
                Space::Function if name.as_str().starts_with('_') => {
                    self.error(name.loc, format!("invalid name `{name}`: a function cannot start with `_`"))
                }
                _ if name.as_str() == "Self" => self.error(name.loc, "invalid name: `Self` is reserved"),
                Space::Constant | Space::Function if clashes(Space::Struct) => self.duplicate(name, None),
                Space::SpecFunction if clashes(Space::Function) => self.duplicate(name, None),
                Space::Struct | Space::Constant | Space::Function => {
                    if let Some((declaration, _)) = members.aliases.members.get(name.as_str()) {
                        self.duplicate(name, Some(declaration.loc));
                    }
                }
                _ => {}
            }
        }
    }
}
