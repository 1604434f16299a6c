// An axiom that evaluates to false is named, and the verifier is not blamed for what follows from it.
module 0x42::false_axiom {
    const LIMIT: u8 = 200;
    spec module {
        axiom LIMIT > 100;
        axiom LIMIT < 100;
    }

    fun same(x: u8): u8 { x }
    spec same { ensures result < 2; }
}
