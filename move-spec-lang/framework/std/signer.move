/// The authority to act for an address.
module std::signer {
    public native fun borrow_address(self: &signer): &address;

    public fun address_of(self: &signer): address {
        *borrow_address(self)
    }

    /// Whether this signer signed the transaction.
    spec native fun is_txn_signer(self: signer): bool;

    /// Whether the owner of `a` signed the transaction.
    spec native fun is_txn_signer_addr(a: address): bool;
}
