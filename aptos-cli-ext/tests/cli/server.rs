//! `aptos move prove --lsp`, driven by hand and by an editor.

use crate::support::{APTOS, CORRECT, Folder, Run, WRONG};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Only keeps a broken server from hanging the tests.
const PATIENCE: Duration = Duration::from_secs(120);
const FILE: &str = "sources/my é.move";

struct Editor {
    server: Child,
    messages: Receiver<Message>,
    uri: String,
    version: i32,
}

impl Editor {
    fn open(folder: &Folder, mut command: Command, text: &str) -> Editor {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).ok()?).try_for_each(|it| sender.send(it))
        });
        let uri = format!("file://{}", folder.path("sources/my%20%C3%A9.move").display());
        let mut editor = Editor { server, messages, uri: uri.clone(), version: 0 };
        editor
            .ask("initialize", json!({ "capabilities": { "workspace": { "codeLens": { "refreshSupport": true } } } }));
        editor.tell("initialized", json!({}));
        editor.tell("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "version": 0, "text": text } }));
        editor
    }

    fn tell(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(1.into(), method.to_owned(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        self.wait(
            |message| if let Message::Response(it) = message { Some(it.result.unwrap_or_default()) } else { None },
        )
    }

    fn wait(&self, mut pick: impl FnMut(Message) -> Option<Value>) -> Value {
        std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).unwrap()).find_map(&mut pick).unwrap()
    }

    fn type_in(&mut self, text: &str) {
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
    }

    /// The diagnostics once the run on the last text is over.
    fn settled(&self) -> Vec<Value> {
        let mut last = None;
        let diagnostics = self.wait(|message| match message {
            Message::Notification(it) if it.params["version"] == self.version && it.params["uri"] == self.uri => {
                last = Some(it.params["diagnostics"].clone());
                None
            }
            Message::Request(it) if it.method == "workspace/codeLens/refresh" => last.take(),
            _ => None,
        });
        diagnostics.as_array().unwrap().clone()
    }

    fn about(&mut self, method: &str, line: u32, character: u32) -> Value {
        let position = json!({ "line": line, "character": character });
        self.ask(method, json!({ "textDocument": { "uri": self.uri }, "position": position, "range": { "start": position, "end": position } }))
    }

    fn quit(mut self) {
        self.ask("shutdown", Value::Null);
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

fn start(text: &str) -> (Folder, Editor) {
    let folder = Folder::package(&[(FILE, CORRECT)]);
    let editor = Editor::open(&folder, folder.prove_command(&["--lsp"]), text);
    (folder, editor)
}

#[test]
fn unsaved_text_is_proved_and_half_typed_text_ends_nothing() {
    let (folder, mut editor) = start(&CORRECT.replace("x + 1", "x").replace("spec next", "/* 😀 */ spec next"));
    let errors = editor.settled();
    assert!(errors[0]["message"].as_str().unwrap().contains("confirmed: this run breaks"), "{errors:?}");
    assert_eq!(errors[0]["range"]["start"], json!({ "line": 2, "character": 25 }));
    assert_eq!(editor.about("textDocument/codeLens", 0, 0)[0]["command"]["title"], "failed");
    (0..CORRECT.len()).step_by(7).for_each(|end| editor.type_in(&CORRECT[..end]));
    editor.type_in(&CORRECT.replace("x + 1", "x +"));
    assert_eq!(editor.settled()[0]["severity"], 1);
    editor.type_in(CORRECT);
    assert!(editor.settled().is_empty());
    assert_eq!(editor.about("textDocument/codeLens", 0, 0)[0]["command"]["title"], "verified");
    assert_eq!(editor.about("textDocument/completion", 1, 9), Value::Null);
    editor.quit();
    assert_eq!(folder.read(FILE), CORRECT);
}

#[test]
fn hover_tells_what_a_verdict_trusts() {
    let (_folder, mut editor) = start(&CORRECT.replace("x + 1", "spec { assume false; }; x"));
    editor.settled();
    let hover = editor.about("textDocument/hover", 1, 9)["contents"]["value"].to_string();
    assert!(hover.contains("**verified**") && hover.contains("assumption (my é.move:2)"), "{hover}");
    assert_eq!(editor.about("textDocument/hover", 0, 3), Value::Null);
    editor.quit();
}

#[test]
fn a_code_action_inserts_the_inferred_contract() {
    let (_folder, mut editor) =
        start("module 0x42::m {\n    fun third(x: u64): u64 { x / 3 }\n    fun other() {}\n}\n");
    editor.settled();
    let command = editor.about("textDocument/codeAction", 1, 30)[0]["command"].clone();
    editor.ask("workspace/executeCommand", command);
    let request = editor.wait(|it| if let Message::Request(it) = it { Some(it.params) } else { None });
    let edit = &request["edit"]["changes"][&editor.uri][0];
    let text = edit["newText"].as_str().unwrap();
    assert!(text.contains("ensures [inferred] result == x / 3;") && !text.contains("other"), "{text}");
    assert_eq!(edit["range"]["start"], json!({ "line": 2, "character": 0 }));
    editor.quit();
}

#[test]
fn an_edit_cancels_a_proof_that_would_not_end() {
    let folder = Folder::package(&[(FILE, CORRECT)]);
    folder.script(
        "z3",
        "case $1 in *version*) echo 'Z3 version 4.15.4'; exit;; esac; touch started; while :; do sleep 1; done",
    );
    let mut command = folder.prove_command(&["--lsp", "-T", "9999"]);
    command.env("Z3_EXE", folder.path("z3"));
    let mut editor = Editor::open(&folder, command, WRONG);
    let mut pauses = 0..PATIENCE.as_millis() / 20;
    while !folder.path("started").exists() && pauses.next().is_some() {
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(folder.path("started").exists());
    editor.type_in("module 0x42::good {}");
    assert!(editor.settled().is_empty());
    editor.quit();
}

#[test]
fn a_solver_that_crashes_is_an_error_and_not_the_end() {
    let folder = Folder::package(&[(FILE, CORRECT)]);
    folder.script("z3", "case $1 in *version*) echo 'Z3 version 4.15.4'; exit;; esac; kill -SEGV $$");
    let mut command = folder.prove_command(&["--lsp"]);
    command.env("Z3_EXE", folder.path("z3"));
    let mut editor = Editor::open(&folder, command, WRONG);
    assert!(editor.settled()[0]["message"].as_str().unwrap().contains("the solver failed"));
    editor.type_in("module 0x42::good {}");
    assert!(editor.settled().is_empty());
    editor.quit();
}

#[test]
fn in_neovim_an_edit_breaks_a_proof_and_the_repair_clears_it() {
    if Command::new("nvim").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "Neovim is not installed");
        return eprintln!("skipped: Neovim is not installed");
    }
    let folder = Folder::package(&[("sources/m.move", CORRECT), ("drive.lua", include_str!("neovim.lua"))]);
    let mut command = folder
        .command("nvim", &["--headless", "--clean", "-n", "sources/m.move", "-c", "luafile drive.lua", "-c", "qa!"]);
    command.env("SERVER", APTOS).env("XDG_STATE_HOME", folder.path("state"));
    Run::of(command).exits(0);
    assert_eq!(folder.read("seen.txt"), "broken: line 3: post-condition does not hold\nrepaired: 0 errors\n");
}
