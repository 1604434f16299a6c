// The kinds of claims in the Aptos prover's inference tests that are false; see deviations.txt.
module 0x42::false_inferred_claims {
    struct Tally has key { count: u64 }
    struct Till has key { cash: u64 }
    struct Safe has key { cash: u64 }
    struct Hook(|u64|u64) has copy, drop;
    spec Hook {
        modifies_of<self.0> *;
        invariant forall x: u64, y: u64: ensures_of<self.0>(x, y) ==> y >= x;
    }

    // Entering the loop is no abort.
    fun bad_aborts_on_any_round(at: address, rounds: u64) {
        for (_round in 0..rounds) { Tally[at].count += 1 }
    }
    spec bad_aborts_on_any_round {
        pragma aborts_if_is_partial;
        aborts_if rounds > 0;
    }

    fun lend(at: address, hook: Hook) {
        let lent = Till[at].cash;
        Till[at].cash = 0;
        let returned = (hook.0)(lent);
        if (exists<Safe>(at)) Safe[at].cash += returned else Till[at].cash += returned
    }
    spec lend { ensures !exists<Safe>(at) ==> Till[at].cash >= old(Till[at].cash); }

    // The hook may publish a `Safe`, which then gets the cash.
    fun bad_till_never_shrinks(at: address, hook: Hook) { lend(at, hook) }
    spec bad_till_never_shrinks {
        requires !exists<Safe>(at);
        ensures Till[at].cash >= old(Till[at].cash);
    }
}
