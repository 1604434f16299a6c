// Function values that are wrapped, returned and kept in containers.
module 0x7::composition {
    struct Flag has key { on: bool }

    fun visit(f: |address|, a: address) { f(a) }
    spec visit { pragma opaque; modifies_of<f>(p: address) Flag[p]; aborts_if aborts_of<f>(a); ensures ensures_of<f>(a); }

    fun wrapped(g: |address| has drop, a: address) { visit(|b| g(b), a) }
    spec wrapped { modifies_of<g>(p: address) Flag[p]; aborts_if aborts_of<g>(a); ensures ensures_of<g>(a); }

    fun bad_wrapped_elsewhere(g: |address| has drop, a: address) { visit(|_b| g(@0x1), a) }
    spec bad_wrapped_elsewhere { modifies_of<g>(p: address) Flag[p]; }

    fun call(f: |u8|u8, x: u8): u8 { f(x) }
    spec call { pragma opaque; ensures ensures_of<f>(x, result); }

    fun divider(n: u8): |u8|u8 has drop { |x| x / n }
    spec divider { pragma opaque; ensures forall x: u8 where n > 0: result_of<result>(x) == x / n; }

    fun halved(): u8 { call(divider(2), 8) }
    spec halved { ensures result == 4; }

    fun switch(): |u8|u8 has drop { |x| { Flag[@0x1].on = true; x } }
    spec switch { pragma opaque; }

    fun bad_returned_value_writes(): u8 { call(switch(), 8) }

    fun picked(index: u64): u8 {
        let steps: vector<|u8|u8 has copy + drop> = vector[|x| x + 1, |x| x + 2];
        (steps[index])(1)
    }
    spec picked { aborts_if index > 1; ensures result == 2 + index; }

    fun bad_picked(index: u64): u8 { picked(index) }
    spec bad_picked { ensures result == 2; }

    spec fun steep(m: num, n: num): num { if (m == 0) n + 1 else if (n == 0) steep(m - 1, 1) else steep(m - 1, steep(m, n - 1)) }

    fun nested_recursion() {}
    spec nested_recursion { ensures steep(1, 1) == 3; }

    fun signed(_owner: &signer) {}
    spec signed { ensures std::signer::is_txn_signer(_owner); }

    fun bad_anyone_signs(_a: address) {}
    spec bad_anyone_signs { ensures std::signer::is_txn_signer_addr(_a); }
}
