// A data invariant that ranges over another struct is proved for all values of that struct.
// flag: --witness-runs=0
module 0x7::ranks {
    struct Rank has drop { n: u8 }

    struct Top has drop { n: u8 }
    spec Top { invariant forall rank: Rank: rank.n <= n; }

    fun top(): Top { Top { n: 255 } }

    // `Rank { n: 255 }` is higher.
    fun bad_second_best(): Top { Top { n: 254 } }
}
