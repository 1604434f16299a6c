// A run does not know the ghosts in a state that a call of a specification leads to, and must not blame the proof.
module 0x7::ghosts_after_a_label {
    spec module { global last: u8 = 3; }

    fun note(_n: u8) {}
    spec note { update last = _n; ensures last == _n; }

    fun twice(n: u8) { note(n); note(0) }
    spec twice {
        ensures ..S |~ ensures_of<note>(n);
        ensures S |~ last == n;
    }

    fun bad_twice(n: u8) { note(n); note(0) }
    spec bad_twice {
        ensures ..S |~ ensures_of<note>(n);
        ensures S |~ last == 3;
    }
}
