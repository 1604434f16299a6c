// A shift that wraps around gives a negative dividend, which is rounded toward zero.
module 0x7::shifted_dividend {
    fun toward_zero(_n: u8) {}
    spec toward_zero { requires _n == 33; ensures ((_n as i8) << 2) / 5 == -24; }

    fun bad_downward(_n: u8) {}
    spec bad_downward { requires _n == 33; ensures ((_n as i8) << 2) / 5 == -25; }
}

module 0x7::mixed_signs {
    spec fun half_of_first(v: vector<u64>): num { v[0] / 2 }

    fun bad_signed_elements(_v: vector<i64>) {}
    spec bad_signed_elements { requires len(_v) == 1 && _v[0] == -3; ensures half_of_first(_v) == -2; }

    fun wide_enough(_a: u8, _b: i8) {}
    spec wide_enough { requires _a == 128 && _b == 2; ensures (_a | _b) == 130; }

    fun bad_wraps(_a: u8, _b: i8) {}
    spec bad_wraps { requires _a == 128 && _b == 2; ensures (_a | _b) < 0; }
}
