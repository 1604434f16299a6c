// Small ranges are written out only while their product is small too.
module 0x7::many_small_ranges {
    fun wide(limit: u8) {}
    spec wide {
        requires limit > 105;
        ensures forall a in 0..16, b in 0..16, c in 0..16, d in 0..16, e in 0..16, f in 0..16, g in 0..16:
            a + b + c + d + e + f + g < limit;
    }

    fun bad_narrow(limit: u8) {}
    spec bad_narrow {
        ensures forall a in 0..16, b in 0..16, c in 0..16, d in 0..16, e in 0..16, f in 0..16, g in 0..16:
            a + b + c + d + e + f + g < limit;
    }
}
