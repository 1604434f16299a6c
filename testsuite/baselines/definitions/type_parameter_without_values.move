// A type argument may have no value that meets its invariants.
// flag: --witness-runs=0
module 0x7::m {
    struct Never has drop { x: u8 }
    spec Never { invariant false; }
    fun bad_inhabited<T>() {}
    spec bad_inhabited { pragma opaque; ensures exists y: T: true; }
    fun relies_on_it(): u8 { bad_inhabited<Never>(); 0 }
    spec relies_on_it { ensures result == 1; }
}
