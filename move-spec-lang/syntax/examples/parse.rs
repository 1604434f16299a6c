//! Parses the files named on the command line on all cores, and prints their syntax errors and the time taken.

use move_syntax::{SourceMap, parse, read_text};
use rayon::prelude::*;
use std::time::Instant;

fn main() {
    let mut sources = SourceMap::default();
    let mut files = Vec::new();
    for path in std::env::args().skip(1) {
        match read_text(path.as_ref()) {
            Ok(text) => files.push(sources.add(&path, text)),
            Err(cause) => println!("error: {path}: {cause}"),
        }
    }
    rayon::ThreadPoolBuilder::new().stack_size(256 << 20).build_global().expect("no pool exists yet");
    let start = Instant::now();
    let parsed: Vec<_> = files.par_iter().map(|&file| parse(&sources, file)).collect();
    let time = start.elapsed();
    for diagnostic in parsed.iter().flat_map(|(_, diagnostics)| diagnostics) {
        print!("{}", diagnostic.render(&sources, false));
    }
    let bytes: usize = files.iter().map(|&file| sources.text(file).len()).sum();
    println!("{} files, {bytes} bytes, {time:.1?}", files.len());
}
