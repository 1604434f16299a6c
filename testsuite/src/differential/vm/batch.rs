//! Puts many programs into one file, and finds out which of them a compiler's errors are about.

use crate::differential::tools::module;

const PRELUDE: &str = include_str!("prelude.move");
pub(super) const MODULE: &str = "surface";

/// What a compiler made of a file: something for each program, by its number, or else its messages.
pub(super) type Attempt<T> = Result<Vec<T>, String>;

pub(super) fn file<'a>(programs: impl IntoIterator<Item = &'a String>) -> String {
    module(MODULE, PRELUDE, &programs.into_iter().map(String::as_str).collect::<String>())
}

/// For each program what `attempt` gives, or the error for which it is refused. `attempt` gets a file and the numbers
/// of the programs in it. It is repeated without those that it refuses. The suspects get a file of their own, so that
/// the others are mostly compiled once.
pub(super) fn sift<T>(
    programs: &[String],
    is_suspect: impl Fn(usize) -> bool,
    attempt: impl Fn(&str, &[usize]) -> Result<Attempt<T>, String>,
) -> Result<Vec<Result<T, String>>, String> {
    let mut results: Vec<(usize, Result<T, String>)> = Vec::new();
    let mut pending: Vec<Vec<usize>> =
        <[_; 2]>::from((0..programs.len()).partition(|&number| is_suspect(number))).into();
    while let Some(mut numbers) = pending.pop() {
        if numbers.is_empty() {
            continue;
        }
        let messages = match attempt(&file(numbers.iter().map(|&number| &programs[number])), &numbers)? {
            Ok(outcomes) => {
                results.extend(numbers.into_iter().zip(outcomes.into_iter().map(Ok)));
                continue;
            }
            Err(messages) => messages,
        };
        let mut refused = blamed(&messages, programs, &numbers);
        if let ([], &[only]) = (refused.as_slice(), numbers.as_slice()) {
            refused.push((only, messages));
        } else if refused.is_empty() {
            pending.push(numbers.split_off(numbers.len() / 2));
        }
        numbers.retain(|number| refused.iter().all(|(other, _)| other != number));
        results.extend(refused.into_iter().map(|(number, error)| (number, Err(error))));
        pending.push(numbers);
    }
    results.sort_by_key(|(number, _)| *number);
    results.dedup_by_key(|(number, _)| *number);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// The programs whose lines the errors quote, each with the headline. Both compilers print through `codespan`.
fn blamed(messages: &str, programs: &[String], numbers: &[usize]) -> Vec<(usize, String)> {
    let mut end = file([]).lines().count();
    let spans = numbers.iter().map(|&number| {
        let start = end;
        end += programs[number].lines().count();
        (number, start..end)
    });
    let spans: Vec<_> = spans.collect();
    let (mut headline, mut refused) = (None, Vec::new());
    for line in messages.lines() {
        if ["error", "bug", "warning"].iter().any(|severity| line.starts_with(severity)) {
            headline = Some(line).filter(|line| !line.starts_with("warning"));
        }
        let quoted = line.split_once('│').and_then(|(gutter, _)| gutter.trim().parse().ok());
        if let Some((number, _)) = quoted.and_then(|quoted| spans.iter().find(|(_, span)| span.contains(&quoted))) {
            refused.extend(headline.take().map(|headline| (*number, headline.to_owned())));
        }
    }
    refused
}
