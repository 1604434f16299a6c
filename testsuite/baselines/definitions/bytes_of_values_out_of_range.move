// What is known of serialized bytes and digests is not contradictory for values that only a specification can build.
// flag: --witness-runs=0
module 0x7::encodings {
    use std::bcs;

    spec fun x2<T>(v: vector<T>): vector<T> { concat(v, v) }
    spec fun x16<T>(v: vector<T>): vector<T> { x2(x2(x2(x2(v)))) }
    spec fun x65536<T>(v: vector<T>): vector<T> { x16(x16(x16(x16(v)))) }

    // With x = 1, it returns 1.
    fun bad_digest_of_a_long_vector(x: u8, _seed: vector<u8>): u8 { x }
    spec bad_digest_of_a_long_vector {
        requires len(_seed) == 2;
        let long = x65536(x65536(x65536(x65536(_seed))));
        ensures len(std::hash::sha2_256(bcs::serialize(long))) == 32 ==> result == 0;
    }

    fun width(word: u64): u64 { bcs::to_bytes(&word).length() }
    spec width { ensures result == 8; }
}
