//! Values: their sorts and ranges, global memory, and function values with their footprints.

mod arithmetic;
mod closures;
mod footprints;
mod ghost_fields;
mod maps;
mod memory;
mod ordering;
mod positions;
mod ranges;
mod serializable;
mod sorts;
mod steps;

pub use closures::{Closure, Constructor, SpecLambda};
pub use footprints::{FieldOf, memory_only};
pub use maps::IteratorOrigin;
pub use memory::{Memories, MemoryId};
pub use positions::Listing;
pub use steps::Step;

use crate::context::Context;
use crate::encode::facts::Facts;
use crate::encode::log::Log;
use crate::encode::plan::Job;
use aptos_framework::Native;
use closures::Closures;
use memory::MemoryTable;
use move_model::{FunId, Program, SpecFunId, Type};
use move_prover_ivl::{Op, Sort, Symbol, Term, Terms};
use move_stackless_bytecode::Footprint;
use rustc_hash::FxHashMap;
use sorts::Sorts;
use std::cell::RefCell;

pub struct Values<'a> {
    pub job: Job<'a>,
    pub t: &'a Terms,
    pub facts: &'a Facts<'a>,
    pub log: &'a Log,
    cx: &'a Context<'a>,
    program: &'a Program,
    symbols: RefCell<FxHashMap<Identity, Symbol>>,
    sorts: RefCell<Sorts>,
    ranges: RefCell<FxHashMap<(Term, Type), Term>>,
    memories: RefCell<MemoryTable>,
    closures: RefCell<Closures>,
    map_origins: RefCell<maps::Origins>,
}

/// What an uninterpreted symbol stands for. Its name is only for printing.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Model(&'static str),
    Native(&'static str, Native),
    AbortCode(FunId),
    SpecFunction(SpecFunId),
    /// The value of an `abort`, by the address of its expression or of its type.
    Arbitrary(usize),
    Fits(Footprint),
    Narrowed(Footprint),
}

#[derive(PartialEq, Eq, Hash)]
struct Identity {
    key: Key,
    types: Vec<Type>,
    params: Vec<Sort>,
    result: Sort,
}

impl<'a> Values<'a> {
    pub fn new(job: Job<'a>, t: &'a Terms, facts: &'a Facts<'a>, log: &'a Log) -> Values<'a> {
        let (symbols, sorts, ranges, memories, closures, map_origins) = Default::default();
        Values {
            job,
            t,
            facts,
            log,
            cx: job.cx,
            program: job.cx.program,
            symbols,
            sorts,
            ranges,
            memories,
            closures,
            map_origins,
        }
    }

    /// Applies the uninterpreted function of this key and these type arguments. Also gives its symbol if that is new.
    pub fn uninterpreted(&self, key: Key, types: &[Type], args: &[Term], result: Sort) -> (Term, Option<Symbol>) {
        let t = self.t;
        let identity =
            Identity { key, types: types.to_vec(), params: args.iter().map(|&arg| t.sort_of(arg)).collect(), result };
        let mut declared = None;
        let symbol = *self.symbols.borrow_mut().entry(identity).or_insert_with_key(|identity| {
            *declared.insert(t.declare(&self.key_name(&identity.key), &identity.params, result))
        });
        (t.apply(symbol, args), declared)
    }

    /// An uninterpreted function of which nothing is stated.
    pub fn model(&self, name: &'static str, types: &[Type], args: &[Term], result: Sort) -> Term {
        self.uninterpreted(Key::Model(name), types, args, result).0
    }

    fn key_name(&self, key: &Key) -> String {
        match key {
            Key::Model(name) => (*name).to_owned(),
            Key::Native(part, native) => format!("{part} of {native:?}"),
            Key::AbortCode(function) => format!("abort code of {}", self.program.function_name(*function)),
            Key::SpecFunction(id) => {
                format!("{}::{}", self.program.module_name(self.program[*id].module), self.program[*id].name)
            }
            Key::Arbitrary(_) => "arbitrary".to_owned(),
            Key::Fits(_) => "fits footprint".to_owned(),
            Key::Narrowed(_) => "narrowed".to_owned(),
        }
    }

    /// Variables for the parameters of a symbol, and the symbol applied to them.
    pub fn generic_application(&self, symbol: Symbol) -> (Vec<Term>, Term) {
        let vars: Vec<Term> = self.t.signature(symbol).params.iter().map(|&sort| self.t.bound("x", sort)).collect();
        let application = self.t.apply(symbol, &vars);
        (vars, application)
    }

    pub fn symbol_of(&self, term: Term) -> Option<Symbol> {
        match self.t.node(term).op {
            Op::Apply(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn type_name(&self, ty: &Type) -> String {
        self.program.type_name(ty, &self.job.target.scope(self.program).type_params)
    }
}
