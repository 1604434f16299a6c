//! Traversals of expressions, patterns and specifications.

use super::{
    Binder, Condition, ConditionKind, Exp, ExpKind, LocalId, Pattern, PatternKind, ProofKind, ProofStep, Spec,
    Statement, Subject,
};
use std::collections::BTreeSet;

/// Defines the traversals for shared and for mutable references, so that they cannot drift apart.
macro_rules! traversals {
    ($children:ident, $exps:ident, $iter:ident $(, $mut:tt)?) => {
        impl Exp {
            /// Every direct sub-expression, in the order of the source.
            pub fn $children(&$($mut)? self) -> Vec<&$($mut)? Exp> {
                use ExpKind::*;
                let mut out: Vec<&$($mut)? Exp> = Vec::new();
                match &$($mut)? self.kind {
                    Literal(_) | Constant(_) | Local(..) | Break(_) | Continue(_) | Result(_) | Ghost(..) => {}
                    Unary(_, inner) | Cast(inner) | Is { value: inner, .. } | Select { base: inner, .. }
                    | Global(inner) | Deref(inner) | Borrow { place: inner, .. } | Freeze(inner)
                    | AssignPattern(_, inner) | Exists(_, inner) | MoveFrom(inner) | Return(inner) | Abort(inner)
                    | Old(inner) | InState(_, inner) => out.push(inner),
                    Binary(_, first, second) | Index { vector: first, index: second }
                    | Assign { place: first, value: second, .. } | MoveTo { signer: first, value: second } => {
                        out.push(first);
                        out.push(second);
                    }
                    Tuple(parts) | Vector(parts) | Pack { fields: parts, .. } | Call { args: parts, .. }
                    | Closure { captured: parts, .. } | SpecCall { args: parts, .. } | Builtin(_, parts) => {
                        out.extend(parts)
                    }
                    Invoke { callee, args } => {
                        out.push(callee);
                        out.extend(args);
                    }
                    Lambda(lambda) => {
                        out.push(&$($mut)? lambda.body);
                        out.extend(lambda.spec.$iter().flat_map(super::Spec::$exps));
                    }
                    Block { statements, result } => {
                        for statement in statements {
                            match statement {
                                Statement::Let(_, value) => out.extend(value),
                                Statement::Exp(exp) => out.push(exp),
                            }
                        }
                        out.extend(result.$iter().map(|exp| &$($mut)? **exp));
                    }
                    If { condition, then, otherwise } => {
                        out.push(condition);
                        out.push(then);
                        out.extend(otherwise.$iter().map(|exp| &$($mut)? **exp));
                    }
                    Match { subject, arms } => {
                        out.push(subject);
                        for arm in arms {
                            out.extend(&$($mut)? arm.guard);
                            out.push(&$($mut)? arm.body);
                        }
                    }
                    Loop(repeat) => {
                        out.extend(repeat.spec.$exps());
                        out.push(&$($mut)? repeat.body);
                        out.extend(&$($mut)? repeat.step);
                    }
                    ExpKind::Spec(spec) => out = spec.$exps(),
                    Quantifier(quantifier) => {
                        out.extend(quantifier.binders.$iter().filter_map(Binder::$exps));
                        out.extend(quantifier.triggers.$iter().flatten());
                        out.extend(&$($mut)? quantifier.condition);
                        out.push(&$($mut)? quantifier.body);
                    }
                    Behavior(behavior) => {
                        if let Subject::Value(value) = &$($mut)? behavior.subject {
                            out.push(value);
                        }
                        out.extend(&$($mut)? behavior.args);
                        out.extend(&$($mut)? behavior.results);
                        out.extend(&$($mut)? behavior.final_values);
                        out.extend(behavior.inline.$iter().flat_map(|call| &$($mut)? call.start));
                    }
                }
                out
            }
        }

        impl Binder {
            fn $exps(&$($mut)? self) -> Option<&$($mut)? Exp> {
                match self {
                    Binder::In(_, domain) => Some(domain),
                    _ => None,
                }
            }
        }

        impl Condition {
            pub fn $exps(&$($mut)? self) -> Vec<&$($mut)? Exp> {
                use ConditionKind::*;
                match &$($mut)? self.kind {
                    Requires(exp) | Ensures(exp) | Modifies(exp) | Invariant(exp) | Assert(exp) | Assume(exp) => {
                        vec![exp]
                    }
                    AbortsIf { condition, code } => [condition].into_iter().chain(code).collect(),
                    AbortsWith(exps) | Decreases(exps) => exps.$iter().collect(),
                    Emits { message, handle, condition } => [message, handle].into_iter().chain(condition).collect(),
                    Update { target, value } => vec![target, value],
                }
            }
        }

        impl ProofStep {
            /// The expressions of this step and of those inside it.
            pub fn $exps(&$($mut)? self) -> Vec<&$($mut)? Exp> {
                use ProofKind::*;
                match &$($mut)? self.kind {
                    Assert(exp) | Assume(exp) | Let(_, exp) | Split(exp) => vec![exp],
                    If { condition, then, otherwise } => {
                        let steps = then.$iter().chain(otherwise);
                        [condition].into_iter().chain(steps.flat_map(ProofStep::$exps)).collect()
                    }
                    Block(steps) | Post(steps) => steps.$iter().flat_map(ProofStep::$exps).collect(),
                    Apply(call) => call.args.$iter().collect(),
                    ForallApply { binders, triggers, call, .. } => {
                        let domains = binders.$iter().filter_map(Binder::$exps);
                        domains.chain(triggers.$iter().flatten()).chain(&$($mut)? call.args).collect()
                    }
                }
            }
        }

        impl Spec {
            /// The expressions of the `let`s, conditions, footprints and proof, in that order.
            pub fn $exps(&$($mut)? self) -> Vec<&$($mut)? Exp> {
                let mut out: Vec<_> = self.lets.$iter().map(|binding| &$($mut)? binding.value).collect();
                out.extend(self.conditions.$iter().flat_map(Condition::$exps));
                let writes = self.footprints.$iter().flat_map(|footprint| &$($mut)? footprint.writes);
                out.extend(writes.map(|write| &$($mut)? write.target));
                out.extend(self.proof.$iter().flat_map(ProofStep::$exps));
                out
            }
        }
    };
}

