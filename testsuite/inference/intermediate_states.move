// A call that sees an earlier effect needs a label for the state in between.
module 0x42::intermediate_states {
    struct Stock has key { units: u64 }
    struct Log has key { entries: u64 }
    struct Meter has drop { reading: u64, ticks: u64 }

    fun take(at: address, units: u64): u64 {
        Stock[at].units -= units;
        Stock[at].units
    }

    fun note(at: address) { Log[at].entries += 1 }

    fun take_from_both(a: address, b: address): u64 { take(b, take(a, 1)) }

    fun refill_then_take(a: address, b: address) {
        Stock[a].units = 10;
        take(b, 3);
    }

    fun take_then_reset(a: address, b: address) {
        take(a, 2);
        Stock[b].units = 0;
    }

    fun take_and_note(at: address, is_double: bool) {
        if (is_double) { take(at, 1); };
        take(at, 1);
        note(at)
    }

    // No `modifies` can name the addresses, but a sequence of states says all.
    fun note_all(places: vector<address>) { places.for_each(|at| note(at)) }

    fun take_often(at: address, times: u64) {
        if (times > 0) { take(at, 1); take_often(at, times - 1) }
    }

    fun bump(meter: &mut Meter, by: u64) {
        meter.reading += by;
        meter.ticks += 1
    }

    fun bump_twice(meter: &mut Meter, by: u64) {
        bump(meter, by);
        bump(meter, 1)
    }

    fun fresh_reading(by: u64): u64 {
        let meter = Meter { reading: 1, ticks: 0 };
        bump(&mut meter, by);
        meter.reading * meter.ticks
    }

    fun client_same_stock(at: address) { refill_then_take(at, at) }
    spec client_same_stock {
        pragma inference = none;
        aborts_if !exists<Stock>(at);
        ensures Stock[at].units == 7;
    }

    fun client_reset_other(a: address, b: address) { take_then_reset(a, b) }
    spec client_reset_other {
        pragma inference = none;
        ensures a != b ==> Stock[a].units == old(Stock[a].units) - 2;
    }

    fun client_double(at: address) { take_and_note(at, true) }
    spec client_double {
        pragma inference = none;
        ensures Stock[at].units == old(Stock[at].units) - 2 && Log[at].entries == old(Log[at].entries) + 1;
    }

    fun client_ticks(meter: &mut Meter) { bump_twice(meter, 4) }
    spec client_ticks {
        pragma inference = none;
        aborts_if meter.reading + 5 > MAX_U64 || meter.ticks + 2 > MAX_U64;
        ensures meter.reading == old(meter.reading) + 5;
    }

    fun bad_client_same_stock(at: address): u64 { take_from_both(at, at) }
    spec bad_client_same_stock {
        pragma inference = none;
        ensures result == 1;
    }
}
