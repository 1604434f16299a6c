#[test_only]
module examples::searches {
    use examples::search;

    #[test]
    fun the_first_match_is_found() {
        let least = 5;
        assert!(search::find(&vector[3u64, 8, 9], |item| *item >= least) == 1);
    }
}
