// Labels that an operation defines. The operation's side conditions remain to be proved.
module 0x7::defined {
    struct Box has key, drop { n: u8 }

    fun add(a: address) { Box[a].n += 1 }
    spec add { pragma opaque; modifies Box[a]; aborts_if !exists<Box>(a) || Box[a].n == 255; ensures update<Box>(a, Box { n: old(Box[a].n) + 1 }); }

    fun add_twice(a: address, b: address) { add(a); add(b) }
    spec add_twice {
        pragma opaque;
        modifies Box[a], Box[b];
        aborts_if aborts_of<add>(a);
        aborts_if S |~ aborts_of<add>(b);
        ensures ..S |~ ensures_of<add>(a);
        ensures S.. |~ ensures_of<add>(b);
    }

    fun same_address(a: address) { add_twice(a, a) }
    spec same_address { aborts_if !exists<Box>(a) || Box[a].n > 253; ensures Box[a].n == old(Box[a].n) + 2; }

    fun bad_second_abort_in_first_state(a: address, b: address) { add(a); add(b) }
    spec bad_second_abort_in_first_state { aborts_if aborts_of<add>(a) || aborts_of<add>(b); }

    fun reset(owner: &signer) { move_from<Box>(std::signer::address_of(owner)); move_to(owner, Box { n: 0 }) }
    spec reset {
        let a = std::signer::address_of(owner);
        ensures ..S |~ remove<Box>(a);
        ensures S.. |~ publish<Box>(a, Box { n: 0 });
    }

    fun bad_removes_what_is_absent(owner: &signer) { move_to(owner, Box { n: 0 }) }
    spec bad_removes_what_is_absent {
        let a = std::signer::address_of(owner);
        ensures ..S |~ remove<Box>(a);
        ensures S.. |~ publish<Box>(a, Box { n: 0 });
    }
}
