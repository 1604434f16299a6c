//! What `reads_of` and `modifies_of` ask of the function value in a parameter or a field.

use super::clauses::Permissions;
use super::env::Env;
use super::{Application, CallSite, Specs};
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::for_all;
use crate::encode::values::{FieldOf, Memories};
use move_model::{DeclaredWrite, ExpKind, Holder, LocalId, Spec, Type};
use move_prover_ivl::Term;
use move_stackless_bytecode::Footprint;
use move_syntax::Loc;
use std::rc::Rc;

/// What a parameter or a field allows its function values.
pub struct Origin<'a> {
    pub footprint: Footprint,
    /// As in `Pool.pricing`.
    pub name: String,
    /// The addresses that may be written; empty if any may.
    writes: &'a [DeclaredWrite],
    /// For a parameter, its function's entry. The addresses of a field are read where its value is called.
    env: Env<'a>,
    is_field: bool,
}

/// Something that a value must meet.
pub struct Claim {
    pub holds: Term,
    /// Absent if the place to blame is where the value flows.
    pub loc: Option<Loc>,
    pub message: String,
}

impl Origin<'_> {
    pub fn names_addresses(&self) -> bool {
        !self.writes.is_empty()
    }
}

fn declared_writes(spec: &Spec, holder: Holder) -> &[DeclaredWrite] {
    let declaration =
        spec.footprints.iter().find(|declaration| declaration.holder == holder && !declaration.writes_any);
    declaration.map_or(&[], |declaration| &declaration.writes)
}

impl<'a> Specs<'a> {
    /// Absent unless the parameter is declared with a function type.
    pub fn param_origin(&self, call: &Application, position: usize) -> Option<Origin<'a>> {
        let (item, local) = (&self.program[call.function], LocalId(position as u32));
        matches!(item.scope.locals[position].ty, Type::Function(_)).then(|| Origin {
            footprint: self.cx.bytecode.param_footprint(call.function, local).instantiate(&call.type_args),
            name: item.scope.locals[position].name.clone(),
            writes: declared_writes(&item.spec, Holder::Param(local)),
            env: self.contract_env(call),
            is_field: false,
        })
    }

    pub fn field_origin(&self, field: &FieldOf) -> Option<Origin<'a>> {
        let (item, &FieldOf { variant, position, .. }) = (&self.program[field.holder], field);
        Some(Origin {
            footprint: self.values.field_footprint(field)?,
            name: format!("{}.{}", item.name, item.variants[variant].fields[position].name),
            writes: declared_writes(&item.spec, Holder::Field { variant, position }),
            env: self.env_at(&item.scope, &field.type_args, Rc::default()),
            is_field: true,
        })
    }

    /// The addresses that a call may write, for each memory of which the origin names them.
    pub fn writable(&self, origin: &Origin<'a>, args: &[Term], memory: &Memories) -> Result<Permissions> {
        let mut addresses = Permissions::new();
        for write in origin.writes {
            let ExpKind::Global(address) = &write.target.kind else {
                return unsupported(write.target.loc, "this target");
            };
            let mut env =
                if origin.is_field { origin.env.clone().in_memory(memory.clone()) } else { origin.env.clone() };
            write.params.iter().zip(args).for_each(|(&param, &arg)| env.bind_typed(param, arg));
            let id = self.values.resource_id(&env.ty(write.target.ty.dereferenced()));
            addresses.entry(id).or_default().push(self.eval(&env, address)?);
        }
        Ok(addresses)
    }

    /// That the value touches no other types than the origin allows.
    pub fn keeps_to_types(&self, value: Term, origin: &Origin) -> Claim {
        let (excess, name) = (self.values.excess(value, &origin.footprint), &origin.name);
        let message = format!("function value {excess}, which `reads_of` and `modifies_of` do not allow for `{name}`");
        Claim { holds: self.values.fits(value, &origin.footprint), loc: None, message }
    }

    /// That in every state and for all arguments, a call changes only the declared addresses.
    pub fn keeps_to_addresses(&self, value: Term, ty: &Type, origin: &Origin<'a>) -> Result<Claim> {
        let t = self.t;
        let message =
            format!("function value may write an address that `modifies_of` does not allow for `{}`", origin.name);
        let (true, Type::Function(signature)) = (origin.names_addresses(), ty) else {
            return Ok(Claim { holds: t.bool(true), loc: None, message });
        };
        let variable = |param: &Type| match param {
            Type::Function(_) => self.values.variable_that_fits(&Footprint::default()),
            _ => t.bound("x", self.values.sort(param)),
        };
        let (memory, args): (_, Vec<Term>) =
            (self.values.any_memory(), signature.params.iter().map(variable).collect());
        let outcome = self.outcome_of(
            self.values.narrowed_if_possible(value, &origin.footprint),
            ty,
            &args,
            CallSite { memory: &memory, active: &self.cx.active_in(origin.env.scope) },
        )?;
        let mut guards = vec![t.not(outcome.aborts)];
        for (&arg, param) in args.iter().zip(&signature.params) {
            guards.push(self.valid(arg, param)?);
            guards
                .extend(matches!(param, Type::Function(_)).then(|| self.values.fits_atom(arg, &Footprint::default())));
        }
        let frames = self.writable(origin, &args, &memory)?.into_iter();
        let frames = frames.map(|(id, addresses)| {
            self.values.same_elsewhere(
                self.values.content(&memory, id),
                self.values.content(&outcome.memory, id),
                &addresses,
            )
        });
        let body = t.implies(t.all(guards), t.all(frames));
        let (states, guard) = self.state_guard(&memory, body)?;
        Ok(Claim { holds: for_all(t, [states, args].concat(), Vec::new(), t.implies(guard, body)), loc: None, message })
    }

    /// A function value that a specification puts into a field is read back narrowed, so it must be one that may fit.
    pub fn require_fit(&self, value: Term, holder: &Type, (variant, position): (usize, usize), loc: Loc) -> Result<()> {
        let (Type::Struct(id, args), true) = (holder.dereferenced(), self.values.is_function(value)) else {
            return Ok(());
        };
        let allowed =
            self.values.field_footprint(&FieldOf { holder: *id, type_args: args.to_vec(), variant, position });
        match allowed.is_none_or(|allowed| allowed.covers(&self.values.footprint_of_value(value))) {
            true => Ok(()),
            false => unsupported(
                loc,
                "putting a function value into a field whose footprint it may exceed, in a specification,",
            ),
        }
    }

    /// A field as specifications read it. In a valid value it fits its footprint, so narrowing changes nothing.
    pub(super) fn field_value(&self, holder: Term, ty: &Type, variant: usize, position: usize) -> Term {
        let value = self.t.field(holder, variant, position);
        let (Type::Struct(id, args), true) = (ty.dereferenced(), self.values.is_function(value)) else { return value };
        let field = FieldOf { holder: *id, type_args: args.to_vec(), variant, position };
        self.values.field_footprint(&field).map_or(value, |footprint| self.values.narrowed(value, &footprint))
    }
}
