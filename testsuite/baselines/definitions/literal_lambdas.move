// A lambda that a spec function only applies is a function of mathematics. One that is a value keeps to its type.
module 0x7::literals {
    spec fun twice(f: |u8|u8, x: u8): u8 { f(f(x)) }
    spec fun iterate(f: |u8|u8, x: u8, n: num): u8 { if (n <= 0) x else result_of<f>(iterate(f, x, n - 1)) }

    spec lemma is_unbounded() { ensures twice(|x| x + 200, 0) == 400; }

    spec lemma counts(step: u8, n: u64) {
        ensures iterate(|x| x + step, 0, n) >= 0;
    } proof { if (n > 0) { apply counts(step, n - 1); } }

    fun same_text_elsewhere(_k: u8, _n: u64) {}
    spec same_text_elsewhere { ensures iterate(|y| y + _k, 0, _n) >= 0; } proof { apply counts(_k, _n); }

    spec lemma values_keep_their_range(f: |u8|u8) { ensures twice(f, 0) <= 255; }

    spec lemma bad_literal_keeps_the_range() {
        ensures twice(|x| x + 200, 0) <= 255;
    } proof { apply values_keep_their_range(|x| x + 200); }
}
