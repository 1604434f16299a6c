// A function that aborts only where its function parameters do passes on their codes.
// flag: --witness-runs=0
module 0x7::checks {
    fun both(first: |u8|, second: |u8|, x: u8) { first(x); second(x) }
    spec both { pragma opaque; aborts_if aborts_of<first>(x) || aborts_of<second>(x); }

    fun in_range(x: u8) { both(|y| assert!(y >= 10, 21), |y| assert!(y <= 20, 22), x) }
    spec in_range { aborts_with 21, 22; }

    // With x = 30, the code is 22.
    fun bad_first_code_only(x: u8) { both(|y| assert!(y >= 10, 21), |y| assert!(y <= 20, 22), x) }
    spec bad_first_code_only { aborts_with 21; }

    fun change(value: &mut u8, by: |&mut u8|) { by(value) }
    spec change { pragma opaque; aborts_if aborts_of<by>(value); }

    fun take_one(value: &mut u8, code: u64) { change(value, |v| if (*v == 0) abort code else *v -= 1) }
    spec take_one { aborts_if value == 0 with code; }

    fun require(test: |u8|bool, x: u8) { assert!(test(x), 99) }
    spec require { pragma opaque; aborts_if aborts_of<test>(x) || !result_of<test>(x); }

    // With x = 1, the code is 99.
    fun bad_callee_has_a_code_of_its_own(x: u8) { require(|y| { assert!(y != 0, 5); y != 1 }, x) }
    spec bad_callee_has_a_code_of_its_own { aborts_with 5; }

    fun first_then_fail(check: |u8|, x: u8) { if (x == 0) abort 99; check(x) }
    spec first_then_fail { pragma opaque; aborts_if aborts_of<check>(x); pragma aborts_if_is_partial; }

    // With x = 0, the code is 99.
    fun bad_callee_aborts_first(x: u8) { first_then_fail(|y| assert!(y != 0, 5), x) }
    spec bad_callee_aborts_first { aborts_with 5; }
}
