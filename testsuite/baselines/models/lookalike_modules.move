// Only the framework's modules get its models.
module 0x7::bcs {
    spec native fun serialize<T>(value: &T): vector<u8>;

    fun same(a: u8, b: u8) {}
    spec same { ensures a == b ==> serialize(a) == serialize(b); }

    fun bad_injective(a: u8, b: u8) {}
    spec bad_injective { ensures serialize(a) == serialize(b) ==> a == b; }
}
