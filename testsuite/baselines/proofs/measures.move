// A declared measure replaces the guessed one.
module 0x7::measures {
    spec fun gap(a: num, b: num): num { if (a >= b) 0 else gap(a + 1, b) + 1 }

    spec lemma closes(a: num, b: num, fuel: num) {
        decreases (b - a, fuel);
        requires a <= b && fuel >= 0;
        ensures gap(a, b) == b - a;
    } proof {
        if (fuel > 0) { apply closes(a, b, fuel - 1); } else if (a < b) { apply closes(a + 1, b, 7); }
    }

    spec lemma bad_falls_for_ever(n: num) {
        decreases n;
        ensures n != n;
    } proof { apply bad_falls_for_ever(n - 2); }
}
