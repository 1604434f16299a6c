// The VM keeps a borrowed resource from an unknown value, but a known closure is described without that lock.
module 0x7::lender {
    struct Slot has key { n: u8 }

    fun around(hook: || has drop) { let slot = &mut Slot[@0x1]; hook(); slot.n = 1 }
    spec around { modifies_of<hook>() Slot[@0x2]; }

    fun fill() { Slot[@0x2].n = 9 }

    fun both() { around(fill) }

    fun bad_by_naming_them(): u8 { Slot[@0x2].n }
    spec bad_by_naming_them { requires exists<Slot>(@0x1); ensures result == 9 || aborts_of<both>() || aborts_of<around>(fill); }
}
