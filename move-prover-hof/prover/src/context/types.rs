//! Questions about types.

use super::{Context, reachable};
use crate::Target;
use crate::intrinsics::Layout;
use aptos_framework::{Native, has_delayed_field};
use move_model::{Abilities, ConditionKind, Exp, FunId, FunctionType, Program, StructId, Type};
use move_stackless_bytecode::{Body, Footprint, Op};
use std::sync::Arc;

impl Context<'_> {
    /// Whether a value of the type is, or may contain, one of a type that is sought. A closure's captures do not count.
    pub fn holds(&self, ty: &Type, is_sought: &dyn Fn(&Type) -> bool) -> bool {
        let any = |parts: &[Type]| parts.iter().any(|part| self.holds(part, is_sought));
        is_sought(ty)
            || match ty {
                Type::Vector(inner) | Type::Ref { target: inner, .. } => self.holds(inner, is_sought),
                Type::Tuple(parts) => any(parts),
                Type::Struct(id, args) if self.intrinsics.is_map(*id) => any(args),
                Type::Struct(id, args) => (0..self.program[*id].variants.len())
                    .any(|variant| any(&self.program.field_types(*id, variant, args))),
                _ => false,
            }
    }

    /// For a type in generic text whose arguments are only known to be made of `type_args`.
    pub fn may_hold_function(&self, ty: &Type, type_args: &[Type]) -> bool {
        self.holds_function(ty) || is_generic(ty) && type_args.iter().any(|arg| self.holds_function(arg))
    }

    pub fn holds_ghost_fields(&self, ty: &Type) -> bool {
        self.has_ghost_fields
            && self.holds(ty, &|part| matches!(part, Type::Struct(id, _) if !self.program[*id].ghost_fields.is_empty()))
    }

    /// Those of the variant's fields, and then of the ghost fields.
    pub fn all_field_types(&self, id: StructId, variant: usize, args: &[Type]) -> Vec<Type> {
        let mut types = self.program.field_types(id, variant, args);
        types.extend(self.program[id].ghost_fields.iter().map(|field| field.ty.clone()));
        types
    }

    pub fn holds_function(&self, ty: &Type) -> bool {
        self.holds(ty, &is_function)
    }

    /// Whether a value of the type may hold a function value without `store`, which the VM may refuse to serialize.
    pub fn holds_transient_function(&self, ty: &Type) -> bool {
        self.holds(ty, &|part| matches!(part, Type::Function(function) if !function.abilities.store))
    }

    /// Such a map takes handles as it grows.
    pub fn holds_spreading_map(&self, ty: &Type) -> bool {
        self.holds(ty, &|part| matches!(part, Type::Struct(id, _) if matches!(self.intrinsics.layout(*id), Some(Layout::Paged | Layout::Tracked))))
    }

    /// Whether it is a modelled function that compares or serializes values of its first type argument.
    pub fn inspects_values(&self, function: FunId) -> bool {
        use Native::*;
        self.intrinsics.map_function(function).is_some()
            || matches!(
                self.intrinsics.native(function),
                Some(Compare | BcsToBytes | VectorContains | VectorIndexOf | VectorRemoveValue)
            )
    }

    /// A table finds an entry by the bytes of its key.
    pub fn serializes_keys(&self, map: StructId) -> bool {
        self.intrinsics.layout(map).is_some_and(Layout::has_handle)
    }

    /// Whether the target may abort at these type arguments where its proof saw no abort: by serializing a closure, or by
    /// capturing, comparing or serializing an aggregator.
    pub fn aborts_by_instance(&self, target: Target, type_args: &[Type]) -> bool {
        let has_closure = type_args.iter().any(|ty| self.holds_transient_function(ty));
        let has_aggregator = type_args.iter().any(|ty| has_delayed_field(self.program, ty));
        let Target::Function(function) = target else { return has_closure || has_aggregator };
        let serializes = |id: FunId| {
            matches!(self.intrinsics.native(id), Some(Native::BcsToBytes | Native::BcsSerializedSize))
                || self.intrinsics.map_function(id).is_some_and(|binding| self.serializes_keys(binding.map))
        };
        let inspects = |body: &Body| {
            body.instructions().any(|at| {
                (matches!(at.op, Op::Binary(_))
                    || matches!(at.op, Op::Closure { function, .. } if self.program[function].is_storable()))
                    && at.args.iter().any(|arg| is_generic(&body.temps[arg.index()]))
            })
        };
        (has_closure || has_aggregator)
            && reachable([function], |id| self.bytecode.callees(id).to_vec()).into_iter().any(|id| {
                has_closure && serializes(id)
                    || has_aggregator && (self.inspects_values(id) || self.bytecode.body(id).is_some_and(inspects))
            })
    }

    /// A function-typed field brings the invariant that it keeps to its footprint.
    pub fn declares_invariants(&self, id: StructId) -> bool {
        let item = &self.program[id];
        let has_invariant = item.spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Invariant(_)));
        !self.intrinsics.is_map(id) && (has_invariant || self.has_function_fields(id))
    }

    pub fn refills_fields(&self, function: FunId, type_args: &[Type]) -> bool {
        self.bytecode.refills_fields(self.program, function, type_args)
    }

    fn has_function_fields(&self, id: StructId) -> bool {
        self.program[id].variants.iter().flat_map(|variant| &variant.fields).any(|field| is_function(&field.ty))
    }

    /// Whether the struct's invariants say something of every state.
    pub fn invariants_read_memory(&self, id: StructId, args: &[Type]) -> bool {
        let spec = &self.program[id].spec;
        let reads =
            |exp: &&Exp| self.bytecode.exp_footprint(self.program, exp).instantiate(args) != Footprint::default();
        spec.footprints.iter().any(|declared| !declared.writes.is_empty())
            || args.iter().any(is_function) && spec.exps().iter().any(|exp| self.speaks_of_outcomes(exp))
            || spec.exps().iter().any(reads)
    }
}

pub(crate) fn is_function(ty: &Type) -> bool {
    matches!(ty, Type::Function(_))
}

pub(crate) fn is_generic(ty: &Type) -> bool {
    matches!(ty, Type::Param(_)) || ty.parts().into_iter().any(is_generic)
}

/// The type of the function once the parameters in the mask are captured.
pub(crate) fn closure_type(program: &Program, function: FunId, type_args: &[Type], mask: &[bool]) -> Type {
    let function = &program[function];
    let params = function.scope.params().iter().zip(mask).filter(|(_, is_captured)| !**is_captured);
    let params = params.map(|(param, _)| param.ty.clone()).collect();
    let signature = FunctionType { params, result: function.result.clone(), abilities: Abilities::default() };
    Type::Function(Arc::new(signature)).instantiate(type_args)
}
