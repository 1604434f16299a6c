// A shift that wraps around gives a negative dividend, which is rounded toward zero.
module 0x7::shifted_dividend {
    fun toward_zero(_n: u8) {}
    spec toward_zero { requires _n == 33; ensures ((_n as i8) << 2) / 5 == -24; }

    fun bad_downward(_n: u8) {}
    spec bad_downward { requires _n == 33; ensures ((_n as i8) << 2) / 5 == -25; }
}
