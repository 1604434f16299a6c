//! Lists the Move files of a folder or a package.

use crate::PackageError;
use crate::graph::Package;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// `path` if it is a file, else the `.move` files under it, sorted. Symbolic links are followed,
/// except back to a folder above, and a file that has several paths is listed once.
pub fn move_files(path: &Path) -> Result<Vec<PathBuf>, String> {
    let mut listing = Listing::default();
    if fs::metadata(path).map_err(unreadable(path))?.is_dir() {
        listing.add_folder(path)?;
    } else {
        listing.files.push(path.into());
    }
    Ok(listing.sorted())
}

/// Aptos does not read `specs`, so syntax that only this verifier knows can be kept there.
pub(crate) fn package_files(package: &Package, dev: bool, is_root: bool) -> Result<Vec<PathBuf>, PackageError> {
    let error = |message| PackageError { manifest: package.manifest.path.clone(), line: None, message };
    let mut listing = Listing::default();
    let for_dev = [dev.then_some("tests"), (dev && is_root).then_some("examples")];
    for name in ["sources", "scripts", "specs"].into_iter().chain(for_dev.into_iter().flatten()) {
        let folder = package.folder.join(name);
        // A broken link in place of the folder is an error, not an empty package.
        if folder.is_symlink() || folder.is_dir() {
            listing.add_folder(&folder).map_err(error)?;
        }
    }
    Ok(listing.sorted())
}

#[derive(Default)]
struct Listing {
    files: Vec<PathBuf>,
    /// The canonical paths of the files and folders met.
    seen: HashSet<PathBuf>,
}

impl Listing {
    fn add_folder(&mut self, folder: &Path) -> Result<(), String> {
        let real_folder = folder.canonicalize().map_err(unreadable(folder))?;
        if !self.seen.insert(real_folder.clone()) {
            return Ok(());
        }
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = entries.map_err(unreadable(folder))?;
        // Links come last, so that a file is known by its own name where it can be.
        entries.sort_by_cached_key(|entry| (entry.path().is_symlink(), entry.file_name()));
        for entry in entries {
            let path = entry.path();
            let is_source = is_move_file(&path);
            let real = if path.is_symlink() { path.canonicalize() } else { Ok(real_folder.join(entry.file_name())) };
            match real {
                Ok(real) if real.is_dir() && !real_folder.starts_with(&real) => self.add_folder(&path)?,
                Ok(real) if is_source && real.is_file() && self.seen.insert(real.clone()) => self.files.push(path),
                Err(error) if is_source => return Err(unreadable(&path)(error)),
                _ => {}
            }
        }
        Ok(())
    }

    fn sorted(mut self) -> Vec<PathBuf> {
        self.files.sort();
        self.files
    }
}

/// Not the lock files of Emacs (`.#a.move`) or the metadata of macOS (`._a.move`).
fn is_move_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".move") && !name.starts_with(".#") && !name.starts_with("._")
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot read {}: {error}", path.display())
}
