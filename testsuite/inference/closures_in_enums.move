// A closure that waits in a variant of a stored enum.
module 0x42::closures_in_enums {
    use std::signer;

    enum Job has key, drop {
        Idle,
        Waiting { finish: |u64|u64 has store + drop },
        Done { total: u64 },
    }

    #[persistent]
    fun scale(factor: u64, x: u64): u64 { factor * x }

    fun advance(owner: &signer, input: u64) {
        let next = match (move_from<Job>(signer::address_of(owner))) {
            Idle => Job::Waiting { finish: |x| scale(input, x) },
            Waiting { finish } => Job::Done { total: finish(input) },
            Done { total: _ } => abort 1,
        };
        move_to(owner, next)
    }

    fun client_product(owner: &signer) {
        advance(owner, 6);
        advance(owner, 7)
    }
    spec client_product {
        pragma inference = none;
        let at = signer::address_of(owner);
        requires exists<Job>(at) && (Job[at] is Idle);
        aborts_if false;
        ensures Job[at] == Job::Done { total: 42 };
    }

    fun bad_client_twice(owner: &signer) { advance(owner, 6) }
    spec bad_client_twice {
        pragma inference = none;
        aborts_if !exists<Job>(signer::address_of(owner));
    }
}
