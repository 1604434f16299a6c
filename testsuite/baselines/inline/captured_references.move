// A captured `&mut` is no argument of the call, so the predicate's final value is that of the parameter.
// flag: --witness-runs=0
module 0x7::captures {
    inline fun stated(x: &mut u64, after: u64, f: |&mut u64|) {
        let before = *x;
        f(x);
        spec { assert ensures_of<f>(before, after); }
    }

    fun parameter(r: &mut u64) {
        let x = 0;
        stated(&mut x, 2, |p| { *r = 1; *p = 2 })
    }

    fun bad_capture(r: &mut u64) {
        let x = 0;
        stated(&mut x, 1, |p| { *r = 1; *p = 2 })
    }
}
