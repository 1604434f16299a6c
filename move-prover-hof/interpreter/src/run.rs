//! What a run is given, and what it reports.

use crate::{State, Value};
use move_model::{FunId, FunctionType, Type};
use move_syntax::Loc;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    /// A type parameter among these stays open.
    pub type_args: Vec<Type>,
    /// For a reference, the value behind it.
    pub args: Vec<Value>,
    pub state: State,
    pub answers: Answers,
}

/// What external functions do, by their number and arguments.
pub type Answers = BTreeMap<(u32, Vec<Value>), Answer>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    pub signature: Arc<FunctionType>,
    /// Absent if the call aborts.
    pub returned: Option<Returned>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Returned {
    pub results: Vec<Value>,
    /// The final values behind the `&mut` arguments.
    pub finals: Vec<Value>,
}

/// Makes up what an external function does with arguments for which the input has no answer.
pub type Oracle<'o> = dyn FnMut(&Arc<FunctionType>) -> Option<Answer> + 'o;

/// Why code did not return.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    Abort(AbortCode, Loc),
    /// An assumption at this place is false, so the input is not one that the function is proved for.
    Excluded(Loc),
    Unknown(Unknown),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AbortCode {
    Code(u64),
    /// Arithmetic, a missing resource, an index past the end, or another variant.
    ExecutionFailure,
    /// By an intrinsic map or an external function.
    Unspecified,
}

/// Why a run cannot go on, or why an expression has no known value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknown {
    pub loc: Loc,
    /// A clause, as in "the resource does not exist".
    pub reason: String,
}

impl Unknown {
    pub(crate) fn new(loc: Loc, reason: impl Into<String>) -> Unknown {
        Unknown { loc, reason: reason.into() }
    }

    /// For what no well-typed program and input come to.
    pub(crate) fn ill_typed(loc: Loc) -> Unknown {
        Unknown::new(loc, "a value does not have the expected form")
    }
}

impl From<Unknown> for Stop {
    fn from(unknown: Unknown) -> Stop {
        Stop::Unknown(unknown)
    }
}

#[derive(Clone, Debug)]
pub struct Run {
    pub outcome: Result<Returned, Stop>,
    pub state: State,
    pub steps: u64,
    /// The calls of external functions, by code or by specifications.
    pub answers: Answers,
    pub findings: Findings,
}

/// A run, with its faults sorted by whose they are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    pub run: Run,
    /// The first broken claim among those that the function's own proof has to show. An invariant counts only if
    /// the run returns.
    pub breach: Option<Claim>,
    /// Clauses of callees' contracts that were false of a call, where nothing was broken before.
    pub contradicted: Vec<(FunId, Claim)>,
    /// The functions that the code called, at any depth.
    pub called: BTreeSet<FunId>,
    /// Those of them whose contract, or a claim during whose call, was false or unknown.
    pub doubted: BTreeSet<FunId>,
}

/// What checking the specifications found. A condition that is in neither list held.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub broken: Vec<Claim>,
    pub undecided: Vec<(Claim, Unknown)>,
    /// Assumptions that are neither true nor false for this input.
    pub unchecked: Vec<(Loc, Unknown)>,
    /// Where the run went that a proof knows only by a summary, in order.
    pub summaries: Vec<(Loc, Summary)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Claim {
    pub kind: ClaimKind,
    pub loc: Loc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClaimKind {
    /// Of a callee, or of a lemma, for which the place is that of the `apply`.
    Requires,
    Ensures,
    /// That the function aborts where this `aborts_if` holds.
    AbortsIf,
    /// That some `aborts_if` covers the abort. The place of this and the next two is the function.
    AbortIsCovered,
    AbortCodeIsCovered,
    EventsAreCovered,
    Emits,
    /// The place is that of the write.
    Modifies,
    /// In code or in a proof.
    Assert,
    LoopEntry,
    LoopRound,
    DataInvariant,
    GlobalInvariant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Summary {
    Loop {
        has_invariant: bool,
    },
    /// A call of an opaque function, or a recursive call.
    Contract(FunId),
    /// A call of a native of which proofs do not know the exact result.
    Native(FunId),
}
