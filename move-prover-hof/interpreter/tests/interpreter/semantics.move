module 0x2::semantics {
    use std::bcs;
    use std::cmp;
    use std::hash;
    use std::signer;
    use std::string;

    struct Pair has copy, drop, store { a: u64, b: u64 }
    struct Counter has key, drop { n: u64, log: vector<u64> }
    struct Token { n: u64 }
    enum Shape has copy, drop { Dot, Line(u64), Box { w: u64, h: u64 }, Framed { w: u64, inner: Pair } }
    enum Slot { Empty, Full(Token) }

    fun pair(a: u64, b: u64): u64 { a * 10 + b }
    fun bump(x: &mut u64): u64 { *x += 1; *x }
    fun two(): (u64, u64) { (1, 2) }
    fun pick(first: bool, p: &mut Pair): &mut u64 { if (first) &mut p.a else &mut p.b }
    fun read(x: &u64): u64 { *x }
    fun twice(f: |u64|u64 has copy + drop, x: u64): u64 { f(f(x)) }

    #[test]
    fun operands_keep_their_values() {
        let x = 1;
        assert!(x + { x = 5; x } == 6, 0);
        assert!(pair(x, bump(&mut x)) == 56, 1);
        assert!(pair(x, if (x > 0) { x = 2; x } else 0) == 62, 2);
        assert!(vector[x, { x += 1; x }, { x += 1; x }] == vector[2, 3, 4], 3);
        assert!(pair(x, { while (x < 7) x += 1; x }) == 47, 4);
    }

    #[test]
    fun the_value_is_evaluated_before_the_place() {
        let (v, i) = (vector[5, 5], 0);
        v[{ i += 1; i }] = copy i;
        assert!(v == vector[5, 0], 0);
        i += { i = 10; 1 };
        assert!(i == 11, 1);
    }

    #[test]
    fun tuples_are_assigned_at_once() {
        let (a, b) = two();
        (a, b) = (b, a);
        assert!(pair(a, b) == 21, 0);
        (a, b) = if (a > b) (b, a + 5) else (0, 0);
        assert!(pair(a, b) == 17, 1);
        let p = Pair { a: 3, b: 4 };
        (Pair { a, b: _ }, b) = (p, a);
        assert!(pair(a, b) == 31, 2);
    }

    #[test]
    fun a_borrowed_temporary_is_not_the_local() {
        let x = 1;
        *&mut { x } = 2;
        *&mut (x + 0) = 3;
        assert!(x == 1, 0);
    }

    #[test]
    fun references_reach_their_places() {
        let p = Pair { a: 1, b: 2 };
        *pick(false, &mut p) = 9;
        let Pair { a, b: _ } = &mut p;
        *a += 1;
        assert!(read(pick(true, &mut p)) == 2 && p == Pair { a: 2, b: 9 }, 0);
        let rows = vector[vector[p], vector[p, p]];
        rows[1][0].b = 7;
        assert!(rows[1][0].b == 7 && rows[1][1].b == 9 && rows[0][0].b == 9, 1);
    }

    #[test]
    fun conditions_stop_early() {
        let x = 0;
        let no = x > 0 && bump(&mut x) > 0;
        let yes = x == 0 || bump(&mut x) > 0;
        assert!(!no && yes && x == 0, 0);
        assert!(!(x == 1 || bump(&mut x) == 2) && x == 1, 1);
    }

    #[test]
    fun loops_break_and_continue() {
        let sum = 0;
        for (i in 0..10) {
            if (i % 2 == 0) continue;
            if (i > 7) break;
            sum += i;
        };
        assert!(sum == 16, 0);
        'outer: loop {
            loop {
                sum += 1;
                if (sum < 20) continue 'outer else break 'outer
            }
        };
        assert!(sum == 20, 1);
    }

    fun area(shape: &Shape): u64 {
        match (shape) {
            Dot => 0,
            Line(n) if *n > 5 => 1,
            Line(_) => 2,
            Box { w, h } => *w * *h,
            Framed { inner: Pair { a, .. }, .. } => *a,
        }
    }

    fun take(slot: Slot): u64 {
        match (slot) {
            Full(token) if token.n > 5 => { let Token { n } = token; n * 2 },
            Full(Token { n }) => n,
            Empty => 0,
        }
    }

    #[test]
    fun matches_take_the_first_arm_that_fits() {
        assert!(area(&Shape::Dot) == 0 && area(&Shape::Line(6)) == 1 && area(&Shape::Line(5)) == 2, 0);
        assert!(area(&Shape::Box { w: 2, h: 3 }) == 6, 1);
        assert!(area(&Shape::Framed { w: 1, inner: Pair { a: 8, b: 0 } }) == 8, 2);
        assert!(take(Slot::Full(Token { n: 6 })) == 12 && take(Slot::Full(Token { n: 5 })) == 5, 3);
        assert!(take(Slot::Empty) == 0, 4);
        let class = |n: u64| match (n) { 0 => 0, 1..10 => 1, 10..=20 => 2, _ => 3 };
        assert!(class(0) == 0 && class(9) == 1 && class(10) == 2 && class(20) == 2 && class(21) == 3, 5);
    }

    #[test]
    #[expected_failure]
    fun a_field_of_another_variant_aborts() { Shape::Dot.w; }

    #[test]
    #[expected_failure]
    fun a_pattern_of_another_variant_aborts() { let Shape::Line(_length) = &Shape::Dot; }

    #[test]
    #[expected_failure(abort_code = 0x1c5)]
    fun a_lambda_is_not_serialized() {
        let held: vector<|u64|u64 has drop> = vector[|x| x + 1];
        std::bcs::to_bytes(&held);
    }

    #[test]
    fun closures_capture_by_position() {
        let k = 3;
        assert!(twice(|x| pair(x, k), 1) == 133 && twice(|x| pair(k, x), 1) == 61, 0);
        let inner: |u64|u64 has copy + drop = |x| x + k;
        assert!(twice(|x| twice(inner, x), 0) == 12, 1);
    }

    #[test(s = @0x7)]
    fun resources_are_kept_by_address(s: &signer) {
        move_to(s, Counter { n: 1, log: vector[] });
        Counter[@0x7].n += 1;
        Counter[signer::address_of(s)].log.push_back(4);
        assert!(!exists<Counter>(@0x8), 0);
        assert!(move_from<Counter>(@0x7) == Counter { n: 2, log: vector[4] } && !exists<Counter>(@0x7), 1);
    }

    #[test(s = @0x7)]
    #[expected_failure]
    fun a_second_resource_aborts(s: &signer) {
        move_to(s, Counter { n: 1, log: vector[] });
        move_to(s, Counter { n: 1, log: vector[] });
    }

    #[test]
    fun integers() {
        assert!(-7i8 / 2 == -3 && -7i8 % 2 == -1, 0);
        assert!(0xffu8 << 4 == 0xf0 && 0xf0u8 >> 4 == 0xf && 6u8 ^ 3 == 5, 1);
        assert!((255u64 as u8) == 255, 2);
    }

    #[test]
    #[expected_failure]
    fun addition_overflows() { let x = 255u8; x + 1; }

    #[test]
    #[expected_failure]
    fun the_least_integer_has_no_negation() { let x = -128i8; x / -1; }

    #[test]
    #[expected_failure]
    fun a_shift_by_the_width_aborts() { let n = 8; 1u8 << n; }

    #[test]
    #[expected_failure]
    fun a_cast_that_loses_bits_aborts() { let x = 256u64; (x as u8); }

    #[test]
    fun natives() {
        assert!(bcs::to_bytes(&Shape::Line(258)) == x"010201000000000000", 0);
        assert!(bcs::to_bytes(&vector[-2i16]) == x"01feff", 1);
        assert!(hash::sha2_256(b"abc") == x"ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad", 2);
        assert!(hash::sha3_256(b"") == x"a7ffc6f8bf1ed76651c14756a061d662f580ff4de43b49fa82d80a4b80f8434a", 3);
        assert!(cmp::compare(&vector[1, 9], &vector[2]).is_lt(), 4);
        assert!(string::utf8(b"abcd").index_of(&string::utf8(b"cd")) == 2, 5);
    }
}
