//! The result for one target.

use crate::Target;
use move_syntax::{Diagnostic, Loc};
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Report {
    pub target: Target,
    /// As in `0x1::coin::merge`.
    pub name: String,
    pub loc: Loc,
    pub status: Status,
    pub diagnostics: Vec<Diagnostic>,
    /// What the verdict rests on.
    pub trusted: Vec<Trust>,
    pub time: Duration,
    /// The part of `time` spent in the back end.
    pub solving_time: Duration,
}

/// Ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Left out by a pragma, or not sent to a solver.
    Skipped,
    Verified,
    Timeout,
    /// Refuted, or beyond what is modelled, or lost to a fault of the solver.
    Failed,
}

/// Something that a proof uses without proving it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trust {
    pub kind: TrustKind,
    pub loc: Loc,
    /// The function or parameter concerned; empty where the place says it all.
    pub subject: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TrustKind {
    Axiom,
    Assumption,
    UnverifiedContract,
    AbstractContract,
    NativeModel,
    UndeclaredFootprint,
    Termination,
    BoundedLoop,
    UncheckedOverflow,
    SkippedProof,
    FailedProof,
    UnseenCallers,
    UnseenFunctionValues,
}

impl TrustKind {
    pub fn description(self) -> &'static str {
        match self {
            TrustKind::Axiom => "axiom",
            TrustKind::Assumption => "assumption",
            TrustKind::UnverifiedContract => "contract that is not verified",
            TrustKind::AbstractContract => "abstract contract",
            TrustKind::NativeModel => "model of a native or intrinsic",
            TrustKind::UndeclaredFootprint => "function parameter of a public function, taken to touch no memory",
            TrustKind::Termination => "termination",
            TrustKind::BoundedLoop => "loop checked only as far as it is unrolled",
            TrustKind::UncheckedOverflow => "addition taken not to overflow",
            TrustKind::SkippedProof => "proof that this run did not make",
            TrustKind::FailedProof => "proof that did not succeed",
            TrustKind::UnseenCallers => "premises that callers out of sight are taken to meet",
            TrustKind::UnseenFunctionValues => {
                "function value, taken to keep the invariants if it is made out of sight"
            }
        }
    }

    pub(crate) fn at(self, loc: Loc) -> Trust {
        self.about(loc, String::new())
    }

    pub(crate) fn about(self, loc: Loc, subject: String) -> Trust {
        Trust { kind: self, loc, subject }
    }
}
