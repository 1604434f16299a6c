//! Which queries are tried for a task in one round, and what their answers amount to.

use super::attempt::{Attempt, Negation, Sifted};
use super::{Claim, Search};
use crate::query::{Encoding, Precision, Query, Traits};
use crate::solver::{Answer, Engine, Settings, Stop};
use move_prover_ivl::Model;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The resources of a query in the first round, and what each term of it adds.
const BASE_RESOURCES: u64 = 300_000;
const RESOURCES_PER_TERM: u64 = 200;
const GROWTH_PER_ROUND: u64 = 3;
/// Model-based instantiation gets one part in this many, since it succeeds at once or not at all.
const MODEL_BASED_SHARE: u64 = 6;
const GLANCE_SHARE: u64 = 4;
/// From this many terms on, a query is mostly the code on the way to its claims, and needs other strategies.
pub(super) const LARGE_QUERY: usize = 2_000;

const PLAIN: Encoding = Encoding { is_ground: false, is_thorough: false, precision: Precision::Bounds };

pub(super) enum Outcome {
    Proved,
    /// Every claim fails. There are several only in a probe.
    Refuted(Model),
    /// Some of several claims may fail, and the task's progress is now about those.
    Suspects(Sifted),
    Open,
}

/// What earlier queries showed about a task.
#[derive(Clone, Default)]
pub(super) struct Progress {
    /// Attempts that found values against each claim, and so can never give a proof.
    satisfied: Vec<(Attempt, Answer)>,
}

impl Progress {
    fn about(&self, encoding: Encoding) -> Option<(Attempt, Answer)> {
        self.satisfied.iter().find(|(earlier, _)| earlier.encoding == encoding).copied()
    }
}

/// A task's formulas in the encodings that were needed so far.
struct Queries<'a> {
    search: &'a Search<'a>,
    negation: Negation,
    encoded: FxHashMap<Encoding, Rc<Query>>,
    compares_arrays: bool,
}

impl Queries<'_> {
    fn get(&mut self, encoding: Encoding) -> Rc<Query> {
        if let Some(known) = self.encoded.get(&encoding) {
            return known.clone();
        }
        let lowering = self.search.lowering;
        let query = Rc::new(match encoding.precision {
            Precision::Linear => self.get(Encoding { precision: Precision::Bounds, ..encoding }).linear(lowering),
            _ => {
                let (query, compares_arrays) = Query::gather(lowering, &self.negation.formulas, encoding);
                self.compares_arrays |= compares_arrays;
                query
            }
        });
        self.encoded.insert(encoding, query.clone());
        query
    }

    fn attempt(&self, encoding: Encoding, engine: Engine, traits: Traits, round: u32) -> Attempt {
        let first_round = BASE_RESOURCES + RESOURCES_PER_TERM * traits.size as u64;
        let first_round = if engine == Engine::ModelBased { first_round / MODEL_BASED_SHARE } else { first_round };
        let resources = first_round.saturating_mul(GROWTH_PER_ROUND.saturating_pow(round));
        let seed = self.search.budget.seed.wrapping_add(1000 * u64::from(round));
        let is_linear =
            encoding.precision == Precision::Linear || encoding.precision == Precision::Bounds && !traits.is_nonlinear;
        let is_lean = engine == Engine::Core && round.is_multiple_of(2) && is_linear && traits.size >= LARGE_QUERY;
        let engine = if is_lean { Engine::Lean } else { engine };
        let (is_thorough, is_extensional) = (encoding.is_thorough, encoding.is_thorough || self.compares_arrays);
        Attempt {
            encoding,
            settings: Settings { engine, is_thorough, is_extensional, seed, resources },
            is_pinned: false,
        }
    }

    fn solve(&mut self, attempt: Attempt) -> Result<Sifted, Stop> {
        let is_weak = attempt.encoding.precision == Precision::Linear;
        let (query, budget) = (self.get(attempt.encoding), self.search.budget);
        let limit = match is_weak {
            // Each further suspect would cost as much as the first, which may already settle the verdict.
            _ if query.traits.size >= 4 * LARGE_QUERY && !budget.is_probe => 1,
            true => usize::MAX,
            false => budget.error_limit.max(1),
        };
        self.search.solve(&query, &self.negation.reached, attempt, limit)
    }
}

