//! Models of natives and intrinsics. A native without one has an unknown outcome, within its contract.

mod aggregators;
mod maps;
mod ordering;
mod reflection;
mod serialization;
mod vectors;

use super::calls::Call;
use super::execute::Frame;
use super::state::{State, Value};
use super::{Encoder, Result, unsupported};
use crate::TrustKind;
use aptos_framework::Native;
use maps::MapOp;
use move_model::{ConditionKind, FunId, Program, PropertyValue, SpecFunId, StructId, Type};
use move_prover_ivl::{Sort, Term};
use move_syntax::Loc;
use rustc_hash::{FxHashMap, FxHashSet};

/// The structs with `pragma intrinsic = map`, and the functions that their pragmas bind.
#[derive(Default)]
pub(crate) struct Intrinsics {
    maps: FxHashSet<StructId>,
    functions: FxHashMap<FunId, (StructId, MapOp)>,
    spec_functions: FxHashMap<SpecFunId, (StructId, MapOp)>,
    natives: Vec<Option<Native>>,
}

impl Intrinsics {
    pub(crate) fn new(program: &Program) -> Intrinsics {
        let natives = program.function_ids().map(|id| aptos_framework::native(program, id)).collect();
        let mut intrinsics = Intrinsics { natives, ..Intrinsics::default() };
        for id in program.struct_ids() {
            let pragmas = &program[id].spec.pragmas;
            if pragmas.get("intrinsic") != Some(&PropertyValue::Name("map".to_owned()))
                || program[id].scope.type_params.len() != 2
            {
                continue;
            }
            intrinsics.maps.insert(id);
            for (name, value) in &pragmas.0 {
                match (MapOp::named(name), value) {
                    (Some(op), PropertyValue::Function(function)) => {
                        intrinsics.functions.insert(*function, (id, op));
                    }
                    (Some(op), PropertyValue::SpecFunction(function)) => {
                        intrinsics.spec_functions.insert(*function, (id, op));
                    }
                    _ => {}
                }
            }
        }
        intrinsics
    }

    pub(crate) fn is_map(&self, id: StructId) -> bool {
        self.maps.contains(&id)
    }

    pub(super) fn map_types<'t>(&self, id: StructId, args: &'t [Type]) -> Option<(&'t Type, &'t Type)> {
        self.is_map(id).then(|| (&args[0], &args[1]))
    }

    pub(super) fn models_spec_function(&self, id: SpecFunId) -> bool {
        self.spec_functions.contains_key(&id)
    }

    /// Whether the function's body is not what proofs go by.
    pub(crate) fn replaces_body(&self, program: &Program, function: FunId) -> bool {
        self.functions.contains_key(&function)
            || self.natives[function.index()].is_some()
            || program[function].spec.pragmas.is_set("intrinsic")
                && program[function].spec.conditions.iter().any(|c| matches!(c.kind, ConditionKind::Ensures(_)))
    }

    /// Whether the function stands outside verification, with or without a model.
    pub(crate) fn is_intrinsic(&self, program: &Program, function: FunId) -> bool {
        self.functions.contains_key(&function) || program.pragma_is_set(function, "intrinsic")
    }
}

