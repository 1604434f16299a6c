use crate::{Sandbox, dependency_names, file_names};

#[test]
fn a_shared_dependency_is_loaded_once_and_first() {
    let sandbox = Sandbox::new();
    sandbox.package("base", "Base", "");
    sandbox.package("left", "Left", "[dependencies]\nBase = { local = '../base' }");
    sandbox.package("right", "Right", "[dependencies.Base]\nlocal = '../left/../base/'");
    sandbox.package("app", "App", "[dependencies]\nLeft.local = '../left'\n\"Right\" = { local = \"../right\" }");
    let package = sandbox.resolve().unwrap();
    assert_eq!(dependency_names(&package), ["Base", "Left", "Right"]);
    assert_eq!(file_names(&package.dependencies[1].sources), ["Left.move"]);
    assert_eq!((package.name.as_str(), package.warnings.len()), ("App", 0));
}

#[test]
fn dev_mode_adds_all_dev_dependencies_and_tests_and_the_examples_of_the_root() {
    let mut sandbox = Sandbox::new();
    sandbox.package("mock", "Mock", "[addresses]\nmock = '_'");
    sandbox.package("lib", "Lib", "[dev-dependencies]\nMock.local = '../mock'");
    sandbox.package("app", "App", "[dev-dependencies]\nLib.local = '../lib'\n[dev-addresses]\nmock = '0x4'");
    for file in
        ["app/examples/e.move", "app/scripts/s.move", "app/tests/t.move", "lib/examples/l.move", "lib/tests/u.move"]
    {
        sandbox.write(file, "");
    }
    let package = sandbox.resolve().unwrap();
    assert_eq!((file_names(&package.sources), package.dependencies.len()), (vec!["s.move", "App.move"], 0));
    sandbox.options.dev = true;
    let package = sandbox.resolve().unwrap();
    assert_eq!(file_names(&package.sources), ["e.move", "s.move", "App.move", "t.move"]);
    assert_eq!(dependency_names(&package), ["Mock", "Lib"]);
    assert_eq!(package.dependencies[0].named_addresses["mock"], 4u8.into());
    assert_eq!(file_names(&package.dependencies[1].sources), ["Lib.move", "u.move"]);
}

#[test]
fn without_dev_mode_a_dependency_brings_its_specs_and_nothing_for_its_tests() {
    let sandbox = Sandbox::new();
    sandbox.package("lib", "Lib", "[dev-dependencies]\nAbsent.local = '../absent'");
    sandbox.package("app", "App", "[dependencies]\nLib.local = '../lib'");
    for file in ["app/specs/a.spec.move", "lib/specs/l.spec.move", "lib/tests/t.move"] {
        sandbox.write(file, "");
    }
    let package = sandbox.resolve().unwrap();
    assert_eq!(file_names(&package.sources), ["App.move", "a.spec.move"]);
    assert_eq!(file_names(&package.dependencies[0].sources), ["Lib.move", "l.spec.move"]);
}

#[test]
fn a_cycle_is_named() {
    let sandbox = Sandbox::new();
    sandbox.package("lib", "Lib", "[dependencies]\nApp.local = '../app'");
    sandbox.package("app", "App", "[dependencies]\nLib.local = '../lib'");
    sandbox.assert_fails("lib", 4, "App -> Lib -> App");
}

#[test]
fn an_override_settles_a_conflict() {
    let mut sandbox = Sandbox::new();
    sandbox.package("old", "Base", "");
    sandbox.package("new", "Base", "");
    sandbox.package("lib", "Lib", "[dependencies]\nBase.local = '../old'");
    sandbox.package("app", "App", "[dependencies]\nBase.local = '../new'\nLib.local = '../lib'");
    sandbox.assert_fails("lib", 4, "two packages are called `Base`");
    sandbox.options.override_deps = [("Base".into(), sandbox.path("new")), ("Typo".into(), sandbox.path("old"))].into();
    let package = sandbox.resolve().unwrap();
    assert!(package.dependencies[0].root.ends_with("new"));
    assert!(matches!(&package.warnings[..], [only] if only.contains("`--override-dep Typo` has no effect")));
}

#[test]
fn an_override_brings_its_local_dependencies() {
    let mut sandbox = Sandbox::new();
    sandbox.package("base", "Base", "");
    sandbox.package("lib", "Lib", "[dependencies]\nBase.local = '../base'");
    let rest = "[dependencies]\nBase = { git = '/absent', rev = 'main' }\nLib = { aptos = 'mainnet', address = '0x1' }";
    sandbox.package("app", "App", rest);
    sandbox.options.override_deps.insert("Base".into(), sandbox.path("base"));
    sandbox.assert_fails("app", 5, "on chain");
    sandbox.options.override_deps = [("Lib".into(), sandbox.path("lib"))].into();
    assert_eq!(dependency_names(&sandbox.resolve().unwrap()), ["Base", "Lib"]);
}

#[test]
fn faults_of_a_manifest_have_their_line() {
    let sandbox = Sandbox::new();
    assert!(sandbox.resolve().unwrap_err().to_string().ends_with("Move.toml: there is no such file"));
    for (entry, message) in [
        ("Lib = {", "not valid TOML"),
        ("Lib = '1.0'", "must be a table"),
        ("Lib = {}", "exactly one of"),
        ("Lib = { local = 'a', git = 'b' }", "exactly one of"),
        ("Lib = { git = 'b' }", "needs a `rev`"),
        ("Lib = { local = '../absent' }", "cannot read"),
        ("Lib = { local = 'sources' }", "there is no Move.toml"),
    ] {
        sandbox.package("app", "App", &format!("[dependencies]\n{entry}"));
        sandbox.assert_fails("app", 4, message);
    }
    sandbox.write("app/Move.toml", "\n[package]\nversion = '1.0.0'");
    sandbox.assert_fails("app", 2, "`name` is required");
}

#[test]
fn a_misspelt_section_and_a_wrong_name_are_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.package("lib", "Lib", "");
    sandbox.package("app", "App", "[adresses]\n[dependencies]\nOther.local = '../lib'");
    let warnings = sandbox.resolve().unwrap().warnings;
    assert!(warnings[0].contains("Move.toml:3: `adresses` is not known"), "{warnings:?}");
    assert!(warnings[1].contains("calls itself `Lib`"), "{warnings:?}");
}

#[test]
fn a_manifest_is_read_as_editors_save_it() {
    let sandbox = Sandbox::new();
    let text = "\u{FEFF}# für\r\npackage = { 'name' = \"\"\"App\"\"\" }\r\n\taddresses.a\t= \"\\u0030xA\"\r\n";
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        sandbox.write("app/Move.toml", bytes);
        assert_eq!(sandbox.resolve().unwrap().named_addresses["a"], 10u8.into());
    }
}
