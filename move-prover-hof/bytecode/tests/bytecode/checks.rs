//! The errors that need no solver.

use crate::Module;
use move_stackless_bytecode::check_specs;

/// Each expected error is a line and a part of its message.
fn assert_errors(members: &str, expected: &[(usize, &str)]) {
    let module = Module::new(members);
    let errors = check_specs(&module.program, &module.bytecode);
    let found: Vec<_> = errors.iter().map(|it| (module.sources.position(it.loc.unwrap()).line, &it.message)).collect();
    let agree = found.iter().zip(expected).all(|(found, (line, part))| found.0 == *line && found.1.contains(part));
    assert!(agree && found.len() == expected.len(), "{found:#?}");
}

#[test]
fn arguments_keep_to_the_footprints_of_parameters() {
    let members = "fun look(a: address) { A[a].n; } fun set(a: address) { A[a].n = 1 }
        fun open(f: |address|) { f(@1) }
        fun closed(f: |address|) { f(@1) } spec closed { pragma opaque; }
        fun reader(f: |address|) { f(@1) } spec reader { reads_of<f> A; }
        fun anything(f: |address|) { f(@1) } spec anything { pragma opaque; modifies_of<f> *; }
        fun fine() { open(set); reader(look); anything(set); closed(|_| {}) }
        fun undeclared() { closed(look) }
        fun writes() { reader(set) }
        fun forwards(g: |address|) { reader(g) } spec forwards { reads_of<g> A, B; }";
    let expected = [(7, "accesses resource `m::A`"), (8, "writes resource `m::A`"), (9, "accesses resource `m::B`")];
    assert_errors(members, &expected);
}

#[test]
fn reads_and_modifies_cover_the_code() {
    let members = "fun both(a: address) { B[a].n = A[a].n }
        fun fine(a: address) { both(a) } spec fine { pragma opaque; reads A; modifies B[a]; }
        fun narrow(a: address) { both(a) } spec narrow { reads B; }
        fun silent(a: address) { both(a) } spec silent { pragma opaque; }";
    assert_errors(members, &[(3, "accesses resource `m::A`")]);
}

#[test]
fn only_private_code_leaves_invariants_to_its_callers() {
    let members = "invariant [suspendable] forall a: address where exists<A>(a): A[a].n > 0;
        fun top(a: address) { inner(a); other(a); nested() } spec top { pragma disable_invariants_in_body; }
        fun inner(a: address) { shared(a) }
        public fun other(a: address) { B[a].n = 0 }
        public fun shared(a: address) { A[a].n = 0 }
        fun nested() {} spec nested { pragma disable_invariants_in_body; }
        entry fun lazy(a: address) { A[a].n = 0 } spec lazy { pragma delegate_invariants_to_caller; }";
    assert_errors(members, &[(5, "cannot be transitively called"), (6, "must not have"), (7, "cannot delegate")]);
    let module = Module::new(members);
    let suspends = |name| module.bytecode.suspends_invariants(module.function(name));
    assert_eq!(["top", "inner", "shared", "lazy"].map(suspends), [false, true, true, true]);
}
