//! Reference safety: nothing is written or moved while it is borrowed, or read while it is borrowed mutably,
//! and no reference outlives what it points to. A reference ends at its last use.

use super::Subject;
use super::acquires::Acquires;
use super::borrow_graph::{Edge, Graph, Node, Part};
use super::flow::{Access, Analysis, Operand, Step};
use crate::{BlockId, Op, Temp};
use move_model::{StructId, Type};
use move_syntax::Diagnostic;
use std::collections::BTreeSet;

pub(super) fn check(subject: &Subject, acquires: &Acquires) -> Vec<Diagnostic> {
    let users = subject.body.instructions().filter(|it| matches!(it.op, Op::BorrowElement | Op::Binary(_)));
    let is_unnamed = |temp: &Temp| temp.index() >= subject.function.scope.locals.len();
    let reserved = users.flat_map(|it| &it.args).copied().filter(is_unnamed).collect();
    subject.flow.solve(&Borrows { subject, acquires, reserved }, BTreeSet::new())
}

struct Borrows<'a> {
    subject: &'a Subject<'a>,
    acquires: &'a Acquires,
    /// References that do not keep a later operand from reading: the `&mut v` of `v[i] = x` and of `&mut v == r`.
    reserved: BTreeSet<Temp>,
}

impl Analysis for Borrows<'_> {
    type Fact = Edge;

    fn step(&self, step: &Step, edges: &mut BTreeSet<Edge>, errors: &mut Vec<Diagnostic>) {
        let mut transfer = Transfer { borrows: self, subject: self.subject, step, graph: Graph(edges), error: None };
        transfer.take_operands();
        match step.op {
            Some(op) => transfer.operate(op),
            None if self.subject.flow.is_return(step) => transfer.leave(),
            None => {}
        }
        transfer.store_results();
        errors.extend(transfer.error);
    }

    fn enter(&self, block: BlockId, mut edges: BTreeSet<Edge>) -> BTreeSet<Edge> {
        let mut graph = Graph(&mut edges);
        for &ended in graph.held_references().difference(self.subject.flow.live_on_entry(block)) {
            graph.release(Node::Held(ended));
        }
        edges
    }
}

/// The borrowers that stand in the way of an action.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Blockers {
    Any,
    Mutable,
}

impl Blockers {
    fn of_borrow(mutable: bool) -> Blockers {
        if mutable { Blockers::Any } else { Blockers::Mutable }
    }
}

/// The effect of one step.
struct Transfer<'a> {
    borrows: &'a Borrows<'a>,
    subject: &'a Subject<'a>,
    step: &'a Step<'a>,
    graph: Graph<'a>,
    /// The first only, as the others tend to repeat it.
    error: Option<Diagnostic>,
}

const FIRST: Node = Node::Operand(0);
const RESULT: Node = Node::Result(0);

