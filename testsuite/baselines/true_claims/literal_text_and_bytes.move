// ASCII literals are valid text, and a byte serializes to itself.
// flag: --witness-runs=0
module 0x7::literals {
    use std::bcs;
    use std::string;

    const SYMBOL: vector<u8> = b"GOLD";

    fun from_a_constant(): bool { string::try_utf8(SYMBOL).is_some() }
    spec from_a_constant { ensures result; }

    fun appended(): u64 { let text = string::utf8(b""); text.append_utf8(b"No. 1"); text.length() }
    spec appended { aborts_if false; ensures result == 5; }

    // 0xff occurs in no text.
    fun bad_any_literal(): string::String { string::utf8(x"41ff") }
    spec bad_any_literal { aborts_if false; }

    // These two bytes are one letter.
    fun bad_only_ascii(): bool { string::try_utf8(x"c3a9").is_some() }
    spec bad_only_ascii { ensures !result; }

    fun first_byte(x: u8): u8 { bcs::to_bytes(&(x / 2))[0] }
    spec first_byte { aborts_if false; ensures result == x / 2; }

    // With x = 1, the bytes are 1 and 0.
    fun bad_high_byte_first(x: u16): u8 { bcs::to_bytes(&x)[0] }
    spec bad_high_byte_first { ensures result == x / 256; }

    // With x = -1, the byte is 255.
    fun bad_signed_byte(x: i8): u8 { bcs::to_bytes(&x)[0] }
    spec bad_signed_byte { ensures result <= 127; }
}
