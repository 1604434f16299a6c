//! The reasons for which a fact may be assumed.

use crate::{Target, Trust, TrustKind};
use move_model::{FunId, Program};
use move_prover_ivl::Term;
use std::rc::Rc;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Warrant {
    /// It gives a new symbol its value, totally or under a measure that decreases.
    Definition,
    /// It is what an instruction, a type or a modelled native means.
    Semantics(&'static str),
    /// It is a premise of the target.
    Entry,
    /// It is a goal of this proof.
    Established,
    /// It is a goal of this proof on entry to a loop and after each round.
    Induction,
    /// It was proved of the target, under that target's premises.
    Proof(Target),
    /// It was proved on the way through the code of a function whose contract has no proof, under its premises.
    Summary(FunId),
    Trusted(Trust),
}

/// The right to use what was proved, or is trusted, of one function or lemma at one instance, state and arguments.
#[derive(Clone)]
pub struct Proof {
    pub(super) warrants: Rc<[Warrant]>,
    pub(super) premises: Term,
}

impl Proof {
    /// `premises` is what is left to show of all that the proof of `target` assumed.
    pub fn of(target: Target, premises: Term) -> Proof {
        Proof { warrants: Rc::new([Warrant::Proof(target)]), premises }
    }

    pub fn of_summary(function: FunId, premises: Term) -> Proof {
        Proof { warrants: Rc::new([Warrant::Summary(function)]), premises }
    }

    pub fn trusted(trust: Trust, premises: Term) -> Proof {
        Proof { warrants: Rc::new([Warrant::Trusted(trust)]), premises }
    }

    pub fn also_trusting(self, trust: Trust) -> Proof {
        Proof { warrants: self.warrants.iter().cloned().chain([Warrant::Trusted(trust)]).collect(), ..self }
    }

    /// Whether it claims more than a proof could. One that was only skipped does not.
    pub fn is_trusted(&self) -> bool {
        self.warrants.iter().any(|it| matches!(it, Warrant::Trusted(trust) if trust.kind != TrustKind::SkippedProof))
    }

    pub fn premises(&self) -> Term {
        self.premises
    }
}

impl Warrant {
    pub fn display(&self, program: &Program) -> String {
        match self {
            Warrant::Definition => "definition".to_owned(),
            Warrant::Semantics(rule) => format!("semantics: {rule}"),
            Warrant::Entry => "entry".to_owned(),
            Warrant::Established => "established".to_owned(),
            Warrant::Induction => "established by induction".to_owned(),
            Warrant::Proof(target) => format!("proof of {}", target.name(program)),
            Warrant::Summary(function) => format!("summary of {}", program.function_name(*function)),
            Warrant::Trusted(trust) => {
                format!("trusted: {} {}", trust.kind.description(), trust.subject).trim_end().to_owned()
            }
        }
    }
}
