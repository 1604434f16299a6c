// A callee's proof assumes the global invariants, so it says nothing while an open borrow has broken one.
// flag: --witness-runs=0
module 0x7::race {
    struct Start has key { at: u8 }
    struct Finish has key { at: u8 }
    invariant forall a: address where exists<Start>(a) && exists<Finish>(a): Start[a].at < Finish[a].at;

    fun finish(a: address): u8 { Finish[a].at }
    spec finish {
        pragma opaque;
        aborts_if !exists<Finish>(a);
        ensures result == Finish[a].at;
        ensures exists<Start>(a) ==> result > Start[a].at;
    }

    // With a start of 1 and a finish of 2, it returns 2.
    fun bad_contract_in_between(a: address): u8 {
        let at = &mut Start[a].at;
        let saved = *at;
        *at = 200;
        let seen = finish(a);
        *at = saved;
        seen
    }
    spec bad_contract_in_between { ensures result > 200; }

    fun audit(_a: address) {
        spec { assert exists<Start>(_a) && exists<Finish>(_a) ==> Start[_a].at != Finish[_a].at; };
    }

    // With a start of 1 and a finish of 5, it returns.
    fun bad_assertion_in_between(a: address) {
        let start = &mut Start[a];
        start.at = 5;
        audit(a);
        start.at = 0
    }
    spec bad_assertion_in_between { aborts_if Finish[a].at == 5; pragma aborts_if_is_partial; }

    fun call_off(a: address) { Finish[a].at = 1 }
    spec call_off { requires Start[a].at == 0; }

    // With a start of 6 and a finish of 9, it returns 6.
    fun bad_write_in_between(a: address): u8 {
        let start = &mut Start[a];
        let was = start.at;
        start.at = 0;
        call_off(a);
        start.at = 0;
        was
    }
    spec bad_write_in_between { ensures result == 0; }

    fun after_the_borrow(a: address): u8 { Start[a].at = 0; audit(a); finish(a) }
    spec after_the_borrow { ensures result > 0; }
}
