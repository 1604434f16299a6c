//! Typed expressions, of code and of specifications.

use super::{ConstId, FunId, GhostId, LabelId, LocalId, LoopId, Spec, SpecFunId, Type};
use move_syntax::Loc;
use num_bigint::{BigInt, BigUint};

/// In code every borrow, freeze and dereference is explicit, except that `Select`, `Index`, `Is` and
/// patterns also take a reference. In specifications a reference stands for the value behind it.
#[derive(Clone, Debug)]
pub struct Exp {
    pub kind: ExpKind,
    pub ty: Type,
    pub loc: Loc,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Bool(bool),
    Int(BigInt),
    Address(BigUint),
    Bytes(Vec<u8>),
    Vector(Vec<Literal>),
}

#[derive(Clone, Debug)]
pub enum ExpKind {
    Literal(Literal),
    Constant(ConstId),
    Unary(UnaryOp, Box<Exp>),
    Binary(BinaryOp, Box<Exp>, Box<Exp>),
    /// To the type of this expression.
    Cast(Box<Exp>),
    Tuple(Vec<Exp>),
    Vector(Vec<Exp>),
    /// The fields are in declaration order, which is also their order of evaluation.
    Pack {
        variant: usize,
        fields: Vec<Exp>,
    },
    Is {
        value: Box<Exp>,
        variants: Vec<usize>,
    },

    // Places. Each has the type of its content, and is read unless it is borrowed or assigned.
    Local(LocalId, LocalUse),
    Select {
        base: Box<Exp>,
        field: FieldRef,
    },
    /// In specifications the index may be a range, which gives a slice.
    Index {
        vector: Box<Exp>,
        index: Box<Exp>,
    },
    /// The resource of this expression's type at an address.
    Global(Box<Exp>),
    Deref(Box<Exp>),

    /// Borrows a place, or a temporary that holds any other expression.
    Borrow {
        mutable: bool,
        place: Box<Exp>,
    },
    Freeze(Box<Exp>),
    /// `place = value`, or with an operator `place += value`. The value is evaluated first, except that `=` reads a
    /// bare local last.
    Assign {
        place: Box<Exp>,
        op: Option<BinaryOp>,
        value: Box<Exp>,
    },
    /// Assigns to locals that are already declared.
    AssignPattern(Box<Pattern>, Box<Exp>),
    Exists(Type, Box<Exp>),
    MoveTo {
        signer: Box<Exp>,
        value: Box<Exp>,
    },
    MoveFrom(Box<Exp>),

    /// In specifications, a call of a pure Move function.
    Call {
        function: FunId,
        type_args: Vec<Type>,
        args: Vec<Exp>,
    },
    /// `mask[i]` says whether parameter `i` is captured.
    Closure {
        function: FunId,
        type_args: Vec<Type>,
        mask: Vec<bool>,
        captured: Vec<Exp>,
    },
    /// The callee has a function type; a wrapper struct is already unwrapped.
    Invoke {
        callee: Box<Exp>,
        args: Vec<Exp>,
    },
    /// A finished program has these in specifications only.
    Lambda(Box<Lambda>),

    /// Its value is that of `result`, or unit.
    Block {
        statements: Vec<Statement>,
        result: Option<Box<Exp>>,
    },
    If {
        condition: Box<Exp>,
        then: Box<Exp>,
        otherwise: Option<Box<Exp>>,
    },
    Match {
        subject: Box<Exp>,
        arms: Vec<Arm>,
    },
    Loop(Box<Loop>),
    Break(LoopId),
    Continue(LoopId),
    Return(Box<Exp>),
    /// With a `u64` code or a `vector<u8>` message.
    Abort(Box<Exp>),
    /// A `spec { .. }` block in code.
    Spec(Box<Spec>),

    // Specifications only.
    /// `result`, or `result_1` and so on, counted from 0. `result` of several values is a `Tuple` of these.
    Result(usize),
    Old(Box<Exp>),
    SpecCall {
        function: SpecFunId,
        type_args: Vec<Type>,
        args: Vec<Exp>,
    },
    Builtin(Builtin, Vec<Exp>),
    Ghost(GhostId, Vec<Type>),
    Quantifier(Box<Quantifier>),
    Behavior(Box<Behavior>),
    InState(StateRange, Box<Exp>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalUse {
    Implicit,
    Copy,
    Move,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Neg,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    Eq,
    Ne,
    /// The four comparisons take operands of any type.
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
    Implies,
    Iff,
    Range,
}

/// A field, as `(variant, position)` in each variant that has it. On any other variant, code aborts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FieldRef(pub Vec<(usize, usize)>);

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Pattern, Option<Exp>),
    Exp(Exp),
}

