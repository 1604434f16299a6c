// A closure touches what the functions that it captures touch.
// flag: --witness-runs=0
module 0x7::tickets {
    struct Next has key { n: u8 }
    public fun draw(): u8 { Next[@0x7].n += 1; Next[@0x7].n }
    public fun peek(): u8 { Next[@0x7].n }
}

module 0x7::captures {
    use 0x7::tickets::{Self, Next};

    spec fun next(): u8 { global<Next>(@0x7).n }

    struct Twins has drop { first: u8, second: u8 }
    spec Twins { invariant first == second; }

    fun twins(source: ||u8 has copy + drop): Twins { Twins { first: source(), second: source() } }

    fun produce<T>(make: ||T): T { make() }
    spec produce { pragma opaque; modifies_of<make> *; }

    // With the next ticket at 0, it returns 1.
    fun bad_repeatable_source(): u8 {
        let source: ||u8 has copy + drop = tickets::draw;
        let Twins { first, second } = produce(|| twins(source));
        second - first
    }
    spec bad_repeatable_source { ensures result == 0; }

    fun constant_source(): u8 {
        let source: ||u8 has copy + drop = || 4;
        let Twins { first, second } = produce(|| twins(source));
        second - first
    }
    spec constant_source { ensures result == 0; }

    // With `tickets::draw` and the next ticket at 0, the lambda returns false.
    fun bad_lambda_calls_twice(source: ||u8 has copy + drop): bool {
        let same = || source() == source() spec { ensures result; };
        same()
    }
    spec bad_lambda_calls_twice { modifies_of<source> *; }

    // The lambda advances the next ticket.
    fun bad_lambda_captures_a_local(): u8 {
        let source: ||u8 has drop = tickets::draw;
        let plus = |k: u8| source() + k spec { ensures next() == old(next()); };
        plus(1)
    }

    fun lambda_calls_twice(source: ||u8 has copy + drop): bool {
        let same = || source() == source() spec { ensures result; };
        same()
    }
}
