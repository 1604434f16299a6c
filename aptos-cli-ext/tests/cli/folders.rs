//! The folders of a package that hold specifications: `tests` and `specs`.

use crate::support::{Folder, MANIFEST};

const CODE: &str = "module app::m { public fun square(x: u8): u8 { x * x } }";
const TRUE: &str = "spec app::m { spec square { ensures result >= x; } }";
const FALSE: &str = "spec app::m { spec square { ensures result > x; } }";
const UNREAD: &str = "the specifications in `tests` are not read without `--dev`";

/// With the dependency `Lib`, whose `0x7::lib::one` returns 1.
fn with_library(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    folder.write("Move.toml", format!("{MANIFEST}[dependencies]\nLib.local = 'lib'\n"));
    folder.write("lib/Move.toml", "[package]\nname = 'Lib'\n");
    folder.write("lib/sources/lib.move", "module 0x7::lib { public fun one(): u64 { 1 } }");
    folder
}

#[test]
fn dev_mode_proves_the_specifications_in_tests() {
    let folder = Folder::package(&[("sources/m.move", CODE), ("tests/deep/m.spec.move", TRUE)]);
    folder.prove(&["--dev"]).exits(0).does_not_say("warning").does_not_say("no condition");
    folder.write("tests/deep/m.spec.move", FALSE);
    folder.prove(&["--dev"]).exits(1).says("post-condition does not hold").says("tests/deep/m.spec.move:1");
}

#[test]
fn each_kind_of_specification_that_is_passed_over_gets_a_warning() {
    for (name, text) in [
        ("tests/m.spec.move", FALSE),
        ("tests/any_name.move", FALSE),
        ("tests/broken.spec.move", "spec app::m { spec square {"),
        ("tests/harness.move", "module app::h { fun f() {} spec f { ensures false; } }"),
        ("tests/inline.move", "module app::h { fun f() { spec { assert false; } } }"),
    ] {
        let folder = Folder::package(&[("sources/m.move", CODE), (name, text)]);
        folder.prove(&[]).exits(0).says(UNREAD).says(name);
        folder.prove(&["--fail-on-warning"]).exits(1);
        folder.prove(&["--dev"]).exits(1).does_not_say(UNREAD);
    }
}

#[test]
fn unit_tests_get_no_warning_and_no_verdict() {
    let test = "#[test_only] module app::t { #[test] fun inspect() { app::m::square(2); spec { assert false; } } }";
    let folder = Folder::package(&[("sources/m.move", CODE), ("tests/t.move", test)]);
    for flags in [&[][..], &["--dev"]] {
        let run = folder.prove_json(flags).exits(0);
        assert_eq!((run.verdicts(), run.objects("diagnostic")), (vec!["0x42::m::square verified".into()], vec![]));
    }
}

#[test]
fn the_specs_folder_adds_to_what_the_sources_say() {
    let folder =
        Folder::package(&[("sources/m.move", CODE), ("sources/m.spec.move", TRUE), ("specs/m.spec.move", FALSE)]);
    folder.prove(&[]).exits(1).says("specs/m.spec.move:1");
    folder.write("specs/m.spec.move", "spec app::m { spec square { aborts_if x > 15; } }");
    folder.prove(&[]).exits(0);
    folder.write("sources/m.spec.move", FALSE);
    folder.prove(&[]).exits(1).says("sources/m.spec.move:1");
}

#[test]
fn a_dependency_brings_its_specs_and_in_dev_mode_its_tests() {
    let demand = "spec 0x7::lib { spec one { requires false; } }";
    let caller = ("sources/m.move", "module app::m { fun f(): u64 { 0x7::lib::one() } }");
    with_library(&[caller, ("lib/specs/lib.spec.move", demand)]).prove(&[]).exits(1).says("precondition");
    let folder = with_library(&[caller, ("lib/tests/lib.spec.move", demand)]);
    folder.prove(&[]).exits(0);
    folder.prove(&["--dev"]).exits(1).says("precondition");
}

#[test]
fn a_specification_of_a_dependency_is_not_taken_in_silence() {
    let claim = "spec 0x7::lib { spec one { ensures result == 2; } }";
    let folder = with_library(&[("sources/m.move", CODE), ("specs/lib.spec.move", claim)]);
    folder.prove(&[]).exits(0).says("taken on trust, because `lib` is a dependency").says("specs/lib.spec.move:1");
}
