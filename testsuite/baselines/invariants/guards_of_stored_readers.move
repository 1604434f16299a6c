// A stored reader's invariant speaks of the states that meet all related invariants, where it is proved and where used.
// flag: --witness-runs=0
module 0x7::guards {
    struct Low has key { n: u64 }
    struct Middle has key { n: u64 }
    struct High has key { n: u64 }
    spec module {
        invariant exists<Low>(@0x7);
        invariant Low[@0x7].n <= Middle[@0x7].n;
        invariant Middle[@0x7].n <= High[@0x7].n;
        invariant High[@0x7].n <= 10;
    }

    struct Gauge has drop { f: ||u64 has copy + drop }
    spec Gauge { invariant result_of<self.f>() <= 10; }

    fun read(): u64 { Low[@0x7].n }
    spec read { ensures result <= High[@0x7].n; }

    fun gauge(): Gauge { Gauge { f: read } }

    fun bad_during_a_borrow(gauge: &Gauge) {
        let (low, middle) = (&mut Low[@0x7], &mut Middle[@0x7]);
        low.n = 100;
        middle.n = 100;
        spec { assert result_of<gauge.f>() <= 10; };
        low.n = 0;
        middle.n = 0;
    }
}

module 0x7::pairs {
    struct Debt has key { n: u64 }
    struct Limit has key { n: u64 }
    spec module { invariant Debt[@0x7].n <= Limit[@0x7].n && Limit[@0x7].n <= 10 && exists<Debt>(@0x7); }

    struct Gauge has drop { f: ||u64 has copy + drop }
    spec Gauge { invariant result_of<self.f>() <= 10; }

    fun read(): u64 { Debt[@0x7].n }
    fun gauge(): Gauge { Gauge { f: read } }

    fun settled(gauge: &Gauge): u64 { (gauge.f)() }
    spec settled { ensures result <= 10; }
}
