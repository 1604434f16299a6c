// A closure that could be stored cannot capture an aggregator.
module 0x1::aggregator_v2 {
    struct Aggregator<N> has drop, store { value: N, max_value: N }
}

module 0x7::captured_aggregators {
    use 0x1::aggregator_v2::Aggregator;

    struct Tally has drop { counters: vector<Aggregator<u64>> }

    public fun open<T: drop>(_value: T) {}
    fun closed<T: drop>(_value: T) {}

    fun later<T: drop>(value: T): || has drop { || open(value) }
    spec later { pragma opaque; aborts_if false; }

    fun by_a_private_function(tally: Tally): || has drop { || closed(tally) }
    spec by_a_private_function { aborts_if false; }

    fun by_a_public_function(tally: Tally): || has drop { || open(tally) }
    spec by_a_public_function { aborts_if true with EXECUTION_FAILURE; }

    fun plain_data(n: u64): || has drop { later(n) }
    spec plain_data { aborts_if false; }

    fun bad_in_a_field(tally: Tally): || has drop { || open(tally) }
    spec bad_in_a_field { aborts_if false; }

    fun bad_by_a_generic_proof(counter: Aggregator<u64>): || has drop { later(counter) }
    spec bad_by_a_generic_proof { aborts_if false; }
}
