// A state that `exists S in *` or a free label stands for meets the ranges and invariants of every state.
// flag: --witness-runs=0
module 0x7::lift {
    struct Floor has key { n: i8 }
    struct Load has key { weights: vector<u8> }
    invariant forall a: address where exists<Load>(a): len(Load[a].weights) <= 4;

    spec fun overloaded(a: address): bool { exists<Load>(a) && len(Load[a].weights) > 4 }

    fun bad_global_invariant(_a: address) {}
    spec bad_global_invariant { ensures exists S in *: S |~ overloaded(_a); }

    fun bad_free_label(a: address) { Floor[a].n = 0 }
    spec bad_free_label { ensures S |~ (exists<Floor>(a) && Floor[a].n < -128); }

    fun bad_denied_forall(_a: address) {}
    spec bad_denied_forall { ensures !(forall S in *: S |~ !overloaded(_a)); }

    fun bad_element_of_an_argument(_v: &mut vector<u8>) {}
    spec bad_element_of_an_argument { ensures exists S in *: S |~ (len(_v) == 1 && _v[0] == 300); }

    fun passes_through(a: address) { ground(a); Floor[a].n = 3 }
    spec passes_through { ensures exists S in *: S |~ Floor[a].n == 0; }

    fun ground(a: address) { Floor[a].n = 0 }

    fun no_state_is_overloaded(_a: address) {}
    spec no_state_is_overloaded { ensures forall S in *: S |~ !overloaded(_a); }

    struct Door has key { open: bool, moving: bool }
    spec Door { invariant !(open && moving); }

    fun bad_below_the_range() {}
    spec bad_below_the_range { ensures exists S in *: S |~ Floor[@0x7].n == -129; }

    fun bad_two_states_apart() {}
    spec bad_two_states_apart { ensures exists S in *, T in *: (S |~ Floor[@0x7].n) - (T |~ Floor[@0x7].n) == 256; }

    fun bad_data_invariant() {}
    spec bad_data_invariant {
        ensures exists S in *: S |~ (exists<Door>(@0x7) && Door[@0x7].open && Door[@0x7].moving);
    }
}
