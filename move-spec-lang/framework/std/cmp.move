/// The total order on the values of any type.
module std::cmp {
    enum Ordering has copy, drop {
        Less,
        Equal,
        Greater,
    }

    /// Numbers compare by size; vectors, structs and enums lexicographically.
    public native fun compare<T>(first: &T, second: &T): Ordering;

    public fun is_lt(self: &Ordering): bool { *self == Ordering::Less }
    public fun is_eq(self: &Ordering): bool { *self == Ordering::Equal }
    public fun is_gt(self: &Ordering): bool { *self == Ordering::Greater }
    public fun is_ge(self: &Ordering): bool { *self != Ordering::Less }
    public fun is_ne(self: &Ordering): bool { *self != Ordering::Equal }
    public fun is_le(self: &Ordering): bool { *self != Ordering::Greater }
}
