//! One query: claims and an encoding go in, and a solver's answer comes out.

use super::{Claim, Search};
use crate::print::Printer;
use crate::query::{Encoding, Query};
use crate::solver::{Answer, Session, Settings, Stop};
use move_prover_ivl::{Sort, Term};

/// How a query is made and solved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    pub encoding: Encoding,
    pub settings: Settings,
}

/// Formulas that can hold together only if one of some claims fails.
pub(super) struct Negation {
    pub formulas: Vec<Term>,
    /// For each claim but the first, a constant that holds if the one that fails is that one or a later one.
    pub reached: Vec<Term>,
}

impl<'a> Search<'a> {
    pub(super) fn negate(&self, claims: &[Claim]) -> Negation {
        let t = self.terms;
        let reached: Vec<Term> = claims[1..].iter().map(|_| t.fresh("reached", Sort::BOOL)).collect();
        let (mut formulas, mut facts, mut here) = (Vec::new(), 0, t.bool(true));
        for (position, claim) in claims.iter().enumerate() {
            let next = reached.get(position).copied().unwrap_or(t.bool(false));
            formulas.extend(self.facts[facts..claim.facts].iter().map(|fact| t.implies(here, *fact)));
            formulas.push(t.implies(here, t.or(t.not(claim.formula), next)));
            formulas.push(t.implies(next, here));
            (facts, here) = (claim.facts, next);
        }
        Negation { formulas, reached }
    }

    /// A solver that has been given the query.
    pub(super) fn open(&self, query: &Query, attempt: Attempt) -> Result<(Session<'a>, Printer<'a>), Stop> {
        self.sessions.set(self.sessions.get() + 1);
        let folder = self.backend.options.dump_dir.as_deref();
        let extension = format!("{}.smt2", self.sessions.get());
        let transcript = folder.and_then(|folder| crate::create_dump(folder, &self.procedure.name, &extension));
        let mut session = Session::open(&self.backend.pool, attempt.settings, self.clock, transcript)?;
        let mut printer = Printer::new(&self.lowering.vocabulary, self.solver);
        printer.assert_all(&query.assertions);
        session.send(&printer.take_commands());
        Ok((session, printer))
    }

    /// The answer, and where it has values, the position of the claim that they break.
    pub(super) fn solve(&self, query: &Query, reached: &[Term], attempt: Attempt) -> Result<(Answer, usize), Stop> {
        let started = std::time::Instant::now();
        let (mut session, mut printer) = self.open(query, attempt)?;
        let reached: Vec<String> = reached.iter().map(|constant| printer.text(*constant)).collect();
        session.send(&printer.take_commands());
        let answer = session.check(&[])?;
        log::debug!(
            "{} query {}: {} claims, {} terms, {attempt:?}: {answer:?} in {:.1?}",
            self.procedure.name,
            self.sessions.get(),
            reached.len() + 1,
            query.traits.size,
            started.elapsed()
        );
        if !matches!(answer, Answer::Sat | Answer::Saturated) {
            return Ok((answer, 0));
        }
        Ok(match session.values(&reached)? {
            Some(values) => (answer, values.iter().take_while(|value| value.as_bool() == Some(true)).count()),
            None => (Answer::GaveUp, 0),
        })
    }
}
