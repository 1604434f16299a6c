// What a lambda changes among its captures is a fold over the rounds so far.
module 0x7::folds {
    struct Stats has copy, drop { count: u64, top: u64 }

    inline fun each<T>(v: &vector<T>, f: |&T|) {
        let i = 0;
        while (i < v.length()) { f(&v[i]); i += 1 } spec {
            invariant i <= len(v);
            invariant folds_of<f>(v, i);
        }
    }

    inline fun backwards(v: &vector<u64>, f: |u64, u64|) {
        let left = v.length();
        while (left > 0) { left -= 1; f(left, v[left]) } spec {
            invariant left <= len(v);
            invariant folds_of<f>(|j| (len(v) - 1 - j, v[len(v) - 1 - j]), len(v) - left);
        }
    }

    spec fun spec_fold<T, A>(f: |A, &T|A, v: vector<T>, first: A, end: u64): A {
        if (end == 0) first else result_of<f>(spec_fold(f, v, first, end - 1), v[end - 1])
    }

    fun fees(v: &vector<u64>, rate: u64): u64 {
        let due = 1;
        each(v, |x| due += *x / rate);
        due
    }
    spec fees { ensures result == spec_fold<u64, u64>(|a, x| a + x / rate, v, 1, len(v)); }

    fun bad_fees(v: &vector<u64>, rate: u64): u64 {
        let due = 1;
        each(v, |x| due += *x / rate);
        due
    }
    spec bad_fees {
        requires len(v) == 1;
        ensures result == spec_fold<u64, u64>(|a, x| a + x % rate, v, 1, len(v));
    }

    fun through_a_reference(v: &vector<u64>, stats: &mut Stats) {
        each(v, |x| { stats.count += 1; if (*x > stats.top) stats.top = *x })
    }
    spec through_a_reference {
        requires len(v) == 2;
        ensures stats.count == old(stats.count) + 2 && stats.top >= v[0] && stats.top >= v[1];
    }

    fun weighted(v: &vector<u64>): (u64, u64) {
        let (sum, last) = (0, 9);
        backwards(v, |i, x| { sum += i + x; last = i });
        (sum, last)
    }
    spec weighted { requires len(v) == 2; ensures result_1 == v[0] + v[1] + 1 && result_2 == 0; }

    fun overflows_exactly(v: &vector<u8>): u8 {
        let sum = 0;
        each(v, |x| sum += *x);
        sum
    }
    spec overflows_exactly { requires len(v) == 2; aborts_if v[0] + v[1] > 255; }

    inline fun skipping(v: &vector<u64>, f: |&u64|) {
        let i = 0;
        while (i < v.length()) { if (i > 0) f(&v[i]); i += 1 } spec {
            invariant folds_of<f>(v, i);
        }
    }

    fun bad_skips_the_first(v: &vector<u64>) {
        let seen = 0;
        skipping(v, |_| seen += 1);
    }
}
