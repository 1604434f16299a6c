// On entry to the loop a guess about no rounds is true. That it has no formula later must not make it a fact.
module 0x7::guesses_that_cannot_be_stated {
    fun scaled(times: u8, f: ||u8 has copy + drop): u8 { for (_i in 0..times) { f(); }; 0 }
    spec scaled {
        ensures forall i in 0..times: S[i]..S[i + 1] |~ ensures_of<f>(result_of<f>());
        ensures sum_of(0..times, |i| S[i] |~ result_of<f>() * result) == 0;
    }

    fun bad_scaled(times: u8, f: ||u8 has copy + drop): u8 { for (_i in 0..times) { f(); }; 0 }
    spec bad_scaled {
        ensures forall i in 0..times: S[i]..S[i + 1] |~ ensures_of<f>(result_of<f>());
        ensures sum_of(0..times, |i| S[i] |~ result_of<f>() * result) == 0;
        ensures result == 1;
    }
}
