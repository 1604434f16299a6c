// At `u64` the call of another instance is a call of itself, so it must decrease the measure too.
// flag: --witness-runs=0
module 0x7::instances {
    spec fun stuck<T>(n: num): num { if (n <= 0) 0 else stuck<u64>(n) + 1 }
    spec fun steps<T>(n: num): num { if (n <= 0) 0 else steps<u64>(n - 1) + 1 }

    fun bad_generic<T>() {}
    spec bad_generic { ensures stuck<T>(1) == stuck<u64>(1) + 1; }

    fun generic<T>() {}
    spec generic { ensures steps<T>(1) == 1; }
}
