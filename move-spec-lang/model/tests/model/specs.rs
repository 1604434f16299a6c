//! Specifications.

use crate::support::*;
use move_model::*;

const R: &str = "struct R has key { n: u64 }";

fn with_spec(members: &str) -> String {
    format!("{R} fun f(a: address, n: u8, r: &mut u64, g: |u64|u64): u64 {{ 0 }} spec f {{ {members} }}")
}

#[test]
fn integers_mix_and_keep_their_move_types_as_arguments() {
    let program = accepts(
        "struct Box<T> has drop { t: T } spec fun boxed<T>(t: T): Box<T>; spec fun any<T>(t: T): bool;
         fun f(a: u8, b: u128): Box<u16> { abort 0 }
         spec f { ensures boxed(a) == result; ensures any(b + 1); ensures any(7); ensures a + 300 < b; ensures (a + 1) & 3 > 0; }",
    );
    let f = function(&program, "f");
    let argument = |exp: &Exp| match &exp.kind {
        ExpKind::SpecCall { type_args, .. } => program.type_name(&type_args[0], &[]),
        _ => program.type_name(&exp.ty, &[]),
    };
    let found = parts(f, |it| matches!(it, ExpKind::SpecCall { .. } | ExpKind::Binary(BinaryOp::BitAnd, ..)));
    assert_eq!(found.into_iter().map(argument).collect::<Vec<_>>(), ["u16", "u128", "num", "u8"]);
    rejects(&with_spec("ensures n == a;"), "expected `u8` but found a value of type `address`", "a");
    rejects("spec fun any<T>(): bool; spec fun g(): bool { any() }", "unable to infer", "any()");
}

#[test]
fn a_specification_decides_no_type_of_the_code() {
    let program = accepts("fun f(n: u8) { let i = 0; spec { assert i <= n && vector[i] == vector[n]; }; }");
    assert_eq!(local_type(&program, "f", "i"), "u64");
}

#[test]
fn built_ins_yield_only_to_a_function_that_fits() {
    let program = accepts(
        "fun contains(n: u8, m: u8): bool { n == m }
         fun f(v: vector<u8>) {} spec f { ensures contains(v, 1) && contains(1, 2) && ::len(v[0..1]) == 1; }",
    );
    let f = function(&program, "f");
    assert_eq!(parts(f, |it| matches!(it, ExpKind::Builtin(Builtin::Contains, _))).len(), 1);
    assert_eq!(parts(f, |it| matches!(it, ExpKind::Call { .. })).len(), 1);
    rejects("fun f(v: vector<u8>): u64 { len(v) }", "undeclared function", "len");
}

#[test]
fn each_condition_has_its_states() {
    accepts(&with_spec("let post m = old(r) + result; ensures m > old(R[a].n); invariant r > 0;"));
    rejects(&with_spec("requires old(r) > 0;"), "not allowed in this context", "old(r)");
    rejects(&with_spec("aborts_if result > 0;"), "post state", "result");
    rejects(&with_spec("let post m = r; requires m > 0;"), "post state", "m");
    rejects(&with_spec("ensures old(n) > 0;"), "does not depend on state", "old(n)");
    rejects(&with_spec("assert n > 0;"), "not allowed in this context", "assert");
    rejects(&with_spec("modifies n;"), "expected a resource", "n");
    rejects("fun f() { let a = 1; spec { assert old(a) == 1; } }", "`a` is not a parameter", "old(a)");
    rejects(&format!("{R} spec R {{ invariant exists<R>(@1); }}"), "cannot depend on global state", "exists");
}

#[test]
fn deactivated_conditions_are_dropped() {
    let program = accepts(&with_spec("ensures [deactivated] false; ensures [abstract] true;"));
    let [condition] = &function(&program, "f").spec.conditions[..] else { panic!() };
    assert!(condition.properties.is_set("abstract"));
}

