// `sum_of` is this verifier's own, so the file is in `specs/`, which the Aptos compiler does not read.
spec examples::ledger {
    spec Ledger {
        invariant sum_of(balances, |_, held| held) == supply;
    }

    spec fun supply(): num { Ledger[@examples].supply }

    spec fun can_spend(holder: signer, amount: u64): bool {
        let from = signer::address_of(holder);
        exists<Ledger>(@examples) && table::spec_contains(Ledger[@examples].balances, from) && balance(from) >= amount
    }

    // No balance can overflow unless the supply does.
    spec mint {
        aborts_if signer::address_of(issuer) != @examples || !exists<Ledger>(@examples);
        aborts_if supply() + amount > MAX_U64;
        ensures balance(to) == old(balance(to)) + amount;
    }

    // Nor can the supply run out before a balance does.
    spec burn {
        aborts_if !can_spend(holder, amount);
        ensures supply() == old(supply()) - amount;
    }

    spec transfer {
        let from = signer::address_of(holder);
        aborts_if !can_spend(holder, amount);
        ensures supply() == old(supply());
        ensures from != to ==> balance(to) == old(balance(to)) + amount;
        ensures forall other: address where other != from && other != to: balance(other) == old(balance(other));
    }

    spec balance {
        ensures result <= supply();
    }
}
