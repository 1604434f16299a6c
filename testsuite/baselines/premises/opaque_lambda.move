// An opaque lambda has a proof of its own.
// flag: --witness-runs=0
module 0x7::m {
    fun pos(y: u64) {}
    spec pos { requires y > 0; }
    fun bad_opaque_lambda() { let f = |y: u64| { pos(y); spec { assert false; }; } spec { pragma opaque; }; f(0) }
}
