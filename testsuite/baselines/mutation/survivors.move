// flag: --mutate
module 0x7::survivors {
    struct Till has key { cash: u64 }

    fun weak_ensures(a: u8, b: u8): u8 { if (a > b) a - b else 0 }
    spec weak_ensures { aborts_if false; ensures result <= a + 1; }

    fun missing_aborts_if(at: address, amount: u64) {
        assert!(amount != 0, 1);
        Till[at].cash += amount
    }
    spec missing_aborts_if { ensures Till[at].cash == old(Till[at].cash) + amount; }

    // `<=` for `<` in the condition behaves the same, and so does the code without the second assertion.
    fun exact(at: address, amount: u64): u64 {
        assert!(amount != 0, 1);
        assert!(exists<Till>(at), 2);
        let paid = if (amount < Till[at].cash) amount else Till[at].cash;
        Till[at].cash -= paid;
        paid
    }
    spec exact {
        aborts_if amount == 0 || !exists<Till>(at);
        ensures result == (if (amount < old(Till[at].cash)) amount else old(Till[at].cash));
        ensures Till[at].cash == old(Till[at].cash) - result;
    }

    fun difference(a: u8, b: u8): u8 { a - b }

    fun swapped(a: u8, b: u8): u8 { difference(a, b) }
    spec swapped { ensures a == b ==> result == 0; }

    // Without its step the loop never ends, which is no survivor.
    fun counted(n: u8): u8 {
        let i = 0;
        while (i < n) { i += 1 } spec { invariant i <= n; };
        i
    }
    spec counted { aborts_if false; ensures result == n; }

    public fun unspecified(at: address): u64 { Till[at].cash }
}
