// A closure that captures closures has their footprints, however deep they lie.
module 0x42::nested_captures {
    struct Counter has key { n: u64 }

    fun compose(f: |u64|u64 has drop, g: |u64|u64 has drop): |u64|u64 has drop { |z| g(f(z)) }

    fun apply(f: |u64|u64 has drop, z: u64): u64 { f(z) }
    spec apply {
        pragma opaque;
        aborts_if aborts_of<f>(z);
        ensures ensures_of<f>(z, result);
    }

    fun three_steps(): u64 { apply(compose(|z| z + 1, compose(|z| z * 2, |z| z + 3)), 3) }
    spec three_steps {
        aborts_if false;
        ensures result == 11;
    }

    fun bad_order(): u64 { apply(compose(|z| z + 1, compose(|z| z * 2, |z| z + 3)), 3) }
    spec bad_order {
        ensures result == 13;
    }

    fun apply_any(f: |u64|u64 has drop, z: u64): u64 { f(z) }
    spec apply_any {
        pragma opaque;
        modifies_of<f> *;
        ensures ensures_of<f>(z, result);
    }

    fun bad_hidden_write(): u64 {
        apply(compose(|z| z, compose(|z| z, |z| z)), 3);
        apply_any(compose(|z| z + 1, compose(|z| z, |z| { Counter[@0x1].n = z; z })), 3)
    }
    spec bad_hidden_write {
        ensures Counter[@0x1] == old(Counter[@0x1]);
    }
}
