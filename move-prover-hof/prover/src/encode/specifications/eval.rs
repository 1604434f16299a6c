//! The value of a specification expression. Integers are unbounded, and nothing aborts.

use super::env::{Env, Moment, Operand, Snapshot};
use super::{Application, Specs};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Key;
use move_model::{BinaryOp, Exp, ExpKind, LocalId, Memory, Pattern, PatternKind, Statement, Type, UnaryOp};
use move_prover_ivl::Term;

impl<'a> Specs<'a> {
    pub fn eval(&self, env: &Env<'a>, exp: &'a Exp) -> Result<Term> {
        let term = self.eval_here(env, exp)?;
        if matches!(
            exp.kind,
            ExpKind::Quantifier(_) | ExpKind::Binary(BinaryOp::Mul | BinaryOp::Div | BinaryOp::Mod, ..)
        ) {
            self.values.log.out().costly.insert(term, exp.loc);
        }
        Ok(term)
    }

    fn eval_here(&self, env: &Env<'a>, exp: &'a Exp) -> Result<Term> {
        let t = self.t;
        Ok(match &exp.kind {
            ExpKind::Literal(literal) => self.values.literal(literal, &env.ty(&exp.ty)),
            ExpKind::Constant(id) => self.values.literal(&self.program[*id].value, &self.program[*id].ty),
            ExpKind::Unary(UnaryOp::Not, operand) => t.not(self.eval(env, operand)?),
            ExpKind::Unary(UnaryOp::Neg, operand) => t.sub(t.int(0), self.eval(env, operand)?),
            ExpKind::Binary(op, left, right) => self.eval_binary(env, *op, left, right, &exp.ty)?,
            ExpKind::Cast(inner) | ExpKind::Deref(inner) | ExpKind::Freeze(inner) => self.eval(env, inner)?,
            ExpKind::Borrow { place, .. } => self.eval(env, place)?,
            ExpKind::Tuple(elements) => {
                let elements = self.eval_all(env, elements)?;
                self.values.tuple(elements)
            }
            ExpKind::Vector(elements) => {
                let sort = self.values.sort(&env.ty(exp.ty.dereferenced().parts()[0]));
                t.seq_of(sort, self.eval_all(env, elements)?)
            }
            ExpKind::Pack { variant, fields } => {
                self.values.require_fields(&exp.ty, exp.loc)?;
                let (ty, fields) = (env.ty(&exp.ty), self.eval_all(env, fields)?);
                for (position, &field) in fields.iter().enumerate() {
                    self.require_fit(field, &ty, (*variant, position), exp.loc)?;
                }
                self.packed_in_spec(ty.dereferenced(), *variant, fields)?
            }
            ExpKind::Is { value, variants } => {
                self.values.require_fields(&value.ty, exp.loc)?;
                let value = self.eval(env, value)?;
                self.values.is_variant(value, variants.iter().copied())
            }
            ExpKind::Local(local, _) => self.local(env, *local, exp.loc)?,
            ExpKind::Select { base, field } => {
                self.values.require_fields(&base.ty, exp.loc)?;
                let (ty, base) = (env.ty(&base.ty), self.eval(env, base)?);
                self.values.by_variant(base, field, |variant, position| self.field_value(base, &ty, variant, position))
            }
            ExpKind::Index { vector, index } => match (self.eval(env, vector)?, self.eval(env, index)?) {
                (vector, range) if index.ty == Type::Range => {
                    t.seq_slice(vector, t.field(range, 0, 0), t.field(range, 0, 1))
                }
                (vector, index) => t.seq_at(vector, index),
            },
            ExpKind::Global(address) => self.eval_resource(env, exp.ty.dereferenced(), address)?.1,
            ExpKind::Exists(ty, address) => self.eval_resource(env, ty, address)?.0,
            ExpKind::Ghost(id, type_args) => {
                let id = self.values.memory_id(&Memory::Ghost(*id, env.types(type_args).into()));
                let now = self.snapshot(&env.now)?;
                self.values.content(&now.memory, id)
            }
            ExpKind::Call { function, type_args, args } => {
                let (args, memory) = (self.eval_all(env, args)?, self.memory_at(&env.now)?);
                self.evaluate(
                    Application {
                        function: *function,
                        type_args: env.types(type_args),
                        args,
                        memory,
                        active: self.cx.active_in(env.scope).after_call(self.program, *function, false),
                    },
                    exp.loc,
                )?
            }
            ExpKind::Closure { function, type_args, mask, captured } => {
                for value in captured.iter().filter(|_| !self.program[*function].is_inline) {
                    self.values.refuse_ghost_fields([&env.ty(&value.ty)], "capturing", value.loc)?;
                }
                let captured = self.eval_all(env, captured)?;
                self.values.closure(*function, env.types(type_args), mask, &captured)
            }
            ExpKind::Lambda(lambda) => self.eval_lambda(env, exp, lambda)?,
            ExpKind::Invoke { callee, args } => self.eval_invoke(env, callee, args)?,
            ExpKind::Block { statements, result } => {
                let mut inner = env.clone();
                for statement in statements {
                    // What is left are assertions, which a specification ignores.
                    if let Statement::Let(pattern, Some(value)) = statement {
                        self.bind_let(&mut inner, pattern, value)?;
                    } else if let Statement::Exp(effect) = statement {
                        require_no_effect(effect)?;
                    }
                }
                match result {
                    Some(result) => self.eval(&inner, result)?,
                    None => self.values.tuple(Vec::new()),
                }
            }
            ExpKind::If { condition, then, otherwise: Some(otherwise) } => {
                let condition = self.eval(env, condition)?;
                match t.as_bool(condition) {
                    Some(holds) => self.eval_as(env, if holds { then } else { otherwise }, &exp.ty)?,
                    None => t.ite(condition, self.eval_as(env, then, &exp.ty)?, self.eval_as(env, otherwise, &exp.ty)?),
                }
            }
            ExpKind::If { then, otherwise: None, .. } => {
                require_no_effect(then).map(|()| self.values.tuple(Vec::new()))?
            }
            ExpKind::Match { subject, arms } => {
                let subject = self.eval(env, subject)?;
                let mut cases = Vec::new();
                for arm in arms {
                    let mut inner = env.clone();
                    let mut matches = self.bind_pattern(&mut inner, &arm.pattern, subject)?;
                    if let Some(guard) = &arm.guard {
                        matches = t.and(matches, self.eval(&inner, guard)?);
                    }
                    cases.push((matches, self.eval_as(&inner, &arm.body, &exp.ty)?));
                }
                self.values.first_of(cases).map_or_else(|| unsupported(exp.loc, "a match without arms"), Ok)?
            }
            ExpKind::Abort(_) => self.arbitrary(env, exp, &exp.ty)?,
            ExpKind::Spec(_) => self.values.tuple(Vec::new()),
            ExpKind::Result(position) => match env.results.get(*position) {
                Some(&result) => result,
                None => return unsupported(exp.loc, "`result` before the function returns"),
            },
            ExpKind::Old(inner) => self.eval(&env.clone().at(env.old.clone()), inner)?,
            ExpKind::SpecCall { function, type_args, args } => {
                self.eval_spec_call(env, *function, env.types(type_args), args, exp.loc)?
            }
            ExpKind::Builtin(builtin, args) => self.eval_builtin(env, builtin, args, exp.loc)?,
            ExpKind::Quantifier(quantifier) => self.eval_quantifier(env, exp, quantifier)?,
            ExpKind::Behavior(behavior) => self.eval_behavior(env, behavior, exp.loc)?,
            ExpKind::InState(range, inner) => {
                let inner_env = self.in_range_of_states(env, *range, exp.loc)?;
                self.eval(&inner_env, inner)?
            }
            ExpKind::Assign { .. }
            | ExpKind::AssignPattern(..)
            | ExpKind::MoveTo { .. }
            | ExpKind::MoveFrom(_)
            | ExpKind::Loop(_)
            | ExpKind::Break(_)
            | ExpKind::Continue(_)
            | ExpKind::Return(_) => return unsupported(exp.loc, "an imperative expression in a specification"),
        })
    }

