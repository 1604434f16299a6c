// An update invariant is due at each write, also at one that puts back what was there.
module 0x7::clock {
    struct Clock has key { now: u64 }
    spec module {
        global ticks: u64;
        invariant update exists<Clock>(@0x7) && old(exists<Clock>(@0x7)) ==> Clock[@0x7].now > old(Clock[@0x7].now);
        invariant update ticks > old(ticks);
    }

    fun advance() { Clock[@0x7].now += 1; spec { update ticks = ticks + 1; } }

    fun bad_stands_still() { Clock[@0x7].now += 0 }

    fun bad_ghost_stands_still() { spec { update ticks = ticks; } }
}
