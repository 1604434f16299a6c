//! Git dependencies: a URL and a revision go in, and a checkout in the cache that the Aptos CLI also uses comes out.
//!
//! Text from a manifest is checked first, and reaches `git` only as whole arguments that cannot be options.

use crate::ResolveOptions;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// After this long without an answer, the cached copy is used.
const FETCH_LIMIT: Duration = Duration::from_secs(60);
const DOWNLOAD_LIMIT: Duration = Duration::from_secs(30 * 60);

const SCHEMES: [&str; 7] = ["file", "git", "http", "https", "ssh", "git+ssh", "ssh+git"];

pub(crate) struct Cache<'a> {
    options: &'a ResolveOptions,
    /// The checkouts that this run has already brought up to date.
    current: HashSet<PathBuf>,
    pub warnings: Vec<String>,
}

impl<'a> Cache<'a> {
    pub fn new(options: &'a ResolveOptions) -> Self {
        Cache { options, current: HashSet::new(), warnings: Vec::new() }
    }

    /// A `url` that is a relative path starts at `base`.
    pub fn checkout(&mut self, base: &Path, url: &str, rev: &str) -> Result<PathBuf, String> {
        check_url(url)?;
        check_rev(rev)?;
        let local = (!url.contains(':') && Path::new(url).is_relative()).then(|| base.join(url).canonicalize());
        let local = local.transpose().map_err(|error| format!("cannot read the repository {url}: {error}"))?;
        let url = local.map_or_else(|| url.to_owned(), |path| path.to_string_lossy().into_owned());
        let home = self.home()?;
        let name = folder_name(&url, rev);
        let folder = home.join(&name);
        if !self.current.insert(folder.clone()) || (self.options.skip_fetch && folder.is_dir()) {
            return Ok(folder);
        }
        fs::create_dir_all(&home).map_err(|error| format!("cannot create {}: {error}", home.display()))?;
        // Runs take turns. A cache in which no lock can be made is read-only, and needs none.
        let _lock = File::create(home.join(format!(".{name}.lock"))).and_then(|file| file.lock().map(|()| file));
        if !folder.is_dir() {
            clone(&home, &folder, &url, rev).map_err(|cause| format!("cannot get `{rev}` of {url}: {cause}"))?;
        } else if let Err(cause) = update(&folder, rev) {
            let folder = folder.display();
            self.warnings
                .push(format!("cannot update `{rev}` of {url}, so the cached copy in {folder} is used: {cause}"));
        }
        Ok(folder)
    }

