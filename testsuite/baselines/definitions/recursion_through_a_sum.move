// flag: --witness-runs=0
// The calls in a summand must decrease the measure, like any others.
module 0x7::m {
    spec fun k(n: num): num { if (n <= 0) 0 else if (n > 100) k(n - 1) else 1 + count_of(vec(n), |x| k(x) == 1) }
    fun bad_sum(): u64 { 1 }
    spec bad_sum { ensures result == 2 || k(5) < 0 && k(5) > 0; }
}
