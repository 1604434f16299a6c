// An update is part of a function's outcome, so it cannot be defined by that outcome.
// flag: --witness-runs=0
module 0x7::toggle {
    spec module { global count: num; }

    fun bump() {}
    spec bump { update count = count + 1; ensures count == old(count) + 1; }

    fun bad_bump_unless_bumped() {}
    spec bad_bump_unless_bumped {
        update count = if (ensures_of<bump>()) count else count + 1;
    }
}
