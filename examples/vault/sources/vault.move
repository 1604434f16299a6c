/// A vault that holds one fungible asset and issues shares in it.
module examples::vault {
    use aptos_framework::dispatchable_fungible_asset;
    use aptos_framework::fungible_asset::{Self, FungibleAsset, FungibleStore, Metadata};
    use aptos_framework::object::{Self, ExtendRef, Object};
    use std::signer;

    const ENOT_OWNER: u64 = 1;

    struct Vault has key {
        store: Object<FungibleStore>,
        custody: ExtendRef,
        /// What was paid in and not out. A gift to the store does not count, so it cannot move the price.
        assets: u64,
        shares: u64,
    }

    /// A claim on a part of the vault.
    struct Shares has store {
        count: u64,
    }

    public fun open(owner: &signer, asset: Object<Metadata>) {
        assert!(signer::address_of(owner) == @examples, ENOT_OWNER);
        let home = object::create_named_object(owner, b"vault");
        let store = fungible_asset::create_store(&home, asset);
        move_to(owner, Vault { store, custody: home.generate_extend_ref(), assets: 0, shares: 0 });
    }

    public fun deposit(payment: FungibleAsset): Shares {
        let amount = payment.amount();
        // The asset's hook runs here, and cannot reach the books.
        dispatchable_fungible_asset::deposit(Vault[@examples].store, payment);
        let vault = &mut Vault[@examples];
        let count = if (vault.shares == 0) amount else part_of(vault.shares, amount, vault.assets);
        vault.assets += amount;
        vault.shares += count;
        Shares { count }
    }

    public fun redeem(shares: Shares): FungibleAsset {
        let Shares { count } = shares;
        let vault = &mut Vault[@examples];
        let amount = part_of(vault.assets, count, vault.shares);
        vault.assets -= amount;
        vault.shares -= count;
        let (custodian, store) = (vault.custody.generate_signer_for_extending(), vault.store);
        dispatchable_fungible_asset::withdraw(&custodian, store, amount)
    }

    /// Rounds down.
    fun part_of(total: u64, part: u64, whole: u64): u64 {
        ((total as u128) * (part as u128) / (whole as u128)) as u64
    }
}
