//! The objects of `--message-format json`.

use super::severity_name;
use super::summary::{STATUSES, Summary, status_name};
use move_prover_hof::{Report, Trust};
use move_syntax::{Diagnostic, Loc, SourceMap};
use serde_json::{Value, json};

pub(super) fn function(sources: &SourceMap, report: &Report, had_no_condition: bool, timed: bool) -> Value {
    let mut object = json!({
        "type": "function",
        "name": report.name,
        "status": status_name(report.status),
        "no_conditions": had_no_condition,
        "location": location(sources, report.loc),
    });
    if timed {
        object["seconds"] = report.time.as_secs_f64().into();
        object["solving_seconds"] = report.solving_time.as_secs_f64().into();
    }
    object
}

pub(super) fn diagnostic(sources: &SourceMap, diagnostic: &Diagnostic, function: Option<&str>) -> Value {
    let label = |(loc, text): &(Loc, String)| json!({ "message": text, "location": excerpt(sources, *loc) });
    json!({
        "type": "diagnostic",
        "severity": severity_name(diagnostic.severity),
        "message": diagnostic.message,
        "function": function,
        "location": diagnostic.loc.map(|loc| excerpt(sources, loc)),
        "labels": diagnostic.labels.iter().map(label).collect::<Value>(),
        "notes": diagnostic.notes,
        "rendered": diagnostic.render(sources, false),
    })
}

pub(super) fn trust(sources: &SourceMap, trust: &Trust, users: &[&str]) -> Value {
    json!({
        "type": "trust",
        "kind": trust.kind.description(),
        "subject": trust.subject,
        "location": location(sources, trust.loc),
        "used_by": users,
    })
}

pub(super) fn summary(summary: &Summary, timed: bool) -> Value {
    let mut object = json!({ "type": "summary", "verified_without_conditions": summary.without_conditions });
    for status in STATUSES {
        object[status_name(status)] = summary.count(status).into();
    }
    if timed {
        let statistics = &summary.statistics;
        object["queries"] = statistics.queries.into();
        object["cache_hits"] = statistics.cache_hits.into();
        object["seconds"] = summary.time.as_secs_f64().into();
        object["solver_seconds"] = statistics.solver_time.as_secs_f64().into();
        object["solver_cpu_seconds"] = statistics.solver_cpu_time.as_secs_f64().into();
        object["phases"] = summary.phases.iter().map(|(phase, time)| (*phase, time.as_secs_f64())).collect();
    }
    object
}

pub(crate) fn location(sources: &SourceMap, loc: Loc) -> Value {
    let (start, end) = (sources.position(loc), sources.position(Loc { start: loc.end, ..loc }));
    json!({
        "file": sources.name(loc.file),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
    })
}

fn excerpt(sources: &SourceMap, loc: Loc) -> Value {
    let mut object = location(sources, loc);
    object["text"] = sources.snippet(loc).into();
    object
}
