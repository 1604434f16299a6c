// A mutant is left out only if it is alike in every respect.
// flag: --mutate
module 0x7::differences_out_of_sight {
    struct Slot<phantom T> has key { mark: bool }

    // With `<=` it lends the other place, of the same value.
    fun smaller(a: &mut u8, b: &mut u8): &mut u8 { if (*a < *b) a else b }
    spec smaller { ensures result <= old(a) && result <= old(b); }

    // The first branch is taken only where the two types are one.
    fun meets<A, B>(at: address): u8 {
        let before = Slot<B>[at].mark;
        Slot<A>[at].mark = true;
        if (before != Slot<B>[at].mark) 7 else 0
    }
    spec meets { ensures result < 9; }

    // One mutant always aborts, and so has no result to compare.
    fun constant(_bytes: &mut vector<u8>): u8 { 2 + 3 }
    spec constant { ensures result == 5; }
}
