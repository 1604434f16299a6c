module examples::points {
    struct Card has key {
        points: u64
    }

    public fun open(owner: &signer) {
        move_to(owner, Card { points: 0 })
    }

    public fun stamp(at: address) {
        Card[at].points += 1
    }

    /// Empties the card into a pot, and returns the pot.
    public fun redeem(pot: u64, at: address): u64 {
        let points = Card[at].points;
        Card[at].points = 0;
        pot + points
    }
}
