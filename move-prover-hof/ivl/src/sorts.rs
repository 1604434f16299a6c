//! Sorts.

/// A sort of one [`Terms`](crate::Terms) store. A sort's parts are older than it, so none is recursive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sort(pub(crate) u32);

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
}

/// Equality is extensional in every sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    Bool,
    Int,
    /// A non-empty set about which nothing is known.
    Opaque(String),
    Data(Datatype),
    /// A total function.
    Array(Sort, Sort),
    /// Finite sequences of any length.
    Seq(Sort),
    /// Finite maps.
    Map(Sort, Sort),
}

/// Names are free text for the reader; printers make them legal and distinct.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Datatype {
    pub name: String,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<(String, Sort)>,
}
