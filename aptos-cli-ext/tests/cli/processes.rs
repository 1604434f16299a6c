//! Runs that last: watching, and being interrupted.

use crate::support::{CORRECT, Folder, Run, WRONG};
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// Only a guard against hanging.
const PATIENCE: Duration = Duration::from_secs(120);

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[track_caller]
fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let pause = Duration::from_millis(20);
    for _ in 0..PATIENCE.as_millis() / pause.as_millis() {
        if condition() {
            return;
        }
        thread::sleep(pause);
    }
    panic!("gave up waiting until {what}");
}

/// A zombie has ended; only its parent has not noticed.
fn is_running(folder: &Folder, process: &str) -> bool {
    let state = Run::of(folder.command("ps", &["-o", "stat=", "-p", process])).stdout;
    !state.trim().is_empty() && !state.trim().starts_with('Z')
}

/// A shell has its background jobs ignore SIGINT, and their children inherit that.
fn heed_interrupts(command: &mut Command) {
    // SAFETY: `signal` is async-signal-safe, so it may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
}

#[test]
fn an_interrupt_leaves_no_solver_running() {
    for signal in ["-INT", "-TERM"] {
        let folder = Folder::package(&[("sources/wrong.move", WRONG)]);
        // Like a solver deep in a hard query, it does not notice that its input has closed.
        let busy_solver = "case \"$*\" in *version*) echo 'Z3 version 4.15.4 - 64 bit'; exit;; esac
            echo $$ >> solvers; exec sleep 300";
        folder.script("z3", busy_solver);
        folder.write("solvers", "");
        let mut command = folder.prove_command(&["--vc-timeout", "300"]);
        command.env("Z3_EXE", folder.path("z3")).stdout(Stdio::null()).stderr(Stdio::null());
        heed_interrupts(&mut command);
        let mut prover = Running(command.spawn().unwrap());
        wait_until("a solver runs", || folder.read("solvers").ends_with('\n'));
        assert!(folder.read("solvers").lines().any(|solver| is_running(&folder, solver)));

        Run::of(folder.command("kill", &[signal, &prover.0.id().to_string()])).exits(0);
        wait_until("the prover ends", || !is_running(&folder, &prover.0.id().to_string()));
        assert!(!prover.0.wait().unwrap().success());
        wait_until("the solvers end", || !folder.read("solvers").lines().any(|solver| is_running(&folder, solver)));
    }
}

#[test]
fn watch_proves_again_after_each_save() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    let mut command = folder.prove_command(&["--watch"]);
    let mut prover = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let (sender, results) = mpsc::channel();
    let output = BufReader::new(prover.0.stdout.take().unwrap());
    thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.unwrap())));
    let next_is = |expected: &str| {
        let result = results.recv_timeout(PATIENCE).unwrap();
        assert!(result.contains(expected), "{result}");
    };
    // As editors do it, so that a run never sees half a file.
    let save = |name: &str, text: &str| {
        folder.write("draft", text);
        std::fs::rename(folder.path("draft"), folder.path(name)).unwrap();
    };

    next_is("Success");
    save("sources/wrong.move", WRONG);
    next_is("1 failed");
    save("sources/wrong.move", "module");
    next_is("error");
    save("sources/wrong.move", &WRONG.replace('<', "<="));
    next_is("Success");
}
