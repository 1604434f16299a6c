module 0x7::misuse {
    fun bad_undefined(f: |u8|) { f(1) }
    spec bad_undefined { ensures S[1].. |~ same_memory(); }

    fun bad_starts_late(f: |u8| has copy + drop) { f(1) }
    spec bad_starts_late { ensures forall i in 1..2: S[i]..S[i + 1] |~ ensures_of<f>(1); }

    fun bad_both(f: |u8| has copy + drop) { f(1) }
    spec bad_both {
        ensures forall i in 0..1: S[i]..S[i + 1] |~ ensures_of<f>(1);
        ensures S.. |~ same_memory();
    }

    fun bad_step_reads_the_result(f: |u8| has copy + drop): u8 { f(1); 1 }
    spec bad_step_reads_the_result { ensures forall i in 0..1: S[i]..S[i + 1] |~ ensures_of<f>(result); }

    fun bad_in_code() { spec { assert same_memory(); } }

    spec fun bad_in_a_spec_function(): bool { same_memory() }
}
