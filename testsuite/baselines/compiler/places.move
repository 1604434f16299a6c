// Where code works on a place, and where on a copy of it.
module 0x7::places {
    struct Pair has copy, drop { left: u64, right: u64 }
    struct Nest has copy, drop { pair: Pair, items: vector<u64> }
    struct Unique has drop { id: u64 }
    enum Gauge has copy, drop { Off, On { level: u64 } }

    spec module { pragma aborts_if_is_strict; }

    fun nest(): Nest { Nest { pair: Pair { left: 0, right: 0 }, items: vector[0] } }
    fun set(n: &mut u64) { *n = 1 }
    inline fun yielded<T>(f: ||T): T { f() }

    fun a_mutable_reborrow_is_the_reference() {
        let (a, b, c, d) = (0, 0, 0, vector[0]);
        let (to_a, to_b, to_c, to_d) = (&mut a, &mut b, &mut c, &mut d);
        set(&mut *to_a);
        set(&mut { *to_b });
        set(&mut yielded(|| *to_c));
        (*to_d)[0] = 1;
        (*to_d).push_back(1);
        assert!(a == 1 && b == 1 && c == 1 && d == vector[1, 1]);
    }

    fun a_reborrow_of_the_other_kind_is_a_copy() {
        let n = 0;
        set(&mut *&n);
        let writer = &mut n;
        let before = &*writer;
        *writer = 5;
        assert!(*before == 0);
    }

    fun a_field_of_a_dereference_is_a_copy() {
        let nest = nest();
        let whole = &mut nest;
        (*whole).pair.left = 1;
        (*whole).items[0] = 1;
        assert!(nest == nest());
    }

    fun braces_copy_under_a_borrow() {
        let nest = nest();
        set(&mut { nest.pair.left });
        ({ nest }).pair.right += 1;
        ({ nest.items })[0] = 1;
        assert!(nest == nest());
    }

    fun braces_do_not_copy_under_an_assignment() {
        let nest = nest();
        ({ nest }).pair.left = 1;
        yielded(|| nest.pair).right = 2;
        assert!(nest.pair == Pair { left: 1, right: 2 });
    }

    fun only_constants_vanish_from_a_block() {
        let (pair, fixed, varying) = (nest().pair, 3, 3);
        varying += 1;
        ({ let _folded = fixed + 1; pair }).left = 1;
        ({ let _kept = varying; pair }).right = 1;
        assert!(pair == Pair { left: 1, right: 0 });
    }

    fun braces_do_not_copy_one_field_of_a_reference() {
        let (nest, gauge) = (nest(), Gauge::On { level: 0 });
        let (whole, dial) = (&mut nest, &mut gauge);
        ({ whole.pair }).left += 1;
        set(&mut { whole.pair.right });
        set(&mut { dial.On.level });
        assert!(nest.pair == Pair { left: 1, right: 0 } && gauge.level == 0);
    }

    fun an_annotation_copies_an_element_and_not_a_field() {
        let nest = nest();
        set(&mut (nest.items[0]: u64));
        set(&mut (nest.pair.left: u64));
        assert!(nest.items[0] == 0 && nest.pair.left == 1);
    }

    fun a_braced_element_is_read_in_place() {
        let all = vector[Unique { id: 4 }];
        assert!((&{ all[0] }).id == 4);
    }

    fun bad_reborrow_is_lost(items: &mut vector<u64>) { (*items).push_back(2) }
    spec bad_reborrow_is_lost { ensures len(items) == len(old(items)); }

    fun bad_braces_shield_a_field(pair: &mut Pair) { set(&mut { pair.left }) }
    spec bad_braces_shield_a_field { ensures pair == old(pair); }

    fun bad_dereference_reaches_a_field(pair: &mut Pair) { (*pair).left = 1 }
    spec bad_dereference_reaches_a_field { ensures pair.left == 1; }
}
