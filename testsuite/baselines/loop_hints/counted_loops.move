// A loop that evidently ends after a few rounds is run round by round.
module 0x7::counted {
    fun fibonacci(): u64 {
        let (a, b) = (0, 1);
        for (_i in 0..20) (a, b) = (b, a + b);
        a
    }
    spec fibonacci { aborts_if false; ensures result == 6765; }

    fun bad_one_round_short(): u64 { fibonacci() }
    spec bad_one_round_short { ensures result == 4181; }

    // The first rounds say nothing of the last.
    fun bad_long(): bool {
        let flag = true;
        for (i in 0..50) if (i == 45) flag = !flag;
        flag
    }
    spec bad_long { ensures result; }
}
