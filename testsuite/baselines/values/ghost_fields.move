// A ghost field travels with its value, and `==` does not see it.
module 0x7::meters {
    struct Meter has copy, drop, store { reading: u64 }
    spec Meter {
        ghost start: u64 = reading;
        ghost ticks: num = 0;
        ghost serial: u8;
        invariant reading == start + ticks;
    }

    struct Panel has key, drop { meter: Meter }
    enum Slot has drop { Empty, Full { meter: Meter } }

    fun install(reading: u64): Meter { Meter { reading } }
    spec install { ensures result.start == reading && result.serial < 256; }

    fun tick(m: &mut Meter) {
        m.reading += 1;
        spec { update m.ticks = m.ticks + 1; };
    }
    spec tick { ensures m.start == old(m.start); }

    fun tick_stored(a: address, n: u64) {
        for (_i in 0..n) tick(&mut Panel[a].meter)
    }
    spec tick_stored { ensures Panel[a].meter.start == old(Panel[a].meter.start); }

    fun bad_uncounted(m: &mut Meter) { m.reading += 1 }

    fun bad_serial_overflows(m: &mut Meter) { spec { update m.serial = m.serial + 1; } }

    fun bad_two_serials_agree(): (Meter, Meter) { (install(1), install(1)) }
    spec bad_two_serials_agree { ensures result_1.serial == result_2.serial; }

    fun same<T>(a: &T, b: &T): bool { a == b }
    spec same { pragma opaque; ensures result == (a == b); }

    fun compares_readings(a: Meter, b: Meter): bool { same(&vector[a], &vector[b]) }
    spec compares_readings { ensures result == (a.reading == b.reading); }

    fun bad_equal_means_same_ticks(a: Meter, b: Meter): bool { same(&a, &b) }
    spec bad_equal_means_same_ticks { ensures result ==> a.ticks == b.ticks; }

    fun bad_search(a: Meter, b: Meter): bool { vector[a].contains(&b) }
    spec bad_search { ensures result ==> a.ticks == b.ticks; }

    fun bad_update_of_another_variant(s: &mut Slot) { spec { update s.meter.serial = 0; } }
}
