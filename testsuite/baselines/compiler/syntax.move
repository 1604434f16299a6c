// Where a statement ends, what is in scope, and forms that are easy to refuse.
module 0x7::syntax {
    enum Signal has drop { Mute(bool), Tone(u16) }

    spec module { pragma aborts_if_is_strict; }

    fun triple(n: u64): u64 { n % 100 * 3 }

    fun a_line_break_ends_nothing() {
        let factor = 5u64;
        let product = {
            if (factor > 0) { 2 } else { 3 }
            *factor
        };
        let called = {
            { triple }
            (factor)
        };
        assert!(product == 10 && called == 15);
    }

    fun the_bound_of_a_for_sees_its_counter() {
        let rounds = 2u64;
        for (rounds in 0..rounds) abort 1;
        assert!(rounds == 2);
    }

    fun a_spec_after_loop_follows_it() {
        let laps = 0u64;
        loop { laps += 1; break } spec { assert laps == 1; };
    }

    fun a_sign_joins_a_literal_in_parentheses() {
        let lowest: i16 = -(32768);
        assert!(lowest == MIN_I16);
    }

    fun a_variant_settles_the_type_of_a_field() {
        let signal = Signal::Tone(440);
        signal.Tone.0 += 2;
        assert!(signal.Tone.0 == 442);
    }

    fun bars_may_stand_apart() {
        let later: | | | | bool has drop = || || true;
        assert!(later()());
    }

    fun an_operator_may_follow_return() {
        return | 1u8;
    }

    fun a_cast_may_follow_return() {
        (return as u8);
    }

    fun bad_field_of_another_variant() {
        Signal::Mute(true).Tone.0;
    }

    fun bad_bound_is_the_outer_local(rounds: u64): bool {
        for (rounds in 0..rounds) return true;
        false
    }
    spec bad_bound_is_the_outer_local { requires rounds > 0; ensures result; }
}
