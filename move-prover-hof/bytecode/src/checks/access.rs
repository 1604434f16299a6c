//! Checks by resource type that code keeps to `reads`, `modifies`, `reads_of` and `modifies_of`.
//!
//! Addresses, and values of which the analysis knows nothing, are left to the prover.

use super::Checker;
use crate::footprints::{Code, Counted, Key};
use crate::{Footprint, Op};
use move_model::{ConditionKind, ExpKind, FunId, LocalId, Memory, Resources, Type};
use move_syntax::{Diagnostic, Loc};

fn resources<'m>(memories: impl IntoIterator<Item = &'m Memory>) -> impl Iterator<Item = &'m Type> {
    memories.into_iter().filter_map(|memory| if let Memory::Resource(ty) = memory { Some(ty) } else { None })
}

impl Checker<'_> {
    pub(super) fn check_arguments(&mut self, caller: FunId) {
        let (program, bytecode) = (self.program, self.bytecode);
        let Some(body) = bytecode.body(caller) else { return };
        let view = bytecode.footprints.view(program);
        let code = Code { view: &view, body, variants: bytecode.variants(caller) };
        let declared = |key| bytecode.footprints.declared(key).cloned();
        for at in body.instructions() {
            let Op::Call { function, type_args } = &at.op else { continue };
            for ((param, &arg), index) in program[*function].scope.params().iter().zip(&at.args).zip(0..) {
                if !matches!(param.ty, Type::Function(_)) {
                    continue;
                }
                let nothing = || program.pragma_is_set(*function, "opaque").then(Footprint::default);
                let Some(allowed) = declared(Key::Argument(*function, LocalId(index))).or_else(nothing) else {
                    continue;
                };
                let allowed = allowed.instantiate(type_args);
                let actual = code.footprint_of(arg, Counted::Code, |param| declared(param).unwrap_or_default());
                for ty in resources(&actual.accessed) {
                    let (memory, resource, param) =
                        (Memory::Resource(ty.clone()), self.type_name(caller, ty), &param.name);
                    let excess = if !allowed.may_read(&memory) {
                        format!("accesses resource `{resource}` which is not declared in `modifies_of`/`reads_of`")
                    } else if actual.written.contains(&memory) && !allowed.may_write(&memory) {
                        format!("writes resource `{resource}` but only `reads_of` (not `modifies_of`) is declared")
                    } else {
                        continue;
                    };
                    self.errors.push(Diagnostic::error(at.loc, format!("function argument {excess} for `{param}`")));
                }
            }
        }
    }

    pub(super) fn check_reads(&mut self, function: FunId) {
        let Some(Resources::Listed(listed)) = &self.program[function].spec.reads else { return };
        let modified = self.modified_types(function);
        let footprint = self.bytecode.footprint(function);
        let uncovered = resources(&footprint.accessed).filter(|ty| !listed.contains(ty) && !modified.contains(ty));
        let mut excess: Vec<String> =
            uncovered.map(|ty| format!("resource `{}`", self.type_name(function, ty))).collect();
        excess.extend(footprint.reads_any.then(|| "memory through an unknown function value,".to_owned()));
        for what in excess {
            let name = self.name(function);
            let message = format!(
                "function `{name}` accesses {what} which is not covered by its `reads` or `modifies` declaration"
            );
            self.errors.push(Diagnostic::error(self.spec_loc(function), message));
        }
    }

    fn modified_types(&self, function: FunId) -> Vec<Type> {
        let targets = self.program[function].spec.conditions.iter().filter_map(|condition| match &condition.kind {
            ConditionKind::Modifies(target) if matches!(target.kind, ExpKind::Global(_)) => Some(target),
            _ => None,
        });
        targets.map(|target| target.ty.dereferenced().clone()).collect()
    }

    fn type_name(&self, within: FunId, ty: &Type) -> String {
        self.program.type_name(ty, &self.program[within].scope.type_params)
    }

    fn spec_loc(&self, function: FunId) -> Loc {
        self.program[function].spec_blocks.first().copied().unwrap_or(self.program[function].loc)
    }
}
