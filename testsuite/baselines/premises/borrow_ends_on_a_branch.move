// A borrow that ends where a branch starts is settled by its own function, not by the next callee.
// flag: --witness-runs=0
module 0x7::spans {
    struct Span has copy, drop { from: u8, to: u8 }
    spec Span { invariant from <= to; }

    struct Seats has key { free: u8 }
    invariant forall a: address where exists<Seats>(a): Seats[a].free <= 40;

    enum Edit has drop { Keep, Widen }

    fun reason(): u64 { 3 }

    // With from = 9 and a span of 0..4, it aborts with 3.
    fun bad_shift_is_total(span: &mut Span, from: u8) {
        span.from = from;
        if (from > span.to) abort reason();
        span.to = 255
    }
    spec bad_shift_is_total { aborts_if false; }

    // With `Keep`, it returns the span 8..2.
    fun bad_one_arm_repairs(edit: Edit): Span {
        let span = Span { from: 1, to: 2 };
        let open = &mut span;
        open.from = 8;
        match (edit) {
            Edit::Keep => { reason(); },
            Edit::Widen => open.to = 8,
        };
        span
    }

    // With clamp = false, it leaves 99 seats free.
    fun bad_only_clamps_on_request(a: address, clamp: bool) {
        let seats = &mut Seats[a];
        seats.free = 99;
        if (clamp) seats.free = 40 else { reason(); }
    }

    fun both_arms_repair(a: address, clamp: bool) {
        let seats = &mut Seats[a];
        seats.free = 99;
        if (clamp) seats.free = 40 else { reason(); seats.free = 0 }
    }

    fun shift(span: &mut Span, from: u8) {
        if (from > span.to) abort reason();
        span.from = from
    }
    spec shift { aborts_if from > span.to with 3; }
}
