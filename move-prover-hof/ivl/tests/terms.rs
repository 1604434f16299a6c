//! What the simplifier does and must not do, substitution, and listings.

use move_prover_ivl::{Binding, Constructor, Datatype, Procedure, Sort, SortKind, Statement, Term, Terms};

fn numbers<const N: usize>(t: &Terms, names: [&str; N]) -> [Term; N] {
    names.map(|name| t.fresh(name, Sort::INT))
}

fn datatype(t: &Terms, constructors: usize) -> Sort {
    let fields = vec![("a".to_owned(), Sort::INT), ("b".to_owned(), Sort::INT)];
    let constructors = vec![Constructor { name: "C".to_owned(), fields }; constructors];
    t.sort(SortKind::Data(Datatype { name: "D".to_owned(), constructors }))
}

fn forall(t: &Terms, vars: &[Term], body: Term) -> Term {
    t.forall(Binding { vars: vars.to_vec(), ..Binding::default() }, body)
}

#[test]
#[should_panic(expected = "ill-sorted term: Add(Int, Bool)")]
fn sorts_are_checked() {
    let t = Terms::default();
    t.add(t.int(1), t.bool(true));
}

#[test]
fn paths_rejoin_only_on_opposite_conditions() {
    let t = Terms::default();
    let [p, c, d] = ["p", "c", "d"].map(|name| t.fresh(name, Sort::BOOL));
    let (then, otherwise) = (t.and(p, c), t.and(p, t.not(c)));
    assert_eq!(t.any([t.and(then, d), otherwise, t.and(then, t.not(d))]), p);
    assert_ne!(t.or(then, t.and(p, t.not(d))), p);
    assert_eq!(t.and(then, t.not(c)), t.bool(false));
}

#[test]
fn arithmetic_folds_only_inside_its_domain() {
    let t = Terms::default();
    let [x] = numbers(&t, ["x"]);
    assert_eq!(t.sub(t.add(t.int(2), x), t.int(2)), x);
    assert_eq!([t.div(t.int(-7), t.int(2)), t.modulo(t.int(-7), t.int(-2))], [t.int(-4), t.int(1)]);
    for unknown in [t.div(t.int(1), t.int(0)), t.div(t.int(0), x), t.pow2(t.int(257)), t.pow2(t.int(-1))] {
        assert_eq!(t.as_int(unknown), None);
    }
    let length = t.seq_len(t.fresh("v", t.sort(SortKind::Seq(Sort::INT))));
    let bounds = [t.le(t.int(0), length), t.lt(t.int(0), length), t.lt(length, t.int(0)), t.le(length, t.int(0))];
    assert_eq!(bounds.map(|bound| t.as_bool(bound)), [Some(true), None, Some(false), None]);
}

#[test]
fn fields_see_through_constructors_and_branches() {
    let t = Terms::default();
    let ([x, y], c) = (numbers(&t, ["x", "y"]), t.fresh("c", Sort::BOOL));
    for constructors in [1, 2] {
        let sort = datatype(&t, constructors);
        let (built, other) = (t.construct(sort, 0, vec![x, y]), t.fresh("other", sort));
        assert_eq!(t.field(t.ite(c, built, other), 0, 1), t.ite(c, y, t.field(other, 0, 1)));
        let copy = t.construct(sort, 0, vec![t.field(other, 0, 0), t.field(other, 0, 1)]);
        assert_eq!(copy == other, constructors == 1);
    }
    assert_ne!(t.field(t.construct(datatype(&t, 2), 0, vec![x, y]), 1, 0), x);
}

#[test]
fn reads_skip_only_writes_to_other_keys() {
    let t = Terms::default();
    let ([x, y, z], array) =
        (numbers(&t, ["x", "y", "z"]), t.fresh("a", t.sort(SortKind::Array(Sort::INT, Sort::INT))));
    let (stored, next) = (t.store(array, x, z), t.add(x, t.int(1)));
    assert_eq!([t.select(stored, x), t.select(stored, next)], [z, t.select(array, next)]);
    assert_ne!(t.select(stored, y), t.select(array, y));
    let v = t.fresh("v", t.sort(SortKind::Seq(Sort::INT)));
    assert_ne!(t.seq_at(t.seq_update(v, x, z), x), z);
}

#[test]
fn substitution_respects_binders() {
    let t = Terms::default();
    let ([i, j], [x]) = (["i", "j"].map(|name| t.bound(name, Sort::INT)), numbers(&t, ["x"]));
    let below_j = forall(&t, &[i], t.lt(i, j));
    assert_eq!((t.free_vars(below_j), t.is_closed(forall(&t, &[j], below_j))), (vec![j], true));
    assert_eq!(t.substitute(t.and(below_j, t.lt(i, j)), &[(i, x)]), t.and(below_j, t.lt(x, j)));
    assert_eq!(t.free_vars(t.substitute(below_j, &[(j, i)])), [i]);
    assert_eq!(t.substitute(t.lt(i, j), &[(i, j), (j, i)]), t.lt(j, i));
    assert_eq!(t.substitute(forall(&t, &[i], t.lt(t.mul(i, x), x)), &[(x, t.int(0))]), t.bool(false));
}

#[test]
fn shared_terms_are_visited_and_listed_once() {
    let t = Terms::default();
    let [x] = numbers(&t, ["x"]);
    let formula = t.le(x, (0..100).fold(x, |square, _| t.mul(square, square)));
    let mut count = 0;
    t.visit(formula, &mut |_| count += 1);
    assert_eq!(count, 102);
    let listing = Procedure { statements: vec![Statement::Assert(3, formula)], ..Procedure::default() }.display(&t);
    assert!(listing.len() < 5000 && listing.contains("assert #3 (x <= "), "{listing}");
}

#[test]
fn a_read_goes_into_the_branches_only_to_find_a_store() {
    let t = Terms::default();
    let ([key, other, value], taken) = (numbers(&t, ["key", "other", "value"]), t.fresh("taken", Sort::BOOL));
    let before = t.fresh("memory", t.sort(SortKind::Array(Sort::INT, Sort::INT)));
    let after = t.ite(taken, t.store(before, key, value), before);
    assert_eq!(t.select(after, key), t.ite(taken, value, t.select(before, key)));
    assert_eq!(t.node(t.select(after, other)).args, [after, other]);
}
