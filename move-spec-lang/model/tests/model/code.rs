//! Types, names and declarations of code.

use crate::support::*;
use move_model::*;

#[test]
fn integer_types_come_from_later_uses() {
    let program =
        accepts("fun f(n: u8): u8 { let a = 1; let b = 2; let c = -3; let d = 0x1_0000_0000_0000_0000; a + n }");
    let types = ["a", "b", "c", "d"].map(|name| local_type(&program, "f", name));
    assert_eq!(types, ["u8", "u64", "i64", "u128"]);
    rejects("fun f(): u8 { 256 }", "does not fit into `u8`", "256");
    rejects("fun f(a: u8, b: u64): u8 { a + b }", "expected `u8` but found a value of type `u64`", "b");
    rejects("fun f(a: u8): u8 { -a }", "cannot negate", "-a");
    rejects("fun f(a: i8): i8 { a & a }", "bit operations", "a & a");
    rejects("fun f(a: u8): bool { a as bool }", "must be a number", "bool");
}

#[test]
fn a_field_may_be_selected_before_its_struct_is_known() {
    let program = accepts(
        "struct P has copy, drop { q: Q } struct Q has copy, drop { n: u16 }
         fun f(p: P) { let all = vector[]; while (true) { let n = all[0].q.n; all.push_back(p) } }",
    );
    assert_eq!(local_type(&program, "f", "n"), "u16");
    rejects("fun f() { let all = vector[]; all[0].n; }", "unable to infer", "all[0]");
    rejects("fun f() { vector[]; }", "unable to infer", "vector[]");
}

#[test]
fn mutable_references_are_frozen_where_needed() {
    let program = accepts(
        "fun both(a: &mut u8): (&mut u8, u8) { (a, 1) }
         fun f(c: bool, a: &mut u8, b: &u8): (&u8, u8) { let r = if (c) a else b; both(a) }",
    );
    assert_eq!(local_type(&program, "f", "r"), "&u8");
    assert_eq!(parts(function(&program, "f"), |it| matches!(it, ExpKind::Freeze(_))).len(), 2);
    rejects("fun f(a: &u8): &mut u8 { a }", "expected `&mut u8`", "a");
    rejects("struct S { n: u8 } fun f(s: &S) { s.n = 1 }", "immutable reference", "s.n = 1");
    rejects("fun f(a: &u8) { &a; }", "cannot borrow from a reference", "&a");
}

#[test]
fn a_dereferenced_value_is_a_copy() {
    let program = accepts("struct S has copy, drop { n: u8 } fun f(s: &S) { (*s).n = 1 }");
    let [select] = parts(function(&program, "f"), |it| matches!(it, ExpKind::Select { .. }))[..] else { panic!() };
    assert!(matches!(select.children()[0].kind, ExpKind::Block { .. }));
}

#[test]
fn receivers_are_borrowed() {
    let program = accepts("struct S(u8); fun bump(self: &mut S) { self.0 += 1 } fun f(s: S): S { s.bump(); s }");
    assert_eq!(parts(function(&program, "f"), |it| matches!(it, ExpKind::Borrow { mutable: true, .. })).len(), 1);
    rejects("struct S(u8); fun bump(s: &S) {} fun f(s: &S) { s.bump() }", "undeclared receiver function", "bump");
}

#[test]
fn fields_are_computed_in_written_order() {
    let program = accepts(
        "struct S { a: u8, b: u8 } fun one(): u8 { 1 } fun two(): u8 { 2 } fun f(): S { S { b: two(), a: one() } }",
    );
    let calls = parts(function(&program, "f"), |it| matches!(it, ExpKind::Call { .. }));
    assert!(matches!(calls[0].kind, ExpKind::Call { function, .. } if program[function].name == "two"));
    rejects("struct S { a: u8, b: u8 } fun f(): S { S { a: 1 } }", "missing field `b`", "S {");
    rejects("struct S { a: u8 } fun f(): S { S { a: 1, c: 2 } }", "field `c` not declared", "c");
    rejects("struct S(u8); fun f(): S { S(1, 2) }", "has 1 field but found 2", "S(");
}

#[test]
fn patterns() {
    let shape = "enum Shape has drop { Dot, Line(u8, u16, u32), Box { w: u8, h: u64 } }";
    let program = accepts(&format!(
        "{shape} const TOP: u8 = 9;
         fun f(s: &mut Shape, n: u8): u8 {{
             match (s) {{ Dot => (), Shape::Line(.., last) => *last = 1, Box {{ h, .. }} if *h > 0 => () }};
             match ((n, s is Dot | Line)) {{ (0..3, true) => 1, (TOP, _) => 2, _ => 3 }}
         }}"
    ));
    assert_eq!(local_type(&program, "f", "last"), "&mut u32");
    let matches = parts(function(&program, "f"), |it| matches!(it, ExpKind::Match { .. }));
    let ExpKind::Match { arms, .. } = &matches[1].kind else { panic!() };
    let PatternKind::Tuple(first) = &arms[0].pattern.kind else { panic!() };
    assert!(matches!(&first[0].kind, PatternKind::Range { high: Some(high), .. } if *high == 2.into()));
    rejects(&format!("{shape} fun f(s: Shape) {{ match (s) {{ Shape::Ring => () }} }}"), "not declared", "Shape::Ring");
    rejects("fun f() { let (a, a) = (1, 2); }", "bound twice", "(a, a)");
    rejects("fun f() { let (a, b) = (1, 2, 3); }", "a tuple of 2", "(a, b)");
    rejects("fun f() { let a = (1, 2); }", "expected a single value", "a");
    rejects("enum E { A { n: u8 }, B { n: bool } } fun f(e: &E) { e.n; }", "differs between variants", "n");
}

