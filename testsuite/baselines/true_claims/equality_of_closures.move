// Closures are equal exactly if their functions, type arguments and captured values are.
// flag: --witness-runs=0
module 0x7::handlers {
    fun tagged<T>(n: u8, x: u8): u8 { n ^ x }
    fun handler<T>(n: u8): |u8|u8 has copy + drop { |x| tagged<T>(n, x) }

    fun by_captures(m: u8, n: u8): bool { handler<u8>(m) == handler<u8>(n) }
    spec by_captures { ensures result == (m == n); }

    fun by_nested_type_arguments(n: u8): bool { vector[handler<vector<u8>>(n)].contains(&handler<vector<u16>>(n)) }
    spec by_nested_type_arguments { ensures !result; }

    // With X = Y, it returns true.
    fun bad_type_parameters_differ<X, Y>(n: u8): bool { handler<X>(n) == handler<Y>(n) }
    spec bad_type_parameters_differ { ensures !result; }

    // With X = u8 and Y = bool, it returns false.
    fun bad_type_parameters_agree<X, Y>(n: u8): bool { handler<X>(n) == handler<Y>(n) }
    spec bad_type_parameters_agree { ensures result; }

    fun by_code(n: u8): bool { let own: |u8|u8 has copy + drop = |x| n ^ x; own == handler<u8>(n) }
    spec by_code { ensures !result; }

    // This lambda only forwards its arguments, so it is the same closure and the function returns true.
    fun bad_forwarding_lambda_differs(n: u8): bool {
        let own: |u8|u8 has copy + drop = |x| tagged<u8>(n, x);
        own == handler<u8>(n)
    }
    spec bad_forwarding_lambda_differs { ensures !result; }
}
