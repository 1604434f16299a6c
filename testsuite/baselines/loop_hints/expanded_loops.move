// The loops that come with the inline functions of `std::vector`.
module 0x42::expanded_loops {
    spec fun total(v: vector<u64>, end: num): num { if (end <= 0) 0 else total(v, end - 1) + v[end - 1] }

    fun halves(v: vector<u64>): vector<u64> { v.map(|x| x / 2) }
    spec halves {
        aborts_if false;
        ensures len(result) == len(v);
        ensures forall j in 0..len(v): result[j] == v[j] / 2;
    }

    fun increment(v: &mut vector<u64>) { v.for_each_mut(|x| *x += 1) }
    spec increment {
        aborts_if exists j in 0..len(v): v[j] == MAX_U64;
        ensures forall j in 0..len(v): v[j] == old(v)[j] + 1;
    }

    fun count(v: vector<u64>): u64 {
        let count = 0;
        v.for_each(|_x| count += 1);
        count
    }
    spec count { aborts_if false; ensures result == len(v); }

    fun positive(v: vector<u64>): vector<u64> { v.filter(|x| *x > 0) }
    spec positive {
        aborts_if false;
        ensures len(result) <= len(v);
        ensures forall j in 0..len(result): result[j] > 0 && contains(v, result[j]);
    }

    fun any_large(v: &vector<u64>): bool { v.any(|x| *x > 9) }
    spec any_large { aborts_if false; ensures result == (exists j in 0..len(v): v[j] > 9); }

    fun all_large(v: &vector<u64>): bool { v.all(|x| *x > 9) }
    spec all_large { aborts_if false; ensures result == (forall j in 0..len(v): v[j] > 9); }

    fun sum(v: vector<u64>): u64 { v.fold(0, |sum, x| sum + x) }
    spec sum { ensures result == total(v, len(v)); }

    fun check(v: &vector<u64>) { v.for_each_ref(|x| assert!(*x != 0, 1)) }
    spec check { aborts_if contains(v, 0); }

    fun lesser(a: vector<u64>, b: vector<u64>): vector<u64> { a.zip_map(b, |x, y| if (x < y) x else y) }
    spec lesser {
        aborts_if len(a) != len(b);
        ensures forall j in 0..len(a): result[j] <= a[j] && result[j] <= b[j];
    }

    fun bad_keeps_all(v: vector<u64>): vector<u64> { v.filter(|x| *x > 0) }
    spec bad_keeps_all { ensures len(result) == len(v); }

    fun bad_halves(v: vector<u64>): vector<u64> { v.map(|x| x / 2) }
    spec bad_halves { ensures forall j in 0..len(v): result[j] < v[j]; }
}
