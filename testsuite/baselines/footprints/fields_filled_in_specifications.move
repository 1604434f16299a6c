// A field is read as if it kept to its footprint, so a specification must not put a wider value there.
// flag: --witness-runs=0
module 0x7::gauges {
    struct Level has key { n: u64 }
    struct Gauge has copy, drop { read: ||u64 has copy + drop }

    fun level(): u64 { Level[@0x7].n }
    fun zero(): u64 { 0 }

    fun fixed() {}
    spec fixed { ensures result_of<Gauge { read: zero }.read>() == 0; }

    fun bad_unmoved() { Level[@0x7].n += 1 }
    spec bad_unmoved {
        let gauge = Gauge { read: level };
        ensures result_of<gauge.read>() == old(result_of<gauge.read>());
    }
}
