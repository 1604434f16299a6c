// The counter of a `for` loop stays in its range, whatever the written invariant speaks of.
// flag: --witness-runs=0
module 0x7::ranges {
    fun span(from: u8, to: u8): u8 {
        let steps = 0;
        for (i in from..to spec { invariant steps == i - from; }) steps += 1;
        steps
    }
    spec span { aborts_if false; ensures result == if (from < to) to - from else 0; }

    // With from = 5 and to = 2, it returns 0.
    fun bad_empty_range(from: u8, to: u8): u8 {
        let steps = 0;
        for (i in from..to spec { invariant steps == i - from; }) steps += 1;
        steps
    }
    spec bad_empty_range { ensures result == to - from; }

    fun numbers(n: u64): vector<u64> {
        let all = vector[];
        for (i in 0..n spec { invariant len(all) == i; }) all.push_back(i);
        all
    }
    spec numbers { ensures len(result) == n; }

    // With n = 5, it returns 3 elements.
    fun bad_left_early(n: u64): vector<u64> {
        let all = vector[];
        for (i in 0..n spec { invariant len(all) == i; }) { if (i == 3) break; all.push_back(i) };
        all
    }
    spec bad_left_early { ensures len(result) == n; }
}
