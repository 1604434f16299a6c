// The test that ends an unrolled loop may abort.
// flag: --witness-runs=0
module 0x7::m {
    fun bad_header(v: &vector<u8>): u64 { let i = 0; while (v[i] != 0) i += 1; i }
    spec bad_header { pragma unroll = 3; requires len(v) == 3; aborts_if false; }
}
