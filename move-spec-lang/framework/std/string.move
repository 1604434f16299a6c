/// UTF-8 text. Lengths and positions count bytes.
module std::string {
    use std::option::{Self, Option};
    use std::vector;

    const EINVALID_UTF8: u64 = 1;
    const EINVALID_INDEX: u64 = 2;

    struct String has copy, drop, store {
        bytes: vector<u8>,
    }

    public fun utf8(bytes: vector<u8>): String {
        if (internal_check_utf8(&bytes)) String { bytes } else abort EINVALID_UTF8
    }

    public fun try_utf8(bytes: vector<u8>): Option<String> {
        if (!internal_check_utf8(&bytes)) option::none() else option::some(String { bytes })
    }

    public fun bytes(self: &String): &vector<u8> {
        &self.bytes
    }

    public fun into_bytes(self: String): vector<u8> {
        self.bytes
    }

    public fun length(self: &String): u64 {
        vector::length(&self.bytes)
    }

    public fun is_empty(self: &String): bool {
        length(self) == 0
    }

    public fun append(self: &mut String, r: String) {
        vector::append(&mut self.bytes, into_bytes(r))
    }

    public fun append_utf8(self: &mut String, bytes: vector<u8>) {
        append(self, utf8(bytes))
    }

    public fun insert(self: &mut String, at: u64, o: String) {
        if (!can_split_at(self, at)) abort EINVALID_INDEX;
        let rest = vector::trim(&mut self.bytes, at);
        append(self, o);
        vector::append(&mut self.bytes, rest)
    }

    /// The text from `i` up to, but without, `j`.
    public fun sub_string(self: &String, i: u64, j: u64): String {
        if (i > j || !can_split_at(self, j) || !can_split_at(self, i)) abort EINVALID_INDEX;
        String { bytes: internal_sub_string(&self.bytes, i, j) }
    }

    /// Where `r` first occurs, or the length of `self`.
    public fun index_of(self: &String, r: &String): u64 {
        internal_index_of(bytes(self), bytes(r))
    }

    fun can_split_at(self: &String, position: u64): bool {
        position <= length(self) && internal_is_char_boundary(&self.bytes, position)
    }

    public native fun internal_check_utf8(v: &vector<u8>): bool;
    spec internal_check_utf8 {
        pragma opaque;
        aborts_if false;
        ensures result == spec_internal_check_utf8(v);
    }

    native fun internal_is_char_boundary(v: &vector<u8>, i: u64): bool;
    spec internal_is_char_boundary {
        pragma opaque;
        aborts_if false;
        ensures result == spec_internal_is_char_boundary(v, i);
    }

    native fun internal_sub_string(v: &vector<u8>, i: u64, j: u64): vector<u8>;
    spec internal_sub_string {
        pragma opaque;
        aborts_if false;
        ensures result == spec_internal_sub_string(v, i, j);
    }

    native fun internal_index_of(v: &vector<u8>, r: &vector<u8>): u64;
    spec internal_index_of {
        pragma opaque;
        aborts_if false;
        ensures result == spec_internal_index_of(v, r);
    }

    spec fun spec_utf8(bytes: vector<u8>): String { String { bytes } }
    spec fun spec_internal_sub_string(v: vector<u8>, i: u64, j: u64): vector<u8> { v[i..j] }
    spec fun spec_internal_check_utf8(v: vector<u8>): bool;
    spec fun spec_internal_is_char_boundary(v: vector<u8>, i: u64): bool;
    spec fun spec_internal_index_of(v: vector<u8>, r: vector<u8>): u64;
}
