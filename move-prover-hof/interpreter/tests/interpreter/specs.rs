//! Specifications on concrete runs. Each case names the lines of the conditions that break, or stay unknown.

use crate::{STEPS, load};
use move_interpreter::{Input, Interpreter, Stop, Value};
use move_stackless_bytecode::Bytecode;

/// Checks `f` on integer arguments. Each finding is the comment at the end of its condition's first line.
fn findings(members: &str, args: &[u64]) -> Vec<String> {
    let text = format!("module 0x2::m {{ struct R has key, drop {{ n: u64 }}\n{members}\n}}");
    let (sources, program) = load(vec![("m.move".into(), text.clone())]);
    let bytecode = Bytecode::new(&program);
    let function = program.function_ids().find(|&id| program.function_name(id) == "0x2::m::f").unwrap();
    let arg = |(param, &n): (&move_model::Local, &u64)| match param.ty.dereferenced() {
        move_model::Type::Signer => Value::Signer(n.into()),
        _ => Value::int(n),
    };
    let input =
        Input { args: program[function].scope.params().iter().zip(args).map(arg).collect(), ..Input::default() };
    let run = Interpreter::new(&program, &bytecode).check(function, &input, &mut |_| None, STEPS);
    let tag = |loc| text.lines().nth(sources.position(loc).line - 1).unwrap().rsplit("// ").next().unwrap();
    let broken = run.findings.broken.iter().map(|claim| format!("{:?} {}", claim.kind, tag(claim.loc)));
    let unknown =
        run.findings.undecided.iter().map(|(claim, why)| format!("unknown {}: {}", tag(claim.loc), why.reason));
    let excluded =
        if let Err(Stop::Excluded(loc)) = run.outcome { Some(format!("excluded {}", tag(loc))) } else { None };
    broken.chain(unknown).chain(excluded).collect()
}

const NONE: [&str; 0] = [];

#[test]
fn contracts() {
    let text = "fun f(x: &mut u64, d: u64): u64 { assert!(d != 7, 3); *x += 1; *x / d } // f
        spec fun next(x: num): num { x + 1 }
        spec f {
            requires d < 100; // small
            let before = x;
            aborts_if d == 7 with 4;
            aborts_if d == 9; // nine
            ensures x == next(before) && x == old(x) + 1;
            ensures result > 0; // positive
        }";
    assert_eq!(findings(text, &[5, 2]), NONE);
    assert_eq!(findings(text, &[0, 2]), ["Ensures positive"]);
    assert_eq!(findings(text, &[20, 9]), ["AbortsIf nine"]);
    assert_eq!(findings(text, &[5, 0]), ["AbortIsCovered f"]);
    assert_eq!(findings(text, &[5, 7]), ["AbortCodeIsCovered f"]);
    assert_eq!(findings(text, &[5, 100]), ["excluded small"]);
}

#[test]
fn unknown_is_neither_true_nor_false() {
    let text = "spec fun open(x: u64): bool;
        fun f(x: u64): vector<u64> { vector[x, 2] }
        spec f {
            ensures open(x) || x == 1; // either
            ensures open(x) && x == 1; // both
            ensures result[x] == 2; // index
        }";
    assert_eq!(findings(text, &[1]), ["unknown both: `open` has no definition"]);
    let expected =
        ["Ensures both", "unknown either: `open` has no definition", "unknown index: the index is out of bounds"];
    assert_eq!(findings(text, &[2]), expected);
}

#[test]
fn quantifiers() {
    let text = "fun f(s: &signer, x: u64): vector<u64> { move_to(s, R { n: x }); vector[1, x] }
        spec f {
            ensures forall e in result: e < 5; // elements
            ensures forall i: u64 where i < len(result): result[i] != 3; // bounded
            ensures forall a: address where exists<R>(a): R[a].n != 4; // addresses
            ensures forall n: u64: n * n != x; // samples
            ensures (choose min i in 0..2 where result[i] == x) == 1; // least
        }";
    let unknown = "unknown samples: the quantifier has too many values to try";
    let findings = |x| findings(text, &[9, x]);
    assert_eq!(findings(2), [unknown]);
    assert_eq!(findings(3), ["Ensures bounded", unknown]);
    assert_eq!(findings(4), ["Ensures addresses", "Ensures samples"]);
    assert_eq!(findings(1), ["Ensures samples", "Ensures least"]);
    assert_eq!(findings(5), ["Ensures elements", unknown]);
}

#[test]
fn specifications_in_code() {
    let text = "fun g(x: u64) {}
        spec g { requires x != 3; } // callee
        fun f(n: u64) {
            let i = 0;
            while (i < n) { i += 1 } spec {
                invariant i < 5; // round
                invariant n != 2; // entry
            };
            spec { assert i != old(n) || n != 1; }; // block
            g(n)
        }";
    assert_eq!(findings(text, &[4]), NONE);
    assert_eq!(findings(text, &[5]), ["LoopRound round"]);
    assert_eq!(findings(text, &[2]), ["LoopEntry entry", "LoopRound entry"]);
    assert_eq!(findings(text, &[1]), ["Assert block"]);
    assert_eq!(findings(text, &[3]), ["Requires callee"]);
}

