// What a generic proof knows of bytes holds at every type, of values out of range too.
// flag: --witness-runs=0
module 0x7::m {
    use std::bcs;
    spec module { global g<T>: T; }
    fun inj<T>() {}
    spec inj { pragma opaque; ensures forall x: T: bcs::serialize(x) == bcs::serialize(g<T>) ==> x == g<T>; }
    fun bad_inj(): u64 {
        spec { update g<u8> = 255 + 1; };
        inj<u8>();
        spec { assert bcs::serialize<u8>(bcs::serialize(g<u8>)[0]) == bcs::serialize(g<u8>); };
        1
    }
    spec bad_inj { ensures result == 2; }
}
