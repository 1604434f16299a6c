// Only a literal without a suffix has no width.
module 0x7::shifted_literals {
    fun unbounded(_n: u8) {}
    spec unbounded { requires _n == 254; ensures (4 << _n) == MAX_U256 + 1; ensures (4u256 << _n) == 0; }

    fun bad_suffix(_n: u8) {}
    spec bad_suffix { requires _n == 254; ensures (4u256 << _n) > 0; }

    inline fun scaled(n: u8): u256 { 4 << n }

    fun bad_code(_n: u8) {}
    spec bad_code { requires _n == 254; ensures scaled(_n) > 0; }
}