#[test]
fn schemas_are_expanded() {
    let schemas = "spec schema Inner<T> { k: T; n: u8; let twice = n + n; aborts_if twice > 9; ensures k == k; }
                   spec schema Outer { include Inner<bool>; requires n > 0; }";
    let program =
        accepts(&format!("{schemas} {}", with_spec("include if (n > 1) Outer { k: true } else Inner { k: a };")));
    let spec = &function(&program, "f").spec;
    assert_eq!(spec.lets.len(), 2);
    let guard = |condition: &Condition| match condition.exps()[0].kind {
        ExpKind::Binary(op, ..) => op,
        _ => panic!("{condition:?} has no guard"),
    };
    use BinaryOp::{And, Implies};
    assert_eq!(spec.conditions.iter().map(guard).collect::<Vec<_>>(), [And, Implies, Implies, And, Implies]);
    for (include, message, place) in [
        ("include Outer;", "`k` cannot be matched", "Outer"),
        ("include Outer { k: true, z: 1 };", "`z` not declared in schema", "z"),
        ("include Inner<bool> { k: 1 };", "expected `bool`", "1"),
        ("let twice = 1; include Inner { k: twice };", "conflicts with", "twice"),
    ] {
        rejects(&format!("{schemas} {}", with_spec(include)), message, place);
    }
    rejects("spec schema A { include A; }", "cyclic schema", "A");
    rejects("spec schema Unused { n: u8; ensures n; }", "expected `bool`", "n");
}

#[test]
fn schemas_are_applied_by_pattern() {
    let program = accepts(
        "spec schema Never { aborts_if false; } spec module { apply Never to public get_*, *_all except get_x; }
         public fun get_a() {} public fun get_x() {} fun get_b() {} fun put_all<T>() {}",
    );
    let counts = ["get_a", "get_x", "get_b", "put_all"].map(|name| function(&program, name).spec.conditions.len());
    assert_eq!(counts, [1, 0, 0, 1]);
    rejects("spec schema S {} fun f() {} spec f { apply S to *; }", "not allowed in this context", "apply");
}

#[test]
fn members_of_a_module() {
    let program = accepts(&format!(
        "{R} invariant update old(exists<R>(@1)) ==> exists<R>(@1);
         spec module {{ pragma verify = false; global count<T>: num = 0; axiom<T> count<T> >= 0; invariant count<R> < 9; }}
         fun f() {{ spec {{ update count<R> = count<R> + 1; }} }}"
    ));
    assert_eq!(program.invariants.iter().map(|it| it.is_update).collect::<Vec<_>>(), [true, false]);
    assert_eq!((program.axioms.len(), program.ghosts.len()), (1, 1));
    assert_eq!(program.pragma(FunId(0), "verify"), Some(&PropertyValue::Bool(false)));
    rejects("spec module { ensures true; }", "not allowed in this context", "ensures");
    rejects("fun f(n: u8) { spec { update n = 1; } }", "needs a `global` variable", "n");
    rejects("struct M {} spec M { pragma intrinsic = map, map_new = gone; }", "unable to find", "map_new");
}

#[test]
fn behavioral_predicates() {
    let program = accepts(
        "fun set(r: &mut u8): bool { true }
         fun f(r: &mut u8) {} spec f { ensures ensures_of<set>(r, true) && ensures_of<set>(old(r), true, r); }",
    );
    let shape = |exp: &Exp| match &exp.kind {
        ExpKind::Behavior(it) => (it.args.len(), it.results.len(), it.final_values.len()),
        _ => unreachable!(),
    };
    let behaviors = parts(function(&program, "f"), |it| matches!(it, ExpKind::Behavior(_)));
    assert_eq!(behaviors.into_iter().map(shape).collect::<Vec<_>>(), [(1, 1, 0), (1, 1, 1)]);
    rejects(&with_spec("ensures ensures_of<g>(1);"), "expected 2 argument(s) for ensures_of but 1", "ensures_of");
    rejects(&with_spec("aborts_if aborts_of<n>(1);"), "needs a function", "n");
    rejects("fun f(g: ||) { g() } spec f { ensures result_of<g>() == 1; }", "no return value", "result_of");
    rejects("fun f(g: ||): bool { aborts_of<g>() }", "", "aborts_of");
}

#[test]
fn footprints_are_merged_by_holder() {
    let program = accepts(&format!(
        "{} struct H {{ n: u8, h: |address| }} spec H {{ reads_of<h> *; modifies_of<self.h>(at: address) R[at]; }}",
        with_spec("reads_of<g> R; modifies_of<g> *;")
    ));
    let [of_param] = &function(&program, "f").spec.footprints[..] else { panic!() };
    assert!(of_param.holder == Holder::Param(LocalId(3)) && of_param.writes_any);
    let [of_field] = &program.structs[1].spec.footprints[..] else { panic!() };
    assert!(of_field.holder == Holder::Field { variant: 0, position: 1 } && of_field.writes.len() == 1);
    rejects(&with_spec("reads_of<n> R;"), "of a function type", "n");
    rejects(&with_spec("modifies_of<g>(at: address) R[at];"), "expected `u64`", "address");
}

