//! The one table of natives and intrinsics: a function of the program goes in, its built-in meaning comes out.

use move_model::{FunId, Memory, Program};
use once_cell::sync::Lazy;
use std::collections::HashMap;

/// A function whose meaning the verifier and the interpreter know without its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Native {
    VectorEmpty,
    VectorLength,
    VectorIsEmpty,
    VectorSingleton,
    VectorBorrow,
    VectorBorrowMut,
    VectorPushBack,
    VectorPopBack,
    VectorDestroyEmpty,
    VectorSwap,
    VectorMoveRange,
    VectorReverse,
    VectorReverseSlice,
    VectorAppend,
    VectorReverseAppend,
    VectorTrim,
    VectorTrimReverse,
    VectorContains,
    VectorIndexOf,
    VectorInsert,
    VectorRemove,
    VectorRemoveValue,
    VectorSwapRemove,
    VectorRotate,
    VectorRotateSlice,
    SignerBorrowAddress,
    CreateSigner,
    MemSwap,
    Compare,
    Sha2_256,
    Sha3_256,
    BcsToBytes,
    BcsSerializedSize,
    BcsConstantSerializedSize,
    /// `type_info::type_name`.
    TypeName,
    /// `type_info::type_of`.
    TypeOf,
    /// `type_name::get`.
    TypeNameGet,
    WriteToEventStore,
    /// With or without a limit. This and the next four are of `aggregator_v2`.
    AggregatorCreate,
    AggregatorTryAdd,
    AggregatorTrySub,
    AggregatorIsAtLeast,
    AggregatorRead,
    /// Calls a function that was registered at run time, which may touch any memory.
    Dispatch,
    /// Whether it aborts and what it gives depend on its arguments and type arguments alone; no more is known.
    Pure,
}

/// Module at address `0x1`, function, meaning.
const MODELLED: &[(&str, &str, Native)] = &[
    ("vector", "empty", Native::VectorEmpty),
    ("vector", "length", Native::VectorLength),
    ("vector", "is_empty", Native::VectorIsEmpty),
    ("vector", "singleton", Native::VectorSingleton),
    ("vector", "borrow", Native::VectorBorrow),
    ("vector", "borrow_mut", Native::VectorBorrowMut),
    ("vector", "push_back", Native::VectorPushBack),
    ("vector", "pop_back", Native::VectorPopBack),
    ("vector", "destroy_empty", Native::VectorDestroyEmpty),
    ("vector", "swap", Native::VectorSwap),
    ("vector", "move_range", Native::VectorMoveRange),
    ("vector", "reverse", Native::VectorReverse),
    ("vector", "reverse_slice", Native::VectorReverseSlice),
    ("vector", "append", Native::VectorAppend),
    ("vector", "reverse_append", Native::VectorReverseAppend),
    ("vector", "trim", Native::VectorTrim),
    ("vector", "trim_reverse", Native::VectorTrimReverse),
    ("vector", "contains", Native::VectorContains),
    ("vector", "index_of", Native::VectorIndexOf),
    ("vector", "insert", Native::VectorInsert),
    ("vector", "remove", Native::VectorRemove),
    ("vector", "remove_value", Native::VectorRemoveValue),
    ("vector", "swap_remove", Native::VectorSwapRemove),
    ("vector", "rotate", Native::VectorRotate),
    ("vector", "rotate_slice", Native::VectorRotateSlice),
    ("signer", "borrow_address", Native::SignerBorrowAddress),
    ("create_signer", "create_signer", Native::CreateSigner),
    ("mem", "swap", Native::MemSwap),
    ("cmp", "compare", Native::Compare),
    ("hash", "sha2_256", Native::Sha2_256),
    ("hash", "sha3_256", Native::Sha3_256),
    ("bcs", "to_bytes", Native::BcsToBytes),
    ("bcs", "serialized_size", Native::BcsSerializedSize),
    ("bcs", "constant_serialized_size", Native::BcsConstantSerializedSize),
    ("type_info", "type_name", Native::TypeName),
    ("type_info", "type_of", Native::TypeOf),
    ("type_name", "get", Native::TypeNameGet),
    ("event", "write_to_event_store", Native::WriteToEventStore),
    ("aggregator_v2", "create_aggregator", Native::AggregatorCreate),
    ("aggregator_v2", "create_unbounded_aggregator", Native::AggregatorCreate),
    ("aggregator_v2", "try_add", Native::AggregatorTryAdd),
    ("aggregator_v2", "try_sub", Native::AggregatorTrySub),
    ("aggregator_v2", "is_at_least_impl", Native::AggregatorIsAtLeast),
    ("aggregator_v2", "read", Native::AggregatorRead),
    ("dispatchable_fungible_asset", "dispatchable_withdraw", Native::Dispatch),
    ("dispatchable_fungible_asset", "dispatchable_deposit", Native::Dispatch),
    ("dispatchable_fungible_asset", "dispatchable_derived_balance", Native::Dispatch),
    ("dispatchable_fungible_asset", "dispatchable_derived_supply", Native::Dispatch),
    ("account_abstraction", "dispatchable_authenticate", Native::Dispatch),
];

