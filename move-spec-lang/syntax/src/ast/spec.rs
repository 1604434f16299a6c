//! Spec blocks, their members, lemmas and proofs.

use super::{
    BinaryOp, Binding, Exp, Name, Path, Pattern, Setting, Signature, Type, TypeArgs, TypeParam, TypedName, Use,
};
use crate::Loc;

#[derive(Clone, Debug)]
pub struct SpecBlock {
    pub target: SpecTarget,
    pub uses: Vec<Use>,
    pub members: Vec<SpecMember>,
    /// `proof { ... }` after the block.
    pub proof: Option<Proof>,
    /// From `spec` to the closing brace, without the proof.
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum SpecTarget {
    /// `spec { ... }` in code, after a loop or after a lambda.
    Code,
    Module,
    /// A function or a struct, whose signature may be repeated.
    Member(Name, Option<Box<Signature>>),
    Schema(Name, Vec<TypeParam>),
}

#[derive(Clone, Debug)]
pub struct SpecMember {
    pub kind: SpecMemberKind,
    /// With the closing `;`.
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum SpecMemberKind {
    Condition(Condition),
    Let {
        pattern: Pattern,
        ty: Option<Type>,
        value: Exp,
        is_post: bool,
    },
    /// `name: T;` and `local name: T;` in a schema.
    Variable(TypedName),
    /// `global name<T>: Type = initial;`.
    Ghost {
        name: Name,
        type_params: Vec<TypeParam>,
        ty: Type,
        initial: Option<Exp>,
    },
    /// `ghost name: Type = initial;` in the specification of a struct.
    GhostField {
        field: TypedName,
        initial: Option<Exp>,
    },
    /// `update target = value;`.
    Update {
        target: Exp,
        value: Exp,
    },
    /// Schemas are `Name` and `Pack` expressions, combined with `==>`, `&&` and `if`.
    Include {
        properties: Vec<Property>,
        schema: Exp,
    },
    /// `apply schema to patterns except patterns;`.
    Apply {
        schema: Exp,
        to: Vec<FunctionPattern>,
        except: Vec<FunctionPattern>,
    },
    Pragma(Vec<Property>),
    Reads(Resources),
    /// `reads_of<holder> R, S;`, where the holder is `f`, `self.f` or `self.0`.
    ReadsOf {
        holder: Exp,
        resources: Resources,
    },
    /// `modifies_of<holder>(params) R[a], S[b];`. The targets are `None` for `*`.
    ModifiesOf {
        holder: Exp,
        params: Vec<TypedName>,
        targets: Option<Vec<Exp>>,
    },
    Function(Box<SpecFunction>),
    Lemma(Box<Lemma>),
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    /// Of `invariant<T>` and `axiom<T>`.
    pub type_params: Vec<TypeParam>,
    pub properties: Vec<Property>,
}

#[derive(Clone, Debug)]
pub enum ConditionKind {
    Requires(Exp),
    Ensures(Exp),
    AbortsIf {
        condition: Exp,
        code: Option<Exp>,
    },
    AbortsWith(Vec<Exp>),
    SucceedsIf(Exp),
    Modifies(Vec<Exp>),
    Emits {
        message: Exp,
        handle: Box<Exp>,
        condition: Option<Box<Exp>>,
    },
    Decreases(Vec<Exp>),
    Assert(Exp),
    Assume(Exp),
    Invariant(Exp),
    /// `invariant update`.
    UpdateInvariant(Exp),
    Axiom(Exp),
}

/// `name` or `name = value`, in a pragma or in `[...]`.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: Name,
    pub value: Option<Setting>,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum Resources {
    /// `*`.
    Any,
    Listed(Vec<Type>),
}

/// `public get_*<T>`.
#[derive(Clone, Debug)]
pub struct FunctionPattern {
    /// `Some(true)` for `public`, `Some(false)` for `internal`.
    pub is_public: Option<bool>,
    /// A `*` in the text stands for any characters.
    pub name: Name,
    pub type_params: Vec<TypeParam>,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub struct SpecFunction {
    pub name: Name,
    pub signature: Signature,
    pub is_native: bool,
    /// `[weight = 20]`.
    pub properties: Vec<Property>,
    pub reads: Option<Resources>,
    pub modifies: Vec<Exp>,
    /// `modifies *`.
    pub modifies_any: bool,
    /// `None` for an uninterpreted or native function.
    pub body: Option<Exp>,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: Name,
    pub signature: Signature,
    /// Its target is [`SpecTarget::Code`]; it holds the proof.
    pub spec: SpecBlock,
}

#[derive(Clone, Debug)]
pub struct Proof {
    pub steps: Vec<ProofStep>,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub struct ProofStep {
    pub kind: ProofKind,
    /// With the closing `;`.
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum ProofKind {
    Assert(Vec<Property>, Exp),
    Assume(Vec<Property>, Exp),
    Let(Pattern, Option<Type>, Exp),
    If {
        condition: Exp,
        then: Box<ProofStep>,
        otherwise: Option<Box<ProofStep>>,
    },
    Block(Vec<ProofStep>),
    Post(Box<ProofStep>),
    Split(Exp),
    /// `calc(first == a <= b)`, with at least one link.
    Calc {
        first: Exp,
        links: Vec<(BinaryOp, Exp)>,
    },
    Apply(LemmaCall),
    /// `forall bindings {triggers} [properties] where condition apply lemma(args);`.
    ForallApply {
        bindings: Vec<Binding>,
        triggers: Vec<Vec<Exp>>,
        properties: Vec<Property>,
        condition: Option<Exp>,
        call: LemmaCall,
    },
}

#[derive(Clone, Debug)]
pub struct LemmaCall {
    pub lemma: Path,
    pub type_args: TypeArgs,
    pub args: Vec<Exp>,
    pub loc: Loc,
}
