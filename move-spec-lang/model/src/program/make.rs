//! Shorthands for building and inspecting expressions.

use super::{BinaryOp, Exp, ExpKind, Literal, Local, LocalId, LocalUse, Pattern, PatternKind, Scope, Statement, Type};
use move_syntax::Loc;

impl ExpKind {
    pub(crate) fn at(self, ty: Type, loc: Loc) -> Exp {
        Exp { kind: self, ty, loc }
    }
}

impl Exp {
    pub(crate) fn unit(loc: Loc) -> Exp {
        ExpKind::Tuple(Vec::new()).at(Type::unit(), loc)
    }

    pub(crate) fn literal(literal: Literal, ty: Type, loc: Loc) -> Exp {
        ExpKind::Literal(literal).at(ty, loc)
    }

    pub(crate) fn of_local(local: LocalId, ty: Type, loc: Loc) -> Exp {
        ExpKind::Local(local, LocalUse::Implicit).at(ty, loc)
    }

    pub(crate) fn block(statements: Vec<Statement>, result: Exp, loc: Loc) -> Exp {
        let ty = result.ty.clone();
        ExpKind::Block { statements, result: Some(Box::new(result)) }.at(ty, loc)
    }

    /// A single value stands for itself.
    pub(crate) fn tuple(mut parts: Vec<Exp>, loc: Loc) -> Exp {
        let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
        if parts.len() == 1 { parts.remove(0) } else { ExpKind::Tuple(parts).at(ty, loc) }
    }

    /// For the operators that give a `bool`.
    pub(crate) fn predicate(op: BinaryOp, left: Exp, right: Exp, loc: Loc) -> Exp {
        ExpKind::Binary(op, Box::new(left), Box::new(right)).at(Type::Bool, loc)
    }

    pub(crate) fn if_else(condition: Exp, then: Exp, otherwise: Exp, loc: Loc) -> Exp {
        let ty = then.ty.clone();
        let (condition, then) = (Box::new(condition), Box::new(then));
        ExpKind::If { condition, then, otherwise: Some(Box::new(otherwise)) }.at(ty, loc)
    }

    /// Leaves `()` in its place.
    pub(crate) fn take(&mut self) -> Exp {
        std::mem::replace(self, Exp::unit(self.loc))
    }

    /// What stands inside any braces that hold nothing else.
    pub(crate) fn unbraced(&self) -> &Exp {
        match &self.kind {
            ExpKind::Block { statements, result: Some(result) } if statements.is_empty() => result.unbraced(),
            _ => self,
        }
    }

    /// The locals that this node itself assigns or borrows mutably, whole or in part.
    pub(crate) fn modified_locals(&self) -> Vec<LocalId> {
        fn root(place: &Exp) -> Option<LocalId> {
            match &place.kind {
                ExpKind::Local(local, _) => Some(*local),
                ExpKind::Select { base, .. } | ExpKind::Index { vector: base, .. }
                    if base.ty == *base.ty.dereferenced() =>
                {
                    root(base)
                }
                _ => None,
            }
        }
        match &self.kind {
            ExpKind::Assign { place, .. } | ExpKind::Borrow { mutable: true, place } => Vec::from_iter(root(place)),
            ExpKind::AssignPattern(pattern, _) => pattern.bound_locals(),
            _ => Vec::new(),
        }
    }

    /// The first expression, in pre-order, that passes the test.
    pub(crate) fn find(&self, test: &mut impl FnMut(&Exp) -> bool) -> Option<&Exp> {
        if test(self) { Some(self) } else { self.children().into_iter().find_map(|child| child.find(test)) }
    }

    /// Like [`Exp::visit`], but stays out of specifications.
    pub(crate) fn visit_code<'a>(&'a self, visitor: &mut impl FnMut(&'a Exp)) {
        visitor(self);
        let children = match &self.kind {
            ExpKind::Spec(_) => Vec::new(),
            ExpKind::Loop(repeat) => [&repeat.body].into_iter().chain(&repeat.step).collect(),
            ExpKind::Lambda(lambda) => vec![&lambda.body],
            _ => self.children(),
        };
        children.into_iter().for_each(|child| child.visit_code(visitor));
    }

    /// The direct sub-expressions, each with whether it belongs to a specification attached here.
    pub(crate) fn children_by_mode(&mut self) -> Vec<(&mut Exp, bool)> {
        let in_spec = match &self.kind {
            ExpKind::Spec(_) => 0..usize::MAX,
            ExpKind::Loop(repeat) => 0..repeat.spec.exps().len(),
            ExpKind::Lambda(_) => 1..usize::MAX,
            _ => 0..0,
        };
        self.children_mut().into_iter().enumerate().map(|(index, child)| (child, in_spec.contains(&index))).collect()
    }
}

impl Type {
    /// The most nodes in one type. The Move VM allows far fewer.
    pub(crate) const MAX_SIZE: usize = 4096;

    pub(crate) fn is_too_large(&self) -> bool {
        let (mut pending, mut size) = (vec![self], 0);
        while let Some(ty) = pending.pop().filter(|_| size < Type::MAX_SIZE) {
            pending.extend(ty.parts());
            size += 1;
        }
        size == Type::MAX_SIZE
    }
}

impl Pattern {
    pub(crate) fn bind(local: LocalId, ty: Type, loc: Loc) -> Pattern {
        Pattern { kind: PatternKind::Bind(local), ty, loc }
    }
}

impl Statement {
    /// `let () = ();`, which keeps a block from counting as mere braces.
    pub(crate) fn binding_nothing(loc: Loc) -> Statement {
        Statement::Let(Pattern { kind: PatternKind::Tuple(Vec::new()), ty: Type::unit(), loc }, Some(Exp::unit(loc)))
    }
}

impl Scope {
    pub(crate) fn add(&mut self, local: Local) -> LocalId {
        self.locals.push(local);
        LocalId(self.locals.len() as u32 - 1)
    }

    /// A generated local, as a pattern that binds it and an expression that reads it.
    pub(crate) fn temporary(&mut self, name: &str, ty: &Type, loc: Loc) -> (Pattern, Exp) {
        let local = self.add(Local { name: name.into(), ty: ty.clone(), loc, is_generated: true });
        (Pattern::bind(local, ty.clone(), loc), Exp::of_local(local, ty.clone(), loc))
    }
}

impl super::Struct {
    /// The type of the only field, where that is positional and a function. Such a struct converts to and from it.
    pub(crate) fn wrapped_function(&self) -> Option<&Type> {
        let variant = self.variants.first().filter(|variant| !self.is_enum && variant.is_positional)?;
        match variant.fields.as_slice() {
            [field] if matches!(field.ty, Type::Function(_)) => Some(&field.ty),
            _ => None,
        }
    }
}

impl super::Function {
    /// Whether a closure of it may be stored and serialized. Being `entry` is not enough.
    pub fn is_storable(&self) -> bool {
        self.visibility == super::Visibility::Public || self.is_persistent
    }
}
