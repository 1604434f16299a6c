// Loops with no invariant, for which the prover finds one.
module 0x42::written_loops {
    spec fun total(v: vector<u64>, end: num): num { if (end <= 0) 0 else total(v, end - 1) + v[end - 1] }

    fun countdown(n: u64): u64 {
        let steps = 0;
        while (n != 0) { n -= 1; steps += 2 };
        steps
    }
    spec countdown { aborts_if 2 * n > MAX_U64; ensures result == 2 * n; }

    fun sum(v: &vector<u64>): u64 {
        let sum = 0;
        for (i in 0..v.length()) { sum += v[i] };
        sum
    }
    spec sum { ensures result == total(v, len(v)); }

    fun largest(v: &vector<u64>): u64 {
        let best = 0;
        for (i in 0..v.length()) { if (v[i] > best) best = v[i] };
        best
    }
    spec largest { aborts_if false; ensures forall x in v: x <= result; }

    fun count_even(v: &vector<u64>): u64 {
        let count = 0;
        for (i in 0..v.length()) { if (v[i] % 2 == 0) count += 1 };
        count
    }
    spec count_even { aborts_if false; ensures result <= len(v); }

    fun has(v: &vector<u64>, x: u64): bool {
        let (found, i) = (false, 0);
        while (!found && i < v.length()) { found = v[i] == x; i += 1 };
        found
    }
    spec has { aborts_if false; ensures result == (exists j in 0..len(v): v[j] == x); }

    fun clear_tail(v: &mut vector<u64>, from: u64) {
        for (i in from..v.length()) { v[i] = 0 }
    }
    spec clear_tail {
        aborts_if false;
        ensures len(v) == len(old(v));
        ensures forall j in 0..len(v): v[j] == (if (j < from) old(v)[j] else 0);
    }

    fun change_all(v: &mut vector<u64>, f: |&mut u64| has copy + drop) {
        for (i in 0..v.length()) { f(&mut v[i]) }
    }
    spec change_all { ensures forall j in 0..len(v): ensures_of<f>(old(v)[j], v[j]); }

    fun bad_skips_one(v: &mut vector<u64>) {
        for (i in 0..v.length()) { if (i != 77) v[i] = 0 }
    }
    spec bad_skips_one { ensures forall j in 0..len(v): v[j] == 0; }

    fun bad_stops_early(n: u64): u64 {
        let i = 0;
        while (i < n) { if (i == 500) break; i += 1 };
        i
    }
    spec bad_stops_early { ensures result == n; }
}
