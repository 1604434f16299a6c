// Claims on which the Aptos prover gives the other answer; `deviations.txt` has the reasons.
module 0x1::type_info {
    struct TypeInfo has drop { account_address: address, module_name: vector<u8>, struct_name: vector<u8> }
    struct Wrapper<phantom T> {}

    native fun type_of<T>(): TypeInfo;

    fun name(): vector<u8> { type_of<Wrapper<u8>>().struct_name }
    spec name { ensures result == b"Wrapper<u8>"; }

    fun bad_name_without_arguments(): vector<u8> { name() }
    spec bad_name_without_arguments { ensures result == b"Wrapper"; }
}

module 0x7::differences {
    fun bad_absent_index_aborts(v: &mut vector<u8>) { let (_, index) = v.index_of(&7); v.remove(index); }
    spec bad_absent_index_aborts { ensures old(contains(v, 7)); }

    fun cast_has_one_value(_x: u16) {}
    spec cast_has_one_value { ensures (_x as u8) == (_x as u8); }

    fun any_large(v: &vector<u8>, is_large: |u8|bool has copy + drop): bool {
        for (i in 0..v.length()) { if (is_large(v[i])) return true } spec {
            invariant forall j in 0..i: !result_of<is_large>(v[j]);
        };
        false
    }
    spec any_large { pragma opaque; ensures result == (exists j in 0..len(v): result_of<is_large>(v[j])); }

    fun finds_the_witness(): bool { any_large(&vector[1, 9], |x| x > 5) }
    spec finds_the_witness { ensures result; }

    inline fun halve(x: u8): u8 { spec { assert x % 2 == 0; }; x / 2 }
    fun halves_even(): u8 { halve(4) }
    fun bad_halves_odd(): u8 { halve(5) }

    spec schema Never { requires false; }
    spec module { apply Never to unreachable; }
    fun unreachable() {}
    fun bad_calls_it() { unreachable() }
}
