/// A search loop that is verified once, for every predicate. Its callers need no loop invariant.
///
/// After the `find` example of "Formal Verification of Imperative First-Class Functions in Move" by Grieskamp, Zhang,
/// Kashyap and Silverman.
module examples::search {
    /// The first position whose item `accepts` likes, or the number of items.
    public fun find<Item>(items: &vector<Item>, accepts: |&Item| bool has copy + drop): u64 {
        let position = 0;
        while (position < items.length() && !accepts(&items[position])) {
            position += 1
        } spec {
            invariant position <= len(items);
            invariant forall earlier in 0..position: !result_of<accepts>(items[earlier]);
        };
        position
    }
    spec find {
        pragma opaque;
        ensures result <= len(items);
        ensures result < len(items) ==> result_of<accepts>(items[result]);
        ensures forall earlier in 0..result: !result_of<accepts>(items[earlier]);
    }

    struct Bid has copy, drop {
        bidder: address,
        price: u64,
    }

    /// The lambda captures `reserve` and needs no specification of its own.
    public fun first_acceptable(bids: &vector<Bid>, reserve: u64): u64 {
        find(bids, |bid| bid.price >= reserve)
    }
    spec first_acceptable {
        ensures result < len(bids) ==> bids[result].price >= reserve;
        ensures forall earlier in 0..result: bids[earlier].price < reserve;
    }
}
