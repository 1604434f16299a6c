// A field keeps to its footprint in the middle of a borrow too.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    struct S has drop { f: || has copy + drop }
    fun wr() { R[@1].v = 7 }
    fun fref(s: &mut S): &mut (|| has copy + drop) { &mut s.f }
    fun bad_borrows_the_field(s: &mut S) { let o = s.f; *fref(s) = wr; (s.f)(); s.f = o; }
    spec bad_borrows_the_field { pragma opaque; }
    fun relies_on_it(s: &mut S): u64 { R[@1].v = 1; bad_borrows_the_field(s); R[@1].v }
    spec relies_on_it { ensures result == 1; }
}
