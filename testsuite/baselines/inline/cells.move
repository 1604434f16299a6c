// In a loop invariant, a predicate on a lambda that writes memory speaks of the cells that it writes.
module 0x7::cells {
    struct Credit has key { n: u64 }

    inline fun each(v: &vector<address>, f: |address|) {
        let i = 0;
        while (i < v.length()) { f(v[i]); i += 1 } spec {
            invariant i <= len(v);
            invariant forall j in 0..i: ensures_of<f>(v[j]);
            invariant forall j in i..len(v): unchanged_of<f>(v[j]);
        }
    }

    fun grant(a: address) { Credit[a].n += 5 }

    fun grant_all(v: &vector<address>, bank: address) {
        Credit[bank].n = 0;
        each(v, |a| grant(a))
    }
    spec grant_all {
        requires forall i in range(v), j in range(v) where i != j: v[i] != v[j];
        ensures forall a in v where a != bank: Credit[a].n == old(Credit[a].n) + 5;
    }

    fun bad_with_repeats(v: &vector<address>) { each(v, |a| grant(a)) }
    spec bad_with_repeats { requires len(v) == 2; }

    inline fun checked(a: address, f: |address|) {
        f(a);
        spec { assert ensures_of<f>(a) && !aborts_of<f>(a); }
    }

    fun starts_before_the_call(a: address) {
        Credit[a].n = 1;
        checked(a, |a| Credit[a].n -= 1)
    }

    inline fun untouched(a: address, f: |address|) {
        f(a);
        spec { assert unchanged_of<f>(a); }
    }

    fun writes_the_same(a: address) { untouched(a, |a| Credit[a].n += 0) }
    fun bad_writes_more(a: address) { untouched(a, |a| Credit[a].n += 1) }
    fun bad_moves_its_capture(b: address) { untouched(b, |_| { Credit[b].n += 1; b = @0x0 }) }

    inline fun edit(v: &mut vector<u64>, f: |&mut u64|) {
        let i = 0;
        while (i < v.length()) { f(&mut v[i]); i += 1 } spec {
            invariant i <= len(v) && len(v) == len(old(v));
            invariant forall j in 0..i: ensures_of<f>(old(v)[j], v[j]);
            invariant forall j in i..len(v): v[j] == old(v)[j];
        }
    }

    fun halve_and_count(v: &mut vector<u64>) {
        let n = 0;
        edit(v, |x| { *x /= 2; n += 1 })
    }
    spec halve_and_count { ensures forall j in range(v): v[j] == old(v)[j] / 2; }

    // The capture is 0 only for the first element.
    fun bad_number(v: &mut vector<u64>) {
        let n = 0;
        edit(v, |x| { *x = n; n += 1 })
    }
    spec bad_number { requires len(v) == 2; ensures v[1] == 0; }
}
