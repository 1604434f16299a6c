//! How expressions group, shown as Lisp.

use crate::{in_function, parse_valid};
use move_syntax::ast::*;

fn list(head: impl std::fmt::Display, items: impl IntoIterator<Item = String>) -> String {
    format!("({head}{})", items.into_iter().map(|item| format!(" {item}")).collect::<String>())
}

fn show_type(ty: &Type) -> String {
    match &ty.kind {
        TypeKind::Named(path, args) if args.is_empty() => path.to_string(),
        TypeKind::Named(path, args) => list(path, args.iter().map(show_type)),
        TypeKind::Reference { target, .. } => format!("&{}", show_type(target)),
        TypeKind::Tuple(items) => list("tuple", items.iter().map(show_type)),
        TypeKind::Function { params, result, .. } => list("fn", params.iter().chain([&**result]).map(show_type)),
    }
}

fn show_name(path: &Path, type_args: &TypeArgs) -> String {
    let types = type_args.as_ref().map(|types| types.iter().map(show_type).collect::<Vec<_>>().join(","));
    types.map_or_else(|| path.to_string(), |types| format!("{path}<{types}>"))
}

fn show(exp: &Exp) -> String {
    use ExpKind::*;
    let node = |head: &str, parts: &[&Exp]| list(head, parts.iter().copied().map(show));
    match &exp.kind {
        Literal(self::Literal::Int(value, _)) => value.to_string(),
        Literal(self::Literal::Bytes(bytes)) => format!("{bytes:?}"),
        Name(path, type_args) => show_name(path, type_args),
        Call(path, type_args, args) => list(show_name(path, type_args), args.iter().map(show)),
        MethodCall { receiver, name, args, .. } => {
            list(format!("method {name} {}", show(receiver)), args.iter().map(show))
        }
        Invoke(callee, args) => list(format!("invoke {}", show(callee)), args.iter().map(show)),
        Pack(path, _, fields) => list(format!("pack {path}"), fields.iter().map(|(_, value)| show(value))),
        Tuple(items) => list("tuple", items.iter().map(show)),
        Field(value, name) => node(&format!(".{name}"), &[value]),
        Index(value, index) => node("index", &[value, index]),
        Unary(op, value) => node(&format!("{op:?}"), &[value]),
        Binary(op, left, right) => node(&format!("{op:?}"), &[left, right]),
        Cast(value, ty) => list("as", [show(value), show_type(ty)]),
        Annotated(_, ty) => show_type(ty),
        Is(value, variants) => list(format!("is {}", show(value)), variants.iter().map(show_type)),
        Mutate(target, value) => node("mutate", &[target, value]),
        Assign(_, value) => node("assign", &[value]),
        Compound(op, target, value) => node(&format!("{op:?}="), &[target, value]),
        Block(block) => {
            let statements = block.statements.iter().map(|statement| match statement {
                Statement::Exp(exp) => format!("{};", show(exp)),
                Statement::Let(_) => "let;".to_owned(),
            });
            format!("{{{}}}", statements.chain(block.result.iter().map(show)).collect::<Vec<_>>().join(" "))
        }
        If(condition, then, otherwise) => list("if", [condition, then].into_iter().chain(otherwise).map(|it| show(it))),
        Match(_, arms) => list("match", arms.iter().map(|arm| show(&arm.body))),
        Return(value) => list("return", value.iter().map(|it| show(it))),
        Lambda(lambda) => node(if lambda.spec.is_some() { "specified-lambda" } else { "lambda" }, &[&lambda.body]),
        Quantifier(it) => node(&format!("{:?}/{}", it.kind, it.triggers.len()), &[&it.body]),
        Behavior(kind, function, args) => list(format!("{kind:?} {}", show(function)), args.iter().map(show)),
        InState(range, body) => match &**range {
            StateRange::At(state) => node(&format!("at {state}"), &[body]),
            StateRange::Indexed { indices, .. } => list("indexed", indices.iter().flatten().chain([&**body]).map(show)),
            StateRange::Between { pre, post } => {
                let [pre, post] = [pre, post].map(|label| label.as_ref().map_or("", |name| name.as_str()));
                node(&format!("in {pre}..{post}"), &[body])
            }
        },
        other => panic!("no test shows {other:?}"),
    }
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        let tree = parse_valid(&in_function(source));
        let MemberKind::Function(function) = &tree.modules[0].members[0].kind else { panic!("not a function") };
        assert_eq!(show(function.body.as_ref().unwrap()), format!("{{{expected}}}"), "for {source}");
    }
}

#[test]
fn operators_group_by_precedence_and_to_the_left() {
    check(&[
        ("a - b - c * d", "(Sub (Sub a b) (Mul c d))"),
        ("a | b ^ c & d << e + f", "(BitOr a (Xor b (BitAnd c (Shl d (Add e f)))))"),
        ("a || b && c == d | e", "(Or a (And b (Eq c (BitOr d e))))"),
        ("a ==> b || c ==> d", "(Implies (Implies a (Or b c)) d)"),
        ("0..n + 1 == r", "(Eq (Range 0 (Add n 1)) r)"),
        ("a >> b >= c > d", "(Gt (Ge (Shr a b) c) d)"),
        ("!*a.b[c] & &mut d", "(BitAnd (Not (Deref (index (.b a) c))) (BorrowMut d))"),
        ("a -1 - -2 - -b", "(Sub (Sub (Sub a 1) -2) (Negate b))"),
    ]);
}

