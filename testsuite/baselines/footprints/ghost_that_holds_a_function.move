// An update of a ghost must keep to the footprint of a field, like a pack in a specification.
// flag: --witness-runs=0
module 0x7::ghosts {
    struct Cell has key { n: u64 }
    struct Holder has drop, copy { f: ||u64 has copy + drop }
    spec module { global held: Holder; }

    fun read(): u64 { Cell[@0x7].n }
    fun one(): u64 { 1 }

    fun bad_reader() { spec { update held.f = read; }; Cell[@0x7].n += 1 }
    spec bad_reader { let post last = held; ensures (last.f)() == old((last.f)()); }

    fun constant() { spec { update held.f = one; }; }
    spec constant { ensures (held.f)() == 1; }
}
