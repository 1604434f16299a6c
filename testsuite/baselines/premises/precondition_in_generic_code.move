// Generic code that meets `requires_of` once may still break an invariant of its `T`.
// flag: --witness-runs=0
module 0x7::m {
    struct P has copy, drop { v: u64 }
    spec P { invariant v > 0; }
    fun dec(p: &mut P) { p.v -= 1 }
    spec dec { requires p.v > 1; }
    fun twice<T>(f: |&mut T| has copy + drop, p: &mut T) { f(p); f(p) }
    spec twice { pragma opaque; }
    fun outer<T>(f: |&mut T| has copy + drop, p: &mut T) { twice(f, p) }
    spec outer { pragma opaque; requires requires_of<f>(p); }
    fun bad_passed_on(): u64 { let p = P { v: 2 }; outer(dec, &mut p); p.v }
    spec bad_passed_on { ensures result > 0; }
}
