// A round may have several steps, guards and writes, and other steps may come before and after the loop.
module 0x7::payroll {
    struct Wallet has key { cents: u8 }

    fun debit(at: address, cents: u8) { Wallet[at].cents -= cents }
    fun credit(at: address, cents: u8) { Wallet[at].cents += cents }

    fun pay_all(from: address, to: vector<address>, cents: u8) {
        to.for_each(|at| { debit(from, cents); credit(at, cents) })
    }
    spec pay_all {
        pragma opaque;
        aborts_if exists i in 0..len(to):
            (S[i] |~ aborts_of<debit>(from, cents)) || (T[i] |~ aborts_of<credit>(to[i], cents));
        ensures forall i in 0..len(to):
            (S[i]..T[i] |~ ensures_of<debit>(from, cents)) && (T[i]..S[i + 1] |~ ensures_of<credit>(to[i], cents));
        ensures S[len(to)].. |~ same_memory();
    }

    fun only_the_payer_loses(from: address, to: vector<address>, other: address) { pay_all(from, to, 2) }
    spec only_the_payer_loses { ensures other != from ==> Wallet[other].cents >= old(Wallet[other].cents); }

    fun bad_nobody_loses(from: address, to: vector<address>) { pay_all(from, to, 2) }
    spec bad_nobody_loses { ensures Wallet[from].cents >= old(Wallet[from].cents); }

    fun top_up(all: &vector<address>) {
        for (i in 0..all.length()) { if (Wallet[all[i]].cents < 5) Wallet[all[i]].cents = 5 }
    }
    spec top_up {
        pragma opaque;
        ensures forall i in 0..len(all): (S[i] |~ Wallet[all[i]].cents < 5) ==>
            (S[i]..S[i + 1] |~ update<Wallet>(all[i], Wallet { cents: 5 }));
        ensures S[len(all)].. |~ same_memory();
    }

    fun topped_up(a: address, b: address) { top_up(&vector[a, b]) }
    spec topped_up { ensures Wallet[a].cents >= 5 && (old(Wallet[b].cents) == 9 ==> Wallet[b].cents == 9); }

    fun with_fees(from: address, to: &vector<address>) {
        debit(from, 1);
        for (i in 0..to.length()) { credit(to[i], 1) };
        debit(from, 2)
    }
    spec with_fees {
        ensures ..S[0] |~ ensures_of<debit>(from, 1);
        ensures forall i in 0..len(to): S[i]..S[i + 1] |~ ensures_of<credit>(to[i], 1);
        ensures S[len(to)].. |~ ensures_of<debit>(from, 2);
    }

    fun bad_fee_left_out(from: address, to: &vector<address>) {
        debit(from, 1);
        for (i in 0..to.length()) { credit(to[i], 1) }
    }
    spec bad_fee_left_out {
        ensures forall i in 0..len(to): S[i]..S[i + 1] |~ ensures_of<credit>(to[i], 1);
        ensures S[len(to)].. |~ same_memory();
    }

    // A definition assumes nothing, not even that its steps are possible.
    fun bad_impossible_step(to: &vector<address>) { let _ = to; }
    spec bad_impossible_step { ensures forall i in 0..len(to): S[i]..S[i + 1] |~ ensures_of<debit>(to[i], 255); }
}
