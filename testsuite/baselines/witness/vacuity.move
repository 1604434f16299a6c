// An `ensures` of a function that never returns is a warning, which points at the cause.
module 0x42::vacuity {
    struct Ticket has key, drop { number: u64 }

    fun redeems_twice(a: address): u64 {
        let first = move_from<Ticket>(a);
        let second = move_from<Ticket>(a);
        first.number + second.number
    }
    spec redeems_twice { ensures result == 0; }

    native fun oracle(): bool;
    spec oracle { pragma opaque; aborts_if false; ensures result && !result; }
    fun believes_the_oracle(): bool { oracle() }
    spec believes_the_oracle { ensures result; }

    fun cannot_be_called(x: u8): u8 { x }
    spec cannot_be_called { requires x > 255; ensures result == 0; }

    fun says_so(): u64 { abort 3 }
    spec says_so { aborts_if true; ensures result == 0; }

    fun promises_nothing(): u64 { abort 3 }

    // No generated input gets through, so the solver has to tell.
    fun rarely_returns(x: u64): u64 { assert!(x * 7 == 864199, 1); x }
    spec rarely_returns { ensures result == 123457; }

    fun redeems_once(a: address): u64 { move_from<Ticket>(a).number }
    spec redeems_once { ensures result == old(Ticket[a].number); }
}
