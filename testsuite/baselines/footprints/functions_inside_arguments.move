// A function value may touch memory whatever it is wrapped in when it is passed.
// flag: --witness-runs=0
module 0x7::lamp {
    struct Lamp has key { lit: bool }
    public fun light() { Lamp[@0x7].lit = true }
    public fun is_lit(): bool { Lamp[@0x7].lit }
}

module 0x7::wrapped {
    use std::option::{Self, Option};
    use 0x7::lamp::{Self, Lamp};

    spec fun lit(): bool { global<Lamp>(@0x7).lit }

    struct Parcel<T> has drop { content: T }

    fun deliver<T>(parcel: Parcel<T>, open: |T|) { let Parcel { content } = parcel; open(content) }
    spec deliver { pragma opaque; }

    // It lights the lamp.
    fun bad_in_a_generic_struct() { deliver<|| has drop>(Parcel { content: lamp::light }, |action| action()) }
    spec bad_in_a_generic_struct { requires !lit(); ensures !lit(); }

    fun plain_content() { deliver<u8>(Parcel { content: 1 }, |_n| ()) }
    spec plain_content { requires !lit(); ensures !lit(); }

    // With a `take` that calls what it is given, it lights the lamp.
    fun bad_in_an_option(take: |Option<|| has drop>|) { take(option::some(lamp::light)) }
    spec bad_in_an_option { requires !lit(); ensures !lit(); }

    // With an `ask` that calls the first element and a dark lamp, the answers are false and true.
    fun bad_reader_in_a_vector(ask: |&vector<||bool has copy + drop>|bool has copy + drop): bool {
        let readers: vector<||bool has copy + drop> = vector[lamp::is_lit];
        let before = ask(&readers);
        lamp::light();
        before == ask(&readers)
    }
    spec bad_reader_in_a_vector { ensures result; }

    fun numbers_in_a_vector(ask: |&vector<u8>|bool has copy + drop): bool {
        let numbers = vector[1];
        let before = ask(&numbers);
        lamp::light();
        before == ask(&numbers)
    }
    spec numbers_in_a_vector { ensures result; }

    fun relay<T>(source: ||T, sink: |T|) { sink(source()) }
    spec relay { pragma opaque; }

    fun switch(): || has drop { lamp::light }

    // It lights the lamp.
    fun bad_from_one_value_to_another() { relay<|| has drop>(switch, |action| action()) }
    spec bad_from_one_value_to_another { ensures lit() == old(lit()); }
}
