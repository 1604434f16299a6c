//! Replaces the types, locals, loops and labels inside expressions and specifications.

use super::{
    Binder, Builtin, Exp, ExpKind, Holder, LabelId, LocalId, LoopId, Pattern, PatternKind, ProofKind, ProofStep,
    Resources, Spec, StateRange, Statement, Subject, Type,
};

pub(crate) trait Rewriter {
    fn ty(&mut self, _ty: &mut Type) {}
    fn local(&mut self, _local: &mut LocalId) {}
    fn loop_id(&mut self, _id: &mut LoopId) {}
    fn label(&mut self, _label: &mut LabelId) {}
    /// The locals that are in scope at a loop, whether it uses them or not.
    fn visible(&mut self, locals: &mut Vec<LocalId>) {
        locals.iter_mut().for_each(|local| self.local(local));
    }
    /// Called on each expression once its parts are rewritten.
    fn exp(&mut self, _exp: &mut Exp) {}
    fn pattern(&mut self, _pattern: &mut Pattern) {}
}

pub(crate) trait Rewrite {
    fn rewrite(&mut self, with: &mut impl Rewriter);
}

impl Rewrite for () {
    fn rewrite(&mut self, _: &mut impl Rewriter) {}
}

impl<A: Rewrite, B: Rewrite> Rewrite for (A, B) {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        self.0.rewrite(with);
        self.1.rewrite(with);
    }
}

impl<T: Rewrite> Rewrite for Option<T> {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        self.iter_mut().for_each(|part| part.rewrite(with));
    }
}

impl<T: Rewrite> Rewrite for Vec<T> {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        self.iter_mut().for_each(|part| part.rewrite(with));
    }
}

impl Rewrite for Type {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        with.ty(self);
    }
}

impl Rewrite for Pattern {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        with.ty(&mut self.ty);
        match &mut self.kind {
            PatternKind::Bind(local) => with.local(local),
            PatternKind::Tuple(parts) | PatternKind::Struct { fields: parts, .. } => parts.rewrite(with),
            _ => {}
        }
        with.pattern(self);
    }
}

impl Rewrite for Exp {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        use ExpKind::*;
        with.ty(&mut self.ty);
        match &mut self.kind {
            Local(local, _) => with.local(local),
            AssignPattern(pattern, _) => pattern.rewrite(with),
            Exists(ty, _) => with.ty(ty),
            Builtin(self::Builtin::Publish(ty) | self::Builtin::Remove(ty) | self::Builtin::UpdateResource(ty), _) => {
                with.ty(ty)
            }
            Call { type_args, .. } | Closure { type_args, .. } | SpecCall { type_args, .. } | Ghost(_, type_args) => {
                type_args.rewrite(with)
            }
            Lambda(lambda) => {
                lambda.params.rewrite(with);
                lambda.spec.iter_mut().for_each(|spec| rewrite_around_exps(spec, with));
            }
            Block { statements, .. } => {
                for statement in statements {
                    if let Statement::Let(pattern, _) = statement {
                        pattern.rewrite(with);
                    }
                }
            }
            Match { arms, .. } => arms.iter_mut().for_each(|arm| arm.pattern.rewrite(with)),
            Loop(repeat) => {
                with.loop_id(&mut repeat.id);
                with.visible(&mut repeat.visible);
                rewrite_around_exps(&mut repeat.spec, with);
            }
            Break(id) | Continue(id) => with.loop_id(id),
            Spec(spec) => rewrite_around_exps(spec, with),
            Quantifier(quantifier) => rewrite_binders(&mut quantifier.binders, with),
            Behavior(behavior) => {
                if let Subject::Named(_, type_args) = &mut behavior.subject {
                    type_args.rewrite(with);
                }
            }
            InState(StateRange::At(label), _) => with.label(label),
            Builtin(self::Builtin::Indexed { sequence, label }, _) => {
                with.label(sequence);
                with.label(label)
            }
            InState(StateRange::Between(pre, post), _) => {
                pre.iter_mut().chain(post).for_each(|label| with.label(label))
            }
            _ => {}
        }
        self.children_mut().into_iter().for_each(|child| child.rewrite(with));
        with.exp(self);
    }
}

impl Rewrite for Spec {
    fn rewrite(&mut self, with: &mut impl Rewriter) {
        rewrite_around_exps(self, with);
        self.exps_mut().into_iter().for_each(|exp| exp.rewrite(with));
    }
}

/// Everything in a specification but its expressions.
fn rewrite_around_exps(spec: &mut Spec, with: &mut impl Rewriter) {
    spec.lets.iter_mut().for_each(|binding| binding.pattern.rewrite(with));
    for resources in spec.reads.iter_mut().chain(spec.footprints.iter_mut().map(|footprint| &mut footprint.reads)) {
        if let Resources::Listed(types) = resources {
            types.rewrite(with);
        }
    }
    for footprint in &mut spec.footprints {
        if let Holder::Param(local) = &mut footprint.holder {
            with.local(local);
        }
        footprint.writes.iter_mut().flat_map(|write| &mut write.params).for_each(|local| with.local(local));
    }
    rewrite_steps(&mut spec.proof, with);
}

fn rewrite_steps(steps: &mut [ProofStep], with: &mut impl Rewriter) {
    for step in steps {
        match &mut step.kind {
            ProofKind::Let(pattern, _) => pattern.rewrite(with),
            ProofKind::If { then, otherwise, .. } => {
                rewrite_steps(then, with);
                rewrite_steps(otherwise, with);
            }
            ProofKind::Block(steps) | ProofKind::Post(steps) => rewrite_steps(steps, with),
            ProofKind::Apply(call) => call.type_args.rewrite(with),
            ProofKind::ForallApply { binders, call, .. } => {
                rewrite_binders(binders, with);
                call.type_args.rewrite(with);
            }
            ProofKind::Assert(_) | ProofKind::Assume(_) | ProofKind::Split(_) => {}
        }
    }
}

fn rewrite_binders(binders: &mut [Binder], with: &mut impl Rewriter) {
    for binder in binders {
        match binder {
            Binder::Typed(local, ty) => {
                with.local(local);
                with.ty(ty);
            }
            Binder::In(local, _) => with.local(local),
            Binder::State(label) => with.label(label),
        }
    }
}
