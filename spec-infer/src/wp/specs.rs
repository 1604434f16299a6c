//! Written specifications as terms: loop invariants, and the clauses of contracts.
//!
//! What has no term gives `None`, and inference does without it.

use super::Analysis;
use crate::logic::{Op, Pure, Term, is_named_address};
use crate::text::ADDRESS_OF;
use move_model::{
    Behavior, BehaviorKind, BinaryOp, Binder, Builtin, ConstId, Exp, ExpKind, FieldRef, FunId, Literal, LocalId,
    Pattern, PatternKind, Program, Quantifier, QuantifierKind, Spec, SpecFunId, Statement, Subject, Type, UnaryOp,
};
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use rustc_hash::FxHashMap;

/// What the names in a specification stand for.
#[derive(Clone)]
pub(crate) struct Scene {
    pub type_args: Vec<Type>,
    pub now: FxHashMap<LocalId, Term>,
    pub old: FxHashMap<LocalId, Term>,
    pub memory: Term,
    pub old_memory: Term,
    pub results: Vec<Term>,
}

impl Scene {
    pub fn bind(&mut self, local: LocalId, value: Term) {
        self.now.insert(local, value);
        self.old.insert(local, value);
    }

    fn earlier(&self) -> Scene {
        Scene { now: self.old.clone(), memory: self.old_memory, ..self.clone() }
    }
}

impl<'a> Analysis<'a> {
    pub(super) fn scene_of_call(&mut self, function: FunId, type_args: &[Type], args: &[Term], memory: Term) -> Scene {
        let now: FxHashMap<LocalId, Term> = (0..).map(LocalId).zip(args.iter().copied()).collect();
        let mut scene = Scene {
            type_args: type_args.to_vec(),
            old: now.clone(),
            now,
            memory,
            old_memory: memory,
            results: Vec::new(),
        };
        self.bind_lets(&mut scene, &self.cx.program[function].spec);
        scene
    }

    /// The analysed function's parameters as on entry.
    pub fn own_scene(&mut self, memory: Term) -> Scene {
        let params = (0..).map(LocalId).zip(self.cx.program[self.function].scope.params());
        let args: Vec<Term> = params.map(|(local, param)| self.t.leaf(Op::Param(local), &param.ty)).collect();
        self.scene_of_call(self.function, &[], &args, memory)
    }

    /// The scene of the analysed function's `ensures`.
    pub fn exit_scene(&mut self, exit: &super::Exit) -> Scene {
        let mut scene = self.own_scene(self.t.state(Op::Entry));
        scene.now.extend(exit.params.iter().copied());
        (scene.memory, scene.results) = (exit.memory, exit.results.clone());
        self.bind_lets(&mut scene, &self.cx.program[self.function].spec);
        scene
    }

    fn bind_lets(&mut self, scene: &mut Scene, spec: &Spec) {
        for item in &spec.lets {
            let value = if item.is_post {
                self.translate(scene, &item.value)
            } else {
                self.translate(&scene.earlier(), &item.value)
            };
            bind_pattern(scene, &item.pattern, value);
        }
    }

    pub(super) fn bind_loop_lets(&mut self, scene: &mut Scene, spec: &Spec) {
        for item in &spec.lets {
            let value = self.translate(scene, &item.value);
            bind_pattern(scene, &item.pattern, value);
        }
    }

    /// A constant or an address keeps its name where the contract can use it.
    pub(super) fn constant(&self, literal: &Literal, constant: Option<ConstId>, ty: &Type, loc: Loc) -> Term {
        let program = self.cx.program;
        match constant.filter(|&id| program[id].module == program[self.function].module && *ty != Type::Bool) {
            Some(id) => self.t.leaf(Op::Constant(id), ty),
            None => match self.cx.sources.map(|sources| sources.snippet(loc)).filter(|text| is_named_address(text)) {
                Some(name) => self.t.address(name, literal, loc),
                None => self.t.literal(literal, ty),
            },
        }
    }

