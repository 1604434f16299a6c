use crate::{Sandbox, dependency_names, file_names};
use std::fs;
use std::process::Command;

fn git(sandbox: &Sandbox, args: &[&str]) -> String {
    let mut command = Command::new("git");
    command.current_dir(sandbox.path("repo")).env("GIT_CONFIG_GLOBAL", sandbox.path("no-config"));
    for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
        command.env_remove(name);
    }
    let output = command.args(["-c", "user.name=test", "-c", "user.email=test@localhost"]).args(args).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

fn commit(sandbox: &Sandbox, file: &str) {
    sandbox.write(&format!("repo/lib/sources/{file}"), file);
    git(sandbox, &["add", "."]);
    git(sandbox, &["commit", "-m", file]);
}

/// A repository whose branch `release/1` has `Lib`, which depends on `Base` beside it.
fn with_repository() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.package("repo/base", "Base", "");
    sandbox.package("repo/lib", "Lib", "[dependencies]\nBase.local = '../base'");
    git(&sandbox, &["init", "--initial-branch=release/1"]);
    commit(&sandbox, "a.move");
    depend_on(&sandbox, "release/1");
    sandbox
}

fn depend(sandbox: &Sandbox, url: &str, rev: &str, subdir: &str) {
    let entry = format!("Lib = {{ git = '{url}', rev = '{rev}', subdir = '{subdir}' }}");
    sandbox.package("app", "App", &format!("[dependencies]\n{entry}"));
}

fn depend_on(sandbox: &Sandbox, rev: &str) {
    depend(sandbox, &format!("file://{}", sandbox.path("repo").display()), rev, "lib");
}

/// The files of `Lib`, and the warnings.
fn fetched(sandbox: &Sandbox) -> (String, String) {
    let package = sandbox.resolve().unwrap();
    assert_eq!(dependency_names(&package), ["Base", "Lib"]);
    (file_names(&package.dependencies[1].sources).join(" "), package.warnings.concat())
}

#[test]
fn a_branch_is_followed_unless_fetching_is_skipped() {
    let mut sandbox = with_repository();
    sandbox.options.skip_fetch = true;
    assert_eq!(fetched(&sandbox), ("Lib.move a.move".into(), "".into()));
    commit(&sandbox, "b.move");
    assert_eq!(fetched(&sandbox).0, "Lib.move a.move");
    sandbox.options.skip_fetch = false;
    assert_eq!(fetched(&sandbox), ("Lib.move a.move b.move".into(), "".into()));
    let root = sandbox.resolve().unwrap().dependencies[1].root.display().to_string();
    assert!(root.contains("home/file____") && root.ends_with("_repo_release__1/lib"), "{root}");
}

#[test]
fn tags_and_commits_stay_and_need_no_remote() {
    let sandbox = with_repository();
    git(&sandbox, &["tag", "v1.0"]);
    let hash = git(&sandbox, &["rev-parse", "HEAD"]);
    commit(&sandbox, "b.move");
    for _ in 0..2 {
        for rev in ["v1.0", &hash, &hash[..9]] {
            depend_on(&sandbox, rev);
            assert_eq!(fetched(&sandbox), ("Lib.move a.move".into(), "".into()));
        }
        fs::remove_dir_all(sandbox.path("repo")).ok();
    }
}

#[test]
fn without_the_remote_the_cached_copy_is_used_and_named() {
    let sandbox = with_repository();
    fetched(&sandbox);
    fs::remove_dir_all(sandbox.path("repo")).unwrap();
    let (files, warnings) = fetched(&sandbox);
    assert!(files == "Lib.move a.move" && warnings.contains("the cached copy in"), "{warnings}");
    depend_on(&sandbox, "other");
    sandbox.assert_fails("app", 4, "cannot get `other`");
}

#[test]
fn an_edit_in_the_cache_is_not_lost() {
    let sandbox = with_repository();
    let edited = sandbox.resolve().unwrap().dependencies[1].root.join("sources/Lib.move");
    fs::write(&edited, "mine").unwrap();
    commit(&sandbox, "Lib.move");
    assert!(fetched(&sandbox).1.contains("cannot update"));
    assert_eq!(fs::read_to_string(edited).unwrap(), "mine");
}

#[test]
fn an_unknown_revision_leaves_no_checkout() {
    let sandbox = with_repository();
    depend(&sandbox, "../repo", "absent", "lib");
    sandbox.assert_fails("app", 4, "cannot get `absent`");
    assert!(fs::read_dir(sandbox.path("home")).unwrap().all(|entry| entry.unwrap().path().is_file()));
    depend(&sandbox, "../repo", "release/1", "lib");
    assert_eq!(fetched(&sandbox).0, "Lib.move a.move");
}

#[test]
fn manifest_text_is_never_an_option_a_helper_or_a_way_out() {
    let sandbox = with_repository();
    for (url, rev, subdir, message) in [
        ("--version", "main", "", "is not the URL"),
        ("helper::address", "main", "", "is not the URL"),
        ("helper://address", "main", "", "is not the URL"),
        ("../repo", "--version", "", "is not the name of a branch"),
        ("../repo", "a/../../b", "", "is not the name of a branch"),
        ("../repo", "a:b", "", "is not the name of a branch"),
        ("../repo", "release/1", "../..", "inside the repository"),
    ] {
        depend(&sandbox, url, rev, subdir);
        sandbox.assert_fails("app", 4, message);
    }
    assert!(!sandbox.path("home").exists());
    // A shell would expand this name; git takes it as it is.
    git(&sandbox, &["branch", "a$HOME;b"]);
    depend_on(&sandbox, "a$HOME;b");
    assert_eq!(fetched(&sandbox).0, "Lib.move a.move");
}

#[test]
fn override_std_takes_the_framework_from_the_cache_of_the_aptos_cli() {
    let mut sandbox = Sandbox::new();
    sandbox.package("home/https___github_com_aptos-labs_aptos-framework_git_testnet/move-stdlib", "MoveStdlib", "");
    sandbox.package("app", "App", "[dependencies]\nMoveStdlib.local = '../absent'");
    sandbox.options.skip_fetch = true;
    sandbox.assert_fails("app", 4, "cannot read");
    sandbox.options.override_std = Some("testnet".into());
    assert_eq!(dependency_names(&sandbox.resolve().unwrap()), ["MoveStdlib"]);
}
