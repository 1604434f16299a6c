module 0x7::lemmas {
    spec fun power(n: num): num { if (n <= 0) 1 else 2 * power(n - 1) }

    spec lemma exceeds(n: num) { requires n >= 0; ensures power(n) > n; } proof { if (n > 0) { apply exceeds(n - 1); } }
    spec lemma bad_stays(n: num) { ensures power(n) < 0; } proof { apply bad_stays(n); }
    spec lemma bad_never_ends(n: num) { ensures power(n) < 0; } proof { apply bad_never_ends(n - 1); }
    spec lemma leans_on_later(n: num) { ensures n < n; } proof { apply bad_leans_back(n); }
    spec lemma bad_leans_back(n: num) { ensures n < n; } proof { apply leans_on_later(n); }
    spec lemma small(x: u8) { ensures x < 256; }

    fun with_lemma(_n: u8) {}
    spec with_lemma { ensures power(_n) > _n; } proof { apply exceeds(_n); }

    fun with_all_instances(_n: u8) {}
    spec with_all_instances { ensures power(_n + 1) > _n; } proof { forall n: num {power(n)} apply exceeds(n); }

    fun bad_requirement(_n: u8) {}
    spec bad_requirement {} proof { apply exceeds(_n - 1); }

    fun bad_outside_the_type(_n: u64) {}
    spec bad_outside_the_type { ensures _n < 256; } proof { apply small(_n); }

    fun hinted(x: u8): u8 { if (x > 9) 9 else x }
    spec hinted { ensures result <= x; } proof { split x > 9; calc(x / 2 <= x < x + 1); post assert result <= 9; }

    fun bad_hint(x: u8): u8 { x }
    spec bad_hint {} proof { post assert result > x; }
}