#[test]
fn angle_brackets_are_type_arguments_only_where_they_touch_and_close() {
    check(&[
        ("f<vector<u8>>(x)", "(f<(vector u8)> x)"),
        ("f(a < b, c > d)", "(f (Lt a b) (Gt c d))"),
        ("a<b && c", "(And (Lt a b) c)"),
        ("R<T>[a].0.1", "(.1 (.0 (index R<T> a)))"),
        ("(x as u64 < y)", "(Lt (as x u64) y)"),
    ]);
}

#[test]
fn casts_and_variant_tests() {
    check(&[
        ("(a + b as u8)", "(as (Add a b) u8)"),
        ("if (c) a else b as u8", "(if c a (as b u8))"),
        ("(if (c) a else b + 1 as u8)", "(as (if c a (Add b 1)) u8)"),
        ("a && x is A | E::B || c", "(Or (And a (is x A E::B)) c)"),
    ]);
}

#[test]
fn assignments_tell_patterns_from_places() {
    check(&[
        ("x = y = 1", "(assign (assign 1))"),
        ("(a, S<u8> { b, .. }) = c", "(assign c)"),
        ("m::S<A, B>(a, ..) = c", "(assign c)"),
        ("(*r) = 1", "(mutate (Deref r) 1)"),
        ("f(x).a = 1", "(mutate (.a (f x)) 1)"),
        ("x |= y || z", "(BitOr= x (Or y z))"),
        ("x >>= 1", "(Shr= x 1)"),
    ]);
}

#[test]
fn a_form_that_ends_in_a_block_is_an_operand_or_a_whole_statement() {
    check(&[
        ("if (c) 1 else 2 + 3", "(if c 1 (Add 2 3))"),
        ("if (c) {1} else {2} + 3", "(Add (if c {1} {2}) 3)"),
        ("if (c) {1} else {2}\n* 3", "(Mul (if c {1} {2}) 3)"),
        ("if (c) {} f()", "(if c {}); (f)"),
        ("if (c) {a} else {b}\n*r", "(Mul (if c {a} {b}) r)"),
        ("if (c) {f} else {g}\n(a, b)", "(invoke (if c {f} {g}) a b)"),
        ("return || c", "(Or (return) c)"),
        ("if (c) return else return -1", "(if c (return) (return -1))"),
        ("match (x) { (a, _) => {a} (_, b) => {b} + 1 }", "(match {a} (Add {b} 1))"),
    ]);
}

#[test]
fn calls_lambdas_and_function_types() {
    check(&[
        ("s.f(1) + (s.f)(1) + s.0(1)", "(Add (Add (method f s 1) (invoke (.f s) 1)) (invoke (.0 s) 1))"),
        ("g(|| 1, |x: |u8|, y| x || y spec {})", "(g (lambda 1) (specified-lambda (Or x y)))"),
        ("match(x) + for(y)", "(Add (match x) (for y))"),
        ("(f: | | | | u8)", "(fn (fn u8))"),
        ("(f: | ||u8 | bool)", "(fn (fn u8) bool)"),
        ("(f: |u8||u16|u32)", "(fn u8 (fn u16 u32))"),
        ("(f: | |u8|u16 | u32)", "(fn (fn u8 u16) u32)"),
        ("(f: ||u8|u16|u32)", "(fn (fn u8 u16) u32)"),
        ("(f: || |u8|u16)", "(fn (fn u8 u16))"),
        ("(f: |&u8| has drop)", "(fn &u8 (tuple))"),
    ]);
}

#[test]
fn labels_and_quantifiers_reach_to_the_right() {
    check(&[
        ("S.. |~ a <= b ==> c", "(in S.. (Implies (Le a b) c))"),
        ("a ==> A..B |~ b && c", "(Implies a (in A..B (And b c)))"),
        ("f(S |~ x, ..T |~ y)", "(f (at S x) (in ..T y))"),
        ("a && forall i in 0..n {f(i)}: b || c", "(And a (Forall/1 (Or b c)))"),
        ("exists S in *: exists<R>(a)", "(Exists/0 (exists<R> a))"),
        ("choose min: u8 where p", "(Choose/0 p)"),
        ("result_of<m::f<T>>(x) > result_of<R[a].0>()", "(Gt (ResultOf m::f<T> x) (ResultOf (.0 (index R a))))"),
    ]);
}

#[test]
fn literals_have_their_values() {
    check(&[
        ("(1_000u16, 0xAb_cDu32, 0x1_0000_0000_0000_0000)", "(tuple 1000 43981 18446744073709551616)"),
        (r#"(x"0aFF", b"a\0\x41\\\"")"#, "(tuple [10, 255] [97, 0, 65, 92, 34])"),
        ("S { a, b: 1 }", "(pack S a 1)"),
    ]);
}
