// A dispatchable hook cannot enter a module that is running. Any other it can.
module 0x1::dispatchable_fungible_asset {
    native fun dispatchable_deposit();
    public fun deposit() { dispatchable_deposit() }
    public fun deposit_by_contract() { dispatchable_deposit() }
    spec deposit_by_contract { pragma opaque; }
}

module 0x7::prices {
    struct Price has key { n: u64 }
    public fun read(): u64 { Price[@0x7].n }
    public fun set(n: u64) { Price[@0x7].n = n }
}

module 0x7::shop {
    use 0x1::dispatchable_fungible_asset as asset;
    use 0x7::prices;

    struct Till has key { sales: u64 }

    fun sell() { asset::deposit(); asset::deposit_by_contract(); Till[@0x7].sales += 1 }
    spec sell { ensures Till[@0x7].sales == old(Till[@0x7].sales) + 1; }

    fun bad_price_stays(): bool { let before = prices::read(); asset::deposit(); prices::read() == before }
    spec bad_price_stays { ensures result; }
}

module 0x7::customer {
    fun bad_till_stays() { 0x1::dispatchable_fungible_asset::deposit() }
    spec bad_till_stays { ensures global<0x7::shop::Till>(@0x7) == old(global<0x7::shop::Till>(@0x7)); }
}
