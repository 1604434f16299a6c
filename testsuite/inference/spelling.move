// What the Aptos compiler refuses is said in another way.
module 0x42::spelling {
    use std::option::extract;
    use std::signer;

    const ETOO_LOW: u64 = 4;

    struct Roll has key { names: vector<address>, fee: u64 }
    struct Mask has drop { bits: u128 }

    // It hides the built-in `contains`.
    fun contains(roll: &Roll, who: address): bool { roll.names.contains(&who) }

    // No `let` may stand in a `modifies`, and an abort has its code.
    fun lower_fee(owner: &signer, by: u64) {
        let at = signer::address_of(owner);
        assert!(Roll[at].fee >= by, ETOO_LOW);
        Roll[at].fee -= by
    }

    fun take(slot: &mut std::option::Option<u64>): u64 { extract(slot) }

    fun split(n: u64): (u64, u64) { (n / 3, n % 3) }
    fun spread(n: u64): u64 { let (whole, rest) = split(n); whole - rest }

    fun has_bit(mask: &Mask, at: u8, limit: u128): bool { (at as u128) < limit && mask.bits & limit != 0 }

    // `len` is a local here, and `old` takes only the parameter.
    fun clear(roll: &mut Roll) {
        let len = roll.names.length();
        for (i in 0..len) { roll.names[i] = @0x0 }
    }

    fun count_up(limit: u8): u8 {
        let n = 0;
        loop { if (n >= limit) break; n += 1 };
        n
    }

    // Its invariant needs `old(n)`, so the prover is left to find it.
    fun tripled(n: u8): u64 {
        let sum = 0;
        while (n > 0) { sum += 3; n -= 1 };
        sum
    }
}
