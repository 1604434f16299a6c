// A proof that the run leaves out is trusted only as far as it would reach.
module 0x7::premises_of_a_skipped_proof {
    struct Tank has key { level: u8 }
    invariant exists<Tank>(@0x7) ==> Tank[@0x7].level < 10;

    fun rest() {}
    spec rest {
        pragma opaque, verify_duration_estimate = 100000;
        ensures exists<Tank>(@0x7) ==> Tank[@0x7].level < 10;
    }

    fun fills(): u8 { Tank[@0x7].level = 9; rest(); Tank[@0x7].level }
    spec fills { ensures result == 9; }

    fun bad_spills(): u8 { let tank = &mut Tank[@0x7]; tank.level = 10; rest(); tank.level = 9; 0 }
    spec bad_spills { ensures result == 9; }

    struct Coin has copy, drop { value: u8 }
    spec Coin { ghost hops: num; }
    spec fun weight<T>(item: T): num;
    spec lemma alike<T>(a: T, b: T) {
        pragma verify_duration_estimate = 100000;
        requires a == b;
        ensures weight(a) == weight(b);
    }

    fun bad_alike(a: Coin, b: Coin) {}
    spec bad_alike { requires a == b; ensures weight(a) == weight(b); } proof { apply alike(a, b); }
}
