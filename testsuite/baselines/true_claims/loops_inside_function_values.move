// A loop without an invariant is known through a function value as well as in a direct call.
// flag: --witness-runs=0
module 0x7::padding {
    fun pad(v: &mut vector<u8>, size: u64) { while (v.length() < size) v.push_back(0) }

    fun edit(v: &mut vector<u8>, by: |&mut vector<u8>|) { by(v) }
    spec edit { pragma opaque; ensures ensures_of<by>(v); }

    fun padded(v: &mut vector<u8>, size: u64) { edit(v, |w| pad(w, size)) }
    spec padded { ensures len(v) >= size; }

    // With three elements and size = 1, three are left.
    fun bad_padded_exactly(v: &mut vector<u8>, size: u64) { edit(v, |w| pad(w, size)) }
    spec bad_padded_exactly { ensures len(v) == size; }

    fun evaluate(f: ||u64): u64 { f() }
    spec evaluate { pragma opaque; ensures ensures_of<f>(result); }

    fun counted_directly(n: u64): u64 { let count = 0; for (_i in 0..n) count += 1; count }
    spec counted_directly { ensures result == n; }

    fun counted(n: u64): u64 { evaluate(|| { let count = 0; for (_i in 0..n) count += 1; count }) }
    spec counted { ensures result == n; }

    // With n = 0, it returns 0.
    fun bad_counted_once_at_least(n: u64): u64 { evaluate(|| { let count = 0; for (_i in 0..n) count += 1; count }) }
    spec bad_counted_once_at_least { ensures result > 0; }
}
