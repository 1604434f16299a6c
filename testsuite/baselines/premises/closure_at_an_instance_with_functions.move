// At a type that holds a function, a generic closure may touch anything. Its maker's proof has not seen that.
module 0x7::closure_at_an_instance_with_functions {
    struct Hook has copy, drop { run: || has copy + drop }

    fun call<T>(f: |T|T, x: T): T { f(x) }
    spec call { pragma opaque; }

    fun nested<T: drop, U: drop>(x: T, _other: U): T { call(|y| { call(|_| 2u8, 3); y }, x) }

    fun plain(): u8 { nested(1u8, true); 1 }
    spec plain { ensures result == 1; }

    fun bad_never_returns(hook: Hook) { nested(1u8, hook); }
    spec bad_never_returns { ensures false; }

    struct Tag<phantom T> has drop {}

    fun bad_by_a_phantom() { nested(1u8, Tag<Hook> {}); }
    spec bad_by_a_phantom { ensures false; }
}
