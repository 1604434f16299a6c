//! Reads the S-expressions that a solver prints.

use num_bigint::BigInt;

/// Values nest a few levels; a solver that nests deeper is not understood.
const MAX_DEPTH: usize = 2000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sexp {
    Atom(String),
    List(Vec<Sexp>),
}

impl Sexp {
    /// The one expression in `text`, which has no strings or quoted symbols with parentheses in them.
    pub fn parse(text: &str) -> Option<Sexp> {
        let mut open: Vec<Vec<Sexp>> = vec![Vec::new()];
        for token in text.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
            let finished = match token {
                "(" if open.len() < MAX_DEPTH => {
                    open.push(Vec::new());
                    continue;
                }
                "(" => return None,
                ")" => Sexp::List(open.pop()?),
                atom => Sexp::Atom(atom.to_owned()),
            };
            open.last_mut()?.push(finished);
        }
        let [top] = <[_; 1]>::try_from(open).ok()?;
        <[_; 1]>::try_from(top).ok().map(|[only]| only)
    }

    pub fn into_list(self) -> Option<Vec<Sexp>> {
        match self {
            Sexp::List(items) => Some(items),
            Sexp::Atom(_) => None,
        }
    }

    pub fn as_atom(&self) -> Option<&str> {
        match self {
            Sexp::Atom(text) => Some(text),
            Sexp::List(_) => None,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.as_atom()?.parse().ok()
    }

    pub fn as_int(&self) -> Option<BigInt> {
        match self {
            Sexp::Atom(text) => text.parse().ok(),
            Sexp::List(items) => match &items[..] {
                [sign, magnitude] if sign.as_atom() == Some("-") => Some(-magnitude.as_int()?),
                _ => None,
            },
        }
    }
}
