//! Which reference borrows which part of what, as in "The Move Borrow Checker" (Blackshear et al., 2022).

use crate::Temp;
use move_model::StructId;
use std::collections::BTreeSet;

/// Past this many edges, borrows are forgotten. That can only make the check accept more.
const MAX_EDGES: usize = 2000;
/// Likewise for the parts of a path.
const MAX_PATH: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node {
    /// The locals and global memory.
    Frame,
    Held(Temp),
    /// The reference that the current step takes as its operand of this position.
    Operand(usize),
    /// Likewise for what it gives.
    Result(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Local(Temp),
    Resource(StructId),
    Field(usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge {
    lender: Node,
    path: Vec<Part>,
    /// Whether the borrower points to `path` itself, rather than to somewhere inside it.
    is_exact: bool,
    borrower: Node,
}

pub(super) struct Graph<'a>(pub &'a mut BTreeSet<Edge>);

impl Graph<'_> {
    /// The borrowers of `lender`, each with the part that it borrows, or `None` for the whole.
    pub fn borrowers(&self, lender: Node) -> impl Iterator<Item = (Node, Option<Part>)> {
        self.0.iter().filter(move |edge| edge.lender == lender).map(|edge| (edge.borrower, edge.path.first().copied()))
    }

    pub fn held_references(&self) -> BTreeSet<Temp> {
        let nodes = self.0.iter().flat_map(|edge| [edge.lender, edge.borrower]);
        nodes.filter_map(|node| if let Node::Held(temp) = node { Some(temp) } else { None }).collect()
    }

    /// `borrower` points exactly to `part` of `lender`. What borrowed from that part before now borrows from it.
    pub fn borrow(&mut self, lender: Node, part: Option<Part>, borrower: Node) {
        let path = Vec::from_iter(part);
        for edge in self.take(|edge| edge.lender == lender && edge.path.starts_with(&path)) {
            self.add(Edge { lender: borrower, path: edge.path[path.len()..].to_vec(), ..edge });
        }
        self.add(Edge { lender, path, is_exact: true, borrower });
    }

    /// `borrower` points to somewhere inside `part` of `lender`.
    pub fn borrow_inside(&mut self, lender: Node, part: Option<Part>, borrower: Node) {
        self.add(Edge { lender, path: Vec::from_iter(part), is_exact: false, borrower });
    }

    pub fn rename(&mut self, old: Node, new: Node) {
        let renamed = |node| if node == old { new } else { node };
        for edge in self.take(|edge| edge.lender == old || edge.borrower == old) {
            self.add(Edge { lender: renamed(edge.lender), borrower: renamed(edge.borrower), ..edge });
        }
    }

    /// Ends a reference. Its borrowers go on borrowing from its lenders.
    pub fn release(&mut self, node: Node) {
        let (above, below) = (self.take(|edge| edge.borrower == node), self.take(|edge| edge.lender == node));
        for (outer, inner) in above.iter().flat_map(|outer| below.iter().map(move |inner| (outer, inner))) {
            let path = if outer.is_exact { [&outer.path[..], &inner.path].concat() } else { outer.path.clone() };
            let is_exact = outer.is_exact && inner.is_exact;
            self.add(Edge { lender: outer.lender, path, is_exact, borrower: inner.borrower });
        }
    }

    fn take(&mut self, is_wanted: impl FnMut(&Edge) -> bool) -> Vec<Edge> {
        self.0.extract_if(.., is_wanted).collect()
    }

    fn add(&mut self, edge: Edge) {
        if edge.lender != edge.borrower && edge.path.len() <= MAX_PATH && self.0.len() < MAX_EDGES {
            self.0.insert(edge);
        }
    }
}
