// The inline functions of the built-in `vector`, on short vectors.
module 0x42::vector_lambdas {
    spec module { pragma unroll = 4; }

    fun digits_forwards(): u64 { vector[1, 2, 3].fold(0, |number, digit| 10 * number + digit) }
    spec digits_forwards { ensures result == 123; }

    fun digits_backwards(): u64 { vector[1, 2, 3].foldr(0, |digit, number| 10 * number + digit) }
    spec digits_backwards { ensures result == 321; }

    fun bad_fold_runs_backwards(): u64 { vector[1, 2, 3].fold(0, |number, digit| 10 * number + digit) }
    spec bad_fold_runs_backwards { ensures result == 321; }

    fun doubled_odds(): vector<u64> { vector[1, 2, 3].filter(|n| *n % 2 == 1).map(|n| 2 * n) }
    spec doubled_odds { ensures result == vector[2, 6]; }

    fun search(): (bool, u64, bool, bool) {
        let items = vector[5, 8, 8];
        let (found, position) = items.find(|n| *n == 8);
        (found, position, items.any(|n| *n > 8), items.all(|n| *n > 4))
    }
    spec search { ensures result_1 && result_2 == 1 && !result_3 && result_4; }

    fun evens_first(): (vector<u64>, u64) {
        let items = vector[1, 3, 2];
        let count = items.stable_partition(|n| *n % 2 == 0);
        (items, count)
    }
    spec evens_first { ensures result_1 == vector[2, 1, 3] && result_2 == 1; }

    fun sums(): vector<u64> { vector[1, 2].zip_map(vector[10, 20], |a, b| a + b) }
    spec sums { ensures result == vector[11, 22]; }
}
