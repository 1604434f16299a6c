// Effects that the states on entry and on exit are enough to tell, also where addresses may be the same.
module 0x42::entry_and_exit_states {
    use std::signer::address_of;

    struct Purse has key { coins: u64, limit: u64 }

    fun open(owner: &signer, limit: u64) { move_to(owner, Purse { coins: 0, limit }) }

    fun close(at: address): u64 {
        let Purse { coins, limit: _ } = move_from<Purse>(at);
        coins
    }

    fun open_if_absent(owner: &signer) {
        if (!exists<Purse>(address_of(owner))) move_to(owner, Purse { coins: 0, limit: 9 })
    }

    fun hand_over(from: address, to: &signer) { move_to(to, move_from<Purse>(from)) }

    fun transfer(from: address, to: address, amount: u64) {
        Purse[from].coins -= amount;
        Purse[to].coins += amount;
    }

    fun client_pays_itself(at: address) { transfer(at, at, 1) }
    spec client_pays_itself {
        pragma inference = none;
        aborts_if !exists<Purse>(at) || Purse[at].coins == 0;
        ensures Purse[at] == old(Purse[at]);
    }

    fun client_keeps(owner: &signer) { open_if_absent(owner) }
    spec client_keeps {
        pragma inference = none;
        let at = address_of(owner);
        ensures exists<Purse>(at);
        ensures old(exists<Purse>(at)) ==> Purse[at] == old(Purse[at]);
    }

    fun bad_client_gains(from: address, to: address) { transfer(from, to, 1) }
    spec bad_client_gains {
        pragma inference = none;
        ensures Purse[to].coins > old(Purse[to].coins);
    }
}
