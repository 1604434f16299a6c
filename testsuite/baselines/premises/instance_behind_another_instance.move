// The invariant applies only once `K` is `u8`, and only then can it show that `A` and `B` may be one type.
// flag: --witness-runs=0
module 0x7::pairs {
    struct Left<phantom K, phantom T> has key { n: u64 }
    struct Right<phantom K, phantom T> has key { n: u64 }

    spec module {
        invariant<T> forall a: address: !(exists<Left<u8, T>>(a) && exists<Right<u8, T>>(a));
    }

    fun bad_both<K, A, B>(s: &signer) {
        let a = std::signer::address_of(s);
        assert!(!exists<Right<K, A>>(a) && !exists<Left<K, B>>(a), 1);
        move_to(s, Left<K, A> { n: 0 });
        move_to(s, Right<K, B> { n: 0 });
    }

    fun one_after_the_other<K, A, B>(s: &signer) {
        let a = std::signer::address_of(s);
        assert!(!exists<Right<K, A>>(a), 1);
        move_to(s, Left<K, A> { n: 0 });
        assert!(!exists<Left<K, B>>(a), 2);
        move_to(s, Right<K, B> { n: 0 });
    }
}
