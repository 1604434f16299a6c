//! `type_info` and `type_name`: the names of types, in which a type parameter is an unknown piece of text.

use crate::encode::state::State;
use crate::encode::validity::Validity;
use crate::encode::{Encoder, Result, unsupported};
use aptos_framework::Native;
use move_model::{StructId, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;

impl Encoder<'_> {
    pub(super) fn reflect(
        &mut self,
        state: &mut State,
        native: Native,
        ty: &Type,
        result: &Type,
        loc: Loc,
    ) -> Result<Term> {
        let t = self.t;
        let sort = self.sort(result);
        if native != Native::TypeOf {
            let name = self.name_of_type(ty, native)?;
            return self.wrapped_bytes(name, result, loc);
        }
        let is_struct = self.is_struct_type(ty);
        self.abort_if(state, t.not(is_struct), t.int(1), loc);
        let Type::Struct(id, args) = ty else {
            let (info, new) = self.uninterpreted("type_of", std::slice::from_ref(ty), &[], sort);
            if let Some(symbol) = new {
                let in_range = self.valid(info, result, Validity::Ranges)?;
                self.define(symbol, &[], in_range);
            }
            return Ok(info);
        };
        let module = &self.program[self.program[*id].module];
        let name = self.struct_name(*id, args, Native::TypeName)?;
        Ok(t.construct(sort, 0, vec![t.int(module.address.clone()), self.bytes(module.name.as_bytes()), name]))
    }

    pub(super) fn is_struct_type(&mut self, ty: &Type) -> Term {
        let t = self.t;
        if !matches!(ty, Type::Param(_)) {
            return t.bool(matches!(ty, Type::Struct(..)));
        }
        // The name of a struct starts with its address, and no other name starts with a digit.
        let name = self.name_of_type(ty, Native::TypeName).unwrap_or(self.bytes(&[]));
        t.eq(t.seq_at(name, t.int(0)), t.int(b'0'))
    }

    /// Wraps bytes in structs of one field, up to `ty`.
    fn wrapped_bytes(&mut self, bytes: Term, ty: &Type, loc: Loc) -> Result<Term> {
        match ty {
            Type::Vector(_) => Ok(bytes),
            Type::Struct(id, args)
                if self.program[*id].variants.len() == 1 && self.program[*id].variants[0].fields.len() == 1 =>
            {
                let inner = self.wrapped_bytes(bytes, &self.program.field_types(*id, 0, args)[0], loc)?;
                Ok(self.t.construct(self.sort(ty), 0, vec![inner]))
            }
            _ => unsupported(loc, "a reflection native with an unusual result"),
        }
    }

    pub(super) fn name_of_type(&mut self, ty: &Type, style: Native) -> Result<Term> {
        let t = self.t;
        match ty {
            Type::Bool | Type::Int(_) | Type::Address | Type::Signer => Ok(self.bytes(self.type_name(ty).as_bytes())),
            Type::Vector(element) => {
                let element = self.name_of_type(element, style)?;
                Ok(self.joined(&[self.bytes(b"vector<"), element, self.bytes(b">")]))
            }
            Type::Struct(id, args) => {
                let module = &self.program[self.program[*id].module];
                let prefix = match style {
                    Native::TypeNameGet => format!("{:032x}::{}::", module.address, module.name),
                    _ => format!("{:#x}::{}::", module.address, module.name),
                };
                let name = self.struct_name(*id, args, style)?;
                Ok(self.joined(&[self.bytes(prefix.as_bytes()), name]))
            }
            _ => {
                let bytes = Type::vector(Type::U8);
                let sort = self.sort(&bytes);
                let (name, new) = self.uninterpreted(&format!("{style:?}"), std::slice::from_ref(ty), &[], sort);
                if let Some(symbol) = new {
                    let facts = t.and(self.valid(name, &bytes, Validity::Ranges)?, t.le(t.int(2), t.seq_len(name)));
                    self.define(symbol, &[], facts);
                }
                Ok(name)
            }
        }
    }

    fn struct_name(&mut self, id: StructId, args: &[Type], style: Native) -> Result<Term> {
        let mut pieces = vec![self.bytes(self.program[id].name.as_bytes())];
        for (position, arg) in args.iter().enumerate() {
            pieces.extend([self.bytes(if position == 0 { b"<" } else { b", " }), self.name_of_type(arg, style)?]);
        }
        pieces.extend((!args.is_empty()).then(|| self.bytes(b">")));
        Ok(self.joined(&pieces))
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