    pub fn translate(&mut self, scene: &Scene, exp: &Exp) -> Option<Term> {
        let (t, program) = (self.t, self.cx.program);
        let ty = exp.ty.dereferenced().instantiate(&scene.type_args);
        let instantiated = |types: &[Type]| Type::instantiate_all(types, &scene.type_args);
        Some(match &exp.kind {
            ExpKind::Literal(literal) => self.constant(literal, None, &ty, exp.loc),
            ExpKind::Constant(id) => self.constant(&program[*id].value, Some(*id), &program[*id].ty, exp.loc),
            ExpKind::Local(local, _) => *scene.now.get(local)?,
            ExpKind::Result(position) => *scene.results.get(*position)?,
            ExpKind::Old(inner) => self.translate(&scene.earlier(), inner)?,
            ExpKind::Cast(inner)
            | ExpKind::Deref(inner)
            | ExpKind::Freeze(inner)
            | ExpKind::Borrow { place: inner, .. } => self.translate(scene, inner)?,
            ExpKind::Unary(UnaryOp::Not, operand) => t.not(self.translate(scene, operand)?),
            ExpKind::Unary(UnaryOp::Neg, operand) => t.sub(t.int(0), self.translate(scene, operand)?),
            ExpKind::Binary(BinaryOp::Range, ..) => return None,
            ExpKind::Binary(op, left, right) => {
                let (a, b) = (self.translate(scene, left)?, self.translate(scene, right)?);
                let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
                t.binary(*op, a, b, if is_shift { left.ty.dereferenced() } else { &ty })
            }
            ExpKind::If { condition, then, otherwise } => t.ite(
                self.translate(scene, condition)?,
                self.translate(scene, then)?,
                self.translate(scene, otherwise.as_ref()?)?,
            ),
            ExpKind::Block { statements, result } => {
                let mut inner = scene.clone();
                for statement in statements {
                    let Statement::Let(pattern, Some(value)) = statement else { return None };
                    let value = self.translate(&inner, value);
                    bind_pattern(&mut inner, pattern, value);
                }
                self.translate(&inner, result.as_ref()?)?
            }
            ExpKind::Vector(elements) => t.make(Op::Vector, self.translate_all(scene, elements)?, &ty),
            ExpKind::Pack { variant, fields } => t.make(Op::Pack(*variant), self.translate_all(scene, fields)?, &ty),
            ExpKind::Is { value, variants } => {
                let value = self.translate(scene, value)?;
                t.any(variants.iter().map(|&variant| t.is(value, vec![variant])))
            }
            ExpKind::Select { base, field } if is_ghost_field(program, &base.ty, field) => return None,
            ExpKind::Builtin(Builtin::UpdateField(field), _) if is_ghost_field(program, &ty, field) => return None,
            ExpKind::Select { base, field } => t.field(self.translate(scene, base)?, field),
            ExpKind::Index { vector, index } if index.ty == Type::Range => {
                let (low, high) = self.translate_range(scene, index)?;
                t.slice(self.translate(scene, vector)?, low, high)
            }
            ExpKind::Index { vector, index } => t.at(self.translate(scene, vector)?, self.translate(scene, index)?),
            ExpKind::Global(address) => t.global(scene.memory, &ty, self.translate(scene, address)?),
            ExpKind::Exists(resource, address) => {
                t.exists(scene.memory, &resource.instantiate(&scene.type_args), self.translate(scene, address)?)
            }
            ExpKind::Closure { function, type_args, mask, captured } => t.raw(
                Op::Closure(*function, instantiated(type_args), mask.clone()),
                self.translate_all(scene, captured)?,
                &ty,
            ),
            ExpKind::Call { function: ADDRESS_OF, args, .. } => {
                t.make(Op::AddressOf, self.translate_all(scene, args)?, &ty)
            }
            ExpKind::Call { function, type_args, args } => {
                let args = self.translate_all(scene, args)?;
                self.translate_call(scene, *function, instantiated(type_args), &args, &ty)
            }
            ExpKind::SpecCall { function, type_args, args } => {
                let mut is_two_state = false;
                program[*function]
                    .body
                    .iter()
                    .for_each(|body| body.visit(&mut |part| is_two_state |= matches!(part.kind, ExpKind::Old(_))));
                let (type_args, args) =
                    (instantiated(type_args), self.translate_all(scene, args).filter(|_| !is_two_state)?);
                if let Some(body) = self.to_unfold(*function, &args) {
                    let now: FxHashMap<LocalId, Term> = (0..).map(LocalId).zip(args).collect();
                    return self.translate(&Scene { type_args, old: now.clone(), now, ..scene.clone() }, body);
                }
                let footprint = self.cx.bytecode.spec_function_footprint(*function).instantiate(&type_args);
                self.applied(Op::Apply(Pure::Spec(*function), type_args), scene.memory, footprint, &args, &ty)
            }
            ExpKind::Builtin(builtin, args) => self.translate_builtin(scene, builtin, args, &ty)?,
            ExpKind::Quantifier(quantifier) => self.translate_quantifier(scene, quantifier)?,
            ExpKind::Behavior(behavior) => self.translate_behavior(scene, behavior, exp.loc)?,
            _ => return None,
        })
    }