/// `ty` is the type of what is matched. Where that is a reference, the parts are references too.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Bind(LocalId),
    Tuple(Vec<Pattern>),
    /// With a pattern for every field, in declaration order.
    Struct {
        variant: usize,
        fields: Vec<Pattern>,
    },
    Literal(Literal),
    /// Both bounds are included.
    Range {
        low: Option<BigInt>,
        high: Option<BigInt>,
    },
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Exp>,
    pub body: Exp,
}

/// `while` and `for` are loops whose body tests the condition and breaks.
#[derive(Clone, Debug)]
pub struct Loop {
    pub id: LoopId,
    /// The invariants and their `let`s, wherever the source had them. They hold at the start of `body`.
    pub spec: Spec,
    pub body: Exp,
    /// Runs after `body` and on `continue`: the increment of a `for`.
    pub step: Option<Exp>,
    /// The locals that an invariant written at this loop could name.
    pub visible: Vec<LocalId>,
    /// Whether the loop came with an expanded inline function.
    pub is_inlined: bool,
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub params: Vec<Pattern>,
    pub body: Exp,
    pub spec: Option<Spec>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Builtin {
    Len,
    Concat,
    Contains,
    IndexOf,
    /// `in_range(vector or range, index)`.
    InRange,
    /// `range(vector)`.
    IndexRange,
    /// `update(vector, index, element)`.
    UpdateElement,
    /// `update_field(value, name, new)`, with the arguments `value` and `new`.
    UpdateField(FieldRef),
    Int2Bv,
    Bv2Int,
    Trace,
    /// `publish<R>(address, value)`.
    Publish(Type),
    /// `remove<R>(address)`.
    Remove(Type),
    /// `update<R>(address, value)`.
    UpdateResource(Type),
    /// `sum_of(vector, range or map, lambda)`. `count_of` is one too.
    Sum,
    /// With the arguments `index` and `body`: in the body, `label` is that state of the sequence.
    Indexed {
        sequence: LabelId,
        label: LabelId,
    },
    /// `same_memory()`.
    SameMemory,
    /// `last_result(otherwise)`.
    LastResult,
    /// `EXECUTION_FAILURE`.
    ExecutionFailure,
}

#[derive(Clone, Debug)]
pub struct Quantifier {
    pub kind: QuantifierKind,
    pub binders: Vec<Binder>,
    pub triggers: Vec<Vec<Exp>>,
    pub weight: Option<u32>,
    /// The `where` clause.
    pub condition: Option<Exp>,
    /// For a choice, the predicate.
    pub body: Exp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuantifierKind {
    Forall,
    Exists,
    Choose,
    ChooseMin,
}

#[derive(Clone, Debug)]
pub enum Binder {
    /// `x: T`.
    Typed(LocalId, Type),
    /// `x in range` or `x in vector`.
    In(LocalId, Exp),
    /// `S in *`.
    State(LabelId),
}

/// A behavioral predicate, such as `ensures_of`.
#[derive(Clone, Debug)]
pub struct Behavior {
    pub kind: BehaviorKind,
    pub subject: Subject,
    /// One for each parameter.
    pub args: Vec<Exp>,
    /// For `ensures_of`, one for each result.
    pub results: Vec<Exp>,
    /// For `ensures_of`, the final value of each `&mut` parameter where these are spelled out; else empty.
    pub final_values: Vec<Exp>,
    pub inline: Option<Box<InlineCall>>,
}

/// What is known of a predicate in an inline function whose subject is the closure of a lambda argument.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InlineCall {
    /// For each value that the closure captures, whether the lambda changes it.
    pub changing: Vec<bool>,
    /// A local of a `spec` block. If the lambda writes memory, its call starts in the state of that block.
    pub start: Option<Exp>,
    /// Whether the predicate is in a loop invariant, and so speaks of one call among many.
    pub is_repeated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BehaviorKind {
    Requires,
    Aborts,
    Ensures,
    Result,
    Unchanged,
    /// With the source of the arguments and the number of rounds. A finished program has none.
    Folds,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Named(FunId, Vec<Type>),
    /// An expression of a function type; a wrapper struct is already unwrapped.
    Value(Exp),
}

/// What stands before `|~`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StateRange {
    /// `S |~`.
    At(LabelId),
    /// `S..T |~`. An absent end is the function's entry or exit.
    Between(Option<LabelId>, Option<LabelId>),
}
