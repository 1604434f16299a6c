//! Models of natives and intrinsics: arguments go in, an effect comes out. A native without a model has an unknown
//! outcome, within its contract.

mod aggregators;
mod draws;
mod maps;
mod objects;
mod reflection;
mod serialization;
mod vectors;

use crate::TrustKind;
use crate::context::Context;
use crate::encode::error::{Result, unsupported};
use crate::encode::facts::Facts;
use crate::encode::values::{Key, Memories, Step, Values};
use aptos_framework::{NOT_SERIALIZABLE, Native, has_delayed_field};
use move_model::{FunId, Program, SpecFunId, StructId, Type};
use move_prover_ivl::{Sort, Term, Terms};
use move_syntax::Loc;

pub struct Library<'a> {
    t: &'a Terms,
    cx: &'a Context<'a>,
    program: &'a Program,
    facts: &'a Facts<'a>,
    values: &'a Values<'a>,
}

pub struct NativeCall<'c> {
    pub function: FunId,
    pub type_args: &'c [Type],
    pub args: &'c [Term],
    pub result: &'c Type,
    pub memory: &'c Memories,
    pub loc: Loc,
}

/// What a call does, in this order.
#[derive(Default)]
pub struct Effect {
    /// Conditions with their codes.
    pub aborts: Vec<(Term, Term)>,
    /// Lengths that fit a `u64`, since no machine holds more.
    pub lengths: Vec<Term>,
    /// New values behind `&mut` arguments, by position.
    pub writes: Vec<(usize, Term)>,
    /// The new state of natives.
    pub hidden: Option<Term>,
    pub results: Vec<Term>,
    /// The result, if that is a reference to a part of the argument at this position.
    pub borrows: Option<(usize, Step)>,
}

impl Effect {
    fn giving(result: Term) -> Effect {
        Effect { results: vec![result], ..Effect::default() }
    }
}

