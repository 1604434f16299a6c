//! Tests against a real Boogie, on the SMT back end's cases.

#[path = "../../smt-backend/tests/backend/suite/mod.rs"]
mod suite;

use move_prover_boogie_backend::{BoogieBackend, BoogieOptions};
use move_prover_ivl::{Budget, Value, Verdict};
use move_prover_smt_backend::find_tool;
use suite::{Case, budget};

fn boogie(options: BoogieOptions) -> Option<BoogieBackend> {
    suite::is_installed(find_tool("BOOGIE_EXE", "boogie")).then(|| BoogieBackend::new(options).unwrap())
}

#[test]
fn boogie_decides_the_suite() {
    let Some(backend) = boogie(BoogieOptions::default()) else { return };
    let mistakes: Vec<String> =
        suite::all().flat_map(|(name, build)| Case::new(name, build).mistakes(&backend)).collect();
    assert!(mistakes.is_empty(), "{mistakes:#?}");
}

#[test]
fn an_error_is_mapped_to_its_goal_and_the_program_is_dumped() {
    let folder = tempfile::tempdir().unwrap();
    let Some(backend) = boogie(BoogieOptions { dump_dir: Some(folder.path().into()), executable: None }) else {
        return;
    };
    let c = Case::new("m::f", |_| {});
    let x = c.number("x");
    c.assume(c.lt(x, c.int(-2)));
    c.holds(c.lt(x, c.int(0)));
    c.fails(c.lt(x, c.int(-3)));
    c.procedure.borrow_mut().watched.push(x);
    let verdicts = c.decide(&backend, &budget());
    assert!(matches!(&verdicts[1], Verdict::Refuted(model) if model.values[&x] == Value::Int((-3).into())));
    assert!(std::fs::read_to_string(folder.path().join("m_f.bpl")).unwrap().contains("assert (x$1 < (-3));"));
    let probed = c.decide(&backend, &Budget { is_probe: true, ..budget() });
    assert!(matches!(probed[..], [Verdict::Proved, Verdict::Refuted(_)]), "{probed:?}");
}

#[test]
fn a_missing_boogie_is_a_fault() {
    let backend = BoogieBackend::new(BoogieOptions { executable: Some("/no/boogie".into()), dump_dir: None }).unwrap();
    let case = Case::new("missing", |c| c.holds(c.lt(c.unsigned("x", 8), c.int(300))));
    assert!(matches!(&case.decide(&backend, &budget())[0], Verdict::Fault(why) if why.contains("/no/boogie")));
}
