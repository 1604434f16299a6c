//! Where a command's text goes: to the streams of the process, or into memory for a test or an embedding program.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// Standard output and standard error of one command, shared between threads.
pub struct Console {
    captured: Option<Mutex<Captured>>,
    color: bool,
    bar: Mutex<Option<ProgressBar>>,
}

#[derive(Clone, Debug, Default)]
pub struct Captured {
    pub stdout: String,
    pub stderr: String,
}

impl Console {
    /// The streams of the process. There is color on a terminal, unless `NO_COLOR` is set.
    pub fn process() -> Console {
        let forbidden = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        Console { captured: None, color: is_interactive() && !forbidden, bar: Mutex::default() }
    }

    pub fn in_memory() -> Console {
        Console { captured: Some(Mutex::default()), color: false, bar: Mutex::default() }
    }

    /// What an [`in_memory`](Self::in_memory) console has been given so far.
    pub fn captured(&self) -> Captured {
        self.captured.as_ref().map(|captured| lock(captured).clone()).unwrap_or_default()
    }

    pub fn has_color(&self) -> bool {
        self.color
    }

    /// Writes `text` as it is to standard output.
    pub fn out(&self, text: &str) {
        match &self.captured {
            Some(captured) => lock(captured).stdout.push_str(text),
            None => self.write(io::stdout(), text),
        }
    }

    /// Writes `text` as it is to standard error.
    pub fn err(&self, text: &str) {
        match &self.captured {
            Some(captured) => lock(captured).stderr.push_str(text),
            None => self.write(io::stderr(), text),
        }
    }

    /// A reader that has gone, as `head` does, must not change the exit status, so errors are dropped.
    fn write(&self, mut stream: impl Write, text: &str) {
        let mut write = || drop(stream.write_all(text.as_bytes()).and_then(|()| stream.flush()));
        match &*lock(&self.bar) {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }

    /// Shows a progress bar below the text, on a terminal only.
    pub(crate) fn start_progress(&self, steps: usize) {
        if self.captured.is_none() && is_interactive() {
            let style = ProgressStyle::with_template("  proving [{bar:30}] {pos}/{len} {elapsed} {wide_msg}");
            let bar = ProgressBar::new(steps as u64);
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
            bar.enable_steady_tick(Duration::from_millis(500));
            *lock(&self.bar) = Some(bar);
        }
    }

    pub(crate) fn advance_progress(&self, waiting_for: &str) {
        if let Some(bar) = &*lock(&self.bar) {
            bar.set_message(waiting_for.to_owned());
            bar.inc(1);
        }
    }

    pub(crate) fn end_progress(&self) {
        if let Some(bar) = lock(&self.bar).take() {
            bar.finish_and_clear();
        }
    }
}

fn is_interactive() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Text and counters stay usable after a panic in another thread.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