#[test]
fn invariants_are_due_where_a_borrow_ends() {
    let text = "spec R { invariant n != 1; } // data
        invariant forall a: address where exists<R>(a): R[a].n != 2; // global
        invariant update forall a: address where old(exists<R>(a)): R[a].n >= old(R[a].n); // update
        fun f(s: &signer, first: u64, last: u64) {
            move_to(s, R { n: first });
            let r = &mut R[@9];
            r.n = 1;
            r.n = 2;
            r.n = last;
        }";
    assert_eq!(findings(text, &[9, 0, 5]), NONE);
    assert_eq!(findings(text, &[9, 1, 5]), ["DataInvariant data"]);
    assert_eq!(findings(text, &[9, 0, 1]), ["DataInvariant data"]);
    assert_eq!(findings(text, &[9, 0, 2]), ["GlobalInvariant global"]);
    assert_eq!(findings(text, &[9, 6, 5]), ["GlobalInvariant update"]);
}

#[test]
fn modifies_and_ghosts() {
    let text = "spec module { global calls: num = 0; }
        fun g() {}
        spec g { update calls = calls + 1; }
        fun f(s: &signer, n: u64) {
            move_to(s, R { n }); // write
            for (_i in 0..n) g()
        }
        spec f {
            modifies R[@9];
            ensures calls < 3; // count
        }";
    assert_eq!(findings(text, &[9, 2]), NONE);
    assert_eq!(findings(text, &[8, 3]), ["Modifies write", "Ensures count"]);
}

#[test]
fn predicates_and_labels() {
    let text = "fun put(s: &signer, n: u64) { move_to(s, R { n }) }
        fun halve(a: address): u64 { R[a].n /= 2; R[a].n }
        fun f(s: &signer, n: u64): u64 { put(s, n); halve(@9); if (n == 4) 0 else halve(@9) } // f
        spec f {
            aborts_if S |~ aborts_of<halve>(@9) && n > 0;
            ensures ..S |~ ensures_of<put>(s, n);
            ensures S..T |~ update<R>(@9, R { n: n / 2 });
            ensures T.. |~ result == result_of<halve>(@9); // last
        }";
    assert_eq!(findings(text, &[9, 20]), NONE);
    assert_eq!(findings(text, &[9, 4]), ["Ensures last"]);
    assert_eq!(findings(text, &[8, 1]), NONE);
    assert_eq!(findings(text, &[8, 0]), ["AbortIsCovered f"]);
}

#[test]
fn a_label_takes_the_change_of_an_argument_that_is_written_with_old() {
    let text = "fun add(x: &mut u64, n: u64) { *x += n }
        fun f(x: &mut u64) { add(x, 1); add(x, 2) }
        spec f {
            ensures ..S |~ ensures_of<add>(old(x), 1);
            ensures S.. |~ ensures_of<add>(x, 2, x);
            ensures (S |~ x) == old(x); // unchanged
        }";
    assert_eq!(findings(text, &[5]), ["Ensures unchanged"]);
}

#[test]
fn a_let_in_code_keeps_its_value_across_an_update() {
    let text = "spec module { global steps: num = 0; }
        fun f() {
            spec {
                let first = steps;
                update steps = steps + 2;
                let gained = steps - first;
                update steps = steps + 1;
                assert first == 0 && gained == 2 && steps == 3;
                assert steps == first; // stale
            }
        }";
    assert_eq!(findings(text, &[]), ["Assert stale"]);
}

#[test]
fn a_category_stands_for_its_codes_only_by_an_abstract_contract() {
    let text = "fun code(category: u64): u64 { (category << 16) + 5 }
        spec code { pragma opaque; ensures [abstract] result == category; }
        fun f(category: u64) { abort if (category == 0) 0x10005 else code(category) } // f
        spec f { aborts_if true with 1; }";
    assert_eq!(findings(text, &[1]), NONE);
    assert_eq!(findings(text, &[2]), ["AbortCodeIsCovered f"]);
    assert_eq!(findings(text, &[0]), ["AbortCodeIsCovered f"]);
}

#[test]
fn division_rounds_toward_zero_whatever_the_operands_are_called() {
    let text = "spec fun half(n: num): num { n / 2 }
        fun f(x: u64) {}
        spec f {
            let below = 0 - x;
            ensures (0 - x) / 2 == 0 - 3 && below / 2 == 0 - 3 && half(below) == 0 - 3;
            ensures below % 2 == 0 - 1 && below / (0 - 2) == 3 && x % (0 - 2) == 1;
            ensures below / 2 == 0 - 4; // floor
            ensures below % 2 == 1; // natural
        }";
    assert_eq!(findings(text, &[7]), ["Ensures floor", "Ensures natural"]);
}
