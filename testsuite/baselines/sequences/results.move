// What the steps return: carried on, collected, added up, or ending the loop.
module 0x7::loops {
    public fun fold<A: copy + drop>(items: &vector<address>, first: A, f: |A, address|A has copy + drop): A {
        let value = first;
        items.for_each_ref(|item| value = f(value, *item));
        value
    }
    spec fold {
        pragma opaque;
        modifies_of<f> *;
        aborts_if exists i in 0..len(items): S[i] |~ aborts_of<f>(last_result(first), items[i]);
        ensures forall i in 0..len(items):
            S[i]..S[i + 1] |~ ensures_of<f>(last_result(first), items[i], last_result(first));
        ensures S[len(items)].. |~ same_memory();
        ensures result == (S[len(items)] |~ last_result(first));
    }

    public fun map(items: &vector<address>, f: |address|u8 has copy + drop): vector<u8> {
        let out = vector[];
        for (i in 0..items.length()) { out.push_back(f(items[i])) };
        out
    }
    spec map {
        pragma opaque;
        modifies_of<f> *;
        aborts_if exists i in 0..len(items): S[i] |~ aborts_of<f>(items[i]);
        ensures len(result) == len(items);
        ensures forall i in 0..len(items): S[i]..S[i + 1] |~ ensures_of<f>(items[i], result[i]);
        ensures S[len(items)].. |~ same_memory();
    }

    public fun total(items: &vector<address>, f: |address|u8 has copy + drop): u64 {
        let sum = 0;
        for (i in 0..items.length()) { sum += (f(items[i]) as u64) };
        sum
    }
    spec total {
        pragma opaque;
        modifies_of<f> *;
        ensures forall i in 0..len(items): S[i]..S[i + 1] |~ ensures_of<f>(items[i], result_of<f>(items[i]));
        ensures S[len(items)].. |~ same_memory();
        ensures result == sum_of(0..len(items), |i| S[i] |~ result_of<f>(items[i]));
    }

    public fun until(is_done: ||bool has copy + drop) {
        while (!is_done()) {}
    }
    spec until {
        pragma opaque;
        modifies_of<is_done> *;
        aborts_if exists n: num: n >= 0 && (S[n] |~ aborts_of<is_done>())
            && (forall i in 0..n: S[i] |~ !result_of<is_done>());
        ensures exists n: num: n > 0 && (S[n].. |~ same_memory())
            && (forall i in 0..n: S[i]..S[i + 1] |~ ensures_of<is_done>(i == n - 1));
    }

    public fun thread(count: u64, tally: &mut u8, f: |&mut u8| has copy + drop) {
        for (_i in 0..count) { f(tally) }
    }
    spec thread {
        pragma opaque;
        aborts_if exists i in 0..count: S[i] |~ aborts_of<f>(tally);
        ensures forall i in 0..count: S[i]..S[i + 1] |~ ensures_of<f>(tally);
        ensures tally == (S[count] |~ tally);
    }

    fun bad_restarts(items: &vector<address>, first: u8, f: |u8, address|u8 has copy + drop): u8 {
        let value = first;
        items.for_each_ref(|item| value = f(first, *item));
        value
    }
    spec bad_restarts {
        ensures forall i in 0..len(items):
            S[i]..S[i + 1] |~ ensures_of<f>(last_result(first), items[i], last_result(first));
        ensures result == (S[len(items)] |~ last_result(first));
    }
}

module 0x7::jars {
    struct Jar has key { beans: u8 }

    public fun take(at: address): u8 { Jar[at].beans -= 1; Jar[at].beans }
    public fun pour(held: u8, at: address): u8 { let beans = Jar[at].beans; Jar[at].beans = held; beans }
    public fun take_last(at: address): bool { take(at) == 0 }
    public fun double(n: &mut u8) { *n *= 2 }
}

module 0x7::clients {
    use 0x7::jars::{Self, Jar};
    use 0x7::loops;

    fun pass_along(a: address, b: address): u8 { loops::fold(&vector[a, b], 9, jars::pour) }
    spec pass_along {
        requires a != b;
        ensures Jar[a].beans == 9 && Jar[b].beans == old(Jar[a].beans) && result == old(Jar[b].beans);
    }

    fun bad_pass_along(a: address, b: address): u8 { loops::fold(&vector[a, b], 9, jars::pour) }
    spec bad_pass_along { ensures result == old(Jar[b].beans); }

    fun count_down(a: address): vector<u8> { loops::map(&vector[a, a], jars::take) }
    spec count_down { ensures result[0] == result[1] + 1 && result[1] == Jar[a].beans; }

    fun added(a: address): u64 { loops::total(&vector[a, a], jars::take) }
    spec added { ensures result == 2 * old(Jar[a].beans) - 3; }

    fun bad_added(a: address): u64 { loops::total(&vector[a, a], jars::take) }
    spec bad_added { ensures result == 2 * old(Jar[a].beans) - 2; }

    fun drain(a: address, other: address) { loops::until(|| jars::take_last(a)) }
    spec drain { ensures Jar[a].beans == 0; ensures other != a ==> Jar[other] == old(Jar[other]); }

    fun bad_drain(a: address) { loops::until(|| jars::take_last(a)) }
    spec bad_drain { ensures old(Jar[a].beans) == 1; }

    fun eight(): u8 { let n = 1; loops::thread(3, &mut n, jars::double); n }
    spec eight { aborts_if false; ensures result == 8; }
}
