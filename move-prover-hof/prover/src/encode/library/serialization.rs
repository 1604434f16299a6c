//! BCS and the hash functions: unknown, but injective, with what is known of their lengths. And UTF-8.

use super::Library;
use crate::encode::values::Key;
use crate::intrinsics::Layout;
use aptos_framework::Native;
use move_model::{SpecFunId, Type};
use move_prover_ivl::{Op, Sort, Term};
use std::convert::Infallible;

impl Library<'_> {
    /// Collisions exist, but nobody can name one, so a hash is taken to have none.
    pub(super) fn hash(&self, native: Native, bytes: Term) -> Term {
        let t = self.t;
        self.to_bytes(native, &Type::vector(Type::U8), bytes, &|input, inverse| t.eq(inverse, input), &|_, output| {
            t.eq(t.seq_len(output), t.int(32))
        })
    }

    pub(super) fn serialized(&self, value: Term, ty: &Type) -> Term {
        let (t, ty) = (self.t, ty.dereferenced());
        let size = self.constant_size(ty);
        // All bytes of that size may be taken, so a value that is out of range has others.
        let in_range = |input: Term| if size.is_some() { self.values.ranges(input, ty) } else { t.bool(true) };
        let inverts = |input: Term, inverse: Term| self.show_alike(inverse, input, ty);
        self.to_bytes(Native::BcsToBytes, ty, value, &inverts, &|input, output| match (size, ty) {
            (_, &Type::U8) => t.and(
                t.lt(t.int(0), t.seq_len(output)),
                t.implies(
                    in_range(input),
                    t.and(t.eq(t.seq_len(output), t.int(1)), t.eq(t.seq_at(output, t.int(0)), input)),
                ),
            ),
            (_, Type::Bool) => t.and(
                t.eq(t.seq_len(output), t.int(1)),
                t.eq(t.seq_at(output, t.int(0)), t.ite(input, t.int(1), t.int(0))),
            ),
            (Some(size), _) => {
                t.ite(in_range(input), t.eq(t.seq_len(output), t.int(size)), t.lt(t.int(size), t.seq_len(output)))
            }
            (None, Type::Vector(element)) if **element == Type::U8 => t.lt(t.seq_len(input), t.seq_len(output)),
            (None, _) => t.lt(t.int(0), t.seq_len(output)),
        })
    }

    /// What follows if two values have the same bytes.
    fn show_alike(&self, a: Term, b: Term, ty: &Type) -> Term {
        let t = self.t;
        match ty {
            _ if !self.hides_state(ty) => t.eq(a, b),
            Type::Signer => t.eq(self.values.signer_address(a), self.values.signer_address(b)),
            Type::Struct(id, args)
                if !self.cx.intrinsics.is_map(*id)
                    && !self.program[*id].is_enum
                    && !self.is_framework_struct(*id, "aggregator") =>
            {
                let fields = self.program.field_types(*id, 0, args).into_iter().enumerate();
                t.all(
                    fields.map(|(position, ty)| self.show_alike(t.field(a, 0, position), t.field(b, 0, position), &ty)),
                )
            }
            _ => t.bool(true),
        }
    }

    /// Whether two values of the type may differ and yet have the same bytes: signers of one address, or a table or an
    /// aggregator before and after a change.
    pub fn hides_state(&self, ty: &Type) -> bool {
        self.cx.holds(ty, &|part| match part {
            Type::Struct(id, _) => {
                self.cx.intrinsics.layout(*id).is_some_and(Layout::has_handle)
                    || self.is_framework_struct(*id, "aggregator")
            }
            other => *other == Type::Signer,
        })
    }

    pub(super) fn constant_size(&self, ty: &Type) -> Option<usize> {
        match ty {
            Type::Bool => Some(1),
            Type::Int(int) => Some(usize::from(int.bits / 8)),
            Type::Address => Some(32),
            Type::Struct(id, args)
                if !self.program[*id].is_enum && !self.cx.intrinsics.is_map(*id) && !self.program[*id].is_native =>
            {
                // The compiler gives a struct without fields a boolean one.
                let sizes = self.program.field_types(*id, 0, args).into_iter().map(|field| self.constant_size(&field));
                sizes.sum::<Option<usize>>().map(|size| size.max(1))
            }
            _ => None,
        }
    }

    /// An unknown function from values of `ty` to bytes.
    fn to_bytes(
        &self,
        native: Native,
        ty: &Type,
        value: Term,
        inverts: &dyn Fn(Term, Term) -> Term,
        fact: &dyn Fn(Term, Term) -> Term,
    ) -> Term {
        let (t, bytes, types) = (self.t, Type::vector(Type::U8), std::slice::from_ref(ty));
        let (output, new) =
            self.values.uninterpreted(Key::Native("bytes", native), types, &[value], self.values.sort(&bytes));
        if let Some(symbol) = new {
            let (vars, general) = self.values.generic_application(symbol);
            let (inverse, _) =
                self.values.uninterpreted(Key::Native("inverse", native), types, &[general], t.sort_of(value));
            // A specification can make a value whose bytes no machine holds, so their number has no bound.
            let Ok(are_bytes) =
                self.values.of_all_parts::<Infallible>(general, &bytes, &|byte, ty| Ok(self.values.ranges(byte, ty)));
            self.facts.law(
                "bytes",
                symbol,
                &vars,
                t.all([t.all(are_bytes), inverts(vars[0], inverse), fact(vars[0], general)]),
            );
        }
        output
    }

    /// Unknown, except of bytes that are spelled out.
    pub(super) fn is_utf8(&self, id: SpecFunId, bytes: Term) -> Term {
        let (t, node) = (self.t, self.t.node(bytes));
        let (holds, _) = self.values.uninterpreted(Key::SpecFunction(id), &[], &[bytes], Sort::BOOL);
        let spelled: Option<Vec<u8>> = node.args.iter().map(|&byte| t.as_int(byte)?.try_into().ok()).collect();
        if let (Op::SeqOf, Some(spelled), Some(symbol)) = (&node.op, spelled, self.values.symbol_of(holds)) {
            self.facts.general_law("UTF-8", symbol, t.eq(holds, t.bool(std::str::from_utf8(&spelled).is_ok())));
        }
        holds
    }
}
