//! Expressions, statements and patterns, of code and of specifications.

use super::{Ability, Literal, Name, Path, Property, SpecBlock, Type, Use};
use crate::Loc;

#[derive(Clone, Debug)]
pub struct Exp {
    pub kind: ExpKind,
    pub loc: Loc,
}

/// `None` where no `<...>` is written.
pub type TypeArgs = Option<Vec<Type>>;

#[derive(Clone, Debug)]
pub enum ExpKind {
    Literal(Literal),
    /// A local, constant, function, field-less variant, ghost variable, schema, or the `R<T>` of `R<T>[a]`.
    Name(Path, TypeArgs),
    /// `copy x`.
    Copy(Name),
    /// `move x`.
    Move(Name),
    /// `f<T>(args)`: a function, a local that holds one, a built-in such as `old` or `exists`,
    /// or a positional struct or variant.
    Call(Path, TypeArgs, Vec<Exp>),
    /// `assert!(args)` and other macros; the name has no `!`.
    Macro(Name, Vec<Exp>),
    /// `receiver.name::<T>(args)`.
    MethodCall {
        receiver: Box<Exp>,
        name: Name,
        type_args: TypeArgs,
        args: Vec<Exp>,
    },
    /// `(e)(args)`, `v[i](args)`, `f(a)(args)` and `s.0(args)`.
    Invoke(Box<Exp>, Vec<Exp>),
    /// `S<T> { f: e, g }`, where `g` stands for `g: g`. Also a schema with arguments.
    Pack(Path, TypeArgs, Vec<(Name, Exp)>),
    /// `vector<T>[a, b]`.
    Vector(TypeArgs, Vec<Exp>),
    /// `()`, or two or more values.
    Tuple(Vec<Exp>),
    /// `e.f`, and `e.0` with the name `0`.
    Field(Box<Exp>, Name),
    /// `v[i]`, `R[a]`, and `v[i..j]` with a range as the index.
    Index(Box<Exp>, Box<Exp>),
    Unary(UnaryOp, Box<Exp>),
    Binary(BinaryOp, Box<Exp>, Box<Exp>),
    /// `e as T`.
    Cast(Box<Exp>, Type),
    /// `(e: T)`.
    Annotated(Box<Exp>, Type),
    /// `e is A | B`.
    Is(Box<Exp>, Vec<Type>),
    /// `target = e`, where the target is a place: `*r`, `s.f`, `v[i]` or any other expression that is no pattern.
    Mutate(Box<Exp>, Box<Exp>),
    /// `x = e`, `_ = e`, `(a, b) = e`, `S { f } = e` and `S(a, ..) = e`, for locals that are already declared.
    Assign(Box<Pattern>, Box<Exp>),
    /// `target += e` and the like.
    Compound(BinaryOp, Box<Exp>, Box<Exp>),
    Block(Box<Block>),
    If(Box<Exp>, Box<Exp>, Option<Box<Exp>>),
    /// `match (a, b) { ... }` has a tuple as its subject.
    Match(Box<Exp>, Vec<Arm>),
    Loop(Box<Loop>),
    /// A label has no `'`.
    Break(Option<Name>),
    Continue(Option<Name>),
    Return(Option<Box<Exp>>),
    /// With a code or a message.
    Abort(Box<Exp>),
    Lambda(Box<Lambda>),
    /// `spec { ... }` in code.
    Spec(Box<SpecBlock>),
    Quantifier(Box<Quantifier>),
    /// `ensures_of<function>(args)` and the like. In `result_of<m::f<T>>(x)` the function is a `Name`.
    Behavior(Behavior, Box<Exp>, Vec<Exp>),
    /// `S |~ e` and the like. The body reaches as far to the right as it can.
    InState(Box<StateRange>, Box<Exp>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Not,
    Negate,
    Deref,
    Borrow,
    BorrowMut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    BitAnd,
    BitOr,
    Xor,
    Shl,
    Shr,
    And,
    Or,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    /// `==>`.
    Implies,
    /// `<==>`.
    Iff,
    /// `..`.
    Range,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub uses: Vec<Use>,
    pub statements: Vec<Statement>,
    /// The last expression, if no `;` follows it.
    pub result: Option<Exp>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Box<Let>),
    Exp(Exp),
}

#[derive(Clone, Debug)]
pub struct Let {
    pub pattern: Pattern,
    pub ty: Option<Type>,
    pub value: Option<Exp>,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Exp>,
    pub body: Exp,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub label: Option<Name>,
    pub kind: LoopKind,
    pub body: Exp,
    /// The block after the body, or in the header of a `for`. A `spec` block inside the condition
    /// of a `while` or at the start of the body stays where it is written.
    pub spec: Option<SpecBlock>,
}

#[derive(Clone, Debug)]
pub enum LoopKind {
    /// `loop`.
    Forever,
    While(Box<Exp>),
    /// `for (variable in from..to)`.
    For {
        variable: Name,
        from: Box<Exp>,
        to: Box<Exp>,
    },
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub params: Vec<(Pattern, Option<Type>)>,
    pub body: Exp,
    /// `|x| e has copy`.
    pub abilities: Vec<Ability>,
    pub spec: Option<SpecBlock>,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub loc: Loc,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_`.
    Wildcard,
    /// A variable, or a variant without fields: `x`, `None`, `Color::Red`. A variable is a single
    /// name that does not start with a capital letter.
    Name(Path, TypeArgs),
    /// `S { f: p, g, .. }`, where `g` stands for `g: g`.
    Fields {
        path: Path,
        type_args: TypeArgs,
        fields: Vec<(Name, Pattern)>,
        has_rest: bool,
    },
    /// `S(p, .., q)`.
    Positional {
        path: Path,
        type_args: TypeArgs,
        items: Vec<Pattern>,
    },
    /// `()`, or two or more patterns.
    Tuple(Vec<Pattern>),
    /// `..`, at most once among the items of `Positional` or `Tuple`.
    Rest,
    Literal(Literal),
    /// `a..b`, `a..=b`, `a..`, `..b` and `..=b`. The bounds are `Literal` or `Name` expressions.
    Range {
        from: Option<Box<Exp>>,
        to: Option<Box<Exp>>,
        is_inclusive: bool,
    },
}

/// `forall bindings {triggers} [properties] where condition: body`.
#[derive(Clone, Debug)]
pub struct Quantifier {
    pub kind: QuantifierKind,
    pub bindings: Vec<Binding>,
    pub triggers: Vec<Vec<Exp>>,
    pub properties: Vec<Property>,
    /// Always `None` for a choice: what follows its `where` is the body.
    pub condition: Option<Exp>,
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
pub struct Binding {
    pub name: Name,
    pub domain: Domain,
}

#[derive(Clone, Debug)]
pub enum Domain {
    /// `x: T`.
    Type(Type),
    /// `x in e`, for a range or a vector.
    In(Exp),
    /// `S in *`.
    States,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Behavior {
    RequiresOf,
    AbortsOf,
    EnsuresOf,
    ResultOf,
    UnchangedOf,
    FoldsOf,
}

#[derive(Clone, Debug)]
pub enum StateRange {
    /// `S |~`.
    At(Name),
    /// `S1..S2 |~`, `..S |~` and `S.. |~`; at least one is named.
    Between { pre: Option<Name>, post: Option<Name> },
    /// Either form, where a label has an index, as in `S[i]..S[i + 1] |~`. The indices go with the names in their order.
    Indexed { range: Box<StateRange>, indices: [Option<Exp>; 2] },
}