impl Search<'_> {
    pub(super) fn try_strategies(
        &self,
        claims: &[Claim],
        progress: &mut Progress,
        round: u32,
    ) -> Result<Outcome, Stop> {
        let mut queries = Queries {
            search: self,
            negation: self.negate(claims),
            encoded: FxHashMap::default(),
            compares_arrays: false,
        };
        let traits = queries.get(PLAIN).traits;
        let is_brief = self.budget.is_probe || self.refuted() > 0;
        if self.budget.is_probe && self.budget.error_limit == 0 {
            return self.glance(&mut queries, traits);
        }
        let mut misses = 0;
        for (encoding, engine) in strategies(traits, round) {
            let (attempt, answer) = match progress.about(encoding) {
                Some(known) => known,
                None => {
                    let encoded = queries.get(encoding).traits;
                    let attempt = queries.attempt(encoding, engine, encoded, round);
                    let sifted = queries.solve(attempt)?;
                    if !sifted.suspects.is_empty() {
                        progress.satisfied.push((attempt, sifted.answer));
                        if claims.len() > 1 {
                            return Ok(Outcome::Suspects(sifted));
                        }
                    }
                    (attempt, sifted.answer)
                }
            };
            match answer {
                Answer::Unsat => return Ok(Outcome::Proved),
                // The exact arithmetic is harder still.
                Answer::GaveUp
                    if round == 0 && encoding.precision == Precision::Linear && traits.size >= 2 * LARGE_QUERY =>
                {
                    return Ok(Outcome::Open);
                }
                Answer::GaveUp => misses += 1,
                _ if is_final(encoding, progress, traits, queries.get(encoding).traits) => {
                    return self.refute(&mut queries, progress, attempt, answer);
                }
                _ if round == 0
                    && encoding.precision == Precision::Linear
                    && traits.size >= LARGE_QUERY
                    && traits.needed_precision() == Precision::Bounds =>
                {
                    let pinned = Attempt { is_pinned: true, ..attempt };
                    let sifted = queries.solve(pinned)?;
                    if sifted.suspects.len() == claims.len() {
                        return self.refute(&mut queries, progress, pinned, sifted.answer);
                    }
                }
                _ => {}
            }
            if (misses >= 1 && claims.len() > 1) || (misses >= 2 && is_brief) {
                break;
            }
        }
        if self.budget.is_probe && misses == 0 {
            return Ok(Outcome::Refuted(Model { is_candidate: true, ..Model::default() }));
        }
        Ok(Outcome::Open)
    }

    /// One brief query, for a claim that is likely false and whose refutation would be of no use.
    fn glance(&self, queries: &mut Queries, traits: Traits) -> Result<Outcome, Stop> {
        let encoding =
            Encoding { precision: if traits.is_nonlinear { Precision::Linear } else { Precision::Bounds }, ..PLAIN };
        let mut attempt = queries.attempt(encoding, Engine::Core, traits, 0);
        attempt.settings.resources /= GLANCE_SHARE;
        Ok(if queries.solve(attempt)?.answer == Answer::Unsat { Outcome::Proved } else { Outcome::Open })
    }

    /// Instantiation by triggers is incomplete, so bolder kinds get a short try before a claim is called false.
    fn refute(
        &self,
        queries: &mut Queries,
        progress: &mut Progress,
        found: Attempt,
        answer: Answer,
    ) -> Result<Outcome, Stop> {
        let traits = queries.get(PLAIN).traits;
        let quantified = Encoding { is_ground: false, ..found.encoding };
        // Users write axioms that are harmless under triggers but false of values that only a model would invent.
        let mut axioms = self.procedure.axioms.iter();
        let is_trusting = axioms.any(|axiom| axiom.about.is_empty() && self.terms.has_quantifier(axiom.formula));
        let last_chances = [
            (found.encoding.is_ground, quantified, Engine::Core),
            (traits.can_be_thorough, Encoding { is_thorough: true, ..quantified }, Engine::Core),
            (traits.has_guessed_triggers && !self.budget.is_probe && !is_trusting, quantified, Engine::ModelBased),
        ];
        let mut is_candidate = answer != Answer::Sat || found.encoding.is_ground || traits.can_be_thorough;
        for (_, encoding, engine) in last_chances.into_iter().filter(|chance| chance.0) {
            is_candidate = true;
            // In a procedure that has failed already, an attempt that got nowhere is not worth repeating.
            let is_hopeless = self.refuted() > 0 && self.exhausted.borrow().contains(&encoding);
            if engine == Engine::Core && ((is_hopeless && !self.budget.is_probe) || progress.about(encoding).is_some())
            {
                continue;
            }
            let attempt =
                queries.attempt(encoding, engine, Traits { size: traits.size.min(2 * LARGE_QUERY), ..traits }, 0);
            let sifted = queries.solve(attempt)?;
            match sifted.answer {
                Answer::Unsat => return Ok(Outcome::Proved),
                Answer::GaveUp if engine == Engine::Core => self.exhausted.borrow_mut().push(encoding),
                _ => {}
            }
            if (1..=queries.negation.reached.len()).contains(&sifted.suspects.len()) {
                progress.satisfied.push((attempt, sifted.answer));
                return Ok(Outcome::Suspects(sifted));
            }
        }
        if self.budget.is_probe {
            return Ok(Outcome::Refuted(Model { is_candidate, ..Model::default() }));
        }
        let query = queries.get(found.encoding);
        Ok(match self.counterexample(&queries.negation.formulas, &query, found)? {
            Some(values) => Outcome::Refuted(Model { values, is_candidate }),
            None => Outcome::Proved,
        })
    }
}

