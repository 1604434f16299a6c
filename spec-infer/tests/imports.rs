//! The modules of the crate import each other in no circle.

use std::fs;
use std::path::Path;

/// Each may import only those before it.
const MODULES: [&str; 7] = ["logic", "context", "text", "wp", "invariants", "contract", "session"];

#[test]
fn a_module_imports_no_later_one() {
    for (position, module) in MODULES.iter().enumerate() {
        let folder = Path::new("src").join(module);
        let files = match fs::read_dir(&folder) {
            Ok(entries) => entries.map(|entry| entry.unwrap().path()).collect(),
            Err(_) => vec![folder.with_extension("rs")],
        };
        for path in files {
            let text = fs::read_to_string(&path).unwrap();
            for later in &MODULES[position + 1..] {
                assert!(!text.contains(&format!("crate::{later}")), "{} imports {later}", path.display());
            }
        }
    }
}
