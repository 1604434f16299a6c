// A function that owes nothing on any path owes nothing at any instance.
module 0x7::routes {
    struct Hop<phantom T> has key { uses: u64 }
    struct Toll has drop { paid: u64 }
    spec Toll { invariant paid > 0; }

    fun hop<T>() { Hop<T>[@0x7].uses += 1 }

    fun long<A, B, C, D, E, F, G, H>() {
        hop<A>(); hop<B>(); hop<C>(); hop<D>(); hop<E>(); hop<F>(); hop<G>(); hop<H>()
    }

    // The branch is dead while the two types differ.
    fun bad_free_ride<A, B>() {
        Hop<A>[@0x7].uses = 0;
        Hop<B>[@0x7].uses = 1;
        if (Hop<A>[@0x7].uses == 1) { Toll { paid: 0 }; }
    }
}
