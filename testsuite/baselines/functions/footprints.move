// `reads_of` and `modifies_of`, on parameters and on fields.
module 0x7::footprints {
    struct Score has key { n: u8 }
    struct Limit has key { n: u8 }

    fun at(f: |address|, a: address) { f(a) }
    spec at {
        pragma opaque;
        reads_of<f> Limit;
        modifies_of<f>(p: address) Score[p];
        modifies Score[a];
        ensures ensures_of<f>(a);
    }

    fun cap(a: address) { Score[a].n = Limit[a].n }

    fun capped(a: address, _b: address) { at(cap, a) }
    spec capped { ensures Score[a].n == Limit[a].n; ensures a != _b ==> Score[_b] == old(Score[_b]); }

    fun bad_writes_elsewhere(a: address) { at(|_p| Score[@0x9].n = 0, a) }

    fun anything(f: ||) { f() }
    spec anything { pragma opaque; modifies_of<f> *; ensures ensures_of<f>(); }

    fun keeps_limit(a: address) { anything(|| cap(a)) }
    spec keeps_limit { ensures Limit[a] == old(Limit[a]); }

    fun bad_keeps_score(a: address) { anything(|| cap(a)) }
    spec bad_keeps_score { ensures Score[a] == old(Score[a]); }

    fun bad_unknown_keeps_limit(f: ||, _a: address) { f() }
    spec bad_unknown_keeps_limit { modifies_of<f> *; ensures Limit[_a] == old(Limit[_a]); }

    fun bad_reader_is_constant(f: ||u8 has copy, a: address): bool {
        let first = f();
        Limit[a].n = 0;
        first == f()
    }
    spec bad_reader_is_constant { reads_of<f> Limit; ensures result; }

    fun reader_ignores_score(f: ||u8 has copy, a: address): bool {
        let first = f();
        Score[a].n = 0;
        first == f()
    }
    spec reader_ignores_score { reads_of<f> Limit; ensures result; }

    struct Hook has drop { run: |address| has copy + drop }
    spec Hook { reads_of<run> Limit; }

    fun peek(a: address) { assert!(Limit[a].n > 0) }

    fun reading_hook(): Hook { Hook { run: peek } }
    fun bad_writing_hook(): Hook { Hook { run: cap } }
    fun bad_assigned_hook(hook: &mut Hook) { hook.run = cap }

    fun hook_keeps_score(hook: &Hook, a: address) { (hook.run)(a) }
    spec hook_keeps_score { ensures Score[a] == old(Score[a]); }
}
