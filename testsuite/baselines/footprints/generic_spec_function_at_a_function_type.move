// At a function type, a generic spec function reads what its argument reads.
// flag: --witness-runs=0
module 0x7::apply {
    struct Cell has key { n: u64 }
    struct Holder<T> has drop { f: |T|u64 has copy + drop }

    spec fun applied<T>(holder: Holder<T>, x: T): u64 { (holder.f)(x) }

    fun bad_function(holder: Holder<||u64 has drop>, g: ||u64 has drop) { Cell[@0x7].n += 1 }
    spec bad_function { reads_of<g> Cell; ensures applied(holder, g) == old(applied(holder, g)); }

    fun number(holder: Holder<u8>, x: u8) { Cell[@0x7].n += 1 }
    spec number { ensures applied(holder, x) == old(applied(holder, x)); }
}
