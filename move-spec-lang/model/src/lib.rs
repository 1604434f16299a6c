//! Names, types and specifications: from syntax trees to a typed program.
//!
//! `env` indexes the modules and declares an item when it is first named, `check` types one item, and `passes`
//! expand inline functions, lift lambdas and enforce the rules that need the whole program.

mod check;
mod env;
mod input;
mod maps;
mod passes;
mod program;

pub use input::*;
pub use maps::{IteratorRole, IteratorShape, MapBinding, MapBindings, MapEnd, MapRole, MapTraits};
pub use program::*;

use move_syntax::{Diagnostic, SourceMap};

/// Checks the target modules and what they reach. The program is only meaningful if no diagnostic is an error.
///
/// Recurses as deep as expressions nest.
pub fn build(sources: &SourceMap, input: Input) -> (Program, Vec<Diagnostic>) {
    let mut env = env::Env::new(sources, &input);
    env.check_targets();
    passes::run(&mut env);
    env.finish()
}

/// Like [`build`], but what cannot be read in a dependency is no error: it becomes one of [`Program::gaps`].
/// `syntax_errors` are those in the files of dependencies.
pub fn build_with_gaps(
    sources: &SourceMap,
    input: Input,
    syntax_errors: Vec<Diagnostic>,
) -> (Program, Vec<Diagnostic>) {
    let mut env = env::Env::new(sources, &input);
    env.gaps.is_tolerant = true;
    syntax_errors.into_iter().for_each(|error| env.note_syntax_error(error));
    env.check_targets();
    env.close_gaps();
    passes::run(&mut env);
    env.finish()
}
