// At `Tag<Tag<u8>>` the invariant ranges over values that have an invariant of the same struct.
// flag: --witness-runs=0
module 0x7::nested {
    struct Tag<phantom T> has drop { n: u64 }
    spec fun fits<T>(x: T): bool;
    spec Tag { invariant forall x: T: fits(x) ==> n > 0; }

    fun plain(): Tag<u8> { Tag { n: 1 } }

    fun bad_nested(): Tag<Tag<u8>> { Tag { n: 0 } }
}
