//! What a dependency says that we cannot read. It fails only the items that name it, directly or not.

use super::{Decl, Env, Item, Space};
use crate::*;
use move_syntax::{Diagnostic, Loc, ast};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part<'a> {
    Member(ModuleId, Space, &'a str),
    /// Its invariants, axioms and pragmas, on which each member depends.
    Module(ModuleId),
}

#[derive(Default)]
pub(crate) struct Gaps<'a> {
    pub is_tolerant: bool,
    /// What is being checked.
    current: Option<Part<'a>>,
    named_by: FxHashMap<Part<'a>, Vec<Part<'a>>>,
    causes: Vec<(Part<'a>, Diagnostic)>,
}

impl<'a> Env<'a> {
    pub(super) fn note_named(&mut self, part: Part<'a>) {
        if let Some(current) = self.gaps.current.filter(|_| self.gaps.is_tolerant) {
            self.gaps.named_by.entry(part).or_default().push(current);
        }
    }

    /// What `check` names counts as named by the part.
    pub(super) fn within<T>(&mut self, part: Part<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.gaps.current.replace(part);
        if let Part::Member(module, ..) = part {
            self.note_named(Part::Module(module));
        }
        let result = check(self);
        self.gaps.current = outer;
        result
    }

    /// In a dependency, an error of `define` makes the part a gap.
    pub(super) fn tolerating(&mut self, part: Part<'a>, define: impl FnOnce(&mut Self)) {
        let (Part::Member(module, ..) | Part::Module(module)) = part;
        let first = self.diagnostics.len();
        self.within(part, define);
        if self.gaps.is_tolerant && !self.program[module].is_target {
            let errors = self.diagnostics.extract_if(first.., |it| it.is_error());
            self.gaps.causes.extend(errors.map(|error| (part, error)));
        }
    }

    /// The parser has skipped what it could not read.
    pub fn note_syntax_error(&mut self, error: Diagnostic) {
        let holds = |loc: Loc| error.loc.is_some_and(|at| loc.contains(at));
        let has_error = |id: &ModuleId| {
            let source = &self.modules[id.index()];
            source.spec_modules.iter().chain([&source.tree]).any(|tree| holds(tree.loc))
        };
        let Some(module) = self.program.module_ids().find(has_error) else { return self.diagnostics.push(error) };
        let members = self.members(module);
        let is_inside = |&(&(_, name), decl): &(&(Space, &str), &Decl)| match decl {
            Decl::Function(ast::Member { loc, .. }, _) => {
                holds(*loc) || members.specs.get(name).into_iter().flatten().any(|block| holds(whole(block)))
            }
            Decl::InSpec(_, ast::SpecMember { loc, .. }) | Decl::Schema(ast::SpecBlock { loc, .. }) => holds(*loc),
            Decl::Struct(..) | Decl::Constant(..) => false,
        };
        let member = members.decls.iter().find(is_inside).map(|(&(space, name), _)| Part::Member(module, space, name));
        self.gaps.causes.push((member.unwrap_or(Part::Module(module)), error));
    }

    /// Takes all that depends on a gap out of the program, but for its signature.
    pub fn close_gaps(&mut self) {
        let causes = std::mem::take(&mut self.gaps.causes);
        if !self.gaps.is_tolerant {
            return self.diagnostics.extend(causes.into_iter().map(|(_, error)| error));
        }
        let mut seen = FxHashSet::default();
        for (part, cause) in causes {
            let (mut gap, mut pending) = (Gap { cause, functions: Vec::new(), lemmas: Vec::new() }, vec![part]);
            while let Some(part) = pending.pop() {
                if seen.insert(part) {
                    self.leave_out(part, &mut gap);
                    pending.extend(self.gaps.named_by.get(&part).into_iter().flatten());
                }
            }
            self.program.gaps.push(gap);
        }
    }

    fn leave_out(&mut self, part: Part<'a>, gap: &mut Gap) {
        let program = &mut self.program;
        let only_pragmas = |spec: &mut Spec| *spec = Spec { pragmas: spec.pragmas.clone(), ..Spec::default() };
        match part {
            // Its invariants bind code that never names it.
            Part::Module(module) if program[module].is_target => {
                let note = format!(
                    "the invariants or axioms of `{}` need this; if the dependency compiles, the lack is ours",
                    program.module_name(module)
                );
                self.diagnostics.push(gap.cause.clone().with_note(note));
            }
            Part::Module(module) => {
                program.invariants.retain(|it| it.module != module);
                program.axioms.retain(|it| it.module != module);
            }
            Part::Member(module, space, name) => match self.declared.get(&(module, space, name)) {
                Some(&Item::Function(id)) => {
                    let function = &mut program.functions[id.index()];
                    function.body = None;
                    only_pragmas(&mut function.spec);
                    gap.functions.extend((!function.is_native && !function.is_inline).then_some(id));
                }
                Some(&Item::Lemma(id)) => {
                    only_pragmas(&mut program.lemmas[id.index()].spec);
                    gap.lemmas.push(id);
                }
                Some(Item::Struct(id)) => program.structs[id.index()].spec = Spec::default(),
                Some(Item::SpecFunction(id)) => program.spec_functions[id.index()].body = None,
                Some(Item::Ghost(id)) => program.ghosts[id.index()].initial = None,
                Some(Item::Constant(_) | Item::Schema(..)) | None => {}
            },
        }
    }
}

fn whole(block: &ast::SpecBlock) -> Loc {
    block.proof.as_ref().map_or(block.loc, |proof| block.loc.to(proof.loc))
}
