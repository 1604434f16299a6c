// For a back end that proves everything. A run must refute the `wrong_` functions, and no other.
module 0x2::m {
    struct Counter has key { count: u64 }
    struct Even has drop { value: u64 }
    spec Even { invariant value % 2 == 0; }
    struct Level has key { height: u64 }
    spec module { invariant forall a: address where exists<Level>(a): Level[a].height > 0; }

    fun wrong_result(x: u64): u64 { x / 2 * 2 }
    spec wrong_result { ensures result == x; }

    fun wrong_about_aborts(x: u64): u64 { x - 1 }
    spec wrong_about_aborts { aborts_if false; }

    fun wrong_code(x: u64) { assert!(x > 1, 7) }
    spec wrong_code { aborts_if x <= 1 with 8; }

    fun wrong_memory(a: address) { Counter[a].count = 0 }
    spec wrong_memory { ensures Counter[a].count == old(Counter[a].count); }

    fun wrong_value(value: u64): Even { Even { value } }

    fun wrong_level(a: address) { Level[a].height = 0 }

    fun wrong_loop(n: u8) {
        let i = 0;
        while (i < n) { i += 1 } spec { invariant i < n; };
    }

    fun wrong_twice(f: |u64| u64 has copy + drop, x: u64): u64 { f(f(x)) }
    spec wrong_twice { ensures result == result_of<f>(x); }

    fun wrong_call(x: u64): u64 { positive(x) }

    fun wrong_when_the_same<A: store + drop, B: store + drop>(a: address) { let Cell<A> { .. } = move_from<Cell<A>>(a); }
    spec wrong_when_the_same { ensures exists<Cell<B>>(a) == old(exists<Cell<B>>(a)); }
    struct Cell<T> has key { content: T }

    fun wrong_lambda(): |u64| u64 has drop { |x| x / 2 spec { ensures result == x; } }

    // False only of a `step` that the lambda never captures.
    fun captures(step: u8): |u8| u64 has drop {
        assert!(step > 0, 1);
        |x| (x as u64) + (step as u64) spec { ensures result > x; }
    }

    // What an abort undoes need not meet an invariant.
    fun undone(even: &mut Even, a: address, n: u64) {
        let level = &mut Level[a];
        level.height = n;
        even.value = n;
        assert!(n > 0 && n % 2 == 0, 1);
        level.height = 1;
        even.value = 0;
    }
    spec undone { ensures even.value == 0; }

    // Each of the next three is false of inputs that its premises leave out.
    fun positive(x: u64): u64 { x - 1 }
    spec positive { requires x > 0; aborts_if false; }

    fun half(even: Even): u64 { even.value / 2 }
    spec half { ensures result * 2 == even.value; }

    fun height(a: address): u64 { Level[a].height }
    spec height { ensures result > 0; }

    // No run can tell whether it meets this premise.
    spec fun is_chosen(x: u64): bool;
    fun chosen(x: u64): u64 { x }
    spec chosen { requires is_chosen(x); ensures result == 12345; }

    fun endless(): u64 { loop {} }
    spec endless { ensures result == 1; }

    fun flatters(x: u64): u64 { x }
    spec flatters { pragma opaque; pragma verify = false; ensures result > x; }
    fun trusts(x: u64): u64 { flatters(x) }
    spec trusts { ensures result > x; }
}
