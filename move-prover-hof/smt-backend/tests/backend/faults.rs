//! Scripts that play a broken solver. None may yield a proof, and none may be left running.

use crate::suite::{Case, budget};
use crate::verdicts::kinds;
use move_prover_ivl::{Budget, Verdict};
use move_prover_smt_backend::{SmtBackend, SolverOptions};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

/// A solver that runs `on_check` at each check, and otherwise behaves.
pub fn mock(folder: &Path, version: &str, on_check: &str) -> PathBuf {
    let script = format!(
        r#"#!/bin/sh
if [ "$1" = --version ]; then echo "Mock version {version}"; exit; fi
while read -r line; do
  case "$line" in
    "(check-sat"*) {on_check} ;;
    "(echo"*) echo "<end>" ;;
  esac
done
"#
    );
    // Another process writes it: a file that this one has open for writing cannot be run by a sibling thread.
    let path = folder.join(format!("solver-{version}"));
    let mut writer = Command::new("sh")
        .args(["-c", r#"cat > "$0"; chmod +x "$0""#])
        .arg(&path)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    writer.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    assert!(writer.wait().unwrap().success());
    path
}

fn backend(executable: PathBuf) -> SmtBackend {
    SmtBackend::new(SolverOptions { executable: Some(executable), ..Default::default() }).unwrap()
}

fn case() -> Case {
    Case::new("mocked", |c| c.holds(c.lt(c.unsigned("x", 8), c.int(300))))
}

fn fault(on_check: &str, budget: &Budget) -> String {
    let folder = tempfile::tempdir().unwrap();
    match &case().decide(&backend(mock(folder.path(), "1", on_check)), budget)[..] {
        [Verdict::Fault(message)] => message.clone(),
        other => panic!("`{on_check}` gave {other:?}"),
    }
}

#[test]
fn broken_answers_are_faults() {
    for (on_check, expected) in [
        ("kill -9 $$", "signal: 9"),
        ("echo unsat; exit 0", "ended with exit status: 0"),
        ("echo 'out of memory' >&2; exit 101", "out of memory"),
        ("echo nonsense", "unexpected answer: `nonsense`"),
        ("echo unsatisfied", "unexpected answer"),
        ("echo unsat; echo sat", "unexpected answer"),
        (r#"echo '(error "unknown constant")'; echo unsat"#, "unknown constant"),
        (r#"echo '(error "canceled")'; echo unsat"#, "unexpected answer"),
        (r"printf '\377\033[2J\n'", "unexpected answer"),
        (":", "unexpected answer"),
        ("yes unsat", "without end"),
    ] {
        let message = fault(on_check, &budget());
        assert!(message.contains(expected) && !message.contains('\x1b'), "`{on_check}` gave `{message}`");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_hung_solver_is_a_fault() {
    assert!(fault("sleep 600", &Budget { timeout: Duration::from_secs(3), ..budget() }).contains("hung"));
}

#[test]
fn a_fault_costs_only_one_procedure() {
    let folder = tempfile::tempdir().unwrap();
    let backend = backend(mock(folder.path(), "1", r#"if mkdir "$0.died" 2>&-; then kill -9 $$; else echo unsat; fi"#));
    assert_eq!(kinds(&case().decide(&backend, &budget())), ["fault"]);
    assert_eq!(kinds(&case().decide(&backend, &budget())), ["proved"]);
}

#[test]
fn a_missing_solver_matters_only_to_a_goal_that_needs_it() {
    let backend = backend("/no/such/solver".into());
    assert_eq!(kinds(&Case::new("trivial", |c| c.holds(c.bool(true))).decide(&backend, &budget())), ["proved"]);
    assert!(matches!(&case().decide(&backend, &budget())[0], Verdict::Fault(why) if why.contains("/no/such/solver")));
}

#[test]
fn a_solver_that_needs_too_much_memory_is_a_fault() {
    let backend = SmtBackend::new(SolverOptions { memory_limit_mb: 1, ..Default::default() }).unwrap();
    assert!(matches!(&case().decide(&backend, &budget())[0], Verdict::Fault(why) if why.contains("memory")));
}

/// Runs itself as the prover that is killed. The solver's child holds a pipe open for as long as it lives.
#[test]
fn no_solver_outlives_a_killed_prover() {
    const SOLVER: &str = "SOLVER_OF_KILLED_PROVER";
    if let Some(solver) = std::env::var_os(SOLVER) {
        panic!("not killed: {:?}", case().decide(&backend(solver.into()), &budget()));
    }
    let folder = tempfile::tempdir().unwrap();
    let solver = mock(folder.path(), "1", r#"(echo started; sleep 60; echo survived) > "$0.pipe""#);
    let pipe = solver.with_extension("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut prover = Command::new(std::env::current_exe().unwrap())
        .arg("no_solver_outlives_a_killed_prover")
        .env(SOLVER, &solver)
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let (mut pipe, mut heard) = (BufReader::new(std::fs::File::open(pipe).unwrap()), String::new());
    pipe.read_line(&mut heard).unwrap();
    prover.kill().unwrap();
    prover.wait().unwrap();
    pipe.read_to_string(&mut heard).unwrap();
    assert_eq!(heard, "started\n");
}
