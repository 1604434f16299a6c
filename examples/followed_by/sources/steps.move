/// Two unknown steps in a row. A state label names the moment between them.
///
/// After the `followed_by` example of "Formal Verification of Imperative First-Class Functions in Move" by Grieskamp,
/// Zhang, Kashyap and Silverman.
module examples::steps {
    struct Invoice has drop {
        due: u64,
    }

    public fun followed_by(first: |&mut Invoice|, second: |&mut Invoice|, invoice: &mut Invoice) {
        first(invoice);
        second(invoice)
    }
    spec followed_by {
        pragma opaque;
        ensures exists Between in *:
            (..Between |~ ensures_of<first>(invoice)) && (Between.. |~ ensures_of<second>(invoice));
    }

    fun apply_discount(invoice: &mut Invoice) {
        invoice.due -= invoice.due / 10
    }

    fun add_shipping(invoice: &mut Invoice) {
        invoice.due += 5
    }

    /// The contract of `followed_by` is enough to show that shipping is not discounted.
    public fun check_out(invoice: &mut Invoice) {
        followed_by(apply_discount, add_shipping, invoice)
    }
    spec check_out {
        ensures invoice.due == old(invoice.due - invoice.due / 10) + 5;
    }

    #[test]
    fun shipping_is_not_discounted() {
        let invoice = Invoice { due: 100 };
        check_out(&mut invoice);
        assert!(invoice.due == 95);
    }
}
