//! Repeats a run whenever a file that it depends on is saved.
//!
//! It polls: that sees editors that replace files, links and network drives alike, and a package has few files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::thread::sleep;
use std::time::{Duration, SystemTime};

const POLL_INTERVAL: Duration = Duration::from_millis(150);

/// The time of the last change, and the size, of each file that exists.
type Snapshot = BTreeMap<PathBuf, (SystemTime, u64)>;

/// `run` adds the files, and the folders of Move files, that its outcome depends on. The list only grows, so that a
/// run that stops early is still repeated when the cause is mended.
pub(crate) fn forever(mut run: impl FnMut(&mut Vec<PathBuf>)) -> ! {
    let mut watched = Vec::new();
    loop {
        let (started, known) = (SystemTime::now(), watched.len());
        let mut before = snapshot(&watched);
        run(&mut watched);
        // Files that this run was the first to name: one that was saved during the run has to count as changed.
        let during = started..SystemTime::now();
        let first_named: Vec<_> =
            watched[known..].iter().filter(|path| !watched[..known].contains(path)).cloned().collect();
        before.extend(snapshot(&first_named).into_iter().filter(|(_, (saved, _))| !during.contains(saved)));
        watched.sort();
        watched.dedup();

        let mut last = before.clone();
        loop {
            sleep(POLL_INTERVAL);
            let now = snapshot(&watched);
            // Waits for a quiet moment, as saving may take several writes.
            if now != before && now == last {
                break;
            }
            last = now;
        }
    }
}

fn snapshot(watched: &[PathBuf]) -> Snapshot {
    let expand = |path: &PathBuf| {
        if path.is_dir() { move_package::move_files(path).unwrap_or_default() } else { vec![path.clone()] }
    };
    let stamp = |file: PathBuf| {
        let metadata = file.metadata().ok()?;
        Some((file, (metadata.modified().ok()?, metadata.len())))
    };
    watched.iter().flat_map(expand).filter_map(stamp).collect()
}
