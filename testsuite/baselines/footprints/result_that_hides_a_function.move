// A returned closure touches what the function that it got as a `T` touches.
// flag: --witness-runs=0
module 0x7::m {
    struct R has key { v: u64 }
    fun wr() { R[@1].v = 7 }
    fun run(g: || has copy + drop) { g() }
    fun bind<T: copy + drop>(f: |T| has copy + drop, x: T): || has copy + drop { || f(x) }
    fun mk(): || has copy + drop { bind<|| has copy + drop>(run, wr) }
    spec mk { pragma opaque; }
    fun bad_result_hides(): u64 { let f = mk(); R[@1].v = 1; f(); R[@1].v }
    spec bad_result_hides { ensures result == 1; }
}