    fn home(&self) -> Result<PathBuf, String> {
        let from_environment = || std::env::var_os("MOVE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
        let default = || Some(std::env::home_dir()?.join(".move"));
        let home = self.options.move_home.clone().or_else(from_environment).or_else(default);
        let home = home.ok_or("there is no home folder to keep git dependencies in; set MOVE_HOME")?;
        std::path::absolute(&home).map_err(|error| format!("cannot use {}: {error}", home.display()))
    }
}

fn folder_name(url: &str, rev: &str) -> String {
    format!("{}_{}", url.replace(['/', ':', '.', '@', '\\'], "_"), rev.replace('/', "__"))
}

fn check_url(url: &str) -> Result<(), String> {
    // `helper::address` and `helper://address` would have git run another program.
    let names_helper = url.split_once("::").is_some_and(|(before, _)| !before.contains(['/', '[']))
        || url.split_once("://").is_some_and(|(scheme, _)| !SCHEMES.contains(&scheme));
    if url.is_empty() || url.starts_with('-') || names_helper || url.contains(char::is_control) {
        return Err(format!("`{}` is not the URL of a git repository", url.escape_debug()));
    }
    Ok(())
}

fn check_rev(rev: &str) -> Result<(), String> {
    let is_forbidden = |it: char| it.is_control() || it.is_whitespace() || "~^:?*[\\{".contains(it);
    if rev.is_empty() || rev.starts_with(['-', '.']) || rev.contains("..") || rev.contains(is_forbidden) {
        return Err(format!("`{}` is not the name of a branch, a tag or a commit", rev.escape_debug()));
    }
    Ok(())
}

/// The checkout appears complete or not at all.
fn clone(home: &Path, folder: &Path, url: &str, rev: &str) -> Result<(), String> {
    log::warn!("fetching `{rev}` of {url}");
    let staging = tempfile::Builder::new().prefix(".fetch").tempdir_in(home).map_err(|error| error.to_string())?;
    let (parent, checkout) = (staging.path(), staging.path().join("checkout"));
    git(parent, &["clone", "--quiet", "--no-checkout", "--filter=blob:none", "--", url, "checkout"], DOWNLOAD_LIMIT)?;
    if git(&checkout, &["checkout", "--quiet", rev, "--"], DOWNLOAD_LIMIT).is_err() {
        // A commit that is on no branch has to be asked for by name.
        git(&checkout, &["fetch", "--quiet", "--", "origin", rev], DOWNLOAD_LIMIT)?;
        git(&checkout, &["checkout", "--quiet", "FETCH_HEAD", "--"], DOWNLOAD_LIMIT)?;
    }
    fs::rename(checkout, folder).map_err(|error| error.to_string())
}

/// Moves the checkout of a branch to its newest commit. Tags and commits stay as they are.
fn update(folder: &Path, rev: &str) -> Result<(), String> {
    // Without this test, git would work on a repository further up.
    if !folder.join(".git").exists() {
        return Err("it is not a git checkout".to_owned());
    }
    let branch = format!("refs/remotes/origin/{rev}");
    if !git(folder, &["for-each-ref", "--format=%(refname)", &branch], FETCH_LIMIT)?.lines().any(|line| line == branch)
    {
        return Ok(());
    }
    git(folder, &["fetch", "--quiet", "--", "origin", &format!("+refs/heads/{rev}:{branch}")], FETCH_LIMIT)?;
    // `--keep` fails rather than discard an edit made in the cache.
    git(folder, &["reset", "--quiet", "--keep", &branch, "--"], DOWNLOAD_LIMIT).map(drop)
}

/// What git prints, or the line that says why it failed.
fn git(folder: &Path, args: &[&str], limit: Duration) -> Result<String, String> {
    let mut command = Command::new("git");
    command.current_dir(folder).args(["-c", "http.lowSpeedLimit=1", "-c", "http.lowSpeedTime=30"]).args(args);
    // `GIT_ALLOW_PROTOCOL` is left alone: any value of ours would override what the user has forbidden.
    command.env("GIT_TERMINAL_PROMPT", "0");
    // A git hook that runs the prover has these set for its own repository.
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY"] {
        command.env_remove(name);
    }
    match run(command, limit) {
        Ok((true, output)) => Ok(output),
        Ok((false, output)) => {
            let cause = output.lines().find(|line| line.starts_with("fatal:") || line.starts_with("error:"));
            Err(cause.or(output.lines().last()).unwrap_or("git failed").to_owned())
        }
        Err(error) if error.kind() == io::ErrorKind::TimedOut => Err(format!("git took over {} s", limit.as_secs())),
        Err(error) => Err(format!("cannot run `git`: {error}")),
    }
}

fn run(mut command: Command, limit: Duration) -> io::Result<(bool, String)> {
    // A file, unlike a pipe, never fills up while we wait.
    let mut log = tempfile::tempfile()?;
    let mut child = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?).spawn()?;
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed() > limit {
            child.kill()?;
            child.wait()?;
            return Err(io::ErrorKind::TimedOut.into());
        }
        std::thread::sleep(Duration::from_millis(5));
    };
    let mut output = Vec::new();
    log.rewind()?;
    log.read_to_end(&mut output)?;
    Ok((status.success(), String::from_utf8_lossy(&output).into_owned()))
}
