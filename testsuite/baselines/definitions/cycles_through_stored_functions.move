// Stored functions that call each other through storage never return, which says nothing of who stores them.
// flag: --witness-runs=0
module 0x7::relay {
    struct East has key { next: ||u8 has copy + drop + store }
    spec East { reads_of<next> East, West; invariant !aborts_of<self.next>(); }
    struct West has key { next: ||u8 has copy + drop + store }
    spec West { reads_of<next> East, West; invariant !aborts_of<self.next>(); }

    public fun ask_east(): u8 { if (exists<East>(@0x7)) { let next = East[@0x7].next; next() } else 0 }
    public fun flip_west(): u8 {
        if (exists<West>(@0x7)) { let next = West[@0x7].next; if (next() == 0) 1 else 0 } else 0
    }
    public fun zero(): u8 { 0 }

    spec fun stuck(): bool { aborts_of<ask_east>() || aborts_of<flip_west>() }

    // It returns 0, whichever way `stuck` is read.
    fun bad_two_resources(): u8 { East[@0x7].next = flip_west; West[@0x7].next = ask_east; 0 }
    spec bad_two_resources { ensures stuck() ==> result == 1; ensures !stuck() ==> result == 1; }

    fun untied() { East[@0x7].next = zero }
    spec untied { ensures result_of<East[@0x7].next>() == 0; }
}
