//! The survivors as diffs, and the scores, as text or JSON.

use super::{Fate, Mutant};
use crate::flags::MessageFormat;
use crate::report::{count, location};
use crate::{Outcome, Reporter};
use move_prover_hof::Report;
use move_syntax::SourceMap;
use serde_json::{Value, json};

/// `bare` are the public functions that have no conditions.
pub(super) fn show(reporter: &Reporter, sources: &SourceMap, mutants: &[Mutant], bare: &[&Report]) -> Outcome {
    let by_function = || mutants.chunk_by(|a, b| a.report.target == b.report.target);
    if reporter.flags().message_format == MessageFormat::Json {
        for own in by_function() {
            own.iter().for_each(|mutant| reporter.object(&object(sources, mutant)));
            reporter.object(&score(Some(&own[0].report.name), own));
        }
        for report in bare {
            reporter.object(
                &json!({ "type": "unspecified", "function": report.name, "location": location(sources, report.loc) }),
            );
        }
        reporter.object(&score(None, mutants));
    } else {
        let mut text: String =
            mutants.iter().filter(|mutant| mutant.fate != Fate::Killed).map(|mutant| diff(sources, mutant)).collect();
        text += "\n";
        text.extend(by_function().map(|own| format!("{:>4}%  {}: {}\n", percent(own), own[0].report.name, tally(own))));
        text.extend(bare.iter().map(|report| format!("    -  {}: public, and has no conditions\n", report.name)));
        text += &match mutants {
            [] => "There is no verified function with conditions to mutate.\n\n".to_owned(),
            _ => format!("Mutation score: {}%, {}\n\n", percent(mutants), tally(mutants)),
        };
        reporter.console().err(&text);
    }
    match reporter.flags().mutation_threshold.map(usize::from).filter(|&threshold| percent(mutants) < threshold) {
        Some(threshold) => {
            Err(reporter.fail(format!("the mutation score of {}% is below {threshold}%", percent(mutants))))
        }
        None => Ok(()),
    }
}

fn with_fate(mutants: &[Mutant], fate: Fate) -> usize {
    mutants.iter().filter(|mutant| mutant.fate == fate).count()
}

/// Rounded down, and 0 where there is nothing to kill, so that a threshold is never met by default.
fn percent(mutants: &[Mutant]) -> usize {
    100 * with_fate(mutants, Fate::Killed) / mutants.len().max(1)
}

fn tally(mutants: &[Mutant]) -> String {
    let killed = format!("{} of {} killed", with_fate(mutants, Fate::Killed), count(mutants.len(), "mutant"));
    match with_fate(mutants, Fate::Undecided) {
        0 => killed,
        undecided => format!("{killed}, {undecided} undecided"),
    }
}

fn name(fate: Fate) -> &'static str {
    match fate {
        Fate::Killed => "killed",
        Fate::Survived => "survived",
        Fate::Undecided => "undecided",
    }
}

fn diff(sources: &SourceMap, Mutant { report, change, fate }: &Mutant) -> String {
    let (text, start, end) = (sources.text(change.loc.file), change.loc.start as usize, change.loc.end as usize);
    let before = text[..start].rsplit('\n').next().unwrap_or_default();
    let after = text[end..].lines().next().unwrap_or_default();
    let lines = |mark: char, middle: &str| {
        [before, middle, after].concat().lines().map(|line| format!("{mark}{line}\n")).collect::<String>()
    };
    let place = format!("{}:{}", sources.name(change.loc.file), sources.position(change.loc).line);
    format!(
        "\n{:<9} {} at {place}\n{}{}",
        name(*fate),
        report.name,
        lines('-', &text[start..end]),
        lines('+', &change.replacement)
    )
}

fn object(sources: &SourceMap, Mutant { report, change, fate }: &Mutant) -> Value {
    json!({
        "type": "mutant",
        "function": report.name,
        "status": name(*fate),
        "kind": change.kind,
        "location": location(sources, change.loc),
        "original": sources.snippet(change.loc),
        "replacement": change.replacement,
    })
}

fn score(function: Option<&str>, mutants: &[Mutant]) -> Value {
    let mut object = json!({ "type": "mutation_score", "function": function, "percent": percent(mutants) });
    for fate in [Fate::Killed, Fate::Survived, Fate::Undecided] {
        object[name(fate)] = with_fate(mutants, fate).into();
    }
    object
}
