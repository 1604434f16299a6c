//! Hands the subcommands that are not ours to the next `aptos` on PATH.

use std::convert::Infallible;
use std::env;
use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Lists the executables that a command has passed through, so that two copies of ours, or a wrapper script that
/// calls ours, cannot hand it back and forth for ever.
const VISITED: &str = "MOVE_PROVER_PASSED_THROUGH";

/// Replaces this process with the other `aptos`, so that signals and the exit status are its own. Returns only if
/// that cannot be done.
pub(crate) fn run(arguments: &[OsString]) -> Result<Infallible, String> {
    let mut visited: Vec<PathBuf> = env::var_os(VISITED).iter().flat_map(env::split_paths).collect();
    visited.push(env::current_exe().and_then(|path| path.canonicalize()).map_err(|error| error.to_string())?);
    let Some((next, resolved)) = next_aptos(&visited) else {
        let words: Vec<_> = arguments.iter().take(2).map(|word| word.to_string_lossy()).collect();
        return Err(format!(
            "`aptos {}` needs the Aptos CLI, and there is no other `aptos` on PATH. This program provides `aptos move \
             prove` and `aptos move infer-spec`",
            words.join(" ")
        ));
    };
    visited.push(resolved);
    let mut command = Command::new(&next);
    command.args(arguments).env(VISITED, env::join_paths(visited).map_err(|error| error.to_string())?);
    Err(format!("cannot run {}: {}", next.display(), command.exec()))
}

/// The path as PATH gives it, which a version manager's shim depends on, and with links resolved.
fn next_aptos(visited: &[PathBuf]) -> Option<(PathBuf, PathBuf)> {
    env::split_paths(&env::var_os("PATH")?)
        .filter(|folder| !folder.as_os_str().is_empty())
        .map(|folder| folder.join("aptos"))
        .filter(|path| is_executable(path))
        .filter_map(|path| path.canonicalize().ok().map(|resolved| (path, resolved)))
        .find(|(_, resolved)| !visited.contains(resolved))
}

fn is_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
}
