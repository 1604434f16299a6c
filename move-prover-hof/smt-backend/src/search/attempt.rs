//! One query: claims and an encoding go in, and a solver's answer comes out.

use super::{Claim, Search};
use crate::print::Printer;
use crate::query::{Encoding, Query, pins};
use crate::solver::{Answer, Session, Settings, Sexp, Stop};
use move_prover_ivl::{Sort, Term};

/// How a query is made and solved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    pub encoding: Encoding,
    pub settings: Settings,
    /// Asks only for values whose products have a factor of 0 or 1, so it can never give a proof.
    pub is_pinned: bool,
}

/// Formulas that can hold together only if one of some claims fails.
pub(super) struct Negation {
    pub formulas: Vec<Term>,
    /// For each claim but the first, a constant that holds if the one that fails is that one or a later one.
    pub reached: Vec<Term>,
}

/// What one solver made of some claims.
pub(super) struct Sifted {
    /// The positions of those that it found values against, in order.
    pub suspects: Vec<usize>,
    /// About the suspects, or about all claims if there is none.
    pub answer: Answer,
    pub is_rest_proved: bool,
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
        if attempt.is_pinned {
            printer.assert_all(&pins(&self.lowering.vocabulary));
        }
        session.send(&printer.take_commands());
        Ok((session, printer))
    }

    /// Finds up to `limit` claims that values break, setting each aside in the same solver to look for the next.
    pub(super) fn solve(
        &self,
        query: &Query,
        reached: &[Term],
        attempt: Attempt,
        limit: usize,
    ) -> Result<Sifted, Stop> {
        let started = std::time::Instant::now();
        if self.refuted() > 0 {
            self.terms_since_failure.set(self.terms_since_failure.get() + query.traits.size);
        }
        let (mut session, mut printer) = self.open(query, attempt)?;
        let reached: Vec<String> = reached.iter().map(|constant| printer.text(*constant)).collect();
        session.send(&printer.take_commands());
        let mut sifted = Sifted { suspects: Vec::new(), answer: Answer::GaveUp, is_rest_proved: false };
        while sifted.suspects.len() < limit.min(reached.len() + 1) {
            let answer = match session.check(&[])? {
                Answer::Unsat if attempt.is_pinned => Answer::GaveUp,
                answer => answer,
            };
            if sifted.suspects.is_empty() || answer == Answer::Saturated {
                sifted.answer = answer;
            }
            sifted.is_rest_proved = answer == Answer::Unsat;
            if !matches!(answer, Answer::Sat | Answer::Saturated) {
                break;
            }
            let position = |values: Vec<Sexp>| values.iter().take_while(|value| value.as_bool() == Some(true)).count();
            let Some(position) = session.values(&reached)?.map(position).filter(|p| !sifted.suspects.contains(p))
            else {
                break;
            };
            sifted.suspects.push(position);
            let here = position.checked_sub(1).map_or("true", |before| &reached[before]);
            session.send(&format!("(assert (=> {here} {}))\n", reached.get(position).map_or("false", String::as_str)));
        }
        if sifted.suspects.is_empty() && !sifted.is_rest_proved {
            sifted.answer = Answer::GaveUp;
        }
        sifted.suspects.sort_unstable();
        log::debug!(
            "{} query {}: {} claims, {} terms, {attempt:?}: {:?} with {} suspects in {:.1?}",
            self.procedure.name,
            self.sessions.get(),
            reached.len() + 1,
            query.traits.size,
            sifted.answer,
            sifted.suspects.len(),
            started.elapsed()
        );
        Ok(sifted)
    }
}
