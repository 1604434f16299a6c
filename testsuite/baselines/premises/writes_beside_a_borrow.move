// A callee's own `move_to` is not stopped by a borrow, also where its footprint is "anything".
module 0x7::writes_beside_a_borrow {
    struct Tank has key { level: u8 }
    spec Tank { invariant level < 10; }
    struct Gauge has drop { read: ||u8 has copy + drop }

    fun install(owner: &signer, gauge: &Gauge) { move_to(owner, Tank { level: (gauge.read)() % 10 }) }
    spec install { pragma opaque; }

    fun bad_no_new_tank(owner: &signer, gauge: &Gauge, other: address): bool {
        let had = exists<Tank>(other);
        let tank = &mut Tank[@0x7];
        tank.level = 10;
        install(owner, gauge);
        tank.level = 0;
        had == exists<Tank>(other)
    }
    spec bad_no_new_tank { ensures result; }
}

module 0x7::huge_types {
    struct Tag<phantom T> has key {}
    struct Four<phantom A, phantom B, phantom C, phantom D> {}

    fun tag<T>(owner: &signer) { move_to(owner, Tag<Four<T, T, T, T>> {}) }
    fun tag_16<T>(owner: &signer) { tag<Four<T, T, T, T>>(owner) }
    fun bad_tag_64(owner: &signer) { tag_16<Four<u8, u8, u8, u8>>(owner) }
    fun bad_caller(owner: &signer) { bad_tag_64(owner) }
}
