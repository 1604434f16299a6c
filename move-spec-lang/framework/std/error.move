/// Abort codes made of a category, above bit 16, and a reason that the aborting module chooses.
module std::error {
    const INVALID_ARGUMENT: u64 = 1;
    const OUT_OF_RANGE: u64 = 2;
    const INVALID_STATE: u64 = 3;
    const UNAUTHENTICATED: u64 = 4;
    const PERMISSION_DENIED: u64 = 5;
    const NOT_FOUND: u64 = 6;
    const ABORTED: u64 = 7;
    const ALREADY_EXISTS: u64 = 8;
    const RESOURCE_EXHAUSTED: u64 = 9;
    const CANCELLED: u64 = 10;
    const INTERNAL: u64 = 11;
    const NOT_IMPLEMENTED: u64 = 12;
    const UNAVAILABLE: u64 = 13;

    public fun canonical(category: u64, reason: u64): u64 {
        reason + (category << 16)
    }

    public fun invalid_argument(r: u64): u64 { canonical(INVALID_ARGUMENT, r) }
    public fun out_of_range(r: u64): u64 { canonical(OUT_OF_RANGE, r) }
    public fun invalid_state(r: u64): u64 { canonical(INVALID_STATE, r) }
    public fun unauthenticated(r: u64): u64 { canonical(UNAUTHENTICATED, r) }
    public fun permission_denied(r: u64): u64 { canonical(PERMISSION_DENIED, r) }
    public fun not_found(r: u64): u64 { canonical(NOT_FOUND, r) }
    public fun aborted(r: u64): u64 { canonical(ABORTED, r) }
    public fun already_exists(r: u64): u64 { canonical(ALREADY_EXISTS, r) }
    public fun resource_exhausted(r: u64): u64 { canonical(RESOURCE_EXHAUSTED, r) }
    public fun internal(r: u64): u64 { canonical(INTERNAL, r) }
    public fun not_implemented(r: u64): u64 { canonical(NOT_IMPLEMENTED, r) }
    public fun unavailable(r: u64): u64 { canonical(UNAVAILABLE, r) }
}
