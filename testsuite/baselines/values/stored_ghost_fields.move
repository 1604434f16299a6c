// `update` compares as `==` does, without ghost fields.
module 0x7::stored_ghost_fields {
    struct Meter has copy, drop, store { reading: u8 }
    spec Meter { ghost resets: u8 = 0; }
    struct House has key { meter: Meter }

    fun install(meter: Meter) { House[@0x7].meter = meter }
    spec install { requires meter.reading == 2; ensures update<House>(@0x7, House { meter: Meter { reading: 2 } }); }

    fun bad_install(meter: Meter) { House[@0x7].meter = meter }
    spec bad_install {
        requires meter.reading == 2 && meter.resets == 1;
        ensures !update<House>(@0x7, House { meter: Meter { reading: 2 } });
    }
}
