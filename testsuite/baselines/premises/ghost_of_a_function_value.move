// A function that is handed out as a value may run after a ghost has changed.
module 0x7::late {
    spec module { global calls: u64 = 0; }

    fun count() { spec { update calls = calls + 1; } }

    fun runs_first() { spec { assert calls == 0; } }

    fun bad_runs_later() { spec { assert calls == 0; } }

    public fun hand_out(): || has drop { bad_runs_later }
}
