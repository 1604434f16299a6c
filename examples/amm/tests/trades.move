#[test_only]
module examples::trades {
    use examples::pool::{Self, Pool};

    #[test]
    fun a_fee_lowers_the_price(): (Pool, Pool) {
        let (free, charged) = (pool::without_fee(1000, 1000), pool::with_fee(1000, 1000, @examples));
        assert!(pool::sell(&mut free, 1000) == 500);
        assert!(pool::sell(&mut charged, 1000) == 499);
        (free, charged)
    }
}
