// Invariants on function-typed fields: proved where the struct is packed, and used where it is called.
module 0x7::stored {
    struct Discount has drop { apply: |u64|u64 has copy + drop }
    spec Discount {
        invariant forall price: u64: !aborts_of<self.apply>(price);
        invariant forall price: u64: result_of<self.apply>(price) <= price;
    }

    fun half(): Discount { Discount { apply: |price| price / 2 } }
    fun bad_may_abort(): Discount { Discount { apply: |price| price - 5 } }
    fun bad_may_raise(): Discount { Discount { apply: |_price| 5 } }

    fun saved(discount: &Discount, price: u64): u64 { price - (discount.apply)(price) }
    spec saved { aborts_if false; }

    fun bad_saves_something(discount: &Discount, price: u64): u64 { saved(discount, price) }
    spec bad_saves_something { ensures result > 0; }

    // The state in which the invariant is proved is not the one in which it is used.
    struct Switch has key { on: bool }
    struct Probe has drop { run: || has copy + drop }
    spec Probe { reads_of<run> Switch; invariant !aborts_of<run>(); }

    fun bad_safe_only_now(): Probe { Probe { run: || assert!(exists<Switch>(@0x1)) } }
    spec bad_safe_only_now { requires exists<Switch>(@0x1); }
}
