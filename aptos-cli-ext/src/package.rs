//! Opens a Move package: the package flags go in; its files, and the flags as `Prover.toml` completes them, come out.

use crate::flags::{assignment, named_address};
use crate::{Console, FileGroup, Inputs, Outcome, ProverFlags, Reporter, config, unread};
use clap::Args;
use move_syntax::{Diagnostic, Severity, SourceMap};
use num_bigint::BigUint;
use std::path::{Path, PathBuf};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Package")]
pub(crate) struct PackageFlags {
    /// The folder with the Move.toml [default: the nearest one, from here upwards]
    #[arg(long, value_name = "DIR")]
    pub package_dir: Option<PathBuf>,

    /// Values for the addresses that Move.toml leaves open, as in `app=0x42,lib=0x7`
    #[arg(long, value_name = "NAME=ADDRESS", value_delimiter = ',', value_parser = named_address)]
    named_addresses: Vec<(String, BigUint)>,

    /// Also read tests/, and use the dev-addresses and dev-dependencies of Move.toml
    #[arg(long)]
    dev: bool,

    /// Take a dependency from a local folder instead; may be repeated
    #[arg(long, value_name = "NAME=DIR", value_parser = assignment)]
    override_dep: Vec<(String, String)>,

    /// Take the Aptos framework from this network's branch
    #[arg(long, value_name = "NETWORK", value_parser = ["mainnet", "testnet", "devnet"])]
    override_std: Option<String>,

    /// Use git dependencies as they were last fetched
    #[arg(long)]
    pub skip_fetch_latest_git_deps: bool,
}

pub(crate) struct OpenPackage {
    pub root: PathBuf,
    pub inputs: Inputs,
}

impl PackageFlags {
    /// Runs `work` on the package. Adds to `watched` the files and folders that the outcome depends on.
    pub fn open(
        &self,
        flags: &ProverFlags,
        console: &Console,
        watched: &mut Vec<PathBuf>,
        work: impl FnOnce(OpenPackage, &Reporter) -> Outcome + Send,
    ) -> Outcome {
        let root = self.root();
        watched.extend(watched_in(&root).chain([root.join("Prover.toml")]));
        let (mut flags, mut manifests) = (flags.clone(), SourceMap::default());
        let settings = Some(root.join("Prover.toml")).filter(|path| path.exists());
        let diagnostics =
            settings.map(|path| config::apply_file(&path, true, &mut manifests, &mut flags)).unwrap_or_default();
        Reporter::around(console, &flags, |reporter| {
            reporter.set_default_place(&root.join("Move.toml"), 1);
            reporter.diagnostics(&manifests, &diagnostics)?;
            if self.package_dir.is_none() && !root.join("Move.toml").exists() {
                let advice = "name a package with `--package-dir`, or give loose files to `move-prover`";
                return Err(reporter.fail(format!("there is no Move.toml in this folder or above it; {advice}")));
            }
            let options = move_package::ResolveOptions {
                named_addresses: self.named_addresses.iter().cloned().collect(),
                dev: self.dev,
                override_deps: self.override_dep.iter().map(|(name, folder)| (name.clone(), folder.into())).collect(),
                override_std: self.override_std.clone(),
                skip_fetch: self.skip_fetch_latest_git_deps,
                move_home: None,
            };
            let package = reporter.timed("resolve", || move_package::resolve(&root, &options));
            let package = package.map_err(|error| {
                watched.push(error.manifest.clone());
                reporter.set_default_place(&error.manifest, error.line.unwrap_or(1));
                reporter.fail(error.to_string())
            })?;
            watched.extend(package.dependencies.iter().flat_map(|dependency| watched_in(&dependency.root)));
            let warning = |message: &String| Diagnostic::new(Severity::Warning, None, message);
            reporter.diagnostics(&manifests, &package.warnings.iter().map(warning).collect::<Vec<_>>())?;
            if !self.dev {
                let unread = unread::specifications_in_tests(&root, &mut manifests);
                reporter.diagnostics(&manifests, unread.as_slice())?;
            }
            let own = FileGroup {
                package: package.name,
                files: package.sources,
                addresses: package.named_addresses,
                is_target: true,
            };
            let used = package.dependencies.into_iter().map(|dependency| FileGroup {
                package: dependency.name,
                files: dependency.sources,
                addresses: dependency.named_addresses,
                is_target: false,
            });
            let groups = std::iter::once(own).chain(used);
            work(OpenPackage { root, inputs: Inputs { groups: groups.collect(), ..Inputs::default() } }, reporter)
        })
    }

    /// A relative path where it can be, because it begins the name of every file in a message.
    fn root(&self) -> PathBuf {
        self.package_dir.clone().unwrap_or_else(|| {
            let here = std::env::current_dir().unwrap_or_default();
            let levels = here.ancestors().position(|folder| folder.join("Move.toml").is_file()).unwrap_or(0);
            if levels == 0 { ".".into() } else { std::iter::repeat_n("..", levels).collect() }
        })
    }
}

fn watched_in(package: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    ["Move.toml", "sources", "scripts", "specs", "tests", "examples"].map(|name| package.join(name)).into_iter()
}
