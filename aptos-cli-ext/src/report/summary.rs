//! The totals of a run.

use move_prover_hof::{Report, Status, Trust};
use move_prover_smt_backend::Statistics;
use std::collections::BTreeMap;
use std::time::Duration;

pub(super) struct Summary<'a> {
    pub reports: &'a [Report],
    /// How many of the verified had nothing to prove.
    pub without_conditions: usize,
    pub statistics: Statistics,
    pub phases: Vec<(&'static str, Duration)>,
    pub time: Duration,
}

pub(super) const STATUSES: [Status; 4] = [Status::Verified, Status::Failed, Status::Timeout, Status::Skipped];

impl<'a> Summary<'a> {
    pub fn count(&self, status: Status) -> usize {
        self.reports.iter().filter(|report| report.status == status).count()
    }

    pub fn is_success(&self) -> bool {
        self.count(Status::Failed) + self.count(Status::Timeout) == 0
    }

    /// As in `3 functions: 2 verified, 1 failed`.
    pub fn verdicts(&self) -> String {
        if self.reports.is_empty() {
            return "no function to verify".to_owned();
        }
        let name = |status| if status == Status::Timeout { "out of resources" } else { status_name(status) };
        let present = STATUSES.into_iter().filter(|&status| self.count(status) > 0);
        let parts: Vec<_> = present.map(|status| format!("{} {}", self.count(status), name(status))).collect();
        format!("{}: {}", count(self.reports.len(), "function"), parts.join(", "))
    }

    /// As in `2 of 3 verified functions had no condition to prove`. Absent if each had one.
    pub fn caveat(&self) -> Option<String> {
        let (empty, verified) = (self.without_conditions, count(self.count(Status::Verified), "verified function"));
        (empty > 0).then(|| format!("{empty} of {verified} had no condition to prove"))
    }

    /// What the verified functions rest on, each with the names of those that use it.
    pub fn trusted(&self) -> Vec<(&'a Trust, Vec<&'a str>)> {
        let mut users: BTreeMap<&Trust, Vec<&str>> = BTreeMap::new();
        for report in self.reports.iter().filter(|report| report.status == Status::Verified) {
            report.trusted.iter().for_each(|trust| users.entry(trust).or_default().push(&report.name));
        }
        users.into_iter().collect()
    }
}

pub(crate) fn status_name(status: Status) -> &'static str {
    match status {
        Status::Verified => "verified",
        Status::Failed => "failed",
        Status::Timeout => "timeout",
        Status::Skipped => "skipped",
    }
}

/// As in `1 warning` and `2 warnings`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
