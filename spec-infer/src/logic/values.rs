//! Structs, enums and vectors: reading what was just built or written.

use super::terms::Node;
use super::{Op, Term, Terms};
use move_model::{BinaryOp, FieldRef, Literal, Type};

impl Terms<'_> {
    pub fn literal(&self, literal: &Literal, ty: &Type) -> Term {
        match (literal, ty) {
            (Literal::Int(value), _) => self.int(value.clone()),
            (Literal::Vector(elements), Type::Vector(element)) => {
                self.raw(Op::Vector, elements.iter().map(|literal| self.literal(literal, element)).collect(), ty)
            }
            _ => self.leaf(Op::Literal(literal.clone()), ty),
        }
    }

    pub fn variant_count(&self, value: Term) -> usize {
        if let Type::Struct(id, _) = self.ty(value) { self.program[id].variants.len() } else { 1 }
    }

    /// The variants are in ascending order.
    pub fn is(&self, value: Term, variants: Vec<usize>) -> Term {
        self.make(Op::Is(variants), vec![value], &Type::Bool)
    }

    pub fn has_field(&self, value: Term, field: &FieldRef) -> Term {
        let has = |variant: &usize| field.0.iter().any(|(own, _)| own == variant);
        self.is(value, (0..self.variant_count(value)).filter(has).collect())
    }

    pub fn field_type(&self, ty: &Type, field: &FieldRef) -> Type {
        let (Type::Struct(id, args), Some(&(variant, position))) = (ty, field.0.first()) else { return Type::unit() };
        self.program[*id].variants[variant].fields[position].ty.instantiate(args)
    }

    /// The fields of one variant of the type.
    pub fn fields_of(&self, ty: &Type, variant: usize) -> Vec<FieldRef> {
        let count = if let Type::Struct(id, _) = ty { self.program[*id].variants[variant].fields.len() } else { 0 };
        (0..count).map(|position| FieldRef(vec![(variant, position)])).collect()
    }

    pub fn field(&self, value: Term, field: &FieldRef) -> Term {
        self.make(Op::Field(field.clone()), vec![value], &self.field_type(&self.ty(value), field))
    }

    pub fn with_field(&self, value: Term, field: &FieldRef, new: Term) -> Term {
        self.make(Op::WithField(field.clone()), vec![value, new], &self.ty(value))
    }

    pub fn len(&self, vector: Term) -> Term {
        self.make(Op::Len, vec![vector], &Type::U64)
    }

    pub fn at(&self, vector: Term, index: Term) -> Term {
        let element = if let Type::Vector(element) = self.ty(vector) { (*element).clone() } else { Type::unit() };
        self.make(Op::At, vec![vector, index], &element)
    }

    pub fn with_element(&self, vector: Term, index: Term, new: Term) -> Term {
        self.make(Op::WithElement, vec![vector, index, new], &self.ty(vector))
    }

    pub fn concat(&self, a: Term, b: Term) -> Term {
        self.make(Op::Concat, vec![a, b], &self.ty(a))
    }

    pub fn pushed(&self, vector: Term, element: Term) -> Term {
        self.concat(vector, self.raw(Op::Vector, vec![element], &self.ty(vector)))
    }

    /// The bounds must lie in order within the vector.
    pub fn slice(&self, vector: Term, low: Term, high: Term) -> Term {
        self.make(Op::Slice, vec![vector, low, high], &self.ty(vector))
    }

    pub fn contains(&self, vector: Term, element: Term) -> Term {
        self.make(Op::Contains, vec![vector, element], &Type::Bool)
    }

    pub(super) fn rewrite_equality(&self, node: &Node) -> Option<Term> {
        let (a, b) = (node.args[0], node.args[1]);
        let (first, second) = (self.node(a), self.node(b));
        let equal = match (&first.op, &second.op) {
            _ if a == b => self.bool(true),
            (_, Op::Literal(Literal::Bool(value))) => self.ite(a, b, self.bool(!value)),
            (Op::Literal(Literal::Bool(_)), _) => self.eq(b, a),
            (Op::Literal(Literal::Address(_)), Op::Literal(Literal::Address(_))) => self.bool(false),
            (Op::Pack(x), Op::Pack(y)) if x != y => self.bool(false),
            (Op::Pack(_), Op::Pack(_)) => self.all(first.args.iter().zip(&second.args).map(|(&x, &y)| self.eq(x, y))),
            _ => return None,
        };
        Some(if node.op == Op::Binary(BinaryOp::Eq) { equal } else { self.not(equal) })
    }

    pub(super) fn rewrite_value(&self, node: &Node) -> Option<Term> {
        let subject = *node.args.first()?;
        let inner = self.node(subject);
        if inner.op == Op::Ite && matches!(node.op, Op::Field(_) | Op::Is(_) | Op::Len | Op::At) {
            let of = |branch: Term| self.make(node.op.clone(), [&[branch], &node.args[1..]].concat(), &node.ty);
            let (then, otherwise) = (of(inner.args[1]), of(inner.args[2]));
            let is_stuck = |read: Term, branch: Term| {
                self.node(read).args.first() == Some(&branch) && self.node(read).op == node.op
            };
            if !is_stuck(then, inner.args[1]) || !is_stuck(otherwise, inner.args[2]) {
                return Some(self.ite(inner.args[0], then, otherwise));
            }
        }
        match &node.op {
            Op::Is(_) | Op::Field(_) | Op::WithField(_) | Op::Pack(_) => self.rewrite_struct(node, &inner),
            Op::Len => self.rewrite_len(subject, &inner),
            Op::At => self.rewrite_at(subject, &inner, node.args[1]),
            Op::WithElement | Op::Concat | Op::Slice => self.rewrite_vector(node, &inner),
            Op::Contains => (inner.op == Op::Vector && inner.args.is_empty()).then(|| self.bool(false)),
            _ => None,
        }
    }

    fn rewrite_struct(&self, node: &Node, inner: &Node) -> Option<Term> {
        let subject = node.args[0];
        let position_in =
            |field: &FieldRef, variant: usize| field.0.iter().find(|own| own.0 == variant).map(|own| own.1);
        Some(match (&node.op, &inner.op) {
            (Op::Is(variants), _) if variants.is_empty() => self.bool(false),
            (Op::Is(variants), _) if variants.len() == self.variant_count(subject) => self.bool(true),
            (Op::Is(variants), Op::Pack(variant)) => self.bool(variants.contains(variant)),
            (Op::Is(variants), Op::WithField(_)) => self.is(inner.args[0], variants.clone()),
            (Op::Field(field), Op::Pack(variant)) => inner.args[position_in(field, *variant)?],
            (Op::Field(field), Op::WithField(written)) => {
                let read_before = self.field(inner.args[0], field);
                let common = FieldRef(field.0.iter().filter(|own| written.0.contains(own)).copied().collect());
                match common == *field {
                    true => inner.args[1],
                    false => self.ite(self.has_field(inner.args[0], &common), inner.args[1], read_before),
                }
            }
            (Op::WithField(field), _) if node.args[1] == self.field(subject, field) => subject,
            (Op::WithField(field), Op::WithField(written)) if field == written => {
                self.with_field(inner.args[0], field, node.args[1])
            }
            (Op::WithField(field), _) => {
                let (variant, position) = match (&inner.op, &field.0[..]) {
                    (Op::Pack(variant), _) => (*variant, position_in(field, *variant)?),
                    (_, &[(variant, position)]) if self.is_spelled_out(node, variant) => (variant, position),
                    _ => return None,
                };
                let mut fields: Vec<Term> =
                    self.fields_of(&node.ty, variant).iter().map(|f| self.field(subject, f)).collect();
                fields[position] = node.args[1];
                self.make(Op::Pack(variant), fields, &node.ty)
            }
            (Op::Pack(0), Op::Field(_)) => {
                let whole = inner.args[0];
                let is_copied = |(field, &arg): (&FieldRef, &Term)| self.field(whole, field) == arg;
                let is_struct = self.ty(whole) == node.ty && self.variant_count(whole) == 1;
                return (is_struct && self.fields_of(&node.ty, 0).iter().zip(&node.args).all(is_copied))
                    .then_some(whole);
            }
            _ => return None,
        })
    }

    /// Whether a changed value is better built anew: `update_field` needs a field's name, and nests badly.
    fn is_spelled_out(&self, node: &Node, variant: usize) -> bool {
        let Type::Struct(id, _) = node.ty else { return false };
        let (item, own) = (&self.program[id], &self.program[id].variants[variant]);
        let is_nested = matches!(self.node(node.args[0]).op, Op::WithField(_));
        item.is_enum || own.is_positional || own.fields.len() == 1 || is_nested && own.fields.len() <= 3
    }

    fn rewrite_len(&self, vector: Term, inner: &Node) -> Option<Term> {
        Some(match &inner.op {
            Op::Vector => self.int(inner.args.len()),
            Op::Literal(Literal::Bytes(bytes)) => self.int(bytes.len()),
            Op::WithElement => self.len(inner.args[0]),
            Op::Concat => self.add(self.len(inner.args[0]), self.len(inner.args[1])),
            Op::Slice => self.sub(inner.args[2], inner.args[1]),
            _ => self.len(self.reversal_of(vector)?),
        })
    }

    fn rewrite_at(&self, vector: Term, inner: &Node, index: Term) -> Option<Term> {
        Some(match &inner.op {
            Op::Vector if inner.args.len() == 1 => inner.args[0],
            Op::Vector => *inner.args.get(usize::try_from(self.as_int(index)?).ok()?)?,
            Op::WithElement => self.ite(self.eq(index, inner.args[1]), inner.args[2], self.at(inner.args[0], index)),
            Op::Concat => {
                let (front, split) = (inner.args[0], self.len(inner.args[0]));
                self.ite(self.lt(index, split), self.at(front, index), self.at(inner.args[1], self.sub(index, split)))
            }
            Op::Slice => self.at(inner.args[0], self.add(inner.args[1], index)),
            _ => {
                let original = self.reversal_of(vector)?;
                self.at(original, self.sub(self.sub(self.len(original), self.int(1)), index))
            }
        })
    }

    fn rewrite_vector(&self, node: &Node, inner: &Node) -> Option<Term> {
        let (subject, second) = (node.args[0], node.args[1]);
        let is_zero = |term: Term| self.as_int(term) == Some(0.into());
        let is_length = |term: Term, vector: Term| self.as_bool(self.eq(term, self.len(vector))) == Some(true);
        let listed = |elements: Vec<Term>| self.raw(Op::Vector, elements, &node.ty);
        let position = |term: Term| usize::try_from(self.as_int(term)?).ok();
        Some(match (&node.op, &inner.op) {
            (Op::WithElement, _) if node.args[2] == self.at(subject, second) => subject,
            (Op::WithElement, Op::WithElement) if inner.args[1] == second => {
                self.with_element(inner.args[0], second, node.args[2])
            }
            (Op::WithElement, Op::Vector) => {
                let mut elements = inner.args.clone();
                *elements.get_mut(position(second)?)? = node.args[2];
                listed(elements)
            }
            (Op::Concat, _) if is_zero(self.len(subject)) => second,
            (Op::Concat, _) if is_zero(self.len(second)) => subject,
            (Op::Concat, Op::Vector) if self.node(second).op == Op::Vector => {
                listed([&inner.args[..], &self.node(second).args].concat())
            }
            (Op::Concat, Op::Concat) => self.concat(inner.args[0], self.concat(inner.args[1], second)),
            (Op::Slice, _) if second == node.args[2] => listed(Vec::new()),
            (Op::Slice, _) if is_zero(second) && is_length(node.args[2], subject) => subject,
            (Op::Slice, Op::Vector) => listed(inner.args.get(position(second)?..position(node.args[2])?)?.to_vec()),
            (Op::Slice, Op::Concat) if is_zero(second) && is_length(node.args[2], inner.args[0]) => inner.args[0],
            (Op::Slice, Op::Slice) => {
                self.slice(inner.args[0], self.add(inner.args[1], second), self.add(inner.args[1], node.args[2]))
            }
            _ => return None,
        })
    }
}
