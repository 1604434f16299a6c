//! Lowering, liveness, places, loops and the call graph.

use crate::Module;

#[test]
fn operands_are_copied_only_if_they_may_change() {
    let module = Module::new(
        "fun plain(x: u64, y: u64): u64 { x + y }
         fun changed(x: u64, y: u64): u64 { x + { x = y; x } }",
    );
    assert_eq!(module.pass("plain", "bytecode"), ["b0:", "$2: u64 = Add(x, y)", "return $2"]);
    let expected = ["b0:", "$3: u64 = x", "x: u64 = y", "$2: u64 = Add($3, x)", "return $2"];
    assert_eq!(module.pass("changed", "bytecode"), expected);
}

#[test]
fn reading_borrows_immutably_and_arguments_are_frozen() {
    let module = Module::new("fun get(a: &A): u64 { a.n } fun f(a: &mut A): u64 { get(a) + a.n }");
    let code = module.pass("f", "bytecode").join("; ");
    assert!(code.contains(": &m::A = Freeze(a)") && code.contains(": &u64 = BorrowField n(a)"), "{code}");
    assert!(!code.contains("&mut"), "{code}");
}

#[test]
fn edges_go_forward_or_back_to_a_header() {
    let module = Module::new(
        "fun f(n: u64): u64 {
            'outer: loop {
                loop { if (n > 3 && n < 9) continue 'outer else if (n == 0) return 1 else break };
                for (i in 0..n) { if (i == 2) continue; if (i == 5) break 'outer; n -= 1 };
            };
            abort n;
            n + 1
        }",
    );
    let body = module.bytecode.body(module.function("f")).unwrap();
    assert_eq!(body.loops.len(), 3);
    assert!(body.loops[0].header > 0 && body.loops.is_sorted_by(|a, b| a.header < b.header));
    let mut is_reached = vec![false; body.blocks.len()];
    for (from, block) in body.blocks.iter().enumerate() {
        assert!(from == 0 || is_reached[from]);
        for to in block.exit.successors() {
            is_reached[to] = true;
            assert!(to > from || body.loops.iter().any(|it| it.header == to && from < it.end));
            let enters = |it: &&move_stackless_bytecode::Loop| from < it.header && (it.header..it.end).contains(&to);
            assert!(body.loops.iter().filter(enters).all(|it| it.header == to));
        }
    }
}

#[test]
fn a_reference_lives_around_its_loop_and_no_longer() {
    let module = Module::new(
        "fun f(x: u64, y: u64, z: u64, p: &mut u64): u64 {
            let r = if (x > 0) &mut x else p;
            while (y > 0) { *r = y; y -= 1 };
            spec { assert r == r; };
            z
        }",
    );
    let body = module.bytecode.body(module.function("f")).unwrap();
    let repeat = &body.loops[0];
    let name = |temp: &move_stackless_bytecode::Temp| {
        module.program[body.function].scope.locals.get(temp.index()).map(|local| local.name.as_str())
    };
    let live = |block: usize| body.blocks[block].live_refs.iter().filter_map(name).collect::<Vec<_>>();
    assert_eq!((live(0), live(repeat.header), live(repeat.end)), (vec!["p"], vec!["r"], vec![]));
    assert_eq!(repeat.modified.iter().filter_map(name).collect::<Vec<_>>(), ["x", "y", "p", "r"]);
    assert_eq!(module.pass("f", "places"), ["p: *p", "r: x, *p"]);
}

#[test]
fn cycles_go_through_closures_and_contracts() {
    let module = Module::new(
        "fun a(): bool { let f = b; f() } fun b(): bool { a() } fun top(): bool { a() }
         fun c(): bool { true } fun d(): bool { c() }
         spec fun through(): bool { d() }
         spec c { ensures through(); }",
    );
    let group = |name| module.bytecode.recursion_group(module.function(name));
    assert!(group("a").is_some() && group("a") == group("b"));
    assert!(group("c").is_some() && group("c") == group("d") && group("c") != group("a"));
    assert_eq!(group("top"), None);
    assert_eq!(module.bytecode.callees(module.function("top")), [module.function("a")]);
}
