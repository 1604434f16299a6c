#[test_only]
module examples::loans {
    use examples::lender;

    fun open_with_cash(admin: &signer) {
        lender::open(admin);
        lender::deposit(@examples, lender::mint(5000));
    }

    #[test(admin = @examples)]
    fun an_honest_borrower_pays_the_fee(admin: &signer) {
        open_with_cash(admin);
        lender::flash_loan(@examples, 2000, |loan| { loan.merge(lender::mint(2)); loan });
    }

    #[test(admin = @examples)]
    #[expected_failure(major_status = 4037, location = examples::lender)]
    fun the_vm_stops_a_deposit_of_the_loan(admin: &signer) {
        open_with_cash(admin);
        lender::flash_loan(@examples, 2000, |loan| { lender::deposit(@examples, loan); lender::mint(2) });
    }
}
