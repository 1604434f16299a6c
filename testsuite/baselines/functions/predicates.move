// The four behavioral predicates, on parameters, named functions and closures.
module 0x7::predicates {
    fun both(f: |u8|u8 has copy, x: u8): (u8, u8) { (f(x), f(x)) }
    spec both {
        pragma opaque;
        requires requires_of<f>(x);
        aborts_if aborts_of<f>(x);
        ensures result_1 == result_2 && result_1 == result_of<f>(x);
    }

    fun bad_ignores_aborts(f: |u8|u8, x: u8): u8 { f(x) }
    spec bad_ignores_aborts { aborts_if false; }

    fun bad_calls_outside_requires(f: |u8|u8, x: u8): u8 { f(x / 2) }
    spec bad_calls_outside_requires { requires requires_of<f>(x); }

    fun tenth(x: u8): u8 { 10 / x }
    spec tenth { pragma opaque; requires x != 0; aborts_if false; ensures result == 10 / x; }

    fun through_name(): u8 { let (a, _) = both(tenth, 5); a }
    spec through_name { aborts_if false; ensures result == 2; ensures ensures_of<tenth>(5, result); }

    fun bad_unmet_requires(): u8 { let (a, _) = both(tenth, 0); a }

    fun by_body(x: u8, k: u8): u8 { let (a, _) = both(|y| y - k, x); a }
    spec by_body { aborts_if x < k; ensures result == x - k; }

    fun bad_by_body(x: u8, k: u8): u8 { let (a, _) = both(|y| y - k, x); a }
    spec bad_by_body { ensures result == x; }

    fun bad_lambda_spec(x: u8): u8 { let (a, _) = both(|y| y / 2 spec { ensures result == y; }, x); a }

    fun either(up: bool, x: u8): u8 {
        let f: |u8|u8 has drop = if (up) |y| y + 1 else |y| y - 1;
        f(x)
    }
    spec either { aborts_if up && x == 255 || !up && x == 0; ensures result == if (up) x + 1 else x - 1; }

    fun nested(x: u8): u8 {
        let inner: |u8|u8 has copy + drop = |y| y + 1;
        let outer = |y| inner(inner(y));
        outer(x)
    }
    spec nested { ensures result == x + 2; }

    fun edit(f: |&mut u8|(bool, u8), x: &mut u8): (bool, u8) { f(x) }
    spec edit { pragma opaque; ensures ensures_of<f>(x, result_1, result_2); }

    fun take(x: &mut u8): (bool, u8) { let held = *x; *x = 0; (held > 0, held) }

    fun emptied(x: &mut u8): u8 { let (_, held) = edit(take, x); held }
    spec emptied { ensures x == 0 && result == old(x); }

    fun bad_emptied(x: &mut u8) { edit(take, x); }
    spec bad_emptied { ensures x == old(x); }
}
