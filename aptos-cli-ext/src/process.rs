//! What both executables need around a command: a large stack, a log and an exit status.

use crate::flags::Verbosity;
use crate::{Console, Outcome};
use log::{Level, LevelFilter, Log, Metadata, Record};
use std::io::Write;
use std::process::ExitCode;

/// Syntax trees, expressions and terms are all walked by recursion.
const STACK_BYTES: usize = 256 << 20;

pub(crate) const BAD_USAGE: u8 = 2;

/// Runs `work` in a pool of threads with large stacks, which its parallel iterators use too.
pub(crate) fn on_large_stacks<T: Send>(threads: usize, work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| format!("cannot start {threads} threads: {error}"))?.install(work)
}

pub(crate) fn exit_code(outcome: &Outcome) -> ExitCode {
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

pub(crate) fn print_completions(shell: clap_complete::Shell, mut command: clap::Command, console: &Console) {
    let (name, mut script) = (command.get_name().to_owned(), Vec::new());
    clap_complete::generate(shell, &mut command, name, &mut script);
    console.out(&String::from_utf8_lossy(&script));
}

/// For the executables only: a program that embeds the commands has a logger of its own.
pub(crate) fn install_logger() {
    let _ = log::set_logger(&Logger);
    log::set_max_level(LevelFilter::Info);
}

pub(crate) fn set_log_level(verbosity: Verbosity) {
    log::set_max_level(match verbosity {
        Verbosity::Off => LevelFilter::Off,
        Verbosity::Error => LevelFilter::Error,
        Verbosity::Warn => LevelFilter::Warn,
        Verbosity::Info => LevelFilter::Info,
        Verbosity::Debug => LevelFilter::Debug,
        Verbosity::Trace => LevelFilter::Trace,
    });
}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record) {
        let prefix = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            Level::Info => "",
            Level::Debug | Level::Trace => "debug: ",
        };
        let _ = writeln!(std::io::stderr(), "{prefix}{}", record.args());
    }

    fn flush(&self) {}
}
