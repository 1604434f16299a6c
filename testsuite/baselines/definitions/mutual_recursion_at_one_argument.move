// Two proofs must not unfold opposite halves of a cycle that has no solution.
// flag: --witness-runs=0
module 0x7::seesaw {
    spec fun up(n: num): num { down(n) + 1 }
    spec fun down(n: num): num { up(n) + 1 }

    spec lemma rises(n: num) { ensures up(n) == down(n) + 1; }
    spec lemma bad_falls(n: num) { ensures down(n) == up(n) + 1; }

    spec fun total(n: num): num { step(n) }
    spec fun step(n: num): num { if (n <= 0) 0 else total(n - 1) + 2 }

    spec lemma total_first() { ensures total(1) == 2; }
    spec lemma step_first() { ensures step(1) == total(1); }
}
