// Code cannot read a resource that is borrowed, but a `requires` or an `update` can.
module 0x7::specifications_see_a_borrow {
    struct Tank has key { level: u8 }
    spec Tank { invariant level < 10; }
    struct Digit has drop { value: u8 }
    spec Digit { invariant value < 10; }

    fun digit(value: u8): Digit { Digit { value } }
    spec digit { requires exists<Tank>(@0x7) && value == Tank[@0x7].level; }
    fun hidden(): |u8|Digit has drop { digit }
    spec hidden { pragma opaque; ensures result == digit; }

    fun before_the_write(): u8 {
        let make = hidden();
        let tank = &mut Tank[@0x7];
        let digit = make(tank.level);
        tank.level = 0;
        digit.value
    }
    spec before_the_write { ensures result < 10; }

    fun bad_after_the_write(): u8 {
        let make = hidden();
        let tank = &mut Tank[@0x7];
        tank.level = 10;
        let digit = make(10);
        tank.level = 0;
        digit.value
    }
    spec bad_after_the_write { ensures result < 10; }
}

module 0x7::updates_see_a_borrow {
    struct Dial has key { at: u8 }
    spec Dial { invariant at < 10; }
    spec module {
        global seen: u8;
        invariant seen < 10;
    }

    fun look() { spec { update seen = if (exists<Dial>(@0x7)) Dial[@0x7].at else 0; } }
    fun looker(): || { look }

    fun bad_shows(visit: ||) { let dial = &mut Dial[@0x7]; dial.at = 10; visit(); dial.at = 0 }
    spec bad_shows { modifies_of<visit> *; ensures seen < 10; }

    fun turn(at: &mut u8) { *at = 3; look() }

    fun bad_never_turns(is_on: bool): bool { if (is_on) turn(&mut Dial[@0x7].at); is_on }
    spec bad_never_turns { requires Dial[@0x7].at == 0 && !aborts_of<turn>(0); ensures !result; }
}
