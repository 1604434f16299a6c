//! Vacuity: a proof that succeeded goes in, and out comes a diagnostic if it holds only because no run gets there.

use crate::context::Context;
use crate::encode::Encoded;
use crate::{Target, TrustKind};
use move_model::{ConditionKind, ExpKind, FunId, Literal};
use move_prover_ivl::{Procedure, Statement, Term};
use move_syntax::{Diagnostic, Loc};
use std::time::{Duration, Instant};

/// A hard stop. The back end ends a probe by its count of resources, which is the same on every machine.
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
const MIN_SEARCH_TIMEOUT: Duration = Duration::from_millis(200);
const MAX_CAUSES: usize = 4;

/// Whether the back end proves the one goal of the procedure, as a probe. With a time, it only takes a glance.
type Decide<'d> = dyn FnMut(&Procedure, Option<Duration>) -> bool + 'd;

pub(crate) struct Question<'a> {
    pub cx: &'a Context<'a>,
    pub target: Target,
    pub encoded: &'a Encoded,
    /// Whether a witness run has returned.
    pub returns: bool,
    /// Whether to ask if the function can return.
    pub warns: bool,
}

impl Question<'_> {
    /// `assumptions` is the procedure with its goals taken for granted.
    pub fn answer(&self, assumptions: &Procedure, decide: &mut Decide) -> Option<Diagnostic> {
        let (Encoded { terms: t, out, boundary, procedure, .. }, options) = (self.encoded, self.cx.options);
        let mut excludes = |statements: &[Statement], reached: Term, glance: Option<Duration>| {
            let statements = [statements, &[Statement::Check(0, t.not(reached))]].concat();
            t.as_bool(reached) == Some(false) || decide(&Procedure { statements, ..assumptions.clone() }, glance)
        };
        let (name, loc) = (self.target.name(self.cx.program), self.target.loc(self.cx.program));

        let aborts =
            out.aborts.iter().map(|site| site.reached).filter(|_| !options.unconditional_abort_as_inconsistency);
        if options.check_inconsistency
            && excludes(&assumptions.statements, t.any(aborts.chain([boundary.returns])), None)
        {
            let message = "there is an inconsistent assumption in the function, which may allow any post-condition (including false) to be proven";
            return Some(Diagnostic::error(loc, message));
        }
        if self.returns {
            return None;
        }
        let promising = self.promises_to_return().filter(|_| self.warns);
        if let Some(count) = boundary.preconditions.filter(|_| promising.is_some() || !out.goals.is_empty())
            && excludes(&procedure.statements[..count], t.bool(true), None)
        {
            return Some(Diagnostic::warning(
                loc,
                format!("`{name}` verifies only because no call can meet its `requires`"),
            ));
        }
        let function = promising?;
        let started = Instant::now();
        if !excludes(&assumptions.statements, boundary.returns, Some(PROBE_TIMEOUT)) {
            return None;
        }

        // A probe that succeeds takes about as long as that one, and one that fails far longer. Giving up too soon only
        // names a later abort than need be.
        let timeout = match options.stable_output {
            true => PROBE_TIMEOUT,
            false => (2 * started.elapsed()).clamp(MIN_SEARCH_TIMEOUT, PROBE_TIMEOUT),
        };
        let mut is_unreached = |reached| excludes(&assumptions.statements, reached, Some(timeout));
        // That no site from some position on is reached stays true as the position grows.
        let positions: Vec<usize> = (0..out.aborts.len()).collect();
        let reached_from = |position: usize| t.any(out.aborts[position..].iter().map(|site| site.reached));
        let end = positions.partition_point(|&position| !is_unreached(reached_from(position)));
        let last_abort = out.aborts[..end].last().map(|site| site.loc);
        let message = format!("`{name}` never returns, so its `ensures` clauses say nothing");
        Some(self.with_causes(Diagnostic::warning(self.cx.program[function].name_loc, message), last_abort))
    }

    /// The target, if it is a function with an `ensures` to prove and without `aborts_if true`.
    fn promises_to_return(&self) -> Option<FunId> {
        let Target::Function(function) = self.target else { return None };
        let conditions = &self.cx.program[function].spec.conditions;
        let mut proved =
            conditions.iter().filter(|it| !it.properties.is_set("abstract") || it.properties.is_set("concrete"));
        let always_aborts = conditions.iter().any(|it| {
            matches!(&it.kind, ConditionKind::AbortsIf { condition, .. }
                if matches!(condition.kind, ExpKind::Literal(Literal::Bool(true))))
        });
        (!always_aborts && proved.any(|it| matches!(it.kind, ConditionKind::Ensures(_)))).then_some(function)
    }

    fn with_causes(&self, mut diagnostic: Diagnostic, last_abort: Option<Loc>) -> Diagnostic {
        let can_contradict = |kind| {
            use TrustKind::*;
            matches!(
                kind,
                Axiom
                    | Assumption
                    | UnverifiedContract
                    | SkippedProof
                    | AbstractContract
                    | BoundedLoop
                    | UncheckedOverflow
            )
        };
        // Code that has no way to its end needs no other explanation.
        let is_plain = last_abort.is_some() && self.encoded.terms.as_bool(self.encoded.boundary.returns) == Some(false);
        let trusted = self.encoded.findings.trusted.iter();
        let causes: Vec<_> = trusted.filter(|trust| !is_plain && can_contradict(trust.kind)).collect();
        if let Some(loc) = last_abort {
            diagnostic = diagnostic.with_label(loc, "no run gets past this abort");
        }
        if causes.len() > MAX_CAUSES {
            diagnostic =
                diagnostic.with_note("the cause may be among what the proof trusts, which `--trust-report` lists");
        } else {
            for trust in &causes {
                diagnostic =
                    diagnostic.with_label(trust.loc, format!("the cause may be this {}", trust.kind.description()));
            }
        }
        if last_abort.is_some() {
            diagnostic.with_note("if the function is meant to abort always, say `aborts_if true`")
        } else {
            diagnostic.with_note("it never aborts either: what its proof assumes is contradictory, or it runs for ever")
        }
    }
}
