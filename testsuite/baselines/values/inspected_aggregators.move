// The chain may refuse to compare or serialize an aggregator.
module 0x1::aggregator_v2 {
    struct AggregatorSnapshot<N> has drop, store { value: N }
}

module 0x7::inspected_aggregators {
    use 0x1::aggregator_v2::AggregatorSnapshot;

    struct Receipt has drop { id: u64, total: AggregatorSnapshot<u64> }

    fun differ<T>(a: &T, b: &T): bool { a != b }
    spec differ { pragma opaque; aborts_if false; }

    fun by_other_fields(a: &Receipt, b: &Receipt): bool { differ(&a.id, &b.id) }
    spec by_other_fields { aborts_if false; }

    fun bad_operator(a: &Receipt, b: &Receipt): bool { a == b }
    spec bad_operator { aborts_if false; }

    fun bad_generic_proof(a: &Receipt, b: &Receipt): bool { differ(a, b) }
    spec bad_generic_proof { aborts_if false; }

    fun bad_order(a: &Receipt, b: &Receipt): bool { a < b }
    spec bad_order { aborts_if false; }

    fun bad_search(all: &vector<Receipt>, one: &Receipt): bool { all.contains(one) }
    spec bad_search { aborts_if false; }

    fun bad_bytes(one: &Receipt): vector<u8> { std::bcs::to_bytes(one) }
    spec bad_bytes { aborts_if false; }
}
