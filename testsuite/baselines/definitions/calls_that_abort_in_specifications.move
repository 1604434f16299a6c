// Where a Move function aborts, its value in a specification is unknown, and the same however it is reached.
// flag: --witness-runs=0
module 0x7::tariffs {
    enum Zone has copy, drop { Home, Abroad, Closed }

    fun postage(zone: Zone, grams: u8): u8 {
        if (grams == 0) 1 else match (zone) { Zone::Home => 4, Zone::Abroad => 4, Zone::Closed => abort 1 }
    }

    fun flat(_zone: Zone, grams: u8): u8 { if (grams == 0) 1 else 4 }

    // Nothing gives `postage(Closed, 1)` a value.
    fun bad_takes_a_neighbouring_arm(zone: Zone, grams: u8): u8 { flat(zone, grams) }
    spec bad_takes_a_neighbouring_arm { ensures result == postage(zone, grams); }

    // Nothing gives `postage(Closed, 1)` a value.
    fun bad_takes_the_other_branch(_grams: u8): u8 { 1 }
    spec bad_takes_the_other_branch { ensures result == postage(Zone::Closed, _grams); }

    fun open_zones(zone: Zone, grams: u8): u8 { flat(zone, grams) }
    spec open_zones { requires !(zone is Zone::Closed); ensures result == postage(zone, grams); }

    fun one_value(_zone: Zone, _grams: u8) {}
    spec one_value {
        requires _zone is Zone::Closed;
        ensures postage(_zone, _grams) == postage(Zone::Closed, _grams);
    }
}
