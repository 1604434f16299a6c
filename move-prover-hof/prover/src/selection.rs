//! Which of a run's targets are proved. The others are skipped, and lend nothing to those that call them.

use crate::Target;
use crate::targets::is_named;
use move_model::{Program, Visibility};

/// Some of the functions and lemmas. A lambda goes with the function that holds it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    #[default]
    All,
    None,
    /// What code outside its module or a transaction can call, and the lemmas.
    Public,
    /// As `f`, `m::f` or `0x1::m::f`.
    Function(String),
    /// As `m` or `0x1::m`.
    Module(String),
}

impl Selection {
    fn holds(&self, program: &Program, target: Target) -> bool {
        let module = target.module(program);
        match (self, target) {
            (Selection::All, _) | (Selection::Public, Target::Lemma(_)) => true,
            (Selection::None, _) => false,
            (Selection::Public, Target::Function(id)) => {
                let function = &program[program[id].lambda_of.unwrap_or(id)];
                function.visibility != Visibility::Private || function.is_entry || program[module].is_script
            }
            (Selection::Function(name), _) => is_named(program, target, name),
            (Selection::Module(name), _) => program[module].name == *name || program.module_name(module) == *name,
        }
    }

    /// A misspelt name would pass for a success.
    fn check(&self, program: &Program) -> Result<(), String> {
        let functions = program.function_ids().map(Target::Function);
        let mut targets = functions.chain(program.lemma_ids().map(Target::Lemma));
        let is_found = targets.any(|it| program[it.module(program)].is_target && self.holds(program, it));
        match self {
            Selection::Function(name) if !is_found => Err(format!("no function to verify is called `{name}`")),
            Selection::Module(name) if !is_found => {
                Err(format!("no module with functions to verify is called `{name}`"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Extent {
    included: Selection,
    excluded: Vec<Selection>,
}

impl Extent {
    pub fn new(program: &Program, included: Selection, excluded: Vec<Selection>) -> Result<Extent, String> {
        excluded.iter().chain([&included]).try_for_each(|selection| selection.check(program))?;
        Ok(Extent { included, excluded })
    }

    /// The proofs of a dependency are its own business.
    pub fn admits(&self, program: &Program, target: Target) -> bool {
        !program[target.module(program)].is_target
            || self.included.holds(program, target) && !self.excluded.iter().any(|it| it.holds(program, target))
    }
}
