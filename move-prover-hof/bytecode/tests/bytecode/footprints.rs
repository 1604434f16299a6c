//! Footprints of functions, contracts and fields, and the variants behind them.

use crate::Module;

const BASICS: &str = "fun read(a: address) { A[a].n; } fun write(a: address) { B[a].n = 1 }
    fun apply(f: |address| has drop, a: address) { f(a) }";

fn assert_footprints(members: &str, part: &str, expected: &[(&str, &str)]) {
    let module = Module::new(&format!("{BASICS} {members}"));
    for (function, footprint) in expected {
        let lines = module.pass(function, "footprints");
        assert!(lines.contains(&format!("{part}: {footprint}")), "{function}: {lines:?}");
    }
}

#[test]
fn code_callees_and_clauses_count() {
    let members = "fun generic<T>(a: address) { &mut G<T>[a]; }
        fun even(a: address) { generic<u8>(a); odd(a) } fun odd(a: address) { exists<A>(a); even(a) }
        fun stated(a: address) {} spec stated { pragma opaque; modifies B[a]; }
        spec module { global count: num; }
        fun counts(a: address) { stated(a); spec { update count = count + 1; } }
        native fun outside(); fun hidden() { outside() }
        fun unmodelled(a: address) { write(a) } spec unmodelled { pragma intrinsic; }";
    let expected = [
        ("even", "reads m::A; writes m::G<u8>"),
        ("odd", "reads m::A; writes m::G<u8>"),
        ("counts", "writes m::B, m::count"),
        ("hidden", "writes hidden state"),
        ("unmodelled", "writes m::B"),
    ];
    assert_footprints(members, "code", &expected);
}

#[test]
fn function_values_count_where_they_are_called() {
    let members = "fun ignore(_f: |address| has drop) {}
        fun ignored() { ignore(write) }
        fun either(c: bool, a: address) { apply(if (c) read else write, a) }
        fun forward(g: |address| has drop, a: address) { apply(|x| g(x), a) }
        fun wrap(g: |address| has drop): |address| has drop { |x| { read(x); g(x) } }
        fun wrapped(a: address) { wrap(write)(a) }
        fun element(v: vector<|address| has copy + drop>, a: address) { (v[0])(a) }
        fun swapped(a: address, g: |address| has drop) { let f: |address| has drop = read; *&mut f = g; f(a) }
        fun higher(h: |(|address| has drop)|) { h(write) }";
    let expected = [
        ("apply", "calls f"),
        ("ignored", "nothing"),
        ("either", "reads m::A; writes m::B"),
        ("forward", "calls g"),
        ("wrapped", "reads m::A; writes m::B"),
        ("element", "writes *"),
        ("swapped", "reads m::A; writes *"),
        ("higher", "writes m::B; calls h"),
    ];
    assert_footprints(members, "code", &expected);
}

#[test]
fn a_field_has_what_is_declared_or_what_flows_in() {
    let members = "struct Free has drop { f: |address| has copy + drop }
        fun make(f: |address| has copy + drop): Free { Free { f } }
        fun fill(): Free { let s = make(read); s.f = write; s }
        fun run(s: &Free, a: address) { (s.f)(a) }
        struct Fixed has drop { f: |address| has copy + drop } spec Fixed { reads_of<f> B; }
        fun fix(): Fixed { Fixed { f: read } }
        fun run_fixed(s: &Fixed, a: address) { (s.f)(a) }
        struct Holder<phantom X> has drop { f: |address| has copy + drop }
        fun touch<T>(a: address) { G<T>[a].n; }
        fun hold<U, T>(): Holder<T> { Holder { f: touch<T> } }
        fun run_held(s: &Holder<bool>, a: address) { (s.f)(a) }";
    let expected = [("run", "reads m::A; writes m::B"), ("run_fixed", "reads m::B"), ("run_held", "reads m::G<bool>")];
    assert_footprints(members, "code", &expected);
}

#[test]
fn contracts_read_through_functions_and_predicates() {
    let members = "spec fun deep<T>(a: address, n: num): bool { if (n == 0) exists<G<T>>(a) else deep<T>(a, n - 1) }
        fun recursive(a: address) {} spec recursive { let x = deep<u8>(a, 3); ensures x; }
        spec fun fails(f: |address|, a: address): bool { aborts_of<f>(a) }
        fun on_param(g: |address| has drop, a: address) {} spec on_param { requires !fails(g, a); }
        fun named(a: address) {} spec named { requires !aborts_of<write>(a); }";
    assert_footprints(
        members,
        "contract",
        &[("recursive", "reads m::G<u8>"), ("on_param", "calls g"), ("named", "reads m::B")],
    );
}

#[test]
fn recursion_at_ever_larger_types_ends() {
    let module = Module::new(
        "fun f<T>(a: address) {}
         spec f { aborts_if exists<G<T>>(a) && aborts_of<f<vector<T>>>(a) && aborts_of<f<G<T>>>(a); }",
    );
    assert!(module.bytecode.contract_footprint(module.function("f")).reads_any);
}