    pub fn eval_all(&self, env: &Env<'a>, exps: &'a [Exp]) -> Result<Vec<Term>> {
        exps.iter().map(|exp| self.eval(env, exp)).collect()
    }

    /// A branch that aborts may have been given any type.
    fn eval_as(&self, env: &Env<'a>, exp: &'a Exp, ty: &Type) -> Result<Term> {
        let value = self.eval(env, exp)?;
        if self.t.sort_of(value) == self.values.sort(&env.ty(ty)) { Ok(value) } else { self.arbitrary(env, exp, ty) }
    }

    /// An unknown value that may depend on the parameters of the enclosing item.
    fn arbitrary(&self, env: &Env<'a>, site: &Exp, ty: &Type) -> Result<Term> {
        let params = (0..env.scope.param_count as u32).map(|index| self.local(env, LocalId(index), site.loc).ok());
        let params: Vec<Term> = params.flatten().collect();
        let (key, types) = (Key::Arbitrary(std::ptr::from_ref(site).addr()), [&[env.ty(ty)], &*env.type_args].concat());
        Ok(self.values.uninterpreted(key, &types, &params, self.values.sort(&env.ty(ty))).0)
    }

    fn eval_resource(&self, env: &Env<'a>, ty: &Type, address: &'a Exp) -> Result<(Term, Term)> {
        let (id, address, now) =
            (self.values.resource_id(&env.ty(ty)), self.eval(env, address)?, self.snapshot(&env.now)?);
        Ok(self.values.resource(&now.memory, id, address))
    }

