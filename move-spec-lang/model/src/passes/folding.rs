//! What the compiler's optimizer takes off an expression: braces, `let`s of constants, and casts that change nothing.
//!
//! It runs before the compiler decides what is a place, so it changes what code means.

use crate::*;
use rustc_hash::FxHashSet;

pub(super) struct Folding {
    /// The locals that are assigned, borrowed mutably or moved by name.
    modified: FxHashSet<LocalId>,
    constants: FxHashSet<LocalId>,
}

impl Folding {
    pub fn of(body: &Exp) -> Folding {
        let mut folding = Folding { modified: FxHashSet::default(), constants: FxHashSet::default() };
        body.visit_code(&mut |exp| {
            folding.modified.extend(exp.modified_locals());
            if let ExpKind::Local(local, LocalUse::Move) = exp.kind {
                folding.modified.insert(local);
            }
        });
        folding.find_constants(body);
        folding
    }

    /// In the order of the source, since a constant may be made from earlier ones.
    fn find_constants(&mut self, exp: &Exp) {
        match &exp.kind {
            ExpKind::Block { statements, result } => {
                for statement in statements {
                    match statement {
                        Statement::Let(pattern, Some(value)) => self.bind(pattern, value),
                        Statement::Let(_, None) => {}
                        Statement::Exp(exp) => self.find_constants(exp),
                    }
                }
                result.iter().for_each(|result| self.find_constants(result));
            }
            _ => exp.children().into_iter().for_each(|child| self.find_constants(child)),
        }
    }

    fn bind(&mut self, pattern: &Pattern, value: &Exp) {
        if let (PatternKind::Tuple(parts), ExpKind::Tuple(values)) = (&pattern.kind, &value.kind) {
            return parts.iter().zip(values).for_each(|(part, value)| self.bind(part, value));
        }
        self.find_constants(value);
        if self.is_dropped(pattern, Some(value)) {
            self.constants.extend(pattern.bound_locals());
        }
    }

    fn is_dropped(&self, pattern: &Pattern, value: Option<&Exp>) -> bool {
        pattern.bound_locals().iter().all(|local| !self.modified.contains(local))
            && value.is_none_or(|value| self.is_constant(value))
    }

    pub fn is_constant(&self, exp: &Exp) -> bool {
        use ExpKind::*;
        match &exp.kind {
            Local(local, LocalUse::Implicit) => self.constants.contains(local),
            Literal(_)
            | Constant(_)
            | Unary(UnaryOp::Not, _)
            | Binary(..)
            | Cast(_)
            | Tuple(_)
            | Vector(_)
            | If { .. }
            | Block { .. } => exp.children().into_iter().all(|child| self.is_constant(child)),
            _ => false,
        }
    }

    /// What is left of the expression when one layer is taken off.
    fn inside<'e>(&self, exp: &'e Exp) -> Option<&'e Exp> {
        match &exp.kind {
            ExpKind::Block { statements, result } => {
                let is_dropped = |it: &Statement| matches!(it, Statement::Let(pattern, value) if self.is_dropped(pattern, value.as_ref()));
                result.as_deref().filter(|_| statements.iter().all(is_dropped))
            }
            ExpKind::Cast(operand) if operand.ty == exp.ty => Some(operand),
            ExpKind::Match { subject, arms } => match arms.as_slice() {
                [Arm { pattern, guard: None, body }] if self.is_dropped(pattern, Some(subject)) => Some(body),
                _ => None,
            },
            _ => None,
        }
    }

    /// The expression as the compiler sees it.
    pub fn core<'e>(&self, exp: &'e Exp) -> &'e Exp {
        self.inside(exp).map_or(exp, |inner| self.core(inner))
    }

    /// Replaces the expression by its [`Folding::core`]. The bindings around that go to `hoisted`.
    pub fn peel(&self, exp: &mut Exp, hoisted: &mut Vec<Statement>) {
        while self.inside(exp).is_some() {
            *exp = match exp.take().kind {
                ExpKind::Block { statements, result: Some(result) } => {
                    hoisted.extend(statements);
                    *result
                }
                ExpKind::Cast(operand) => *operand,
                ExpKind::Match { subject, mut arms } => {
                    let Arm { pattern, body, .. } = arms.remove(0);
                    hoisted.push(Statement::Let(pattern, Some(*subject)));
                    body
                }
                _ => unreachable!("nothing else has a layer to take off"),
            };
        }
    }
}
