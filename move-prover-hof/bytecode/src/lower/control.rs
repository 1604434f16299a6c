//! Lowers blocks, conditions, loops and the ways to leave them.

use super::builder::Label;
use super::{LoopLabels, Lowering};
use crate::{Exit, Loop, Op, Temp};
use move_model::{BinaryOp, Exp, ExpKind, Literal, Statement, UnaryOp};
use move_syntax::Loc;

impl Lowering<'_> {
    /// Lowers the expression if it is one of control flow, and says whether it was.
    pub(super) fn control_into(&mut self, exp: &Exp, dests: &[Temp]) -> bool {
        let loc = exp.loc;
        match &exp.kind {
            ExpKind::Block { statements, result } => {
                self.statements(statements);
                result.iter().for_each(|result| self.evaluate_into(result, dests));
            }
            ExpKind::If { condition, then, otherwise } => {
                let (yes, after) = (self.code.label(), self.code.label());
                let no = if otherwise.is_some() { self.code.label() } else { after };
                self.branch(condition, yes, no);
                self.code.place(yes, loc);
                self.evaluate_into(then, dests);
                if let Some(otherwise) = otherwise {
                    self.code.exit(Exit::Jump(after), loc);
                    self.code.place(no, loc);
                    self.evaluate_into(otherwise, dests);
                }
                self.code.place(after, loc);
            }
            ExpKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let (undecided, decided, after) = (self.code.label(), self.code.label(), self.code.label());
                let is_or = *op == BinaryOp::Or;
                let (yes, no) = if is_or { (decided, undecided) } else { (undecided, decided) };
                self.branch(left, yes, no);
                self.code.place(undecided, loc);
                self.evaluate_into(right, dests);
                self.code.exit(Exit::Jump(after), loc);
                self.code.place(decided, loc);
                self.code.emit(dests.to_vec(), Op::Load(Literal::Bool(is_or), None), Vec::new(), loc);
                self.code.place(after, loc);
            }
            ExpKind::Match { subject, arms } => self.match_into(subject, arms, dests, loc),
            ExpKind::Loop(repeat) => self.repeat(repeat, loc),
            ExpKind::Break(id) | ExpKind::Continue(id) => {
                match self.enclosing.iter().rfind(|labels| labels.id == *id) {
                    Some(labels) if matches!(exp.kind, ExpKind::Break(_)) => {
                        self.code.exit(Exit::Jump(labels.after), loc)
                    }
                    Some(labels) => self.code.exit(Exit::Jump(labels.next_round), loc),
                    None => self.is_not_code = true,
                }
            }
            ExpKind::Return(value) => self.leave_with(value, loc),
            ExpKind::Abort(code) => {
                let code = self.value(code);
                self.code.exit(Exit::Abort(code), loc);
            }
            _ => return false,
        }
        true
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Let(pattern, Some(value)) => self.bind_exp(pattern, value),
                Statement::Let(_, None) => {}
                Statement::Exp(exp) => self.discard(exp),
            }
        }
    }

    fn discard(&mut self, exp: &Exp) {
        let dests: Vec<Temp> = exp.ty.flattened().iter().map(|ty| self.code.temp(ty.clone())).collect();
        self.evaluate_into(exp, &dests);
    }

    /// Ends the block by going to `yes` or to `no`.
    pub(super) fn branch(&mut self, condition: &Exp, yes: Label, no: Label) {
        match &condition.kind {
            ExpKind::Unary(UnaryOp::Not, inner) => self.branch(inner, no, yes),
            ExpKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let undecided = self.code.label();
                let (left_yes, left_no) = if *op == BinaryOp::Or { (yes, undecided) } else { (undecided, no) };
                self.branch(left, left_yes, left_no);
                self.code.place(undecided, condition.loc);
                self.branch(right, yes, no);
            }
            _ => {
                let value = self.value(condition);
                self.code.exit(Exit::Branch { condition: value, then: yes, otherwise: no }, condition.loc);
            }
        }
    }

    fn repeat(&mut self, repeat: &move_model::Loop, loc: Loc) {
        let (header, after) = (self.code.label(), self.code.label());
        let next_round = if repeat.step.is_some() { self.code.label() } else { header };
        self.code.begin(header, loc);
        let index = self.loops.len();
        self.loops.push(Loop {
            header: self.code.block(),
            end: 0,
            loc,
            spec: repeat.spec.clone(),
            modified: Vec::new(),
            visible: repeat.visible.clone(),
            is_inlined: repeat.is_inlined,
        });
        self.enclosing.push(LoopLabels { id: repeat.id, next_round, after });
        self.discard(&repeat.body);
        if let Some(step) = &repeat.step {
            self.code.place(next_round, loc);
            self.discard(step);
        }
        self.enclosing.pop();
        self.code.exit(Exit::Jump(header), loc);
        self.loops[index].end = self.code.block();
        self.code.place(after, loc);
    }
}
