/// `S[i]` is the state after `i` rounds. The Aptos compiler does not know this syntax, and does not read `specs/`.
spec examples::batch {
    spec for_each {
        pragma opaque;
        modifies_of<f> *;
        aborts_if exists i in 0..len(items): S[i] |~ aborts_of<f>(items[i]);
        ensures forall i in 0..len(items): S[i]..S[i + 1] |~ ensures_of<f>(items[i]);
        ensures S[len(items)].. |~ same_memory();
    }

    spec fold {
        pragma opaque;
        modifies_of<f> *;
        aborts_if exists i in 0..len(items): S[i] |~ aborts_of<f>(last_result(first), items[i]);
        // Arguments are read where a step starts, and results where it ends.
        ensures forall i in 0..len(items):
            S[i]..S[i + 1] |~ ensures_of<f>(last_result(first), items[i], last_result(first));
        ensures S[len(items)].. |~ same_memory();
        ensures result == (S[len(items)] |~ last_result(first));
    }
}
