module 0x2::m {
    struct Vault has key { coins: u64 }
    struct Ticket { seat: u8 }

    public fun wrong_at_seven(x: u64): u64 { if (x == 7) 0 else x }
    spec wrong_at_seven { ensures result == x; }

    fun skips_a_round(n: u64): u64 {
        let total = 0;
        for (i in 0..n) { if (i != 40) total += 1 };
        total
    }
    spec skips_a_round { ensures result == n; }

    fun withdraw(amount: u64) {
        assert!(Vault[@0x5].coins >= amount, 9);
        Vault[@0x5].coins -= amount
    }
    spec withdraw { aborts_if !exists<Vault>(@0x5); }

    public fun calls(f: |u64|u64): u64 { f(3) }
    spec calls { ensures result != 4; }

    fun reseat<T>(ticket: &mut Ticket, _tag: &T) { ticket.seat /= 2 }
    spec reseat { ensures ticket.seat == old(ticket.seat); }

    fun weak_invariant(): u64 {
        let (i, twice) = (0, 0);
        while (i < 3) { i += 1; twice += 2 } spec { invariant i <= 3; };
        twice
    }
    spec weak_invariant { ensures result == 6; }

    fun vague(): u64 { 1 }
    spec vague { pragma opaque; }
    fun weak_contract(): u64 { vague() }
    spec weak_contract { ensures result == 1; }

    native fun outside(): u64;
    fun uses_native(): u64 { outside() }
    spec uses_native { ensures result == 1; }

    spec fun admitted(x: u64): bool;
    fun open_precondition(x: u64): u64 { x }
    spec open_precondition { requires admitted(x); ensures result > 0; }
}
