//! Which queries are tried for a task in one round, and what their answers amount to.

use super::attempt::{Attempt, Negation};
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

const PLAIN: Encoding = Encoding { is_ground: false, is_thorough: false, precision: Precision::Bounds };

pub(super) enum Outcome {
    Proved,
    /// The only claim fails.
    Refuted(Model),
    /// One of several claims may fail, and this much is known about it.
    Suspect(usize, Progress),
    Open,
}

/// What earlier queries showed about a task.
#[derive(Default)]
pub(super) struct Progress {
    /// Attempts that found values, and so can never give a proof.
    satisfied: Vec<(Attempt, Answer)>,
}

/// A task's formulas in the encodings that were needed so far.
struct Queries<'a> {
    search: &'a Search<'a>,
    negation: Negation,
    encoded: FxHashMap<Encoding, Rc<Query>>,
}

impl Queries<'_> {
    fn get(&mut self, encoding: Encoding) -> Rc<Query> {
        let encode = || Rc::new(Query::new(self.search.lowering, &self.negation.formulas, encoding));
        self.encoded.entry(encoding).or_insert_with(encode).clone()
    }

    fn solve(&mut self, attempt: Attempt) -> Result<(Answer, usize), Stop> {
        self.search.solve(&self.get(attempt.encoding), &self.negation.reached, attempt)
    }
}

impl Search<'_> {
    pub(super) fn try_strategies(
        &self,
        claims: &[Claim],
        progress: &mut Progress,
        round: u32,
    ) -> Result<Outcome, Stop> {
        let mut queries = Queries { search: self, negation: self.negate(claims), encoded: FxHashMap::default() };
        let traits = queries.get(PLAIN).traits;
        let is_brief = self.budget.is_probe || self.refuted() > 0;
        let mut misses = 0;
        for (encoding, engine) in strategies(traits, round) {
            let mut attempt = self.attempt(encoding, engine, queries.get(encoding).traits, round);
            let known = progress.satisfied.iter().find(|(earlier, _)| earlier.encoding == encoding).copied();
            let (answer, position) = match known {
                Some((earlier, answer)) => {
                    attempt = earlier;
                    (answer, 0)
                }
                None => queries.solve(attempt)?,
            };
            match answer {
                Answer::Unsat => return Ok(Outcome::Proved),
                Answer::GaveUp => misses += 1,
                _ if claims.len() > 1 && is_final(encoding, answer, traits, queries.get(encoding).traits) => {
                    return Ok(Outcome::Suspect(position, Progress { satisfied: vec![(attempt, answer)] }));
                }
                _ if is_final(encoding, answer, traits, queries.get(encoding).traits) => {
                    return self.refute(&mut queries, attempt, answer);
                }
                _ => progress.satisfied.push((attempt, answer)),
            }
            if misses
                >= if claims.len() > 1 {
                    1
                } else if is_brief {
                    2
                } else {
                    usize::MAX
                }
            {
                break;
            }
        }
        Ok(Outcome::Open)
    }

    fn attempt(&self, encoding: Encoding, engine: Engine, traits: Traits, round: u32) -> Attempt {
        let first_round = BASE_RESOURCES + RESOURCES_PER_TERM * traits.size as u64;
        let resources = first_round.saturating_mul(GROWTH_PER_ROUND.saturating_pow(round));
        let seed = self.budget.seed.wrapping_add(1000 * u64::from(round));
        Attempt { encoding, settings: Settings { engine, is_thorough: encoding.is_thorough, seed, resources } }
    }

    /// Instantiation by triggers is incomplete, so bolder kinds get a short try before a claim is called false.
    fn refute(&self, queries: &mut Queries, found: Attempt, answer: Answer) -> Result<Outcome, Stop> {
        let traits = queries.get(PLAIN).traits;
        let quantified = Encoding { is_ground: false, ..found.encoding };
        let last_chances = [
            (found.encoding.is_ground, quantified, Engine::Core),
            (traits.can_be_thorough, Encoding { is_thorough: true, ..quantified }, Engine::Core),
            (traits.has_guessed_triggers && !self.budget.is_probe, quantified, Engine::ModelBased),
        ];
        let mut is_candidate = answer != Answer::Sat || found.encoding.is_ground || traits.can_be_thorough;
        for (_, encoding, engine) in last_chances.into_iter().filter(|chance| chance.0) {
            match queries.solve(self.attempt(encoding, engine, traits, 0))?.0 {
                Answer::Unsat => return Ok(Outcome::Proved),
                _ => is_candidate = true,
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
fn is_final(encoding: Encoding, answer: Answer, plain: Traits, encoded: Traits) -> bool {
    // A solver that reports only incomplete quantifiers may have given up on the arithmetic too.
    let is_arithmetic_settled = answer == Answer::Sat || !plain.is_nonlinear;
    encoding.precision >= plain.needed_precision() && !encoded.is_truncated && is_arithmetic_settled
}

/// The likeliest to succeed comes first.
fn strategies(traits: Traits, round: u32) -> Vec<(Encoding, Engine)> {
    let mut chosen = Vec::new();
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
            chosen.push((ground, Engine::Substituting));
            chosen.extend((round > 0).then_some((quantified, Engine::OtherArithmetic)));
        }
    }
    chosen
}
