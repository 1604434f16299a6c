// Which lambdas are closures of an existing function, and which function types fit each other.
module 0x7::lambdas {
    enum Mode has drop { Strict, Lax }

    spec module { pragma aborts_if_is_strict; }

    public fun pick(first: bool, n: u64): u64 { if (first) n else 0 }
    public fun skip<T: drop>(_ignored: T, n: u64): u64 { n }
    fun same(f: |u64|u64 has drop, g: |u64|u64 has drop): bool { f == g }
    fun nine(): u64 { 9 }
    fun force(thunk: ||u64): u64 { thunk() }
    spec force { pragma aborts_if_is_partial; }
    fun force_copy(thunk: &||u64 has copy): u64 { (*thunk)() }
    spec force_copy { pragma aborts_if_is_partial; }
    inline fun on_three(visit: |&mut u64|u64): u64 { visit(&mut 3) }
    inline fun expect_even(make: |u64|u64) { spec { assert make(3) % 2 == 0; } }

    fun an_operation_that_cannot_abort_is_captured_as_its_value() {
        let (low, high) = (1u64, 2u64);
        assert!(same(|n| pick(low < high, n), |n| pick(true, n)));
        assert!(same(|n| skip(if (low == high) low else low | high, n), |n| skip(3u64, n)));
    }

    fun a_test_of_a_reference_captures_no_reference() {
        let mode = &Mode::Lax;
        let stored: |u64|u64 has copy + drop + store = |n| pick(mode is Mode::Lax, n);
        assert!(stored(4) == 4);
    }

    fun a_specification_changes_no_closure() {
        let specified: |u64|u64 has drop + store = |n| pick(true, n) spec { ensures result == n; };
        assert!(same(specified, |n| pick(true, n)));
    }

    fun a_function_name_in_a_lambda_is_not_captured() {
        let outer: ||u64 has copy + drop = || force(nine);
        assert!(outer() + outer() == 18);
    }

    fun a_reference_may_forget_abilities() {
        let thunk: ||u64 has copy + drop = nine;
        assert!(force_copy(&thunk) + force_copy(&mut thunk) == 18);
    }

    fun branches_meet_at_the_reference_with_fewer_abilities() {
        let (thunk, kept): (||u64 has copy + drop, ||u64 has copy + drop + store) = (nine, || pick(true, 4));
        assert!(force_copy(if (nine() == 9) &kept else abort 1) == 4);
        assert!(force_copy(if (nine() != 9) &kept else &thunk) == 9);
    }

    fun an_inlined_lambda_may_freeze_its_parameter() {
        assert!(on_three(|n: &u64| *n) == 3);
    }

    fun a_specification_may_call_an_imperative_lambda() {
        expect_even(|n| { nine(); n + 1 });
    }

    fun bad_imperative_lambda_gives_an_odd_number(_unused: bool) { expect_even(|n| { nine(); n + 2 }) }

    fun bad_conjunction_is_curried(a: bool) { assert!(same(|n| pick(a && a, n), |n| pick(a && a, n))) }

    fun bad_vector_is_curried() { assert!(same(|n| skip(vector[1u8], n), |n| skip(vector[1u8], n))) }

    fun bad_copy_is_curried(a: bool) { assert!(same(|n| pick(copy a, n), |n| pick(copy a, n))) }

    fun bad_specification_of_a_curried_lambda(): |u64|u64 { |n| pick(false, n) spec { ensures result == n; } }
}