    fn eval_binary(&self, env: &Env<'a>, op: BinaryOp, left: &'a Exp, right: &'a Exp, ty: &Type) -> Result<Term> {
        let t = self.t;
        let (a, b) = (self.eval(env, left)?, self.eval(env, right)?);
        let int_type = |ty: &Type| match env.ty(ty).dereferenced() {
            Type::Int(int) => Some(*int),
            _ => None,
        };
        Ok(match op {
            BinaryOp::And => {
                self.values.log.note_conjunct(a, left.loc);
                self.values.log.note_conjunct(b, right.loc);
                t.and(a, b)
            }
            BinaryOp::Or => t.or(a, b),
            BinaryOp::Implies => t.implies(a, b),
            BinaryOp::Eq | BinaryOp::Iff => self.values.equal(a, b, &env.ty(&left.ty), left.loc)?,
            BinaryOp::Ne => t.not(self.values.equal(a, b, &env.ty(&left.ty), left.loc)?),
            BinaryOp::Range => self.values.tuple(vec![a, b]),
            BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => {
                self.values.refuse_ghost_fields([&env.ty(&left.ty)], "ordering", left.loc)?;
                self.values.comparison(op, a, b, env.ty(&left.ty).dereferenced())
            }

            BinaryOp::Shl => self.values.arithmetic(op, a, b, int_type(&left.ty), false),
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => self.values.unbounded_bitwise(
                op,
                a,
                b,
                &[ty, &left.ty, &right.ty].into_iter().filter_map(int_type).collect::<Vec<_>>(),
            ),
            BinaryOp::Div | BinaryOp::Mod => self.values.arithmetic(op, a, b, None, !self.is_natural(env, left)?),
            _ => self.values.arithmetic(op, a, b, None, false),
        })
    }

    pub(super) fn bind_let(&self, env: &mut Env<'a>, pattern: &Pattern, value: &'a Exp) -> Result<()> {
        let operand = self.operand(env, value)?;
        match pattern.kind {
            PatternKind::Bind(local) => env.bind_operand(local, operand),
            _ => drop(self.bind_pattern(env, pattern, operand.value)?),
        }
        Ok(())
    }

    pub(super) fn operand(&self, env: &Env<'a>, exp: &'a Exp) -> Result<Operand> {
        Ok(Operand {
            value: self.eval(env, exp)?,
            declared: self.declared_footprint(env, exp)?,
            is_natural: self.is_natural(env, exp)?,
            literal: None,
        })
    }

