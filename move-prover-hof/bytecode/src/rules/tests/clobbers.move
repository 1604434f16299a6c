module 0x2::clobbers {
    struct Span has copy, drop { from: u64, to: u64 }
    struct Track has drop { span: Span }

    fun bounds(): (u64, u64) { (1, 2) }
    fun unlike(): (bool, u64) { (true, 2) }
    inline fun inlined(): (u64, u64) { bounds() }

    fun results(low: u64): u64 {
        let high;
        (low, high) = bounds(); // error: may give `high` the value that is meant for `low`
        high
    }

    fun results_of_an_expansion(low: u64): u64 {
        let high = 0;
        (low, high) = inlined(); // error: may give `high`
        high
    }

    fun fields_in_their_declared_order(track: Track): u64 {
        let (low, _) = bounds();
        let high;
        Track { span: Span { to: high, from: low } } = track; // error: may give `high`
        high
    }

    fun both_are_read(): u64 {
        let (low, high) = (0, 0);
        (low, high) = bounds();
        high - low
    }

    fun the_later_one_is_dead(high: u64): u64 {
        let low;
        (low, high) = bounds();
        low
    }

    fun the_dead_one_is_new(): u64 {
        let (low, high);
        (low, high) = bounds();
        high
    }

    fun both_are_parameters(low: u64, high: u64): u64 {
        (low, high) = bounds();
        high
    }

    fun the_types_differ(is_low: bool): u64 {
        let high;
        (is_low, high) = unlike();
        high
    }

    fun a_written_tuple(low: u64): u64 {
        let high;
        (low, high) = (1, low);
        high
    }

    fun behind_a_reference(low: &u64, span: &Span): u64 {
        let high;
        Span { from: low, to: high } = span;
        *high
    }
}
