//! `type_info` and `type_name`: the names of types, in which a type parameter is an unknown piece of text.

use super::{Effect, Library, NativeCall};
use crate::encode::error::{Result, unsupported};
use crate::encode::values::Key;
use aptos_framework::Native;
use move_model::{StructId, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

impl Library<'_> {
    pub(super) fn reflect(&self, native: Native, call: &NativeCall) -> Result<Effect> {
        let (t, ty) = (self.t, &call.type_args[0]);
        if native != Native::TypeOf {
            return self.wrapped_bytes(self.name_of_type(ty, native), call.result, call.loc).map(Effect::giving);
        }
        let info = match ty {
            Type::Struct(id, args) => {
                let module = &self.program[self.program[*id].module];
                let name = self.struct_name(*id, args, Native::TypeName);
                t.construct(
                    self.values.sort(call.result),
                    0,
                    vec![t.int(module.address.clone()), self.values.bytes(module.name.as_bytes()), name],
                )
            }
            _ => self.in_range_of(Key::Model("type_of"), call.type_args, &[], call.result),
        };
        Ok(Effect { aborts: vec![(t.not(self.is_struct_type(ty)), t.int(1))], ..Effect::giving(info) })
    }

    pub(super) fn is_struct_type(&self, ty: &Type) -> Term {
        let t = self.t;
        if !matches!(ty, Type::Param(_)) {
            return t.bool(matches!(ty, Type::Struct(..)));
        }
        // The name of a struct starts with its address, and no other name starts with a digit.
        let name = self.name_of_type(ty, Native::TypeName);
        t.eq(t.seq_at(name, t.int(0)), t.int(b'0'))
    }

    /// Wraps bytes in structs of one field, up to `ty`.
    fn wrapped_bytes(&self, bytes: Term, ty: &Type, loc: Loc) -> Result<Term> {
        match ty {
            Type::Vector(_) => Ok(bytes),
            Type::Struct(id, args)
                if self.program[*id].variants.len() == 1 && self.program[*id].variants[0].fields.len() == 1 =>
            {
                let inner = self.wrapped_bytes(bytes, &self.program.field_types(*id, 0, args)[0], loc)?;
                Ok(self.t.construct(self.values.sort(ty), 0, vec![inner]))
            }
            _ => unsupported(loc, "a reflection native with an unusual result"),
        }
    }

    pub(super) fn name_of_type(&self, ty: &Type, style: Native) -> Term {
        let t = self.t;
        match ty {
            Type::Bool | Type::Int(_) | Type::Address | Type::Signer => {
                self.values.bytes(self.values.type_name(ty).as_bytes())
            }
            Type::Vector(element) => self.joined(&[
                self.values.bytes(b"vector<"),
                self.name_of_type(element, style),
                self.values.bytes(b">"),
            ]),
            Type::Struct(id, args) => {
                let module = &self.program[self.program[*id].module];
                let prefix = match style {
                    Native::TypeNameGet => format!("{:032x}::{}::", module.address, module.name),
                    _ => format!("{:#x}::{}::", module.address, module.name),
                };
                self.joined(&[self.values.bytes(prefix.as_bytes()), self.struct_name(*id, args, style)])
            }
            _ => {
                let bytes = Type::vector(Type::U8);
                let (name, new) = self.values.uninterpreted(
                    Key::Native("name", style),
                    std::slice::from_ref(ty),
                    &[],
                    self.values.sort(&bytes),
                );
                if let Some(symbol) = new {
                    self.facts.law(
                        "type name",
                        symbol,
                        &[],
                        t.and(self.values.ranges(name, &bytes), t.le(t.int(2), t.seq_len(name))),
                    );
                }
                name
            }
        }
    }

    fn struct_name(&self, id: StructId, args: &[Type], style: Native) -> Term {
        let mut pieces = vec![self.values.bytes(self.program[id].name.as_bytes())];
        for (position, arg) in args.iter().enumerate() {
            pieces.extend([self.values.bytes(if position == 0 { b"<" } else { b", " }), self.name_of_type(arg, style)]);
        }
        pieces.extend((!args.is_empty()).then(|| self.values.bytes(b">")));
        self.joined(&pieces)
    }

    fn joined(&self, pieces: &[Term]) -> Term {
        let t = self.t;
        pieces.iter().fold(t.seq_of(Sort::INT, Vec::new()), |text, &piece| match (t.node(text), t.node(piece)) {
            (a, b) if a.op == move_prover_ivl::Op::SeqOf && a.op == b.op => {
                t.seq_of(Sort::INT, [&a.args[..], &b.args].concat())
            }
            _ => t.seq_concat(text, piece),
        })
    }
}
