/// A market maker whose price curve is a function value stored in the pool.
///
/// After the running example of "Formal Verification of Imperative First-Class Functions in Move" by Grieskamp,
/// Zhang, Kashyap and Silverman. The invariants of `Pool` are proved wherever a pool is made, and are all that `sell`
/// knows about the curve.
module examples::pool {
    use examples::curves;

    struct Pool has key {
        base: u64,
        quote: u64,
        /// From the two reserves and the amount paid in, to the amount paid out.
        curve: |u64, u64, u64| u64 has copy + drop + store,
    }
    spec Pool {
        // A curve may consult any resource, so each law has to hold in every state S.
        reads_of<self.curve> *;

        // It always names a price,
        invariant forall S in *, base: u64, quote: u64, paid: u64:
            S |~ !aborts_of<self.curve>(base, quote, paid);

        // which the pool can afford,
        invariant forall S in *, base: u64, quote: u64, paid: u64:
            S.. |~ result_of<self.curve>(base, quote, paid) <= quote;

        // which does not fall when the trader pays more,
        invariant forall S in *, base: u64, quote: u64, less: u64, more: u64:
            S.. |~ less <= more ==>
                result_of<self.curve>(base, quote, less) <= result_of<self.curve>(base, quote, more);

        // and which never shrinks the product of the reserves.
        invariant forall S in *, base: u64, quote: u64, paid: u64:
            S.. |~ base * quote <= (base + paid) * (quote - result_of<self.curve>(base, quote, paid));
    }

    public fun without_fee(base: u64, quote: u64): Pool {
        Pool { base, quote, curve: curves::constant_product }
    }

    /// The closure captures the address at which the fee is kept.
    public fun with_fee(base: u64, quote: u64, operator: address): Pool {
        Pool { base, quote, curve: |base, quote, paid| curves::after_fee(operator, base, quote, paid) }
    }

    /// Takes `paid` of the base asset and returns what that buys of the other.
    public fun sell(pool: &mut Pool, paid: u64): u64 {
        let bought = (pool.curve)(pool.base, pool.quote, paid);
        pool.quote -= bought;
        pool.base += paid;
        bought
    }
    spec sell {
        // Neither the curve nor the subtraction can abort.
        aborts_if pool.base + paid > MAX_U64;
        ensures result == old(result_of<pool.curve>(pool.base, pool.quote, paid));
        ensures old(pool.base * pool.quote) <= pool.base * pool.quote;
    }
}
