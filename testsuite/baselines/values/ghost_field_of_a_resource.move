// An update reaches a resource only through a borrow, which is checked like any other.
// flag: --witness-runs=0
module 0x7::meters {
    struct Meter has key { reading: u64 }
    spec Meter { ghost ticks: u64 = 0; invariant ticks <= reading; }

    fun bad_without_a_borrow() { spec { update Meter[@0x7].ticks = Meter[@0x7].reading + 1; }; }

    fun bad_through_a_borrow() {
        let meter = &mut Meter[@0x7];
        spec { update meter.ticks = meter.reading + 1; };
    }

    fun through_a_borrow() {
        let meter = &mut Meter[@0x7];
        spec { update meter.ticks = meter.reading; };
    }
}
