//! Specifications of functions, structs, lemmas, loops and points in code.

use super::{Binder, Exp, ExpKind, FunId, LemmaId, LocalId, Pattern, SpecFunId, Type};
use move_syntax::Loc;
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// All blocks about one subject, with schemas expanded and `[deactivated]` conditions dropped.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// Each uses only those before it.
    pub lets: Vec<SpecLet>,
    pub conditions: Vec<Condition>,
    pub pragmas: Properties,
    /// The `reads` declaration, if there is one.
    pub reads: Option<Resources>,
    pub footprints: Vec<DeclaredFootprint>,
    pub proof: Vec<ProofStep>,
}

#[derive(Clone, Debug)]
pub struct SpecLet {
    pub pattern: Pattern,
    pub value: Exp,
    pub is_post: bool,
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    pub properties: Properties,
    pub loc: Loc,
}

/// An `invariant` of a function becomes a `Requires` and an `Ensures`.
#[derive(Clone, Debug)]
pub enum ConditionKind {
    Requires(Exp),
    Ensures(Exp),
    AbortsIf {
        condition: Exp,
        code: Option<Exp>,
    },
    AbortsWith(Vec<Exp>),
    /// The target is an `ExpKind::Global` or an `ExpKind::Ghost`.
    Modifies(Exp),
    Emits {
        message: Exp,
        handle: Exp,
        condition: Option<Exp>,
    },
    /// The target is an `ExpKind::Ghost`, or a selection from one.
    Update {
        target: Exp,
        value: Exp,
    },
    /// Of a struct or a loop.
    Invariant(Exp),
    Assert(Exp),
    Assume(Exp),
    /// The measure of a recursive lemma, most significant part first.
    Decreases(Vec<Exp>),
}

/// A property that no source can spell.
const OFFERED: &str = "offered by a dependency";

impl Spec {
    /// The expressions of the chosen conditions, with all that may define the state labels which they use.
    pub fn with_label_definitions(&self, is_chosen: impl Fn(&Condition) -> bool) -> Vec<&Exp> {
        let has_label = |exp: &&Exp| exp.find(&mut |part| matches!(part.kind, ExpKind::InState(..))).is_some();
        let mut exps: Vec<&Exp> = self.conditions.iter().filter(|it| is_chosen(it)).flat_map(Condition::exps).collect();
        let mut named: Vec<LocalId> = exps.iter().flat_map(|exp| exp.free_locals()).collect();
        let mut uses_labels = exps.iter().any(has_label);
        for item in self.lets.iter().rev() {
            if item.pattern.bound_locals().iter().any(|local| named.contains(local)) {
                uses_labels |= has_label(&&item.value);
                named.extend(item.value.free_locals());
            }
        }
        if uses_labels {
            exps.extend(self.exps().into_iter().filter(has_label));
        }
        exps
    }
}

impl Condition {
    /// Whether this is a loop invariant about a function argument, in an inline function of a dependency. It does not
    /// hold of every argument and is no claim of the user's, so it counts only where it can be proved.
    pub fn is_offered(&self) -> bool {
        self.properties.is_set(OFFERED)
    }

    pub(crate) fn offer(&mut self) {
        self.properties.0.insert(OFFERED.to_owned(), PropertyValue::Bool(true));
    }
}

/// Pragmas, or the `[properties]` of a condition. A name alone has the value `true`.
#[derive(Clone, Debug, Default)]
pub struct Properties(pub BTreeMap<String, PropertyValue>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PropertyValue {
    Bool(bool),
    Int(BigInt),
    Bytes(Vec<u8>),
    /// A name that is not resolved, as in `intrinsic = map`.
    Name(String),
    /// A function named by a pragma, as in `map_new = new` or `friend = m::f`.
    Function(FunId),
    SpecFunction(SpecFunId),
}

impl Properties {
    pub fn get(&self, name: &str) -> Option<&PropertyValue> {
        self.0.get(name)
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(PropertyValue::is_true)
    }
}

impl PropertyValue {
    pub fn is_true(&self) -> bool {
        *self == PropertyValue::Bool(true)
    }

    pub fn as_u64(&self) -> Option<u64> {
        match self {
            PropertyValue::Int(value) => value.try_into().ok(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Resources {
    /// `*`.
    Any,
    Listed(Vec<Type>),
}

/// All `reads_of` and `modifies_of` declarations about one function-typed parameter or field.
#[derive(Clone, Debug)]
pub struct DeclaredFootprint {
    pub holder: Holder,
    pub loc: Loc,
    pub reads: Resources,
    /// `modifies_of<f> *`.
    pub writes_any: bool,
    pub writes: Vec<DeclaredWrite>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    Param(LocalId),
    Field { variant: usize, position: usize },
}

/// `modifies_of<f>(params) target`.
#[derive(Clone, Debug)]
pub struct DeclaredWrite {
    /// They stand for the first arguments of a call.
    pub params: Vec<LocalId>,
    /// An `ExpKind::Global`.
    pub target: Exp,
}

#[derive(Clone, Debug)]
pub struct ProofStep {
    pub kind: ProofKind,
    pub loc: Loc,
}

/// A `calc` chain becomes one `Assert` for each link.
#[derive(Clone, Debug)]
pub enum ProofKind {
    Assert(Exp),
    Assume(Exp),
    Let(Pattern, Exp),
    If { condition: Exp, then: Vec<ProofStep>, otherwise: Vec<ProofStep> },
    Block(Vec<ProofStep>),
    Post(Vec<ProofStep>),
    Split(Exp),
    Apply(LemmaCall),
    ForallApply { binders: Vec<Binder>, triggers: Vec<Vec<Exp>>, weight: Option<u32>, call: LemmaCall },
}

#[derive(Clone, Debug)]
pub struct LemmaCall {
    pub lemma: LemmaId,
    pub type_args: Vec<Type>,
    pub args: Vec<Exp>,
}
