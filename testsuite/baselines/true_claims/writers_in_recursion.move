// A recursive function that is not opaque may be given a closure that writes, and its caller sees that it may.
// flag: --witness-runs=0
module 0x7::accounts {
    struct Account has key { n: u8 }
    struct Rate has key { n: u8 }
    public fun clear(a: address) { Account[a].n = 0 }
}

module 0x7::walks {
    use 0x7::accounts::{Self, Account, Rate};

    fun visit(rest: vector<address>, action: |address| has copy + drop) {
        if (!rest.is_empty()) { action(rest.pop_back()); skip(rest, action) }
    }

    fun skip(rest: vector<address>, action: |address| has copy + drop) {
        if (!rest.is_empty()) { rest.pop_back(); visit(rest, action) }
    }

    fun every_other(all: vector<address>) { visit(all, accounts::clear) }

    fun rate_stays(all: vector<address>) { visit(all, accounts::clear) }
    spec rate_stays { ensures global<Rate>(@0x7) == old(global<Rate>(@0x7)); }

    // With all = [0xa, 0xb, 0xc] and 1 in each account, the one at 0xa is cleared.
    fun bad_only_the_last_changes(all: vector<address>) { visit(all, accounts::clear) }
    spec bad_only_the_last_changes {
        requires len(all) == 3 && all[2] != @0xa;
        ensures global<Account>(@0xa) == old(global<Account>(@0xa));
    }
}
