// What a function returns or leaves behind meets its invariants only if the call met its precondition.
// flag: --witness-runs=0
module 0x7::dial {
    struct Dial has key { angle: u16 }
    invariant forall a: address where exists<Dial>(a): Dial[a].angle < 360;

    public fun turn(a: address, angle: u16) { Dial[a].angle = angle }
    spec turn { requires angle < 360; }

    public fun angle(a: address): u16 { Dial[a].angle }
}

module 0x7::clock {
    use 0x7::dial;

    struct Hour has copy, drop { n: u8 }
    spec Hour { invariant n < 24; }

    fun set(hour: &mut Hour, n: u8) { hour.n = n }
    spec set { requires n < 24; }

    fun change(f: |&mut Hour, u8|, hour: &mut Hour, n: u8) { f(hour, n) }
    spec change { pragma opaque; ensures ensures_of<f>(hour, n); }

    // It returns 30.
    fun bad_behind_a_reference(): u8 { let hour = Hour { n: 0 }; change(set, &mut hour, 30); hour.n }
    spec bad_behind_a_reference { ensures result < 24; }

    fun behind_a_reference(): u8 { let hour = Hour { n: 0 }; change(set, &mut hour, 13); hour.n }
    spec behind_a_reference { ensures result == 13; }

    fun command(f: |address, u16|, a: address, angle: u16) { f(a, angle) }
    spec command { pragma opaque; modifies_of<f> *; ensures ensures_of<f>(a, angle); }

    // It returns 400.
    fun bad_in_storage(a: address): u16 { command(dial::turn, a, 400); dial::angle(a) }
    spec bad_in_storage { ensures result < 360; }

    fun in_storage(a: address): u16 { command(dial::turn, a, 90); dial::angle(a) }
    spec in_storage { ensures result == 90; }

    struct Tools has drop { setter: |&mut Hour, u8| has copy + drop }
    fun tools(): Tools { Tools { setter: set } }
    spec tools { pragma opaque; ensures result.setter == set; }

    // With n = 77, the hour becomes 77.
    fun bad_from_an_opaque_struct(hour: &mut Hour, n: u8) { (tools().setter)(hour, n) }
    spec bad_from_an_opaque_struct { ensures hour.n != 77; }

    // With `set` for `f`, the hour becomes 24.
    fun bad_known_by_an_equation(f: |&mut Hour, u8|, hour: &mut Hour) { f(hour, 24) }
    spec bad_known_by_an_equation { requires f == set; ensures hour.n < 24; }
}
