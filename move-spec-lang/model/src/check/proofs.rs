//! `proof` blocks.

use super::conditions::{Draft, Site};
use super::operators::operator;
use super::{Checker, ERROR, counted};
use crate::env::{Item, Space};
use crate::*;
use move_syntax::{Loc, ast};

/// Where a step runs.
#[derive(Clone, Copy, PartialEq)]
enum Moment {
    Entry,
    Exit,
    /// In a lemma, which has neither.
    Timeless,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn proof(&mut self, proof: &'a ast::Proof, draft: &mut Draft) {
        self.require_version(4, "proofs", proof.loc);
        let moment = match draft.site {
            Site::Function | Site::Schema => Moment::Entry,
            Site::Lemma => Moment::Timeless,
            _ => return self.error(proof.loc, "only a function or a lemma can have a proof"),
        };
        draft.spec.proof.extend(self.steps(&proof.steps, moment));
    }

    fn steps(&mut self, steps: &'a [ast::ProofStep], moment: Moment) -> Vec<ProofStep> {
        let mut typed = Vec::new();
        self.with_old(moment == Moment::Exit, |checker| {
            checker.scoped(|checker| steps.iter().for_each(|step| checker.step(step, moment, &mut typed)))
        });
        typed
    }

    /// The steps of a block, or else the one step.
    fn substeps(&mut self, step: &'a ast::ProofStep, moment: Moment) -> Vec<ProofStep> {
        match &step.kind {
            ast::ProofKind::Block(steps) => self.steps(steps, moment),
            _ => self.steps(std::slice::from_ref(step), moment),
        }
    }

    fn step(&mut self, step: &'a ast::ProofStep, moment: Moment, out: &mut Vec<ProofStep>) {
        use ast::ProofKind as Kind;
        let loc = step.loc;
        let kind = match &step.kind {
            Kind::Assert(_, exp) => ProofKind::Assert(self.check(exp, &Type::Bool)),
            Kind::Assume(properties, exp) => {
                if !self.properties(properties).is_set("trusted") {
                    self.error(loc, "`assume` in a proof requires the `[trusted]` annotation");
                }
                ProofKind::Assume(self.check(exp, &Type::Bool))
            }
            Kind::Let(pattern, ty, value) => match self.let_binding(pattern, ty.as_ref(), Some(value)) {
                (pattern, Some(value)) => ProofKind::Let(pattern, value),
                _ => return,
            },
            Kind::If { condition, then, otherwise } => {
                let condition = self.check(condition, &Type::Bool);
                let then = self.substeps(then, moment);
                let otherwise = otherwise.as_ref().map(|step| self.substeps(step, moment)).unwrap_or_default();
                ProofKind::If { condition, then, otherwise }
            }
            Kind::Block(steps) => ProofKind::Block(self.steps(steps, moment)),
            Kind::Post(step) if moment == Moment::Entry => ProofKind::Post(self.substeps(step, Moment::Exit)),
            Kind::Post(_) if moment == Moment::Exit => return self.error(loc, "`post` cannot be nested in `post`"),
            Kind::Post(_) => return self.error(loc, "`post` is not allowed in the proof of a lemma"),
            Kind::Split(exp) => ProofKind::Split(self.split_subject(exp)),
            Kind::Calc { first, links } => return self.calc(first, links, moment, out),
            // A predicate has no proof of its own, so its instance is proved here.
            Kind::Apply(call) if self.names_predicate(&call.lemma) => {
                let instance = self.call(&call.lemma, &call.type_args, &call.args, None, call.loc);
                ProofKind::Assert(self.coerce(instance, &Type::Bool))
            }
            Kind::Apply(call) => match self.lemma_call(call) {
                Some(call) => ProofKind::Apply(call),
                None => return,
            },
            Kind::ForallApply { condition: Some(condition), .. } => {
                return self.error(condition.loc, "`where` on `forall .. apply` is not supported; use `requires`");
            }
            Kind::ForallApply { bindings, triggers, properties, call, .. } => {
                let (binders, triggers, call) =
                    self.scoped(|it| (it.binders(bindings), it.triggers(triggers), it.lemma_call(call)));
                self.close_quantified_labels(&binders);
                let Some(call) = call else { return };
                ProofKind::ForallApply { binders, triggers, weight: self.weight(properties), call }
            }
        };
        self.add_step(kind, moment, loc, out);
    }

    fn add_step(&mut self, kind: ProofKind, moment: Moment, loc: Loc, out: &mut Vec<ProofStep>) {
        let step = ProofStep { kind, loc };
        match &step.kind {
            _ if moment == Moment::Exit => {}
            ProofKind::Block(_) | ProofKind::Post(_) => {}
            ProofKind::If { condition, .. } => self.require_pre_state(condition),
            _ => step.exps().into_iter().for_each(|exp| self.require_pre_state(exp)),
        }
        out.push(step);
    }

    fn calc(
        &mut self,
        first: &'a ast::Exp,
        links: &'a [(ast::BinaryOp, ast::Exp)],
        moment: Moment,
        out: &mut Vec<ProofStep>,
    ) {
        let mut left = self.exp(first, None);
        for (op, right) in links {
            let loc = left.loc.to(right.loc);
            let link = self.comparison(operator(*op), left.take(), right, loc);
            if let ExpKind::Binary(_, _, right) = &link.kind {
                left = (**right).clone();
            }
            self.add_step(ProofKind::Assert(link), moment, loc, out);
        }
    }

    fn split_subject(&mut self, exp: &'a ast::Exp) -> Exp {
        let exp = self.exp(exp, None);
        match self.head(&exp.ty) {
            Type::Struct(id, _) if self.program()[id].is_enum => exp,
            ty if ty == Type::Bool || ty == ERROR => exp,
            ty => self.fail(exp.loc, format!("`split` needs a `bool` or an enum but found `{}`", self.show(&ty))),
        }
    }

    fn names_predicate(&mut self, path: &'a ast::Path) -> bool {
        matches!(self.find(path, &[Space::Lemma, Space::SpecFunction]), Some((Item::SpecFunction(_), _)))
    }

    fn lemma_call(&mut self, call: &'a ast::LemmaCall) -> Option<LemmaCall> {
        let Some((Item::Lemma(lemma), _)) = self.find(&call.lemma, &[Space::Lemma]) else {
            self.undeclared(&call.lemma, "lemma");
            return None;
        };
        let scope = self.program()[lemma].scope.clone();
        let type_args = self.type_arguments(call.type_args.as_deref(), &scope.type_params, call.loc);
        let params: Vec<_> = scope.params().iter().map(|param| param.ty.instantiate(&type_args)).collect();
        if params.len() != call.args.len() {
            let takes = counted(params.len(), "argument");
            self.error(call.loc, format!("the lemma takes {takes} but was given {}", call.args.len()));
            return None;
        }
        Some(LemmaCall { lemma, type_args, args: self.arguments(&call.args, &params) })
    }
}
