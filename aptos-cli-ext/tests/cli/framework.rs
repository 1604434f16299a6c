//! The examples that need the Aptos framework, which `APTOS_FRAMEWORK` must name.

use crate::support::Folder;
use std::io::Write;
use std::path::Path;

/// The example must verify, and with each bug fail in just that function.
fn check(name: &str, specs: &str, bugs: &[(&str, &str, &str)]) {
    let Ok(framework) = std::env::var("APTOS_FRAMEWORK") else {
        // The harness would swallow `eprintln!`.
        // The test harness would swallow `eprintln!`.
        let note = format!("SKIPPED examples/{name}: set APTOS_FRAMEWORK to run it\n");
        return std::io::stderr().write_all(note.as_bytes()).unwrap();
    };
    let flags = ["--override-dep", &format!("AptosFramework={framework}/aptos-framework"), "--no-cache"];
    let (example, code) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name), format!("sources/{name}.move"));
    let copy = || {
        let folder = Folder::with(&[]);
        for file in ["Move.toml", &code, specs] {
            folder.write(file, std::fs::read(example.join(file)).unwrap());
        }
        folder
    };
    copy().prove(&flags).exits(0).does_not_say("warning");
    for (function, right, wrong) in bugs {
        let folder = copy();
        folder.replace(&code, right, wrong);
        folder.prove(&flags).exits(1).says(&format!("failed    0xcafe::{name}::{function} ")).says(" 1 failed");
    }
}

#[test]
fn the_ledger_adds_up() {
    let bugs = [
        ("burn", "ledger.supply -= amount;", ""),
        ("mint", "ledger.supply += amount;", "ledger.supply = amount;"),
        (
            "transfer",
            "credit(balances, to, amount);",
            "if (to != signer::address_of(holder)) credit(balances, to, amount);",
        ),
    ];
    check("ledger", "specs/ledger.spec.move", &bugs);
}

#[test]
fn the_vault_keeps_its_books() {
    let bugs = [
        ("deposit", "vault.shares += count;", ""),
        (
            "redeem",
            "let amount = part_of(vault.assets, count, vault.shares);",
            "let amount = part_of(vault.assets, count, vault.shares) + 1;",
        ),
    ];
    check("vault", "sources/vault.spec.move", &bugs);
}
