// A lemma has one measure, whatever its type arguments.
// flag: --witness-runs=0
module 0x7::m {
    spec lemma first<T>(v: vector<T>, w: vector<T>, n: u64) { requires len(w) == 2; decreases 5; ensures false; }
    proof { apply bad_second<T, T>(vec<T>(), w, 100); }
    spec lemma bad_second<T, U>(v: vector<T>, w: vector<U>, n: u64) { requires len(w) == 2 && n >= 100; ensures false; }
    proof { apply first<U>(w[1..2], w, n - 1); }
    fun trusts_them(): u64 { 1 }
    spec trusts_them { ensures result == 2; } proof { apply first<bool>(vec(true), concat(vec(true), vec(true)), 0); }
}
