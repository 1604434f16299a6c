use crate::{Sandbox, file_names};
use move_package::move_files;

#[test]
fn lists_a_file_or_the_sources_under_a_folder() {
    let sandbox = Sandbox::new();
    for file in ["b.move", "a/deep/c.spec.move", "notes.txt", "._b.move", "folder.move/d.move"] {
        sandbox.write(file, "");
    }
    assert_eq!(file_names(&move_files(&sandbox.path("")).unwrap()), ["c.spec.move", "b.move", "d.move"]);
    assert_eq!(move_files(&sandbox.path("b.move")).unwrap(), [sandbox.path("b.move")]);
    assert!(move_files(&sandbox.path("absent")).unwrap_err().contains("absent"));
}

#[cfg(unix)]
#[test]
fn links_are_followed_once_and_never_upwards() {
    let sandbox = Sandbox::new();
    let link = |target, name| std::os::unix::fs::symlink(target, sandbox.path(name)).unwrap();
    for file in ["src/own.move", "other/linked.move", "outside.move"] {
        sandbox.write(file, "");
    }
    link("own.move", "src/alias.move");
    link("../other", "src/to_other");
    link("../src", "other/back");
    link("..", "src/up");
    link("itself", "src/itself");
    link("user@host", "src/.#own.move");
    assert_eq!(file_names(&move_files(&sandbox.path("src")).unwrap()), ["own.move", "linked.move"]);
    link("loop.move", "src/loop.move");
    assert!(move_files(&sandbox.path("src")).unwrap_err().contains("loop.move"));
}

#[cfg(unix)]
#[test]
fn a_package_reached_through_a_link_is_the_same_package() {
    let sandbox = Sandbox::new();
    sandbox.package("base", "Base", "");
    std::os::unix::fs::symlink("base", sandbox.path("alias")).unwrap();
    sandbox.package("lib", "Lib", "[dependencies]\nBase.local = '../alias'");
    sandbox.package("app", "App", "[dependencies]\nBase.local = '../base'\nLib.local = '../lib'");
    assert_eq!(crate::dependency_names(&sandbox.resolve().unwrap()), ["Base", "Lib"]);
}