/// Whether values found in this encoding had every fact against them.
fn is_final(encoding: Encoding, progress: &Progress, plain: Traits, encoded: Traits) -> bool {
    // A solver that reports only incomplete quantifiers may have given up on the arithmetic too.
    let is_sat = |encoding| progress.about(encoding).is_some_and(|known| known.1 == Answer::Sat);
    let is_arithmetic_settled =
        !plain.is_nonlinear || is_sat(encoding) || is_sat(Encoding { is_ground: true, ..encoding });
    encoding.precision >= plain.needed_precision() && !encoded.is_truncated && is_arithmetic_settled
}

/// The likeliest to succeed comes first.
fn strategies(traits: Traits, round: u32) -> Vec<(Encoding, Engine)> {
    let mut chosen = Vec::new();
    let by_turns = if round % 2 == 1 { Engine::InOrder } else { Engine::Core };
    chosen.extend(traits.is_nonlinear.then_some((Encoding { precision: Precision::Linear, ..PLAIN }, by_turns)));
    let precisions = [Precision::Bounds, Precision::Shadowed, Precision::Exact];
    for precision in precisions.into_iter().filter(|precision| *precision <= traits.needed_precision()) {
        let quantified = Encoding { precision, ..PLAIN };
        let ground = Encoding { is_ground: traits.has_quantifiers, ..quantified };
        if traits.is_nonlinear || precision > Precision::Bounds {
            chosen.push((ground, Engine::Core));
            chosen.extend(traits.is_nonlinear.then_some((ground, Engine::OtherArithmetic)));
            chosen.extend((round > 0).then_some((ground, Engine::Substituting)));
            chosen.extend(traits.has_quantifiers.then_some((quantified, Engine::Core)));
        } else {
            chosen.push((quantified, Engine::Core));
            chosen.extend((round > 0).then_some((quantified, Engine::InOrder)));
            chosen.push((ground, Engine::Substituting));
            chosen.extend((round > 0).then_some((quantified, Engine::OtherArithmetic)));
        }
    }
    chosen
}
