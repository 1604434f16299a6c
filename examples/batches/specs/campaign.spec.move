/// These proofs know the loops by their contracts alone.
spec examples::campaign {
    /// By induction, for any number of members.
    spec reward {
        use examples::points::Card;
        ensures forall at: address: Card[at].points >= old(Card[at].points);
        ensures forall at: address where !contains(members, at): Card[at] == old(Card[at]);
    }

    /// By unfolding. A card that is named twice counts once.
    spec pool {
        use examples::points::Card;
        ensures Card[a].points == 0 && Card[b].points == 0;
        ensures result == old(Card[a].points + (if (a == b) 0 else Card[b].points));
    }
}
