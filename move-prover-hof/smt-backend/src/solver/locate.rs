//! Finds the executable of a solver or of Boogie, and installs the pinned Z3 in the user's cache.

use super::process::excerpt;
use sha2::{Digest, Sha256};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

pub const Z3_VERSION: &str = "4.15.4";
const WHEEL_VERSION: &str = "4.15.4.0";
/// The output of `sha256sum` on the wheel of each platform.
const WHEEL_HASHES: &str = include_str!("../../../../third_party/z3/wheels.sha256");

/// The file that the environment variable names if it is set, else the program on `PATH`.
pub fn find_tool(variable: &str, program: &str) -> Result<PathBuf, String> {
    from_variable(variable).unwrap_or_else(|| {
        on_path(Path::new(program))
            .ok_or_else(|| format!("`{program}` is not on PATH; install it, or set {variable} to its executable"))
    })
}

/// `Z3_EXE`; else the pinned version, installed if need be; else the one on `PATH`.
pub fn find_z3() -> Result<PathBuf, String> {
    if let Some(chosen) = from_variable("Z3_EXE") {
        return chosen;
    }
    pinned_z3().ok_or_else(|| "there is no home folder".to_owned()).and_then(install_z3).or_else(|reason| {
        let problem = format!("cannot install Z3 {Z3_VERSION}: {reason}");
        let found = on_path(Path::new("z3")).ok_or_else(|| {
            format!(
                "{problem}. Get it with `pip install z3-solver=={WHEEL_VERSION}` or from \
                 https://github.com/Z3Prover/z3/releases, and set Z3_EXE to the executable"
            )
        })?;
        log::warn!("{problem}. Using {}, with which some proofs may take longer or fail", found.display());
        Ok(found)
    })
}

/// Where the pinned Z3 is once it is installed.
pub fn pinned_z3() -> Option<PathBuf> {
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let cache = chosen.or_else(|| Some(env::home_dir()?.join(in_home)))?;
    Some(cache.join("move-prover-hof").join(format!("z3-{Z3_VERSION}")).join("z3"))
}

fn from_variable(variable: &str) -> Option<Result<PathBuf, String>> {
    let value = PathBuf::from(env::var_os(variable).filter(|value| !value.is_empty())?);
    let is_bare_name = value.components().count() == 1;
    let found = is_bare_name.then(|| on_path(&value)).flatten();
    let found = found.or_else(|| std::path::absolute(&value).ok().filter(|path| is_executable(path)));
    Some(found.ok_or_else(|| format!("{variable} is `{}`, which is not an executable file", value.display())))
}

pub(super) fn on_path(program: &Path) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(program)).find(|path| is_executable(path))
}

fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

/// The executable appears by a rename, so a run that is killed leaves no part of one.
fn install_z3(target: PathBuf) -> Result<PathBuf, String> {
    if is_executable(&target) {
        return Ok(target);
    }
    let folder = target.parent().unwrap_or(&target);
    let in_folder = |error: std::io::Error| format!("{}: {error}", folder.display());
    fs::create_dir_all(folder).map_err(in_folder)?;
    // The lock only spares concurrent runs a second download.
    let lock = fs::File::create(folder.join("lock")).map_err(in_folder)?;
    let _ = lock.lock();
    if is_executable(&target) {
        return Ok(target);
    }
    eprintln!("Installing Z3 {Z3_VERSION} in {}", folder.display());
    let scratch = tempfile::tempdir_in(folder).map_err(in_folder)?;
    let wheel = download_wheel(scratch.path())?;
    check_hash(&fs::read(&wheel).map_err(in_folder)?)?;
    run(Command::new("python3").args(["-I", "-m", "zipfile", "-e"]).arg(&wheel).arg(scratch.path()))?;
    let unpacked = scratch.path().join(format!("z3_solver-{WHEEL_VERSION}.data/data/bin/z3"));
    fs::set_permissions(&unpacked, fs::Permissions::from_mode(0o755)).map_err(in_folder)?;
    run(Command::new(&unpacked).arg("--version"))?;
    fs::File::open(&unpacked).and_then(|file| file.sync_all()).map_err(in_folder)?;
    fs::rename(&unpacked, &target).map_err(in_folder)?;
    Ok(target)
}

fn download_wheel(folder: &Path) -> Result<PathBuf, String> {
    let options = ["-m", "pip", "download", "--quiet", "--no-input", "--no-deps", "--only-binary=:all:"];
    // In the new folder, so that no `pip.py` in the user's package is run.
    run(Command::new("python3")
        .current_dir(folder)
        .args(options)
        .args(["--disable-pip-version-check", "--retries=1", "--dest=."])
        .arg(format!("z3-solver=={WHEEL_VERSION}")))?;
    let mut files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    files.find(|path| path.extension().is_some_and(|e| e == "whl")).ok_or_else(|| "pip gave no wheel".to_owned())
}

fn check_hash(wheel: &[u8]) -> Result<(), String> {
    let hash = format!("{:x}", Sha256::digest(wheel));
    let is_pinned = WHEEL_HASHES.lines().any(|line| line.split_whitespace().next() == Some(&hash));
    if is_pinned { Ok(()) } else { Err(format!("the downloaded wheel has the unknown SHA-256 hash {hash}")) }
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("cannot run `{program}`: {error}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    let last_line = excerpt(errors.lines().last().unwrap_or_default());
    if output.status.success() { Ok(()) } else { Err(format!("`{program}` failed: {last_line}")) }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_wheel_with_another_hash_is_refused() {
        assert!(super::check_hash(b"not a wheel").unwrap_err().contains("unknown SHA-256"));
    }
}
