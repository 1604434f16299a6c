//! Our `aptos` beside a stand-in for the Aptos CLI.

use crate::support::{APTOS, CORRECT, Folder, Run};
use std::env::join_paths;
use std::path::Path;

const ECHO: &str = "printf '[%s]' \"$@\"; exit 17";

/// Runs our `aptos` with only its own folder and then `folders` on PATH.
fn aptos(folder: &Folder, folders: &[&str], arguments: &[&str]) -> Run {
    let ours = Path::new(APTOS).parent().unwrap().to_owned();
    let mut command = folder.command(APTOS, arguments);
    command.env("PATH", join_paths([ours].into_iter().chain(folders.iter().map(|name| folder.path(name)))).unwrap());
    Run::of(command)
}

#[test]
fn other_subcommands_keep_their_arguments_and_exit_status() {
    let folder = Folder::with(&[]);
    folder.script("real/aptos", ECHO);
    assert_eq!(aptos(&folder, &["real"], &["move", "test", "a b", "", "*"]).exits(17).stdout, "[move][test][a b][][*]");
    assert_eq!(aptos(&folder, &["real"], &["account", "prove"]).exits(17).stdout, "[account][prove]");
    assert_eq!(aptos(&folder, &["real"], &["--version"]).exits(17).stdout, "[--version]");
}

#[test]
fn prove_is_never_handed_on() {
    let folder = Folder::package(&[("sources/good.move", CORRECT)]);
    folder.script("real/aptos", ECHO);
    aptos(&folder, &["real"], &["move", "prove", "--no-such-flag"]).exits(2);
}

#[test]
fn without_the_aptos_cli_we_say_so_and_show_our_own_help() {
    let folder = Folder::with(&[("plain/aptos", "not executable")]);
    aptos(&folder, &["plain"], &["move", "test"]).exits(2).says("no other `aptos` on PATH");
    assert!(aptos(&folder, &[], &["move", "--help"]).exits(0).stdout.contains("prove"));
}

#[test]
fn links_and_wrappers_that_lead_back_to_us_are_passed_over() {
    let folder = Folder::with(&[("link/.keep", "")]);
    std::os::unix::fs::symlink(APTOS, folder.path("link/aptos")).unwrap();
    folder.script("wrapper/aptos", &format!("exec '{APTOS}' \"$@\""));
    folder.script("real/aptos", ECHO);
    aptos(&folder, &["link", "wrapper"], &["init"]).exits(2).says("no other `aptos` on PATH");
    assert_eq!(aptos(&folder, &["link", "wrapper", "real"], &["init"]).exits(17).stdout, "[init]");
}
