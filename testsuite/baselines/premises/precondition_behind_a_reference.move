// A function value behind a reference may have a precondition.
// flag: --witness-runs=0
module 0x7::m {
    struct P has copy, drop { v: u64 }
    spec P { invariant v > 0; }
    fun dec(p: &mut P) { p.v -= 1 }
    spec dec { requires p.v > 1; }
    fun gref<T>(f: &(|&mut T| has copy + drop), p: &mut T) { (*f)(p) }
    spec gref { pragma opaque; }
    fun bad_ref_param(): u64 { let p = P { v: 1 }; let f: |&mut P| has copy + drop = dec; gref(&f, &mut p); p.v }
    spec bad_ref_param { ensures result > 0; }
}
