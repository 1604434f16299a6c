// The built-in `error`, `mem`, `signer`, `string` and `cmp`.
module 0x42::small_modules {
    use std::cmp;
    use std::error;
    use std::mem;
    use std::signer;
    use std::string::{Self, String};

    fun only_owner(account: &signer) {
        assert!(signer::address_of(account) == @0x42, error::permission_denied(3))
    }
    spec only_owner { aborts_if signer::address_of(account) != @0x42 with 0x50003; }

    fun bad_code_is_its_category(): u64 { error::not_found(1) }
    spec bad_code_is_its_category { ensures result == error::NOT_FOUND; }

    fun take(balance: &mut u64): u64 { mem::replace(balance, 0) }
    spec take {
        aborts_if false;
        ensures result == old(balance) && balance == 0;
    }

    fun parse(bytes: vector<u8>): String { string::utf8(bytes) }
    spec parse {
        aborts_if !string::spec_internal_check_utf8(bytes) with 1;
        ensures result == string::spec_utf8(bytes);
    }

    fun bad_any_bytes_are_text(bytes: vector<u8>): String { string::utf8(bytes) }
    spec bad_any_bytes_are_text { aborts_if false; }

    fun splice(text: &mut String, at: u64, piece: String) { text.insert(at, piece) }
    spec splice { ensures string::length(text) == string::length(old(text)) + string::length(piece); }

    fun at_most(a: u64, b: u64): bool { cmp::compare(&a, &b).is_le() }
    spec at_most { ensures result == (a <= b); }

    fun bad_at_most_is_strict(a: u64, b: u64): bool { cmp::compare(&a, &b).is_le() }
    spec bad_at_most_is_strict { ensures result == (a < b); }
}
