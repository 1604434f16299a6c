// An answer that breaks a data invariant is no answer, also where a specification asked for it first.
module 0x7::answers_in_a_specification {
    struct Never has copy, drop { value: u8 }
    spec Never { invariant value == value + 1; }

    fun ask(make: |u8|Never has copy + drop) { for (_i in 0..3) { make(1); } }
    spec ask {
        ensures forall i in 0..3: (S[i]..S[i + 1] |~ ensures_of<make>(1, result_of<make>(1)));
        ensures false;
    }
}
