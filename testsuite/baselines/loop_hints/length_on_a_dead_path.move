// A vector that is too long on a path that is never taken bounds no length on the others.
// flag: --witness-runs=0
module 0x7::lengths {
    fun double(v: &mut vector<u8>) { let w = *v; v.append(w); }
    fun double_4(v: &mut vector<u8>) { double(v); double(v); double(v); double(v); }
    fun double_16(v: &mut vector<u8>) { double_4(v); double_4(v); double_4(v); double_4(v); }
    fun bad_len(v: vector<u8>, grow: bool): u64 {
        let n = v.length();
        if (grow) {
            double_16(&mut v); double_16(&mut v); double_16(&mut v); double_16(&mut v);
            for (k in 0..v.length()) { v[k] = 1; }
        };
        n
    }
    spec bad_len { pragma timeout = 2; requires !grow; ensures result == 0; }
}
