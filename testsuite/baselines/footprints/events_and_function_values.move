// Events belong to the footprint of a function value, though no declaration names them.
// flag: --witness-runs=0
module std::event {
    struct EventHandle<phantom T> has store { counter: u64, guid: u64 }

    native fun write_to_event_store<T: drop>(guid: u64, count: u64, message: T);

    public fun emit_event<T: drop>(handle: &mut EventHandle<T>, message: T) {
        write_to_event_store(handle.guid, handle.counter, message);
        handle.counter += 1
    }
}

module 0x7::alarms {
    use std::event::{EventHandle, emit_event};

    struct Level has key { n: u8 }

    enum Alarm has drop { Off, On { raise: |&mut EventHandle<u8>| has copy + drop } }
    spec Alarm { reads_of<raise> Level; }

    fun siren(log: &mut EventHandle<u8>) { emit_event(log, 9) }
    fun armed(): Alarm { Alarm::On { raise: siren } }

    fun test(alarm: Alarm, log: &mut EventHandle<u8>) { if (alarm is Alarm::On) (alarm.raise)(log) }
    spec test { pragma opaque; }

    // It emits 0 to `log` and 9 to `other`.
    fun bad_lists_only_its_own(log: &mut EventHandle<u8>, other: &mut EventHandle<u8>) {
        emit_event(log, 0);
        test(armed(), other)
    }
    spec bad_lists_only_its_own { emits 0 to log; }

    fun lists_some(log: &mut EventHandle<u8>, other: &mut EventHandle<u8>) { emit_event(log, 0); test(armed(), other) }
    spec lists_some { pragma emits_is_partial; emits 0 to log; }

    fun test_twice(log: &mut EventHandle<u8>, first: Alarm, second: Alarm) { test(first, log); test(second, log) }
    spec test_twice { pragma opaque; }

    // With two armed alarms, it emits 9 twice.
    fun bad_two_contracts_down(log: &mut EventHandle<u8>, first: Alarm, second: Alarm) {
        test_twice(log, first, second)
    }
    spec bad_two_contracts_down { pragma emits_is_strict; }

    fun only_its_own(log: &mut EventHandle<u8>) { armed(); siren(log) }
    spec only_its_own { emits 9 to log; }
}
