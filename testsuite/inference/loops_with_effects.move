// A loop that changes memory gets a contract over a sequence of states.
module 0x7::jars {
    struct Jar has key { beans: u8 }

    public fun add(at: address, beans: u8) { Jar[at].beans += beans }
    public fun take(at: address, beans: u8) { Jar[at].beans -= beans }
    public fun swap(held: u8, at: address): u8 { let beans = Jar[at].beans; Jar[at].beans = held; beans }
    public fun take_one(at: address): u8 { take(at, 1); Jar[at].beans }

    fun share(from: address, to: &vector<address>, beans: &vector<u8>) {
        assert!(to.length() == beans.length(), 1);
        for (i in 0..to.length()) { take(from, beans[i]); add(to[i], beans[i]) }
    }

    fun fill(all: vector<address>) { all.for_each(|at| if (Jar[at].beans < 4) Jar[at].beans = 9) }

    fun weigh(all: &vector<address>): vector<u8> { all.map_ref(|at| take_one(*at)) }

    fun drain(at: address, most: u8): u8 {
        let taken = 0;
        while (taken < most && take_one(at) > 0) { taken += 1 };
        taken
    }
}

module 0x7::loops {
    use 0x7::jars::{Self, Jar};

    fun fold(all: &vector<address>, first: u8, f: |u8, address|u8 has copy + drop): u8 {
        let value = first;
        for (i in 0..all.length()) { value = f(value, all[i]) };
        value
    }

    fun total(times: u8, f: ||u8 has copy + drop): u8 {
        let sum = 0;
        for (_i in 0..times) { sum += f() };
        sum
    }

    fun pass_along(a: address, b: address): u8 { fold(&vector[a, b], 7, jars::swap) }
    spec pass_along { pragma inference = none; ensures a != b ==> Jar[b].beans == old(Jar[a].beans); }

    fun two_draws(a: address): u8 { total(2, || jars::take_one(a)) }
    spec two_draws { pragma inference = none; ensures result == 2 * old(Jar[a].beans) - 3; }
}
