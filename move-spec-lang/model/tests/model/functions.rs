//! Function values and inline functions.

use crate::support::*;
use move_model::*;

fn closures<'p>(program: &'p Program, owner: &str) -> Vec<(&'p str, &'p [bool])> {
    let closures = parts(function(program, owner), |it| matches!(it, ExpKind::Closure { .. })).into_iter();
    let describe = |exp: &'p Exp| match &exp.kind {
        ExpKind::Closure { function, mask, .. } => (program[*function].name.as_str(), &mask[..]),
        _ => unreachable!(),
    };
    closures.map(describe).collect()
}

#[test]
fn lambdas_are_curried_or_lifted() {
    let program = accepts(
        "public fun sub(a: u8, b: u8): u8 { a - b }
         fun f(n: u8) {
             let whole = sub; let first = |b| sub(n, b); let swapped = |a, b| sub(b, a); let twice = |a| sub(a, a);
             let specified = |b| sub(n, b) spec { ensures result <= n; };
         }",
    );
    let expected: [(&str, &[bool]); 5] = [
        ("sub", &[false, false]),
        ("sub", &[true, false]),
        ("__lambda__1__f", &[false, false]),
        ("__lambda__2__f", &[false]),
        ("sub", &[true, false]),
    ];
    assert_eq!(closures(&program, "f"), expected);
    assert_eq!(local_type(&program, "f", "first"), "|u8|u8 has copy + drop + store");
    assert_eq!(local_type(&program, "f", "twice"), "|u8|u8 has copy + drop");
    assert_eq!(function(&program, "__lambda__3__f").spec.conditions.len(), 1);
}

#[test]
fn a_lambda_gets_its_types_from_its_uses() {
    let program = accepts("struct S has drop { n: u16 } fun f(s: S) { let get = |it| it.n; let n = get(&s); }");
    assert_eq!(local_type(&program, "f", "n"), "u16");
    rejects("fun f(g: |u8|) { g(1, 2) }", "takes 1 argument", "g(1, 2)");
    rejects("fun f(g: u8) { g() }", "expected a function", "g");
}

#[test]
fn what_a_closure_may_capture() {
    accepts("fun f(g: |u8| has copy + drop): |u8| has drop { g } #[persistent] fun h() {} fun k(): || has store { h }");
    rejects("fun f(g: |u8|): |u8| has drop { g }", "expected `|u8| has drop`", "g");
    rejects("fun h() {} fun f(): || has store { h }", "lacks the `store` ability", "h");
    rejects("entry fun h() {} fun f(): || has store { h }", "lacks the `store` ability", "h");
    rejects("fun f(): |&vector<u8>|u64 has store { 0x1::vector::length }", "lacks the `store` ability", "0x1::");
    rejects("fun f(): |&mut u8|u8 { |r: &u8| *r }", "only a lambda for an inline function", "r");
    rejects("fun f(g: &mut || has drop): &mut || { g }", "expected `&mut ||`", "g");
    rejects("fun f(s: signer): || has copy { || { &s; } }", "missing required ability `copy`", "||");
    rejects("fun f(r: &u8): ||u8 { || *r }", "cannot be a reference", "||");
    rejects("fun f(n: u8): || { || n += 1 }", "cannot be modified", "n += 1");
}

#[test]
fn wrappers_convert_both_ways() {
    let program = accepts(
        "struct Test(|u8|bool) has copy, drop;
         fun plain(g: |u8|bool): bool { g(1) }
         fun f(): bool { let test: Test = |n| n > 0; test(1) && plain(test) }",
    );
    assert_eq!(parts(function(&program, "f"), |it| matches!(it, ExpKind::Pack { .. })).len(), 1);
    assert_eq!(parts(function(&program, "f"), |it| matches!(it, ExpKind::Select { .. })).len(), 2);
    rejects("struct Named { g: |u8|bool } fun f(): Named { |n: u8| n > 0 }", "expected `m::Named`", "|n");
}

