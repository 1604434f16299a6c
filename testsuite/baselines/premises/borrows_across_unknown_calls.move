// A call of an unknown value neither repairs nor checks what is borrowed across it.
// flag: --witness-runs=0
module 0x7::oven {
    struct Oven has key { heat: u16, timer: u8 }
    spec Oven { invariant heat <= 250; }

    struct Racks has key { used: vector<u8> }
    invariant forall a: address where exists<Racks>(a): len(Racks[a].used) <= 2;

    // With a `beep` that does nothing, the heat stays at 900.
    fun bad_other_field_afterwards(a: address, beep: ||) {
        let oven = &mut Oven[a];
        oven.heat = 900;
        beep();
        oven.timer = 0
    }
    spec bad_other_field_afterwards { modifies_of<beep> *; }

    // With two racks in use and a `pick` that returns 0, four are in use afterwards.
    fun bad_global_invariant(a: address, pick: ||u8) {
        let used = &mut Racks[a].used;
        used.push_back(0);
        let next = pick();
        used[0] = next;
        used.push_back(next)
    }
    spec bad_global_invariant { modifies_of<pick> *; }

    fun notify(beep: ||) { beep() }
    spec notify { pragma opaque; modifies_of<beep> *; }

    // With a `beep` that does nothing and heat = 300, it returns 300.
    fun bad_through_an_opaque_callee(a: address, heat: u16, beep: ||): u16 {
        let oven = &mut Oven[a];
        oven.heat = heat;
        notify(beep);
        oven.timer = 1;
        oven.heat
    }
    spec bad_through_an_opaque_callee { modifies_of<beep> *; ensures result <= 250; }

    fun cools_afterwards(a: address, beep: ||) {
        let oven = &mut Oven[a];
        oven.heat = 900;
        beep();
        oven.heat = 20
    }
    spec cools_afterwards { modifies_of<beep> *; }

    struct Chime<F> has drop { sound: F }

    // With a sound that does nothing, the heat ends at 450.
    fun bad_value_from_a_generic_field(a: address, chime: Chime<|| has copy + drop>) {
        let heat = &mut Oven[a].heat;
        *heat = 900;
        (chime.sound)();
        *heat /= 2
    }

    // With a `beep` that does nothing and one rack in use, four are in use afterwards.
    fun bad_value_from_an_option(a: address, beep: std::option::Option<|| has drop>) {
        let racks = &mut Racks[a];
        racks.used.append(vector[1, 2, 3]);
        (beep.destroy_some())();
        racks.used[0] = 0
    }

    fun silence() {}

    // The heat ends at 450.
    fun bad_value_known_by_an_equation(a: address, chime: Chime<|| has copy + drop>) {
        let oven = &mut Oven[a];
        oven.heat = 900;
        (chime.sound)();
        oven.heat /= 2
    }
    spec bad_value_known_by_an_equation { requires chime.sound == silence; }

    // With loud = false and one rack in use, four are in use afterwards.
    fun bad_value_chosen_by_a_branch(a: address, loud: bool, chime: Chime<|| has copy + drop>) {
        let sound = if (loud) chime.sound else silence;
        let racks = &mut Racks[a];
        racks.used.append(vector[1, 2, 3]);
        sound();
        racks.used[0] = 0
    }
    spec bad_value_chosen_by_a_branch { requires !loud; }
}
