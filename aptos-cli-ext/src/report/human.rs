//! Verdicts and totals as text for people.

use super::summary::{Summary, count, status_name};
use clap::builder::styling::{AnsiColor, Style};
use move_prover_hof::{Report, Status, Trust};
use move_syntax::SourceMap;
use std::cmp::Reverse;
use std::time::Duration;

pub(super) fn function(report: &Report, timed: bool, color: bool) -> String {
    let style = match report.status {
        _ if !color => Style::new(),
        Status::Verified => AnsiColor::Green.on_default(),
        Status::Failed => AnsiColor::Red.on_default().bold(),
        Status::Timeout => AnsiColor::Yellow.on_default().bold(),
        Status::Skipped => Style::new().dimmed(),
    };
    let line = format!("{style}{:<9}{style:#} {}", status_name(report.status), report.name);
    if timed && report.status != Status::Skipped {
        format!("{line} ({:.2} s)", report.time.as_secs_f64())
    } else {
        line
    }
}

pub(super) fn summary(summary: &Summary, timed: bool) -> String {
    let (verdicts, seconds) = (summary.verdicts(), summary.time.as_secs_f64());
    match summary.statistics.cache_hits {
        _ if !timed => verdicts,
        0 => format!("{verdicts} ({seconds:.2} s)"),
        hits => format!("{verdicts} ({seconds:.2} s, {} from the cache)", count(hits as usize, "answer")),
    }
}

pub(super) fn trust_report(sources: &SourceMap, trusted: &[(&Trust, Vec<&str>)]) -> String {
    if trusted.is_empty() {
        return "\nThe verified functions rest on no unproved assumption.\n\n".to_owned();
    }
    let mut text = "\nThe verified functions rest on:\n".to_owned();
    for (trust, users) in trusted {
        let place = format!("{}:{}", sources.name(trust.loc.file), sources.position(trust.loc).line);
        let subject = if trust.subject.is_empty() { String::new() } else { format!(" `{}`", trust.subject) };
        let users = if users.len() > 3 { count(users.len(), "function") } else { users.join(", ") };
        text += &format!("  {place}: {}{subject}, used by {users}\n", trust.kind.description());
    }
    text + "\n"
}

/// The functions, slowest first, and then the phases.
pub(super) fn benchmark(summary: &Summary) -> String {
    let cell = |time: Duration| format!("{:>9.3}", time.as_secs_f64());
    let mut reports: Vec<_> = summary.reports.iter().filter(|report| report.status != Status::Skipped).collect();
    reports.sort_by_key(|report| Reverse(report.time));
    let mut text = "\n  seconds  solving  function\n".to_owned();
    text.extend(
        reports.iter().map(|report| format!("{}{}  {}\n", cell(report.time), cell(report.solving_time), report.name)),
    );
    text += "\n  seconds  phase\n";
    text.extend(summary.phases.iter().map(|(phase, time)| format!("{}  {phase}\n", cell(*time))));
    let (time, queries) = (cell(summary.statistics.solver_time), summary.statistics.queries);
    text + &format!("{time}  in the solver, over all threads (queries: {queries})\n\n")
}
