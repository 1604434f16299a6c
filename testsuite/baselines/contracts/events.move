// `emits`, over a small event library.
module std::event {
    struct EventHandle<phantom T> has store { counter: u64, guid: u64 }

    public fun emit_event<T: drop>(handle: &mut EventHandle<T>, _message: T) { handle.counter += 1 }
}

module 0x7::events {
    use std::event::{EventHandle, emit_event};

    fun announce(handle: &mut EventHandle<u8>, loud: bool) { emit_event(handle, 1); if (loud) emit_event(handle, 2) }
    spec announce { pragma opaque; emits 1 to handle; emits 2 to handle if loud; }

    fun announce_twice(handle: &mut EventHandle<u8>) { announce(handle, false); emit_event(handle, 1) }
    spec announce_twice { emits 1 to handle; emits 1 to handle; }

    fun bad_once_is_not_twice(handle: &mut EventHandle<u8>) { announce(handle, true) }
    spec bad_once_is_not_twice { emits 1 to handle; emits 1 to handle; }

    fun bad_leaves_one_out(handle: &mut EventHandle<u8>) { announce(handle, true) }
    spec bad_leaves_one_out { emits 1 to handle; }

    fun bad_loop_emits_nothing(handle: &mut EventHandle<u8>, n: u8) { for (i in 0..n) emit_event(handle, i) }
    spec bad_loop_emits_nothing { pragma emits_is_strict; }
}
