// A function that leaves an invariant to its caller does so by whatever way its value travels.
// flag: --witness-runs=0
module 0x7::pairs {
    friend 0x7::dance;
    struct Left has key {}
    struct Right has key {}
    invariant [suspendable] forall a: address: exists<Left>(a) == exists<Right>(a);

    friend fun drop_left(a: address) { let Left {} = move_from<Left>(a); }
    spec drop_left { pragma delegate_invariants_to_caller; }

    public fun look(a: address) { assert!(exists<Left>(a)) }
    public fun has_right(a: address): bool { exists<Right>(a) }
}

module 0x7::dance {
    use 0x7::pairs::{Self, Left, Right};

    fun visit(step: |address| has drop, a: address) { step(a) }
    spec visit { pragma opaque; modifies_of<step> *; ensures ensures_of<step>(a); }

    // With n = 0 and both resources at `a`, only `Right` is left.
    fun bad_chosen_by_a_test(n: u8, a: address) {
        let step: |address| has drop = pairs::look;
        if (n == 0) step = pairs::drop_left;
        visit(step, a)
    }

    // With both resources at `a`, only `Right` is left.
    fun bad_taken_from_a_vector(a: address) {
        let steps: vector<|address| has drop> = vector[pairs::drop_left];
        first_of(steps, a)
    }

    fun first_of(steps: vector<|address| has drop>, a: address) { (steps.pop_back())(a) }
    spec first_of { pragma opaque; }

    fun only_looks(a: address) { visit(pairs::look, a) }
    spec only_looks { ensures exists<Left>(a) == exists<Right>(a); }
}
