// A recursive spec function that adds up a vector follows its changes, however it walks.
module 0x7::sums {
    spec fun down(v: vector<u64>, n: num): num { if (n == 0) 0 else v[n - 1] + down(v, n - 1) }
    spec fun up(v: vector<u64>, i: num): num { if (i < len(v)) v[i] + up(v, i + 1) else 0 }
    spec fun between(v: vector<u64>, i: num, j: num): num { if (i >= j) 0 else v[i] + between(v, i + 1, j) }
    spec fun rest(v: vector<u64>): num { if (len(v) == 0) 0 else v[0] + rest(v[1..len(v)]) }
    spec fun large(v: vector<u64>, n: num): num {
        if (n <= 0) 0 else if (v[n - 1] > 9) large(v, n - 1) + 1 else large(v, n - 1)
    }
    spec fun top(v: vector<u64>, n: num): num {
        if (n <= 0) 0 else if (v[n - 1] > top(v, n - 1)) v[n - 1] else top(v, n - 1)
    }

    spec lemma all_agree(v: vector<u64>) {
        ensures down(v, len(v)) == up(v, 0) && up(v, 0) == rest(v) && rest(v) == between(v, 0, len(v));
        ensures rest(v) == sum_of(v, |x| x) && large(v, len(v)) == count_of(v, |x| x > 9);
        ensures large(v, len(v)) <= len(v);
    }

    fun shuffle(v: &mut vector<u64>, i: u64, j: u64) { v.swap(i, j); v.reverse() }
    spec shuffle { ensures up(v, 0) == up(old(v), 0); }

    fun cut(v: &mut vector<u64>, i: u64): u64 { v.remove(i) }
    spec cut { ensures rest(v) == rest(old(v)) - result && result <= rest(old(v)); }

    fun join(v: &mut vector<u64>, w: vector<u64>) { v.insert(0, 10); v.append(w) }
    spec join { ensures large(v, len(v)) == large(old(v), len(old(v))) + large(w, len(w)) + 1; }

    fun raise(v: &mut vector<u64>, i: u64) { v[i] += 1 }
    spec raise {
        pragma opaque;
        ensures i < len(v) && len(v) == len(old(v)) && v[i] == old(v)[i] + 1;
        ensures forall k in range(v) where k != i: v[k] == old(v)[k];
    }

    fun by_contract(v: &mut vector<u64>, i: u64) { raise(v, i) }
    spec by_contract { ensures up(v, 0) == up(old(v), 0) + 1; }

    fun add_up(v: &vector<u64>): u64 {
        let (sum, i) = (0, 0);
        while (i < v.length()) { sum += v[i]; i += 1 } spec { invariant i <= len(v) && sum == down(v, i); };
        sum
    }
    spec add_up { aborts_if down(v, len(v)) > MAX_U64; }

    fun push_small(v: &mut vector<u64>) { v.push_back(0) }
    spec push_small { requires top(v, len(v)) == 5; ensures top(v, len(v)) == 5; }

    fun bad_overwrite(v: &mut vector<u64>) { v[0] = 1 }
    spec bad_overwrite { ensures rest(v) == rest(old(v)) + 1; }

    fun bad_part_of_signed_sum(_v: vector<i8>) {}
    spec bad_part_of_signed_sum { requires len(_v) == 2; ensures _v[0] <= sum_of(_v, |x| x); }

    // The weight depends on the index, so the order matters.
    spec fun weighted(v: vector<u64>, n: num): num { if (n <= 0) 0 else weighted(v, n - 1) + n + v[n - 1] }

    fun bad_drop_first(v: &mut vector<u64>): u64 { v.remove(0) }
    spec bad_drop_first { ensures weighted(v, len(v)) == weighted(old(v), len(old(v))) - 1 - result; }

    // This one stops early.
    spec fun until_zero(v: vector<u64>, n: num): num {
        if (n <= 0 || v[n - 1] == 0) 0 else until_zero(v, n - 1) + v[n - 1]
    }

    fun bad_goes_past_zero(_v: vector<u64>) {}
    spec bad_goes_past_zero { requires len(_v) == 2; ensures until_zero(_v, 2) == rest(_v); }

    spec fun power(base: num, n: num): num { if (n <= 0) 1 else base * power(base, n - 1) }

    fun small_power(_n: u8) {}
    spec small_power { requires _n <= 38; ensures 0 < power(10, _n) && power(10, _n) <= MAX_U128; }

    fun bad_large_power(_n: u8) {}
    spec bad_large_power { requires _n <= 39; ensures power(10, _n) <= MAX_U128; }
}
