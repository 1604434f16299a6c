//! Keeps the verdicts of procedures between runs, one file for each. A file appears by a rename and begins with a
//! checksum, so concurrent runs and kills are safe, and a damaged file is a miss.

mod entry;
mod key;

pub(crate) use entry::Entry;

use crate::solver::{Pool, Process};
use move_prover_ivl::{Budget, Procedure, Terms};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::{Duration, Instant};
use std::{fs, io};

/// Changes with the form of keys or entries, and whenever an old verdict should no longer be believed.
const FORMAT_VERSION: u32 = 1;
const VERSION_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Cache {
    folder: PathBuf,
    solver_version: OnceLock<Option<String>>,
    write_failure: OnceLock<()>,
}

impl Cache {
    pub fn new(folder: &Path) -> Cache {
        let folder = folder.join(format!("v{FORMAT_VERSION}"));
        Cache { folder, solver_version: OnceLock::new(), write_failure: OnceLock::new() }
    }

    /// `None` if the solver does not tell its version.
    pub fn key(
        &self,
        pool: &Pool,
        split_goals: bool,
        terms: &Terms,
        procedure: &Procedure,
        budget: &Budget,
    ) -> Option<blake3::Hash> {
        let version = self.solver_version.get_or_init(|| self.find_solver_version(pool)).as_ref()?;
        let Budget { seed, error_limit, is_probe, timeout: _ } = budget;
        let (prover, solver) = (env!("CARGO_PKG_VERSION"), pool.solver);
        let settings = format!("{prover} {solver} {version} {split_goals} {seed} {error_limit} {is_probe}");
        Some(key::key(terms, procedure, &settings))
    }

    pub fn load(&self, key: blake3::Hash, procedure: &Procedure, budget: &Budget) -> Option<Entry> {
        let entry = Entry::parse(&self.read(key)?, &procedure.watched)?;
        let goals = procedure.statements.iter().filter_map(|statement| statement.goal()).count();
        let had_as_long = entry.stopped_after.is_none_or(|earlier| earlier.as_millis() >= budget.timeout.as_millis());
        (entry.verdicts.len() == goals && had_as_long).then_some(entry)
    }

    pub fn store(&self, key: blake3::Hash, procedure: &Procedure, entry: &Entry) {
        if let Some(text) = entry.print(&procedure.watched) {
            self.write(key, &text);
        }
    }

    /// The answer is kept too, under the file's identity, so that a run with only hits starts no solver.
    fn find_solver_version(&self, pool: &Pool) -> Option<String> {
        if let Some(version) = pool.pinned_version() {
            return Some(version.to_owned());
        }
        let executable = pool.executable().ok()?;
        let file = fs::metadata(executable).ok()?;
        let identity = (executable, file.ino(), file.len(), file.ctime(), file.ctime_nsec());
        let key = blake3::hash(format!("version of {identity:?}").as_bytes());
        self.read(key).or_else(|| {
            let process = Process::spawn(Command::new(executable).arg("--version")).ok()?;
            pool.counters.record(|statistics| statistics.processes += 1);
            let output = process.finish(Instant::now() + VERSION_TIMEOUT).ok()?;
            let version = output.lines().next().filter(|line| line.contains("version"))?.to_owned();
            self.write(key, &version);
            Some(version)
        })
    }

    fn path(&self, key: blake3::Hash) -> PathBuf {
        self.folder.join(key.to_string())
    }

    fn read(&self, key: blake3::Hash) -> Option<String> {
        let content = fs::read_to_string(self.path(key)).ok()?;
        let (sum, text) = content.split_once('\n')?;
        (sum == checksum(key, text)).then(|| text.to_owned())
    }

    fn write(&self, key: blake3::Hash, text: &str) {
        let attempt = || -> io::Result<()> {
            fs::create_dir_all(&self.folder)?;
            let as_usual = fs::Permissions::from_mode(0o666);
            let mut file = tempfile::Builder::new().permissions(as_usual).tempfile_in(&self.folder)?;
            file.write_all(format!("{}\n{text}", checksum(key, text)).as_bytes())?;
            file.persist(self.path(key))?;
            Ok(())
        };
        if let Err(error) = attempt() {
            let folder = self.folder.display();
            self.write_failure.get_or_init(|| log::warn!("cannot write to the proof cache in {folder}: {error}"));
        }
    }
}

/// Covers the key too, so a file under another's name is damaged.
fn checksum(key: blake3::Hash, text: &str) -> String {
    blake3::keyed_hash(key.as_bytes(), text.as_bytes()).to_string()
}
