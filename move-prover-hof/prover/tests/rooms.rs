//! The rules of the encoder's layout that Rust's privacy does not enforce.

use std::fs;
use std::path::{Path, PathBuf};

/// Each may import only those before it.
const ROOMS: [&str; 6] = ["facts", "values", "library", "specifications", "contracts", "execution"];

fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let read = |path: PathBuf| match path.is_dir() {
        true => sources(&path),
        false => vec![(path.clone(), fs::read_to_string(path).unwrap())],
    };
    fs::read_dir(folder).unwrap().flat_map(|entry| read(entry.unwrap().path())).collect()
}

#[test]
fn a_room_imports_no_later_one() {
    for (position, room) in ROOMS.iter().enumerate() {
        for (path, text) in sources(&Path::new("src/encode").join(room)) {
            for later in &ROOMS[position + 1..] {
                assert!(!text.contains(&format!("{later}::")), "{} imports {later}", path.display());
            }
        }
    }
}

#[test]
fn only_the_gate_names_assumptions_and_axioms() {
    let names_one = |text: &str| text.contains("Statement::Assume") || text.contains("Axiom {");
    let places: Vec<_> =
        sources(Path::new("src")).into_iter().filter(|(_, text)| names_one(text)).map(|(path, _)| path).collect();
    assert_eq!(places, [Path::new("src/encode/facts/mod.rs")]);
}
