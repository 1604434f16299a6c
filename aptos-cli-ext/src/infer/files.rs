//! Shows changes to files as a diff, or makes them without ever leaving a file half written.

use crate::Outcome;
use crate::load::shown_path;
use similar::TextDiff;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub(crate) struct Change {
    pub path: PathBuf,
    /// The text that the change was made to. Absent for a new file.
    pub before: Option<String>,
    pub after: String,
}

impl Change {
    /// In the unified format that `patch -p0` takes.
    pub fn diff(&self) -> String {
        let name = shown_path(&self.path);
        let old_name = if self.before.is_some() { &name } else { "/dev/null" };
        TextDiff::from_lines(self.before.as_deref().unwrap_or_default(), &self.after)
            .unified_diff()
            .header(old_name, &name)
            .to_string()
    }

    /// The new content in a temporary file, and the file that it is to replace: a link's target, not the link.
    fn prepare(&self) -> io::Result<(NamedTempFile, PathBuf)> {
        let original = match fs::read(&self.path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            other => Some(other?),
        };
        if original.as_deref().map(move_syntax::decode) != self.before.clone().map(Ok) {
            let reason = if self.before.is_some() {
                "it was changed during the run"
            } else {
                "it exists, and is not among the sources"
            };
            return Err(io::Error::other(reason));
        }
        let target = self.path.canonicalize().unwrap_or_else(|_| self.path.clone());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
        draft.write_all(&move_syntax::encode_like(original.as_deref().unwrap_or_default(), &self.after))?;
        if let Ok(metadata) = target.metadata() {
            if metadata.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        draft.as_file().sync_all()?;
        Ok((draft, target))
    }
}

/// No file is replaced until the new content of each is on the disk.
pub(super) fn write_all(changes: &[Change]) -> Outcome {
    let failure = |path: &Path, error: io::Error| format!("cannot write {}: {error}", shown_path(path));
    let mut drafts: Vec<(NamedTempFile, PathBuf)> = Vec::new();
    for change in changes {
        let (draft, target) = change.prepare().map_err(|error| failure(&change.path, error))?;
        if drafts.iter().any(|(_, other)| *other == target) {
            return Err(failure(&change.path, io::Error::other("two sources have this output")));
        }
        drafts.push((draft, target));
    }
    drafts
        .into_iter()
        .try_for_each(|(draft, target)| draft.persist(&target).map(drop).map_err(|error| failure(&target, error.error)))
}
