//! A scratch folder to run the executables in, and what they printed.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

pub const APTOS: &str = env!("CARGO_BIN_EXE_aptos");
pub const MOVE_PROVER: &str = env!("CARGO_BIN_EXE_move-prover");

pub const MANIFEST: &str = "[package]\nname = \"App\"\nversion = \"1.0.0\"\n\n[addresses]\napp = \"0x42\"\n";

pub const CORRECT: &str = "module 0x42::good {
    fun next(x: u64): u64 { x + 1 }
    spec next { ensures result > x; }
}
";

pub const WRONG: &str = "module 0x42::wrong {
    fun half(x: u64): u64 { x / 2 }
    spec half { ensures result < x; }
}
";

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// A package with the named address `app`.
    pub fn package(files: &[(&str, &str)]) -> Folder {
        Folder::with(&[&[("Move.toml", MANIFEST)], files].concat())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "no `{old}` in {name}");
        self.write(name, text.replace(old, new));
    }

    /// Written by a child process: a file that this process has open for writing cannot be run while another test forks.
    pub fn script(&self, name: &str, body: &str) {
        self.write(&format!("{name}.text"), format!("#!/bin/sh\n{body}\n"));
        Run::of(self.command("install", &["-m", "755", &format!("{name}.text"), name])).exits(0);
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.0.path()).env("MOVE_HOME", self.path(".move"));
        command
    }

    pub fn prove_command(&self, flags: &[&str]) -> Command {
        self.command(APTOS, &[&["move", "prove"], flags].concat())
    }

    pub fn prove(&self, flags: &[&str]) -> Run {
        Run::of(self.prove_command(flags))
    }

    pub fn prove_json(&self, flags: &[&str]) -> Run {
        self.prove(&[&["--message-format", "json"], flags].concat())
    }

    pub fn move_prover(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(MOVE_PROVER, arguments))
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(mut command: Command) -> Run {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Run {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn does_not_say(self, text: &str) -> Run {
        assert!(!self.stderr.contains(text), "`{text}` in:\n{}", self.stderr);
        self
    }

    /// The objects on standard output that have this `type`.
    pub fn objects(&self, kind: &str) -> Vec<Value> {
        let objects = self.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        objects.filter(|object| object["type"] == kind).collect()
    }

    /// As in `0x42::good::next verified`.
    pub fn verdicts(&self) -> Vec<String> {
        let line =
            |object: &Value| format!("{} {}", object["name"].as_str().unwrap(), object["status"].as_str().unwrap());
        self.objects("function").iter().map(line).collect()
    }
}