#[test]
fn state_labels() {
    accepts(&with_spec(
        "ensures ..S |~ remove<R>(a); ensures S.. |~ ensures_of<g>(1, result); ensures T |~ exists<R>(a);",
    ));
    for (members, message, place) in [
        ("ensures ..S |~ ensures_of<g>(1, 2);", "never referenced", "..S"),
        ("ensures S..S |~ ensures_of<g>(1, 2);", "references itself", "S..S"),
        ("ensures S..T |~ remove<R>(a); ensures T..S |~ remove<R>(a);", "cyclic", "T..S"),
        ("ensures ..S |~ aborts_of<g>(1);", "post-state label not allowed", "..S"),
        ("requires forall S in *: n > 0;", "unused quantified state label", "S"),
    ] {
        rejects(&with_spec(members), message, place);
    }
}

#[test]
fn proofs() {
    let lemma = "spec lemma grows(n: num) { ensures n < n + 1; } fun f(r: &mut u8): u8 { 1 } spec f {} proof";
    let program = accepts(&format!("{lemma} {{ calc(r < r + 1 <= 256); post apply grows(old(r) + result); }}"));
    let steps = &function(&program, "f").spec.proof;
    assert!(matches!(&steps[..], [_, _, ProofStep { kind: ProofKind::Post(_), .. }]));
    for (step, message, place) in [
        ("assert result == 1;", "post state", "result"),
        ("assert old(r) == 1;", "not allowed in this context", "old"),
        ("assume r == 1;", "[trusted]", "assume"),
        ("split r;", "needs a `bool` or an enum", "r"),
        ("apply grows(1, 2);", "takes 1 argument", "grows"),
    ] {
        rejects(&format!("{lemma} {{ {step} }}"), message, place);
    }
}

#[test]
fn loop_invariants_are_gathered() {
    let program = accepts(
        "fun f(n: u8) { while ({ spec { invariant n < 9; assert n < 8; }; n > 0 }) { n -= 1 } spec { invariant n < 7; } }",
    );
    let f = function(&program, "f");
    assert_eq!(parts(f, |it| matches!(it, ExpKind::Loop(repeat) if repeat.spec.conditions.len() == 2)).len(), 1);
    assert_eq!(parts(f, |it| matches!(it, ExpKind::Spec(spec) if spec.conditions.len() == 1)).len(), 1);
    rejects("fun f(n: u8) { while (n > 0) { spec { invariant n > 0; } } }", "beginning of the loop", "invariant");
    rejects("fun f(n: u8) { spec { invariant n > 0; } }", "beginning of the loop", "invariant");
}

#[test]
fn only_pure_functions_are_called() {
    let uses = "fun f(v: vector<u8>) {} spec f { ensures g() == 1; }";
    accepts(&format!("{R} fun g(): u64 {{ assert!(exists<R>(@1), 1); let r = &R[@1]; r.n }} {uses}"));
    rejects(
        &format!("{R} fun h() {{ R[@1].n = 2 }} fun g(): u64 {{ h(); 1 }} {uses}"),
        "impure Move function `g`",
        "g()",
    );
    rejects(&format!("fun g(): u64 {{ while (false) {{}}; 1 }} {uses}"), "imperative", "{ while");
    rejects("fun f(v: vector<u8>) {} spec f { ensures v.pop_back() == 1; }", "impure construct", "v.pop_back");
    rejects(&with_spec("ensures { n = 1; true };"), "not supported in specifications", "n = 1");
}

#[test]
fn pragmas_have_values_of_their_kind() {
    let built = build_text(&with_spec("pragma verify = false, timeout = 9, opaqe;"));
    assert!(matches!(&built.diagnostics[..], [warning] if warning.message.contains("unknown pragma `opaqe`")));
    assert_eq!(built.accepted().pragma(FunId(0), "timeout").and_then(PropertyValue::as_u64), Some(9));
    rejects(&with_spec("pragma verify = ture;"), "must be `true` or `false`", "verify");
    rejects(&with_spec("pragma unroll;"), "must be a number", "unroll");
}

#[test]
fn a_footprint_needs_a_body_to_follow_from() {
    accepts(&format!("{R} spec fun set(a: address): bool modifies R[a] {{ R[a].n > old(R[a].n) }}"));
    rejects(&format!("{R} spec fun any(): bool reads R; invariant any();"), "not supported", "any()");
}
