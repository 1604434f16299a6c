// flag: --witness-runs=0
// Without runs nothing questions the contract, and the solver still finds the function that never returns.
module 0x42::turned_off {
    fun rounded(x: u64): u64 { x / 2 * 2 }
    spec rounded { pragma opaque; pragma verify = false; ensures result == x; }
    fun misled(x: u64): u64 { rounded(x) }
    spec misled { ensures result == x; }

    fun stuck(x: u64): u64 { assert!(x < x, 1); x }
    spec stuck { ensures result == 3; }
}
