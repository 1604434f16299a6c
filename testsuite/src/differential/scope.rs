//! The types of generated programs, and the places that a piece of code may use.
//!
//! Programs are free of borrow errors by construction: the code in the life of a mutable reference gets a scope
//! without the reference's root.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ty {
    Bool,
    U8,
    U64,
    U128,
    I8,
    I64,
    Pair,
    Shape,
    Numbers,
    Pairs,
    Function,
    Hook,
    Cell,
    Log,
}

use Ty::*;

pub(super) const INTEGERS: &[Ty] = &[U8, U64, U64, U128, I8, I64];
/// The types whose values a specification can spell.
pub(super) const DATA: &[Ty] = &[Bool, U8, U64, U128, I8, I64, Pair, Pair, Shape, Shape, Numbers, Numbers, Pairs];
pub(super) const RESOURCES: &[Ty] = &[Cell, Log, Hook];

impl Ty {
    pub fn name(self) -> &'static str {
        self.spelling().0
    }

    pub fn simplest(self) -> &'static str {
        self.spelling().1
    }

    fn spelling(self) -> (&'static str, &'static str) {
        match self {
            Bool => ("bool", "true"),
            U8 => ("u8", "1u8"),
            U64 => ("u64", "1u64"),
            U128 => ("u128", "1u128"),
            I8 => ("i8", "1i8"),
            I64 => ("i64", "1i64"),
            Pair => ("Pair", "Pair { a: 1, b: 1 }"),
            Shape => ("Shape", "Shape::Line { len: 1 }"),
            Numbers => ("vector<u64>", "vector[1u64]"),
            Pairs => ("vector<Pair>", "vector[Pair { a: 1, b: 1 }]"),
            Function => ("|u64|u64 has copy + drop", "half"),
            Hook => ("Hook", "Hook { f: half }"),
            Cell => ("Cell", "Cell { n: 1, pair: Pair { a: 1, b: 1 } }"),
            Log => ("Log", "Log { items: vector[] }"),
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, I8 | I64)
    }

    /// The selectors that lead into a value. `$` stands for an index.
    fn parts(self) -> &'static [(&'static str, Ty)] {
        match self {
            Pair => &[(".a", U64), (".b", I64)],
            Shape => &[(".len", U64), (".pair", Pair)],
            Numbers => &[("[$]", U64)],
            Pairs => &[("[$]", Pair)],
            Cell => &[(".n", U64), (".pair", Pair)],
            Log => &[(".items", Numbers)],
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Local,
    /// Captured by a lambda, or a loop's counter.
    ReadOnly,
    Reference,
    Global,
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    /// What a borrow of the place makes unavailable: a variable, or a resource type.
    pub root: String,
    pub path: String,
    pub ty: Ty,
    pub kind: Kind,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub places: Vec<Place>,
    /// Whether `x`, `y` and `owner` are there.
    pub has_accounts: bool,
    /// The operand of `return`, where that may be used.
    pub returned: Option<String>,
    pub may_loop: bool,
    pub in_loop: bool,
    /// A generated function from a `&mut` of this type and a `u64` to a `u64`.
    pub helper: Option<(String, Ty)>,
}

impl Scope {
    pub fn declare(&mut self, name: &str, ty: Ty, kind: Kind) {
        let root = if kind == Kind::Global { ty.name() } else { name };
        let first = self.places.len();
        self.add(Place { root: root.to_owned(), path: name.to_owned(), ty, kind });
        if kind == Kind::Reference {
            self.places[first].path = format!("(*{name})");
        }
    }

    fn add(&mut self, place: Place) {
        self.places.push(place.clone());
        for &(selector, ty) in place.ty.parts() {
            self.add(Place { path: format!("{}{selector}", place.path), ty, ..place.clone() });
        }
    }

    pub fn with(&self, name: &str, ty: Ty, kind: Kind) -> Scope {
        let mut scope = self.clone();
        scope.declare(name, ty, kind);
        scope
    }

    pub fn without(&self, root: &str) -> Scope {
        let places = self.places.iter().filter(|place| place.root != root).cloned().collect();
        Scope { places, returned: None, ..self.clone() }
    }

    pub fn may_use(&self, resource: Ty) -> bool {
        self.has_accounts && self.places.iter().any(|place| place.root == resource.name())
    }

    /// The scope of a lambda's body.
    pub fn captured(&self) -> Scope {
        let copied = self.places.iter().filter(|place| matches!(place.kind, Kind::Local | Kind::ReadOnly));
        let places = copied.map(|place| Place { kind: Kind::ReadOnly, ..place.clone() }).collect();
        Scope { places, ..Scope::default() }
    }
}