/// Module at address `0x1`, and its [`Native::Pure`] functions.
///
/// Left out on purpose: natives that hand out or follow handles to changing state (tables, Ristretto points, algebra
/// elements, first-version aggregators), that count (unique addresses, randomness), that read resources
/// (`object::exists_at`), and that tell apart signers of one address (`permissioned_signer`).
#[rustfmt::skip]
const PURE: &[(&str, &[&str])] = &[
    ("string", &["internal_check_utf8", "internal_is_char_boundary", "internal_sub_string", "internal_index_of"]),
    ("string_utils", &["native_format", "native_format_list"]),
    ("from_bcs", &["from_bytes"]),
    ("util", &["from_bytes"]),
    ("function_info", &["is_identifier"]),
    ("object", &["create_user_derived_object_address_impl"]),
    ("consensus_config", &["validator_txn_enabled_internal"]),
    ("aggregator_v2", &[
        "snapshot", "create_snapshot", "read_snapshot", "copy_snapshot", "string_concat", "create_derived_string",
        "read_derived_string", "derive_string_concat",
    ]),

    // No Move code can observe what these write.
    ("debug", &["native_print", "native_stack_trace", "print", "print_stack_trace"]),
    ("event", &["write_module_event_to_store"]),

    // Constants of the transaction.
    ("type_info", &["chain_id_internal"]),
    ("randomness", &["is_unbiasable"]),
    ("state_storage", &["get_state_storage_usage_only_at_epoch_beginning"]),
    ("transaction_context", &[
        "get_txn_hash", "get_script_hash", "sender_internal", "secondary_signers_internal", "gas_payer_internal",
        "max_gas_amount_internal", "gas_unit_price_internal", "chain_id_internal", "entry_function_payload_internal",
        "multisig_payload_internal", "is_encrypted_txn_internal",
    ]),

    // Cryptography.
    ("aptos_hash", &[
        "sip_hash", "keccak256", "sha2_512_internal", "sha3_512_internal", "ripemd160_internal", "blake2b_256_internal",
    ]),
    ("ed25519", &["public_key_validate_internal", "signature_verify_strict_internal"]),
    ("multi_ed25519", &[
        "public_key_validate_internal", "public_key_validate_v2_internal", "signature_verify_strict_internal",
    ]),
    ("secp256k1", &["ecdsa_recover_internal"]),
    ("bls12381", &[
        "aggregate_pubkeys_internal", "aggregate_signatures_internal", "validate_pubkey_internal",
        "signature_subgroup_check_internal", "verify_aggregate_signature_internal", "verify_multisignature_internal",
        "verify_normal_signature_internal", "verify_proof_of_possession_internal", "verify_signature_share_internal",
    ]),
    ("crypto_algebra", &["order_internal"]),
    ("ristretto255", &[
        "point_is_canonical_internal", "scalar_is_canonical_internal", "scalar_from_u64_internal",
        "scalar_from_u128_internal", "scalar_reduced_from_32_bytes_internal", "scalar_uniform_from_64_bytes_internal",
        "scalar_invert_internal", "scalar_from_sha512_internal", "scalar_mul_internal", "scalar_add_internal",
        "scalar_sub_internal", "scalar_neg_internal",
    ]),
];

