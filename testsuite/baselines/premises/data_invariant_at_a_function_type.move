// A generic constructor does not establish an invariant that calls its `T`.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key, drop { v: u64 }
    #[persistent] fun wr() { R[@1].v = 7 }
    #[persistent] fun rd(): u64 { R[@1].v }
    #[persistent] fun nop() {}
    struct S<T> has drop { f: |T|u64 has copy + drop, x: T }
    spec S { invariant result_of<f>(x) > 0; }
    fun new<T>(f: |T|u64 has copy + drop, x: T): S<T> { S { f, x } }
    spec new { requires result_of<f>(x) > 0; }
    fun run(g: ||u64 has copy + drop): u64 { g() }
    fun bad_inv_passer(): S<||u64 has copy + drop> { R[@1].v = 1; let s = new<||u64 has copy + drop>(run, rd); R[@1].v = 0; s }
}
