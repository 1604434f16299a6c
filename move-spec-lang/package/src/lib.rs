//! Move.toml, dependencies and named addresses: a package's folder goes in, and the files and
//! addresses of every package that it needs come out.

mod addresses;
mod files;
mod git;
mod graph;
mod manifest;

pub use files::move_files;

use num_bigint::BigUint;
use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

pub type NamedAddresses = BTreeMap<String, BigUint>;

#[derive(Clone, Debug, Default)]
pub struct ResolveOptions {
    /// Values for addresses that the manifests leave open or do not declare.
    pub named_addresses: NamedAddresses,
    /// Adds each package's `dev-dependencies` and `tests` folder, and the root's `dev-addresses` and `examples`.
    pub dev: bool,
    /// Folders to take packages from, by name, wherever they are depended on.
    pub override_deps: BTreeMap<String, PathBuf>,
    /// The branch of the Aptos framework to take its packages from, such as `mainnet`.
    pub override_std: Option<String>,
    /// Uses the cached copy of a git dependency without asking for a newer one.
    pub skip_fetch: bool,
    /// Where git dependencies are kept. The default is `MOVE_HOME`, else `~/.move`.
    pub move_home: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct ResolvedPackage {
    pub name: String,
    /// The folder, as it was given.
    pub root: PathBuf,
    /// The package's own files, which are the targets.
    pub sources: Vec<PathBuf>,
    pub named_addresses: NamedAddresses,
    /// Direct and transitive ones, each after those that it depends on.
    pub dependencies: Vec<Dependency>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Dependency {
    pub name: String,
    pub root: PathBuf,
    pub sources: Vec<PathBuf>,
    /// As its own files see them. After an `addr_subst`, a name may mean something else than in the root.
    pub named_addresses: NamedAddresses,
}

#[derive(Clone, Debug)]
pub struct PackageError {
    pub manifest: PathBuf,
    /// Counted from 1. Absent where the file as a whole is at fault.
    pub line: Option<usize>,
    pub message: String,
}

impl fmt::Display for PackageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.manifest.display())?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", self.message)
    }
}

impl std::error::Error for PackageError {}

/// Reads the package in `dir` and all that it depends on, fetching git dependencies as needed.
pub fn resolve(dir: &Path, options: &ResolveOptions) -> Result<ResolvedPackage, PackageError> {
    let (packages, warnings) = graph::load(dir, options)?;
    let addresses = addresses::resolve(&packages, options)?;
    let mut dependencies = Vec::new();
    for (index, (package, named_addresses)) in packages.iter().zip(addresses).enumerate() {
        let sources = files::package_files(package, options.dev, index + 1 == packages.len())?;
        let (name, root) = (package.manifest.name.clone(), package.folder.clone());
        dependencies.push(Dependency { name, root, sources, named_addresses });
    }
    let Dependency { name, root, sources, named_addresses } = dependencies.pop().expect("the root comes last");
    Ok(ResolvedPackage { name, root, sources, named_addresses, dependencies, warnings })
}
