module 0x42::calls {
    struct A has key { value: u64 }
    struct B has key { value: u64 }

    fun read_a(at: address): u64 { A[at].value }
    fun relay(at: address): u64 { if (at == @0x0) read_a(at) else relay(@0x0) }
    inline fun lend_a(at: address): &mut A { &mut A[at] }

    fun declares_all(at: address): u64 acquires A, B { relay(at) + B[at].value }
    fun borrows_two_resources(at: address) { let b = &mut B[at]; b.value = relay(at) }
    fun borrows_through_an_inline_function(at: address) { lend_a(at).value = 1 }
    fun borrows_twice_to_read(x: address, y: address): bool { &A[x] == &A[y] }
    fun declares_for_a_lambda(at: address): u64 acquires A { let f = |a| relay(a); f(at) }
    fun declares_for_dead_code(at: address): u64 acquires A { abort 1; relay(at) }
    fun declares_reads(at: address): u64 reads A { relay(at) }

    fun declares_too_much(at: address): bool acquires A { // error: never acquires `A`
        exists<A>(at)
    }
    fun declares_some(at: address): u64 acquires B { // error: lacks `A`
        relay(at) + B[at].value
    }
    fun calls_while_borrowed(at: address): u64 {
        let a = &A[at];
        relay(at) + a.value // error: cannot call a function that acquires the resource `A`
    }
    fun borrows_twice_to_write(x: address, y: address) {
        let a = &mut A[x];
        A[y].value = 1; // error: cannot borrow the resource `A`
        a.value = 2
    }
    fun removes_while_borrowed(at: address): u64 {
        let a = &A[at];
        let A { value } = move_from<A>(at); // error: cannot remove the resource `A`
        value + a.value
    }
    fun returns_a_resource(at: address): &A {
        &A[at] // error: cannot return a reference to the resource `A`
    }
}
