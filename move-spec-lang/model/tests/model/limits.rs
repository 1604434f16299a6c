//! Input that is large, or that would grow without bound.

use crate::support::*;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn a_long_vector_is_fine() {
    accepts(&format!("fun f() {{ vector[{}]; }}", "1, ".repeat(70_000)));
}

#[test]
fn doubling_inline_functions_are_refused() {
    let chain = lines(40, |n| format!("inline fun f{}() {{ f{n}(); f{n}() }}", n + 1));
    rejects(&format!("inline fun f0() {{}} {chain} fun top() {{ f40() }}"), "expand to more than", "top");
}

#[test]
fn doubling_schemas_are_refused() {
    let chain = lines(40, |n| format!("spec schema S{} {{ include S{n} && S{n}; }}", n + 1));
    let built = build_text(&format!("spec schema S0 {{}} {chain} fun f() {{}} spec f {{ include S40; }}"));
    built.rejected("expand to more than", "spec schema S40");
}

#[test]
fn doubling_schema_arguments_are_refused() {
    let chain = lines(20, |n| format!("spec schema S{} {{ n: num; include S{n} {{ n: n + n }}; }}", n + 1));
    let built =
        build_text(&format!("spec schema S0 {{ n: num; }} {chain} fun f(n: u8) {{}} spec f {{ include S20; }}"));
    built.rejected("grows to more than", "n + n");
}

#[test]
fn doubling_types_are_refused() {
    let chain = lines(60, |n| format!("let a{} = Pair(a{n}, a{n});", n + 1));
    rejects(&format!("struct Pair<A, B>(A, B) has copy, drop; fun f(a0: u8) {{ {chain} }}"), "too large", "Pair");
}

#[test]
fn doubling_type_arguments_of_inline_functions_are_refused() {
    let chain = lines(60, |n| format!("inline fun f{}<T>() {{ f{n}<Pair<T, T>>() }}", n + 1));
    let text = format!("struct Pair<A, B>(A, B); inline fun f0<T>() {{}} {chain} fun top() {{ f60<u8>() }}");
    rejects(&text, "too large", "f");
}