    /// Returns whether the value matches.
    pub fn bind_pattern(&self, env: &mut Env<'a>, pattern: &Pattern, value: Term) -> Result<Term> {
        let t = self.t;
        let (variant, parts) = match &pattern.kind {
            PatternKind::Wildcard => return Ok(t.bool(true)),
            PatternKind::Bind(local) => {
                env.bind(*local, value);
                return Ok(t.bool(true));
            }
            PatternKind::Literal(literal) => return Ok(t.eq(value, self.values.literal(literal, &env.ty(&pattern.ty)))),
            PatternKind::Range { low, high } => {
                let above = low.iter().map(|low| t.le(t.int(low.clone()), value));
                return Ok(t.all(above.chain(high.iter().map(|high| t.le(value, t.int(high.clone()))))));
            }
            PatternKind::Tuple(parts) => (0, parts),
            PatternKind::Struct { variant, fields } => {
                self.values.require_fields(&pattern.ty, pattern.loc)?;
                (*variant, fields)
            }
        };
        let mut conditions = vec![t.is(value, variant)];
        for (position, part) in parts.iter().enumerate() {
            let field = self.field_value(value, &env.ty(&pattern.ty), variant, position);
            conditions.push(self.bind_pattern(env, part, field)?);
        }
        Ok(t.all(conditions))
    }

    /// Whether the expression is a part of the state, so that it has a value before and after a call.
    pub(super) fn is_place(&self, env: &Env<'a>, exp: &Exp) -> Result<bool> {
        match &exp.kind {
            ExpKind::Local(local, _) => Ok(self.lookup(env, *local)?.is_none()),
            ExpKind::Global(_) | ExpKind::Ghost(..) => Ok(true),
            ExpKind::Select { base: inner, .. }
            | ExpKind::Index { vector: inner, .. }
            | ExpKind::Deref(inner)
            | ExpKind::Borrow { place: inner, .. } => self.is_place(env, inner),
            _ => Ok(false),
        }
    }

    /// Changes a place in `state`. Its addresses, indices and other parts are as `env` has them.
    pub(super) fn assign(&self, env: &Env<'a>, state: &mut Snapshot, place: &'a Exp, value: Term) -> Result<()> {
        let current = env.clone().at(Moment::Known(state.clone().into()));
        match &place.kind {
            ExpKind::Local(local, _) => drop(state.locals.insert(*local, value)),
            ExpKind::Ghost(id, type_args) => {
                let id = self.values.memory_id(&Memory::Ghost(*id, env.types(type_args).into()));
                self.values.set_content(&mut state.memory, id, value);
            }
            ExpKind::Global(address) => {
                let (id, address) =
                    (self.values.resource_id(&env.ty(place.ty.dereferenced())), self.eval(env, address)?);
                let (exists, _) = self.values.resource(&state.memory, id, address);
                self.values.set_resource(&mut state.memory, id, address, (exists, value));
            }
            ExpKind::Select { base, field } => {
                self.values.require_fields(&base.ty, place.loc)?;
                for &field in &field.0 {
                    self.require_fit(value, &env.ty(&base.ty), field, place.loc)?;
                }
                let whole = self.eval(&current, base)?;
                self.assign(env, state, base, self.values.write_field(whole, field, value))?;
            }
            ExpKind::Index { vector, index } if index.ty != Type::Range => {
                let whole = self.t.seq_update(self.eval(&current, vector)?, self.eval(env, index)?, value);
                self.assign(env, state, vector, whole)?;
            }
            ExpKind::Deref(inner) | ExpKind::Borrow { place: inner, .. } => self.assign(env, state, inner, value)?,
            _ => return unsupported(place.loc, "changing this expression"),
        }
        Ok(())
    }
}

fn require_no_effect(statement: &Exp) -> Result<()> {
    let mut effect = None;
    statement.visit(&mut |exp| {
        if matches!(
            exp.kind,
            ExpKind::Assign { .. } | ExpKind::AssignPattern(..) | ExpKind::Return(_) | ExpKind::Loop(_)
        ) {
            effect = Some(exp.loc);
        }
    });
    effect.map_or(Ok(()), |loc| unsupported(loc, "an imperative expression in a specification"))
}