#[test]
fn loops_and_jumps() {
    let program = accepts("fun f(): u8 { 'outer: for (i in 0..3) { loop { continue 'outer } }; loop { return 1; } }");
    let jumps = parts(function(&program, "f"), |it| matches!(it, ExpKind::Continue(LoopId(0))));
    assert_eq!(jumps.len(), 1);
    rejects("fun f() { break }", "missing enclosing loop", "break");
    rejects("fun f() { loop { break 'gone } }", "undefined", "");
    rejects("fun f(): u8 { loop { break } }", "expected `u8`", "loop");
}

#[test]
fn macros_become_aborts() {
    let program = accepts(r#"fun f(a: u8) { assert!(a > 0); assert!(a > 1, b"{} is small", a); assert_eq!(a, 2) }"#);
    assert_eq!(parts(function(&program, "f"), |it| matches!(it, ExpKind::Abort(_))).len(), 3);
    rejects(r#"fun f(a: u8) { assert!(a > 1, b"{} {}", a) }"#, "for 1 values", "b\"");
    rejects("fun f() { assert!(true, false) }", "expected `u64`", "false");
}

#[test]
fn constants_are_computed() {
    let program = accepts("const A: u8 = (B << 4) + 1; const B: u8 = MAX_U8 / 8; const C: vector<u8> = vector[A, 2];");
    let value = |name: &str| program.constants.iter().find(|it| it.name == name).map(|it| it.value.clone());
    assert_eq!(value("C"), Some(Literal::Bytes(vec![0xF1, 2])));
    rejects("const A: u8 = 200 + 100; const B: u8 = A;", "out of range", "200 + 100");
    rejects("const A: u8 = B; const B: u8 = A;", "in terms of itself", "A");
    rejects("const A: u8 = 1 / 0;", "division by zero", "1 / 0");
    rejects("fun one(): u8 { 1 } const A: u8 = one();", "not a valid constant", "one()");
}

#[test]
fn abilities_of_arguments_and_fields() {
    accepts(
        "struct Tag<phantom T> has copy {} struct Box<T> has key { t: T } fun g<T: copy>() {} fun f() { g<Tag<signer>>() }",
    );
    rejects("fun g<T: copy>(t: T): T { t } fun f(s: signer) { g(s); }", "missing required ability `copy`", "g(s)");
    rejects("struct S has key { s: signer }", "missing required ability `store`", "signer");
    rejects("struct S<phantom T> { t: T }", "phantom type `T`", "T");
    rejects("fun g<T>(t: T): T { t } fun f(a: &u8) { g(a); }", "cannot be a type argument", "g(a)");
    rejects("struct S {} fun f(): bool { exists<S>(@1) }", "missing required ability `key`", "exists");
}

#[test]
fn nothing_is_endless() {
    accepts("fun f<T>() { f<u8>(); f<T>() }");
    rejects("struct S { all: vector<S> }", "cyclic data", "struct S");
    rejects("struct S { visit: |&S| }", "cyclic data", "struct S");
    rejects("enum E { Last, More(||vector<E>) }", "cyclic data", "enum E");
    rejects("fun f<T>() { f<vector<T>>() }", "cyclic type instantiation", "f<vector");
    rejects("inline fun f() { f() }", "cyclic inlining", "f()");
    let modules = "module 0x1::a { public fun f() { 0x1::b::g() } } module 0x1::b { public fun g() { 0x1::a::f() } }";
    rejects(modules, "cyclic module dependency", "0x1::b::g()");
}

#[test]
fn declarations() {
    accepts("fun f(_: u8, _: u8) { use 0x1::vector::length as size; size(&b\"\"); }");
    accepts("script { fun main(s: signer) {} }");
    rejects("fun f() {} fun f() {}", "duplicate declaration of `f`", "f");
    rejects("fun f(a: u8, a: u8) {}", "duplicate declaration of `a`", "a");
    rejects("use 0x1::vector::missing;", "has no member `missing`", "missing");
    rejects("fun f() { { use 0x1::vector::length; }; length(&b\"\"); }", "undeclared function", "length");
    rejects("spec missing {}", "unresolved spec target", "missing");
    rejects("struct lower {}", "capital letter", "lower");
    rejects("script { fun main(): u8 { 1 } }", "cannot return a value", "u8");
    rejects("module nowhere::a {} module nowhere::b { use nowhere::a; }", "has no value", "nowhere");
}

#[test]
fn each_mistake_is_reported_once() {
    let built = build_text("fun f(): u8 { let a = missing(); a.b.c(|x| x.y) + *a } fun g(s: Gone): bool { s.n; 1 }");
    let places: Vec<_> = built.errors().into_iter().map(|(_, place)| place).collect();
    assert_eq!(places, ["missing", "Gone", "1"]);
}

#[test]
fn older_versions_lack_features() {
    let build = |minor| {
        let input = Input { language_version: LanguageVersion(2, minor), ..Input::default() };
        build_files(&[(Role::Target, "module 0x1::m { fun f(a: i8) {} }")], input)
    };
    build(3).accepted();
    build(2).rejected("need language version 2.3", "i8");
}
