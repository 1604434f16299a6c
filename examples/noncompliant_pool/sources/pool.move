/// This package fails on purpose: its curve aborts if the operator has no fee, or one above 100%, and a pool demands a
/// curve that never aborts. The error is reported where the pool is made. `amm` has the repaired curve.
///
/// After the non-compliant pool of "Formal Verification of Imperative First-Class Functions in Move" by Grieskamp,
/// Zhang, Kashyap and Silverman.
module examples::pool {
    struct Pool has key {
        base: u64,
        quote: u64,
        curve: |u64, u64, u64| u64 has copy + drop + store,
    }
    spec Pool {
        reads_of<self.curve> *;
        invariant forall S in *, base: u64, quote: u64, paid: u64:
            S |~ !aborts_of<self.curve>(base, quote, paid);
    }

    struct Fee has key {
        points: u64,
    }

    public fun after_fee(operator: address, base: u64, quote: u64, paid: u64): u64 {
        let net = (paid as u128) * ((10000 - Fee[operator].points) as u128) / 10000;
        if (net == 0) 0 else ((quote as u128) * net / ((base as u128) + net)) as u64
    }

    public fun with_fee(base: u64, quote: u64, operator: address): Pool {
        Pool { base, quote, curve: |base, quote, paid| after_fee(operator, base, quote, paid) }
    }
}
