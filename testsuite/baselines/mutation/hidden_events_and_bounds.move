// Events behind a contract, and runs beyond an unrolling, may tell a mutant from the original.
// flag: --mutate
module 0x1::event {
    public fun emit<T: drop>(_message: T) {}
}

module 0x7::hidden_events_and_bounds {
    fun announce(n: u8) { 0x1::event::emit(n) }
    spec announce { pragma opaque; }

    fun greet(): bool { announce(1); true }
    spec greet { ensures result; }

    fun count(n: u8): u8 { let i = n - n; while (i != n) { i += 1 }; i }
    spec count { pragma unroll = 2; }

    fun far(is_far: bool, near: u8): u8 { if (is_far) count(50) else near }
    spec far { ensures !is_far ==> result == near; }
}
