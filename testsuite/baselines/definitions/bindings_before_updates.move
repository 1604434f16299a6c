// A `let` in a block of code names the value that its expression has at that point.
// flag: --witness-runs=0
module 0x7::tally {
    spec module { global left: num; global right: num; }

    fun exchange() { spec { let saved = left; update left = right; update right = saved; }; }
    spec exchange { ensures left == old(right) && right == old(left); }

    // With left = 1 and right = 2, they end as 2 and 1.
    fun bad_exchange_copies() { spec { let saved = left; update left = right; update right = saved; }; }
    spec bad_exchange_copies { ensures left == right; }

    spec fun sum(): num { left + right }

    // With left = 1 and right = 0, the sum was 1.
    fun bad_through_a_helper() { spec { let was = sum(); update left = 0; update right = 0; assert was == 0; }; }
}
