// Function types that differ only in their abilities are different type arguments.
// flag: --witness-runs=0
module 0x7::tags {
    struct Tag<phantom F> has key { n: u8 }
    spec module { global seen<F>: num; }
    spec fun weight<F>(): num;

    // With tags of 0, it returns 0.
    fun bad_one_resource(a: address): u8 { Tag<|u8| has drop>[a].n = 1; Tag<|u8| has copy + drop>[a].n }
    spec bad_one_resource { ensures result == 1; }

    fun two_resources(a: address): u8 {
        Tag<|u8| has drop>[a].n = 1;
        Tag<|u8| has copy + drop>[a].n = 2;
        Tag<|u8| has drop>[a].n
    }
    spec two_resources { ensures result == 1; }

    fun bad_one_ghost() {}
    spec bad_one_ghost { ensures seen<|u8| has drop> == seen<|u8| has copy>; }

    fun bad_one_uninterpreted() {}
    spec bad_one_uninterpreted { ensures weight<|u8| has drop>() == weight<|u8| has copy>(); }
}
