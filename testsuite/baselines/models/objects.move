// Derived addresses do not collide, and `exists_at` follows the state.
module 0x1::object {
    spec module { pragma verify = false, aborts_if_is_partial; }
    spec fun spec_exists_at<T: key>(at: address): bool;
    spec fun spec_create_object_address(source: address, seed: vector<u8>): address;
    spec fun spec_create_user_derived_object_address(source: address, other: address): address;

    public native fun exists_at<T: key>(at: address): bool;
    spec exists_at { pragma opaque; ensures [abstract] result == spec_exists_at<T>(at); }

    public native fun create_object_address(source: &address, seed: vector<u8>): address;
    spec create_object_address { pragma opaque; ensures [abstract] result == spec_create_object_address(source, seed); }

    public native fun create_user_derived_object_address(source: address, other: address): address;
    spec create_user_derived_object_address {
        pragma opaque;
        ensures [abstract] result == spec_create_user_derived_object_address(source, other);
    }
}

module 0x7::homes {
    use 0x1::object::{create_object_address as named, create_user_derived_object_address as derived, exists_at};

    struct Home has key, drop {}

    fun apart(a: address, b: address): bool { derived(a, @0x7) != derived(b, @0x7) && named(&a, b"x") != derived(a, b) }
    spec apart { aborts_if false; ensures result == (a != b); }

    fun bad_same_seed(a: address): bool { named(&a, b"x") != named(&a, b"x") }
    spec bad_same_seed { ensures result; }

    fun leave(a: address): bool { move_from<Home>(a); exists_at<Home>(a) }
    spec leave { ensures !result; }

    fun bad_any_type_stays<T: key>(a: address): bool {
        let before = exists_at<T>(a);
        move_from<Home>(a);
        exists_at<T>(a) == before
    }
    spec bad_any_type_stays { ensures result; }
}
