// A closure in a struct's field, and in a wrapper.
module 0x42::closures_in_fields {
    struct Curve(|u64|u64 has store + copy + drop) has store, copy, drop;
    struct Shop has key { curve: Curve, sold: u64, takings: u64 }

    #[persistent]
    fun linear(slope: u64, sold: u64): u64 { slope * (sold + 1) }

    fun open(owner: &signer, slope: u64) {
        move_to(owner, Shop { curve: Curve(|sold| linear(slope, sold)), sold: 0, takings: 0 })
    }

    fun sell(at: address): u64 {
        let shop = &mut Shop[at];
        let price = (shop.curve.0)(shop.sold);
        shop.sold += 1;
        shop.takings += price;
        price
    }

    fun client_second_price(owner: &signer): u64 {
        open(owner, 5);
        sell(std::signer::address_of(owner));
        sell(std::signer::address_of(owner))
    }
    spec client_second_price {
        pragma inference = none;
        aborts_if exists<Shop>(std::signer::address_of(owner));
        ensures result == 10 && Shop[std::signer::address_of(owner)].takings == 15;
    }

    fun bad_client_free(at: address): u64 { sell(at) }
    spec bad_client_free {
        pragma inference = none;
        ensures Shop[at].takings == old(Shop[at].takings);
    }
}
