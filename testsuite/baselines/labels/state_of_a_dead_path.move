// A free label stands for a state that the run passes through.
module 0x7::dead_path {
    fun pause() {}

    fun passed(n: &mut u8) { if (*n > 0) { *n -= 1; pause(); *n += 1 } }
    spec passed { requires n == 1; ensures S |~ n == 0; }

    fun bad_not_passed(n: &mut u8) { if (*n > 0) { *n -= 1; pause(); *n += 1 } }
    spec bad_not_passed { requires n == 0; ensures S |~ n < 0; }
}
