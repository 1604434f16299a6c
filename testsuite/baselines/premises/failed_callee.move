// A transparent callee whose own proof fails lends its callers nothing.
module 0x42::failed_callee {
    struct Fee has key { rate: u8 }
    invariant forall a: address where exists<Fee>(a): Fee[a].rate <= 100;

    fun bad_set(owner: &signer, rate: u8) { move_to(owner, Fee { rate }) }

    fun bad_caller(owner: &signer) { bad_set(owner, 101) }

    fun careful_caller(owner: &signer) { bad_set(owner, 100) }
}
