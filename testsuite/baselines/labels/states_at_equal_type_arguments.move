// Where two memories are one, there are fewer states to choose from.
// flag: --witness-runs=0
module 0x7::flags {
    struct Flag<phantom T> has key { on: bool }

    fun bad_apart<A, B>() {}
    spec bad_apart { ensures exists S in *: S |~ exists<Flag<A>>(@0x7) && !exists<Flag<B>>(@0x7); }

    fun together<A, B>() {}
    spec together { ensures forall S in *: S |~ exists<Flag<A>>(@0x7) || !exists<Flag<A>>(@0x7); }
}
