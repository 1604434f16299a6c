// The clauses that callers see are not complete when a `[concrete]` one adds to them.
// flag: --witness-runs=0
module std::event {
    struct EventHandle<phantom T> has store { counter: u64, guid: u64 }

    public fun emit_event<T: drop>(handle: &mut EventHandle<T>, _message: T) { handle.counter += 1 }
}

module 0x7::shelves {
    use std::event::{EventHandle, emit_event};

    fun ratio(v: &vector<u8>, i: u64): u8 { 100 / v[i] }
    spec ratio { pragma opaque; aborts_if i >= len(v); aborts_if [concrete] v[i] == 0; }

    // With v = [0], it divides by zero.
    fun bad_direct(v: vector<u8>): u8 { if (v.is_empty()) 0 else ratio(&v, 0) }
    spec bad_direct { aborts_if false; }

    // `ratio(&[0], 0)` aborts.
    fun bad_predicate(_v: vector<u8>) {}
    spec bad_predicate { ensures len(_v) > 0 ==> !aborts_of<ratio>(_v, 0); }

    fun visible_clause_holds(v: vector<u8>): u8 { ratio(&v, 3) }
    spec visible_clause_holds { ensures len(v) > 3; }

    fun admit(age: u8) { assert!(age >= 18, 11); assert!(age < 120, 12) }
    spec admit { pragma opaque; aborts_with 11; aborts_with [concrete] 12; }

    // With age = 130, the code is 12.
    fun bad_codes(age: u8) { admit(age) }
    spec bad_codes { aborts_with 11; }

    fun ring(bell: &mut EventHandle<u8>) { emit_event(bell, 1); emit_event(bell, 2) }
    spec ring { pragma opaque; emits 1 to bell; emits [concrete] 2 to bell; }

    // It emits 1 and then 2.
    fun bad_events(bell: &mut EventHandle<u8>) { ring(bell) }
    spec bad_events { emits 1 to bell; }

    fun some_events(bell: &mut EventHandle<u8>) { ring(bell) }
    spec some_events { pragma emits_is_partial; emits 1 to bell; }
}
