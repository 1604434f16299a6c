//! Follows the dependencies from the root's manifest, and gives the packages with each after those it needs.

use crate::git::Cache;
use crate::manifest::{self, DependencyEntry, Manifest, Source};
use crate::{PackageError, ResolveOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

const FRAMEWORK_URL: &str = "https://github.com/aptos-labs/aptos-framework.git";

/// The packages that `--override-std` replaces, and their folders in that repository.
const FRAMEWORK_PACKAGES: [(&str, &str); 7] = [
    ("MoveStdlib", "move-stdlib"),
    ("AptosStdlib", "aptos-stdlib"),
    ("AptosFramework", "aptos-framework"),
    ("AptosToken", "aptos-token"),
    ("AptosTokenObjects", "aptos-token-objects"),
    ("AptosTrading", "aptos-trading"),
    ("AptosExperimental", "aptos-experimental"),
];

pub(crate) struct Package {
    /// Canonical, except for the root.
    pub folder: PathBuf,
    pub manifest: Manifest,
    /// Each with its index among the packages.
    pub dependencies: Vec<(DependencyEntry, usize)>,
}

/// The packages, with the root last, and the warnings.
pub(crate) fn load(root: &Path, options: &ResolveOptions) -> Result<(Vec<Package>, Vec<String>), PackageError> {
    let manifest = Manifest::read(root)?;
    let mut loader = Loader {
        options,
        overrides: with_local_dependencies(&options.override_deps),
        used_names: BTreeSet::new(),
        cache: Cache::new(options),
        packages: Vec::new(),
        in_progress: Vec::new(),
        warnings: manifest.warnings.clone(),
    };
    loader.add(root.into(), manifest)?;
    let Loader { packages, mut warnings, used_names, cache, .. } = loader;
    let unused = options.override_deps.keys().filter(|name| !used_names.contains(*name));
    warnings
        .extend(unused.map(|name| format!("`--override-dep {name}` has no effect, as nothing depends on `{name}`")));
    warnings.extend(cache.warnings);
    Ok((packages, warnings))
}

/// An overriding package brings its local dependencies along, so that they cannot conflict with the originals.
fn with_local_dependencies(overrides: &BTreeMap<String, PathBuf>) -> BTreeMap<String, PathBuf> {
    let mut all = overrides.clone();
    let mut pending: Vec<PathBuf> = overrides.values().cloned().collect();
    while let Some(folder) = pending.pop() {
        // A manifest that cannot be read is reported when something depends on it.
        for entry in Manifest::read(&folder).map(|manifest| manifest.dependencies).unwrap_or_default() {
            if let (Source::Local(path), false) = (&entry.source, all.contains_key(&entry.name)) {
                pending.push(folder.join(path));
                all.insert(entry.name, folder.join(path));
            }
        }
    }
    all
}

struct Loader<'a> {
    options: &'a ResolveOptions,
    overrides: BTreeMap<String, PathBuf>,
    used_names: BTreeSet<String>,
    cache: Cache<'a>,
    packages: Vec<Package>,
    /// The names and canonical folders of the packages from the root to the current one.
    in_progress: Vec<(String, PathBuf)>,
    warnings: Vec<String>,
}

impl Loader<'_> {
    fn add(&mut self, folder: PathBuf, manifest: Manifest) -> Result<usize, PackageError> {
        let dev_entries = if self.options.dev { manifest.dev_dependencies.as_slice() } else { &[] };
        let is_replaced = |entry: &&DependencyEntry| dev_entries.iter().any(|other| other.name == entry.name);
        self.in_progress.push((manifest.name.clone(), folder.canonicalize().unwrap_or_else(|_| folder.clone())));
        let mut dependencies = Vec::new();
        for entry in manifest.dependencies.iter().filter(|entry| !is_replaced(entry)).chain(dev_entries) {
            dependencies.push((entry.clone(), self.add_dependency(&folder, &manifest, entry)?));
        }
        self.in_progress.pop();
        self.packages.push(Package { folder, manifest, dependencies });
        Ok(self.packages.len() - 1)
    }

    fn add_dependency(&mut self, base: &Path, user: &Manifest, entry: &DependencyEntry) -> Result<usize, PackageError> {
        let error = |message| user.error(entry.line, format!("dependency `{}`: {message}", entry.name));
        self.used_names.insert(entry.name.clone());
        let folder = self.locate(base, entry).map_err(error)?;
        if let Some(start) = self.in_progress.iter().position(|(_, other)| *other == folder) {
            let cycle = self.in_progress[start..].iter().chain([&self.in_progress[start]]);
            let names: Vec<_> = cycle.map(|(name, _)| name.as_str()).collect();
            return Err(error(format!("the packages form a cycle: {}", names.join(" -> "))));
        }
        if let Some(index) = self.packages.iter().position(|package| package.folder == folder) {
            return Ok(index);
        }
        let manifest = Manifest::read(&folder)?;
        let name = &manifest.name;
        let loaded = self.packages.iter().map(|package| (&package.manifest.name, &package.folder));
        let mut known = loaded.chain(self.in_progress.iter().map(|(name, folder)| (name, folder)));
        if let Some((_, other)) = known.find(|(other, _)| *other == name) {
            return Err(error(format!(
                "two packages are called `{name}`, in {} and in {}; choose one with `--override-dep {name}=DIR`",
                other.display(),
                folder.display()
            )));
        }
        if *name != entry.name {
            self.warnings.push(error(format!("the package calls itself `{name}`")).to_string());
        }
        self.add(folder, manifest)
    }

    /// The canonical folder of a dependency.
    fn locate(&mut self, base: &Path, entry: &DependencyEntry) -> Result<PathBuf, String> {
        let standard = FRAMEWORK_PACKAGES.iter().find(|(name, _)| *name == entry.name);
        let folder =
            match (self.overrides.get(&entry.name), standard.zip(self.options.override_std.as_ref()), &entry.source) {
                (Some(folder), ..) => folder.clone(),
                (_, Some(((_, subdir), network)), _) => self.cache.checkout(base, FRAMEWORK_URL, network)?.join(subdir),
                (.., Source::Local(path)) => base.join(path),
                (.., Source::Git { url, rev, subdir }) => {
                    let subdir = Path::new(subdir.trim_start_matches('/'));
                    if !subdir.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
                        return Err("`subdir` must lie inside the repository, and have no `..`".to_owned());
                    }
                    self.cache.checkout(base, url, rev)?.join(subdir)
                }
                (.., Source::OnChain) => {
                    let name = &entry.name;
                    return Err(format!(
                        "a package on chain cannot be read; give its sources with `--override-dep {name}=DIR`"
                    ));
                }
            };
        let real = folder.canonicalize().map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
        if !real.join(manifest::FILE_NAME).is_file() {
            return Err(format!("there is no {} in {}", manifest::FILE_NAME, folder.display()));
        }
        Ok(real)
    }
}
