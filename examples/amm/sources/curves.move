/// Price curves for `examples::pool`. They have no contracts: the verifier reads their bodies.
module examples::curves {
    /// Fees are counted in basis points.
    const WHOLE: u64 = 10000;
    const DEFAULT_FEE: u64 = 30;

    struct Fee has key {
        points: u64,
    }

    public fun constant_product(base: u64, quote: u64, paid: u64): u64 {
        if (paid == 0) return 0;
        let new_base = (base as u128) + (paid as u128);
        ((quote as u128) * (paid as u128) / new_base) as u64
    }

    /// Keeps the operator's fee and prices the rest.
    public fun after_fee(operator: address, base: u64, quote: u64, paid: u64): u64 {
        let share = WHOLE - fee_of(operator);
        constant_product(base, quote, ((paid as u128) * (share as u128) / (WHOLE as u128)) as u64)
    }

    /// Falls back on the default, because a curve must not abort. `noncompliant_pool` shows what happens otherwise.
    fun fee_of(operator: address): u64 {
        if (exists<Fee>(operator) && Fee[operator].points <= WHOLE) Fee[operator].points else DEFAULT_FEE
    }
}
