//! `aptos move prove --lsp`: an editor's messages go in; diagnostics, verdicts and contracts come out.
//!
//! One thread answers the editor from what is known, and never waits for a proof. Each edit cancels the proofs of its
//! package that are under way, and starts them anew on another thread.

mod jobs;
mod protocol;

use crate::console::lock;
use crate::package::PackageFlags;
use crate::{Outcome, ProverFlags};
use jobs::{Finding, Job, Verdict};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

const INSERT_CONTRACT: &str = "moveProver.insertContract";

#[derive(Clone)]
pub(crate) struct Setup {
    pub package: PackageFlags,
    pub flags: ProverFlags,
    pub uses_cache: bool,
}

struct Document {
    text: String,
    version: Value,
}

#[derive(Default)]
struct Package {
    is_cancelled: Arc<AtomicBool>,
    worker: Option<JoinHandle<()>>,
    /// What the run under way has found.
    diagnostics: BTreeMap<PathBuf, Vec<Value>>,
    /// What the editor was last sent, with the version of the text.
    shown: BTreeMap<PathBuf, (Value, Vec<Value>)>,
    verdicts: Vec<Verdict>,
}

struct Server {
    setup: Setup,
    send: Box<dyn Fn(Message) + Send>,
    refreshes_lenses: bool,
    documents: HashMap<PathBuf, Document>,
    /// By their folders.
    packages: HashMap<PathBuf, Package>,
    requests_sent: i32,
}

type Shared = Arc<Mutex<Server>>;

/// Returns when the editor says so, or is gone.
pub(crate) fn serve(setup: Setup) -> Outcome {
    let (connection, streams) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "codeLensProvider": {},
        "codeActionProvider": true,
        "executeCommandProvider": { "commands": [INSERT_CONTRACT] },
    });
    let client = connection.initialize(capabilities).map_err(|error| error.to_string())?;
    let (refreshes_lenses, sender) =
        (client["capabilities"]["workspace"]["codeLens"]["refreshSupport"] == true, connection.sender.clone());
    let (send, documents, packages) =
        (Box::new(move |message| drop(sender.send(message))), HashMap::new(), HashMap::new());
    let server = Arc::new(Mutex::new(Server { setup, send, refreshes_lenses, documents, packages, requests_sent: 0 }));
    for message in &connection.receiver {
        match message {
            Message::Request(request) => {
                let response = answer(&server, request);
                (lock(&server).send)(response.into());
            }
            Message::Notification(Notification { method, params }) => follow(&server, &method, &params),
            Message::Response(_) => {}
        }
    }
    lock(&server).packages.values().for_each(|package| package.is_cancelled.store(true, Ordering::Relaxed));
    lock(&server).send = Box::new(drop);
    drop(connection);
    streams.join().map_err(|error| error.to_string())
}

fn root_of(path: &Path) -> Option<PathBuf> {
    path.ancestors().skip(1).find(|folder| folder.join("Move.toml").is_file()).map(Path::to_owned)
}

fn follow(shared: &Shared, method: &str, params: &Value) {
    let (document, mut server) = (&params["textDocument"], lock(shared));
    let Some(path) = protocol::path_of(&document["uri"]) else { return };
    let mut offset = 0;
    match method {
        "textDocument/didOpen" | "textDocument/didChange" if path.extension().is_some_and(|it| it == "move") => {
            let last = params["contentChanges"].as_array().and_then(|changes| changes.last()).unwrap_or(document);
            let Some(text) = last["text"].as_str().map(|text| text.trim_start_matches('\u{feff}')) else { return };
            let before = server
                .documents
                .insert(path.clone(), Document { text: text.to_owned(), version: document["version"].clone() });
            offset =
                before.map_or(0, |before| before.text.bytes().zip(text.bytes()).take_while(|(a, b)| a == b).count());
        }
        "textDocument/didClose" => drop(server.documents.remove(&path)),
        "textDocument/didSave" => {}
        _ => return,
    }
    let Some(root) = root_of(&path) else { return };
    let job = server.job(&root, (path, offset));
    let (package, shared) = (server.packages.entry(root).or_default(), shared.clone());
    std::mem::replace(&mut package.is_cancelled, job.is_cancelled.clone()).store(true, Ordering::Relaxed);
    let earlier = package.worker.take();
    let work = move || {
        // One run at a time, so that fast typing piles up no work.
        let _ = earlier.map(JoinHandle::join);
        if !job.is_cancelled.load(Ordering::Relaxed) {
            job.prove(&|finding| lock(&shared).learn(&job, finding));
        }
    };
    package.worker = std::thread::Builder::new().spawn(work).ok();
}

