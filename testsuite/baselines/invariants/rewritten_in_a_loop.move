// A round that writes back what was there is an update too, also while the borrow outlasts the loop.
module 0x7::rewritten_in_a_loop {
    struct Clock has key { ticks: u8 }
    invariant update old(exists<Clock>(@0x7)) ==> Clock[@0x7].ticks > old(Clock[@0x7].ticks);

    fun tick(times: u8) {
        let clock = &mut Clock[@0x7];
        for (_i in 0..times) { clock.ticks += 1; clock.ticks -= 1 };
        clock.ticks += 1
    }

    fun bad_stands_still(times: u8) {
        let clock = &mut Clock[@0x7];
        for (_i in 0..times) { clock.ticks += 1; clock.ticks -= 1 }
    }
}