impl<'a> Library<'a> {
    pub fn new(values: &'a Values<'a>) -> Library<'a> {
        let cx = values.job.cx;
        Library { t: values.t, cx, program: cx.program, facts: values.facts, values }
    }

    pub fn has_model(&self, function: FunId) -> bool {
        let is_modelled = |native| {
            !matches!(
                native,
                Native::Pure | Native::WriteToEventStore | Native::Dispatch | Native::BcsConstantSerializedSize
            )
        };
        self.cx.intrinsics.map_function(function).is_some()
            || self.cx.intrinsics.native(function).is_some_and(is_modelled)
    }

    /// The function must have a model.
    pub fn effect(&self, call: &NativeCall) -> Result<Effect> {
        self.refuse_ghost_fields(call)?;
        let mut effect = self.modelled_effect(call)?;
        let inspects = self.cx.inspects_values(call.function);
        let measures = self.cx.intrinsics.native(call.function) == Some(Native::BcsSerializedSize);
        if let Some(ty) = call.type_args.first().filter(|_| inspects || measures) {
            self.refuse_spreading_map(ty, call.loc)?;
            if inspects && has_delayed_field(self.program, ty) {
                effect
                    .aborts
                    .push((self.facts.unknown("is delayed", Sort::BOOL), self.facts.unknown("code", Sort::INT)));
            }
        }
        Ok(effect)
    }

    /// For what looks at the whole of a value. Such a map takes handles as it grows, of which its model knows nothing.
    pub fn refuse_spreading_map(&self, ty: &Type, loc: Loc) -> Result<()> {
        match self.cx.holds_spreading_map(ty) {
            true => unsupported(loc, "comparing or serializing a map that spreads over tables, other than by `==`,"),
            false => Ok(()),
        }
    }

    fn modelled_effect(&self, call: &NativeCall) -> Result<Effect> {
        let (t, args) = (self.t, call.args);
        if let Some(binding) = self.cx.intrinsics.map_function(call.function) {
            return self.map_effect(binding, call);
        }
        let Some(native) = self.cx.intrinsics.native(call.function) else {
            return unsupported(call.loc, "this native");
        };
        let effect = match native {
            Native::SignerBorrowAddress => return Ok(Effect::giving(self.values.signer_address(args[0]))),
            Native::MemSwap => return Ok(Effect { writes: vec![(0, args[1]), (1, args[0])], ..Effect::default() }),
            Native::CreateSigner => Effect::giving(self.created_signer(args[0])),
            Native::Compare => Effect::giving(self.values.ordering(args[0], args[1], &call.type_args[0], call.result)),
            Native::Sha2_256 | Native::Sha3_256 => Effect::giving(self.hash(native, args[0])),
            Native::BcsToBytes | Native::BcsSerializedSize => {
                let bytes = self.serialized(args[0], &call.type_args[0]);
                let result = if native == Native::BcsToBytes { bytes } else { t.seq_len(bytes) };
                let is_refused = t.not(self.values.is_serializable(args[0], &call.type_args[0]));
                Effect {
                    aborts: vec![(is_refused, t.int(NOT_SERIALIZABLE))],
                    lengths: vec![t.seq_len(bytes)],
                    ..Effect::giving(result)
                }
            }
            Native::TypeName | Native::TypeOf | Native::TypeNameGet => self.reflect(native, call)?,
            Native::AggregatorCreate
            | Native::AggregatorTryAdd
            | Native::AggregatorTrySub
            | Native::AggregatorIsAtLeast
            | Native::AggregatorRead => self.aggregator_effect(native, call),
            _ => return self.vector_effect(native, call),
        };
        self.facts.rely_on(
            TrustKind::NativeModel
                .about(self.program[call.function].name_loc, self.program.function_name(call.function)),
        );
        Ok(effect)
    }

    /// Only a model that moves values about, and never compares or serializes them, is right for ghost fields.
    fn refuse_ghost_fields(&self, call: &NativeCall) -> Result<()> {
        let item = &self.program[call.function];
        let only_moves = matches!(self.program[item.module].name.as_str(), "vector" | "mem")
            && !matches!(item.name.as_str(), "contains" | "index_of" | "remove_value");
        let compared = match self.cx.intrinsics.map_function(call.function) {
            Some(_) => 1,
            None if only_moves => 0,
            None => usize::MAX,
        };
        self.values.refuse_ghost_fields(call.type_args.iter().take(compared), "calling this native on", call.loc)
    }

    fn created_signer(&self, address: Term) -> Term {
        self.t.construct(self.values.sort(&Type::Signer), 0, vec![address, self.t.int(0)])
    }

    fn is_framework_struct(&self, id: StructId, module: &str) -> bool {
        let owner = &self.program[self.program[id].module];
        owner.address == 1u8.into() && owner.name == module
    }

    pub fn is_transaction_signer(&self, address: Term) -> Term {
        self.values.model("signs the transaction", &[], &[address], Sort::BOOL)
    }

    /// The value of a spec function without a body: by its model, or else unknown but in range.
    pub fn spec_value(&self, id: SpecFunId, type_args: &[Type], args: &[Term], loc: Loc) -> Result<Term> {
        let (function, module) = (&self.program[id], &self.program[self.program[id].module]);
        let result = function.result.instantiate(type_args);
        let compared = if self.cx.intrinsics.map_spec_function(id).is_some() { 1 } else { usize::MAX };
        let is_library = function.is_native || module.address == 1u8.into();
        self.values.refuse_ghost_fields(
            type_args.iter().take(compared).filter(|_| is_library),
            "applying this function to",
            loc,
        )?;
        if let Some(binding) = self.cx.intrinsics.map_spec_function(id) {
            let params = function.scope.params().iter().map(|param| param.ty.instantiate(type_args)).collect();
            return self.map_spec_value(binding, &maps::Typed { type_args, params, result: &result }, args, loc);
        }
        let is_framework = module.address == 1u8.into();
        // No user can publish a native, so such a module is a library's, whatever its address.
        let has_natives = || self.program.functions.iter().any(|it| it.module == function.module && it.is_native);
        let modelled = match (module.name.as_str(), function.name.as_str(), type_args, args) {
            ("string", "spec_internal_check_utf8", [], &[bytes]) if is_framework => Some(self.is_utf8(id, bytes)),
            ("create_signer", "spec_create_signer", [], &[address]) if is_framework => {
                Some(self.created_signer(address))
            }
            ("object", _, [], [_, _]) if is_framework => self.derived_address(id, args),
            _ if !function.is_native || !is_framework && !has_natives() => None,
            ("bcs", "serialize", [ty], &[value]) => Some(self.serialized(value, ty)),
            ("aggregator" | "aggregator_factory" | "aggregator_v2", ..) if is_framework => {
                self.aggregator_spec_value(id, args, &result)
            }
            ("signer", "is_txn_signer" | "is_txn_signer_addr", _, &[arg]) => {
                self.facts.rely_on(
                    TrustKind::NativeModel
                        .about(function.loc, format!("{}, taken to hold of signer parameters", function.name)),
                );
                Some(self.is_transaction_signer(if self.t.sort_of(arg) == Sort::INT {
                    arg
                } else {
                    self.values.signer_address(arg)
                }))
            }
            ("type_info", "spec_is_struct", [ty], []) => Some(self.is_struct_type(ty)),
            _ => None,
        };
        Ok(modelled.unwrap_or_else(|| self.in_range_of(Key::SpecFunction(id), type_args, args, &result)))
    }

    /// An uninterpreted function whose values are of the type.
    fn in_range_of(&self, key: Key, types: &[Type], args: &[Term], result: &Type) -> Term {
        let (value, new) = self.values.uninterpreted(key, types, args, self.values.sort(result));
        if let Some(symbol) = new {
            let (vars, general) = self.values.generic_application(symbol);
            self.facts.law("range", symbol, &vars, self.values.ranges(general, result));
        }
        value
    }
}
