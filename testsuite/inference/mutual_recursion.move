// Each function of a cycle is told in terms of the other's predicates.
module 0x42::mutual_recursion {
    fun ping(n: u64): u64 { if (n == 0) 0 else pong(n - 1) + 1 }

    fun pong(n: u64): u64 { if (n == 0) 0 else ping(n - 1) + 2 }

    fun client_two(): u64 { ping(2) }
    spec client_two {
        pragma inference = none;
        aborts_if false;
        ensures result == 3;
    }

    fun bad_client_two(): u64 { pong(1) }
    spec bad_client_two {
        pragma inference = none;
        ensures result == 1;
    }
}
