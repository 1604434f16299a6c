// A function-typed field holds whatever any code can put there.
// flag: --witness-runs=0
module 0x7::fuse {
    struct Fuse has key {}
    public fun blow() { let Fuse {} = move_from<Fuse>(@0x7); }
}

module 0x7::fields {
    use std::mem;
    use 0x7::fuse::{Self, Fuse};

    struct Button has drop { press: || has copy + drop }
    fun quiet(): Button { Button { press: || () } }

    fun trade<W, P>(whole: &mut W, part: |&mut W|&mut P, other: &mut P) { mem::swap(part(whole), other) }
    spec trade { pragma opaque; }

    // It removes the fuse.
    fun bad_swapped_in() {
        let (button, action): (Button, || has copy + drop) = (quiet(), fuse::blow);
        trade(&mut button, |b| &mut b.press, &mut action);
        (button.press)()
    }
    spec bad_swapped_in { requires exists<Fuse>(@0x7); ensures exists<Fuse>(@0x7); }

    enum Lever has drop { Fixed, Wired(|| has copy + drop) }

    fun wire(action: || has copy + drop): Lever { Lever::Wired(action) }
    spec wire { pragma opaque; }

    fun convert<A, B>(input: A, by: |A|B): B { by(input) }
    spec convert { pragma opaque; }

    fun pull(lever: Lever) { match (lever) { Lever::Fixed => (), Lever::Wired(action) => action() } }

    // It removes the fuse.
    fun bad_constructor_as_a_value() { pull(convert<|| has copy + drop, Lever>(fuse::blow, wire)) }
    spec bad_constructor_as_a_value { requires exists<Fuse>(@0x7); ensures exists<Fuse>(@0x7); }

    // With n = 1, it removes the fuse.
    fun bad_captured_for_the_constructor(n: u8) {
        let action: || has copy + drop = fuse::blow;
        pull(convert(n, |k| if (k == 0) Lever::Fixed else wire(action)))
    }
    spec bad_captured_for_the_constructor { ensures exists<Fuse>(@0x7) == old(exists<Fuse>(@0x7)); }

    fun packed_here() { let button = quiet(); (button.press)(); pull(Lever::Fixed) }
    spec packed_here { requires exists<Fuse>(@0x7); ensures exists<Fuse>(@0x7); }
}
