// Loops with no invariants.
module 0x42::loops {
    struct Counter has key { value: u64 }

    fun triple(n: u64): u64 {
        let total = 0;
        for (_round in 0..n) { total += 3 };
        total
    }

    fun climb(from: u64, to: u64): u64 {
        while (from < to) { from += 1 };
        from
    }

    fun area(rows: u64, columns: u64): u64 {
        let cells = 0;
        for (_row in 0..rows) {
            for (_column in 0..columns) { cells += 1 }
        };
        cells
    }

    fun add_to_counter(at: address, times: u64) {
        let done = 0;
        while (done < times) {
            Counter[at].value += 1;
            done += 1
        }
    }

    fun first_match(v: &vector<u64>, test: |u64|bool has copy + drop): u64 {
        let i = 0;
        while (i < v.length()) {
            if (test(v[i])) return i;
            i += 1
        };
        i
    }

    fun all_small(v: &vector<u64>): bool {
        for (i in 0..v.length()) { if (v[i] >= 100) return false };
        true
    }

    fun images(v: &vector<u64>, f: |u64|u64 has copy + drop): vector<u64> {
        let images = vector[];
        for (i in 0..v.length()) { images.push_back(f(v[i])) };
        images
    }

    fun double_all(v: &mut vector<u64>) {
        for (i in 0..v.length()) { v[i] *= 2 }
    }

    fun successors(v: vector<u64>): vector<u64> { v.map(|x| x + 1) }

    fun has_zero(v: &vector<u64>): bool { v.any(|x| *x == 0) }

    // These get a recursive spec function.
    fun sum(v: &vector<u64>): u64 {
        let sum = 0;
        for (i in 0..v.length()) { sum += v[i] };
        sum
    }

    fun count_even(v: &vector<u64>): u64 {
        let count = 0;
        v.for_each_ref(|x| if (*x % 2 == 0) count += 1);
        count
    }

    fun reduce<T: copy + drop>(v: vector<T>, start: T, f: |T, T|T has copy + drop): T { v.fold(start, |all, x| f(all, x)) }

    fun positive(v: vector<u64>): vector<u64> { v.filter(|x| *x > 0) }

    // Nothing counts the rounds, so the contract is partial.
    fun gcd(a: u64, b: u64): u64 {
        while (b != 0) { (a, b) = (b, a % b) };
        a
    }

    fun client_sum(): u64 { sum(&vector[1, 2]) }
    spec client_sum {
        pragma inference = none;
        ensures result == 3;
    }

    fun client_small(v: &vector<u64>): u64 { if (all_small(v) && !v.is_empty()) v[0] else 0 }
    spec client_small {
        pragma inference = none;
        aborts_if false;
        ensures result < 100;
    }

    fun client_first(v: &vector<u64>): u64 { first_match(v, |x| x > 5) }
    spec client_first {
        pragma inference = none;
        aborts_if false;
        ensures result < len(v) ==> v[result] > 5;
    }

    fun bad_client_triple(n: u64): u64 { triple(n) }
    spec bad_client_triple {
        pragma inference = none;
        aborts_if false;
    }
}
