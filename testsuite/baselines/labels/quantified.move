// Labels that are quantified, or that nothing defines and so stand for some state.
module 0x7::quantified {
    struct Tank has key { level: u8 }

    spec fun rose(a: address): bool { old(Tank[a].level) < Tank[a].level }

    fun fill(a: address) { Tank[a].level += 1 }

    fun fill_twice(a: address) { fill(a); fill(a) }
    spec fill_twice { ensures ..S |~ rose(a); ensures S.. |~ rose(a); }

    fun bad_fills_once(a: address) { fill(a) }
    spec bad_fills_once { ensures ..S |~ rose(a); ensures S.. |~ rose(a); }

    // The state after the first call is a witness, whichever way the code goes on.
    fun fill_at_least_once(a: address, again: bool) { fill(a); if (again) fill(a) }
    spec fill_at_least_once { ensures ..S |~ Tank[a].level == old(Tank[a].level) + 1; }

    fun in_turn(f: |&mut u8|, g: |&mut u8|, x: &mut u8) { f(x); g(x) }
    spec in_turn { pragma opaque; ensures exists S in *: (..S |~ ensures_of<f>(x)) && (S.. |~ ensures_of<g>(x)); }

    fun square_then_halve(x: &mut u8) { in_turn(|y| *y *= 3, |y| *y /= 2, x) }
    spec square_then_halve { ensures x == old(x) * 3 / 2; }

    fun bad_other_order(x: &mut u8) { in_turn(|y| *y /= 2, |y| *y *= 3, x) }
    spec bad_other_order { ensures x == old(x) * 3 / 2; }

    fun later(f: |address|u8, a: address): u8 { Tank[a].level = 3; f(a) }
    spec later { reads_of<f> Tank; requires forall S in *: S |~ result_of<f>(a) < 9; ensures result < 9; }

    fun bad_only_now(f: |address|u8, a: address): u8 { Tank[a].level = 3; f(a) }
    spec bad_only_now { reads_of<f> Tank; requires result_of<f>(a) < 9; ensures result < 9; }
}
