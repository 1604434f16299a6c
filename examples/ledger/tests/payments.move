#[test_only]
module examples::payments {
    use examples::ledger;

    #[test(issuer = @examples, holder = @0xa11)]
    fun tokens_move_and_burn(issuer: &signer, holder: &signer) {
        ledger::open(issuer);
        ledger::mint(issuer, @0xa11, 10);
        ledger::transfer(holder, @0xb0b, 4);
        ledger::burn(holder, 1);
        assert!(ledger::balance(@0xa11) == 5 && ledger::balance(@0xb0b) == 4);
    }
}
