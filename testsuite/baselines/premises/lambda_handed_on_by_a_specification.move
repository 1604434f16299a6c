// Nothing checks a lambda that only a specification passes, so the callee's proof does not cover it.
// flag: --witness-runs=0
module 0x7::handed {
    struct Positive has drop, copy { n: u64 }
    spec Positive { invariant n > 0; }

    fun size(f: ||Positive): u64 { f().n }
    spec size { pragma opaque; aborts_if aborts_of<f>(); ensures result > 0 && result == result_of<f>().n; }

    fun bad_zero() {}
    spec bad_zero { ensures aborts_of<size>(|| Positive { n: 0 }); }

    fun one(): u64 { size(|| Positive { n: 1 }) }
    spec one { aborts_if false; ensures result == 1; }
}