traversals!(children, exps, iter);
traversals!(children_mut, exps_mut, iter_mut, mut);

impl Exp {
    /// Visits this expression, then everything inside it.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Exp)) {
        visitor(self);
        for child in self.children() {
            child.visit(visitor);
        }
    }

    /// The locals that this expression reads or assigns, and does not bind.
    pub fn free_locals(&self) -> BTreeSet<LocalId> {
        let mut used = BTreeSet::new();
        let mut bound = Vec::new();
        self.visit(&mut |exp| match &exp.kind {
            ExpKind::Local(local, _) => used.extend([*local]),
            ExpKind::AssignPattern(pattern, _) => used.extend(pattern.bound_locals()),
            _ => exp.own_binders(&mut bound),
        });
        for local in bound {
            used.remove(&local);
        }
        used
    }

    /// Adds the locals that this node itself binds.
    pub(crate) fn own_binders(&self, bound: &mut Vec<LocalId>) {
        match &self.kind {
            ExpKind::Block { statements, .. } => {
                for statement in statements {
                    if let Statement::Let(pattern, _) = statement {
                        pattern.add_locals(bound);
                    }
                }
            }
            ExpKind::Match { arms, .. } => arms.iter().for_each(|arm| arm.pattern.add_locals(bound)),
            ExpKind::Lambda(lambda) => {
                lambda.params.iter().for_each(|param| param.add_locals(bound));
                lambda.spec.iter().for_each(|spec| spec.own_binders(bound));
            }
            ExpKind::Loop(repeat) => repeat.spec.own_binders(bound),
            ExpKind::Spec(spec) => spec.own_binders(bound),
            ExpKind::Quantifier(quantifier) => bound.extend(quantifier.binders.iter().filter_map(Binder::local)),
            _ => {}
        }
    }
}

impl Binder {
    pub fn local(&self) -> Option<LocalId> {
        match self {
            Binder::Typed(local, _) | Binder::In(local, _) => Some(*local),
            Binder::State(_) => None,
        }
    }
}

impl Spec {
    pub(crate) fn own_binders(&self, bound: &mut Vec<LocalId>) {
        self.lets.iter().for_each(|binding| binding.pattern.add_locals(bound));
        bound.extend(self.footprints.iter().flat_map(|footprint| &footprint.writes).flat_map(|write| &write.params));
        self.proof.iter().for_each(|step| step.add_binders(bound));
    }
}

impl ProofStep {
    fn add_binders(&self, bound: &mut Vec<LocalId>) {
        match &self.kind {
            ProofKind::Let(pattern, _) => pattern.add_locals(bound),
            ProofKind::If { then, otherwise, .. } => {
                then.iter().chain(otherwise).for_each(|step| step.add_binders(bound))
            }
            ProofKind::Block(steps) | ProofKind::Post(steps) => steps.iter().for_each(|step| step.add_binders(bound)),
            ProofKind::ForallApply { binders, .. } => bound.extend(binders.iter().filter_map(Binder::local)),
            _ => {}
        }
    }
}

impl Pattern {
    /// From left to right.
    pub fn bound_locals(&self) -> Vec<LocalId> {
        let mut bound = Vec::new();
        self.add_locals(&mut bound);
        bound
    }

    fn add_locals(&self, bound: &mut Vec<LocalId>) {
        match &self.kind {
            PatternKind::Bind(local) => bound.push(*local),
            PatternKind::Tuple(parts) | PatternKind::Struct { fields: parts, .. } => {
                parts.iter().for_each(|part| part.add_locals(bound))
            }
            _ => {}
        }
    }
}
