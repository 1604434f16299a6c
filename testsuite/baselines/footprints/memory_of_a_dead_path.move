// A value that writes nothing returns the memory that it was given, which on a path that is not taken may be out of range.
module 0x7::dead_path {
    struct Gauge has key { level: u8 }

    fun idle() {}

    fun still_in_range(at: address, hook: || has drop + copy): u8 { Gauge[at].level += 1; hook(); Gauge[at].level }
    spec still_in_range { modifies_of<hook> *; ensures result <= 255; }

    fun bad_no_overflow(at: address, hook: || has drop + copy) { Gauge[at].level += 2; hook() }
    spec bad_no_overflow { modifies_of<hook> *; requires hook == idle && exists<Gauge>(at); aborts_if false; }
}
