// A ghost field must not be defined by the value that it is a part of.
// flag: --witness-runs=0
module 0x7::ghosts {
    struct Looped has drop { n: u64 }
    spec Looped { ghost next: num = Looped { n }.next + 1; }

    fun bad_start(): Looped { Looped { n: 0 } }
    spec bad_start { ensures false; }

    struct Meter has drop { n: u64 }
    spec Meter { ghost ticks: num = 0; }

    fun bad_update(): Meter {
        let m = Meter { n: 0 };
        spec { update m.ticks = result_of<bad_update>().ticks + 1; };
        m
    }

    fun update(): Meter {
        let m = Meter { n: 0 };
        spec { update m.ticks = m.ticks + 1; };
        m
    }
    spec update { ensures result.ticks == 1; }
}