impl<'a> Encoder<'a> {
    /// The results, if the function has a model. There is no frame where a specification makes the call.
    pub(super) fn run_native(
        &mut self,
        frame: Option<&Frame>,
        state: &mut State,
        call: &Call,
    ) -> Result<Option<Vec<Value>>> {
        let (t, function, loc) = (self.t, &self.program[call.function], call.at.loc);
        let map_op = self.cx.intrinsics.functions.get(&call.function).copied();
        let native = self.cx.intrinsics.natives[call.function.index()];
        if map_op.is_none()
            && matches!(native, None | Some(Native::Pure | Native::WriteToEventStore | Native::Dispatch))
        {
            return Ok(None);
        }
        let args = self.currents(state, &call.args, loc)?;
        let moves_values = !function.result.flattened().iter().any(|ty| matches!(ty, Type::Ref { .. }));
        for (param, &arg) in
            function.scope.params().iter().zip(&args).filter(|(param, _)| moves_values && param.ty.is_mut_ref())
        {
            if let Some(frame) = frame {
                self.check_escaping(frame, state, arg, &param.ty.instantiate(&call.type_args), loc)?;
            }
        }
        let result = function.result.instantiate(&call.type_args);
        let value = match (map_op, native) {
            (Some((map, op)), _) => {
                self.trust(TrustKind::NativeModel, self.program[map].loc, self.program[map].name.clone());
                return self.run_map_op(state, op, call, &args, &result).map(Some);
            }
            (_, Some(Native::SignerBorrowAddress)) => self.signer_address(args[0]),
            (_, Some(Native::CreateSigner)) => t.construct(self.sort(&Type::Signer), 0, vec![args[0], t.int(0)]),
            (_, Some(Native::MemSwap)) => {
                self.write_argument(state, call, 0, args[1])?;
                self.write_argument(state, call, 1, args[0])?;
                return Ok(Some(Vec::new()));
            }
            (_, Some(Native::Compare)) => self.ordering(args[0], args[1], &call.type_args[0], &result),
            (_, Some(native @ (Native::Sha2_256 | Native::Sha3_256))) => self.hash(native, args[0])?,
            (_, Some(Native::BcsToBytes)) => self.serialized(args[0], &call.type_args[0])?,
            (_, Some(Native::BcsSerializedSize)) => t.seq_len(self.serialized(args[0], &call.type_args[0])?),
            (_, Some(Native::BcsConstantSerializedSize)) | (None, None) => return Ok(None),
            (_, Some(native @ (Native::TypeName | Native::TypeOf | Native::TypeNameGet))) => {
                self.reflect(state, native, &call.type_args[0], &result, loc)?
            }
            (
                _,
                Some(
                    native @ (Native::AggregatorCreate
                    | Native::AggregatorTryAdd
                    | Native::AggregatorTrySub
                    | Native::AggregatorIsAtLeast
                    | Native::AggregatorRead),
                ),
            ) => {
                self.trust(TrustKind::NativeModel, function.name_loc, self.program.function_name(call.function));
                return self.run_aggregator_op(state, native, call, &args, &result).map(Some);
            }
            (_, Some(native)) => return self.run_vector_op(state, native, call, &args, &result).map(Some),
        };
        if !matches!(native, Some(Native::SignerBorrowAddress)) {
            self.trust(TrustKind::NativeModel, function.name_loc, self.program.function_name(call.function));
        }
        Ok(Some(vec![Value::Plain(value)]))
    }

    pub(super) fn is_transaction_signer(&mut self, address: Term) -> Term {
        self.uninterpreted("signs the transaction", &[], &[address], Sort::BOOL).0
    }

    fn write_argument(&mut self, state: &mut State, call: &Call, position: usize, value: Term) -> Result<()> {
        match &call.args[position] {
            Value::Mutable(reference) => self.write(state, reference, value, call.at.loc),
            Value::Plain(_) => unsupported(call.at.loc, "an intrinsic with an unusual signature"),
        }
    }

    /// The value of a spec function without a body, if it has a model.
    pub(super) fn native_spec_call(
        &mut self,
        id: SpecFunId,
        type_args: &[Type],
        args: &[Term],
        loc: Loc,
    ) -> Result<Option<Term>> {
        let function = &self.program[id];
        if let Some(&(_, op)) = self.cx.intrinsics.spec_functions.get(&id) {
            return self.map_value(op, args, &function.result.instantiate(type_args), loc).map(Some);
        }
        Ok(match (self.program[function.module].name.as_str(), function.name.as_str(), type_args, args) {
            _ if !function.is_native => None,
            ("bcs", "serialize", [ty], &[value]) => Some(self.serialized(value, ty)?),
            ("aggregator" | "aggregator_factory" | "aggregator_v2", name, ..)
                if self.program[function.module].address == 1u8.into() =>
            {
                self.aggregator_spec_call(name, args, &function.result.instantiate(type_args))?
            }
            ("signer", "is_txn_signer" | "is_txn_signer_addr", _, &[arg]) => {
                self.trust(
                    TrustKind::NativeModel,
                    function.loc,
                    format!("{}, taken to hold of signer parameters", function.name),
                );
                let address = if self.t.sort_of(arg) == Sort::INT { arg } else { self.signer_address(arg) };
                Some(self.is_transaction_signer(address))
            }
            ("type_info", "spec_is_struct", [ty], []) => Some(self.is_struct_type(ty)),
            _ => None,
        })
    }
}
