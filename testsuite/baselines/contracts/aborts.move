module 0x7::aborts {
    fun share(total: u8, parts: u8): u8 { assert!(total > 0, 4); total / parts }
    spec share { aborts_if total == 0 with 4; aborts_if parts == 0 with EXECUTION_FAILURE; }

    fun bad_wrong_code(total: u8) { assert!(total > 0, 4) }
    spec bad_wrong_code { aborts_if total == 0 with 5; }

    fun bad_misses_a_case(total: u8, parts: u8): u8 { share(total, parts) }
    spec bad_misses_a_case { aborts_if total == 0; }

    fun some_cases(total: u8, parts: u8): u8 { share(total, parts) }
    spec some_cases { pragma aborts_if_is_partial; aborts_if total == 0; }

    fun bad_does_not_abort(total: u8): u8 { total }
    spec bad_does_not_abort { pragma aborts_if_is_partial; aborts_if total == 0; }

    fun listed(total: u8, parts: u8): u8 { share(total, parts) }
    spec listed { aborts_with 4, EXECUTION_FAILURE; }

    fun bad_unlisted(total: u8, parts: u8): u8 { share(total, parts) }
    spec bad_unlisted { aborts_with 4; }

    fun bad_strict(x: u8): u8 { x + 1 }
    spec bad_strict { pragma aborts_if_is_strict; }
}
