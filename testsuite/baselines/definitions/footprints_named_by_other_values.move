// The address of a footprint may be the result of another function value.
// flag: --witness-runs=0
module 0x7::boxes {
    struct Inbox has key { n: u8 }

    fun elsewhere(clear: ||, _target: ||address has drop) { clear() }
    spec elsewhere {
        modifies_of<clear>() Inbox[result_of<_target>()];
        ensures result_of<_target>() != @0xa ==> Inbox[@0xa] == old(Inbox[@0xa]);
    }

    // With a `_target` that returns 0xa, `clear` may empty that inbox.
    fun bad_anywhere(clear: ||, _target: ||address has drop) { clear() }
    spec bad_anywhere { modifies_of<clear>() Inbox[result_of<_target>()]; ensures Inbox[@0xa] == old(Inbox[@0xa]); }
}
