// Where other modules can pack or assign a field, its own module's stores do not bound its footprint.
// flag: --witness-runs=0
module 0x7::rate {
    struct Rate has key { n: u8 }
    public fun get(): u8 { Rate[@0x7].n }
    public fun reset(): u8 { Rate[@0x7].n = 0; 0 }
}

module 0x7::rules {
    use 0x7::rate::{Self, Rate};

    public enum Rule has drop { Flat(u8), Computed(||u8 has copy + drop) }

    // With `Rule::Computed(rate::reset)` and a rate of 5, the rate becomes 0.
    public fun bad_public_enum_writes(rule: Rule): u8 { match (rule) { Rule::Flat(n) => n, Rule::Computed(f) => f() } }
    spec bad_public_enum_writes { ensures global<Rate>(@0x7) == old(global<Rate>(@0x7)); }

    public struct Meter(||u8 has copy + drop) has drop;

    // With `Meter(rate::get)` and a rate of 5, it returns 5.
    public fun bad_public_struct_reads(meter: &Meter): u8 {
        let before = (meter.0)(); rate::reset(); before - (meter.0)()
    }
    spec bad_public_struct_reads { ensures result == 0; }

    struct Sealed(||u8 has copy + drop) has drop;
    public fun sealed(): Sealed { Sealed(|| 9) }

    public fun private_struct(meter: &Sealed): u8 { let before = (meter.0)(); rate::reset(); before - (meter.0)() }
    spec private_struct { ensures result == 0; }
}
