//! Types one item: its syntax goes in, typed expressions and specifications come out.
//!
//! Types flow both ways: an expression is given a hint of what its context wants, and inference variables carry
//! the rest. Where a field, a method or an element is asked of a type that only later code decides, the item is
//! checked again with that type known.

mod behaviors;
mod builtins;
mod calls;
mod coerce;
mod conditions;
mod control;
mod data;
mod exp;
mod finish;
mod labels;
mod lambdas;
mod macros;
mod names;
mod operators;
mod patterns;
mod proofs;
mod properties;
mod quantifiers;
mod schemas;
mod spec_items;
mod types;
mod unify;

pub(crate) use types::{abilities, type_params};
pub(crate) use unify::ERROR;

use crate::env::{Aliases, Env};
use crate::*;
use move_syntax::{Diagnostic, Loc};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use unify::Unifier;

/// How often an item may be checked. Each round resolves one more link of a chain of undecided types.
const MAX_ROUNDS: usize = 16;

pub(crate) struct Checker<'e, 'a> {
    env: &'e mut Env<'a>,
    scope: Scope,
    frame: Frame<'a>,
    types: Unifier,
    diagnostics: Vec<Diagnostic>,
    in_spec: bool,
    /// Whether there is an earlier state for `old` to speak of.
    allows_old: bool,
    /// What `return` gives, in the innermost function or lambda.
    return_type: Option<Type>,
    loops: Vec<control::OpenLoop<'a>>,
    loop_count: u32,
    labels: labels::Labels<'a>,
    /// The `let`s of specifications, each with whether it is a `let post`.
    spec_lets: FxHashMap<LocalId, bool>,
    /// The schemas being expanded.
    including: Vec<Loc>,
    /// How many schemas have been expanded.
    inclusions: usize,
    /// What must hold of types, once they are inferred.
    obligations: Vec<finish::Obligation>,
    /// The expressions whose type was needed before it was known.
    undecided: Vec<(Loc, Type)>,
    /// The first of those for lack of which something went unchecked.
    first_postponed: Option<Loc>,
    /// The types that earlier rounds found for those.
    learned: &'e FxHashMap<Loc, Type>,
}

/// The names in force. A schema is expanded in a frame of its own.
struct Frame<'a> {
    module: ModuleId,
    type_names: Vec<(&'a str, Type)>,
    /// Innermost last, as are the `aliases`.
    names: Vec<(&'a str, Binding)>,
    aliases: Vec<Aliases<'a>>,
}

#[derive(Clone)]
enum Binding {
    Local(LocalId),
    /// `result`, a field in the specification of its struct, or the argument of a schema.
    Value(Rc<Exp>),
}

impl Frame<'_> {
    fn new(module: ModuleId) -> Self {
        Frame { module, type_names: Vec::new(), names: Vec::new(), aliases: Vec::new() }
    }
}

impl<'a> Checker<'_, 'a> {
    /// Runs `check` in a copy of `scope`, and gives its result and that scope with all types inferred.
    pub fn run<T: Rewrite>(
        env: &mut Env<'a>,
        module: ModuleId,
        scope: &Scope,
        mut check: impl FnMut(&mut Checker<'_, 'a>) -> T,
    ) -> (T, Scope) {
        let mut learned = FxHashMap::default();
        let mut round = 0;
        loop {
            let mut checker = Checker {
                env,
                scope: scope.clone(),
                frame: Frame::new(module),
                types: Unifier::default(),
                diagnostics: Vec::new(),
                in_spec: false,
                allows_old: false,
                return_type: None,
                loops: Vec::new(),
                loop_count: 0,
                labels: labels::Labels::default(),
                spec_lets: FxHashMap::default(),
                including: Vec::new(),
                inclusions: 0,
                obligations: Vec::new(),
                undecided: Vec::new(),
                first_postponed: None,
                learned: &learned,
            };
            let result = check(&mut checker);
            let lessons = checker.lessons();
            round += 1;
            if lessons.is_empty() || round == MAX_ROUNDS {
                return checker.finish(result);
            }
            learned.extend(lessons);
        }
    }

    fn lessons(&self) -> Vec<(Loc, Type)> {
        let fresh = self.undecided.iter().filter(|(loc, _)| !self.learned.contains_key(loc));
        let decided = fresh.filter(|(_, ty)| !self.types.is_open(self.types.resolve(ty).dereferenced()));
        decided.map(|(loc, ty)| (*loc, self.types.resolve(ty))).collect()
    }

    /// Gives `exp` the type that an earlier round found for it, or else asks this round to find one.
    fn try_decide(&mut self, exp: &Exp) {
        match self.learned.get(&exp.loc) {
            Some(learned) => {
                let learned = self.types.renewed(learned, exp.loc, self.in_spec);
                self.unify(&exp.ty, &learned);
            }
            None => self.undecided.push((exp.loc, exp.ty.clone())),
        }
    }

    /// The outermost form of the type of `exp`, behind any reference. `None` if it is not known yet, or wrong.
    fn decided_type(&mut self, exp: &Exp) -> Option<Type> {
        let behind = |types: &Unifier| types.head(types.head(&exp.ty).dereferenced());
        if self.types.is_open(&behind(&self.types)) {
            self.try_decide(exp);
        }
        Some(behind(&self.types)).filter(|ty| *ty != ERROR && !self.types.is_open(ty))
    }

    /// Stands for an expression that needs [`Self::decided_type`] of `operand`, where that gave `None`.
    fn postponed(&mut self, operand: &Exp, loc: Loc) -> Exp {
        if *self.types.resolve(&operand.ty).dereferenced() == ERROR {
            return broken(loc);
        }
        self.first_postponed.get_or_insert(operand.loc);
        Exp { ty: self.fresh(loc), ..Exp::unit(loc) }
    }

    fn error(&mut self, loc: Loc, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(loc, message));
    }

    /// Reports an error, and gives an expression that causes no other.
    fn fail(&mut self, loc: Loc, message: impl Into<String>) -> Exp {
        self.error(loc, message);
        broken(loc)
    }

    fn program(&self) -> &Program {
        &self.env.program
    }

    fn fresh(&mut self, loc: Loc) -> Type {
        self.types.fresh(unify::Bound::Any, loc, self.in_spec)
    }

    fn unify(&mut self, left: &Type, right: &Type) -> bool {
        self.types.unify(left, right, self.in_spec)
    }

    fn head(&self, ty: &Type) -> Type {
        self.types.head(ty)
    }

    /// Runs `check`, then forgets the names and aliases that it brought into scope.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (names, aliases) = (self.frame.names.len(), self.frame.aliases.len());
        let result = check(self);
        self.frame.names.truncate(names);
        self.frame.aliases.truncate(aliases);
        result
    }

    fn with_old<T>(&mut self, allows_old: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.allows_old, allows_old);
        let result = check(self);
        self.allows_old = outer;
        result
    }

    /// Runs `check` on a specification that is attached to code.
    fn specifying<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.in_spec, true);
        let result = self.scoped(check);
        self.in_spec = outer;
        result
    }

    fn require_version(&mut self, minor: u8, feature: &str, loc: Loc) {
        self.env.require_version(self.frame.module, minor, feature, loc);
    }
}

fn broken(loc: Loc) -> Exp {
    Exp { ty: ERROR, ..Exp::unit(loc) }
}

/// As in `1 argument` and `2 arguments`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
