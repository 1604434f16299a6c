spec examples::vault {
    use aptos_framework::fungible_asset::{ConcurrentFungibleBalance, DispatchFunctionStore};

    spec Vault {
        /// A share starts at one unit of the asset, and is never worth less.
        invariant shares <= assets;
    }

    spec fun books(): Vault { Vault[@examples] }

    spec fun place(): address { object::object_address(books().store) }

    spec fun held(): num { FungibleStore[place()].balance }

    /// The asset has no hooks, and the store keeps its balance in one field.
    spec fun is_plain(): bool {
        !exists<DispatchFunctionStore>(object::object_address(FungibleStore[place()].metadata))
            && !exists<ConcurrentFungibleBalance>(place())
    }

    /// Rounding favours the vault: the price of a share never falls.
    spec schema KeepsThePrice {
        ensures books().assets * old(books().shares) >= old(books().assets) * books().shares || old(books().shares) == 0;
    }

    spec deposit {
        include KeepsThePrice;
        ensures books().assets == old(books().assets) + fungible_asset::amount(payment);
        ensures books().shares == old(books().shares) + result.count;
        ensures old(is_plain()) ==> held() - books().assets == old(held() - books().assets);
    }

    spec redeem {
        include KeepsThePrice;
        ensures books().shares == old(books().shares) - shares.count;
        ensures old(is_plain()) ==> books().assets == old(books().assets) - fungible_asset::amount(result);
        ensures old(is_plain()) ==> held() - books().assets == old(held() - books().assets);
    }
}
