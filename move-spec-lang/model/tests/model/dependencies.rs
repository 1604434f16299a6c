//! Several files: what replaces what, what is reached, and what is visible.

use crate::support::*;
use move_model::{Role::*, *};

fn names(program: &Program) -> Vec<&str> {
    let mut names: Vec<_> = program.functions.iter().map(|function| function.name.as_str()).collect();
    names.sort();
    names
}

fn with_library(library: &str, target: &str) -> Built {
    let (library, target) =
        (format!("module 0x1::lib {{ {library} }}"), format!("module 0x1::app {{ use 0x1::lib; {target} }}"));
    build_files(&[(Dependency, &library), (Target, &target)], Input::default())
}

#[test]
fn only_what_is_reached_is_checked() {
    let library = "public fun used() { helper() } fun helper() {} public fun broken(): u8 { true }
                   fun limit(): u8 { 1 } spec module { axiom limit() > 0; }";
    assert_eq!(names(&with_library(library, "fun f() { lib::used() }").accepted()), ["f", "helper", "limit", "used"]);
    assert_eq!(names(&with_library(library, "fun f() {}").accepted()), ["f"]);
    with_library(library, "fun f() { lib::broken(); }").rejected("expected `u8`", "true");
}

#[test]
fn writers_of_constrained_memory_and_of_function_fields_are_reached() {
    let library = "struct R has key {} struct Hook(||); fun writer() {} spec fun has_r(): bool { exists<R>(@1) }";
    assert_eq!(names(&with_library(library, "invariant lib::has_r();").accepted()), ["writer"]);
    assert_eq!(names(&with_library(library, "struct S(lib::Hook);").accepted()), ["writer"]);
    assert!(names(&with_library(library, "struct S(lib::R);").accepted()).is_empty());
}

#[test]
fn a_module_is_replaced_with_its_specifications() {
    let old = "module 0x1::m { fun f() {} } spec 0x1::m { spec f { ensures false; } }";
    let (new, spec) = ("module 0x1::m { fun f() {} }", "spec 0x1::m { spec f { aborts_if false; } }");
    let files = [(BuiltIn, old), (Dependency, new), (Target, new), (Target, new), (Target, spec)];
    let program = build_files(&files, Input::default()).accepted();
    let [Condition { kind: ConditionKind::AbortsIf { .. }, .. }] = function(&program, "f").spec.conditions[..] else {
        panic!("{program:?}")
    };
    build_files(&[(Target, old), (Target, new)], Input::default())
        .rejected("duplicate declaration of module", "0x1::m");
    build_files(&[(Target, spec)], Input::default()).rejected("unbound module", "0x1::m");
}

#[test]
fn visibility() {
    let library = "struct S has drop { n: u8 } public struct Open has key, drop { n: u8 } const C: u8 = 1;
                   fun secret() {} friend fun shared() {} public inline fun leak() { secret() }
                   public inline fun peek(s: &S): u8 { s.n }";
    with_library(library, "fun f(s: lib::S): u8 { lib::Open { n: 1 }.n } spec f { ensures s.n == lib::C; }").accepted();
    with_library(&format!("friend 0x1::app; {library}"), "fun f() { lib::shared() }").accepted();
    for (code, message, place) in [
        ("lib::secret()", "private to module", "lib::secret"),
        ("lib::shared()", "not a `friend`", "lib::shared"),
        ("lib::leak()", "private to module", "f"),
        ("lib::peek(s);", "access of a field", "f"),
        ("lib::S { n: 1 };", "pack of `S`", "lib::S"),
        ("let lib::S { n } = s;", "unpack of `S`", "lib::S"),
        ("exists<lib::Open>(@1);", "storage operation", "exists"),
        ("lib::C;", "private to the module", "lib::C"),
    ] {
        with_library(library, &format!("fun f(s: &lib::S) {{ {code} }}")).rejected(message, place);
    }
    accepts("module 0x1::a { package fun g() {} } module 0x1::b { fun f() { 0x1::a::g() } }");
    with_library("package fun g() {}", "fun f() { lib::g() }").rejected("different packages", "lib::g");
}

#[test]
fn tests_are_included_on_request() {
    let text = "module 0x1::m { const E: u64 = 7; #[verify_only] fun proved() {} spec tested {}
                #[test(s = @0x9), expected_failure(abort_code = E)] fun tested(s: signer) { abort E } }";
    let build = |with_tests| build_files(&[(Target, text)], Input { with_tests, ..Input::default() }).accepted();
    assert_eq!(names(&build(false)), ["proved"]);
    let program = build(true);
    let test = function(&program, "tested").test.as_ref().unwrap();
    assert_eq!((&test.signers[..], test.abort_code), (&[9u8.into()][..], Some(7)));
}

#[test]
fn a_package_may_rename_an_address() {
    let mut input = Input::default();
    input.named_addresses.insert("home".into(), 1u8.into());
    input.package_addresses.entry("package1".into()).or_default().insert("home".into(), 2u8.into());
    let program = build_files(&[(Target, "module home::a {}"), (Target, "module home::b {}")], input).accepted();
    assert_eq!([0, 1].map(|id| program.module_name(ModuleId(id))), ["0x1::a", "0x2::b"]);
}
