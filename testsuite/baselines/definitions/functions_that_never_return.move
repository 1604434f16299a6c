// That a function never returns is no fact about code that only holds it or speaks of it.
// flag: --witness-runs=0
module 0x7::waiting {
    fun wait_for(ready: bool): u8 { while (!ready) {}; 1 }

    fun descend(n: u8): u8 { descend(n) }
    spec descend { pragma opaque; aborts_if false; ensures false; }

    fun keep(_later: |bool|u8 has drop, _ready: bool) {}
    spec keep { pragma opaque; ensures result_of<_later>(_ready) <= 255; }

    // With ready = false, it returns false.
    fun bad_handed_over(ready: bool): bool { keep(wait_for, ready); ready }
    spec bad_handed_over { ensures result; }

    // With now = false and `|_| 2`, it returns 2.
    fun bad_branch_not_taken(now: bool, other: |u8|u8 has drop): u8 {
        let chosen: |u8|u8 has drop = if (now) descend else other;
        chosen(0)
    }
    spec bad_branch_not_taken { ensures result == 3; }

    // With `|| 2`, it returns 2.
    fun bad_left_in_a_vector(last: ||u8 has drop): u8 {
        let jobs: vector<||u8 has drop> = vector[|| wait_for(false), last];
        (jobs.pop_back())()
    }
    spec bad_left_in_a_vector { ensures result == 1; }

    // It returns 0.
    fun bad_only_named(): u8 { 0 }
    spec bad_only_named { ensures result_of<descend>(0) >= 0 ==> result == 1; }

    fun really_called(ready: bool): bool { let f = wait_for; f(ready); ready }
    spec really_called { ensures result; }
}
