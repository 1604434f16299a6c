// Without `modifies`, callers of an opaque function forget each resource type that it writes.
module 0x7::lamps {
    struct Lamp has key { on: bool }
    struct Fuse has key { amps: u8 }

    fun light(a: address) { Lamp[a].on = true }
    spec light { pragma opaque, verify = manual, heartbeats = 10; ensures Lamp[a].on; }

    fun keeps_fuses(a: address) { light(a) }
    spec keeps_fuses { ensures Lamp[a].on && Fuse[a] == old(Fuse[a]); }

    fun bad_keeps_other_lamps(a: address, _b: address) { light(a) }
    spec bad_keeps_other_lamps { requires a != _b; ensures Lamp[_b] == old(Lamp[_b]); }
}
