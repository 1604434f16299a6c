/// Binary Canonical Serialization.
module std::bcs {
    use std::option::Option;

    public native fun to_bytes<MoveValue>(v: &MoveValue): vector<u8>;

    /// The length of `to_bytes(v)`.
    public native fun serialized_size<MoveValue>(v: &MoveValue): u64;

    /// The length that all values of the type serialize to, if they share one.
    public native fun constant_serialized_size<MoveValue>(): Option<u64>;

    /// What `to_bytes` returns.
    spec native fun serialize<MoveValue>(v: &MoveValue): vector<u8>;
}
