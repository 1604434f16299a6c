//! Files as editors and operating systems save them.

use crate::support::{Folder, MANIFEST, WRONG};

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn marks_line_ends_and_tabs_change_neither_verdict_nor_line() {
    let spellings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| text.replace(' ', "\t").trim_end().into(),
        utf16,
    ];
    for save in spellings {
        let folder = Folder::with(&[]);
        folder.write("my package/Move.toml", save(MANIFEST));
        folder.write("my package/Prover.toml", save("[prover]\nonly = \"half\" # größer\n"));
        folder.write("my package/sources/größe.move", save(&format!("// 半分\n{}", WRONG.replace("0x42", "0xAB"))));
        let run = folder.prove_json(&["--package-dir", "my package"]).exits(1);
        assert_eq!(run.verdicts(), ["0xab::wrong::half failed"], "{run:?}");
        assert_eq!(run.objects("diagnostic")[0]["location"]["line"], 4);
    }
}

#[test]
fn a_file_that_is_not_text_is_named() {
    let folder = Folder::package(&[]);
    folder.write("sources/picture.move", b"\x89PNG\r\n\x1a\n\xff\xfe\xfd");
    folder.prove(&[]).exits(1).says("picture.move");
}

#[test]
fn deep_nesting_is_refused_without_a_crash() {
    let source = format!("module 0x42::m {{ fun f(): u64 {{ {}1{} }} }}", "(".repeat(100_000), ")".repeat(100_000));
    Folder::with(&[("deep.move", &source)]).move_prover(&["deep.move"]).exits(1).says("deep.move:1:");
}

#[test]
fn symbolic_links_are_followed_once() {
    use std::os::unix::fs::symlink;
    let folder = Folder::package(&[("elsewhere/wrong.move", WRONG), ("sources/.keep", "")]);
    symlink("../elsewhere", folder.path("sources/linked")).unwrap();
    symlink("../elsewhere/wrong.move", folder.path("sources/again.move")).unwrap();
    symlink(".", folder.path("sources/circle")).unwrap();
    assert_eq!(folder.prove_json(&[]).exits(1).verdicts(), ["0x42::wrong::half failed"]);
}
