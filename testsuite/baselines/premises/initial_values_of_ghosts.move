// A proof that assumes a ghost's initial value covers only calls that find that value.
// flag: --witness-runs=0
module 0x7::phases {
    spec module { global sealed: bool = false; global depth: num = 0; }

    fun seal() { spec { update sealed = true; }; }
    fun write() { spec { assert !sealed; }; }
    spec write { ensures !sealed; }

    // `sealed` is true at the assertion in `write`, and it returns 3.
    fun bad_write_after_seal(): u8 { seal(); write(); 3 }
    spec bad_write_after_seal { ensures result == 4; }

    fun write_before_seal() { write(); seal() }
    spec write_before_seal { ensures sealed; }

    fun descend() {}
    spec descend { update depth = depth + 1; }

    fun at_top() {}
    spec at_top { requires depth == 0; }

    fun report() { at_top() }
    spec report { ensures depth == 0; }

    // With deep = true, `at_top` runs at depth 1.
    fun bad_precondition_after_update(deep: bool): bool { if (deep) descend(); report(); deep }
    spec bad_precondition_after_update { ensures !result; }

    fun walk(steps: u8) {
        let i = 0;
        while (i < steps) { i += 1 } spec { invariant depth == 0; };
    }
    spec walk { ensures depth == 0; }

    // It ends at depth 2.
    fun bad_loop_after_update() { descend(); descend(); walk(1) }
    spec bad_loop_after_update { ensures depth == 0; }

    fun update_after_loop() { walk(1); descend() }
    spec update_after_loop { ensures depth == old(depth) + 1; }
}