static TABLE: Lazy<HashMap<&str, HashMap<&str, Native>>> = Lazy::new(|| {
    let pure = PURE.iter().flat_map(|(module, names)| names.iter().map(move |name| (*module, *name, Native::Pure)));
    let mut table: HashMap<_, HashMap<_, _>> = HashMap::new();
    for (module, name, native) in MODELLED.iter().copied().chain(pure) {
        table.entry(module).or_default().insert(name, native);
    }
    table
});

/// The built-in meaning of a function that is `native` or has `pragma intrinsic`, if it has one.
pub fn native(program: &Program, id: FunId) -> Option<Native> {
    let function = &program[id];
    let module = &program[function.module];
    // Outside Aptos, reflection is an extension at an address of the chain's choosing.
    let is_library = module.address == 1u8.into() || module.name == "type_info";
    if !(function.is_native || program.pragma_is_set(id, "intrinsic")) || !is_library {
        return None;
    }
    TABLE.get(module.name.as_str())?.get(function.name.as_str()).copied()
}

/// The memory that a native reads and writes. One that is not in the table may keep any state of its own.
pub fn native_memory(program: &Program, id: FunId) -> Option<Memory> {
    match native(program, id) {
        Some(Native::WriteToEventStore) => Some(Memory::Events),
        None if program[id].is_native => Some(Memory::Hidden),
        _ => None,
    }
}

/// The framework's other natives, which are known to change no resource.
#[rustfmt::skip]
const STATEFUL: &[(&str, &[&str])] = &[
    ("aggregator", &["add", "destroy", "sub"]),
    ("aggregator_factory", &["new_aggregator"]),
    ("code", &["request_publish", "request_publish_with_allowed_deps"]),
    ("confidential_range_proofs", &["verify_batch_range_proof_internal"]),
    ("crypto_algebra", &[
        "add_internal", "deserialize_internal", "div_internal", "double_internal", "downcast_internal", "eq_internal",
        "from_u64_internal", "hash_to_internal", "inv_internal", "mul_internal", "multi_pairing_internal",
        "multi_scalar_mul_internal", "neg_internal", "one_internal", "pairing_internal", "serialize_internal",
        "sqr_internal", "sub_internal", "upcast_internal", "zero_internal",
    ]),
    ("function_info", &["check_dispatch_type_compatibility_impl", "load_function_impl"]),
    ("init", &["get_caller_address_and_module_id"]),
    ("object", &["exists_at"]),
    ("permissioned_signer", &[
        "is_permissioned_signer_impl", "permission_address", "signer_from_permissioned_handle_impl",
    ]),
    ("randomness", &["fetch_and_increment_txn_counter"]),
    ("reflect", &["native_resolve"]),
    ("ristretto255", &[
        "basepoint_double_mul_internal", "basepoint_mul_internal", "double_scalar_mul_internal",
        "multi_scalar_mul_internal", "new_point_from_64_uniform_bytes_internal", "new_point_from_sha512_internal",
        "point_add_internal", "point_clone_internal", "point_compress_internal", "point_decompress_internal",
        "point_equals", "point_identity_internal", "point_mul_internal", "point_neg_internal", "point_sub_internal",
    ]),
    ("ristretto255_bulletproofs", &["verify_batch_range_proof_internal", "verify_range_proof_internal"]),
    ("table", &[
        "add_box", "borrow_box", "borrow_box_mut", "contains_box", "destroy_empty_box", "drop_unchecked_box",
        "new_table_handle", "remove_box",
    ]),
    ("transaction_context", &[
        "generate_unique_address", "is_multisig_payload_txn_internal", "is_orderless_txn_internal",
        "monotonically_increasing_counter_internal",
    ]),
];

/// Whether the function is a native of which neither this table nor a specification says anything.
pub fn is_unknown_native(program: &Program, id: FunId) -> bool {
    let (function, module) = (&program[id], &program[program[id].module]);
    let is_listed = |(owner, names): &(&str, &[&str])| *owner == module.name && names.contains(&function.name.as_str());
    function.is_native
        && function.spec.conditions.is_empty()
        && native(program, id).is_none()
        && !(module.address == 1u8.into() && STATEFUL.iter().any(is_listed))
}