fn answer(shared: &Shared, Request { id, method, params }: Request) -> Response {
    let (server, path) = (lock(shared), protocol::path_of(&params["textDocument"]["uri"]));
    let verdicts = server.packages.values().flat_map(|package| &package.verdicts);
    let in_file = || verdicts.clone().filter(|verdict| Some(&verdict.path) == path.as_ref());
    let at = |position: &Value| (position["line"].as_u64(), position["character"].as_u64());
    let result = match method.as_str() {
        "textDocument/codeLens" => {
            in_file().map(|it| json!({ "range": it.range, "command": { "title": it.title, "command": "" } })).collect()
        }
        "textDocument/hover" => {
            let is_pointed_at =
                |it: &&Verdict| (at(&it.range["start"])..=at(&it.range["end"])).contains(&at(&params["position"]));
            in_file().find(is_pointed_at).map_or(
                Value::Null,
                |it| json!({ "contents": { "kind": "markdown", "value": it.details }, "range": it.range }),
            )
        }
        "textDocument/codeAction" => {
            let is_around = |it: &&Verdict| {
                it.is_declared && at(&params["range"]["start"]).0.is_some_and(|line| it.lines.contains(&line))
            };
            let title = "Insert the inferred contract";
            in_file().filter(is_around).map(|it| json!({ "title": title, "kind": "refactor.rewrite", "command": { "title": title, "command": INSERT_CONTRACT, "arguments": [protocol::uri_of(&it.path), it.name] } })).collect()
        }
        "workspace/executeCommand" if params["command"] == INSERT_CONTRACT => {
            let (path, name) = (protocol::path_of(&params["arguments"][0]), params["arguments"][1].as_str());
            let Some(((root, path), name)) = path.as_deref().and_then(root_of).zip(path).zip(name) else {
                return Response::new_err(
                    id,
                    ErrorCode::InvalidParams as i32,
                    "expected a file of a package, and a function".to_owned(),
                );
            };
            let (mut job, shared) = (server.job(&root, (path, 0)), shared.clone());
            job.setup.flags.only = Some(name.to_owned());
            let _ = std::thread::Builder::new().spawn(move || {
                let edit = job.infer();
                lock(&shared).offer(&job, edit)
            });
            Value::Null
        }
        "shutdown" => Value::Null,
        _ => return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("`{method}` is not served")),
    };
    Response::new_ok(id, result)
}

impl Server {
    fn job(&self, root: &Path, focus: (PathBuf, usize)) -> Job {
        let texts = self.documents.iter().map(|(path, document)| (path.clone(), document.text.clone())).collect();
        Job { setup: self.setup.clone(), root: root.to_owned(), texts, focus, is_cancelled: Arc::default() }
    }

    fn notify(&self, method: &str, params: Value) {
        (self.send)(Notification::new(method.to_owned(), params).into());
    }

    fn request(&mut self, method: &str, params: Value) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        (self.send)(Request::new(self.requests_sent.into(), method.to_owned(), params).into());
    }

    fn learn(&mut self, job: &Job, finding: Finding) {
        let Some(package) = self.packages.get_mut(&job.root).filter(|_| !job.is_cancelled.load(Ordering::Relaxed))
        else {
            return;
        };
        // What the editor shows stays until the first verdict, so that an error which is still there does not blink.
        let (is_news, is_end) = (!matches!(finding, Finding::OfFrontEnd(_)), matches!(finding, Finding::End(_)));
        let found = match finding {
            Finding::OfFrontEnd(found) => {
                (package.diagnostics, package.verdicts) = Default::default();
                found
            }
            Finding::OfProof(verdict, found) => {
                package.verdicts.push(verdict);
                found
            }
            Finding::End(verdicts) => {
                package.verdicts = verdicts;
                Vec::new()
            }
        };
        found.into_iter().for_each(|(path, diagnostic)| package.diagnostics.entry(path).or_default().push(diagnostic));
        if is_news {
            self.publish(job);
        }
        if is_end && self.refreshes_lenses {
            self.request("workspace/codeLens/refresh", Value::Null);
        }
    }

    /// Sends the diagnostics of each file for which they, or its text, have changed.
    fn publish(&mut self, job: &Job) {
        let Some(package) = self.packages.get_mut(&job.root) else { return };
        let paths: Vec<PathBuf> =
            package.diagnostics.keys().chain(package.shown.keys()).chain([&job.focus.0]).cloned().collect();
        let mut news = Vec::new();
        for path in paths {
            let version = self.documents.get(&path).map_or(Value::Null, |document| document.version.clone());
            let current = (version, package.diagnostics.get(&path).cloned().unwrap_or_default());
            if package.shown.get(&path) != Some(&current) {
                let mut params = json!({ "uri": protocol::uri_of(&path), "diagnostics": current.1 });
                if !current.0.is_null() {
                    params["version"] = current.0.clone();
                }
                news.push(params);
                package.shown.insert(path, current);
            }
        }
        news.into_iter().for_each(|params| self.notify("textDocument/publishDiagnostics", params));
    }

    fn offer(&mut self, job: &Job, edit: Outcome<Value>) {
        let is_current = self.documents.iter().all(|(path, document)| job.texts.get(path) == Some(&document.text));
        match edit.and_then(|edit| is_current.then_some(edit).ok_or("the text has changed meanwhile".to_owned())) {
            Ok(edit) => self.request("workspace/applyEdit", json!({ "label": "Inferred contract", "edit": edit })),
            Err(reason) => self.notify(
                "window/showMessage",
                json!({ "type": 2, "message": format!("No contract is inserted: {reason}") }),
            ),
        }
    }
}