    /// The body of a spec function that is given a lambda, which the contract could not name, and that calls no other.
    fn to_unfold(&self, function: SpecFunId, args: &[Term]) -> Option<&'a Exp> {
        let body = self.cx.program[function].body.as_ref().filter(|_| args.iter().any(|&arg| self.has_lambda(arg)))?;
        let mut is_leaf = true;
        body.visit(&mut |part| is_leaf &= !matches!(part.kind, ExpKind::SpecCall { .. }));
        is_leaf.then_some(body)
    }

    fn translate_all(&mut self, scene: &Scene, exps: &[Exp]) -> Option<Vec<Term>> {
        exps.iter().map(|exp| self.translate(scene, exp)).collect()
    }

    fn translate_call(
        &mut self,
        scene: &Scene,
        function: FunId,
        type_args: Vec<Type>,
        args: &[Term],
        ty: &Type,
    ) -> Term {
        let item = &self.cx.program[function];
        let mut path =
            super::Path { state: super::State { slots: Default::default(), memory: scene.memory }, claims: Vec::new() };
        let is_pure = item.scope.params().iter().all(|param| !param.ty.is_mut_ref());
        if let Some(&[result]) =
            is_pure.then(|| self.call_native(&mut path, function, args, args, ty)).flatten().as_deref()
        {
            return result;
        }
        let footprint = self.cx.footprint_of_call(function).instantiate(&type_args);
        self.applied(Op::Apply(Pure::Move(function), type_args), scene.memory, footprint, args, ty)
    }

    fn applied(&self, op: Op, memory: Term, mut footprint: Footprint, args: &[Term], ty: &Type) -> Term {
        let t = self.t;
        args.iter()
            .filter(|&&arg| matches!(t.ty(arg), Type::Function(_)))
            .for_each(|&arg| footprint.include(&self.footprint_of_value(arg)));
        t.map_cases(t.as_seen_by(memory, &footprint), &mut |state| t.raw(op.clone(), [&[state], args].concat(), ty))
    }

    /// The bounds of a range, or of the indices of a vector.
    fn translate_range(&mut self, scene: &Scene, exp: &Exp) -> Option<(Term, Term)> {
        match &exp.kind {
            ExpKind::Binary(BinaryOp::Range, low, high) => self.translate(scene, low).zip(self.translate(scene, high)),
            ExpKind::Builtin(Builtin::IndexRange, args) => self.translate_range(scene, &args[0]),
            _ if exp.ty == Type::Range => None,
            _ => Some((self.t.int(0), self.t.len(self.translate(scene, exp)?))),
        }
    }

    fn translate_builtin(&mut self, scene: &Scene, builtin: &Builtin, exps: &[Exp], ty: &Type) -> Option<Term> {
        let t = self.t;
        if *builtin == Builtin::InRange {
            let ((low, high), index) = (self.translate_range(scene, &exps[0])?, self.translate(scene, &exps[1])?);
            return Some(t.and(t.le(low, index), t.lt(index, high)));
        }
        let args = self.translate_all(scene, exps)?;
        Some(match builtin {
            Builtin::Len => t.len(args[0]),
            Builtin::Concat => t.concat(args[0], args[1]),
            Builtin::Contains => t.contains(args[0], args[1]),
            Builtin::IndexOf => t.make(Op::IndexOf, args, ty),
            Builtin::UpdateElement => t.with_element(args[0], args[1], args[2]),
            Builtin::UpdateField(field) => t.with_field(args[0], field, args[1]),
            Builtin::Int2Bv | Builtin::Bv2Int | Builtin::Trace => args[0],
            _ => return None,
        })
    }

    fn translate_quantifier(&mut self, scene: &Scene, quantifier: &Quantifier) -> Option<Term> {
        let t = self.t;
        let op = match quantifier.kind {
            QuantifierKind::Forall => Op::Forall,
            QuantifierKind::Exists => Op::Some,
            QuantifierKind::Choose | QuantifierKind::ChooseMin => return None,
        };
        let (mut inner, mut binders) = (scene.clone(), Vec::new());
        for binder in &quantifier.binders {
            match binder {
                Binder::Typed(local, ty) => {
                    let ty = ty.instantiate(&scene.type_args);
                    binders.push((t.variable(if matches!(ty, Type::Int(_)) { "j" } else { "x" }, &ty), None));
                    inner.bind(*local, binders[binders.len() - 1].0);
                }
                Binder::In(local, domain) => {
                    let index = t.variable("j", &Type::Num);
                    binders.push((index, Some(self.translate_range(&inner, domain)?)));
                    let value =
                        if domain.ty == Type::Range { index } else { t.at(self.translate(&inner, domain)?, index) };
                    inner.bind(*local, value);
                }
                Binder::State(_) => return None,
            }
        }
        let condition =
            quantifier.condition.as_ref().map_or(Some(t.bool(true)), |condition| self.translate(&inner, condition))?;
        let body = self.translate(&inner, &quantifier.body)?;
        let mut body = if op == Op::Forall { t.implies(condition, body) } else { t.and(condition, body) };
        for (variable, mut range) in binders.into_iter().rev() {
            // `j: u64 where j < n` is `j in 0..n`.
            let bound = t.node(condition);
            if range.is_none()
                && bound.op == Op::Binary(BinaryOp::Lt)
                && bound.args[0] == variable
                && t.ty(variable) == t.ty(bound.args[1])
            {
                let is_unsigned = matches!(t.ty(variable), Type::Int(int) if !int.signed);
                range = (is_unsigned && quantifier.binders.len() == 1 && !t.mentions(bound.args[1], variable))
                    .then(|| (t.int(0), bound.args[1]));
            }
            let bounds = range.into_iter().flat_map(|(low, high)| [low, high]);
            body = t.make(op.clone(), [variable, body].into_iter().chain(bounds).collect(), &Type::Bool);
        }
        Some(body)
    }

    fn translate_behavior(&mut self, scene: &Scene, behavior: &Behavior, loc: Loc) -> Option<Term> {
        let t = self.t;
        if behavior.inline.iter().any(|call| call.changing.contains(&true)) {
            return None;
        }
        let (mut args, results) =
            (self.translate_all(scene, &behavior.args)?, self.translate_all(scene, &behavior.results)?);
        let callee = match &behavior.subject {
            Subject::Named(function, type_args) => {
                self.named_callee(*function, &Type::instantiate_all(type_args, &scene.type_args), &args)
            }
            Subject::Value(value) => {
                let value = self.translate(scene, value)?;
                if let Op::Closure(..) = t.node(value).op {
                    let (claims, results) = self.try_call(value, &args, scene.memory, loc);
                    return match (behavior.kind, &results[..]) {
                        (BehaviorKind::Aborts, _) => {
                            Some(t.any(claims.iter().filter_map(|claim| claim.abort_condition(t))))
                        }
                        (BehaviorKind::Result, &[result]) => Some(result),
                        _ => None,
                    };
                }
                args.insert(0, value);
                self.unknown_callee(&args)
            }
        };
        let call = t.call(callee.clone(), scene.memory, &args);
        let mutable = callee.params.iter().filter(|param| param.is_mut_ref()).count();
        match behavior.kind {
            BehaviorKind::Unchanged | BehaviorKind::Folds => None,
            BehaviorKind::Aborts => Some(t.outcome(&Op::Aborts, call)),
            BehaviorKind::Requires => Some(t.outcome(&Op::Requires, call)),
            BehaviorKind::Result => (callee.result.flattened().len() == 1).then(|| t.results(call)[0]),
            BehaviorKind::Ensures
                if t.node(call).args[0] == t.state(Op::Anywhere) && behavior.final_values.len() == mutable =>
            {
                let finals = self.translate_all(scene, &behavior.final_values)?;
                Some(t.raw(Op::Ensures, [vec![call, t.state(Op::Anywhere)], results, finals].concat(), &Type::Bool))
            }
            BehaviorKind::Ensures => None,
        }
    }
}

fn bind_pattern(scene: &mut Scene, pattern: &Pattern, value: Option<Term>) {
    if let (PatternKind::Bind(local), Some(value)) = (&pattern.kind, value) {
        scene.bind(*local, value);
    }
}

/// Inference follows the code, which has none.
fn is_ghost_field(program: &Program, ty: &Type, field: &FieldRef) -> bool {
    let Type::Struct(id, _) = ty.dereferenced() else { return false };
    field.0.iter().any(|&(variant, position)| position >= program[*id].variants[variant].fields.len())
}
