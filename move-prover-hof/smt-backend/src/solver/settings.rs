//! How a solver is to search, and the commands that tell it.

use crate::Solver;
use crate::lower::Weight;
use std::time::Duration;

/// About how many of Z3's resource units cvc5 counts as one, for the same time.
const CVC5_UNIT: u64 = 10;
/// A solver that counts fewer units in a second of processor time is in a part of its code that counts badly.
const MIN_UNITS_PER_SECOND: u64 = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The solver's core, instantiating by triggers.
    Core,
    /// The same, after variables that have definitions are eliminated.
    Substituting,
    /// The core, splitting cases in the order of the formula rather than by their activity.
    InOrder,
    /// Z3's older arithmetic, whose nonlinear heuristics differ.
    OtherArithmetic,
    /// In order and with that arithmetic, which is the quickest way through a large linear query.
    Lean,
    /// Also instantiates from candidate models, which needs no triggers.
    ModelBased,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub engine: Engine,
    pub is_thorough: bool,
    /// Whether arrays with equal elements are taken to be equal. Z3 then tries each pair of them, which is slow.
    pub is_extensional: bool,
    pub seed: u64,
    /// In Z3's resource units, which do not depend on the machine or its load.
    pub resources: u64,
}

impl Settings {
    /// The commands before the declarations. They set every option that any query sets, since Z3's outlive a reset.
    pub(super) fn preamble(&self, solver: Solver) -> String {
        let seed = self.seed % (1 << 31);
        let is_model_based = self.engine == Engine::ModelBased;
        let depth = Weight::limit(self.is_thorough);
        let options: Vec<(&str, String)> = match solver {
            Solver::Z3 => vec![
                ("rlimit", "0".to_owned()),
                ("auto_config", "false".to_owned()),
                ("combined_solver.ignore_solver1", "true".to_owned()),
                ("smt.mbqi", is_model_based.to_string()),
                ("smt.array.extensional", self.is_extensional.to_string()),
                ("smt.random_seed", seed.to_string()),
                (
                    "smt.arith.solver",
                    if matches!(self.engine, Engine::OtherArithmetic | Engine::Lean) { "2" } else { "6" }.to_owned(),
                ),
                (
                    "smt.case_split",
                    if matches!(self.engine, Engine::InOrder | Engine::Lean) { "3" } else { "1" }.to_owned(),
                ),
                ("smt.qi.eager_threshold", depth.to_string()),
                ("smt.qi.lazy_threshold", depth.to_string()),
                ("smt.qi.max_multi_patterns", "1000".to_owned()),
                ("smt.candidate_models", "true".to_owned()),
            ],
            Solver::Cvc5 => vec![
                ("produce-unsat-assumptions", "true".to_owned()),
                ("seed", seed.to_string()),
                ("enum-inst", is_model_based.to_string()),
                ("inst-max-rounds", (depth / 4).to_string()),
                ("bv-solver", "bitblast-internal".to_owned()),
                ("nl-ext-tplanes", (self.engine != Engine::OtherArithmetic).to_string()),
                ("rlimit-per", (self.resources / CVC5_UNIT).to_string()),
            ],
        };
        let options: String = options.iter().map(|(name, value)| format!("(set-option :{name} {value})\n")).collect();
        format!("(reset)\n{options}{}", if solver == Solver::Cvc5 { "(set-logic ALL)\n" } else { "" })
    }

    pub(super) fn check_command(&self, solver: Solver, assumptions: &[String]) -> String {
        let check = match (assumptions, solver, self.engine) {
            ([], Solver::Z3, Engine::Substituting) => {
                "(check-sat-using (then simplify propagate-values solve-eqs smt))"
            }
            ([], ..) => "(check-sat)",
            _ => &format!("(check-sat-assuming ({}))", assumptions.join(" ")),
        };
        match solver {
            Solver::Z3 => {
                let limit = self.resources.min(u32::MAX.into());
                format!("(set-option :rlimit {limit})\n{check}\n(set-option :rlimit 0)\n")
            }
            Solver::Cvc5 => format!("{check}\n"),
        }
    }

    pub(super) fn cpu_limit(&self) -> Duration {
        Duration::from_millis(200 + self.resources / (MIN_UNITS_PER_SECOND / 1000))
    }
}
