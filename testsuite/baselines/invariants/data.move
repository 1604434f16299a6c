module 0x7::data {
    struct Span has copy, drop, store { low: u8, high: u8 }
    spec Span { invariant low <= high; }

    fun width(span: &Span): u8 { span.high - span.low }
    spec width { pragma opaque; aborts_if false; }

    fun bad_packed(low: u8): Span { Span { low, high: 9 } }

    fun broken_for_a_while(span: &mut Span) { span.low = 200; span.high = 201; }
    fun bad_left_broken(span: &mut Span) { span.low = 200; }

    fun bad_shown_while_broken(span: &mut Span) { span.low = 200; width(span); span.low = 0; }

    fun in_vector(spans: &vector<Span>): u8 { spans[0].high - spans[0].low }
    spec in_vector { aborts_if len(spans) == 0; }

    fun bad_moved_while_broken(spans: &mut vector<Span>) {
        spans[0].low = 200;
        spans.swap(0, 1);
    }

    fun bad_broken_in_loop(span: &mut Span, n: u8) { while (n > 0) { span.low = 200; n -= 1; } }

    fun mended_after_loop(span: &mut Span, n: u8) {
        while (n > 0) { span.low = 200; n -= 1; };
        span.low = 0;
    }

    fun kept_in_loop(span: &mut Span) { while (span.low < span.high) { span.low += 1; } }

    enum Slot has drop { Empty, Full { span: Span, count: u8 } }
    spec Slot { invariant self is Slot::Full ==> self.count > 0; }

    fun empty(): Slot { Slot::Empty }
    fun bad_full(span: Span): Slot { Slot::Full { span, count: 0 } }
}

// A callee that breaks its own claims does not make its caller's claims true.
module 0x7::after_a_failure {
    struct Positive has drop { n: u8 }
    spec Positive { invariant n > 0; }

    fun bad_zero(): Positive { Positive { n: 0 } }

    fun bad_caller(): u8 { bad_zero().n }
    spec bad_caller { ensures result == 1; }
}