impl<'a> Transfer<'a> {
    /// The operands that are references.
    fn references(&self) -> impl Iterator<Item = (Node, &'a Operand)> + use<'a> {
        let subject = self.subject;
        let operands = self.step.operands.iter().enumerate().filter(|(_, it)| subject.is_reference(it.temp));
        operands.map(|(position, operand)| (Node::Operand(position), operand))
    }

    fn temp(&self, node: Node) -> Option<Temp> {
        match node {
            Node::Frame => None,
            Node::Held(temp) => Some(temp),
            Node::Operand(position) => Some(self.step.operands[position].temp),
            Node::Result(position) => Some(self.step.dests[position]),
        }
    }

    fn is_mutable(&self, node: Node) -> bool {
        self.temp(node).is_some_and(|temp| self.subject.ty(temp).is_mut_ref())
    }

    fn take_operands(&mut self) {
        for (position, operand) in self.step.operands.iter().enumerate() {
            if !self.subject.is_reference(operand.temp) {
                self.use_value(operand);
            } else if operand.is_last {
                self.graph.rename(Node::Held(operand.temp), Node::Operand(position));
            } else {
                self.graph.borrow(Node::Held(operand.temp), None, Node::Operand(position));
            }
        }
    }

    fn use_value(&mut self, operand: &Operand) {
        let moves = match operand.access {
            _ if matches!(self.step.op, Some(Op::BorrowLocal)) => return,
            Access::Move => true,
            Access::Take => !self.subject.abilities(self.subject.ty(operand.temp)).copy,
            Access::Look | Access::Copy => false,
        };
        self.require_free(
            Node::Frame,
            Some(Part::Local(operand.temp)),
            Blockers::of_borrow(moves),
            if moves { "move" } else { "read" },
        );
    }

    fn operate(&mut self, op: &Op) {
        let gives_mutable = !self.step.dests.is_empty() && self.is_mutable(RESULT);
        match op {
            Op::Assign(_) => self.graph.rename(FIRST, RESULT),
            Op::Freeze => {
                self.require_readable(FIRST, None, "freeze");
                self.graph.rename(FIRST, RESULT);
            }
            Op::BorrowLocal => {
                let local = Some(Part::Local(self.step.operands[0].temp));
                // A second `&mut` is harmless until one of the two is written through.
                if !gives_mutable {
                    self.require_free(Node::Frame, local, Blockers::Mutable, "borrow");
                }
                self.graph.borrow(Node::Frame, local, RESULT);
            }
            Op::BorrowField(field) => self.borrow_field(field.0.first().map(|&(_, at)| Part::Field(at)), gives_mutable),
            Op::BorrowElement => {
                if self.is_mutable(FIRST) {
                    self.require_free(FIRST, None, Blockers::of_borrow(gives_mutable), "index");
                }
                self.graph.borrow_inside(FIRST, None, RESULT);
            }
            Op::BorrowGlobal | Op::MoveFrom => self.access_resource(matches!(op, Op::MoveFrom), gives_mutable),
            Op::WriteRef => self.require_free(FIRST, None, Blockers::Any, "write through"),
            Op::ReadRef | Op::Is { .. } | Op::Binary(_) => {
                self.references().for_each(|(node, _)| self.require_readable(node, None, "read through"));
            }
            // The compiler expands such a call, and then the arguments may overlap.
            Op::Call { function, .. } if self.subject.program[*function].is_inline => {}
            Op::Call { function, .. } => {
                let is_same_module = self.subject.program[*function].module == self.subject.function.module;
                self.call(self.borrows.acquires.of(*function).filter(|_| is_same_module));
            }
            Op::Invoke => self.call(std::iter::empty()),
            _ => {}
        }
    }

    fn borrow_field(&mut self, field: Option<Part>, mutable: bool) {
        if !mutable {
            self.require_readable(FIRST, field, "borrow a field of");
        } else if let Some((borrower, _)) = { self.graph.borrowers(FIRST).find(|(_, part)| part.is_none()) } {
            self.report(
                format!("cannot borrow a field of {} mutably while it is borrowed", self.name(FIRST, None)),
                borrower,
            );
        }
        self.graph.borrow(FIRST, field, RESULT);
    }

    /// All addresses and instances of a resource count as one.
    fn access_resource(&mut self, removes: bool, mutable: bool) {
        let Type::Struct(id, _) = self.subject.ty(self.step.dests[0]).dereferenced() else { return };
        let resource = Some(Part::Resource(*id));
        let action = if removes { "remove" } else { "borrow" };
        self.require_free(Node::Frame, resource, Blockers::of_borrow(removes || mutable), action);
        if !removes {
            self.graph.borrow_inside(Node::Frame, resource, RESULT);
        }
    }

    fn call(&mut self, acquired: impl Iterator<Item = StructId>) {
        for id in acquired {
            self.require_free(Node::Frame, Some(Part::Resource(id)), Blockers::Any, "call a function that acquires");
        }
        self.require_exclusive_operands("pass");
        let results = self.step.dests.iter().enumerate().filter(|(_, dest)| self.subject.is_reference(**dest));
        for result in results.map(|(position, _)| Node::Result(position)) {
            for (lender, _) in self.references() {
                if self.is_mutable(lender) || !self.is_mutable(result) {
                    self.graph.borrow_inside(lender, None, result);
                }
            }
        }
    }

    fn leave(&mut self) {
        if let Some((borrower, part)) = { self.graph.borrowers(Node::Frame).next() } {
            let name = self.name(Node::Frame, part);
            self.report(
                format!("cannot return a reference to {name}; it must come from a reference parameter"),
                borrower,
            );
        }
        self.require_exclusive_operands("return");
    }

    fn store_results(&mut self) {
        self.references().for_each(|(node, _)| self.graph.release(node));
        let dests = || self.step.dests.iter().copied().enumerate();
        for (position, dest) in dests().filter(|(_, dest)| self.subject.is_reference(*dest)) {
            if self.step.unread.contains(&dest) {
                self.graph.release(Node::Result(position));
            } else {
                self.graph.rename(Node::Result(position), Node::Held(dest));
            }
        }
        for (_, dest) in dests() {
            self.require_free(Node::Frame, Some(Part::Local(dest)), Blockers::Any, "assign to");
        }
    }

    fn require_exclusive_operands(&mut self, action: &str) {
        for (node, _) in self.references() {
            if self.is_mutable(node) {
                self.require_free(node, None, Blockers::Any, action);
            }
        }
    }

    fn require_readable(&mut self, reference: Node, part: Option<Part>, action: &str) {
        if self.is_mutable(reference) {
            self.require_free(reference, part, Blockers::Mutable, action);
        }
    }

    /// Reports a borrower of `part` of `lender`, or of any part if there is none.
    fn require_free(&mut self, lender: Node, part: Option<Part>, blockers: Blockers, action: &str) {
        let compares = matches!(self.step.op, Some(Op::Binary(_)));
        let allows_reads = |node| match node {
            Node::Held(temp) if self.borrows.reserved.contains(&temp) => true,
            Node::Operand(_) if compares => true,
            _ => !self.is_mutable(node),
        };
        let blocks = |&(borrower, borrowed): &(Node, Option<Part>)| {
            (part.is_none() || borrowed.is_none() || borrowed == part)
                && (blockers == Blockers::Any || !allows_reads(borrower))
        };
        let Some((borrower, _)) = self.graph.borrowers(lender).find(blocks) else { return };
        let how = if self.is_mutable(borrower) { "borrowed mutably" } else { "borrowed" };
        self.report(format!("cannot {action} {} while it is {how}", self.name(lender, part)), borrower);
    }

    fn name(&self, node: Node, part: Option<Part>) -> String {
        match (self.temp(node), part) {
            (Some(temp), _) => self.subject.name_or(temp, "this reference"),
            (_, Some(Part::Resource(id))) => format!("the resource `{}`", self.subject.program[id].name),
            (_, Some(Part::Local(temp))) => self.subject.name_or(temp, "a temporary value"),
            _ => "a local".to_owned(),
        }
    }

    fn report(&mut self, message: String, borrower: Node) {
        let error = Diagnostic::error(self.step.loc, message);
        self.error.get_or_insert_with(|| match borrower {
            Node::Held(temp) => {
                self.subject.flow.with_next_use(error, self.step.point, temp, "the borrow is used later here")
            }
            _ => error,
        });
    }
}
