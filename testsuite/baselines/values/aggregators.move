// The natives of `aggregator_v2`, under the names that the framework gives them.
module 0x1::aggregator_v2 {
    struct Aggregator<N> has drop { value: N, max_value: N }

    native fun create_aggregator<N>(limit: N): Aggregator<N>;
    native fun try_add<N>(self: &mut Aggregator<N>, amount: N): bool;
    native fun read<N>(self: &Aggregator<N>): N;

    fun add_twice(amount: u64): u64 {
        let counter = create_aggregator(9);
        counter.try_add(amount);
        counter.try_add(amount);
        counter.read()
    }
    spec add_twice { aborts_if false; ensures result == if (amount > 9) 0 else if (amount > 4) amount else 2 * amount; }

    fun bad_passes_the_limit(amount: u64): u64 { add_twice(amount) }
    spec bad_passes_the_limit { ensures result == 2 * amount; }

    fun bad_of_bytes(): Aggregator<u8> { create_aggregator(9) }
    spec bad_of_bytes { aborts_if false; }
}
