// When an operand is read, if a later one changes it.
module 0x7::order {
    enum Light has copy, drop { Red, Green }
    enum Cargo has drop { Empty, Crates { count: u64 } }

    spec module { pragma aborts_if_is_strict; }

    fun digits(tens: u64, ones: u64): u64 { tens % 10 * 10 + ones % 10 }

    fun operands_keep_their_values() {
        let n = 1;
        assert!(digits(n, { n = 2; n }) == 12);
    }

    fun an_assigned_local_is_read_last() {
        let (slots, n) = (vector[0, 0, 0, 0], 1);
        slots[{ n = 2; 0 }] = n;
        slots[{ n = 3; 1 }] = { n as u64 };
        slots[{ n = 4; 2 }] = copy n;
        slots[{ n = 5; 3 }] += n;
        assert!(slots == vector[2, 3, 3, 4]);
    }

    fun the_last_argument_is_read_after_the_function() {
        let n = 1;
        assert!(({ n = 2; digits })(n, n) == 12);
    }

    fun a_matched_local_is_read_in_place() {
        let light = Light::Red;
        assert!(match ((light, { light = Light::Green; Light::Red })) { (Light::Green, _) => true, _ => false });
    }

    fun literals_make_a_match_copy_its_subject() {
        let (light, n) = (Light::Red, 1);
        assert!(match ((light, { light = Light::Green; 7u8 })) { (Light::Red, _) => true, _ => false });
        assert!(match (n) { 1 if { n = 2; false } => false, 2 => false, _ => true });
    }

    fun a_pattern_that_binds_nothing_tests_nothing() {
        let Cargo::Crates { count: _ } = &Cargo::Empty;
    }

    fun bad_pattern_binds_a_field() {
        let Cargo::Crates { count: _count } = &Cargo::Empty;
    }

    fun bad_assigned_local_is_read_first(slots: &mut vector<u64>, n: u64) { slots[{ n = 0; 0 }] = n }
    spec bad_assigned_local_is_read_first { requires len(slots) > 0; ensures slots[0] == n; }
}
