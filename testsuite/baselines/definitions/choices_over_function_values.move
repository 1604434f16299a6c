// A `choose` that speaks of a function value is a choice for each value and for each state that the value reads.
// flag: --witness-runs=0
module 0x7::stock {
    struct Nails has key { n: u8 }
    struct Bolts has key { sizes: vector<u8> }
    public fun nails(): u8 { if (exists<Nails>(@0x7)) Nails[@0x7].n else 0 }
    public fun bolts(): u8 { if (exists<Bolts>(@0x7) && !Bolts[@0x7].sizes.is_empty()) 1 else 0 }
    public fun none(): u8 { 0 }
    public fun restock() { Nails[@0x7].n = 9 }
}

module 0x7::orders {
    use 0x7::stock;

    spec fun level(count: ||u8): num { choose n: num where n == count() }

    fun each_its_own(): (u8, u8) { (stock::nails(), stock::bolts()) }
    spec each_its_own { ensures result_1 == level(stock::nails) && result_2 == level(stock::bolts); }

    // With 3 nails, the levels are 3 and 0.
    fun bad_reader_and_constant() {}
    spec bad_reader_and_constant { ensures level(stock::none) == level(stock::nails); }

    // With 3 nails, the level goes from 3 to 9.
    fun bad_two_states() { stock::restock() }
    spec bad_two_states { ensures level(stock::nails) == old(level(stock::nails)); }
}