#[test]
fn a_function_comes_before_a_local_of_its_name() {
    let built = build_text("fun g(): u8 { 1 } fun f(g: ||u8 has drop): u8 { g() }");
    assert!(built.diagnostics[0].message.contains("not the variable"));
    assert_eq!(parts(function(&built.accepted(), "f"), |it| matches!(it, ExpKind::Call { .. })).len(), 1);
}

#[test]
fn inline_functions_are_expanded_with_their_lambdas() {
    let program = accepts(
        "struct Step(|u8|);
         inline fun twice(step: Step) { step(1); once(step) }
         inline fun once(step: Step) { step(2) }
         fun f(rows: &vector<vector<u8>>): u8 {
             let sum = 0;
             rows.for_each_ref(|row| row.for_each_ref(|cell| twice(|n| while (sum < n) sum += *cell)));
             sum
         }",
    );
    let f = function(&program, "f");
    assert!(parts(f, |it| matches!(it, ExpKind::Closure { .. } | ExpKind::Invoke { .. })).is_empty());
    let loops = parts(f, |it| matches!(it, ExpKind::Loop(_))).into_iter();
    let loops: Vec<_> = loops.filter_map(|it| if let ExpKind::Loop(it) = &it.kind { Some(it) } else { None }).collect();
    assert_eq!(loops.iter().map(|it| it.is_inlined).collect::<Vec<_>>(), [true, true, false, false]);
    assert_eq!(loops.iter().map(|it| it.id).collect::<std::collections::BTreeSet<_>>().len(), 4);
    rejects("inline fun g(): u8 { return 1 } fun f(): u8 { g() }", "`return` is not allowed", "return 1");
    rejects("inline fun g(h: ||) { h() } fun f() { g(|| return) }", "`return` is not allowed", "return");
}

#[test]
fn an_inline_function_with_a_contract_is_kept() {
    let program = accepts(
        "inline fun bare(): u8 { 1 } inline fun open(): u8 { 1 } inline fun hidden(): u8 { 1 }
         spec open { ensures result == 1; } spec hidden { pragma opaque; ensures result == 1; }
         fun f(): u8 { bare() + open() + hidden() }",
    );
    assert_eq!(["bare", "open", "hidden"].map(|name| function(&program, name).body.is_some()), [false, true, true]);
    assert_eq!(parts(function(&program, "f"), |it| matches!(it, ExpKind::Call { .. })).len(), 1);
    rejects("inline fun g(h: ||) { h() } spec g { ensures false; }", "not supported for inline functions", "ensures");
}

#[test]
fn specifications_in_inline_functions_see_the_lambda() {
    let apply = "inline fun apply(h: |u8|u8): u8 { spec { assert h(1) > 0 && !aborts_of<h>(1); }; h(1) }";
    let program = accepts(&format!("{apply} fun f(k: u8): u8 {{ apply(|n| n + k) }}"));
    assert_eq!(closures(&program, "f"), [("__lambda__1__f", &[true, false][..])]);
    accepts(&format!("{apply} fun f(): u8 {{ apply(|n| {{ while (false) {{}}; n }}) }}"));
    rejects(&format!("{apply} fun f(k: u8): u8 {{ apply(|n| {{ k += 1; n }}) }}"), "modifies what it captures", "|n|");
}

#[test]
fn old_in_an_inline_function_is_its_entry() {
    let program = accepts(
        "inline fun bump(n: &mut u8) { *n += 1; spec { assert n == old(n) + 1; } } fun f() { let a = 0; bump(&mut a) }",
    );
    let f = function(&program, "f");
    assert!(parts(f, |it| matches!(it, ExpKind::Old(_))).is_empty());
    assert_eq!(parts(f, |it| matches!(it, ExpKind::Spec(spec) if spec.lets.len() == 1)).len(), 1);
}
