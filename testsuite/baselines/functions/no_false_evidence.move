// Ways in which a contract could be made to prove what is not so.
module 0x7::evidence {
    fun always_fails(): u8 { abort 1 }
    spec always_fails { pragma opaque; aborts_if true; ensures false; }

    fun bad_from_aborting_call() {}
    spec bad_from_aborting_call { ensures result_of<always_fails>() == 7; }

    fun same(x: u8): u8 { x }
    spec same { pragma opaque; aborts_if false; ensures result == x; }

    fun bad_from_ill_typed_argument() {}
    spec bad_from_ill_typed_argument { ensures result_of<same>(300) == 300; }

    fun bad_ping(): u8 { 1 }
    spec bad_ping { aborts_if false; ensures result_of<bad_pong>() > 255; }

    fun bad_pong(): u8 { 1 }
    spec bad_pong { aborts_if false; ensures result_of<bad_ping>() > 255; }

    spec fun runaway(n: num): num { runaway(n) + 1 }

    fun bad_from_endless_definition() {}
    spec bad_from_endless_definition { ensures runaway(0) == 3; }

    fun call(f: |u8|u8, x: u8): u8 { f(x) }
    spec call { pragma opaque; aborts_if aborts_of<f>(x); ensures ensures_of<f>(x, result); }

    fun unsaid(x: u8): u8 { x - 1 }
    spec unsaid { pragma opaque; ensures result < x; }

    fun bad_silence_is_no_promise(): u8 { call(unsaid, 0) }
    spec bad_silence_is_no_promise { aborts_if false; }

    fun within_contract(): u8 { call(unsaid, 9) }
    spec within_contract { ensures result < 9; }

    native fun ticket(): u64;

    fun bad_native_repeats(): bool { ticket() == ticket() }
    spec bad_native_repeats { ensures result; }

    fun bad_element_is_known(fs: &vector<|u8|u8 has copy + drop>): u8 { call(same, 1); (fs[0])(1) }
    spec bad_element_is_known { ensures result == 1; }
}
