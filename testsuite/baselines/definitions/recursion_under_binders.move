// A recursive call under a binder defines nothing unless it decreases a measure.
// flag: --witness-runs=0
module 0x7::binders {
    spec fun ping(b: bool): bool { choose c: bool where c != pong(b) }
    spec fun pong(b: bool): bool { ping(b) }

    // With b = false, it returns false.
    fun bad_mutual_choice(b: bool): bool { b }
    spec bad_mutual_choice { ensures ping(b) ==> result; ensures !ping(b) ==> result; }

    spec fun free_seat(row: num): num { choose min i in 0..2 where i != free_seat(row) }

    // It returns 5.
    fun bad_least_choice(_row: u8): u8 { 5 }
    spec bad_least_choice { ensures free_seat(_row) == result; }

    spec fun wins(n: num): bool { exists m in n..n + 1: !wins(m) }

    // With n = 1, it returns 1.
    fun bad_quantifier(n: u8): u8 { n }
    spec bad_quantifier { ensures wins(n) ==> result == 0; ensures !wins(n) ==> result == 0; }

    spec fun steps(n: num): num { if (n <= 0) 0 else { let rest = steps(n - 1); choose k: num where k == rest + 2 } }

    fun decreasing_choice(): u8 { 2 }
    spec decreasing_choice { ensures result == steps(1); }

    spec fun even_turn(n: num): num { choose k: num where k == odd_turn(n) + 1 }
    spec fun odd_turn(n: num): num { even_turn(n) }

    // It returns 5.
    fun bad_choice_through_a_helper(_n: u8): u8 { 5 }
    spec bad_choice_through_a_helper { ensures result == even_turn(_n); }
}
