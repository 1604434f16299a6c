/// A token whose balances are kept in one table. `specs/` proves that they add up to the supply.
module examples::ledger {
    use aptos_std::table::{Self, Table};
    use std::signer;

    const ENOT_ISSUER: u64 = 1;

    struct Ledger has key {
        balances: Table<address, u64>,
        supply: u64,
    }

    public entry fun open(issuer: &signer) {
        assert_issuer(issuer);
        move_to(issuer, Ledger { balances: table::new(), supply: 0 });
    }

    public entry fun mint(issuer: &signer, to: address, amount: u64) {
        assert_issuer(issuer);
        let ledger = &mut Ledger[@examples];
        ledger.supply += amount;
        credit(&mut ledger.balances, to, amount);
    }

    public entry fun burn(holder: &signer, amount: u64) {
        let ledger = &mut Ledger[@examples];
        *ledger.balances.borrow_mut(signer::address_of(holder)) -= amount;
        ledger.supply -= amount;
    }

    public entry fun transfer(holder: &signer, to: address, amount: u64) {
        let balances = &mut Ledger[@examples].balances;
        *balances.borrow_mut(signer::address_of(holder)) -= amount;
        credit(balances, to, amount);
    }

    #[view]
    public fun balance(holder: address): u64 {
        let balances = &Ledger[@examples].balances;
        if (balances.contains(holder)) *balances.borrow(holder) else 0
    }

    fun credit(balances: &mut Table<address, u64>, to: address, amount: u64) {
        if (!balances.contains(to)) balances.add(to, 0);
        *balances.borrow_mut(to) += amount;
    }

    fun assert_issuer(issuer: &signer) {
        assert!(signer::address_of(issuer) == @examples, ENOT_ISSUER);
    }
}
