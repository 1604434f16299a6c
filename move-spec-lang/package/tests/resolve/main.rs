//! Resolves packages that each test writes to a temporary folder.

mod addresses;
mod dependencies;
mod files;
mod git;

use move_package::{PackageError, ResolveOptions, ResolvedPackage};
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

struct Sandbox {
    folder: TempDir,
    options: ResolveOptions,
}

impl Sandbox {
    fn new() -> Sandbox {
        let folder = tempfile::Builder::new().prefix("with space").tempdir().unwrap();
        let options = ResolveOptions { move_home: Some(folder.path().join("home")), ..ResolveOptions::default() };
        Sandbox { folder, options }
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join(relative)
    }

    fn write(&self, relative: &str, content: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// `rest` starts on line 3 of the manifest.
    fn package(&self, folder: &str, name: &str, rest: &str) {
        self.write(&format!("{folder}/Move.toml"), format!("[package]\nname = '{name}'\n{rest}"));
        self.write(&format!("{folder}/sources/{name}.move"), "");
    }

    /// Resolves the package in the folder `app`.
    fn resolve(&self) -> Result<ResolvedPackage, PackageError> {
        move_package::resolve(&self.path("app"), &self.options)
    }

    #[track_caller]
    fn assert_fails(&self, folder: &str, line: usize, message: &str) {
        let error = self.resolve().unwrap_err();
        let is_placed = error.manifest.ends_with(format!("{folder}/Move.toml")) && error.line == Some(line);
        assert!(is_placed && error.message.contains(message), "{error}");
    }
}

fn file_names(paths: &[PathBuf]) -> Vec<&str> {
    paths.iter().map(|path| path.file_name().unwrap().to_str().unwrap()).collect()
}

fn dependency_names(package: &ResolvedPackage) -> Vec<&str> {
    package.dependencies.iter().map(|dependency| dependency.name.as_str()).collect()
}
