module 0x7::loops {
    fun doubled(n: u32): u64 {
        let total = 0;
        for (i in 0..n) { total += 2 } spec { invariant i <= n && total == 2 * i; };
        total
    }
    spec doubled { aborts_if false; ensures result == 2 * n; }

    fun bad_base_case(n: u8) { let i = 1; while (i < n) { i += 1 } spec { invariant i <= n; } }
    fun bad_step(n: u8) { let i = 0; while (i < n) { i += 2 } spec { invariant i <= n; } }

    struct Tally has drop { seen: u8, label: u8, marks: vector<u8> }

    // What no round changes needs no invariant.
    fun untouched(tally: &mut Tally) { while (tally.seen < 9) { tally.seen += 1; tally.marks[0] = 1; } }
    spec untouched { ensures tally.label == old(tally.label) && len(tally.marks) == len(old(tally.marks)); }

    fun bad_changed_in_a_late_round(tally: &mut Tally) {
        let round = 0;
        while (round < 9) { if (round == 5) tally.label = 0; round += 1; } spec { invariant round <= 9; };
    }
    spec bad_changed_in_a_late_round { ensures tally.label == old(tally.label); }

    fun bad_reference_moves(v: &mut vector<u8>) {
        let (i, target) = (0, &mut v[0]);
        while (i < 3) { i += 1; target = &mut v[i]; } spec { invariant i <= 3; };
        *target = 7;
    }
    spec bad_reference_moves { ensures v[0] == 7; }

    fun unrolled(): u8 { let x = 1; while (x < 8) x *= 2; x }
    spec unrolled { pragma unroll = 4; ensures result == 8; }

    fun bad_unrolled(): u8 { let x = 1; while (x < 8) x *= 3; x }
    spec bad_unrolled { pragma unroll = 4; ensures result == 8; }
}
