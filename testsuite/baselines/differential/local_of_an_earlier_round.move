// A reference is carried around a loop to a local that the loop itself declares.
module 0x42::local_of_an_earlier_round {
    fun redirect(target: &mut u64, moves: bool): u64 {
        let r = target;
        for (i in 0..2) {
            *r = 1;
            if (moves) {
                let own = 5;
                r = &mut own;
            }
        };
        *r = 7;
        *r
    }
    spec redirect {
        ensures result == 7;
    }

    fun bad_redirect(target: &mut u64, moves: bool): u64 {
        *target = 1;
        let r = target;
        for (i in 0..2) {
            if (moves) {
                let own = 5;
                r = &mut own;
            }
        };
        *r
    }
    spec bad_redirect {
        ensures result == 1;
    }
}
