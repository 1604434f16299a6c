// A loop over a function value with effects has an exact contract, which callers unfold or use by induction.
module 0x7::loops {
    public fun each<T: copy>(items: &vector<T>, f: |T| has copy + drop) {
        for (i in 0..items.length()) { f(items[i]) }
    }
    spec each {
        pragma opaque;
        modifies_of<f> *;
        aborts_if exists i in 0..len(items): S[i] |~ aborts_of<f>(items[i]);
        ensures forall i in 0..len(items): S[i]..S[i + 1] |~ ensures_of<f>(items[i]);
        ensures S[len(items)].. |~ same_memory();
    }

    fun bad_skips_the_first(items: &vector<u8>, f: |u8| has copy + drop) {
        for (i in 1..items.length()) { f(items[i]) }
    }
    spec bad_skips_the_first {
        modifies_of<f> *;
        ensures forall i in 0..len(items): S[i]..S[i + 1] |~ ensures_of<f>(items[i]);
        ensures S[len(items)].. |~ same_memory();
    }

    fun bad_calls_once_more(items: &vector<u8>, f: |u8| has copy + drop) {
        for (i in 0..items.length()) { f(items[i]) };
        f(0)
    }
    spec bad_calls_once_more {
        modifies_of<f> *;
        ensures forall i in 0..len(items): S[i]..S[i + 1] |~ ensures_of<f>(items[i]);
        ensures S[len(items)].. |~ same_memory();
    }
}

module 0x7::jars {
    struct Jar has key { beans: u8 }
    struct Lid has key { is_on: bool }

    public fun add(at: address) { Jar[at].beans += 1 }
    public fun empty(at: address) { Jar[at].beans = 0 }
}

module 0x7::clients {
    use 0x7::jars::{Self, Jar, Lid};
    use 0x7::loops::each;

    fun thrice(a: address) { each(&vector[a, a, a], jars::add) }
    spec thrice {
        aborts_if !exists<Jar>(a) || Jar[a].beans > 252;
        ensures Jar[a].beans == old(Jar[a].beans) + 3;
    }

    fun bad_twice(a: address, b: address) { each(&vector[a, b], jars::add) }
    spec bad_twice { ensures Jar[a].beans == old(Jar[a].beans) + 1; }

    fun any_number(all: &vector<address>, one: address) { each(all, jars::add) }
    spec any_number {
        ensures forall a: address where !contains(all, a): Jar[a] == old(Jar[a]);
        ensures Jar[one].beans >= old(Jar[one].beans);
        ensures exists<Jar>(one) == old(exists<Jar>(one));
        ensures Lid[one] == old(Lid[one]);
    }

    fun bad_any_number(all: &vector<address>, one: address) { each(all, jars::add) }
    spec bad_any_number { ensures Jar[one].beans <= old(Jar[one].beans) + 1; }

    fun never_aborts(all: &vector<address>) { each(all, jars::empty) }
    spec never_aborts { requires forall a in all: exists<Jar>(a); aborts_if false; }

    fun bad_never_aborts(all: &vector<address>) { each(all, jars::add) }
    spec bad_never_aborts { requires forall a in all: exists<Jar>(a); aborts_if false; }
}
