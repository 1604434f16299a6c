// Preconditions that deny each other through stored functions prove nothing.
// flag: --witness-runs=0
module 0x7::turns {
    struct Turns has key { first: || has copy + drop + store, second: || has copy + drop + store }
    spec Turns { reads_of<first> Turns; reads_of<second> Turns; }

    spec fun first_may(): bool { requires_of<Turns[@0x7].first>() }
    spec fun second_may(): bool { requires_of<Turns[@0x7].second>() }

    public fun follow() {}
    spec follow { requires second_may(); }

    public fun oppose() {}
    spec oppose { requires !first_may(); }

    public fun stand() {}

    // It returns 0.
    fun bad_follow_and_oppose(): u8 { 0 }
    spec bad_follow_and_oppose {
        requires Turns[@0x7].first == follow && Turns[@0x7].second == oppose;
        ensures first_may() ==> result == 1;
        ensures !first_may() ==> result == 1;
    }

    fun seat(owner: &signer, calm: bool) {
        move_to(owner, Turns { first: follow, second: if (calm) stand else oppose })
    }

    fun stand_alone() {}
    spec stand_alone { requires Turns[@0x7].second == stand; ensures second_may(); }
}
