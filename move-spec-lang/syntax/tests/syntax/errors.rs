use crate::{in_function, parse};

#[track_caller]
fn assert_only_error(text: &str, expected: &str) {
    let errors = parse(text).1;
    assert!(matches!(&errors[..], [only] if only.contains(expected)), "{errors:?} for {text}");
}

#[test]
fn each_faulty_statement_and_member_is_reported_and_the_rest_is_kept() {
    let (tree, errors) = parse(
        "module 0x1::m {
  fun a() { let = 1; { g(; }; h() }
  struct S { x u64 }
  fun good() {}
  spec a { ensures ; ensure true; }
}
module 0x1::n { const C: u8 = 1 fun also_good() {} }",
    );
    let places: Vec<_> = errors.iter().map(|error| error.split(' ').next().unwrap()).collect();
    assert_eq!(places, ["2:17", "2:26", "3:16", "5:20", "5:22", "7:33"], "{errors:?}");
    assert_eq!(tree.modules.iter().map(|module| module.members.len()).collect::<Vec<_>>(), [1, 1]);
}

#[test]
fn faults_in_code_are_named() {
    for (body, expected) in [
        ("let x = 1 f()", "2:11 expected `;`, found `f`"),
        ("let x = if (c) {1} else {2} f()", "expected `;`"),
        ("if (c) x = 1 f()", "expected `;`"),
        ("f(a b)", "expected `,` or `)`"),
        ("1u7", "`1u7` is not a valid number"),
        ("0x", "not a valid number"),
        ("x\"abc\"", "two digits for each byte"),
        (r#"b"\q""#, "unknown escape"),
        ("\"text\"", "a string is written"),
        ("b\"open", "2:1 this string is never closed"),
        ("/* /* */", "2:1 this comment is never closed"),
        ("a\u{A0}b", "U+00A0"),
        ("a $ b", "unexpected character `$`"),
        ("// hidden\rabort 1", "carriage return alone"),
        (&format!("@0x1{}", "0".repeat(64)), "longer than 32 bytes"),
        (&"9".repeat(1001), "at most 1000 digits"),
        ("a::b::c::d::e", "at most four parts"),
        ("let S(.., ..) = s;", "only once"),
        ("for (i in v) {}", "runs over a range"),
        ("for (i in 0..n spec {}) {} spec { invariant i <= n; }", "not both"),
        ("f(); use a::b;", "must come before"),
        ("spec { assert forall x: u8 [weight = -1]: true; }", "a weight is an integer"),
        ("spec { assert choose a: u8, b: u8 where true; }", "binds one variable"),
    ] {
        assert_only_error(&in_function(body), expected);
    }
}

#[test]
fn faults_in_declarations_are_named() {
    for (text, expected) in [
        ("module m {}", "needs an address"),
        ("module 0x1::m { fun f() {}", "1:15 this `{` is never closed"),
        ("module 0x1::m {} }", "expected `module`"),
        ("module 0x1::m { public friend fun f() {} }", "repeats or contradicts"),
        ("module 0x1::m { entry struct S {} }", "not allowed before `struct`"),
        ("module 0x1::m { struct S has key {} has drop; }", "not in both places"),
        ("module 0x1::m { fun f(); }", "expected `{`"),
        ("module 0x1::m { spec f {} proof { calc(a); } }", "expected a comparison"),
        ("spec 0x1::m { fun f() {} }", "only `use` and spec blocks"),
        ("script { fun a() {} fun b() {} }", "exactly one function"),
    ] {
        assert_only_error(text, expected);
    }
}
