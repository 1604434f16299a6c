// A ghost of a type parameter may be out of range, and then is no result of a function value.
// flag: --witness-runs=0
module 0x7::ghosts {
    spec module { global held<T>: T; }

    spec fun gives<T>(f: ||T, x: T): bool { exists g: ||T: g == f && result_of<g>() == x }

    fun bad_generic<T>() {}
    spec bad_generic { ensures gives<T>(|| held<T>, held<T>); }

    fun number(x: u8) {}
    spec number { ensures gives<u8>(|| x, x); }
}
